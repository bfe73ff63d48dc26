"""The thrust that one revolution allows, if the same burns are made in each. Every kind of manoeuvre plans on this."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.energy import MARGIN, sustainable_s, usable_j
from guidance.core.math.elementary import floor_divide
from guidance.core.mission import Limits, Mission, has_battery, quickest_start_s


class Budget(NamedTuple):
    """In seconds of thrust. What does not limit is infinite."""

    allowed_s: float  # by the shadow
    unbroken_s: float  # the part of that which the rests after the longest burn leave
    duty_s: float
    energy_s: float  # that the array pays for
    store_s: float  # that a full battery holds beyond what each revolution takes out and puts back
    clearance_s: float  # between the burns and the shadow, to recharge in. Below 0, they may reach so far into it.


def revolution_budget(mission: Mission, array_w: float, period_s: float, shadow_s: float) -> Budget:
    limits, power = mission.limits, mission.power
    allowed_s = period_s
    if limits.avoids_eclipse and shadow_s > 0.0:
        allowed_s -= max(shadow_s - quickest_start_s(limits), limits.min_off_s) + limits.start_delay_s
    unbroken_s, duty_s = _between_rests_s(limits, allowed_s, period_s), _by_duty_s(limits, period_s)
    if not has_battery(power):
        return Budget(allowed_s, unbroken_s, duty_s, math.inf, 0.0, -math.inf)

    energy_s = sustainable_s(power, array_w, period_s, shadow_s)
    burn_s = min(unbroken_s, duty_s, energy_s)
    drain_w = max(power.bus_w + power.thruster_w - array_w, 0.0)  # while it fires in sunlight
    spare_j = usable_j(power, 1.0, MARGIN) - power.bus_w * shadow_s - drain_w * burn_s
    # A second of thrust next to the shadow, or in it, deepens the discharge by what the array would have given.
    deepening_w = power.thruster_w - drain_w
    dark_s = 0.0 if limits.avoids_eclipse else min(burn_s, shadow_s)
    if shadow_s == 0.0 or spare_j >= deepening_w * dark_s:
        store_s = max(spare_j - deepening_w * dark_s, 0.0) / power.thruster_w
        return Budget(allowed_s, unbroken_s, duty_s, energy_s, store_s, -math.inf)
    return Budget(allowed_s, unbroken_s, duty_s, energy_s, 0.0, -0.5 * spare_j / max(deepening_w, 1e-9))


def most_thrust_s(budget: Budget) -> float:
    return min(budget.unbroken_s, budget.duty_s, budget.energy_s)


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
