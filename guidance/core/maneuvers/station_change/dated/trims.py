"""A trim in mid-drift that needs less than the shortest burn wastes the rest of it radially. Put that rest to use."""

from guidance.core.maneuvers.station_change.dated.conditions import Move, fly_trial
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.math.elementary import TAU
from guidance.core.scheduling.dated.passes import solve_for_date
from guidance.core.scheduling.dated.task import Task, is_approved, keep_as_candidate
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.schedule import END, START, Schedule, Scheduler, copy_schedule, direction_of, span_of
from guidance.core.scheduling.timing import shortest_burn

WASTEFUL_RADIAL = 0.6
FAIR_PRICE = 0.3  # of a shortest burn, for a change that may save a whole one


def use_trim_fully(move: Move, work: Scheduler, candidate: StationSolution, best: Trial, date: float) -> Trial:
    """If disturbances keep coming: first to win back a delay, and then to wait a revolution and take up the next."""
    task, schedule = move.task, candidate.burns.schedule
    is_disturbed = task.situation.navigator.estimate.process_noise > 0.0
    if candidate.burns.is_partial or not (is_approved(task, best) and is_disturbed):
        return best
    lateness = schedule.end - date
    if lateness > 0.0 and move.station.allowed_s > 0.0 and _has_wasteful_trim(task, work, schedule):
        best = _shifted(move, work, candidate, best, 0.0, -lateness)
    if _has_wasteful_trim(task, work, schedule):
        best = _shifted(move, work, candidate, best, TAU, 0.0)
    return best


def _has_wasteful_trim(task: Task, work: Scheduler, schedule: Schedule) -> bool:
    """Whether it has one within a revolution, and with a coast after it."""
    if task.is_plan or work.initial.is_lit or schedule.count < 2:
        return False
    start, end = span_of(schedule, 0)
    radial, _, _ = direction_of(schedule, 0)
    is_wasteful = end - start < 2.0 * shortest_burn(task.situation.mission) and abs(radial) > WASTEFUL_RADIAL
    return is_wasteful and start - work.initial.time < TAU and span_of(schedule, 1).start - end > 1.5 * TAU


def _shifted(
    move: Move, work: Scheduler, candidate: StationSolution, best: Trial, trim_by: float, rest_by: float
) -> Trial:
    """The best schedule with its trim and its other arcs moved in time, if that is cheap; else as it was."""
    task, trial = move.task, work.trial
    copy_schedule(candidate.burns.schedule, trial)
    trial.end += rest_by
    work.has_reference = False
    for arc in range(trial.count):
        shift = rest_by if arc > 0 else trim_by
        trial.arcs[arc, START] += shift
        trial.arcs[arc, END] += shift
    if not span_of(trial, 0).end < span_of(trial, 1).start:
        return best
    changed = solve_for_date(fly_trial, move, task, work, False)
    fair_price = FAIR_PRICE * shortest_burn(task.situation.mission) * work.initial.acceleration
    if not (is_approved(task, changed) and changed.delta_v < best.delta_v + fair_price):
        return best
    keep_as_candidate(work, candidate)
    return changed
