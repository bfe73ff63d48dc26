"""A trim in mid-drift that needs less than the shortest burn wastes the rest of it radially. Put that rest to use."""

from guidance.core.codes import Reason
from guidance.core.maneuvers.station_change.dated.conditions import Task, Trial
from guidance.core.maneuvers.station_change.dated.passes import keep_as_best, solve_for_date
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import TAU
from guidance.core.scheduling.schedule import copy_schedule, direction_of, set_arc, span_of
from guidance.core.scheduling.timing import shortest_burn

WASTEFUL_RADIAL = 0.6
FAIR_PRICE = 0.3  # of a shortest burn, for a change that may save a whole one


def use_trim_fully(memory: StationMemory, task: Task, approved: Trial, date: float) -> Trial:
    """If disturbances keep coming: first to win back a delay, and then to wait a revolution and take up the next."""
    if not memory.estimate.now.unrest > 0.0:
        return approved
    lateness = memory.schedule_work.best.end - date
    if lateness > 0.0 and memory.station.allowed_s > 0.0 and _has_wasteful_trim(memory, task, approved):
        approved = _shifted(memory, task, approved, 0.0, -lateness)
    if _has_wasteful_trim(memory, task, approved):
        approved = _shifted(memory, task, approved, TAU, 0.0)
    return approved


def _has_wasteful_trim(memory: StationMemory, task: Task, approved: Trial) -> bool:
    """Within a revolution, and with a coast after it."""
    work = memory.schedule_work
    if approved.verdict != Reason.NONE or task.is_exact or work.before.is_lit or work.best.count < 2:
        return False
    (start, end), (next_start, _) = span_of(work.best, 0), span_of(work.best, 1)
    radial, _, _ = direction_of(work.best, 0)
    is_wasteful = end - start < 2.0 * shortest_burn(memory.mission) and abs(radial) > WASTEFUL_RADIAL
    return is_wasteful and start - task.start.time < TAU and next_start - end > 1.5 * TAU


def _shifted(memory: StationMemory, task: Task, approved: Trial, trim_by: float, rest_by: float) -> Trial:
    """The best schedule with its trim and its other arcs moved in time, if that is cheap; else as it was."""
    work, trial = memory.schedule_work, memory.schedule_work.trial
    copy_schedule(work.best, trial)
    trial.end += rest_by
    for arc in range(trial.count):
        (start, end), shift = span_of(trial, arc), rest_by if arc > 0 else trim_by
        set_arc(trial, arc, (start + shift, end + shift), direction_of(trial, arc))
    if not span_of(trial, 0)[1] < span_of(trial, 1)[0]:
        return approved
    changed = solve_for_date(memory, task, False)
    fair_price = FAIR_PRICE * shortest_burn(memory.mission) * work.before.acceleration
    if not (changed.verdict == Reason.NONE and changed.delta_v < approved.delta_v + fair_price):
        return approved
    keep_as_best(work)
    return changed
