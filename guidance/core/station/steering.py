"""Turn the stored costates into the command for one cycle."""

from guidance.core.algebra import Vector, dot, moved
from guidance.core.codes import Law
from guidance.core.elementary import TAU, clamp, norm2
from guidance.core.executive.burns import (
    SHORTEST_CYCLE_S,
    backs_away,
    end_burn,
    is_open_loop,
    on_time_left_s,
    slow_for_slew,
)
from guidance.core.executive.propulsion import compensated, felt, world_time
from guidance.core.memory import Memory, read, read3
from guidance.core.orbit.dynamics import thrust_direction
from guidance.core.orbit.elements import Box, Elements, in_tolerances, slow_elements
from guidance.core.orbit.frames import Triple, inertial_direction
from guidance.core.orbit.pointing import Pair, angle_between, lag_matters, slewed, time_to_turn
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import SIGMA, costates_in
from guidance.core.station.estimator import box_of, commanded_acceleration, present_miss
from guidance.core.station.programme import look_ahead
from guidance.core.workspace import Workspace

# A direction held while the optimal one turns loses thrust, so cycles shorten until the turn in each is this small.
TAN_LARGEST_TURN = 0.035
HOPELESS_LAG = 0.5
LONGEST_CYCLE = 0.25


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

    if backs_away(memory, longest_s):
        _point(memory, (-radial, -transverse), free_turn)
        return True
    if _is_hopeless(memory, _point(memory, (radial, transverse), free_turn)):
        return False
    if is_last:
        end_burn(memory, longest_s, _time_to_nearest(memory))
    return True


def directions(memory: Memory) -> tuple[Triple, Triple]:
    """Of the command in force: in the local frame, and in the navigation frame."""
    mission, estimate, output = memory.mission, memory.estimate, memory.output
    true_longitude = estimate.state[SIGMA] + world_time(mission, memory.status.time_s)
    inertial = inertial_direction(
        mission.axes, read3(estimate.normal), true_longitude, output.radial, output.transverse
    )
    return (output.radial, output.transverse, 0.0), inertial


def _is_hopeless(memory: Memory, lag: float) -> bool:
    """Whether the direction lags too far, too near the end, to be worth thrusting in."""
    mission = memory.mission
    is_late = lag > HOPELESS_LAG and lag_matters(memory.solution.to_go_s, mission.surroundings.max_slew_rad_s)
    return is_late and on_time_left_s(memory) <= 0.0 and not is_open_loop(mission)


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
    slow_for_slew(memory, lag)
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
