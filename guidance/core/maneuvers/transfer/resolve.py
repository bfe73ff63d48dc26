"""Find and approve a new table: correct the stored one, else lengthen it and correct that, else start afresh."""

from guidance.constants import DAY_S
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Orbit, inverse_axis, mean_motion, perigee_of
from guidance.core.astro.propagation import mean_orbit
from guidance.core.codes import Reason
from guidance.core.constraints.slew import ANYWHERE
from guidance.core.maneuvers.interface import Request
from guidance.core.maneuvers.transfer.corrector import RESERVED_EVALUATIONS, copy_table, correct
from guidance.core.maneuvers.transfer.first_guess import convex_guess
from guidance.core.maneuvers.transfer.goal import worst_share
from guidance.core.maneuvers.transfer.memory import COLUMNS, SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, Path, entry_at, path_after
from guidance.core.maneuvers.transfer.profile import progress_after
from guidance.core.maneuvers.transfer.validator import VALIDATOR_EVALUATIONS, validate
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import read3, write3
from guidance.core.memory import Mission, is_plain
from guidance.core.navigation.thrust import propellant_for, thrust_gain

ATTEMPT_EVALUATIONS = 2_000_000
STRETCHES = (0.0, 0.15, 0.5, 1.0)  # of the burn, or of a revolution if that is less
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
    is_patient = from_stored and stored > 2.0 * period and status.failures_in_a_row < PATIENT_FAILURES
    work.wanted_radius = wanted_radius(memory, mean)
    write3(work.first_direction, read3(memory.output.direction) if memory.output.thrust else ANYWHERE)
    evaluations, verdict = 0, Reason.NOT_CONVERGED
    for attempt in range(0 if stored > 0.0 else len(STRETCHES), len(STRETCHES) * (1 if is_patient else 2)):
        burn = Burn(start, mass_kg, engine, 0.0, stored, 0)
        if attempt < len(STRETCHES):
            progress, duration, is_averaged = _load_stored(memory, work, burn_s), stored, memory.steering.is_averaged
        else:
            duration, revolutions = convex_guess(memory, work, burn, mean)
            progress, is_averaged = 0.0, revolutions > AVERAGED_REVOLUTIONS
        duration += STRETCHES[attempt % len(STRETCHES)] * min(duration, period)
        burn = burn_from(burn, mean, progress, duration, substeps_of(mission, duration) if is_averaged else 0)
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
    return floor + clamp(0.5 * (lowest - floor), 0.0, FLOOR_MARGIN_KM / mission.radius_km)


def burn_from(burn: Burn, mean: Orbit, progress: float, duration: float, substeps: int) -> Burn:
    """An averaged flight starts from the mean orbit."""
    orbit, time, perigee_turn, node_turn = burn.start
    start = Path(mean if substeps > 0 else orbit, time, perigee_turn, node_turn)
    return Burn(start, burn.mass_kg, burn.engine, progress, duration, substeps)


def substeps_of(mission: Mission, duration: float) -> int:
    longest = SEGMENTS * LONGEST_AVERAGED_STEP_S * mission.rate_rad_s
    return 1 if is_plain(mission) else 1 + int(clamp(duration / longest, 0.0, MAX_SUBSTEPS - 1.0))


def _load_stored(memory: TransferMemory, work: TransferWorkspace, burn_s: float) -> float:
    """Returns the progress. The last segment is spread over the whole table, which loses nothing: it is a line."""
    table, progress = memory.steering.table, progress_after(memory, burn_s)
    copy_table(table, work.table)
    if progress < 1.0 - 1.0 / SEGMENTS:
        return progress
    for row in range(SEGMENTS + 1):
        for column in range(COLUMNS):
            work.table[row, column] = entry_at(table, progress + (1.0 - progress) * row / SEGMENTS, column)
    return 0.0


def _store(memory: TransferMemory, work: TransferWorkspace, burn: Burn, end: Path) -> None:
    solution, steering, rate = memory.solution, memory.steering, memory.mission.rate_rad_s
    copy_table(work.table, steering.table)
    steering.progress, solution.to_go_s = burn.progress, burn.duration / rate
    solution.pauses_s = max((end.time - burn.start.time - burn.duration) / rate, 0.0)
    revolutions = (end.orbit.longitude - burn.start.orbit.longitude) / TAU
    steering.is_averaged = burn.substeps > 0 and revolutions > AVERAGED_REVOLUTIONS
