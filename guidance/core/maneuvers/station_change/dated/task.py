"""What the solve of a dated move works from. It can only read all of it."""

from typing import NamedTuple

from guidance.core.approval import approve
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import Reason
from guidance.core.interface import Situation
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.reference import reference_after, reference_spacecraft
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.flight import STEP_EVALUATIONS_UNDER_FORCES, STEP_UNDER_FORCES, coast
from guidance.core.scheduling.model import horizon_of
from guidance.core.scheduling.schedule import Scheduler


class DatedTask(NamedTuple):
    situation: Situation
    station: Station  # the candidate's
    stored: StationSolution
    has_schedule: bool  # The stored solution is a schedule for this station.
    start_time: float
    final_reference: Orbit  # at the end of the trial
    share: float  # of the tolerances, within which a schedule must end
    is_plan: bool


def with_share(task: DatedTask, share: float) -> DatedTask:
    situation, station, stored, has_schedule, start_time, final_reference, _, is_plan = task
    return DatedTask(situation, station, stored, has_schedule, start_time, final_reference, share, is_plan)


def for_the_trials_end(task: DatedTask, work: Scheduler) -> DatedTask:
    """The task with its reference orbit propagated to that time."""
    situation, station, stored, has_schedule, start_time, final_reference, share, is_plan = task
    mission, navigator = situation.mission, situation.navigator
    if mission.environment.has_reference:
        wait_s = (start_time - present_time(mission, navigator)) / mission.rate_rad_s
        first = reference_after(mission, navigator.reference, wait_s)
        spacecraft = reference_spacecraft(mission, navigator.reference)
        final_reference = coast(mission, first, start_time, work.trial.end, spacecraft)
        work.evaluations_left -= int(horizon_of(work) / STEP_UNDER_FORCES) * STEP_EVALUATIONS_UNDER_FORCES
    return DatedTask(situation, station, stored, has_schedule, start_time, final_reference, share, is_plan)


def is_approved(task: DatedTask, trial: Trial) -> bool:
    return approve(task.situation.mission, trial.assessment) == Reason.NONE
