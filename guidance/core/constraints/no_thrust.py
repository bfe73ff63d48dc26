"""When thrust is forbidden: in the Earth's shadow, and in the operator's windows."""

import math

from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.shadow import next_shadow
from guidance.core.memory import Memory, Mission, canonical_time, is_plain
from guidance.core.navigation.estimator import estimated_orbit

NEAR_S = 1e-3  # an edge this near has been reached


def next_no_thrust(mission: Mission, orbit: Orbit, time: float) -> tuple[float, float]:
    """The start and end of the interval in force, or of the next one. A shadow is seen up to a revolution ahead."""
    limits, near = mission.limits, 0.5 * NEAR_S * mission.rate_rad_s
    start, end = next_shadow(mission, orbit, time) if limits.avoids_eclipse else (math.inf, math.inf)
    for window in range(limits.window_count):
        window_start, window_end = window_at(mission, window)
        if window_end > time + near and window_start < start:
            start, end = window_start, window_end
    return start, end


def window_at(mission: Mission, window: int) -> tuple[float, float]:
    windows_s = mission.limits.windows_s
    return canonical_time(mission, windows_s[window, 0]), canonical_time(mission, windows_s[window, 1])


def next_no_thrust_s(memory: Memory) -> tuple[float, float]:
    """Seconds until thrust is next forbidden, and allowed again."""
    mission = memory.mission
    if is_plain(mission):
        return math.inf, math.inf
    now = canonical_time(mission, memory.status.time_s)
    start, end = next_no_thrust(mission, estimated_orbit(memory.estimate), now)
    return (start - now) / mission.rate_rad_s, (end - now) / mission.rate_rad_s
