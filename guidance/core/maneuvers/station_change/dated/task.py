"""What the solve of a dated move works from. It can only read all of it."""

from typing import NamedTuple

from guidance.core.approval import approve
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import Reason
from guidance.core.interface import Situation
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.mission import Mission
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.reference import reference_after, reference_spacecraft
from guidance.core.navigation.state import Navigator
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.flight import STEP_EVALUATIONS_UNDER_FORCES, STEP_UNDER_FORCES, coast
from guidance.core.scheduling.model import horizon_of
from guidance.core.scheduling.schedule import Scheduler


class DatedTask(NamedTuple):
    situation: Situation
    station: Station  # the candidate's
    stored: StationSolution
    has_schedule: bool  # The stored solution is a schedule for this station.
    share: float  # of the tolerances, within which a schedule must end
    is_plan: bool


class TaskForDate(NamedTuple):
    """The task, once the trial's end has been chosen."""

    task: DatedTask
    final_reference: Orbit  # at that end, if there is a reference


def with_share(task: DatedTask, share: float) -> DatedTask:
    situation, station, stored, has_schedule, _, is_plan = task
    return DatedTask(situation, station, stored, has_schedule, share, is_plan)


def reference_at_end(mission: Mission, navigator: Navigator, work: Scheduler) -> Orbit:
    """The reference orbit, propagated to the trial's end."""
    if not mission.environment.has_reference:
        return estimated_orbit(navigator.reference.estimate)
    wait_s = (work.initial.time - present_time(mission, navigator)) / mission.rate_rad_s
    first = reference_after(mission, navigator.reference, wait_s)
    work.evaluations_left -= int(horizon_of(work) / STEP_UNDER_FORCES) * STEP_EVALUATIONS_UNDER_FORCES
    return coast(mission, first, work.initial.time, work.trial.end, reference_spacecraft(mission, navigator.reference))


def is_approved(task: DatedTask, trial: Trial) -> bool:
    return approve(task.situation.mission, trial.assessment) == Reason.NONE
