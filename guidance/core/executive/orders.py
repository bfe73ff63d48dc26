"""Every call but the cycle. Each returns a Reason, which is NONE if it was carried out."""

from guidance.core.codes import EventKind, Mode, Order, Reason
from guidance.core.elementary import TAU, wrap
from guidance.core.executive.cycle import is_on_station
from guidance.core.executive.estimator import present_miss
from guidance.core.executive.events import log
from guidance.core.executive.modes import Trigger, abort, fire
from guidance.core.executive.programme import is_open_loop
from guidance.core.executive.replan import replan
from guidance.core.executive.resolve import resolve
from guidance.core.memory import Memory
from guidance.core.workspace import Workspace


def obey(memory: Memory, work: Workspace, order: int, value: float) -> int:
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


def _retarget(memory: Memory, work: Workspace, longitude_deg: float) -> int:
    """Go to a longitude, the shorter way round from here, but only if a programme for it is approved."""
    mission, solution, status = memory.mission, memory.solution, memory.status
    if is_open_loop(mission):
        return _refuse(memory, Reason.WRONG_MODE)
    if not abs(longitude_deg) <= 360.0:
        return _refuse(memory, Reason.BAD_VALUE)
    here = present_miss(memory).mean_longitude + mission.target_longitude
    former_target = mission.target_longitude
    mission.target_longitude = here + wrap(longitude_deg * (TAU / 360.0) - here)
    if is_on_station(memory):
        solution.to_go_s, solution.is_current = 0.0, False
    else:
        verdict = replan(memory, work, False, False)
        if verdict != Reason.NONE:
            mission.target_longitude = former_target
            return _refuse(memory, verdict)
    solution.whole_s = solution.to_go_s
    status.missed_cut_offs = 0
    log(memory, EventKind.RETARGETED, 0, longitude_deg)
    if status.mode == Mode.ARRIVED or status.mode == Mode.ABORTED:
        fire(memory, Trigger.RETARGET)
    return Reason.NONE.value


def _refuse(memory: Memory, reason: Reason) -> int:
    log(memory, EventKind.ORDER_REFUSED, reason.value, 0.0)
    return reason.value
