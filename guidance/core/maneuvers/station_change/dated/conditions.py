"""Fly the trial schedule, and turn its miss into the scheduler's conditions. No schedule is approved without this."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, read_orbit, stretch_of, write_orbit
from guidance.core.astro.mean_coast import mean_coast
from guidance.core.astro.means import secular_elements
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, H, K, orbit_at
from guidance.core.maneuvers.station_change.arrival import State, mean_offsets_of, offsets_of
from guidance.core.maneuvers.station_change.memory import Station
from guidance.core.maneuvers.station_change.waypoints import WAYPOINT_LONGITUDE, apsis_tolerance
from guidance.core.math.algebra import fill
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.reference import reference_after, reference_spacecraft
from guidance.core.navigation.state import Navigator
from guidance.core.scheduling.dated.task import Task, fly_for, trial_of
from guidance.core.scheduling.dated.tolerances import FREE, Margins, margins_of
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.flight import STEP_EVALUATIONS_UNDER_FORCES, STEP_UNDER_FORCES, coast
from guidance.core.scheduling.model import horizon_of, scales_for
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Schedule, Scheduler, span_of


class Move(NamedTuple):
    task: Task
    station: Station  # the candidate's


def station_margins(mission: Mission, navigator: Navigator, tolerances: Tolerances, station: Station) -> Margins:
    plane = station.tolerance_plane if station.has_inclination else FREE
    size, eccentricity, longitude = tolerances.axis, tolerances.eccentricity, tolerances.angle
    if station.is_waypoint:
        size = eccentricity = apsis_tolerance(tolerances, station.final_da)
        longitude = WAYPOINT_LONGITUDE
    return margins_of(mission, navigator, size, eccentricity, plane, longitude)


def fly_trial(move: Move, work: Scheduler) -> Trial:
    """It leaves the linear model, the miss and the tolerances in the workspace."""
    task, station = move
    mission, navigator, _, _, tolerances = task.situation
    flown = fly_for(task, work)
    if not work.has_reference:
        write_orbit(work.reference, _reference_at_end(mission, navigator, work))
        work.has_reference = True
    its_spacecraft = reference_spacecraft(mission, navigator.reference)
    end = State(work.trial.end, flown.orbit, flown.spacecraft, read_orbit(work.reference), its_spacecraft)
    _note_conditions(mission, station, work, end)
    return trial_of(task, station_margins(mission, navigator, tolerances, station), work, flown)


def _reference_at_end(mission: Mission, navigator: Navigator, work: Scheduler) -> Orbit:
    if not mission.environment.has_reference:
        return estimated_orbit(navigator.reference.estimate)
    start, spacecraft = work.initial.time, reference_spacecraft(mission, navigator.reference)
    first = reference_after(
        mission, navigator.reference, (start - present_time(mission, navigator)) / mission.rate_rad_s
    )
    if work.is_averaged:
        mean = secular_elements(mission, first, start, spacecraft)
        return orbit_at(mean_coast(mission, mean, start, horizon_of(work), spacecraft))
    work.evaluations_left -= int(horizon_of(work) / STEP_UNDER_FORCES) * STEP_EVALUATIONS_UNDER_FORCES
    return coast(mission, first, start, work.trial.end, spacecraft)


def arrival_of(mission: Mission, station: Station, schedule: Schedule) -> float:
    """The time of arrival. With two bodies, a satellite that is to end at rest is there from its last cut-off."""
    stays = not (mission.environment.has_forces or station.final_da != 0.0 or station.perigee_faces_sun)
    return span_of(schedule, schedule.count - 1).end if stays and schedule.count > 0 else schedule.end


def _note_conditions(mission: Mission, station: Station, work: Scheduler, end: State) -> None:
    """Write the miss, and its gradients by the slow elements at the end."""
    offsets = mean_offsets_of(mission, station, end) if work.is_averaged else offsets_of(mission, station, end)
    gradients, scales, orbit = work.sensitivities[NODES], scales_for(horizon_of(work)), end.orbit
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
