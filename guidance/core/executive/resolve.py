"""Re-solve from the navigated state: trim the stored programme, else warm Newton, else start afresh."""

from guidance.core.algebra import Vector
from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.elementary import clamp
from guidance.core.executive.estimator import (
    commanded_acceleration,
    engine_of,
    felt,
    orbit_from_target,
    propellant_for,
    thrust_gain,
)
from guidance.core.executive.events import log
from guidance.core.executive.modes import abort, is_burning, is_flying
from guidance.core.executive.navigation import is_fresh
from guidance.core.executive.steering import FLIGHT_EVALUATIONS, box_of, is_open_loop, look_ahead
from guidance.core.memory import GAIN_ALONG, Memory, write
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import costates_in
from guidance.core.solving.problem import Extremal, Problem
from guidance.core.solving.solver import newton, solve
from guidance.core.solving.trim import trim
from guidance.core.solving.validator import VALIDATOR_EVALUATIONS, Limits, validate
from guidance.core.workspace import Workspace

WARM_EVALUATIONS = 500_000
COLD_EVALUATIONS = 2_000_000
MAX_EVALUATIONS = FLIGHT_EVALUATIONS + 2 * WARM_EVALUATIONS + COLD_EVALUATIONS + 3 * VALIDATOR_EVALUATIONS

# Shares of the tolerances. Each is wider than the last, so that noise cannot push a kept programme back out.
CRUISE_SHARE, TERMINAL_SHARE, ARRIVAL_SHARE = 0.4, 0.7, 0.85

SHORTEST_STEERABLE_S = 20.0
RETRY_S = 600.0
MAX_REFUSALS = 3
MAX_FAILURES_WHILE_COASTING = 12
SETTLED_GAIN_SIGMA = 0.005


def is_resolve_due(memory: Memory) -> bool:
    mission, status, solution = memory.mission, memory.status, memory.solution
    if is_open_loop(mission) or not (is_flying(memory) and is_fresh(memory) and memory.thruster.available):
        return False
    waited_s = status.time_s - status.attempt_time_s
    if status.failures_in_a_row > 0 and waited_s < min(RETRY_S, 0.25 * mission.resolve_period_s):
        return False
    if not (solution.is_current and is_burning(memory)):
        return not solution.is_current and _may_ignite_next(memory)
    if _is_ending(memory):
        return False
    # Sooner just after ignition, while the thrust is being learned, and as the end draws near.
    burned_s = status.attempt_time_s - memory.thruster.lit_time_s if memory.thruster.firing else RETRY_S
    period_s = min(max(min(burned_s, 0.25 * solution.to_go_s), 60.0), mission.resolve_period_s)
    return waited_s >= period_s - 1e-6 or status.failures_in_a_row > 0


def _is_ending(memory: Memory) -> bool:
    """Whether too little of the burn is left to steer: from here the cut-off decides."""
    solution, output = memory.solution, memory.output
    is_last = output.ends_burn or solution.to_go_s < output.duration_s + SHORTEST_STEERABLE_S
    return is_last and solution.is_current and is_burning(memory) and memory.thruster.firing


def _may_ignite_next(memory: Memory) -> bool:
    next_cycle_s = memory.status.time_s + memory.output.duration_s
    return is_burning(memory) or next_cycle_s >= memory.thruster.off_time_s + memory.mission.min_off_s


def resolve(memory: Memory, work: Workspace) -> int:
    """Replace the stored programme, from the next cycle on, with one that the validator approves. Returns a Reason."""
    status = memory.status
    if is_open_loop(memory.mission) or not is_flying(memory):
        return Reason.WRONG_MODE.value
    if _is_ending(memory):
        return Reason.NONE.value
    verdict = replan(memory, work, memory.solution.is_current)
    status.attempt_time_s = status.time_s
    if verdict == Reason.NONE:
        return verdict.value
    log(memory, EventKind.RESOLVE_FAILED, verdict.value, 0.0)
    status.failed_resolves += 1
    status.failures_in_a_row += 1
    is_refusal = verdict in (Reason.PROPELLANT_RESERVE, Reason.ALTITUDE_FLOOR)
    is_settled = memory.estimate.covariance[GAIN_ALONG, GAIN_ALONG] < SETTLED_GAIN_SIGMA * SETTLED_GAIN_SIGMA
    is_coasting = status.mode == Mode.COASTING
    status.refusals_in_a_row = status.refusals_in_a_row + 1 if is_refusal and (is_settled or is_coasting) else 0
    if status.refusals_in_a_row >= MAX_REFUSALS or (
        is_coasting and status.failures_in_a_row >= MAX_FAILURES_WHILE_COASTING
    ):
        abort(memory, verdict.value)
    return verdict.value


