"""The fastest move: keep the stored profile, else trim it, else warm Newton, else start afresh."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.planar import Box, Elements, in_tolerances, is_inside, orbit_of, planar_of
from guidance.core.codes import Law, Reason
from guidance.core.constraints.duty import on_share
from guidance.core.constraints.no_thrust import window_at
from guidance.core.maneuvers.interface import Request
from guidance.core.maneuvers.station_change.arrival import Start, box_of, miss_of, start_after
from guidance.core.maneuvers.station_change.memory import StationMemory, is_two_body
from guidance.core.maneuvers.station_change.prediction import PREDICTION_EVALUATIONS, corrected, list_no_thrust, predict
from guidance.core.maneuvers.station_change.profile import LOOK_EVALUATIONS, look_ahead
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.integrator import costates_in, orbit_in
from guidance.core.maneuvers.station_change.solver.newton import MAX_SHOTS, newton, solve_fastest
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, Extremal, Problem
from guidance.core.maneuvers.station_change.solver.trim import NEGLIGIBLE_MISS, trim
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.validator import VALIDATOR_EVALUATIONS, Bounds, validate
from guidance.core.math.algebra import norm, read, write
from guidance.core.math.elementary import TAU, clamp
from guidance.core.memory import Memory
from guidance.core.navigation.thrust import thrust_gain

WARM_EVALUATIONS = 500_000
COLD_EVALUATIONS = 8_000_000
KEEP, TRIM, NEWTON, COLD = range(4)
MAX_CORRECTIONS = 40
# No pass through the force model begins after this much work, which so bounds the whole re-solve.
CORRECTION_EVALUATIONS = 12_000_000
TWO_BODY_EVALUATIONS = 2 * WARM_EVALUATIONS + COLD_EVALUATIONS + (COLD + 1) * VALIDATOR_EVALUATIONS
MAX_EVALUATIONS = LOOK_EVALUATIONS + CORRECTION_EVALUATIONS + PREDICTION_EVALUATIONS + TWO_BODY_EVALUATIONS

# Shares of what the remaining thrust can do. The correction of a miss within the first is trusted without another
# pass through the force model. A miss within the second is left to later re-solves if the passes do not settle.
TRUSTED_SHARE, RECOVERABLE_SHARE = 0.002, 0.05
ACCURACY_SHARE = 3e-4  # of the tolerances, for each integration step


def solve_profile(memory: StationMemory, request: Request) -> Reason:
    mission, solution, status, work = memory.mission, memory.solution, memory.status, memory.shooting_work
    start_s, burn_s, from_stored, share, is_exact = request
    start = start_after(memory, start_s - burn_s - status.time_s, burn_s)
    bounds = Bounds(box_of(mission), share, 1.0 - mission.dry_mass_kg / start.mass_kg, mission.floor_dr)
    work.evaluations_spent = work.no_thrust.count = 0
    work.slew_rate = mission.limits.max_slew_rad_s / mission.rate_rad_s

    is_warm, extremal = _stored_profile(memory, work, start_s, burn_s)
    is_warm = is_warm and from_stored
    dr, u, dv, longitude = planar_of(start.orbit, start.time)
    orbit = (dr, u, dv, longitude - memory.station.target_longitude)
    if not is_two_body(memory):
        orbit = orbit_in(work.state, 0)
        if not is_warm:
            da, e_cos, e_sin, longitude = miss_of(memory, start)
            orbit = orbit_of(Elements(da + memory.station.final_da, e_cos, e_sin, longitude))
    engine = engine_of(mission, thrust_gain(memory.estimate), start.mass_kg)
    # An error in the semi-major axis grows into one of longitude for as long as the profile lasts.
    drift_time = max(solution.to_go_s, 1.0) * mission.rate_rad_s
    accuracy = ACCURACY_SHARE * min(bounds.box.da, bounds.box.eccentricity, bounds.box.longitude / drift_time)
    accuracy = max(accuracy, FINEST_ACCURACY) if is_warm else FINEST_ACCURACY
    problem = Problem(orbit, engine, memory.station.final_da, accuracy)

    if is_two_body(memory):
        verdict, extremal = _solve_two_body(memory, work, problem, extremal, is_warm, bounds)
        work.ignitions = 1
    else:
        verdict, problem, extremal = _solve_under_forces(
            memory, work, problem, extremal, is_warm, bounds, start, is_exact
        )
    status.most_evaluations = max(status.most_evaluations, work.evaluations_spent)
    work.duration = extremal.duration
    if verdict == Reason.NONE:
        _store(memory, problem, extremal)
    return verdict


def _solve_two_body(
    memory: StationMemory, work: Workspace, problem: Problem, extremal: Extremal, is_warm: bool, bounds: Bounds
) -> tuple[Reason, Extremal]:
    verdict = Reason.NOT_CONVERGED
    for attempt in range(KEEP if is_warm else COLD, COLD + 1):
        budget = work.evaluations_left = WARM_EVALUATIONS if attempt < COLD else COLD_EVALUATIONS
        if attempt == TRIM:
            extremal = trim(work, problem, extremal, bounds.box, memory.solution.whole_s * memory.mission.rate_rad_s)
        elif attempt == NEWTON:
            _, extremal = newton(work, problem, extremal, MAX_SHOTS)
        elif attempt == COLD:
            _, extremal = solve_fastest(work, problem)
        work.evaluations_spent += budget - work.evaluations_left
        verdict, miss = validate(work, problem, extremal, bounds)
        work.evaluations_spent += VALIDATOR_EVALUATIONS - work.evaluations_left
        write(work.miss, in_tolerances(miss, bounds.box))
        is_flawed = verdict in (Reason.NOT_CONVERGED, Reason.TOO_FAST_A_TURN)
        if not (is_flawed or (attempt == KEEP and norm(read(work.miss)) > NEGLIGIBLE_MISS)):
            break
    return verdict, extremal


def _solve_under_forces(
    memory: StationMemory,
    work: Workspace,
    problem: Problem,
    extremal: Extremal,
    is_warm: bool,
    bounds: Bounds,
    start: Start,
    is_exact: bool,
) -> tuple[Reason, Problem, Extremal]:
    mission = memory.mission
    unlimited = Bounds(bounds.box, 0.8 * bounds.share, 1.0, -1.0)  # the real flight is the one to hold to the limits
    verdict = Reason.NONE
    if not is_warm:
        horizon = 3.0 * rough_duration(problem) / on_share(mission.limits) + 3.0 * TAU
        list_no_thrust(
            mission, work.no_thrust, start.orbit, start.time, 0.0, max(horizon, _last_window(memory) - start.time)
        )
        verdict, extremal = _solve_two_body(memory, work, problem, extremal, False, unlimited)
    for passes in range(1, MAX_CORRECTIONS + 1):
        if verdict != Reason.NONE:
            return verdict, problem, extremal
        prediction = predict(memory, problem, extremal, start)
        work.evaluations_spent += PREDICTION_EVALUATIONS - work.evaluations_left
        lowest_dr, spent, work.ignitions = prediction.lowest_dr, work.spent, prediction.ignitions
        delta_v = spent * problem.engine.acceleration / problem.engine.flow
        is_last = passes == MAX_CORRECTIONS or work.evaluations_spent > CORRECTION_EVALUATIONS
        is_near = _is_within(prediction.miss, bounds, TRUSTED_SHARE * delta_v * (not is_exact), extremal.duration)
        if not prediction.flown or (
            is_last and not _is_within(prediction.miss, bounds, RECOVERABLE_SHARE * delta_v, extremal.duration)
        ):
            break
        if not (is_last or (is_near and is_exact)):
            problem = corrected(problem, prediction, extremal.duration)
            verdict, extremal = _solve_two_body(memory, work, problem, extremal, True, unlimited)
        if verdict == Reason.NONE and (is_last or is_near):
            work.lowest_dr = lowest_dr
            write(work.miss, in_tolerances(prediction.miss, bounds.box))
            if spent > bounds.spendable:
                return Reason.PROPELLANT_RESERVE, problem, extremal
            return (Reason.ALTITUDE_FLOOR if lowest_dr < bounds.floor_dr else Reason.NONE), problem, extremal
    return Reason.NOT_CONVERGED, problem, extremal


def _is_within(miss: Elements, bounds: Bounds, spare_delta_v: float, duration: float) -> bool:
    box, share = bounds.box, bounds.share
    wider = Box(
        share * box.da + spare_delta_v,
        share * box.eccentricity + spare_delta_v,
        share * box.longitude + spare_delta_v * duration,
    )
    return is_inside(miss, wider, 1.0)


def _last_window(memory: Memory) -> float:
    count = memory.mission.limits.window_count
    return window_at(memory.mission, count - 1)[1] if count > 0 else 0.0


def _stored_profile(memory: StationMemory, work: Workspace, start_s: float, burn_s: float) -> tuple[bool, Extremal]:
    """What is left of it at the start; its two-body orbit is left in the workspace."""
    profile, solution, rate, now_s = memory.profile, memory.solution, memory.mission.rate_rad_s, memory.status.time_s
    since_s = max(solution.time_s, now_s)
    burn_s = clamp(start_s - since_s, 0.0, burn_s)
    coast_s = clamp(solution.resume_s - since_s, 0.0, max(start_s - since_s - burn_s, 0.0))
    flown = look_ahead(profile, work, coast_s * rate, burn_s * rate)
    work.evaluations_spent += LOOK_EVALUATIONS - work.evaluations_left
    to_go_s = solution.to_go_s - coast_s - burn_s
    return flown and to_go_s > 0.0, Extremal(costates_in(work.state, 0), to_go_s * rate)


def _store(memory: StationMemory, problem: Problem, extremal: Extremal) -> None:
    profile = memory.profile
    write(profile.orbit, problem.orbit)
    write(profile.costates, extremal.costates)
    profile.law, profile.coasts.count = Law.OPTIMAL.value, 0
    profile.acceleration, profile.flow = problem.engine.acceleration, problem.engine.flow
    memory.solution.to_go_s = extremal.duration / memory.mission.rate_rad_s
