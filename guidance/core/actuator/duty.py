"""The longest burn and the duty cycle, judged on the burns that have really been made."""

import math

from guidance.core.actuator.no_thrust import NEAR_S, is_cycled
from guidance.core.actuator.state import REMEMBERED_BURNS, History
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import read3, write3
from guidance.core.mission import Limits, Mission, has_battery

BEGAN, ENDED, THRUST_TIME = range(3)
SHORTEST_REST_S = 10.0  # for a burn to count as another
WEAK_THRUSTER = 1.05  # times as long as planned


def note_burn(history: History, start_s: float, end_s: float) -> None:
    """Add a burn, or extend the latest. In a full history the two nearest merge, which can only overstate the duty."""
    burns, last = history.burns_s, history.count - 1
    if goes_on(history, start_s):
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


def goes_on(history: History, time_s: float) -> bool:
    """Whether thrust from that time on is part of the latest burn."""
    return history.count > 0 and bool(time_s < history.burns_s[history.count - 1, ENDED] + NEAR_S)


def forget_before(history: History, time_s: float) -> None:
    for _ in range(history.count - 1):
        if history.burns_s[0, ENDED] < time_s:
            _forget(history, 0)


def _forget(history: History, burn: int) -> None:
    history.count -= 1
    for k in range(burn, history.count):
        write3(history.burns_s[k], read3(history.burns_s[k + 1]))


def fired_since_s(history: History, time_s: float) -> float:
    fired_s = 0.0
    for k in range(history.count):
        fired_s += clamp(history.burns_s[k, ENDED] - time_s, 0.0, history.burns_s[k, THRUST_TIME])
    return fired_s


def longest_burn_s(limits: Limits, history: History, from_s: float) -> float:
    """How long the thruster may fire from then on. If the latest burn lasts until then, it goes on."""
    return min(until_longest_s(limits, history, from_s), until_duty_spent_s(limits, history, from_s))


def until_longest_s(limits: Limits, history: History, from_s: float) -> float:
    if limits.max_on_s == 0.0:
        return math.inf
    return limits.max_on_s - (history.burns_s[history.count - 1, THRUST_TIME] if goes_on(history, from_s) else 0.0)


def until_duty_spent_s(limits: Limits, history: History, from_s: float) -> float:
    if limits.duty_window_s == 0.0:
        return math.inf
    burns = history.burns_s
    edge_s = from_s - limits.duty_window_s  # the far edge of the sliding window
    spare_s = limits.duty_budget_s - fired_since_s(history, edge_s)
    # While that edge passes over an old rest, thrust spends the budget. Over an old burn, it costs nothing.
    passed_s = 0.0
    for k in range(history.count):
        thrust_s = clamp(burns[k, ENDED] - edge_s, 0.0, burns[k, THRUST_TIME])
        rest_s = max(burns[k, ENDED] - thrust_s - edge_s, 0.0)
        if rest_s > spare_s + NEAR_S:
            break
        spare_s -= rest_s
        passed_s = passed_s + rest_s + thrust_s
        edge_s = max(edge_s, burns[k, ENDED])
    return passed_s + spare_s


def longest_on_s(max_on_s: float, duty_budget_s: float) -> float:
    """The longest burn of a thruster that is fully rested. A limit of 0 does not apply."""
    return min(max_on_s if max_on_s > 0.0 else math.inf, duty_budget_s if duty_budget_s > 0.0 else math.inf)


def needs_rests(burn_s: float, longest_s: float) -> bool:
    """Whether so long a burn would outlast the longest allowed, with a thruster that is a little weak."""
    return WEAK_THRUSTER * burn_s > longest_s


def has_duty_limits(limits: Limits) -> bool:
    return limits.max_on_s > 0.0 or limits.duty_window_s > 0.0


def may_need_rests(mission: Mission) -> bool:
    return has_duty_limits(mission.limits) or has_battery(mission.power)


def first_cycle_s(limits: Limits, history: History, is_lit: bool, start_s: float) -> float:
    """When the regular cycle can begin, for a solution that starts then. The burns so far may need a rest first."""
    if is_lit or history.count > 0:
        ended_s = start_s if is_lit else history.burns_s[history.count - 1, ENDED]
        rest_s = max(limits.cycle_s - limits.cycle_on_s, limits.duty_window_s - limits.duty_budget_s)
        start_s = max(start_s, ended_s + rest_s)
    return start_s - limits.start_delay_s


def regular_share(limits: Limits) -> float:
    """The share of the time for which the regular cycle fires."""
    return limits.cycle_on_s / limits.cycle_s if limits.cycle_s > 0.0 else 1.0


def on_share(limits: Limits, cycled_from_s: float) -> float:
    """The same if thrust is confined to that cycle, and otherwise 1."""
    return regular_share(limits) if is_cycled(cycled_from_s) else 1.0