def replan(memory: Memory, work: Workspace, from_stored: bool) -> Reason:
    mission, solution, status = memory.mission, memory.solution, memory.status
    orbit, burn_s = _next_cycle_state(memory)
    mass_kg = memory.estimate.mass_kg - propellant_for(memory, burn_s)
    problem = Problem(orbit, engine_of(mission, thrust_gain(memory.estimate), mass_kg))
    share = TERMINAL_SHARE if status.mode == Mode.TERMINAL else CRUISE_SHARE
    limits = Limits(box_of(mission), share, 1.0 - mission.dry_mass_kg / mass_kg, mission.floor_dr)

    # A second call in one cycle finds the programme already at the next cycle.
    pending_s = burn_s if solution.time_s <= status.time_s else 0.0
    is_warm = (
        from_stored and solution.to_go_s > pending_s and look_ahead(solution, work, pending_s * mission.rate_rad_s)
    )
    spent = FLIGHT_EVALUATIONS - work.evaluations_left if is_warm else 0
    extremal = Extremal(costates_in(work.state, 0), (solution.to_go_s - pending_s) * mission.rate_rad_s)
    verdict = Reason.NOT_CONVERGED
    for attempt in range(0 if is_warm else 2, 3):
        budget = work.evaluations_left = WARM_EVALUATIONS if attempt < 2 else COLD_EVALUATIONS
        if attempt == 0:
            extremal = trim(work, problem, extremal, limits.box, solution.whole_s * mission.rate_rad_s)
        elif attempt == 1:
            _, extremal = newton(work, problem, extremal)
        else:
            _, extremal = solve(work, problem)
        spent += budget - work.evaluations_left
        verdict, _ = validate(work, problem, extremal, limits)
        spent += VALIDATOR_EVALUATIONS - work.evaluations_left
        if verdict != Reason.MISSED and verdict != Reason.NOT_CONVERGED:
            break
    status.most_evaluations = max(status.most_evaluations, spent)
    if verdict == Reason.NONE:
        _approve(memory, problem, extremal)
    return Reason.NOT_CONVERGED if verdict == Reason.MISSED else verdict


def _next_cycle_state(memory: Memory) -> tuple[Vector, float]:
    """The orbit when thrust can next be steered, and the seconds of thrust that the command in force has left."""
    mission, output, now_s = memory.mission, memory.output, memory.status.time_s
    next_cycle_s = now_s + output.duration_s
    thrust_start_s = max(memory.thruster.lit_time_s, now_s) if output.thrust else next_cycle_s + mission.start_delay_s
    burn_s = clamp(next_cycle_s - thrust_start_s, 0.0, output.duration_s)
    orbit = drift(orbit_from_target(memory), 0.0, 0.0, (thrust_start_s - now_s) * mission.rate_rad_s)
    nominal_radial, nominal_transverse = commanded_acceleration(memory, burn_s)
    radial, transverse = felt(memory.estimate, nominal_radial, nominal_transverse)
    return drift(orbit, radial, transverse, burn_s * mission.rate_rad_s), burn_s


def _approve(memory: Memory, problem: Problem, extremal: Extremal) -> None:
    solution, status = memory.solution, memory.status
    solution.time_s = status.time_s + memory.output.duration_s
    write(solution.orbit, problem.orbit)
    write(solution.costates, extremal.costates)
    solution.acceleration, solution.flow = problem.engine.acceleration, problem.engine.flow
    solution.to_go_s = extremal.duration / memory.mission.rate_rad_s
    solution.whole_s = max(solution.whole_s, solution.to_go_s)
    solution.approved_time_s = status.time_s
    solution.is_current = True
    memory.output.ends_burn = False
    status.solution_old = False
    status.failures_in_a_row = status.refusals_in_a_row = 0
    status.resolves += 1
    log(memory, EventKind.RESOLVED, 0, solution.time_s + solution.to_go_s)
