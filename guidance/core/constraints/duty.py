"""The longest burn and the duty cycle, judged on the burns that have really been made."""

import math

from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import read3, write3
from guidance.core.memory import REMEMBERED_BURNS, History, Limits, Memory

BEGAN, ENDED, THRUST_TIME = range(3)
SHORTEST_REST_S = 10.0  # for a burn to count as another


def note_burn(history: History, start_s: float, end_s: float) -> None:
    """Or more of the latest one. In a full history the two nearest become one, which can only overstate the duty."""
    burns, last = history.burns_s, history.count - 1
    if last >= 0 and start_s < burns[last, ENDED] + NEAR_S:
        burns[last, THRUST_TIME] += max(end_s - burns[last, ENDED], 0.0)
        burns[last, ENDED] = max(end_s, burns[last, ENDED])
        return
    if history.count == REMEMBERED_BURNS:
        nearest = 0
        for k in range(1, last - 1):
            if burns[k + 1, ENDED] - burns[k, BEGAN] < burns[nearest + 1, ENDED] - burns[nearest, BEGAN]:
                nearest = k
        burns[nearest, ENDED] = burns[nearest + 1, ENDED]
        burns[nearest, THRUST_TIME] += burns[nearest + 1, THRUST_TIME]
        _forget(history, nearest + 1)
    write3(burns[history.count], (start_s, end_s, end_s - start_s))
    history.count += 1


def forget_before(history: History, time_s: float) -> None:
    for _ in range(history.count - 1):
        if history.burns_s[0, ENDED] < time_s:
            _forget(history, 0)


def _forget(history: History, burn: int) -> None:
    history.count -= 1
    for k in range(burn, history.count):
        write3(history.burns_s[k], read3(history.burns_s[k + 1]))


def shift_history(history: History, by_s: float) -> None:
    for k in range(history.count):
        history.burns_s[k, BEGAN] += by_s
        history.burns_s[k, ENDED] += by_s


def copy_history(source: History, copy: History) -> None:
    copy.count = source.count
    for k in range(source.count):
        write3(copy.burns_s[k], read3(source.burns_s[k]))


def longest_burn_s(limits: Limits, history: History, from_s: float) -> float:
    """How long the thruster may fire from then on. If the latest burn lasts until then, it goes on."""
    burns, last, longest_s = history.burns_s, history.count - 1, math.inf
    if limits.max_on_s > 0.0:
        goes_on = last >= 0 and from_s < burns[last, ENDED] + NEAR_S
        longest_s = limits.max_on_s - (burns[last, THRUST_TIME] if goes_on else 0.0)
    if limits.duty_window_s == 0.0:
        return longest_s
    # While the window's far edge passes over an old burn, thrust costs nothing of the budget.
    edge_s, spare_s, free_s = from_s - limits.duty_window_s, limits.duty_budget_s, 0.0
    for k in range(history.count):
        spare_s -= clamp(burns[k, ENDED] - edge_s, 0.0, burns[k, THRUST_TIME])
    for k in range(history.count):
        thrust_s = clamp(burns[k, ENDED] - edge_s, 0.0, burns[k, THRUST_TIME])
        rest_s = max(burns[k, ENDED] - thrust_s - edge_s, 0.0)
        if rest_s > spare_s + NEAR_S:
            break
        spare_s, free_s, edge_s = spare_s - rest_s, free_s + rest_s + thrust_s, max(edge_s, burns[k, ENDED])
    return min(longest_s, free_s + spare_s)


def has_duty_limits(limits: Limits) -> bool:
    return limits.max_on_s > 0.0 or limits.duty_window_s > 0.0


def begin_cycle(memory: Memory, lit_s: float) -> None:
    """Confine thrust to the regular cycle, from the first moment after `lit_s` that the burns so far allow."""
    limits, history = memory.mission.limits, memory.thruster.history
    if history.count > 0 or memory.output.thrust:
        ended_s = lit_s if memory.output.thrust else history.burns_s[history.count - 1, ENDED]
        lit_s = max(
            lit_s, ended_s + max(limits.cycle_s - limits.cycle_on_s, limits.duty_window_s - limits.duty_budget_s)
        )
    limits.is_cycled, limits.cycled_from_s = True, lit_s - limits.start_delay_s


def on_share(limits: Limits) -> float:
    """Of the time, for which the regular cycle lets the thruster fire."""
    return limits.cycle_on_s / limits.cycle_s if limits.is_cycled else 1.0
