"""Every call but the cycle. Each returns a Reason, which is NONE if it was carried out."""

from guidance.core.codes import EventKind, Order, Reason
from guidance.core.events import log
from guidance.core.executive.background import is_copy, outdate, solve_copy
from guidance.core.executive.guard import begin_count, least_mass_kg, nominal_flow_kg_s
from guidance.core.executive.liveness import give_up
from guidance.core.executive.modes import Trigger, fire
from guidance.core.executive.resolve import resolve
from guidance.core.executive.solution import request_for, take_up, time_to_go_s
from guidance.core.maneuvers.kinds import retarget
from guidance.core.math.vectors import read3
from guidance.core.memory import Memory, is_open_loop
from guidance.core.navigation.estimator import announce_impulse
from guidance.core.navigation.fixes import Fix
from guidance.core.navigation.reference import take_reference


def obey(memory: Memory, order: int, value: float) -> int:
    """An order acts from the next cycle."""
    if order == Order.RESOLVE:
        outdate(memory)
        return solve_copy(memory) if is_copy(memory) else resolve(memory)
    if order == Order.RETARGET:
        return _retarget(memory, value)
    if order in (Order.IMPULSE, Order.REFERENCE):
        verdict = _inform(memory, order, value)
        return verdict.value if verdict == Reason.NONE else _refuse(memory, verdict)
    if order == Order.START:
        obeyed = fire(memory, Trigger.START)
    elif order == Order.PAUSE:
        obeyed = fire(memory, Trigger.PAUSE)
    elif order == Order.RESUME:
        obeyed = fire(memory, Trigger.RESUME)
    else:
        obeyed = order == Order.ABORT and give_up(memory, Reason.ORDERED.value)
    return Reason.NONE.value if obeyed else _refuse(memory, Reason.WRONG_MODE)


def _inform(memory: Memory, order: int, value: float) -> Reason:
    """The value is the impulse's standard deviation, or the time of the reference's state."""
    exchange = memory.exchange_work
    if order == Order.IMPULSE:
        return announce_impulse(memory, read3(exchange.vector), value)
    return take_reference(
        memory, Fix(True, value, read3(exchange.vector), read3(exchange.vector[3:]), exchange.has_covariance)
    )


def _retarget(memory: Memory, longitude_deg: float) -> int:
    request = request_for(memory, False, False)
    verdict = Reason.WRONG_MODE if is_open_loop(memory.mission) else retarget(memory, longitude_deg, request)
    if verdict != Reason.NONE:
        return _refuse(memory, verdict)
    outdate(memory)
    if memory.solution.to_go_s > 0.0:
        take_up(memory, request.start_s)
    memory.solution.whole_s, memory.status.missed_cut_offs = memory.solution.to_go_s, 0
    begin_count(memory, least_mass_kg(memory), nominal_flow_kg_s(memory.mission) * time_to_go_s(memory))
    log(memory, EventKind.RETARGETED, 0, longitude_deg)
    fire(memory, Trigger.RETARGET)
    return Reason.NONE.value


def _refuse(memory: Memory, reason: Reason) -> int:
    log(memory, EventKind.ORDER_REFUSED, reason.value, 0.0)
    return reason.value
