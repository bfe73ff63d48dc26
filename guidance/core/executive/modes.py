"""The executive's transitions: every change of mode is a row of this table."""

from enum import IntEnum

import numpy as np

from guidance.core.codes import EventKind, Mode, Submode
from guidance.core.executive.events import log
from guidance.core.memory import Memory, Status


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
    BEGIN_COAST = 12
    STALL = 13


_BURNING = (Submode.THRUSTING, Submode.TERMINAL)
_COASTING = (Submode.WAITING, Submode.PLANNED_COAST)
_FLYING = (*_COASTING, *_BURNING)

TRANSITIONS: tuple[tuple[tuple[Submode, ...], Trigger, Submode], ...] = (
    ((Submode.IDLE,), Trigger.START, Submode.WAITING),
    (_COASTING, Trigger.IGNITE, Submode.THRUSTING),
    ((Submode.THRUSTING,), Trigger.CLOSE_IN, Submode.TERMINAL),
    ((Submode.TERMINAL,), Trigger.DIVERT, Submode.THRUSTING),
    (_BURNING, Trigger.CUT_OFF, Submode.WAITING),
    ((Submode.WAITING, *_BURNING), Trigger.BEGIN_COAST, Submode.PLANNED_COAST),
    ((Submode.PLANNED_COAST,), Trigger.STALL, Submode.WAITING),
    (_COASTING, Trigger.ARRIVE, Submode.ARRIVED),
    (_FLYING, Trigger.LOSE_NAVIGATION, Submode.HOLDING),
    ((Submode.HOLDING,), Trigger.REGAIN_NAVIGATION, Submode.WAITING),
    ((*_FLYING, Submode.HOLDING), Trigger.PAUSE, Submode.PAUSED),
    ((Submode.PAUSED,), Trigger.RESUME, Submode.WAITING),
    ((Submode.IDLE, *_FLYING, Submode.HOLDING, Submode.PAUSED), Trigger.ABORT, Submode.ABORTED),
    ((Submode.ARRIVED,), Trigger.RETARGET, Submode.WAITING),
    ((Submode.ABORTED,), Trigger.RETARGET, Submode.IDLE),
)

_NO_TRANSITION = -1
_NEXT = np.full((len(Submode), len(Trigger)), _NO_TRANSITION, dtype=np.int64)
for _sources, _trigger, _destination in TRANSITIONS:
    _NEXT[list(_sources), _trigger] = _destination
_MODES = np.array([Mode.COASTING if submode in _COASTING else Mode[submode.name] for submode in Submode], np.int64)


def mode_of(status: Status) -> int:
    return int(_MODES[status.submode])


def fire(memory: Memory, trigger: Trigger) -> bool:
    """Take the transition, if the present submode has one. Returns whether it has."""
    status = memory.status
    former, destination = mode_of(status), _NEXT[status.submode, trigger.value]
    if destination == _NO_TRANSITION:
        return False
    status.submode = destination
    if mode_of(status) != former:
        log(memory, EventKind.MODE, mode_of(status), 0.0)
    return True


def is_burning(status: Status) -> bool:
    return mode_of(status) in (Mode.THRUSTING, Mode.TERMINAL)


def is_flying(status: Status) -> bool:
    return mode_of(status) == Mode.COASTING or is_burning(status)


def is_under_way(status: Status) -> bool:
    """Whether the manoeuvre has begun, and is neither over nor paused."""
    return is_flying(status) or mode_of(status) == Mode.HOLDING
