"""Turn the stored costates into the command for one cycle."""

from guidance.core.algebra import Vector, dot, moved, over, times, unit
from guidance.core.codes import Law
from guidance.core.elementary import clamp, norm2
from guidance.core.executive.estimator import commanded_acceleration, compensated, felt, orbit_from_target
from guidance.core.memory import Memory, Mission, Solution, read, write
from guidance.core.orbit.dynamics import Engine, acceleration_at, costate_rates, thrust_direction
from guidance.core.orbit.elements import Box, Elements, in_tolerances, slow_elements
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import costates_in, fly, orbit_in
from guidance.core.solving.problem import leverage
from guidance.core.solving.shooting import ABSOLUTE_ACCURACY
from guidance.core.workspace import Workspace

FLIGHT_EVALUATIONS = 3_000  # for each look along the stored costates
# A direction held while the optimal one turns loses thrust, so cycles shorten until the turn in each is this small.
TAN_LARGEST_TURN = 0.035
SHORTEST_CYCLE_S = 0.1
LONGEST_CYCLE = 0.25
LONGEST_OVERRUN_S = 120.0


def box_of(mission: Mission) -> Box:
    return Box(mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_longitude)


def is_open_loop(mission: Mission) -> bool:
    return mission.law == Law.TANGENTIAL or mission.resolve_period_s == 0.0


def look_ahead(solution: Solution, work: Workspace, duration: float) -> bool:
    """Fly the stored programme for `duration`; its end is left in the workspace."""
    work.evaluations_left = FLIGHT_EVALUATIONS
    engine = Engine(solution.acceleration, solution.flow)
    return fly(work, read(solution.orbit), read(solution.costates), engine, duration, ABSOLUTE_ACCURACY)


def advance_solution(memory: Memory, work: Workspace, burn_s: float) -> None:
    """The programme runs on thrusting time, so a slow start or a flame-out delays it and does not skip it."""
    solution = memory.solution
    duration = burn_s * memory.mission.rate_rad_s
    solution.to_go_s -= burn_s
    solution.to_reversal_s -= burn_s
    if memory.mission.law == Law.TANGENTIAL:
        return
    if not look_ahead(solution, work, duration):
        solution.is_current = False
        return
    scale = leverage(max(solution.to_go_s, 1.0) * memory.mission.rate_rad_s)
    write(solution.orbit, orbit_in(work.state, 0))
    write(solution.costates, over(unit(times(costates_in(work.state, 0), scale)), scale))
    solution.acceleration = acceleration_at(Engine(solution.acceleration, solution.flow), duration)
    solution.flow /= 1.0 - solution.flow * duration


def steer(memory: Memory, work: Workspace) -> None:
    """Set the direction and the duration of a thrusting cycle. A duration of zero means: cut off now."""
    if memory.mission.law == Law.TANGENTIAL:
        _steer_tangentially(memory)
        return
    mission, solution, output = memory.mission, memory.solution, memory.output
    rate = mission.rate_rad_s
    longest_s = min(mission.step_s, LONGEST_CYCLE / rate)
    output.duration_s = clamp(_time_to_turn(solution) / rate, min(SHORTEST_CYCLE_S, longest_s), longest_s)
    is_last = solution.to_go_s < output.duration_s
    held_s = max(solution.to_go_s, 0.0) if is_last else output.duration_s
    look_ahead(solution, work, 0.5 * held_s * rate)
    _point(memory, thrust_direction(costates_in(work.state, 0)))

    on_time_left_s = memory.thruster.lit_time_s + mission.min_on_s - memory.status.time_s
    on_time_left_s = min(on_time_left_s, mission.min_on_s)
    if on_time_left_s > max(solution.to_go_s, 0.0):
        _use_up_on_time(memory, on_time_left_s)
    elif is_last and not memory.thruster.firing:
        output.duration_s = max(solution.to_go_s, SHORTEST_CYCLE_S)
    elif is_last:
        nearest_s = max(_time_to_nearest(memory), on_time_left_s)
        if nearest_s < output.duration_s or solution.to_go_s < -LONGEST_OVERRUN_S:
            output.duration_s = clamp(nearest_s, 0.0, output.duration_s)
            output.ends_burn = True


def _point(memory: Memory, direction: tuple[float, float]) -> None:
    radial, transverse = direction
    if not abs(norm2(radial, transverse) - 1.0) < 1e-9:  # the primer is exactly zero: keep the last direction
        return
    if not is_open_loop(memory.mission):
        radial, transverse = compensated(memory.estimate, radial, transverse)
    memory.output.radial, memory.output.transverse = radial, transverse


def _time_to_turn(solution: Solution) -> float:
    """How long the primer, moving at its present velocity, takes to turn by the largest angle allowed."""
    _, p_radial, p_transverse, _ = read(solution.costates)
    _, radial_rate, transverse_rate, _ = costate_rates(read(solution.orbit), read(solution.costates))
    sideways = abs(p_radial * transverse_rate - p_transverse * radial_rate)
    outwards = p_radial * radial_rate + p_transverse * transverse_rate
    closing = max(sideways - TAN_LARGEST_TURN * outwards, 1e-300)
    return TAN_LARGEST_TURN * (p_radial * p_radial + p_transverse * p_transverse) / closing


def _time_to_nearest(memory: Memory) -> float:
    """Seconds until the command in force brings the navigated size and shape of the orbit nearest to the target's.

    The countdown only says when to start asking. Longitude is left out: seconds of thrust do not move it.
    """
    box, duration_s = box_of(memory.mission), memory.output.duration_s
    duration = duration_s * memory.mission.rate_rad_s
    nominal_radial, nominal_transverse = commanded_acceleration(memory, duration_s)
    radial, transverse = felt(memory.estimate, nominal_radial, nominal_transverse)
    orbit = orbit_from_target(memory)
    now = _shape_miss(slow_elements(orbit, 0.0), box)
    change = moved(_shape_miss(slow_elements(drift(orbit, radial, transverse, duration), duration), box), -1.0, now)
    return clamp(-dot(now, change) / dot(change, change), 0.0, 2.0) * duration_s


def _shape_miss(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, _ = in_tolerances(elements, box)
    return (da, e_cos, e_sin, 0.0)


def _use_up_on_time(memory: Memory, on_time_left_s: float) -> None:
    """The burn is shorter than the thruster allows: back away from the station until the way home is long enough."""
    output = memory.output
    if is_open_loop(memory.mission):
        output.duration_s = min(output.duration_s, on_time_left_s)
        return
    shortfall_s = on_time_left_s - memory.solution.to_go_s
    output.radial, output.transverse = -output.radial, -output.transverse
    output.duration_s = min(max(0.125 * shortfall_s, 1.0), memory.mission.step_s)
    memory.solution.is_current = False


def _steer_tangentially(memory: Memory) -> None:
    solution, output = memory.solution, memory.output
    _, _, first_sense, _ = read(solution.costates)
    is_outbound = solution.to_reversal_s > 1e-6
    leg_left_s = solution.to_reversal_s if is_outbound else solution.to_go_s
    if not is_outbound:
        leg_left_s = max(leg_left_s, memory.thruster.lit_time_s + memory.mission.min_on_s - memory.status.time_s)
    output.radial, output.transverse = 0.0, first_sense if is_outbound else -first_sense
    output.duration_s = clamp(leg_left_s, 0.0, memory.mission.step_s)
    output.ends_burn = not is_outbound and leg_left_s <= memory.mission.step_s and memory.thruster.firing
