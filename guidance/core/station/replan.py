"""Find and approve a new programme: keep the stored one, else trim it, else warm Newton, else start afresh."""

from guidance.core.algebra import norm
from guidance.core.codes import Reason
from guidance.core.elementary import TAU, clamp
from guidance.core.executive.approval import allowed_share, approve
from guidance.core.executive.propulsion import engine_of, felt, propellant_for, thrust_gain, world_time
from guidance.core.executive.thruster import half_turn_s, next_start_s
from guidance.core.memory import Memory, read, write
from guidance.core.orbit.elements import Box, Elements, in_tolerances, is_inside, orbit_of
from guidance.core.solving.by_date import MOST_TIME_GIVEN_UP, solve
from guidance.core.solving.first_guess import rough_duration
from guidance.core.solving.integrator import SPENT, costates_in, orbit_in
from guidance.core.solving.problem import FINEST_ACCURACY, Extremal, Problem, Timing, on_off
from guidance.core.solving.schedule import burn_time, copy_coasts
from guidance.core.solving.solver import MAX_SHOTS, newton
from guidance.core.solving.trim import NEGLIGIBLE_MISS, trim
from guidance.core.solving.validator import VALIDATOR_EVALUATIONS, Limits, validate
from guidance.core.station.estimator import body_of, box_of, commanded_acceleration, twin_of
from guidance.core.station.programme import LOOK_EVALUATIONS, look_ahead, pass_time
from guidance.core.workspace import Workspace
from guidance.core.world.arrival import miss_of
from guidance.core.world.motion import glide
from guidance.core.world.prediction import PREDICTION_EVALUATIONS, Start, corrected, list_gaps, predict

WARM_EVALUATIONS = 500_000
COLD_EVALUATIONS = 8_000_000
KEEP, TRIM, NEWTON, COLD = range(4)
MAX_LATER_DATES = 8
MAX_CORRECTIONS = 40
# No pass through the real sky begins after this much work, which so bounds the whole re-solve.
CORRECTION_EVALUATIONS = 12_000_000
TWO_BODY_EVALUATIONS = 2 * WARM_EVALUATIONS + COLD_EVALUATIONS + (COLD + 1 + MAX_LATER_DATES) * VALIDATOR_EVALUATIONS
MAX_EVALUATIONS = LOOK_EVALUATIONS + CORRECTION_EVALUATIONS + PREDICTION_EVALUATIONS + TWO_BODY_EVALUATIONS

# Shares of what the remaining thrust can do. The correction of a miss within the first is trusted without another
# pass through the real sky. A miss within the second is left to later re-solves if the passes do not settle.
TRUSTED_SHARE, RECOVERABLE_SHARE = 0.002, 0.05
ACCURACY_SHARE = 3e-4  # of the tolerances, for each integration step
LATENESS_SHARE = 0.001
FULL_GRACE_WEAKNESS = 0.02
MOST_COST_OF_HASTE = 1.5
SHORTEST_SPELL_S = 1.0  # of thrust, or without it


def replan(memory: Memory, work: Workspace, from_stored: bool, is_exact: bool) -> Reason:
    """`is_exact` insists on a miss within tolerance in the real sky, as a plan needs."""
    mission, solution, status = memory.mission, memory.solution, memory.status
    start_s, burn_s = next_start_s(memory, from_stored)
    start = _start(memory, start_s, burn_s)
    limits = Limits(box_of(mission), allowed_share(memory), 1.0 - mission.dry_mass_kg / start.mass_kg, mission.floor_dr)
    work.evaluations_spent, work.gaps.count, work.time_given_up = 0, 0, 0.0
    work.slew_rate = mission.surroundings.max_slew_rad_s / mission.rate_rad_s

    is_warm, extremal = _stored_programme(memory, work, start_s, burn_s)
    is_warm = is_warm and from_stored
    stored_burn_time = burn_time(work.schedule.coasts, extremal.duration)
    dr, u, dv, longitude = start.body.orbit
    orbit = (dr, u, dv, longitude - mission.target_longitude)
    if not mission.surroundings.is_plain:
        orbit = orbit_in(work.state, 0)
        if not is_warm:
            da, e_cos, e_sin, longitude = miss_of(mission, start.body, start.twin, start.time, start.mass_kg)
            orbit = orbit_of(Elements(da + mission.final_da, e_cos, e_sin, longitude))
    engine = engine_of(mission, thrust_gain(memory.estimate), start.mass_kg)
    # An error in the semi-major axis grows into one of longitude for as long as the programme lasts.
    drift_time = max(solution.to_go_s, 1.0) * mission.rate_rad_s
    accuracy = ACCURACY_SHARE * min(limits.box.da, limits.box.eccentricity, limits.box.longitude / drift_time)
    accuracy = max(accuracy, FINEST_ACCURACY) if is_warm else FINEST_ACCURACY
    problem = Problem(orbit, engine, mission.final_da, _timing(memory, start_s), accuracy)

    if mission.surroundings.is_plain:
        verdict, extremal = _solve_two_body(memory, work, problem, extremal, is_warm, limits)
        work.ignitions = work.schedule.coasts.count // 2 + (
            work.schedule.coasts.count == 0 or work.schedule.coasts.edges[0] > 0.0
        )
    else:
        verdict, problem, extremal = _solve_in_the_sky(
            memory, work, problem, extremal, is_warm, limits, start, is_exact
        )
    status.most_evaluations = max(status.most_evaluations, work.evaluations_spent)
    # A cold solve that fails for the date settles for an earlier one. That must not displace a far cheaper programme.
    is_hasty = is_warm and work.time_given_up > MOST_TIME_GIVEN_UP
    if is_hasty and burn_time(work.schedule.coasts, extremal.duration) > MOST_COST_OF_HASTE * stored_burn_time:
        return Reason.NOT_CONVERGED
    if verdict == Reason.NONE:
        solution.time_s = start_s
        _approve(memory, work, problem, extremal)
    return verdict


