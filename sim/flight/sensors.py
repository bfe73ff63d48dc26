"""Navigation and the clock: the truth with seeded noise and faults."""

import math
from collections.abc import Iterator

import numpy as np

from guidance import Navigation
from sim.flight.faults import Timetable
from sim.scenario.schema import Errors, Fault
from sim.truth.satellite import Satellite

OUTLIER_KM, OUTLIER_KM_S = 100.0, 0.01  # one sigma, each axis


class Navigator:
    def __init__(self, errors: Errors, faults: list[Fault]) -> None:
        # Separate streams, so that adding a fault leaves the noise as it was.
        noise_seed, outlier_seed = np.random.SeedSequence(errors.seed).spawn(2)
        self._noise = _draws(noise_seed, 1e-3 * errors.position_sigma_m, 1e-3 * errors.velocity_sigma_m_s)
        self._outliers = _draws(outlier_seed, OUTLIER_KM, OUTLIER_KM_S)
        self._faults = Timetable(
            faults, "navigation-dropout", "navigation-nan", "navigation-frozen", "navigation-outlier"
        )
        self._last: Navigation | None = None

    def measure(self, satellite: Satellite) -> Navigation | None:
        time_s, error = satellite.time_s, next(self._noise)
        if faults := self._faults.active(time_s):
            kinds = {fault.kind for fault in faults}
            if "navigation-dropout" in kinds:
                return None
            if "navigation-frozen" in kinds and self._last:
                return self._last._replace(time_s=time_s)  # a fresh stamp on an old state is the harder case
            if "navigation-nan" in kinds:
                return Navigation(time_s, (math.nan,) * 3, (math.nan,) * 3)
            if "navigation-outlier" in kinds:
                error = next(self._outliers)
        (x, y, z), (vx, vy, vz) = satellite.r_km, satellite.v_km_s
        dx, dy, dz, dvx, dvy, dvz = error
        self._last = Navigation(time_s, (x + dx, y + dy, z + dz), (vx + dvx, vy + dvy, vz + dvz))
        return self._last


def _draws(seed: np.random.SeedSequence, sigma_km: float, sigma_km_s: float) -> Iterator[list[float]]:
    generator, sigmas = np.random.default_rng(seed), np.repeat([sigma_km, sigma_km_s], 3)
    while True:
        yield from (sigmas * generator.standard_normal((256, 6))).tolist()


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
