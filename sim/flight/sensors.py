"""Navigation, the clock and the battery's gauge: the truth with seeded noise and faults."""

import math

import numpy as np

from guidance import Navigation
from sim.flight.faults import Timetable
from sim.flight.navigation_errors import NavigationErrors, draws
from sim.flight.ports import Reading
from sim.mission import AnyMission
from sim.scenario.schema import Errors, Fault
from sim.truth.battery import Battery
from sim.truth.satellite import Satellite

OUTLIER_KM, OUTLIER_KM_S = 100.0, 0.01  # one sigma, each axis


class Navigator:
    """It gives a state each cycle, or each `navigation_period_s`, that is `navigation_latency_s` old."""

    def __init__(self, mission: AnyMission) -> None:
        errors, settings = mission.scenario.errors, mission.settings
        # Separate streams, so that adding a fault leaves the noise as it was.
        noise_seed, outlier_seed, ground_seed = np.random.SeedSequence(errors.seed).spawn(3)
        correlation_s = settings.navigation_correlation_s if errors.correlation_s is None else errors.correlation_s
        self._errors = NavigationErrors(errors, correlation_s, mission.body.mu_km3_s2, noise_seed, ground_seed)
        self._outliers = draws(outlier_seed, OUTLIER_KM, OUTLIER_KM_S)
        self._faults = Timetable(
            mission.scenario.faults, "navigation-dropout", "navigation-nan", "navigation-frozen", "navigation-outlier"
        )
        self._period_s = settings.navigation_period_s or 0.0
        self._latency_s = settings.navigation_latency_s - errors.navigation_lead_s
        self._told_world = mission.world(is_as_told=True) if errors.gives_predictions else None
        self._due_s, self._mass_kg = 0.0, mission.vehicle.mass_kg
        self._last: Navigation | None = None
        self._propagated = mission.navigation

    def measure(self, satellite: Satellite) -> Reading:
        now_s = satellite.time_s
        if now_s < self._due_s:
            return self._predicted(now_s)
        if self._period_s:
            self._due_s += self._period_s * (1.0 + (now_s - self._due_s) // self._period_s)
        time_s = now_s - self._latency_s
        x, y, z, vx, vy, vz = state = (
            satellite.state_at(time_s).tolist() if self._latency_s else [*satellite.r_km, *satellite.v_km_s]
        )
        error, covariance = self._errors.draw(time_s, state)
        if faults := self._faults.active(now_s):
            kinds = {fault.kind for fault in faults}
            if "navigation-dropout" in kinds:
                return Reading(None)
            if "navigation-frozen" in kinds and self._last:  # a fresh stamp on an old state is the harder case
                return Reading(self._last._replace(time_s=time_s), covariance)
            if "navigation-nan" in kinds:
                return Reading(Navigation(time_s, (math.nan,) * 3, (math.nan,) * 3), covariance)
            if "navigation-outlier" in kinds:
                error = next(self._outliers)
        dx, dy, dz, dvx, dvy, dvz = error
        self._last = self._propagated = Navigation(time_s, (x + dx, y + dy, z + dz), (vx + dvx, vy + dvy, vz + dvz))
        return Reading(self._last, covariance)

    def _predicted(self, now_s: float) -> Reading:
        """By a host's own propagator, which knows nothing of the thrust."""
        if not (self._told_world and self._last):
            return Reading(None)
        time_s, position_km, velocity_km_s = self._propagated
        (state,) = self._told_world.coast(
            np.array([*position_km, *velocity_km_s, self._mass_kg]), time_s, np.array([now_s])
        )
        self._propagated = Navigation(now_s, state[:3].tolist(), state[3:6].tolist())
        return Reading(self._propagated, is_prediction=True)


class Clock:
    """The flight computer's. Navigation keeps time of its own."""

    def __init__(self, faults: list[Fault]) -> None:
        self._faults, self._last_s = Timetable(faults, "clock-stuck", "clock-jump"), 0.0

    def read(self, time_s: float) -> float:
        faults = self._faults.active(time_s)
        if not faults:
            self._last_s = time_s
        elif all(fault.kind == "clock-jump" for fault in faults):
            self._last_s = time_s + faults[-1].offset_s
        return self._last_s


class Gauge:
    def __init__(self, errors: Errors) -> None:
        self._sigma = errors.charge_sigma
        self._draw = np.random.default_rng(np.random.SeedSequence(errors.seed, spawn_key=(5,)))

    def read(self, battery: Battery) -> float:
        noise = self._sigma * self._draw.standard_normal() if self._sigma else 0.0
        return min(max(battery.charge + noise, 0.0), 1.0)
