"""Find and approve a new table: correct the stored one, else lengthen it and correct that, else start afresh."""

import math

from guidance.constants import DAY_S
from guidance.core.astro.engine import engine_of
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
from guidance.core.maneuvers.transfer.corrector import RESERVED_EVALUATIONS, copy_table, correct
from guidance.core.maneuvers.transfer.first_guess import convex_guess
from guidance.core.maneuvers.transfer.goal import worst_share
from guidance.core.maneuvers.transfer.memory import COLUMNS, SEGMENTS, SIDES, TransferMemory, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, Path, entry_at, path_after, stored_trim, with_orbit
from guidance.core.maneuvers.transfer.profile import coasts, progress_after
from guidance.core.maneuvers.transfer.validator import VALIDATOR_EVALUATIONS, validate
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import read3, write3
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


def solve_table(memory: TransferMemory, request: Request) -> Reason:
    mission, solution, status, work = memory.mission, memory.solution, memory.status, memory.transfer_work
    start_s, burn_s, from_stored, share, _ = request
    start, mass_kg = (
        path_after(memory, start_s - burn_s - status.time_s, burn_s),
        memory.estimate.mass_kg - propellant_for(memory, burn_s),
    )
    mean, engine = (
        mean_orbit(mission, start.orbit, start.time, mass_kg),
        engine_of(mission, thrust_gain(memory.estimate), mass_kg),
    )
    burn_s = clamp(start_s - max(solution.time_s, status.time_s), 0.0, burn_s)  # of the stored table
    stored = (solution.to_go_s - burn_s) * mission.rate_rad_s
    period = TAU / mean_motion(mean) if inverse_axis(mean) > 0.0 else stored
    to_go = stored + solution.pauses_s * mission.rate_rad_s * coasts(memory)
    is_patient = from_stored and to_go > 2.0 * period and status.failures_in_a_row < PATIENT_FAILURES
    work.wanted_radius = wanted_radius(memory, mean)
    work.first_lit = canonical_time(mission, memory.thruster.lit_time_s + mission.limits.min_on_s)
    write3(work.first_direction, read3(memory.output.direction) if memory.output.thrust else ANYWHERE)
    evaluations, verdict = 0, Reason.NOT_CONVERGED
    for attempt in range(0 if stored > 0.0 else len(STRETCHES), len(STRETCHES) * (1 if is_patient else 2)):
        is_stored, duration, is_averaged = attempt < len(STRETCHES), stored, memory.steering.is_averaged
        if not is_stored:
            duration, revolutions = convex_guess(memory, work, start, engine, mean)
            is_averaged = revolutions > AVERAGED_REVOLUTIONS
        first, has_arcs, due = (
            averaged_start(start, mean) if is_averaged else start,
            is_stored and coasts(memory),
            math.inf,
        )
        length = duration = duration + STRETCHES[attempt % len(STRETCHES)] * min(duration, period)
        if has_arcs:
            length = max(memory.arcs.end - first.orbit.longitude, LEAST_SPAN) + TAU * MORE_REVOLUTIONS[attempt]
            due = memory.arcs.due if attempt == 0 else due
        progress = _load_stored(memory, work, burn_s, first) if is_stored else 0.0
        substeps = substeps_of(mission, to_go if has_arcs else duration) if is_averaged else 0
        burn = Burn(first, mass_kg, engine, progress, length, substeps, has_arcs, stored_trim(memory.arcs), due)
        work.evaluations_left = ATTEMPT_EVALUATIONS
        slack = NEGLIGIBLE_SHARE * engine.acceleration * duration / mission.tolerance_da
        burn, miss, end = correct(memory, work, burn, max(NEGLIGIBLE_MISS, slack))
        evaluations += ATTEMPT_EVALUATIONS - work.evaluations_left
        if not worst_share(miss) <= max(share, slack):
            continue
        verdict = validate(memory, burn, share)
        evaluations += VALIDATOR_EVALUATIONS - work.evaluations_left
        if verdict == Reason.NONE:
            _store(memory, work, burn, end)
        if verdict != Reason.NOT_CONVERGED:
            break
    status.most_evaluations = max(status.most_evaluations, evaluations)
    return verdict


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
