"""When thrust is forbidden: in the Earth's shadow, in the operator's windows, and in the rests of a duty cycle."""

import math
from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, mean_motion
from guidance.core.astro.shadow import next_shadow
from guidance.core.astro.slow_elements import MEAN_LONGITUDE, nudged, orbit_at, slow_of
from guidance.core.math.elementary import TAU, floor_divide
from guidance.core.mission import LONG_AGO_S, Limits, Mission, canonical_time, quickest_start_s

NEAR_S = 1e-3  # An edge this near has been reached.
FAR_S = 3600.0
MAX_LOOKS = 48


class Span(NamedTuple):
    start: float
    end: float


class Forbidden(NamedTuple):
    """An interval with no thrust."""

    start: float
    end: float
    start_up: float  # The thruster may start up from then on: before a shadow ends, but only after any other interval.


def next_no_thrust(
    mission: Mission, cycled_from_s: float, orbit: Orbit, time: float, margin: float, lead: float
) -> Forbidden:
    """The interval in force, or the next one. A shadow is seen up to a revolution ahead, and widened by the margin.

    A shadow does not count if it ends within `lead`, the least time that the thruster still needs to start up.
    """
    limits, near = mission.limits, 0.5 * NEAR_S * mission.rate_rad_s
    first = Forbidden(math.inf, math.inf, math.inf)
    if is_shadow_forbidden(limits, cycled_from_s):
        entry, leaving = next_shadow(mission, coasted(orbit, lead - margin), time + lead - margin)
        leaving += margin
        first = Forbidden(entry - margin, leaving, leaving - quickest_start_s(limits) * mission.rate_rad_s)
    if is_cycled(cycled_from_s):
        rest = _next_rest(mission, cycled_from_s, time + near)
        if rest.start < first.start:
            first = Forbidden(rest.start, rest.end, rest.end)
    for number in range(limits.window_count):
        window = window_at(mission, number)
        if window.end > time + near and window.start < first.start:
            first = Forbidden(window.start, window.end, window.end)
    return first


def next_allowed(mission: Mission, cycled_from_s: float, orbit: Orbit, time: float, margin: float) -> Span:
    """The span, at or after this time, in which the thruster can fire. It allows for its rest and its start-up.

    The orbit must be near a circle. A span that is too short for a burn is passed over, unless it has begun.
    """
    limits, rate = mission.limits, mission.rate_rad_s
    opens, minds_shadows = time, is_shadow_forbidden(limits, cycled_from_s)
    asked = time - (limits.min_off_s + limits.start_delay_s) * rate  # An interval that ended since then still counts.
    for _ in range(MAX_LOOKS):
        forbidden = next_no_thrust(mission, cycled_from_s, coasted(orbit, asked - time), asked, margin, 0.0)
        shortest_s = limits.min_on_s if opens > time else 0.0
        if minds_shadows and FAR_S * rate < forbidden.start - asked < 1.1 * TAU:
            asked = forbidden.start - 0.1 * FAR_S * rate  # The Sun will have moved by then, so look again from nearer.
        elif forbidden.start > opens + (shortest_s + NEAR_S) * rate:
            in_sight = opens + TAU + 2.0 * limits.min_on_s * rate if minds_shadows else math.inf
            return Span(opens, min(forbidden.start, in_sight))
        else:
            opens = max(opens, relit_time(mission, forbidden.start, forbidden.start_up))
            asked = forbidden.end + rate
    return Span(opens, opens)


def relit_time(mission: Mission, cut_off: float, start_up: float) -> float:
    """When thrust is back after a cut-off: the thruster rests, and then starts up, but not before `start_up`."""
    limits, rate = mission.limits, mission.rate_rad_s
    return max(start_up, cut_off + limits.min_off_s * rate) + limits.start_delay_s * rate


def coasted(orbit: Orbit, duration: float) -> Orbit:
    return orbit_at(nudged(slow_of(orbit), MEAN_LONGITUDE, duration * mean_motion(orbit))) if duration != 0.0 else orbit


def _next_rest(mission: Mission, cycled_from_s: float, time: float) -> Span:
    """The rest of the regular cycle that is in force, or the next. Each cycle begins with the thruster's start-up."""
    limits, rate = mission.limits, mission.rate_rad_s
    first, cycle = canonical_time(mission, cycled_from_s), limits.cycle_s * rate
    if time < first:
        return Span(canonical_time(mission, mission.epoch_s - LONG_AGO_S), first)
    began = first + floor_divide(time - first, cycle) * cycle
    return Span(began + (limits.start_delay_s + limits.cycle_on_s) * rate, began + cycle)


def end_of_windows(mission: Mission) -> float:
    count = mission.limits.window_count
    return window_at(mission, count - 1).end if count > 0 else 0.0


def window_at(mission: Mission, window: int) -> Span:
    windows_s = mission.limits.windows_s
    return Span(canonical_time(mission, windows_s[window, 0]), canonical_time(mission, windows_s[window, 1]))


def share_clear_of_windows(mission: Mission, time: float, duration: float) -> float:
    share = 1.0
    for window in range(mission.limits.window_count):
        start, end = window_at(mission, window)
        share -= max(min(end, time + duration) - max(start, time), 0.0) / duration
    return share


def is_in_window(limits: Limits, time_s: float) -> bool:
    for window in range(limits.window_count):
        if limits.windows_s[window, 0] <= time_s < limits.windows_s[window, 1]:
            return True
    return False


def is_cycled(cycled_from_s: float) -> bool:
    """Whether thrust is confined to the regular cycle."""
    return cycled_from_s < math.inf


def is_shadow_forbidden(limits: Limits, cycled_from_s: float) -> bool:
    return limits.avoids_eclipse or (limits.cycle_rests_in_shadow and is_cycled(cycled_from_s))


def is_ever_forbidden(limits: Limits, cycled_from_s: float) -> bool:
    return limits.avoids_eclipse or limits.window_count > 0 or is_cycled(cycled_from_s)


def is_plain(mission: Mission, cycled_from_s: float) -> bool:
    """Whether there are two bodies only, and thrust is never forbidden."""
    return not (mission.environment.has_forces or is_ever_forbidden(mission.limits, cycled_from_s))
