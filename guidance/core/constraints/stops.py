"""When the thruster must be off, whatever the solution says, allowing for the host's timing and a doubtful clock."""

import math

from guidance.core.constraints.duty import longest_burn_s
from guidance.core.constraints.no_thrust import NEAR_S, coasted, next_no_thrust
from guidance.core.math.elementary import clamp, floor_divide, sqrt
from guidance.core.memory import Memory, canonical_time, is_plain
from guidance.core.navigation.clock import unseen_time_s
from guidance.core.navigation.deviation import LEAD
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.host import is_timing_known
from guidance.core.navigation.uncertainty import SIGMAS

SHORTEST_CYCLE_S = 0.1
COVERED_TIMING_ERROR_S = 0.5  # the shadow's own margin covers this much in any orbit
WIDEST_SHADOW_MARGIN = 0.1  # radians, so that a poor estimate still leaves time to thrust


def until_forbidden_s(memory: Memory) -> tuple[float, float]:
    """Seconds until thrust must stop for an eclipse, a window or a regular rest, and until that is over.

    While a step of the clock is unconfirmed, those at the time without the step count too.
    """
    start_s, end_s = _next_no_thrust_s(memory, 0.0)
    if memory.clock.unconfirmed_step_s != 0.0:
        other_start_s, other_end_s = _next_no_thrust_s(memory, -memory.clock.unconfirmed_step_s)
        if other_start_s < start_s:
            start_s, end_s = other_start_s, other_end_s
    return _usable_s(memory, start_s), end_s


def _next_no_thrust_s(memory: Memory, later_s: float) -> tuple[float, float]:
    """Seconds until thrust is next forbidden, and allowed again, if the time is really so much later than believed."""
    mission, rate = memory.mission, memory.mission.rate_rad_s
    if is_plain(mission):
        return math.inf, math.inf
    now = canonical_time(mission, memory.status.time_s + later_s)
    orbit = coasted(estimated_orbit(memory.estimate), later_s * rate)
    start, end = next_no_thrust(mission, orbit, now, _shadow_margin(memory))
    return (start - now) / rate, (end - now) / rate


def _shadow_margin(memory: Memory) -> float:
    """How early or late the satellite may reach the shadow. Between ground solutions, that can be minutes."""
    if memory.screen.overdue_age_s == math.inf:  # the planner's rehearsal has no navigation, and no errors
        return 0.0
    timing_error = SIGMAS * sqrt(max(memory.estimate.now.covariance[LEAD, LEAD], 0.0))
    return clamp(timing_error - COVERED_TIMING_ERROR_S * memory.mission.rate_rad_s, 0.0, WIDEST_SHADOW_MARGIN)


def until_rest_due_s(memory: Memory) -> float:
    """Seconds until the longest burn or the duty cycle stops the thruster."""
    thruster, now_s = memory.thruster, memory.status.time_s
    lit_s = now_s if thruster.firing else max(thruster.lit_time_s, now_s)
    return _usable_s(memory, lit_s - now_s + longest_burn_s(memory.mission.limits, thruster.history, lit_s))


def may_light(memory: Memory) -> bool:
    """Whether the thruster is available, with enough of its duty cycle left for a proper burn."""
    limits, thruster, delay_s = memory.mission.limits, memory.thruster, memory.mission.limits.start_delay_s
    longest_s = longest_burn_s(limits, thruster.history, memory.status.time_s + delay_s)
    usable_s = _usable_s(memory, delay_s + longest_s) - delay_s
    return thruster.available and usable_s >= max(limits.min_on_s, SHORTEST_CYCLE_S) - NEAR_S


def _usable_s(memory: Memory, until_stop_s: float) -> float:
    """The part of that time in which the thruster can be on, and still be off by the stop."""
    unseen_s, period_s, stalls = unseen_time_s(memory), memory.host.period_s, memory.clock.stalls
    if stalls > 0 and not is_timing_known(memory):  # a stuck clock cannot show a fixed rate, so assume one
        period_s = memory.mission.step_s
        unseen_s = max(unseen_s, stalls * period_s)
    until_stop_s -= unseen_s
    if period_s > 0.0 and 0.0 < until_stop_s < math.inf:
        return floor_divide(until_stop_s + NEAR_S, period_s) * period_s
    return until_stop_s
