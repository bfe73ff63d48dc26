"""Set aside a fixed thruster that stays unavailable or gives no thrust, so that guidance re-solves on the rest."""

import math

from guidance.core.actuator.pointing import is_along_selected, select
from guidance.core.actuator.slew import half_turn_s
from guidance.core.actuator.thruster import OVERDUE_S, Delivery, presume_available
from guidance.core.codes import EventKind, Reason
from guidance.core.configuration import set_aside_only
from guidance.core.executive.events import log
from guidance.core.executive.following import leave_solution, outdate
from guidance.core.executive.modes import Trigger, fire, is_under_way
from guidance.core.maneuvers.kinds import has_enough_thrusters
from guidance.core.math.vectors import read3
from guidance.core.memory import Health, Memory
from guidance.core.mission import Thrusters, is_open_loop
from guidance.core.navigation.calibration import forget_thruster
from guidance.core.navigation.nominal import blame_thruster
from guidance.core.navigation.thrust import is_dead
from guidance.core.progress import is_followed
from guidance.core.thrusters import count_in_service, is_among, nearest_in_use

PATIENCE_S = 1800.0
MAX_FAILED_STARTS = 3
FIRST_RETRY_S, RETRY_GROWTH = 6.0 * 3600.0, 4.0
ONLY_IF_NEEDED_S = 1e9  # A retry so far off is made only if the other thrusters cannot do the job.
FAILURES_WITH_TOO_FEW = 2  # After so many failed re-solves in a row, the thrusters in service are too few.


def watch_thrusters(memory: Memory, delivery: Delivery, elapsed_s: float) -> None:
    mission, health, actuator = memory.mission, memory.health, memory.actuator
    if mission.thrusters.count < 2 or is_open_loop(mission):
        return
    selected = actuator.output.thruster
    if delivery.has_recovered:  # An outage of several thrusters at once has a common cause.
        health.waited_s[selected] = 0.0
        _put_back_all(memory, health.in_this_outage)
    if actuator.thruster.is_available:
        health.in_this_outage = 0
    _count_wait(memory, delivery, elapsed_s)
    can_be_spared = count_in_service(mission.thrusters) > 1 and not is_among(health.needed, selected)
    if can_be_spared and is_under_way(memory.status) and not is_among(mission.thrusters.set_aside, selected):
        _judge(memory, selected)
    _retry(memory, elapsed_s)


def _count_wait(memory: Memory, delivery: Delivery, elapsed_s: float) -> None:
    health, actuator = memory.health, memory.actuator
    selected = actuator.output.thruster
    if delivery.burn_s > 0.0 and actuator.thruster.is_assumed:  # That is no proof that it works.
        health.waited_s[selected] = 0.0
    elif delivery.burn_s > 0.0:
        _clear_faults(health, selected)
    elif not actuator.thruster.is_available:
        health.waited_s[selected] += elapsed_s
    elif actuator.output.thrust:
        health.waited_s[selected] += min(max(memory.guard.on_s - memory.mission.limits.start_delay_s, 0.0), elapsed_s)
    if delivery.has_failed and actuator.output.thrust:
        health.failures[selected] += 1.0


def _clear_faults(health: Health, thruster: int) -> None:
    health.waited_s[thruster] = health.failures[thruster] = health.retry_period_s[thruster] = 0.0
    health.needed = _without(health.needed, thruster)


def _without(members: int, thruster: int) -> int:
    return members - (1 << thruster) if is_among(members, thruster) else members


def _judge(memory: Memory, thruster: int) -> None:
    """A host may hold thrust back for a turn, so a thruster that is available is given longer."""
    mission, health = memory.mission, memory.health
    is_available, waited_s = memory.actuator.thruster.is_available, health.waited_s[thruster]
    if not is_available and (waited_s >= PATIENCE_S or health.failures[thruster] >= MAX_FAILED_STARTS):
        health.in_this_outage |= 1 << thruster
        _set_aside_for_a_while(memory, thruster, Reason.THRUSTER_UNAVAILABLE)
    elif waited_s > PATIENCE_S + half_turn_s(mission) + mission.limits.settle_s + OVERDUE_S:
        _set_aside_for_a_while(memory, thruster, Reason.NO_THRUST)
    elif is_dead(mission, memory.navigator, thruster):
        blame_thruster(mission, memory.navigator, thruster)
        _condemn(memory, thruster)


def _condemn(memory: Memory, thruster: int) -> None:
    """Navigation shows no thrust. If its own report says otherwise, that cannot be trusted and it is not tried again.

    With no reports, a passing outage looks the same. That is likely if another thruster is aside already.
    """
    health, is_reported = memory.health, not memory.actuator.thruster.is_assumed
    if is_reported:
        _set_aside(memory, thruster, Reason.NO_THRUST)
    elif memory.mission.thrusters.set_aside != 0:
        _set_aside_for_a_while(memory, thruster, Reason.NO_THRUST)
    else:
        _set_aside(memory, thruster, Reason.NO_THRUST)
        health.retry_period_s[thruster] = health.retry_in_s[thruster] = ONLY_IF_NEEDED_S


def _set_aside_for_a_while(memory: Memory, thruster: int, reason: Reason) -> None:
    """It gets no second grace: at its retry, its first failure sets it aside again."""
    health = memory.health
    _set_aside(memory, thruster, reason)
    health.waited_s[thruster] = PATIENCE_S
    health.retry_period_s[thruster] = max(RETRY_GROWTH * health.retry_period_s[thruster], FIRST_RETRY_S)
    health.retry_in_s[thruster] = health.retry_period_s[thruster]
    if not memory.actuator.output.thrust:  # The next report shows whether the others are out as well.
        _select(memory, nearest_in_use(memory.mission.thrusters, read3(memory.actuator.output.direction)))


