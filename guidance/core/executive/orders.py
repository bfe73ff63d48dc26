"""Every call but the cycle. Each returns a Reason, which is NONE if it was carried out."""

from guidance.core.codes import EventKind, Mode, Order, Reason
from guidance.core.executive.burns import is_open_loop
from guidance.core.executive.events import log
from guidance.core.executive.modes import Trigger, abort, fire
from guidance.core.executive.problems import replan, retarget
from guidance.core.executive.resolve import resolve
from guidance.core.transfer.memory import AnyMemory, AnyWorkspace


def obey(memory: AnyMemory, work: AnyWorkspace, order: int, value: float) -> int:
    """An order acts from the next cycle."""
    if order == Order.RESOLVE:
        return resolve(memory, work)
    if order == Order.PLAN:
        return replan(memory, work, False, True).value
    if order == Order.RETARGET:
        return _retarget(memory, work, value)
    if order == Order.START:
        obeyed = fire(memory, Trigger.START)
    elif order == Order.PAUSE:
        obeyed = fire(memory, Trigger.PAUSE)
    elif order == Order.RESUME:
        obeyed = fire(memory, Trigger.RESUME)
    else:
        obeyed = order == Order.ABORT and abort(memory, Reason.ORDERED.value)
    return Reason.NONE.value if obeyed else _refuse(memory, Reason.WRONG_MODE)


def _retarget(memory: AnyMemory, work: AnyWorkspace, longitude_deg: float) -> int:
    status = memory.status
    verdict = Reason.WRONG_MODE if is_open_loop(memory.mission) else retarget(memory, work, longitude_deg)
    if verdict != Reason.NONE:
        return _refuse(memory, verdict)
    memory.solution.whole_s = memory.solution.to_go_s
    status.missed_cut_offs = 0
    log(memory, EventKind.RETARGETED, 0, longitude_deg)
    if status.mode == Mode.ARRIVED or status.mode == Mode.ABORTED:
        fire(memory, Trigger.RETARGET)
    return Reason.NONE.value


def _refuse(memory: AnyMemory, reason: Reason) -> int:
    log(memory, EventKind.ORDER_REFUSED, reason.value, 0.0)
    return reason.value
