"""What Python asks of the flight code, beside the library's calls."""

from collections.abc import Callable
from typing import Any

from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.executive.commit import solve_and_approve, store
from guidance.core.executive.events import log
from guidance.core.executive.following import outdate
from guidance.core.interface import Purpose
from guidance.core.library import CALLS, Command, Navigation, Selection, ThrusterReport, hand_over_idle, load_idle, step
from guidance.core.memory import Memory
from guidance.core.storage.checks import file_status, first_impossible
from guidance.core.storage.copying import draft_candidate
from guidance.core.storage.integrity import is_intact, protect


def solve_for_plan(memory: Memory) -> int:
    """Solve from no guess, in a memory that the planner has filled in. Returns a Reason."""
    draft_candidate(memory, memory)
    result = solve_and_approve(memory, Purpose.PLAN)
    if result.verdict == Reason.NONE:
        store(memory, result)
    return result.verdict


def step_and_select(
    guidance: Memory,
    time_s: float,
    navigation: Navigation | None,
    thruster: ThrusterReport | None,
    command: Command,
    selection: Selection,
) -> None:
    """The library's `step` and `read_selection`, which here need to check the memory only once."""
    step(guidance, time_s, navigation, thruster, command)
    output = guidance.actuator.output
    is_corrupt = command.mode == Mode.ABORTED and not is_intact(guidance)
    selection.thruster, selection.cuts_off = 0 if is_corrupt else output.thruster, command.thrust and output.cuts_off


def begin_recording(guidance: Memory) -> None:
    """Make the state what a replay starts from: one that was restored, and has no copy of a re-solve."""
    if is_intact(guidance):
        outdate(guidance.background)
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
    step_and_select,
    begin_recording,
    note_recording_stopped,
)
