"""A year of the weekly routine by the command line alone, with Orekit as the satellite."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from guidance import Vehicle
from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.support import routine
from tests.support.navigation import merged
from tests.support.suite import goal
from tests.validation.closed_loop import UTC, Truth

WEEKS, SKIPPED, PRESSURE_SCALE, BOX_DEG = 52, 26, 1.1, 0.05


class OrekitSatellite(routine.Satellite):
    def __init__(self, mission, errors):
        assert routine.UTC == UTC
        super().__init__(errors)
        one_newton = Vehicle(routine.MASS_KG, 1.0, routine.ISP_S)
        self._truth = Truth(mission.navigation, one_newton, PRESSURE_SCALE * routine.AREA_M2, thrust_scale=1.0)

    @property
    def state(self):
        return self._truth.state

    def move(self, end_s, force_n):
        self._truth.fly(end_s - self.time_s, force_n)
        longitude, latitude = np.radians(self._truth.longitude_and_latitude_deg())
        return math.cos(longitude), math.sin(longitude), math.tan(latitude)


def _command(*arguments):
    done = subprocess.run([sys.executable, "-m", "sim", *arguments, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def _year(scenario, names):
    """The continuous flight is the simulator's, with the same errors and a state in every cycle."""
    errors = routine.thruster_errors(0, names)
    with_errors = merged(scenario, {"errors": {"pressure_scale": PRESSURE_SCALE, "thrusters": errors}})
    mission = mission_from(Source(with_errors | {"guidance": {}}, Path("continuous.toml")))
    satellite = OrekitSatellite(mission, errors)
    with tempfile.TemporaryDirectory() as folder:
        results = routine.operate(Path(folder), _command, satellite, scenario, WEEKS, SKIPPED)
    worst_deg = satellite.worst_by_week_deg()
    ratio = (routine.MASS_KG - satellite.mass_kg) / simulate(mission, mission.plan()).summary["propellant_kg"]
    others_deg = np.delete(worst_deg, [SKIPPED, SKIPPED + 1], axis=0).max(axis=0)
    outside_s = [time_s for time_s, *offsets_deg in satellite.offsets_deg if max(np.abs(offsets_deg)) > BOX_DEG]
    return_h = max(max(outside_s, default=0) - (SKIPPED + 1) * routine.WEEK_S, 0) / 3600
    misses = [abs(each["thrust_scale"] - errors[each["name"]]["thrust_scale"]) for each in results[-1]["thrusters"]]
    doubted = [week for week, result in enumerate(results) if result["cautions"]]
    print(f"  {len(names)} thrusters: within {others_deg.round(4)} deg in longitude and latitude in the other weeks,")
    print(
        f"  {worst_deg[SKIPPED].round(4)} in the week with no burns and {worst_deg[SKIPPED + 1].round(4)} in the next;"
    )
    print(f"  {ratio:.3f} times the continuous flight's propellant; thrusts known to {max(misses):.2%};")
    print(f"  cautions in weeks {doubted}")
    print(f"  back in the box {return_h:.0f} h into the next week")
    goal(not return_h, "inside the box from the start of the week after the one with no burns")
    return others_deg.max() <= BOX_DEG and return_h <= 24 and ratio <= 1.05 and doubted == [SKIPPED + 1]


def year_of_weeks_around_orekit():
    return all([_year(routine.STEERED, ["1"]), _year(routine.SCENARIO, list(routine.DIRECTIONS))])
