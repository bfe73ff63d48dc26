"""The true satellite, and the record of what happened to it."""

import bisect
import math
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from guidance.compiler import compiled
from guidance.constants import DAY_S
from sim.orbits.frames import Floats, rtn_axes
from sim.truth.battery import Battery
from sim.truth.motion import advance, darkness
from sim.truth.thruster import TrueThruster
from sim.truth.vectors import Triple, dot
from sim.truth.world import World

TRAJECTORY_COLUMNS = ("t_s", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s", "mass_kg")
THRUST_COLUMNS = ("t_s", "duration_s", "thrust_n", "radial", "transverse", "normal")
SAME_THRUST = 1e-4


class Output(NamedTuple):
    """What the thruster gave, by its own account and before its errors. Each array has a row for each interval."""

    start_s: Floats
    end_s: Floats
    thrust_n: Floats
    direction: Floats
    denied: list[tuple[str, float, float]]
    """Where it was on with no sunlight or no propellant: the limit's key, the time and the duration."""


class Satellite:
    def __init__(
        self,
        world: World,
        r_km: Sequence[float],
        v_km_s: Sequence[float],
        *,
        mass_kg: float,
        dry_mass_kg: float,
        exhaust_speed_m_s: float,
        thrust_scale: float,
        pointing_bias_deg: float,
        thrust_drift_per_day: float = 0.0,
        battery: Battery | None = None,
    ) -> None:
        self._state = np.array([*r_km, *v_km_s, mass_kg])
        self.world, self.battery, self._advance = world, battery, compiled(advance)
        self._empty_kg = max(dry_mass_kg, 1e-3 * mass_kg)
        self._thruster, self._thrust_scale = TrueThruster(exhaust_speed_m_s), thrust_scale
        self._selected_s, self._selected = [0.0], [self._thruster]
        self._bias = math.cos(math.radians(pointing_bias_deg)), math.sin(math.radians(pointing_bias_deg))
        self._thrust_drift_per_s, self.time_s = thrust_drift_per_day / DAY_S, 0.0
        self.r_km, self.v_km_s, self.mass_kg = self._advance(
            self._state, world.body.mu_km3_s2, world.forces(0.0), 0.0, 0.0, (0.0, 0.0, 0.0), 0.0
        )
        self.trajectory = array("d", (0.0, *self._state))
        self.thrust = array("d")
        self._output = array("d")
        self._denied: list[tuple[str, float, float]] = []

    @property
    def has_crashed(self) -> bool:
        return not dot(self.r_km, self.r_km) > self.world.body.radius_km**2

    def select(self, thruster: TrueThruster) -> None:
        """Any thrust from now on is this one's."""
        self._thruster = thruster
        self._selected_s.append(self.time_s)
        self._selected.append(thruster)

    def fly(self, until_s: float, nominal_thrust_n: float, direction: Triple) -> None:
        """Feel a thruster's output, with its errors, for as long as the propellant and the sunlight last."""
        scale = self._thrust_scale * self._thruster.thrust_scale
        thrust_n = scale * nominal_thrust_n * max(1.0 + self._thrust_drift_per_s * self.time_s, 0.0)
        radial, transverse, normal = direction
        self._output.fromlist([self.time_s, until_s, nominal_thrust_n, radial, transverse, normal])
        c, s = self._bias
        radial, transverse, normal = self._thruster.mounting.turned(direction)
        direction = (c * radial + s * transverse, c * transverse - s * radial, normal)
        if thrust_n > 0.0 and self.world.has_eclipse:
            dark_s, light_s = compiled(darkness)(
                self.world.table(until_s), self.time_s, until_s - self.time_s, self.r_km, self.v_km_s
            )
            if light_s > dark_s:
                self._denied.append(("eclipse", dark_s, min(light_s, until_s) - dark_s))
                self._burn(dark_s, thrust_n, direction)
                self._move(min(light_s, until_s), 0.0, direction)
        self._burn(until_s, thrust_n, direction)

    def take_output(self) -> Output:
        """Since the last call."""
        rows, denied = np.reshape(self._output, (-1, 6)), self._denied
        self._output, self._denied = array("d"), []
        start_s, end_s, thrust_n, *direction = rows.T
        return Output(start_s, end_s, thrust_n, np.transpose(direction), denied)

    def kick(self, rtn_m_s: Sequence[float]) -> None:
        """An impulse that takes none of the propellant."""
        self._state[3:6] += 1e-3 * np.array(rtn_m_s) @ rtn_axes(self._state)
        vx, vy, vz = self._state[3:6].tolist()
        self.v_km_s = vx, vy, vz
        self.trajectory[-4:-1] = array("d", self.v_km_s)

    def state_at(self, time_s: float) -> Floats:
        """Position and velocity at another time, flown again from the record. Outside the record, it coasts."""
        row = self._row_at(time_s)
        start_s, *state = self.trajectory[row * len(TRAJECTORY_COLUMNS) : (row + 1) * len(TRAJECTORY_COLUMNS)]
        burn = self.thrust[row * len(THRUST_COLUMNS) : (row + 1) * len(THRUST_COLUMNS)] if time_s > start_s else ()
        _, _, thrust_n, radial, transverse, normal = burn or (0.0,) * len(THRUST_COLUMNS)
        moving, force_n = np.array(state), (thrust_n * radial, thrust_n * transverse, thrust_n * normal)
        thruster = self._selected[bisect.bisect_right(self._selected_s, start_s) - 1]
        forces, flow_kg_s = self.world.forces(self.time_s), thrust_n / thruster.exhaust_speed_m_s
        self._advance(moving, self.world.body.mu_km3_s2, forces, start_s, time_s - start_s, force_n, flow_kg_s)
        return moving[:6]

    def record(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """A copy of the trajectory from the first time to the second, and of the thrust between its rows."""
        first, last = self._row_at(start_s), self._row_at(end_s)
        rows, burns = len(TRAJECTORY_COLUMNS), len(THRUST_COLUMNS)
        return (
            np.array(self.trajectory[first * rows : (last + 1) * rows]).reshape(-1, rows),
            np.array(self.thrust[first * burns : last * burns]).reshape(-1, burns),
        )

    def thin(self, start_s: float, end_s: float, spacing_s: float) -> float:
        """Between two times, keep the rows so far apart and those where the thrust changes. Returns the last's time."""
        (rows, burns), first = self.record(start_s, max(start_s, end_s)), self._row_at(start_s)
        if len(burns) > 1:
            time_s, duration_s, thrust_n = burns.T[:3]
            force_n = thrust_n[:, None] * burns[:, 3:]
            changes = np.linalg.norm(np.diff(force_n, axis=0), axis=1) > SAME_THRUST * thrust_n[1:]
            kept = np.flatnonzero([True, *(changes | (np.diff(time_s // spacing_s) > 0.0))])
            joined = burns[kept]
            joined[:, 1] = np.add.reduceat(duration_s, kept)
            self.thrust[first * burns.shape[1] : first * burns.shape[1] + burns.size] = array("d", joined.tobytes())
            self.trajectory[first * rows.shape[1] : (first + len(burns)) * rows.shape[1]] = array(
                "d", rows[kept].tobytes()
            )
        return float(rows[-1, 0])

    def _row_at(self, time_s: float) -> int:
        """The last that is no later."""
        times_s = np.frombuffer(self.trajectory)[:: len(TRAJECTORY_COLUMNS)]
        return max(bisect.bisect_right(times_s, time_s) - 1, 0)

    def _burn(self, until_s: float, thrust_n: float, direction: Triple) -> None:
        if thrust_n > 0.0:
            empty_s = self.time_s + (self.mass_kg - self._empty_kg) * self._thruster.exhaust_speed_m_s / thrust_n
            if empty_s < until_s:
                if empty_s > self.time_s + 1e-6:
                    self._move(empty_s, thrust_n, direction)
                self._denied.append(("dry_mass_kg", self.time_s, until_s - self.time_s))
                thrust_n = 0.0
        self._move(until_s, thrust_n, direction)

    def _move(self, until_s: float, thrust_n: float, direction: Triple) -> None:
        duration_s = until_s - self.time_s
        if duration_s <= 0.0:
            return
        radial, transverse, normal = direction
        force_n = (thrust_n * radial, thrust_n * transverse, thrust_n * normal)
        flow_kg_s, forces = thrust_n / self._thruster.exhaust_speed_m_s, self.world.forces(until_s)
        steps = math.ceil(duration_s / self.battery.longest_step_s(self.r_km)) if self.battery else 1
        for step in range(steps):
            time_s, step_s = self.time_s + step * duration_s / steps, duration_s / steps
            if self.battery:
                self.battery.run(time_s, step_s, self.r_km, self.v_km_s, thrust_n > 0.0)
            self.r_km, self.v_km_s, self.mass_kg = self._advance(
                self._state, self.world.body.mu_km3_s2, forces, time_s, step_s, force_n, flow_kg_s
            )
        self.thrust.fromlist([self.time_s, duration_s, thrust_n, radial, transverse, normal])
        self.trajectory.fromlist([until_s, *self.r_km, *self.v_km_s, self.mass_kg])
        self.time_s = until_s
