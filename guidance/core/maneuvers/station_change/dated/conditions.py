"""Fly the trial schedule, and turn its miss into the scheduler's conditions. No schedule is approved without this."""

import math
from typing import NamedTuple

from guidance.core.approval import Assessment, approve
from guidance.core.astro.equinoctial import Orbit, stretch_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_change.arrival import State, offsets_of, state_at_end
from guidance.core.maneuvers.station_change.dated.task import Task
from guidance.core.maneuvers.station_change.dated.tolerances import tolerances_of
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import norm2
from guidance.core.mission import Mission
from guidance.core.records import Floats
from guidance.core.scheduling.flight import assess, fly
from guidance.core.scheduling.model import evaluate, horizon_of, scales_for
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Schedule, Scheduler, copy_schedule, span_of
from guidance.core.scheduling.sensitivities import chain_back

PLAN_FINENESS = 4.0  # of the steps of a plan's flight with two bodies, which costs little


class Trial(NamedTuple):
    assessment: Assessment
    is_approved: bool
    is_whole: bool
    delta_v: float
    worst_share: float  # of any tolerance


def fly_trial(task: Task, work: Scheduler, reference: Orbit) -> Trial:
    """It leaves the linear model, the miss and the tolerances in the workspace. `reference` is at the trial's end."""
    mission, start = task.situation.mission, task.start
    actuator, fineness = task.situation.actuator, fineness_of(mission, task.is_plan)
    flown = fly(mission, work, actuator, start.orbit, start.spacecraft, fineness, work.moves[:0])
    end = state_at_end(start, work.trial.end, flown.orbit, reference, work.initial.flow * flown.burnt)
    _note_conditions(mission, task.station, work, end)
    chain_back(work)
    fill(work.required, 0.0)
    delta_v = evaluate(mission, work)
    tolerances = tolerances_of(task.margins, work.trial, start.time, 0.0 if task.is_plan else delta_v)
    for k in range(CONDITIONS):
        work.required[k] = -work.residual[k] - work.miss[k]
        work.tolerances[k] = tolerances[k]
    worst_share = worst_share_of(work, work.miss)
    assessment = assess(work, flown, start.spacecraft, worst_share <= task.share)
    return Trial(assessment, approve(mission, assessment) == Reason.NONE, flown.is_whole, delta_v, worst_share)


def keep_as_candidate(work: Scheduler, candidate: StationSolution) -> None:
    """Make the trial that has just been flown the candidate's schedule."""
    copy_schedule(work.trial, candidate.burns.schedule)
    scales = scales_for(horizon_of(work))
    for k in range(CONDITIONS):
        candidate.expected.miss[k] = work.miss[k] / scales[k]


def fineness_of(mission: Mission, is_plan: bool) -> float:
    return PLAN_FINENESS if is_plan and not mission.environment.has_forces else 1.0


def worst_share_of(work: Scheduler, miss: Floats) -> float:
    size, place = abs(miss[AXIS]) / work.tolerances[AXIS], abs(miss[MEAN_LONGITUDE]) / work.tolerances[MEAN_LONGITUDE]
    shape, plane = norm2(miss[F], miss[G]) / work.tolerances[F], norm2(miss[H], miss[K]) / work.tolerances[H]
    return max(size, shape, plane, place) if size + shape + plane + place < math.inf else math.inf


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
