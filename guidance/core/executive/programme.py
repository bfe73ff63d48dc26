"""Follow the approved programme from cycle to cycle."""

from guidance.core.codes import EventKind
from guidance.core.elementary import clamp
from guidance.core.executive.burns import is_open_loop
from guidance.core.executive.events import log
from guidance.core.executive.fixes import stale_age_s
from guidance.core.executive.modes import is_flying
from guidance.core.executive.problems import advance_programme, resolve_period_s
from guidance.core.transfer.memory import AnyMemory, AnyWorkspace


def follow_programme(memory: AnyMemory, work: AnyWorkspace, elapsed_s: float, burn_s: float) -> None:
    """Time without thrust counts only where it was planned: a slow start delays the programme and does not skip it."""
    mission, solution, status = memory.mission, memory.solution, memory.status
    now_s = status.time_s
    if burn_s > 0.0 and solution.time_s > now_s:  # it lit sooner than expected
        solution.time_s = now_s - burn_s
    since_s = max(solution.time_s, now_s - elapsed_s)
    burn_s = clamp(now_s - since_s, 0.0, burn_s)
    coast_s = clamp(solution.resume_s - since_s, 0.0, max(now_s - since_s - burn_s, 0.0))
    if burn_s + coast_s > 0.0:
        advance_programme(memory, work, coast_s, burn_s)
    if memory.output.thrust or coast_s > 0.0:
        solution.time_s = max(solution.time_s, now_s)
    if is_open_loop(mission):
        return
    if now_s - solution.time_s > stale_age_s(mission):
        solution.is_current = False
    age_s = now_s - solution.approved_time_s
    is_old = age_s > 2.0 * max(resolve_period_s(memory), mission.step_s)
    if is_old and is_flying(memory) and solution.is_current and not status.solution_old:
        status.solution_old = True
        log(memory, EventKind.SOLUTION_OLD, 0, age_s)
