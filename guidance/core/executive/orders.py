"""Every call but the cycle. Each returns a Reason, which is NONE if it was carried out."""

from guidance.core.codes import EventKind, Order, Reason
from guidance.core.events import log
from guidance.core.executive.modes import Trigger, abort, fire
from guidance.core.executive.resolve import resolve
from guidance.core.executive.solution import request_for, take_up
from guidance.core.maneuvers.kinds import retarget, solve
from guidance.core.memory import Memory, is_open_loop


def obey(memory: Memory, order: int, value: float) -> int:
    """An order acts from the next cycle."""
    if order == Order.RESOLVE:
        return resolve(memory)
    if order == Order.PLAN:
        return solve(memory, request_for(memory, False, True)).value
    if order == Order.RETARGET:
        return _retarget(memory, value)
    if order == Order.START:
        obeyed = fire(memory, Trigger.START)
    elif order == Order.PAUSE:
        obeyed = fire(memory, Trigger.PAUSE)
    elif order == Order.RESUME:
        obeyed = fire(memory, Trigger.RESUME)
    else:
        obeyed = order == Order.ABORT and abort(memory, Reason.ORDERED.value)
    return Reason.NONE.value if obeyed else _refuse(memory, Reason.WRONG_MODE)


def _retarget(memory: Memory, longitude_deg: float) -> int:
    request = request_for(memory, False, False)
    verdict = Reason.WRONG_MODE if is_open_loop(memory.mission) else retarget(memory, longitude_deg, request)
    if verdict != Reason.NONE:
        return _refuse(memory, verdict)
    if memory.solution.to_go_s > 0.0:
        take_up(memory, request)
    memory.solution.whole_s, memory.status.missed_cut_offs = memory.solution.to_go_s, 0
    log(memory, EventKind.RETARGETED, 0, longitude_deg)
    fire(memory, Trigger.RETARGET)
    return Reason.NONE.value


def _refuse(memory: Memory, reason: Reason) -> int:
    log(memory, EventKind.ORDER_REFUSED, reason.value, 0.0)
    return reason.value
