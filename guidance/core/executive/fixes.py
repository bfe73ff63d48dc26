"""A navigation state, how noisy one may be, and how long it stays fresh."""

from typing import NamedTuple

from guidance.core.codes import Law, Reason
from guidance.core.memory import Mission
from guidance.core.orbit.frames import Triple
from guidance.core.transfer.memory import AnyMemory

GATE_SIGMAS = 8.0
# One-sigma position noise in metres; the matching speed noise is that much per radian of the orbit.
QUIETEST_M, ASSUMED_M, NOISIEST_M = 3.0, 12.0, 2000.0
# A transfer's unit of length may be far from its present orbit, so there they grow with that unit beyond these sizes.
LOW_ORBIT_KM, WIDEST_EARTH_ORBIT_KM = 7000.0, 500_000.0


class Fix(NamedTuple):
    present: bool
    time_s: float
    position_km: Triple
    velocity_km_s: Triple


def variance_of(mission: Mission, sigma_m: float) -> float:
    unit_km = mission.radius_km
    if mission.law == Law.TRANSFER:
        unit_km = LOW_ORBIT_KM if unit_km <= WIDEST_EARTH_ORBIT_KM else WIDEST_EARTH_ORBIT_KM
    sigma = 1e-3 * sigma_m / unit_km
    return sigma * sigma


def stale_age_s(mission: Mission) -> float:
    return max(180.0, 3.0 * mission.step_s)


def navigation_age_s(memory: AnyMemory) -> float:
    return memory.status.time_s - memory.screen.accepted_time_s


def is_fresh(memory: AnyMemory) -> bool:
    """Whether the estimate rests on recent navigation, with nothing since that contradicts it."""
    return memory.screen.rejection == Reason.NONE and navigation_age_s(memory) <= stale_age_s(memory.mission)
