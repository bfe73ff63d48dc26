"""Take up an approved solution, and follow it from cycle to cycle."""

from guidance.core.codes import EventKind, Mode
from guidance.core.constraints.burns import next_start_s
from guidance.core.events import log
from guidance.core.executive.modes import is_flying, mode_of
from guidance.core.maneuvers.interface import CRUISE_SHARE, TERMINAL_SHARE, Request
from guidance.core.maneuvers.kinds import advance, pacing
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import clamp
from guidance.core.memory import Memory, is_open_loop
from guidance.core.navigation.fixes import is_fresh, stale_age_s


def time_to_go_s(memory: Memory) -> float:
    return memory.solution.to_go_s + memory.solution.pauses_s if memory.solution.to_go_s > 0.0 else 0.0


def request_for(memory: Memory, is_warm: bool, is_exact: bool) -> Request:
    start_s, burn_s = next_start_s(memory, is_warm)
    return Request(
        start_s, burn_s, is_warm, TERMINAL_SHARE if mode_of(memory) == Mode.TERMINAL else CRUISE_SHARE, is_exact
    )


def take_up(memory: Memory, start_s: float) -> None:
    """The solution that the manoeuvre has just stored."""
    solution, status = memory.solution, memory.status
    solution.time_s, solution.approved_time_s = start_s, status.time_s
    solution.whole_s, solution.is_current = max(solution.whole_s, solution.to_go_s), True
    if pacing(memory).is_receding:
        status.missed_cut_offs = 0
    if status.has_waited:
        status.missed_cut_offs += 1
    memory.output.ends_burn = status.solution_old = status.has_waited = solution.is_complete = False
    status.failures_in_a_row = status.refusals_in_a_row = 0
    fill(memory.estimate.surprise, 0.0)
    status.resolves += 1
    log(memory, EventKind.RESOLVED, 0, solution.time_s + time_to_go_s(memory))


def follow_solution(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Time without thrust counts only where it was planned: a slow start delays the solution and does not skip it."""
    mission, solution, status = memory.mission, memory.solution, memory.status
    now_s = status.time_s
    if burn_s > 0.0 and solution.time_s > now_s:  # it lit sooner than expected
        solution.time_s = now_s - burn_s
    since_s = max(solution.time_s, now_s - elapsed_s)
    burn_s = clamp(now_s - since_s, 0.0, burn_s)
    coast_s = clamp(solution.resume_s - since_s, 0.0, max(now_s - since_s - burn_s, 0.0))
    advance(memory, elapsed_s, coast_s, burn_s)
    if memory.output.thrust or coast_s > 0.0:
        solution.time_s = max(solution.time_s, now_s)
    else:
        solution.time_s += burn_s
    if is_open_loop(mission):
        return
    if now_s - solution.time_s > stale_age_s(mission):
        solution.is_current = False
    pace = pacing(memory)
    if pace.is_held and is_fresh(memory):  # navigation bears it out
        solution.approved_time_s = now_s
    age_s = now_s - solution.approved_time_s
    is_old = age_s > 2.0 * max(pace.period_s, mission.step_s)
    if is_old and is_flying(memory) and solution.is_current and not status.solution_old:
        status.solution_old = True
        log(memory, EventKind.SOLUTION_OLD, 0, age_s)
