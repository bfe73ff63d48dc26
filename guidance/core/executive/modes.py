"""The executive's transitions: every change of mode is a row of this table."""

from enum import IntEnum

import numpy as np

from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.executive.events import log
from guidance.core.transfer.memory import AnyMemory


class Trigger(IntEnum):
    START = 0
    PAUSE = 1
    RESUME = 2
    ABORT = 3
    RETARGET = 4
    IGNITE = 5
    CLOSE_IN = 6
    DIVERT = 7
    CUT_OFF = 8
    LOSE_NAVIGATION = 9
    REGAIN_NAVIGATION = 10
    ARRIVE = 11


_BURNING = (Mode.THRUSTING, Mode.TERMINAL)
_FLYING = (Mode.COASTING, *_BURNING)

TRANSITIONS: tuple[tuple[tuple[Mode, ...], Trigger, Mode], ...] = (
    ((Mode.IDLE,), Trigger.START, Mode.COASTING),
    ((Mode.COASTING,), Trigger.IGNITE, Mode.THRUSTING),
    ((Mode.THRUSTING,), Trigger.CLOSE_IN, Mode.TERMINAL),
    ((Mode.TERMINAL,), Trigger.DIVERT, Mode.THRUSTING),
    (_BURNING, Trigger.CUT_OFF, Mode.COASTING),
    ((Mode.COASTING,), Trigger.ARRIVE, Mode.ARRIVED),
    (_FLYING, Trigger.LOSE_NAVIGATION, Mode.HOLDING),
    ((Mode.HOLDING,), Trigger.REGAIN_NAVIGATION, Mode.COASTING),
    ((*_FLYING, Mode.HOLDING), Trigger.PAUSE, Mode.PAUSED),
    ((Mode.PAUSED,), Trigger.RESUME, Mode.COASTING),
    ((Mode.IDLE, *_FLYING, Mode.HOLDING, Mode.PAUSED), Trigger.ABORT, Mode.ABORTED),
    ((Mode.ARRIVED,), Trigger.RETARGET, Mode.COASTING),
    ((Mode.ABORTED,), Trigger.RETARGET, Mode.IDLE),
)

_NO_TRANSITION = -1
_NEXT_MODE = np.full((len(Mode), len(Trigger)), _NO_TRANSITION, dtype=np.int64)
for _sources, _trigger, _destination in TRANSITIONS:
    _NEXT_MODE[list(_sources), _trigger] = _destination


def fire(memory: AnyMemory, trigger: Trigger) -> bool:
    """Take the transition, if the present mode has one."""
    destination = _NEXT_MODE[memory.status.mode, trigger.value]
    if destination == _NO_TRANSITION:
        return False
    memory.status.mode = destination
    log(memory, EventKind.MODE, destination, 0.0)
    return True


def abort(memory: AnyMemory, reason: int) -> bool:
    if not fire(memory, Trigger.ABORT):
        return False
    memory.status.abort_reason = reason
    log(memory, EventKind.ABORTED, reason, 0.0)
    return True


def is_burning(memory: AnyMemory) -> bool:
    return memory.status.mode == Mode.THRUSTING or memory.status.mode == Mode.TERMINAL


def is_flying(memory: AnyMemory) -> bool:
    return memory.status.mode == Mode.COASTING or is_burning(memory)


def hindrance(memory: AnyMemory) -> int:
    """Why guidance gave up, or what it lacks now."""
    if memory.status.mode == Mode.ABORTED:
        return memory.status.abort_reason
    if not memory.thruster.available:
        return Reason.THRUSTER_UNAVAILABLE.value
    return memory.screen.rejection
