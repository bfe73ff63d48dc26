"""What Python asks of the flight code, beside the library's calls."""

from collections.abc import Callable
from typing import Any

from guidance.core.codes import EventKind, Reason
from guidance.core.events import log
from guidance.core.executive.background import outdate
from guidance.core.executive.solution import request_for
from guidance.core.library import CALLS, hand_over_idle, load_idle
from guidance.core.maneuvers.kinds import solve
from guidance.core.memory import Memory
from guidance.core.storage.checks import file_status, first_impossible
from guidance.core.storage.integrity import is_intact, protect


def solve_for_plan(memory: Memory) -> Reason:
    """A cold solve, of a memory that the planner has filled in."""
    request = request_for(memory, False, True)
    return solve(memory, request)


def begin_recording(guidance: Memory) -> None:
    """Make the state what a replay starts from: one that was restored, and has no copy of a re-solve."""
    if is_intact(guidance):
        outdate(guidance)
        guidance.uptime.cycles = 0
        protect(guidance)


def note_recording_stopped(guidance: Memory) -> None:
    if is_intact(guidance):
        log(guidance, EventKind.RECORDING_STOPPED, 0, 0.0)
        protect(guidance)


ENTRIES: tuple[Callable[..., Any], ...] = (
    *CALLS,
    load_idle,
    hand_over_idle,
    file_status,
    first_impossible,
    solve_for_plan,
    begin_recording,
    note_recording_stopped,
)
