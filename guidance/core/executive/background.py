"""A re-solve on a copy of the memory, while the flight goes on. Its result is adopted only if it still fits."""

import math

from guidance.core.actuator.command import hold_for
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.codes import Reason, Stage, Submode
from guidance.core.executive.commit import Result, count_evaluations, store
from guidance.core.executive.following import follow_solution, outdate, watch_age
from guidance.core.executive.resolve import conclude, may_resolve, prepare, solve_again
from guidance.core.maneuvers.kinds import next_coast
from guidance.core.math.elementary import clamp
from guidance.core.memory import Background, Memory
from guidance.core.storage.copying import copy_stored, draft_candidate
from guidance.core.storage.files import fingerprint_of

# The time allowed for the next re-solve: this much of what the last took, or this much of what it was allowed.
SPARE, KEPT_LEAD = 1.5, 0.75
LONGEST_LEAD_S = 7200.0


def begin_copy(memory: Memory, copy: Memory) -> int:
    """Fill the copy, and return a Reason. An earlier copy can no longer be adopted."""
    background = memory.background
    if not may_resolve(memory):
        return Reason.WRONG_MODE.value
    prepare(memory)
    background.stage, background.burn_s = Stage.AWAITED.value, 0.0
    background.serial += 1
    background.began_s = memory.navigator.clock.time_s
    background.fingerprint = float(fingerprint_of(memory))
    copy_stored(memory, copy)
    copy.background.stage = Stage.COPIED.value
    return Reason.NONE.value


def is_copy(background: Background) -> bool:
    return background.stage in (Stage.COPIED, Stage.SOLVED)


def solve_copy(copy: Memory) -> int:
    """A burn goes on under the former solution, and the new one catches up. A coast is to last until it is ready.

    An approved candidate is stored in the copy, so that the copy's snapshot can carry it to the flight.
    """
    background, output, now_s = copy.background, copy.actuator.output, copy.navigator.clock.time_s
    if background.stage == Stage.SOLVED:
        return background.verdict
    if not output.thrust:
        hold_for(copy.actuator, output.duration_s + background.lead_s)
        if copy.status.submode == Submode.PLANNED_COAST:
            copy.progress.resume_s += background.lead_s
    result = solve_again(copy)
    background.stage, background.verdict = Stage.SOLVED.value, result.verdict
    background.latest_s = math.inf
    if result.verdict == Reason.NONE:
        store(copy, result)
        copy.progress.time_s = result.start_s
        background.latest_s = now_s + output.duration_s
        if output.thrust:
            burn_end_s = min(now_s + next_coast(copy).start_s, result.start_s + result.to_go_s)
            background.latest_s = max(background.latest_s, burn_end_s)
    return result.verdict


def _result_in(copy: Memory) -> Result:
    progress = copy.progress
    return Result(
        copy.background.verdict, progress.time_s, progress.to_go_s, progress.pauses_s, copy.actuator.cycled_from_s
    )


def watch_background(background: Background, burn_s: float, has_switched: bool) -> None:
    """Count a cycle's thrust for the copy to catch up with. A copy knows nothing of a switch of the thruster."""
    if background.stage == Stage.AWAITED:
        background.burn_s += burn_s
    if has_switched:
        outdate(background)


def adopt_copy(memory: Memory, copy: Memory) -> int:
    """Conclude the copy's re-solve, and return a Reason. If no cycle has passed, it is the same as one in place."""
    background, now_s = memory.background, memory.navigator.clock.time_s
    if not (_is_latest_copy(memory, copy) and copy.background.stage == Stage.SOLVED):
        return Reason.WRONG_MODE.value
    elapsed_s = now_s - background.began_s
    is_in_time = elapsed_s >= 0.0 and now_s + memory.actuator.output.duration_s <= copy.background.latest_s + NEAR_S
    fits = background.stage == Stage.AWAITED and is_in_time and may_resolve(memory)
    background.stage = Stage.NONE.value
    background.lead_s = clamp(SPARE * elapsed_s, KEPT_LEAD * background.lead_s, LONGEST_LEAD_S)
    count_evaluations(memory.status, copy.status.most_evaluations)
    if not fits:
        return Reason.OUTDATED.value
    result = _result_in(copy)
    draft_candidate(memory, copy)
    conclude(memory, result, copy.navigator)
    if result.verdict == Reason.NONE and elapsed_s > 0.0:
        follow_solution(memory, elapsed_s, background.burn_s)
        watch_age(memory)
    return result.verdict


def _is_latest_copy(memory: Memory, copy: Memory) -> bool:
    own, its = memory.background, copy.background
    is_alike = its.serial == own.serial and its.began_s == own.began_s and its.fingerprint == own.fingerprint
    return is_alike and copy.mission.kind == memory.mission.kind and own.stage in (Stage.AWAITED, Stage.OUTDATED)
