"""How noisy a navigation state may be, and how long it stays fresh."""

import math

from guidance.core.astro.frames import into_axes
from guidance.core.codes import Reason
from guidance.core.inputs import Fix
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import write3
from guidance.core.mission import Mission
from guidance.core.navigation.state import Navigator
from guidance.core.records import Floats

GATE_SIGMAS = 8.0
# One-sigma position noise in metres; the matching speed noise is that much per radian of the orbit.
QUIETEST_M, ASSUMED_M, NOISIEST_M = 3.0, 12.0, 2000.0
LOW_ORBIT_KM, WIDEST_EARTH_ORBIT_KM = 7000.0, 500_000.0
SAME_TIME_S = 1e-3
LONGEST_LEAD_S = 1.0  # a state may be stamped this far ahead of the cycle
SPARSE_S = 1800.0  # states this far apart, or this old, are taken for ground solutions
LATEST_AGE_S = 30 * 3600.0
OVERDUE_PERIODS = 1.5


def is_finite(fix: Fix) -> bool:
    x, y, z = fix.position_km
    vx, vy, vz = fix.velocity_km_s
    return math.isfinite(fix.time_s + x + y + z + vx + vy + vz)


def write_fix(vector: Floats, mission: Mission, fix: Fix) -> None:
    """Write its position and velocity, in the mission's axes and units."""
    write3(vector, into_axes(mission.axes, fix.position_km, 1.0 / mission.radius_km))
    write3(vector[3:], into_axes(mission.axes, fix.velocity_km_s, 1.0 / (mission.radius_km * mission.rate_rad_s)))


def variance_of(mission: Mission, sigma_m: float) -> float:
    sigma = 1e-3 * sigma_m / mission.noise_unit_km
    return sigma * sigma


def stale_age_s(mission: Mission) -> float:
    """The age at which a state is stale, if its source should give one every cycle."""
    return max(180.0, 3.0 * mission.step_s)


def sparse_s(mission: Mission) -> float:
    return max(SPARSE_S, stale_age_s(mission))


def latest_age_s(mission: Mission) -> float:
    """A state that is older than this when it comes is of no use."""
    return clamp(mission.max_navigation_age_s, stale_age_s(mission), LATEST_AGE_S)


def overdue_age_s(mission: Mission, interval_s: float, age_s: float) -> float:
    """The age at which the next state is missing, given how long after the last this one came, and how late."""
    source, stale_s = mission.source, stale_age_s(mission)
    period_s = source.period_s if source.period_s != 0.0 else interval_s
    latency_s = max(source.latency_s, age_s)
    if max(period_s, latency_s) <= stale_s:
        return stale_s
    return OVERDUE_PERIODS * period_s + latency_s + stale_s


def state_interval_s(mission: Mission, navigator: Navigator) -> float:
    """The time between ground solutions or a real reference's states, as told or as seen. 0 for frequent states."""
    told_s = mission.source.period_s
    interval_s = told_s if told_s != 0.0 else navigator.screen.overdue_age_s / OVERDUE_PERIODS
    interval_s = max(interval_s, navigator.reference.interval_s)
    return interval_s if interval_s >= sparse_s(mission) else 0.0


def navigation_age_s(navigator: Navigator) -> float:
    return navigator.clock.time_s - navigator.screen.accepted_time_s


def is_overdue(mission: Mission, navigator: Navigator) -> bool:
    oldest_s = max(mission.max_navigation_age_s, stale_age_s(mission))
    return navigation_age_s(navigator) > min(navigator.screen.overdue_age_s, oldest_s)


def is_fresh(mission: Mission, navigator: Navigator) -> bool:
    """Whether navigation is coming as it should, with nothing that contradicts the estimate."""
    return navigator.screen.rejection == Reason.NONE and not is_overdue(mission, navigator)


def noise_unit_km(radius_km: float) -> float:
    """The radius to scale noise by, if the unit of length may be far from the orbit. About the Sun it is larger."""
    return LOW_ORBIT_KM if radius_km <= WIDEST_EARTH_ORBIT_KM else WIDEST_EARTH_ORBIT_KM
