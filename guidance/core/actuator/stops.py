"""When the thruster must be off, whatever the solution says, allowing for the host's timing and a doubtful clock."""

import math

from guidance.core.actuator.battery import supply_in, until_spent_s
from guidance.core.actuator.demand import NEVER, Interval
from guidance.core.actuator.duty import longest_burn_s, longest_on_s
from guidance.core.actuator.energy import MARGIN, Supply, affordable_s
from guidance.core.actuator.host import is_timing_known
from guidance.core.actuator.no_thrust import NEAR_S, coasted, is_plain, next_no_thrust
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import until_thrust_s
from guidance.core.math.elementary import TAU, clamp, floor_divide
from guidance.core.mission import Mission, canonical_time, has_battery, quickest_start_s
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.state import Clock, Navigator
from guidance.core.navigation.uncertainty import SIGMAS, timing_sigma

SHORTEST_CYCLE_S = 0.1
COVERED_TIMING_ERROR_S = 0.5  # The shadow's own margin covers this much in any orbit.
SHORTEST_STOP_S = 1.0  # in a shadow that is shorter than the start-up
WORTHWHILE_SHARE = 0.5
WIDEST_SHADOW_MARGIN = 0.1  # radians, so that a poor estimate still leaves time to thrust


def next_forbidden(mission: Mission, actuator: Actuator, navigator: Navigator) -> Interval:
    """The next eclipse, window or regular rest. It ends when the thruster may start up.

    While a step of the clock is unconfirmed, those at the time without the step count too.
    """
    forbidden, step_s = _forbidden_if_later(mission, actuator, navigator, 0.0), navigator.clock.unconfirmed_step_s
    if step_s != 0.0:
        without_step = _forbidden_if_later(mission, actuator, navigator, -step_s)
        if without_step.start_s < forbidden.start_s:
            forbidden = without_step
    return Interval(_usable_s(mission, actuator, navigator.clock, forbidden.start_s), forbidden.end_s)


def _forbidden_if_later(mission: Mission, actuator: Actuator, navigator: Navigator, later_s: float) -> Interval:
    """The next such interval, if the time is really so much later than the clock says."""
    if is_plain(mission, actuator.cycled_from_s):
        return NEVER
    now, rate = canonical_time(mission, navigator.clock.time_s + later_s), mission.rate_rad_s
    orbit = coasted(estimated_orbit(navigator.estimate), later_s * rate)
    # Between ground solutions, the satellite may reach the shadow minutes early or late.
    margin = clamp(SIGMAS * timing_sigma(navigator) - COVERED_TIMING_ERROR_S * rate, 0.0, WIDEST_SHADOW_MARGIN)
    early_s = mission.limits.start_delay_s - quickest_start_s(mission.limits)
    lead = max(until_thrust_s(mission.limits, actuator, navigator.clock.time_s) - early_s, 0.0) * rate
    start, end, start_up = next_no_thrust(mission, actuator.cycled_from_s, orbit, now, margin, lead)
    if actuator.output.thrust:
        start_up = clamp(now + SHORTEST_STOP_S * rate, start_up, end)
    return Interval((start - now) / rate, (start_up - now) / rate)


def until_rest_due_s(mission: Mission, actuator: Actuator, clock: Clock) -> float:
    """The time until the longest burn, the duty cycle or the battery stops the thruster."""
    thruster, now_s = actuator.thruster, clock.time_s
    wait_s = 0.0 if thruster.is_firing else max(thruster.lit_time_s - now_s, 0.0)
    return _usable_s(mission, actuator, clock, wait_s + longest_burn_in_s(mission, actuator, now_s, wait_s))


def longest_burn_in_s(mission: Mission, actuator: Actuator, now_s: float, wait_s: float) -> float:
    """How long the thruster may fire after that wait."""
    by_duty_s = longest_burn_s(mission.limits, actuator.history, now_s + wait_s)
    return min(by_duty_s, until_spent_s(mission, actuator, now_s, wait_s))


def may_light(mission: Mission, actuator: Actuator, clock: Clock, wanted_s: float) -> bool:
    """Whether the duty cycle and the battery leave enough for a burn that the solution wants for so long.

    Lighting for each scrap that comes free would wear the thruster out, so it must be a good part of the burn.
    """
    limits, delay_s = mission.limits, mission.limits.start_delay_s
    longest_s = longest_burn_in_s(mission, actuator, clock.time_s, delay_s)
    usable_s = _usable_s(mission, actuator, clock, delay_s + longest_s) - delay_s
    worthwhile_s = WORTHWHILE_SHARE * min(wanted_s, _longest_when_rested_s(mission, actuator))
    return usable_s >= max(limits.min_on_s, SHORTEST_CYCLE_S) - NEAR_S and longest_s >= worthwhile_s


def _longest_when_rested_s(mission: Mission, actuator: Actuator) -> float:
    """The burn that a rested thruster and a full battery would allow from now on, up to a quarter of a revolution."""
    limits, power = mission.limits, mission.power
    longest_s = min(longest_on_s(limits.max_on_s, limits.duty_budget_s), 0.25 * TAU / mission.rate_rad_s)
    if not has_battery(power):
        return longest_s
    _, array_w, shadow = supply_in(power, actuator.battery, limits.start_delay_s)
    return min(longest_s, affordable_s(power, Supply(1.0, array_w, shadow), MARGIN))


def unseen_time_s(mission: Mission, actuator: Actuator, clock: Clock) -> float:
    """The time that may have passed while the stamps stood still."""
    if clock.stalls == 0:
        return 0.0
    if not actuator.thruster.is_firing:
        return clock.held_s
    has_lit_meanwhile = actuator.thruster.lit_time_s >= clock.time_s and clock.uncounted_burn_s > 0.0
    return clock.uncounted_burn_s + (mission.limits.start_delay_s if has_lit_meanwhile else 0.0)


def _usable_s(mission: Mission, actuator: Actuator, clock: Clock, until_stop_s: float) -> float:
    """The part of that time in which the thruster can be on, and still be off by the stop."""
    unseen_s, period_s = unseen_time_s(mission, actuator, clock), actuator.host.period_s
    # A stuck clock cannot show a fixed rate, so assume one.
    if clock.stalls > 0 and not is_timing_known(actuator.host):
        period_s = mission.step_s
        unseen_s = max(unseen_s, clock.stalls * period_s)
    until_stop_s -= unseen_s
    if period_s > 0.0 and 0.0 < until_stop_s < math.inf:
        return floor_divide(until_stop_s + NEAR_S, period_s) * period_s
    return until_stop_s
