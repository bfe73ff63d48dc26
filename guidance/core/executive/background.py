"""A re-solve on a copy of the memory, while the flight goes on. Its result is adopted only if it still fits."""

import math

from guidance.core.codes import Reason, Stage, Submode
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.executive.resolve import conclude, may_resolve, prepare
from guidance.core.executive.solution import follow_solution, request_for
from guidance.core.maneuvers.kinds import next_coast_s, solve
from guidance.core.math.algebra import copy_into
from guidance.core.math.elementary import clamp
from guidance.core.memory import STATES, Memory
from guidance.core.records import copy_record
from guidance.core.storage.files import copy_common, copy_own, fingerprint_of

# The time allowed for the next re-solve: this much of what the last took, or this much of what it was allowed.
SPARE, KEPT_LEAD, LONGEST_LEAD_S = 1.5, 0.75, 7200.0


def begin(memory: Memory, copy: Memory) -> int:
    """An earlier copy can no longer be adopted."""
    own = memory.background
    if not may_resolve(memory):
        return Reason.WRONG_MODE.value
    prepare(memory)
    own.stage, own.serial, own.burn_s = Stage.AWAITED.value, own.serial + 1, 0.0
    own.began_s, own.fingerprint = memory.status.time_s, float(fingerprint_of(memory))
    own.had_thrust, own.was_current = memory.output.thrust, memory.solution.is_current
    copy_into(own.surprise, memory.estimate.surprise)
    copy_common(memory, copy)
    copy_own(memory, copy)
    copy.background.stage = Stage.COPIED.value
    return Reason.NONE.value


def is_copy(memory: Memory) -> bool:
    return memory.background.stage in (Stage.COPIED, Stage.SOLVED)


def solve_copy(copy: Memory) -> int:
    """A burn goes on under the former solution, and the new one catches up. A coast is to last until it is ready."""
    result, output, solution, now_s = copy.background, copy.output, copy.solution, copy.status.time_s
    if result.stage == Stage.SOLVED:
        return result.verdict
    if not output.thrust:
        output.duration_s += result.lead_s
        solution.resume_s += result.lead_s * (copy.status.submode == Submode.PLANNED_COAST)
    request = request_for(copy, solution.is_current, False)
    result.stage, result.verdict = Stage.SOLVED.value, solve(copy, request).value
    solution.time_s, result.latest_s = request.start_s, now_s + output.duration_s
    if result.verdict != Reason.NONE:
        result.latest_s = math.inf
    elif output.thrust:
        result.latest_s = max(result.latest_s, min(now_s + next_coast_s(copy)[0], request.start_s + solution.to_go_s))
    return result.verdict


def watch_background(memory: Memory, burn_s: float) -> None:
    """Each cycle. A copy knows nothing of a later switch of the thruster, or of a departure from the solution."""
    own = memory.background
    if own.stage == Stage.AWAITED:
        own.burn_s += burn_s
        has_left = own.was_current and not memory.solution.is_current
        if has_left or memory.output.thrust != own.had_thrust or memory.status.time_s < own.began_s:
            outdate(memory)


def outdate(memory: Memory) -> None:
    if memory.background.stage == Stage.AWAITED:
        memory.background.stage = Stage.OUTDATED.value


def take_result(memory: Memory, copy: Memory) -> int:
    """If no cycle has passed, this does exactly what a re-solve in place would have."""
    own, result, status = memory.background, copy.background, memory.status
    is_latest = result.serial == own.serial and result.began_s == own.began_s and result.fingerprint == own.fingerprint
    is_ours = is_latest and copy.mission.kind == memory.mission.kind and own.stage in (Stage.AWAITED, Stage.OUTDATED)
    if not (is_ours and result.stage == Stage.SOLVED):
        return Reason.WRONG_MODE.value
    watch_background(memory, 0.0)
    is_in_time = status.time_s + memory.output.duration_s <= result.latest_s + NEAR_S
    fits = own.stage == Stage.AWAITED and is_in_time and may_resolve(memory)
    elapsed_s, own.stage = status.time_s - own.began_s, Stage.NONE.value
    own.lead_s = clamp(SPARE * elapsed_s, KEPT_LEAD * own.lead_s, LONGEST_LEAD_S)
    status.most_evaluations = max(status.most_evaluations, copy.status.most_evaluations)
    if not fits:
        return Reason.OUTDATED.value
    if result.verdict == Reason.NONE:
        _take_solution(memory, copy, elapsed_s)
    else:
        conclude(memory, result.verdict, 0.0)
    return result.verdict


def _take_solution(memory: Memory, copy: Memory, elapsed_s: float) -> None:
    own, surprise, resume_s = memory.background, memory.estimate.surprise, memory.solution.resume_s
    copy_own(copy, memory)
    copy_record(memory.mission.limits, copy.mission.limits)
    copy_record(memory.solution, copy.solution)
    memory.solution.resume_s = resume_s
    for k in range(STATES):  # what navigation has shown since the copy was made is still to be corrected
        own.surprise[k] = surprise[k] - own.surprise[k]
    conclude(memory, Reason.NONE.value, copy.solution.time_s)
    copy_into(surprise, own.surprise)
    if elapsed_s > 0.0:
        follow_solution(memory, elapsed_s, own.burn_s)
