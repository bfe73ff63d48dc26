"""An operator who runs the weekly routine by its command line, around any model of the satellite."""

import csv
import datetime
import math

import numpy as np
from scipy.spatial.transform import Rotation

from guidance.compiler import compiled
from sim.flight.navigation_errors import ground_solution_root
from sim.orbits.epoch import Epoch
from sim.outputs.messages import write_state
from sim.truth.motion import advance
from tests.support.flights import as_toml

DAY_S, WEEK_S, MU_KM3_S2, GEO_KM = 86400, 604800, 398600.4418, 42164.173
LATENCY_S, SIGMA_KM = DAY_S, 0.2  # Each solution is of a day before the table that it is for.
UTC, LONGITUDE_DEG, MASS_KG, AREA_M2, ISP_S = "2024-03-05T00:00:00", 19.2, 2000, 50, 3400
DIRECTIONS = {
    "NE": [-0.68, 0.17, 0.71],
    "NW": [-0.68, -0.17, 0.71],
    "SE": [-0.68, 0.17, -0.71],
    "SW": [-0.68, -0.17, -0.71],
}
SCENARIO = {
    "spacecraft": {"mass_kg": MASS_KG, "area_m2": AREA_M2},
    "thruster": {"thrust_n": 0.079, "isp_s": ISP_S, "min_on_s": 900, "min_off_s": 1800, "start_delay_s": 300},
    "thrusters": [{"name": name, "direction": direction} for name, direction in DIRECTIONS.items()],
    "orbit": {"longitude_deg": LONGITUDE_DEG, "epoch": UTC},
    "maneuver": {"type": "station-keeping", "duration_days": 364, "longitude_box_deg": 0.05, "latitude_box_deg": 0.05},
    "environment": {"eclipse": True},
    "guidance": {"navigation_sigma_m": 1e3 * SIGMA_KM},
}
STEERED = {key: table for key, table in SCENARIO.items() if key != "thrusters"}


def thruster_errors(seed, names):
    """As a scenario's `errors.thrusters` has them."""
    draw = np.random.default_rng([34, seed])
    return {
        name: {"thrust_scale": draw.normal(1, 0.02), "pitch_deg": draw.normal(0, 0.4), "yaw_deg": draw.normal(0, 0.4)}
        for name in names
    }


def real_force_n(row, errors):
    """In RTN, for a row of the table."""
    own, (radial, transverse, normal) = (
        errors[row["thruster"]],
        (float(row[k]) for k in ("radial", "transverse", "normal")),
    )
    turn = Rotation.from_euler("zx", [own["pitch_deg"], own["yaw_deg"]], degrees=True)
    return own["thrust_scale"] * float(row["thrust_n"]) * turn.apply([radial, transverse, normal])


def seconds_at(utc):
    return (datetime.datetime.fromisoformat(utc[:26]) - datetime.datetime.fromisoformat(UTC)).total_seconds()


def operate(folder, command, satellite, scenario, weeks, skipped=None, seed=0):
    """`command` takes the arguments and returns the JSON. Returns that of each week.

    The satellite has `state`, `uplink(rows)` and `fly(until_s)`, on a clock that starts at UTC.
    """
    (folder / "sat.toml").write_text(as_toml(scenario))
    draw, results = np.random.default_rng([35, seed]), []
    for week in range(weeks):
        solved_s = max(week * WEEK_S - LATENCY_S, 0)
        satellite.fly(solved_s)
        state = satellite.state + ground_solution_root(satellite.state, MU_KM3_S2, SIGMA_KM) @ draw.normal(size=6)
        write_state(folder / "od.opm", Epoch.parse(UTC, "UTC"), ("SAT", ""), np.array([solved_s, *state, 0]))
        out, last = folder / f"week-{week}", ["--last", folder / f"week-{week - 1}"] if week else []
        results.append(command("week", folder / "sat.toml", "--orbit", folder / "od.opm", "--out", out, *last))
        if week != skipped:
            with (out / "burns.csv").open() as file:
                satellite.uplink(list(csv.DictReader(file)))
    satellite.fly(weeks * WEEK_S)
    return results


class Satellite:
    """It makes the burns of the rows that it is sent, with its thrusters' errors. A subclass gives `move`."""

    def __init__(self, errors, seed=0):
        self.time_s, self.mass_kg, self.offsets_deg = 0.0, float(MASS_KG), []
        self._errors, self._burns, self._draw = errors, [], np.random.default_rng([36, seed])

    def uplink(self, rows):
        for row in rows:
            force_n = real_force_n(row, self._errors) * self._draw.normal(1, 0.003)
            self._burns.append((seconds_at(row["start_utc"]), seconds_at(row["end_utc"]), force_n))

    def fly(self, until_s):
        edges_s = [edge_s for burn in self._burns for edge_s in burn[:2]] + list(range(0, int(until_s), 3600))
        for end_s in sorted({edge_s for edge_s in (*edges_s, until_s) if self.time_s < edge_s <= until_s}):
            middle_s = 0.5 * (self.time_s + end_s)
            force_n = sum((force for start_s, stop_s, force in self._burns if start_s < middle_s < stop_s), np.zeros(3))
            x, y, z = self.move(end_s, force_n)
            self.mass_kg -= np.linalg.norm(force_n) * (end_s - self.time_s) / (9.80665 * ISP_S)
            self.time_s = end_s
            east_deg = math.degrees(math.atan2(y, x)) - LONGITUDE_DEG
            self.offsets_deg.append((end_s, east_deg, math.degrees(math.atan2(z, math.hypot(x, y)))))
        self._burns = [burn for burn in self._burns if burn[1] > until_s]

    def worst_by_week_deg(self):
        """A row of the longitude and the latitude for each."""
        times_s, *offsets_deg = np.transpose(self.offsets_deg)
        weeks = np.ceil(times_s / WEEK_S).astype(int) - 1
        return np.array([abs(np.array(offsets_deg)[:, weeks == week]).max(axis=1) for week in range(weeks[-1] + 1)])


class SimulatedSatellite(Satellite):
    """In the simulator's own world, for a quick test."""

    def __init__(self, mission, errors, seed=0):
        super().__init__(errors, seed)
        self._world, self._moving = mission.world(), mission.nominal_state

    @property
    def state(self):
        return self._moving[:6].copy()

    def move(self, end_s, force_n):
        self._moving[6] = self.mass_kg
        forces = self._world.forces(end_s)
        compiled(advance)(
            self._moving, MU_KM3_S2, forces, self.time_s, end_s - self.time_s, tuple(force_n.tolist()), 0.0
        )
        return self._world.earth_fixed(np.array([end_s]), self._moving[None, :3])[0]