def _select(memory: Memory, thruster: int) -> None:
    select(memory.actuator.output, thruster)
    presume_available(memory.actuator)


def _retry(memory: Memory, elapsed_s: float) -> None:
    """A retry waits for the end of an outage, unless guidance is waiting on one thruster for want of the others."""
    health, retry_in_s = memory.health, memory.health.retry_in_s
    for k in range(memory.mission.thrusters.count):
        if retry_in_s[k] > elapsed_s:
            retry_in_s[k] -= elapsed_s
        elif retry_in_s[k] > 0.0 and (memory.actuator.thruster.is_available or health.needed != 0):
            health.needed = 0
            _put_back(memory, k, Reason.NONE)
            if not memory.actuator.output.thrust:  # If it is still unavailable, that shows before a burn is lost.
                _select(memory, k)


def order_aside(memory: Memory, number: float) -> Reason:
    """The host's order. The thruster stays aside until the host puts it back."""
    thrusters = memory.mission.thrusters
    if not _is_thruster(memory, number):
        return Reason.BAD_VALUE
    thruster = int(number)
    if not is_among(thrusters.set_aside, thruster):
        if count_in_service(thrusters) == 1 or is_open_loop(memory.mission):
            return Reason.WRONG_MODE
        _set_aside(memory, thruster, Reason.ORDERED)
    memory.health.retry_in_s[thruster] = 0.0
    memory.health.in_this_outage = _without(memory.health.in_this_outage, thruster)
    return Reason.NONE


def order_back(memory: Memory, number: float) -> Reason:
    if not _is_thruster(memory, number):
        return Reason.BAD_VALUE
    thruster = int(number)
    _clear_faults(memory.health, thruster)
    if is_among(memory.mission.thrusters.set_aside, thruster):
        _put_back(memory, thruster, Reason.ORDERED)
    return Reason.NONE


def _is_thruster(memory: Memory, number: float) -> bool:
    return 0.0 <= number < float(memory.mission.thrusters.count) and float(int(number)) == number


def note_failed_resolve(memory: Memory) -> None:
    """If the thrusters in service cannot do the job, say so, and wait for one that may come back."""
    thrusters, health = memory.mission.thrusters, memory.health
    if thrusters.set_aside == 0 or is_followed(memory.progress):  # A solution that is followed is one for the rest.
        return
    failures, latest = memory.progress.failures_in_a_row, _latest_to_be_retried(thrusters, health)
    is_already_said = failures > FAILURES_WITH_TOO_FEW and latest < 0
    if failures < FAILURES_WITH_TOO_FEW or is_already_said:
        return
    log(memory, EventKind.TOO_FEW_THRUSTERS, 0, float(count_in_service(thrusters)))
    if latest < 0:  # None will come back by itself, so more of the old solution may only do harm.
        fire(memory, Trigger.CUT_OFF)
        return
    health.needed |= 1 << latest
    _put_back_all(memory, 1 << latest)


def _latest_to_be_retried(thrusters: Thrusters, health: Health) -> int:
    """The one that was set aside last, or -1. Guidance could do without those that went before it."""
    latest, least_s = -1, math.inf
    for k in range(thrusters.count):
        aside_s = health.retry_period_s[k] - health.retry_in_s[k]
        if health.retry_in_s[k] > 0.0 and aside_s < least_s:
            latest, least_s = k, aside_s
    return latest


def _put_back_all(memory: Memory, members: int) -> None:
    for k in range(memory.mission.thrusters.count):
        if is_among(members, k) and is_among(memory.mission.thrusters.set_aside, k):
            _put_back(memory, k, Reason.NONE)
            memory.health.waited_s[k] = memory.health.failures[k] = 0.0


def _set_aside(memory: Memory, thruster: int, reason: Reason) -> None:
    thrusters = memory.mission.thrusters
    set_aside_only(thrusters, thrusters.set_aside | (1 << thruster))
    log(memory, EventKind.THRUSTER_SET_ASIDE, reason.value, float(thruster))
    if not has_enough_thrusters(memory):
        log(memory, EventKind.TOO_FEW_THRUSTERS, 0, float(count_in_service(thrusters)))
    if memory.actuator.output.thruster == thruster:
        presume_available(memory.actuator)
    solve_for_other_thrusters(memory)


def _put_back(memory: Memory, thruster: int, reason: Reason) -> None:
    thrusters, health = memory.mission.thrusters, memory.health
    set_aside_only(thrusters, _without(thrusters.set_aside, thruster))
    health.retry_in_s[thruster] = 0.0
    health.in_this_outage = _without(health.in_this_outage, thruster)
    if is_dead(memory.mission, memory.navigator, thruster):
        forget_thruster(memory.navigator.calibration, thruster)
    log(memory, EventKind.THRUSTER_PUT_BACK, reason.value, float(thruster))
    solve_for_other_thrusters(memory)


def solve_for_other_thrusters(memory: Memory) -> None:
    """The thrusters or their limits have changed. Cut off one that may no longer fire, and ask for a re-solve."""
    if not is_along_selected(memory.mission.thrusters, memory.actuator.output):
        fire(memory, Trigger.CUT_OFF)
    leave_solution(memory)
    outdate(memory.background)
    memory.progress.failures_in_a_row = memory.status.refusals_in_a_row = 0