def _solve_two_body(
    memory: Memory, work: Workspace, problem: Problem, extremal: Extremal, is_warm: bool, limits: Limits
) -> tuple[Reason, Extremal]:
    """A stored programme may run a little past its date, and its last burn as far as it must to end exactly.

    The thrust turns fast only where the primer is short, which is just where a programme with time to spare coasts.
    So one that turns too fast for the slew limit is given more time.
    """
    coasts = work.schedule.coasts
    has_burns_to_adjust = coasts.count > 2 or (coasts.count == 2 and coasts.edges[0] > 0.0)
    is_dated = has_burns_to_adjust and problem.timing.deadline > 0.0
    if (
        is_dated
        and extremal.duration
        > problem.timing.deadline + LATENESS_SHARE * memory.solution.whole_s * memory.mission.rate_rad_s
    ):
        is_warm = False
    warm = _dated(problem, max(problem.timing.deadline, extremal.duration) if is_dated else 0.0)
    verdict, cold_budget, spare_time = Reason.NOT_CONVERGED, COLD_EVALUATIONS, 0.1 * problem.timing.shortest_coast
    for attempt in range(KEEP if is_warm else COLD, COLD + 1 + MAX_LATER_DATES):
        budget = work.evaluations_left = WARM_EVALUATIONS if attempt < COLD else cold_budget
        if attempt == TRIM:
            extremal = trim(work, warm, extremal, limits.box, memory.solution.whole_s * memory.mission.rate_rad_s)
        elif attempt == NEWTON:
            _, extremal = newton(work, warm, extremal, MAX_SHOTS)
        elif attempt >= COLD:
            _, extremal = solve(work, problem)
            cold_budget = work.evaluations_left
        work.evaluations_spent += budget - work.evaluations_left
        verdict, miss = validate(work, problem, extremal, limits)
        work.evaluations_spent += VALIDATOR_EVALUATIONS - work.evaluations_left
        write(work.miss, in_tolerances(miss, limits.box))
        if attempt >= COLD and verdict == Reason.TOO_FAST_A_TURN:
            spare_time = max(2.5 * spare_time, 0.005 * extremal.duration)
            problem = _dated(problem, max(problem.timing.deadline, extremal.duration) + spare_time)
        elif attempt >= COLD or not (
            verdict in (Reason.NOT_CONVERGED, Reason.TOO_FAST_A_TURN)
            or (attempt == KEEP and norm(read(work.miss)) > NEGLIGIBLE_MISS)
        ):
            break
    return verdict, extremal


def _dated(problem: Problem, deadline: float) -> Problem:
    _, shortest_burn, shortest_first_burn, shortest_coast = problem.timing
    timing = Timing(deadline, shortest_burn, shortest_first_burn, shortest_coast)
    return Problem(problem.orbit, problem.engine, problem.final_da, timing, problem.accuracy)


def _solve_in_the_sky(
    memory: Memory,
    work: Workspace,
    problem: Problem,
    extremal: Extremal,
    is_warm: bool,
    limits: Limits,
    start: Start,
    is_exact: bool,
) -> tuple[Reason, Problem, Extremal]:
    mission = memory.mission
    unlimited = Limits(limits.box, 0.8 * limits.share, 1.0, -1.0)  # the real flight is the one to hold to the limits
    verdict = Reason.NONE
    if not is_warm:
        horizon = 3.0 * max(rough_duration(problem), problem.timing.deadline) + 3.0 * TAU
        list_gaps(mission, work.gaps, start.body, start.time, 0.0, max(horizon, _last_window(memory) - start.time))
        verdict, extremal = _solve_two_body(memory, work, problem, extremal, False, unlimited)
    for passes in range(1, MAX_CORRECTIONS + 1):
        if verdict != Reason.NONE:
            return verdict, problem, extremal
        prediction = predict(mission, work, problem, extremal, start)
        work.evaluations_spent += PREDICTION_EVALUATIONS - work.evaluations_left
        lowest_dr, spent, work.ignitions = prediction.lowest_dr, work.state[SPENT], prediction.ignitions
        delta_v = spent * problem.engine.acceleration / problem.engine.flow
        is_last = passes == MAX_CORRECTIONS or work.evaluations_spent > CORRECTION_EVALUATIONS
        is_near = _is_within(prediction.miss, limits, TRUSTED_SHARE * delta_v * (not is_exact), extremal.duration)
        if not prediction.flown or (
            is_last and not _is_within(prediction.miss, limits, RECOVERABLE_SHARE * delta_v, extremal.duration)
        ):
            break
        if not (is_last or (is_near and is_exact)):
            problem = corrected(problem, prediction, extremal.duration)
            verdict, extremal = _solve_two_body(memory, work, problem, extremal, True, unlimited)
        if verdict == Reason.NONE and (is_last or is_near):
            work.lowest_dr = lowest_dr
            write(work.miss, in_tolerances(prediction.miss, limits.box))
            if spent > limits.spendable:
                return Reason.PROPELLANT_RESERVE, problem, extremal
            return (Reason.ALTITUDE_FLOOR if lowest_dr < limits.floor_dr else Reason.NONE), problem, extremal
    return Reason.NOT_CONVERGED, problem, extremal


