"""The thrust that one revolution allows, if the same burns are made in each. Every kind of manoeuvre plans on this."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.energy import MARGIN, depth_for_thrust_j, sunlit_drain_w, sustainable_s, usable_j
from guidance.core.math.elementary import floor_divide
from guidance.core.mission import Limits, Mission, has_battery, quickest_start_s

# A burn that would take more than the first share of the battery's range is split into pulses of at most the second.
DEEPEST_BURN, DEEPEST_PULSE = 0.9, 0.7
WIDEST_CLEARANCE = 0.03  # Of a period. Two burns that must keep farther from the shadow are split too.
FEWEST_PULSES = 2.0  # in a burn that is split


class Budget(NamedTuple):
    """In seconds of thrust. What does not limit is infinite."""

    allowed_s: float  # by the shadow
    unbroken_s: float  # the part of that which the rests after the longest burn leave
    duty_s: float
    energy_s: float  # that the array pays for
    store_s: float  # that a full battery holds beyond what each revolution takes out and puts back
    clearance_s: float  # between the burns and the shadow, to recharge in. Below 0, they may reach so far into it.
    pulse_s: float  # the longest, where the battery must recharge within a burn
    pulse_duty: float  # the share of such a burn's time for which it fires, or 1


def revolution_budget(mission: Mission, array_w: float, period_s: float, shadow_s: float, burns: int) -> Budget:
    """`burns` is the number that are wanted: one at noon, or two towards dawn and dusk."""
    limits, power = mission.limits, mission.power
    allowed_s = period_s
    if limits.avoids_eclipse and shadow_s > 0.0:
        forbidden_s = shadow_s + 2.0 * limits.eclipse_margin_s
        allowed_s -= max(forbidden_s - quickest_start_s(limits), limits.min_off_s) + limits.start_delay_s
    unbroken_s, duty_s = _between_rests_s(limits, allowed_s, period_s), _by_duty_s(limits, period_s)
    if not has_battery(power):
        return Budget(allowed_s, unbroken_s, duty_s, math.inf, 0.0, -math.inf, math.inf, 1.0)

    energy_s = sustainable_s(power, array_w, period_s, shadow_s)
    thrust_s = min(unbroken_s, duty_s, energy_s)
    drain_w, depth_j = sunlit_drain_w(power, array_w), depth_for_thrust_j(power, shadow_s)
    spare_j = depth_j - drain_w * thrust_s
    # A second of thrust next to the shadow, or in it, deepens the discharge by what the array would have given.
    charging_w = max(power.thruster_w - drain_w, 1e-9)
    dark_s = 0.0 if limits.avoids_eclipse else min(thrust_s, shadow_s)
    if spare_j >= charging_w * dark_s:
        store_s = (spare_j - charging_w * dark_s) / power.thruster_w
        return Budget(allowed_s, unbroken_s, duty_s, energy_s, store_s, -math.inf, math.inf, 1.0)

    clearance_s = -0.5 * spare_j / charging_w if shadow_s > 0.0 else -math.inf
    range_j = usable_j(power, 1.0, MARGIN)
    is_too_deep = drain_w * thrust_s > burns * DEEPEST_BURN * range_j
    if not (is_too_deep or (burns > 1 and clearance_s > WIDEST_CLEARANCE * period_s)):
        return Budget(allowed_s, unbroken_s, duty_s, energy_s, 0.0, clearance_s, math.inf, 1.0)
    pulse_s = max(min(thrust_s / (burns * FEWEST_PULSES), DEEPEST_PULSE * range_j / drain_w), limits.min_on_s)
    spare_j = depth_j - drain_w * pulse_s  # What is spare lets the pulses come closer than the array alone would.
    pulse_duty = charging_w / (power.thruster_w - max(spare_j, 0.0) / thrust_s)
    clearance_s = -0.5 * min(spare_j, 0.0) / charging_w if shadow_s > 0.0 else -math.inf
    return Budget(allowed_s, unbroken_s, duty_s, energy_s, 0.0, clearance_s, pulse_s, pulse_duty)


def most_thrust_s(budget: Budget) -> float:
    return min(budget.unbroken_s, budget.duty_s, budget.energy_s)


def until_discharged_s(mission: Mission, shadow_s: float) -> float:
    """The burn that a full battery pays for, wherever it falls in a revolution with that shadow."""
    power = mission.power
    if not has_battery(power):
        return math.inf
    depth_j, drain_w = max(depth_for_thrust_j(power, shadow_s), 0.0), sunlit_drain_w(power, power.array_w)
    dark_s = 0.0 if mission.limits.avoids_eclipse else shadow_s
    if depth_j < power.thruster_w * dark_s:
        return depth_j / power.thruster_w
    return dark_s + (depth_j - power.thruster_w * dark_s) / drain_w if drain_w > 0.0 else math.inf


def _between_rests_s(limits: Limits, allowed_s: float, period_s: float) -> float:
    if limits.max_on_s == 0.0:
        return allowed_s
    rest_s = max(limits.min_off_s, SHORTEST_REST_S) + limits.start_delay_s
    cycle_s = limits.max_on_s + rest_s
    if allowed_s == period_s and limits.max_on_s >= period_s - rest_s:
        return period_s * limits.max_on_s / cycle_s
    span_s = min(allowed_s, max(period_s - rest_s, limits.max_on_s))  # The last burn is followed by a rest too.
    whole_burns = floor_divide(span_s + rest_s, cycle_s)
    return whole_burns * limits.max_on_s + max(span_s - whole_burns * cycle_s, 0.0)


def _by_duty_s(limits: Limits, period_s: float) -> float:
    """A window of n revolutions and a part holds n budgets, and as much of one more as fits in that part."""
    if limits.duty_window_s == 0.0:
        return math.inf
    revolutions = floor_divide(limits.duty_window_s, period_s)
    if revolutions == 0.0:
        return limits.duty_budget_s
    part_s = limits.duty_window_s - revolutions * period_s
    return max(limits.duty_budget_s / (revolutions + 1.0), (limits.duty_budget_s - part_s) / revolutions)
