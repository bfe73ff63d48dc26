"""Find and approve a new table: correct the stored one, else lengthen it and correct that, else start afresh."""

import math
from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.core.astro.engine import Engine, engine_of
from guidance.core.astro.equinoctial import (
    Orbit,
    at_longitude,
    inverse_axis,
    mean_longitude_of,
    mean_motion,
    perigee_of,
)
from guidance.core.astro.propagation import mean_orbit
from guidance.core.codes import Reason
from guidance.core.constraints.slew import ANYWHERE
from guidance.core.maneuvers.interface import Request
from guidance.core.maneuvers.transfer.confirmation import foresee_confirmation
from guidance.core.maneuvers.transfer.corrector import RESERVED_EVALUATIONS, copy_table, correct
from guidance.core.maneuvers.transfer.first_guess import convex_guess
from guidance.core.maneuvers.transfer.goal import settled_orbit, whole_miss, worst_share
from guidance.core.maneuvers.transfer.memory import COLUMNS, SEGMENTS, SIDES, Arcs, TransferMemory, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, Path, entry_at, path_after, stored_trim, with_orbit
from guidance.core.maneuvers.transfer.profile import coasts, progress_after
from guidance.core.maneuvers.transfer.station_guess import is_near_the_belt, station_guess
from guidance.core.maneuvers.transfer.validator import VALIDATOR_EVALUATIONS, validate
from guidance.core.math.algebra import copy_matrix
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import ZERO, read3, write3
from guidance.core.memory import Mission, canonical_time, is_plain
from guidance.core.navigation.thrust import propellant_for, thrust_gain

ATTEMPT_EVALUATIONS = 2_000_000
STRETCHES = (0.0, 0.15, 0.5, 1.0)  # of the burn, or of a revolution if that is less
MORE_REVOLUTIONS = (0.0, 0.0, 0.5, 1.0)  # likewise for arcs; only the first attempt keeps the date
LEAST_SPAN = 1e-4
MAX_EVALUATIONS = 2 * len(STRETCHES) * (ATTEMPT_EVALUATIONS + RESERVED_EVALUATIONS + VALIDATOR_EVALUATIONS)
AVERAGED_REVOLUTIONS = 20.0  # with fewer to go, each one is flown
LONGEST_AVERAGED_STEP_S, MAX_SUBSTEPS = 6.0 * DAY_S, 4  # the shadow changes within weeks
FLOOR_MARGIN_KM = 20.0
NEGLIGIBLE_MISS = 0.02  # in tolerances
NEGLIGIBLE_SHARE = 1e-4  # of what the remaining thrust can do
PATIENT_FAILURES = 3  # far from the end, a stored table that may yet be corrected is better than constant costates


class Outset(NamedTuple):
    """Where a new solution begins."""

    start: Path
    mean: Orbit
    mass_kg: float
    engine: Engine
    burn_s: float  # of the stored table, that is flown before then
    stored: float  # the thrusting time that it then has left
    to_go: float  # the same with its coasts
    period: float


def solve_table(memory: TransferMemory, request: Request) -> Reason:
    mission, status, work, outset = memory.mission, memory.status, memory.transfer_work, _outset(memory, request)
    is_patient = request.is_warm and outset.to_go > 2.0 * outset.period and status.failures_in_a_row < PATIENT_FAILURES
    work.wanted_radius = wanted_radius(memory, outset.mean)
    work.first_lit = canonical_time(mission, memory.thruster.lit_time_s + mission.limits.min_on_s)
    write3(work.first_direction, read3(memory.output.direction) if memory.output.thrust else ANYWHERE)
    _copy_arcs(memory.arcs, work.stored_arcs)
    evaluations, verdict, confirmed = 0, Reason.NOT_CONVERGED, memory.goal.confirmed
    for attempt in range(0 if outset.stored > 0.0 else len(STRETCHES), len(STRETCHES) * (1 if is_patient else 2)):
        if attempt < len(STRETCHES):
            burn, duration = _stored_burn(memory, work, outset, attempt)
        else:
            burn, duration = _fresh_burn(memory, work, outset, attempt - len(STRETCHES), request.share)
        foresee_confirmation(memory, burn.start.time + burn.length, outset.mass_kg)  # near the belt, angles are times
        work.evaluations_left = ATTEMPT_EVALUATIONS
        slack = NEGLIGIBLE_SHARE * outset.engine.acceleration * duration / mission.tolerance_da
        burn, miss, end = correct(memory, work, burn, max(NEGLIGIBLE_MISS, slack))
        evaluations += ATTEMPT_EVALUATIONS - work.evaluations_left
        if not worst_share(miss) <= max(request.share, slack):
            continue
        verdict = validate(memory, burn, request.share)
        evaluations += VALIDATOR_EVALUATIONS - work.evaluations_left
        if verdict == Reason.NONE:
            _store(memory, work, burn, end)
        if verdict != Reason.NOT_CONVERGED:
            break
    if verdict != Reason.NONE:
        _copy_arcs(work.stored_arcs, memory.arcs)
        memory.goal.confirmed = confirmed
    status.most_evaluations = max(status.most_evaluations, evaluations)
    return verdict