def _is_within(miss: Elements, limits: Limits, spare_delta_v: float, duration: float) -> bool:
    box, share = limits.box, limits.share
    wider = Box(
        share * box.da + spare_delta_v,
        share * box.eccentricity + spare_delta_v,
        share * box.longitude + spare_delta_v * duration,
    )
    return is_inside(miss, wider, 1.0)


def _last_window(memory: Memory) -> float:
    surroundings, end_s = memory.mission.surroundings, memory.mission.epoch_s
    for window in range(surroundings.window_count):
        end_s = max(end_s, surroundings.windows_s[window, 1])
    return world_time(memory.mission, end_s)


def _start(memory: Memory, start_s: float, burn_s: float) -> Start:
    mission, estimate, now_s = memory.mission, memory.estimate, memory.status.time_s
    now, lit, start = world_time(mission, now_s), world_time(mission, start_s - burn_s), world_time(mission, start_s)
    nominal_radial, nominal_transverse = commanded_acceleration(memory, burn_s)
    body = glide(mission, body_of(estimate), now, lit - now, (0.0, 0.0), estimate.mass_kg)
    body = glide(mission, body, lit, start - lit, felt(estimate, nominal_radial, nominal_transverse), estimate.mass_kg)
    twin = twin_of(estimate)
    if mission.surroundings.has_twin:
        twin = glide(mission, twin, now, start - now, (0.0, 0.0), mission.initial_mass_kg)
    return Start(start, body, twin, estimate.mass_kg - propellant_for(memory, burn_s))


def _stored_programme(memory: Memory, work: Workspace, start_s: float, burn_s: float) -> tuple[bool, Extremal]:
    """What is left of it at the start; its two-body orbit and its coasts are left in the workspace."""
    solution, rate, now_s = memory.solution, memory.mission.rate_rad_s, memory.status.time_s
    since_s = max(solution.time_s, now_s)
    burn_s = clamp(start_s - since_s, 0.0, burn_s)
    coast_s = clamp(solution.resume_s - since_s, 0.0, max(start_s - since_s - burn_s, 0.0))
    copy_coasts(solution.coasts, work.schedule.coasts)
    pass_time(work.schedule.coasts, (coast_s + burn_s) * rate)
    flown = look_ahead(solution, work, coast_s * rate, burn_s * rate)
    work.evaluations_spent += LOOK_EVALUATIONS - work.evaluations_left
    to_go_s = solution.to_go_s - coast_s - burn_s
    return flown and to_go_s > 0.0, on_off(costates_in(work.state, 0), to_go_s * rate)


def _timing(memory: Memory, start_s: float) -> Timing:
    mission, rate = memory.mission, memory.mission.rate_rad_s
    grace_s = mission.grace_s * clamp((1.0 - thrust_gain(memory.estimate)) / FULL_GRACE_WEAKNESS, 0.0, 1.0)
    left_s = max(mission.epoch_s + mission.allowed_s + grace_s - start_s, 0.0) if mission.allowed_s > 0.0 else 0.0
    shortest_s = max(mission.min_on_s, SHORTEST_SPELL_S)
    first_s = max(memory.thruster.lit_time_s + mission.min_on_s - start_s, 0.0) if memory.output.thrust else shortest_s
    coast_s = max(mission.min_off_s + mission.start_delay_s, SHORTEST_SPELL_S, half_turn_s(mission))
    return Timing(left_s * rate, shortest_s * rate, first_s * rate, coast_s * rate)


def _approve(memory: Memory, work: Workspace, problem: Problem, extremal: Extremal) -> None:
    solution = memory.solution
    write(solution.orbit, problem.orbit)
    write(solution.costates, extremal.costates)
    copy_coasts(work.schedule.coasts, solution.coasts)
    solution.acceleration, solution.flow = problem.engine.acceleration, problem.engine.flow
    solution.to_go_s = extremal.duration / memory.mission.rate_rad_s
    approve(memory, solution.to_go_s)
