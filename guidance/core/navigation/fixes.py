"""A navigation state, how noisy one may be, and how long it stays fresh."""

import math
from typing import NamedTuple

from guidance.core.codes import Reason
from guidance.core.math.vectors import Triple
from guidance.core.memory import Memory, Mission

GATE_SIGMAS = 8.0
# One-sigma position noise in metres; the matching speed noise is that much per radian of the orbit.
QUIETEST_M, ASSUMED_M, NOISIEST_M = 3.0, 12.0, 2000.0
LOW_ORBIT_KM, WIDEST_EARTH_ORBIT_KM = 7000.0, 500_000.0


class Fix(NamedTuple):
    present: bool
    time_s: float
    position_km: Triple
    velocity_km_s: Triple


def is_finite(fix: Fix) -> bool:
    (x, y, z), (vx, vy, vz) = fix.position_km, fix.velocity_km_s
    return math.isfinite(fix.time_s + x + y + z + vx + vy + vz)


def variance_of(mission: Mission, sigma_m: float) -> float:
    sigma = 1e-3 * sigma_m / mission.noise_unit_km
    return sigma * sigma


def stale_age_s(mission: Mission) -> float:
    return max(180.0, 3.0 * mission.step_s)


def navigation_age_s(memory: Memory) -> float:
    return memory.status.time_s - memory.screen.accepted_time_s


def is_fresh(memory: Memory) -> bool:
    """Whether the estimate rests on recent navigation, with nothing since that contradicts it."""
    return memory.screen.rejection == Reason.NONE and navigation_age_s(memory) <= stale_age_s(memory.mission)


def noise_unit_km(radius_km: float) -> float:
    """For a manoeuvre whose unit of length may be far from its present orbit. About the Sun, noise grows with it."""
    return LOW_ORBIT_KM if radius_km <= WIDEST_EARTH_ORBIT_KM else WIDEST_EARTH_ORBIT_KM
