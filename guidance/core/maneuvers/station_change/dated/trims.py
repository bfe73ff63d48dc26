"""A trim in mid-drift that needs less than the shortest burn wastes the rest of it radially. Put that rest to use."""

from guidance.core.maneuvers.station_change.dated.conditions import keep_as_candidate
from guidance.core.maneuvers.station_change.dated.passes import solve_for_date
from guidance.core.maneuvers.station_change.dated.task import DatedTask, is_approved
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.math.elementary import TAU
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.schedule import END, START, Schedule, Scheduler, copy_schedule, direction_of, span_of
from guidance.core.scheduling.timing import shortest_burn

WASTEFUL_RADIAL = 0.6
FAIR_PRICE = 0.3  # of a shortest burn, for a change that may save a whole one


def use_trim_fully(task: DatedTask, work: Scheduler, candidate: StationSolution, best: Trial, date: float) -> Trial:
    """If disturbances keep coming: first to win back a delay, and then to wait a revolution and take up the next."""
    schedule = candidate.burns.schedule
    if not (is_approved(task, best) and task.situation.navigator.estimate.process_noise > 0.0):
        return best
    lateness = schedule.end - date
    if lateness > 0.0 and task.station.allowed_s > 0.0 and _has_wasteful_trim(task, work, schedule):
        best = _shifted(task, work, candidate, best, 0.0, -lateness)
    if _has_wasteful_trim(task, work, schedule):
        best = _shifted(task, work, candidate, best, TAU, 0.0)
    return best


def _has_wasteful_trim(task: DatedTask, work: Scheduler, schedule: Schedule) -> bool:
    """Whether it has one within a revolution, and with a coast after it."""
    if task.is_plan or work.initial.is_lit or schedule.count < 2:
        return False
    start, end = span_of(schedule, 0)
    radial, _, _ = direction_of(schedule, 0)
    is_wasteful = end - start < 2.0 * shortest_burn(task.situation.mission) and abs(radial) > WASTEFUL_RADIAL
    return is_wasteful and start - work.initial.time < TAU and span_of(schedule, 1).start - end > 1.5 * TAU


def _shifted(
    task: DatedTask, work: Scheduler, candidate: StationSolution, best: Trial, trim_by: float, rest_by: float
) -> Trial:
    """The best schedule with its trim and its other arcs moved in time, if that is cheap; else as it was."""
    trial = work.trial
    copy_schedule(candidate.burns.schedule, trial)
    trial.end += rest_by
    for arc in range(trial.count):
        shift = rest_by if arc > 0 else trim_by
        trial.arcs[arc, START] += shift
        trial.arcs[arc, END] += shift
    if not span_of(trial, 0).end < span_of(trial, 1).start:
        return best
    changed = solve_for_date(task, work, False)
    fair_price = FAIR_PRICE * shortest_burn(task.situation.mission) * work.initial.acceleration
    if not (is_approved(task, changed) and changed.delta_v < best.delta_v + fair_price):
        return best
    keep_as_candidate(work, candidate)
    return changed
