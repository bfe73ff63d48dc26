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
MAX_WINDOWS_MET = 100_000  # in one span of time, with each recurrence


class Span(NamedTuple):
    start: float
    end: float


class Forbidden(NamedTuple):
    """An interval with no thrust."""

    start: float
    end: float
    start_up: float  # The thruster may start up from then on: before a shadow ends, but only after any other interval.


class WindowsMet(NamedTuple):
    """The operator's windows in a span of time."""

    begun: float  # how many begin in it. Any that overlap count as one.
    covered: float  # the time that they take of it


def next_no_thrust(
    mission: Mission, cycled_from_s: float, orbit: Orbit, time: float, margin: float, lead: float
) -> Forbidden:
    """The interval in force, or the next one. A shadow is seen up to a revolution ahead, and widened by the margin.

    A shadow does not count if it ends within `lead`, the least time that the thruster still needs to start up.
    """
    limits, near = mission.limits, 0.5 * NEAR_S * mission.rate_rad_s
    first = Forbidden(math.inf, math.inf, math.inf)
    if is_shadow_forbidden(limits, cycled_from_s):
        margin += limits.eclipse_margin_s * mission.rate_rad_s
        entry, leaving = next_shadow(mission, coasted(orbit, lead - margin), time + lead - margin)
        leaving += margin
        first = Forbidden(entry - margin, leaving, leaving - quickest_start_s(limits) * mission.rate_rad_s)
    if is_cycled(cycled_from_s):
        rest = _next_rest(mission, cycled_from_s, time + near)
        if rest.start < first.start:
            first = Forbidden(rest.start, rest.end, rest.end)
    window = next_window(mission, time + near)
    return Forbidden(window.start, window.end, window.end) if window.start < first.start else first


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


def next_window(mission: Mission, time: float) -> Span:
    """Of the operator's windows that end after this time, the one that starts first. With none, it is infinite."""
    limits, first = mission.limits, Span(math.inf, math.inf)
    for window in range(limits.window_count):
        start = canonical_time(mission, limits.windows_s[window, 0])
        end = canonical_time(mission, limits.windows_s[window, 1])
        period = limits.window_periods_s[window] * mission.rate_rad_s
        if period > 0.0 and end <= time:
            periods = floor_divide(time - end, period) + 1.0
            if end + periods * period <= time:  # Rounding may hide that the time is exactly an end.
                periods += 1.0
            start, end = start + periods * period, end + periods * period
        if end > time and start < first.start:
            first = Span(start, end)
    return first


def end_of_windows(mission: Mission) -> float:
    """When the last of them ends. One that recurs counts only for its first time."""
    end = 0.0
    for window in range(mission.limits.window_count):
        end = max(end, canonical_time(mission, mission.limits.windows_s[window, 1]))
    return end


def windows_within(mission: Mission, since: float, until: float) -> WindowsMet:
    begun, covered, time = 0.0, 0.0, since
    for _ in range(MAX_WINDOWS_MET):
        start, end = next_window(mission, time)
        if start >= until:
            break
        if start > time:
            begun += 1.0
        covered += max(min(end, until) - max(start, time), 0.0)
        time = end
    return WindowsMet(begun, covered)


def share_clear_of_windows(mission: Mission, time: float, duration: float) -> float:
    covered = windows_within(mission, time, time + duration).covered
    return 1.0 - covered / duration if covered > 0.0 else 1.0


def is_in_window(mission: Mission, time_s: float) -> bool:
    time = canonical_time(mission, time_s)
    return next_window(mission, time).start <= time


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