def _outset(memory: TransferMemory, request: Request) -> Outset:
    mission, solution, now_s = memory.mission, memory.solution, memory.status.time_s
    start = path_after(memory, request.start_s - request.burn_s - now_s, request.burn_s)
    mass_kg = memory.estimate.mass_kg - propellant_for(memory, request.burn_s)
    mean = mean_orbit(mission, start.orbit, start.time, mass_kg)
    engine = engine_of(mission, thrust_gain(memory.estimate), mass_kg)
    burn_s = clamp(request.start_s - max(solution.time_s, now_s), 0.0, request.burn_s)
    stored = (solution.to_go_s - burn_s) * mission.rate_rad_s
    to_go = stored + solution.pauses_s * mission.rate_rad_s * coasts(memory)
    period = TAU / mean_motion(mean) if inverse_axis(mean) > 0.0 else stored
    return Outset(start, mean, mass_kg, engine, burn_s, stored, to_go, period)


def _stored_burn(memory: TransferMemory, work: TransferWorkspace, outset: Outset, attempt: int) -> tuple[Burn, float]:
    """With its thrusting time. Its table is left in the workspace."""
    start, mean, mass_kg, engine, burn_s, stored, to_go, period = outset
    is_averaged, has_arcs, due = memory.steering.is_averaged, coasts(memory), math.inf
    first = averaged_start(start, mean) if is_averaged else start
    length = duration = stored + STRETCHES[attempt] * min(stored, period)
    if has_arcs:
        length = max(memory.arcs.end - first.orbit.longitude, LEAST_SPAN) + TAU * MORE_REVOLUTIONS[attempt]
        due = memory.arcs.due if attempt == 0 else due
    progress = _load_stored(memory, work, burn_s, first)
    substeps = substeps_of(memory.mission, to_go if has_arcs else duration) if is_averaged else 0
    return Burn(first, mass_kg, engine, progress, length, substeps, has_arcs, stored_trim(memory.arcs), due), duration


def _fresh_burn(
    memory: TransferMemory, work: TransferWorkspace, outset: Outset, attempt: int, share: float
) -> tuple[Burn, float]:
    """Likewise. Near a station, unbroken thrust is tried only once, and only if the longitude needs no mending."""
    start, mean, mass_kg, engine, _, _, _, period = outset
    miss = whole_miss(memory, settled_orbit(memory, start.orbit, start.time, mass_kg), start.time, 0.0)
    if is_near_the_belt(memory, miss, engine) and (attempt > 0 or abs(miss.longitude) > share):
        return station_guess(memory, work, start, mass_kg, engine, miss, 2.0 * STRETCHES[attempt])
    duration, revolutions = convex_guess(memory, work, start, engine, mean)
    duration += STRETCHES[attempt] * min(duration, period)
    is_averaged = revolutions > AVERAGED_REVOLUTIONS
    first = averaged_start(start, mean) if is_averaged else start
    substeps = substeps_of(memory.mission, duration) if is_averaged else 0
    return Burn(first, mass_kg, engine, 0.0, duration, substeps, False, (ZERO, ZERO), math.inf), duration


def _copy_arcs(source: Arcs, copy: Arcs) -> None:
    """What a guess overwrites."""
    copy_matrix(copy.table, source.table)
    copy.origin, copy.span, copy.follows_node = source.origin, source.span, source.follows_node


def wanted_radius(memory: TransferMemory, mean: Orbit) -> float:
    """Above the floor by a margin, or by half the room that the present orbit and the goal leave."""
    mission, goal, floor = memory.mission, memory.goal, 1.0 + memory.mission.floor_dr
    lowest = min(perigee_of(mean), 1.0 - goal.eccentricity) if goal.has_axis else perigee_of(mean)
    lowest = min(lowest, goal.perigee_radius) if goal.perigee_radius > 0.0 else lowest
    return floor + clamp(0.5 * (lowest - floor), 0.0, FLOOR_MARGIN_KM / mission.radius_km)


def averaged_start(start: Path, mean: Orbit) -> Path:
    """An averaged flight starts from the mean orbit, and counts the mean longitude."""
    return with_orbit(start, at_longitude(mean, mean_longitude_of(start.orbit)))


def substeps_of(mission: Mission, duration: float) -> int:
    longest = SEGMENTS * LONGEST_AVERAGED_STEP_S * mission.rate_rad_s
    return 1 if is_plain(mission) else 1 + int(clamp(duration / longest, 0.0, MAX_SUBSTEPS - 1.0))


def _load_stored(memory: TransferMemory, work: TransferWorkspace, burn_s: float, start: Path) -> float:
    """Returns the progress. The last segment is spread over the whole table, which loses nothing: it is a line."""
    table, progress = memory.steering.table, progress_after(memory, burn_s, start.orbit.longitude)
    copy_table(table, work.table)
    if progress < 1.0 - 1.0 / SEGMENTS:
        return progress
    for row in range(SEGMENTS + 1):
        for column in range(COLUMNS):
            work.table[row, column] = entry_at(table, progress + (1.0 - progress) * row / SEGMENTS, column)
    return 0.0


def _store(memory: TransferMemory, work: TransferWorkspace, burn: Burn, end: Path) -> None:
    solution, steering, arcs, rate = memory.solution, memory.steering, memory.arcs, memory.mission.rate_rad_s
    copy_table(work.table, steering.table)
    steering.progress, solution.to_go_s = burn.progress, end.burnt / rate
    solution.pauses_s = max((end.time - burn.start.time - end.burnt) / rate, 0.0)
    revolutions = (end.orbit.longitude - burn.start.orbit.longitude) / TAU
    steering.is_averaged = burn.substeps > 0 and revolutions > AVERAGED_REVOLUTIONS
    if not burn.coasts:
        arcs.span = 0.0
        return
    arcs.anchor, arcs.end = burn.start.orbit.longitude, burn.start.orbit.longitude + burn.length
    arcs.due = max(arcs.due, work.end_time) if burn.due == math.inf else arcs.due
    for side in range(SIDES):
        write3(arcs.trim[side], burn.trim[side])
