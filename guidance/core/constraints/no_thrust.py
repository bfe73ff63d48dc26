"""When thrust is forbidden: in the Earth's shadow, in the operator's windows, and in the rests of a duty cycle."""

import math

from guidance.core.astro.equinoctial import Orbit, mean_motion
from guidance.core.astro.shadow import next_shadow
from guidance.core.astro.slow_elements import MEAN_LONGITUDE, nudged, orbit_at, slow_of
from guidance.core.math.elementary import TAU, floor_divide
from guidance.core.memory import LONG_AGO_S, Mission, canonical_time

NEAR_S = 1e-3  # an edge this near has been reached
FAR_S = 3600.0
MAX_LOOKS = 48


def next_no_thrust(mission: Mission, orbit: Orbit, time: float, margin: float) -> tuple[float, float]:
    """The interval in force, or the next one. A shadow is seen up to a revolution ahead, and widened by the margin."""
    limits, near = mission.limits, 0.5 * NEAR_S * mission.rate_rad_s
    start, end = math.inf, math.inf
    if limits.avoids_eclipse:
        start, end = next_shadow(mission, coasted(orbit, -margin), time - margin)
        start, end = start - margin, end + margin
    if limits.is_cycled:
        rest_start, rest_end = _next_rest(mission, time + near)
        start, end = (rest_start, rest_end) if rest_start < start else (start, end)
    for window in range(limits.window_count):
        window_start, window_end = window_at(mission, window)
        if window_end > time + near and window_start < start:
            start, end = window_start, window_end
    return start, end


def next_allowed(mission: Mission, orbit: Orbit, time: float, margin: float) -> tuple[float, float]:
    """The span, at or after this time, in which the thruster can fire. It allows for its rest and its start-up.

    The orbit must be near a circle. A span that is too short for a burn is passed over, unless it has begun.
    """
    limits, rate = mission.limits, mission.rate_rad_s
    opens, asked = time, time - (limits.min_off_s + limits.start_delay_s) * rate
    for _ in range(MAX_LOOKS):
        start, end = next_no_thrust(mission, coasted(orbit, asked - time), asked, margin)
        if limits.avoids_eclipse and FAR_S * rate < start - asked < 1.1 * TAU:  # the Sun will have moved by then
            asked = start - 0.1 * FAR_S * rate
        elif start > opens + (limits.min_on_s * (opens > time) + NEAR_S) * rate:
            return opens, min(start, opens + TAU + 2.0 * limits.min_on_s * rate) if limits.avoids_eclipse else start
        else:
            opens, asked = (
                max(opens, max(end, start + limits.min_off_s * rate) + limits.start_delay_s * rate),
                end + rate,
            )
    return opens, opens


def coasted(orbit: Orbit, duration: float) -> Orbit:
    return orbit_at(nudged(slow_of(orbit), MEAN_LONGITUDE, duration * mean_motion(orbit))) if duration != 0.0 else orbit


def _next_rest(mission: Mission, time: float) -> tuple[float, float]:
    """Each cycle begins with the thruster's start-up."""
    limits, rate = mission.limits, mission.rate_rad_s
    first, cycle = canonical_time(mission, limits.cycled_from_s), limits.cycle_s * rate
    if time < first:
        return canonical_time(mission, mission.epoch_s - LONG_AGO_S), first
    began = first + floor_divide(time - first, cycle) * cycle
    return began + (limits.start_delay_s + limits.cycle_on_s) * rate, began + cycle


def window_at(mission: Mission, window: int) -> tuple[float, float]:
    windows_s = mission.limits.windows_s
    return canonical_time(mission, windows_s[window, 0]), canonical_time(mission, windows_s[window, 1])
