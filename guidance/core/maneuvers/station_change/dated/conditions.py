"""Fly the trial schedule, and turn its miss into the scheduler's conditions. No schedule is approved without this."""

from guidance.core.astro.equinoctial import stretch_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, H, K
from guidance.core.maneuvers.station_change.arrival import State, offsets_of
from guidance.core.maneuvers.station_change.dated.task import TaskForDate
from guidance.core.maneuvers.station_change.dated.tolerances import margins_of, tolerances_of
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.math.algebra import fill
from guidance.core.mission import Mission
from guidance.core.navigation.reference import reference_spacecraft
from guidance.core.scheduling.driver import Trial, linearise, worst_share_of
from guidance.core.scheduling.flight import assess, fly
from guidance.core.scheduling.model import horizon_of, scales_for
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Schedule, Scheduler, copy_schedule, span_of

PLAN_FINENESS = 4.0  # of the steps of a plan's flight with two bodies, which costs little


def fly_trial(for_date: TaskForDate, work: Scheduler) -> Trial:
    """It leaves the linear model, the miss and the tolerances in the workspace."""
    task, final_reference = for_date
    mission, navigator, actuator, _, arrival_tolerances = task.situation
    flown = fly(mission, work, actuator, fineness_of(mission, task.is_plan), work.moves[:0])
    its_spacecraft = reference_spacecraft(mission, navigator.reference)
    end = State(work.trial.end, flown.orbit, flown.spacecraft, final_reference, its_spacecraft)
    _note_conditions(mission, task.station, work, end)
    delta_v = linearise(mission, work)
    margins = margins_of(mission, navigator, arrival_tolerances, task.station)
    tolerances = tolerances_of(margins, work.trial, work.initial.time, 0.0 if task.is_plan else delta_v)
    for k in range(CONDITIONS):
        work.tolerances[k] = tolerances[k]
    worst_share = worst_share_of(work, work.miss)
    return Trial(assess(flown, worst_share <= task.share), flown.is_whole, delta_v, worst_share)


def keep_as_candidate(work: Scheduler, candidate: StationSolution) -> None:
    """Make the trial that has just been flown the candidate's schedule."""
    copy_schedule(work.trial, candidate.burns.schedule)
    scales = scales_for(horizon_of(work))
    for k in range(CONDITIONS):
        candidate.expected.miss[k] = work.miss[k] / scales[k]


def fineness_of(mission: Mission, is_plan: bool) -> float:
    return PLAN_FINENESS if is_plan and not mission.environment.has_forces else 1.0


def arrival_of(mission: Mission, station: Station, schedule: Schedule) -> float:
    """The time of arrival. With two bodies, a satellite that is to end at rest is there from its last cut-off."""
    stays = not (mission.environment.has_forces or station.final_da != 0.0 or station.perigee_faces_sun)
    return span_of(schedule, schedule.count - 1).end if stays and schedule.count > 0 else schedule.end


def _note_conditions(mission: Mission, station: Station, work: Scheduler, end: State) -> None:
    """Write the miss, and its gradients by the slow elements at the end."""
    offsets, scales = offsets_of(mission, station, end), scales_for(horizon_of(work))
    gradients, orbit = work.sensitivities[NODES], end.orbit
    for k in range(CONDITIONS):
        fill(gradients[k], 0.0)
        gradients[k, k] = scales[k]
        work.miss[k] = scales[k] * offsets[k]
    gradients[H, H] = gradients[K, K] = 1.0 / stretch_of(orbit) if station.has_inclination else 0.0
    drift_per_da = 1.5 * (end.time - arrival_of(mission, station, work.trial)) * scales.mean_longitude
    gradients[MEAN_LONGITUDE, AXIS] = drift_per_da
    work.miss[MEAN_LONGITUDE] += drift_per_da * offsets.a
    if mission.environment.has_reference:  # A shift of the node is no gain on a twin.
        gradients[MEAN_LONGITUDE, H] = scales.mean_longitude * orbit.k / stretch_of(orbit)
        gradients[MEAN_LONGITUDE, K] = -scales.mean_longitude * orbit.h / stretch_of(orbit)
