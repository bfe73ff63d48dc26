"""Follow the approved solution from cycle to cycle, until the flight ends it or leaves it."""

from guidance.core.codes import ArrivalCheck, EventKind, Stage, Validity
from guidance.core.executive.events import log
from guidance.core.executive.modes import is_flying
from guidance.core.interface import Elapsed
from guidance.core.maneuvers.kinds import advance, pacing
from guidance.core.math.elementary import clamp
from guidance.core.memory import Background, Memory
from guidance.core.mission import LONG_AGO_S, is_open_loop
from guidance.core.navigation.fixes import is_fresh, stale_age_s
from guidance.core.progress import Progress, is_followed


def follow_solution(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Time without thrust counts only where it was planned: a slow start delays the solution and does not skip it."""
    progress, now_s = memory.progress, memory.navigator.clock.time_s
    if burn_s > 0.0 and progress.time_s > now_s:  # The thruster lit sooner than expected.
        progress.time_s = now_s - burn_s
    since_s = max(progress.time_s, now_s - elapsed_s)
    burn_s = clamp(now_s - since_s, 0.0, burn_s)
    coast_s = clamp(progress.resume_s - since_s, 0.0, max(now_s - since_s - burn_s, 0.0))
    progress.lost_thrust_s += max(clamp(now_s - progress.time_s, 0.0, elapsed_s) - coast_s - burn_s, 0.0)
    remaining = advance(memory, Elapsed(elapsed_s, coast_s, burn_s))
    progress.to_go_s, progress.pauses_s = remaining.to_go_s, remaining.pauses_s
    if not remaining.is_usable:
        leave_solution(memory)
    if memory.actuator.output.thrust or coast_s > 0.0:
        progress.time_s = max(progress.time_s, now_s)
    else:
        progress.time_s += burn_s


def watch_age(memory: Memory) -> None:
    """Leave a solution that has been held up for long, and raise an event if a re-solve is overdue."""
    mission, progress, now_s = memory.mission, memory.progress, memory.navigator.clock.time_s
    if is_open_loop(mission):
        return
    if now_s - progress.time_s > stale_age_s(mission):
        leave_solution(memory)
    pace = pacing(memory)
    if pace.is_held and is_fresh(mission, memory.navigator):  # Navigation bears the solution out.
        progress.approved_time_s = now_s
    age_s = now_s - progress.approved_time_s
    is_old = age_s > 2.0 * max(pace.period_s, mission.step_s)
    if is_old and is_flying(memory.status) and progress.validity == Validity.FOLLOWED:
        progress.validity = Validity.OVERDUE.value
        log(memory, EventKind.SOLUTION_OLD, 0, age_s)


def leave_solution(memory: Memory) -> None:
    """The flight no longer follows the solution, as a re-solve in the background may have assumed."""
    if is_followed(memory.progress):
        outdate(memory.background)
    memory.progress.validity = Validity.LEFT.value


def finish_solution(memory: Memory) -> None:
    """The solution has been flown to its end."""
    leave_solution(memory)
    memory.progress.arrival_check = ArrivalCheck.DUE.value


def discard_solution(memory: Memory) -> None:
    """The orbit or the time has jumped, so even a solution that was flown to its end says nothing."""
    leave_solution(memory)
    memory.progress.arrival_check = ArrivalCheck.NOT_DUE.value


def outdate(background: Background) -> None:
    """The result of the re-solve in the background, if there is one, will not fit the flight."""
    if background.stage == Stage.AWAITED:
        background.stage = Stage.OUTDATED.value


def restart_timers(progress: Progress, now_s: float) -> None:
    progress.resume_s = now_s - LONG_AGO_S
    progress.time_s = progress.approved_time_s = progress.learning_since_s = progress.attempt_time_s = now_s
