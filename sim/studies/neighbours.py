"""How near the satellites of a fleet that share a geostationary box come to each other."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance import KeepingPlan
from guidance.constants import DAY_S, J2000_JULIAN_DATE
from sim.flight.result import Flight
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats

SAMPLE_S = 300.0  # The samples are at its multiples since J2000. Neighbours move by a few hundred metres in it.
J2000 = Epoch(J2000_JULIAN_DATE, 0.0)


class Path(NamedTuple):
    """A flight that keeps a geostationary box, in the Earth's axes. The arrays have a row for each sample."""

    station_deg: float
    box_deg: float
    first: int
    """The number of its first sample."""
    r_km: NDArray[np.float32]
    ahead: NDArray[np.float32]
    """The direction of its inertial velocity."""


class Pair(NamedTuple):
    numbers: tuple[int, int]
    first: int
    distances_km: Floats
    across_km: Floats
    """The radial and the normal parts alone. Orbit determination knows them far better than the rest."""

    def summary(self, names: list[str]) -> dict[str, object]:
        nearest, nearest_across = int(self.distances_km.argmin()), int(self.across_km.argmin())
        return {
            "satellites": [names[number] for number in self.numbers],
            "least_distance_km": float(self.distances_km[nearest]),
            "least_distance_utc": J2000.iso((self.first + nearest) * SAMPLE_S),
            "least_cross_track_km": float(self.across_km[nearest_across]),
            "least_cross_track_utc": J2000.iso((self.first + nearest_across) * SAMPLE_S),
        }


def path_of(flight: Flight) -> Path | None:
    """Of the whole flight, with its last box."""
    plans = [leg.plan for leg in flight.legs if isinstance(leg.plan, KeepingPlan) and leg.plan.box.longitude_deg]
    if not plans:
        return None
    rows, start_s = flight.trajectory, flight.mission.start._epoch - J2000
    first, last = math.ceil(start_s / SAMPLE_S), math.floor((start_s + rows[-1, 0]) / SAMPLE_S)
    times_s = SAMPLE_S * np.arange(first, last + 1) - start_s

    def sampled(vectors: Floats) -> NDArray[np.float32]:
        fixed = flight.world.earth_fixed(rows[:, 0], vectors)
        return np.column_stack([np.interp(times_s, rows[:, 0], column) for column in fixed.T]).astype(np.float32)

    ahead = rows[:, 4:7] / np.linalg.norm(rows[:, 4:7], axis=1, keepdims=True)
    station_deg, box_deg = plans[-1].target_longitude_deg or 0.0, plans[-1].box.longitude_deg or 0.0
    return Path(station_deg, box_deg, first, sampled(rows[:, 1:4]), sampled(ahead))


def pairs_among(paths: dict[int, Path]) -> list[Pair]:
    """Those whose boxes overlap or touch, while both fly."""
    pairs = []
    for (number, own), (other_number, other) in itertools.combinations(paths.items(), 2):
        first, end = max(own.first, other.first), min(own.first + len(own.r_km), other.first + len(other.r_km))
        apart_deg = abs(math.remainder(own.station_deg - other.station_deg, 360.0))
        if first < end and apart_deg <= 1.001 * (own.box_deg + other.box_deg):
            mine, its = slice(first - own.first, end - own.first), slice(first - other.first, end - other.first)
            apart_km, ahead = (other.r_km[its] - own.r_km[mine]).astype(float), own.ahead[mine] + other.ahead[its]
            across_km = np.linalg.norm(np.cross(apart_km, ahead), axis=1) / np.linalg.norm(ahead, axis=1)
            pairs.append(Pair((number, other_number), first, np.linalg.norm(apart_km, axis=1), across_km))
    return pairs


def daily_least(values: Floats) -> Floats:
    return np.minimum.reduceat(values, np.arange(0, len(values), round(DAY_S / SAMPLE_S)))
