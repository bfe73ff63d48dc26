"""Turn the stored costates into the command for one cycle."""

from guidance.core.algebra import Vector, dot, moved
from guidance.core.codes import Law
from guidance.core.elementary import TAU, clamp, norm2
from guidance.core.executive.estimator import commanded_acceleration, compensated, felt, present_miss
from guidance.core.executive.programme import box_of, is_open_loop, look_ahead
from guidance.core.memory import Memory, read
from guidance.core.orbit.dynamics import thrust_direction
from guidance.core.orbit.elements import Box, Elements, in_tolerances, slow_elements
from guidance.core.orbit.pointing import Pair, angle_between, lag_matters, slewed, time_to_turn
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import costates_in
from guidance.core.workspace import Workspace

# A direction held while the optimal one turns loses thrust, so cycles shorten until the turn in each is this small.
TAN_LARGEST_TURN = 0.035
LARGEST_SLEW = 0.11  # likewise while the pointing is catching up
HOPELESS_LAG = 0.5
SHORTEST_CYCLE_S = 0.1
LONGEST_CYCLE = 0.25
LONGEST_OVERRUN_S = 120.0


def on_time_left_s(memory: Memory) -> float:
    min_on_s = memory.mission.min_on_s
    return min(memory.thruster.lit_time_s + min_on_s - memory.status.time_s, min_on_s)


def steer(memory: Memory, work: Workspace, until_pause_s: float, free_turn: float) -> bool:
    """Set the direction and the duration of a thrusting cycle. A duration of zero means: cut off now.

    False if the slew limit leaves the direction too far from the wanted one to be worth thrusting in.
    """
    if memory.mission.law == Law.TANGENTIAL:
        _steer_tangentially(memory, until_pause_s, free_turn)
        return True
    mission, solution, output = memory.mission, memory.solution, memory.output
    rate = mission.rate_rad_s
    longest_s = min(mission.step_s, LONGEST_CYCLE / rate, until_pause_s)
    turn_s = time_to_turn(read(solution.orbit), read(solution.costates), TAN_LARGEST_TURN) / rate
    if mission.surroundings.max_slew_rad_s > 0.0:  # shorter cycles would not turn it any faster
        turn_s = max(turn_s, 0.1 * TAN_LARGEST_TURN / mission.surroundings.max_slew_rad_s)
    output.duration_s = clamp(turn_s, min(SHORTEST_CYCLE_S, longest_s), longest_s)
    is_last = solution.to_go_s < output.duration_s
    look_ahead(solution, work, 0.0, 0.5 * clamp(solution.to_go_s, 0.0, output.duration_s) * rate)
    radial, transverse = thrust_direction(costates_in(work.state, 0))

    left_s = on_time_left_s(memory)
    if left_s > max(solution.to_go_s, 0.0) and not is_open_loop(mission):
        # The burn is shorter than the thruster allows: back away from the station until the way home is long enough.
        output.duration_s = min(max(0.125 * (left_s - solution.to_go_s), 1.0), longest_s)
        solution.is_current = False
        _point(memory, (-radial, -transverse), free_turn)
        return True
    is_lagging = _point(memory, (radial, transverse), free_turn) > HOPELESS_LAG
    if (
        is_lagging
        and lag_matters(solution.to_go_s, mission.surroundings.max_slew_rad_s)
        and left_s <= 0.0
        and not is_open_loop(mission)
    ):
        return False
    if is_last and not memory.thruster.firing:
        output.duration_s = min(max(solution.to_go_s, SHORTEST_CYCLE_S), longest_s)
    elif is_last:
        nearest_s = max(_time_to_nearest(memory), left_s)
        if nearest_s < output.duration_s or (solution.to_go_s < -LONGEST_OVERRUN_S and left_s <= 0.0):
            output.duration_s = clamp(nearest_s, 0.0, output.duration_s)
            output.ends_burn = True
    return True


def point_ahead(memory: Memory, work: Workspace, pause_s: float, free_turn: float) -> None:
    """With the thruster off, turn to where it will be needed."""
    mission, solution = memory.mission, memory.solution
    if mission.law == Law.TANGENTIAL:
        _point(memory, _tangential_direction(memory, pause_s), free_turn)
        return
    horizon_s = min(pause_s, 0.5 * TAU / mission.surroundings.max_slew_rad_s + mission.step_s)
    if look_ahead(solution, work, horizon_s * mission.rate_rad_s, 0.0):
        _point(memory, thrust_direction(costates_in(work.state, 0)), free_turn)


def _point(memory: Memory, direction: Pair, free_turn: float) -> float:
    """Returns the angle by which the command falls short of it."""
    output = memory.output
    radial, transverse = direction
    if not abs(norm2(radial, transverse) - 1.0) < 1e-9:  # the primer is exactly zero: keep the last direction
        return 0.0
    wanted = direction if is_open_loop(memory.mission) else compensated(memory.estimate, radial, transverse)
    output.radial, output.transverse = (
        wanted if free_turn >= TAU else slewed((output.radial, output.transverse), wanted, free_turn)
    )
    lag = abs(angle_between((output.radial, output.transverse), wanted)) if free_turn < TAU else 0.0
    if lag > 1e-6:
        output.duration_s = min(output.duration_s, LARGEST_SLEW / memory.mission.surroundings.max_slew_rad_s)
    return lag


def _time_to_nearest(memory: Memory) -> float:
    """Seconds until the command in force brings the navigated size and shape of the orbit nearest to the target's.

    The countdown only says when to start asking. Longitude is left out: seconds of thrust do not move it.
    """
    box, duration_s = box_of(memory.mission), memory.output.duration_s
    duration = duration_s * memory.mission.rate_rad_s
    nominal_radial, nominal_transverse = commanded_acceleration(memory, duration_s)
    radial, transverse = felt(memory.estimate, nominal_radial, nominal_transverse)
    orbit = read(memory.estimate.state)
    before, after = slow_elements(orbit, 0.0), slow_elements(drift(orbit, radial, transverse, duration), duration)
    change = moved(_shape(after, box), -1.0, _shape(before, box))
    return clamp(-dot(_shape(present_miss(memory), box), change) / dot(change, change), 0.0, 2.0) * duration_s


def _shape(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, _ = in_tolerances(elements, box)
    return (da, e_cos, e_sin, 0.0)


def _tangential_direction(memory: Memory, ahead_s: float) -> Pair:
    _, _, first_sense, _ = read(memory.solution.costates)
    return 0.0, first_sense if memory.solution.to_reversal_s - ahead_s > 1e-3 else -first_sense


def _steer_tangentially(memory: Memory, until_pause_s: float, free_turn: float) -> None:
    solution, output = memory.solution, memory.output
    is_outbound = solution.to_reversal_s > 1e-3
    leg_left_s = solution.to_reversal_s if is_outbound else max(solution.to_go_s, on_time_left_s(memory))
    output.duration_s = clamp(leg_left_s, 0.0, min(memory.mission.step_s, until_pause_s))
    _point(memory, _tangential_direction(memory, 0.0), free_turn)
    output.ends_burn = not is_outbound and leg_left_s <= output.duration_s and memory.thruster.firing
