"""How far guidance's estimate was from the truth, beside how far it thought it might be."""

import numpy as np

from guidance import Estimate
from sim.orbits.frames import Floats, rtn_axes
from sim.truth.satellite import Satellite

SAMPLES = 300  # in the plan's duration
SHORTEST_INTERVAL_S = 600.0
QUANTITIES = ("Radial", "Along the track", "Out of the plane", "Semi-major axis")


class EstimationRecord:
    def __init__(self, duration_s: float, start_s: float) -> None:
        self._interval_s, self._start_s, self.next_s = max(duration_s / SAMPLES, SHORTEST_INTERVAL_S), start_s, start_s
        self._rows: list[tuple[float, ...]] = []
        self._mu_km3_s2 = 0.0

    def note(self, satellite: Satellite, estimate: Estimate | None) -> None:
        """An estimate for another time, as under a bad clock, is left out."""
        self.next_s, self._mu_km3_s2 = satellite.time_s + self._interval_s, satellite.world.body.mu_km3_s2
        if estimate and estimate.navigation.time_s == satellite.time_s:
            time_s, position_km, velocity_km_s = estimate.navigation
            self._rows.append(
                (
                    time_s - self._start_s,
                    *satellite.r_km,
                    *satellite.v_km_s,
                    *position_km,
                    *velocity_km_s,
                    *sum(estimate.covariance, ()),
                )
            )

    def compared(self) -> tuple[Floats, Floats, Floats]:
        """The times, and for each of QUANTITIES the error and its standard deviation, in metres."""
        rows = np.reshape(self._rows, (-1, 49))
        time_s, true, estimated, covariance = rows[:, 0], rows[:, 1:7], rows[:, 7:13], rows[:, 13:].reshape(-1, 6, 6)
        (r, a_km), (true_r, true_a_km) = self._sizes(estimated), self._sizes(true)
        slopes = np.zeros((len(rows), len(QUANTITIES), 6))
        slopes[:, :3, :3] = np.reshape([rtn_axes(state) for state in estimated], (-1, 3, 3))
        slopes[:, 3] = (
            2.0
            * a_km[:, None] ** 2
            * np.hstack([estimated[:, :3] / r[:, None] ** 3, estimated[:, 3:] / self._mu_km3_s2])
        )
        errors = np.einsum("nij,nj->ni", slopes, estimated - true)
        errors[:, 0], errors[:, 3] = r - true_r, a_km - true_a_km  # the orbit curves under a long error along it
        return time_s, 1e3 * errors, 1e3 * np.sqrt(abs(np.einsum("nij,njk,nik->ni", slopes, covariance, slopes)))

    def share_within_three_sigma(self) -> float | None:
        _, errors, sigmas = self.compared()
        return float(np.mean(abs(errors) <= 3.0 * sigmas)) if len(errors) else None

    def _sizes(self, states: Floats) -> tuple[Floats, Floats]:
        r = np.linalg.norm(states[:, :3], axis=1)
        return r, 1.0 / (2.0 / r - np.sum(states[:, 3:] ** 2, axis=1) / self._mu_km3_s2)
