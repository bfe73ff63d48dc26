"""A regular cycle of burns and rests that keeps the limits on the longest burn and on the duty."""

from typing import NamedTuple

from guidance.core.actuator.duty import SHORTEST_REST_S, has_duty_limits, longest_on_s
from guidance.core.actuator.state import REMEMBERED_BURNS
from guidance.core.mission import Limits

MOST_CYCLES = 2000  # in a window
CYCLES_AN_ORBIT = 2.5  # With fewer, short burns may all fall on one side of it.
WHOLE_ORBIT = 0.75  # A burn for this share of a revolution reaches every side.
EVEN_ENOUGH = 0.93  # of the greatest share of thrust, which is worth giving up for an even spread
SHARE_STEPS = 10_000.0  # Of two cycles whose shares of thrust round to the same step, the longer is better.
SPARE_S = 0.1


class Cycle(NamedTuple):
    period_s: float
    on_s: float


def regular_cycle(limits: Limits, orbit_s: float) -> Cycle:
    """The cycle with the most thrust, or with nearly as much and spread round the orbit. All 0 with no such limits."""
    if not has_duty_limits(limits):
        return Cycle(0.0, 0.0)
    if limits.duty_window_s == 0.0:
        on_s = limits.max_on_s - SPARE_S
        return Cycle(on_s + _shortest_off_s(limits), on_s)

    best, most_cycles = _in_window(limits, 1), 1
    for count in range(2, MOST_CYCLES):
        cycle = _in_window(limits, count)
        if cycle.on_s < limits.min_on_s + SPARE_S:
            break
        most_cycles = count
        if _rounded_share(cycle) > _rounded_share(best):
            best = cycle
    for count in range(1, most_cycles + 1):
        cycle = _in_window(limits, count)
        is_even = cycle.period_s <= orbit_s / CYCLES_AN_ORBIT or cycle.on_s >= WHOLE_ORBIT * orbit_s
        if is_even and _share(cycle) >= EVEN_ENOUGH * _share(best):
            return cycle
    return best


def _in_window(limits: Limits, count: int) -> Cycle:
    """The best with so many cycles to a window, or fewer. No window then holds more than that many burns."""
    counted = count
    if count > REMEMBERED_BURNS // 2:  # Guidance overstates the duty once it has to merge the burns that it remembers.
        counted += (4 * count + REMEMBERED_BURNS - 1) // REMEMBERED_BURNS
    on_s = min(longest_on_s(limits.max_on_s, limits.duty_budget_s), limits.duty_budget_s / counted) - SPARE_S
    return Cycle(max(limits.duty_window_s / count, on_s + _shortest_off_s(limits)), on_s)


def _shortest_off_s(limits: Limits) -> float:
    return max(limits.min_off_s, SHORTEST_REST_S) + limits.start_delay_s + SPARE_S


def _share(cycle: Cycle) -> float:
    return cycle.on_s / cycle.period_s


def _rounded_share(cycle: Cycle) -> int:
    return int(SHARE_STEPS * _share(cycle) + 0.5)
