"""Fly the trial schedule, and turn its miss into the scheduler's conditions. No schedule is approved without this."""

import math
from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, stretch_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_change.arrival import Start, offsets_of
from guidance.core.maneuvers.station_change.dated.tolerances import tolerances_of
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import norm2
from guidance.core.memory import Mission
from guidance.core.records import Floats
from guidance.core.scheduling.flight import Flown, chain_back, fly
from guidance.core.scheduling.model import evaluate, horizon_of, scales_for
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Schedule, Scheduler, span_of

PLAN_FINENESS = 4.0  # of the steps of a plan's flight with two bodies, which costs little


class Task(NamedTuple):
    start: Start
    share: float
    is_exact: bool


class Trial(NamedTuple):
    verdict: Reason
    flown: Flown
    delta_v: float
    worst_share: float  # of any tolerance


def fly_trial(memory: StationMemory, task: Task, reference: Orbit) -> Trial:
    """It leaves the linear model, the miss and the tolerances in the workspace."""
    mission, work, start = memory.mission, memory.schedule_work, task.start
    flown = fly(memory, work, start.orbit, start.mass_kg, fineness_of(mission, task.is_exact), work.moves[:0])
    spent = work.before.flow * flown.burnt
    _note_conditions(memory, work, Start(work.trial.end, flown.orbit, reference, start.mass_kg * (1.0 - spent)))
    chain_back(work)
    fill(work.wanted, 0.0)
    delta_v = evaluate(mission, work)
    tolerances = tolerances_of(memory, work.trial, start.time, 0.0 if task.is_exact else delta_v)
    for k in range(CONDITIONS):
        work.wanted[k], work.tolerances[k] = -work.residual[k] - work.miss[k], tolerances[k]
    worst = worst_share_of(work, work.miss)
    verdict = Reason.NONE
    if not (flown.is_whole and flown.keeps_limits and worst <= task.share):
        verdict = Reason.NOT_CONVERGED
    elif start.mass_kg * (1.0 - spent) < mission.dry_mass_kg:
        verdict = Reason.PROPELLANT_RESERVE
    elif flown.lowest_radius - 1.0 < mission.floor_dr:
        verdict = Reason.ALTITUDE_FLOOR
    return Trial(verdict, flown, delta_v, worst)


def fineness_of(mission: Mission, is_exact: bool) -> float:
    return PLAN_FINENESS if is_exact and not mission.environment.has_forces else 1.0


def worst_share_of(work: Scheduler, miss: Floats) -> float:
    size, place = abs(miss[AXIS]) / work.tolerances[AXIS], abs(miss[MEAN_LONGITUDE]) / work.tolerances[MEAN_LONGITUDE]
    shape, plane = norm2(miss[F], miss[G]) / work.tolerances[F], norm2(miss[H], miss[K]) / work.tolerances[H]
    return max(size, shape, plane, place) if size + shape + plane + place < math.inf else math.inf


def arrival_of(memory: StationMemory, schedule: Schedule) -> float:
    """With two bodies, a satellite that is to end at rest is on station from its last cut-off."""
    station = memory.station
    stays = not (memory.mission.environment.has_forces or station.final_da != 0.0 or station.perigee_faces_sun)
    return span_of(schedule, schedule.count - 1)[1] if stays and schedule.count > 0 else schedule.end


def _note_conditions(memory: StationMemory, work: Scheduler, end: Start) -> None:
    offsets, scales = offsets_of(memory, end), scales_for(horizon_of(work))
    gradients, orbit = work.sensitivities[NODES], end.orbit
    for k in range(CONDITIONS):
        fill(gradients[k], 0.0)
        gradients[k, k] = scales[k]
        work.miss[k] = scales[k] * offsets[k]
    gradients[H, H] = gradients[K, K] = memory.station.has_inclination / stretch_of(orbit)
    drift_per_da = 1.5 * (end.time - arrival_of(memory, work.trial)) * scales.mean_longitude
    gradients[MEAN_LONGITUDE, AXIS] = drift_per_da
    work.miss[MEAN_LONGITUDE] += drift_per_da * offsets.a
    if memory.mission.environment.has_reference:  # a shift of the node is no gain on a twin
        gradients[MEAN_LONGITUDE, H] = scales.mean_longitude * orbit.k / stretch_of(orbit)
        gradients[MEAN_LONGITUDE, K] = -scales.mean_longitude * orbit.h / stretch_of(orbit)
