"""The host's orders. Each acts from the next cycle, and returns a Reason, which is NONE if it was carried out."""

from guidance.core.actuator.battery import take_measurement
from guidance.core.codes import EventKind, Order, Reason
from guidance.core.configuration import Configuration
from guidance.core.executive.background import is_copy, solve_copy
from guidance.core.executive.commit import commit, solve_and_approve, store
from guidance.core.executive.events import log
from guidance.core.executive.following import leave_solution, outdate
from guidance.core.executive.guard import begin_count, least_mass_kg, nominal_flow_kg_s
from guidance.core.executive.health import order_aside, order_back
from guidance.core.executive.liveness import give_up
from guidance.core.executive.modes import Trigger, fire
from guidance.core.executive.reconfiguring import change_configuration
from guidance.core.executive.resolve import resolve_in_place
from guidance.core.inputs import Fix
from guidance.core.interface import Purpose
from guidance.core.maneuvers.kinds import retarget
from guidance.core.math.vectors import Triple
from guidance.core.memory import Memory
from guidance.core.mission import is_open_loop
from guidance.core.navigation.prediction import queue_impulse
from guidance.core.navigation.reference import take_reference
from guidance.core.progress import time_to_go_s
from guidance.core.storage.copying import draft_candidate


def obey(memory: Memory, order: int, value: float) -> int:
    """Carry out an Order that is no more than a number."""
    if order == Order.RESOLVE:
        return solve_copy(memory) if is_copy(memory.background) else resolve_in_place(memory)
    if order == Order.RETARGET:
        return _retarget(memory, value)
    if order == Order.SET_ASIDE:
        return _answer(memory, order_aside(memory, value).value)
    if order == Order.PUT_BACK:
        return _answer(memory, order_back(memory, value).value)
    if order == Order.START:
        obeyed = fire(memory, Trigger.START)
    elif order == Order.PAUSE:
        obeyed = fire(memory, Trigger.PAUSE)
    elif order == Order.RESUME:
        obeyed = fire(memory, Trigger.RESUME)
    else:
        obeyed = give_up(memory, Reason.ORDERED.value)
    return _answer(memory, Reason.NONE.value if obeyed else Reason.WRONG_MODE.value)


def expect_impulse(memory: Memory, delta_v_m_s: Triple, sigma_m_s: float) -> int:
    refusal = queue_impulse(memory.mission, memory.navigator, delta_v_m_s, sigma_m_s)
    return _answer(memory, refusal.value)


def follow_charge(memory: Memory, charge: float) -> int:
    """A failed gauge is refused in every cycle, and only the first time raises an event."""
    was_refused = memory.actuator.battery.is_refused
    refusal = take_measurement(memory.actuator.battery, charge).value
    return refusal if was_refused else _answer(memory, refusal)


def follow_reference(memory: Memory, fix: Fix) -> int:
    update = take_reference(memory.mission, memory.navigator, memory.filter_work, fix)
    if update.has_jumped:
        leave_solution(memory)
    return _answer(memory, update.rejection.value)


def follow_configuration(memory: Memory, given: Configuration) -> int:
    return _answer(memory, change_configuration(memory, given).value)


def _retarget(memory: Memory, longitude_deg: float) -> int:
    """The new target holds only if a solution for it is approved."""
    mission, progress = memory.mission, memory.progress
    draft_candidate(memory, memory)
    refusal = Reason.WRONG_MODE if is_open_loop(mission) else retarget(memory, longitude_deg)
    if refusal != Reason.NONE:
        return _answer(memory, refusal.value)
    result = solve_and_approve(memory, Purpose.NEW_TARGET)
    if result.verdict != Reason.NONE:
        return _answer(memory, result.verdict)
    outdate(memory.background)
    if result.to_go_s > 0.0:
        commit(memory, result, memory.navigator)
    else:  # The satellite is there already.
        store(memory, result)
        leave_solution(memory)
    progress.whole_s, memory.status.missed_cut_offs = progress.to_go_s, 0
    begin_count(memory.guard, least_mass_kg(mission, memory.guard), nominal_flow_kg_s(mission) * time_to_go_s(progress))
    log(memory, EventKind.RETARGETED, 0, longitude_deg)
    fire(memory, Trigger.RETARGET)
    return Reason.NONE.value


def _answer(memory: Memory, reason: int) -> int:
    if reason != Reason.NONE:
        log(memory, EventKind.ORDER_REFUSED, reason, 0.0)
    return reason
