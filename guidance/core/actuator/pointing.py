"""Select the thruster and point the thrust: in a burn, and in time for the next one."""

from typing import NamedTuple

from guidance.core.actuator.slew import half_turn_s, settling_s, slewed, turning_s
from guidance.core.actuator.state import Actuator, Output
from guidance.core.math.vectors import Triple, along, angle_between, norm3, read3, write3
from guidance.core.mission import Mission, Thrusters, is_open_loop
from guidance.core.navigation.state import Estimate, Navigator
from guidance.core.navigation.thrust import compensated
from guidance.core.thrusters import direction_of_thruster, is_in_use, is_same_direction, is_steerable, nearest_in_use

LARGEST_SLEW = 0.11  # radians in one cycle, while the pointing is catching up
STEERING_ANGLE = 0.08  # Steering changes the direction by less from one command to the next. More is a turn.
CAUGHT_UP = 1e-6  # radians
SHORTEST_WAIT_S = 0.1


class Attitude(NamedTuple):
    """The pointing as the last command left it."""

    held: Triple
    free_turn: float  # the angle by which the direction may change
    is_free: bool  # There has been no command yet, so the satellite has had time to point anywhere and to settle.


def is_direction(vector: Triple) -> bool:
    return abs(norm3(along(vector, 1.0)) - 1.0) < 1e-9


def command_for(mission: Mission, estimate: Estimate, direction: Triple) -> Triple:
    """The unit vector to command, for thrust as nearly as possible along that direction."""
    thrusters, wanted = mission.thrusters, along(direction, 1.0)
    if not is_steerable(thrusters):
        return direction_of_thruster(thrusters, nearest_in_use(thrusters, wanted))
    return wanted if is_open_loop(mission) else compensated(estimate, wanted)


def point(mission: Mission, output: Output, navigator: Navigator, direction: Triple, attitude: Attitude) -> float:
    """Command a direction, or as near to it as the slew limit allows. Returns the angle that is left."""
    if not is_direction(direction):
        return 0.0
    wanted = command_for(mission, navigator.estimate, direction)
    angle = angle_between(attitude.held, wanted)
    lag = max(angle - attitude.free_turn, 0.0)
    write3(output.direction, slewed(attitude.held, wanted, attitude.free_turn))
    output.thruster = nearest_in_use(mission.thrusters, wanted)
    if lag > CAUGHT_UP:
        output.duration_s = min(output.duration_s, turning_s(mission, LARGEST_SLEW))
    if (lag > CAUGHT_UP or angle > STEERING_ANGLE) and not attitude.is_free:
        output.turn_end_s = navigator.clock.time_s + turning_s(mission, angle)
    return lag


def must_point_first(mission: Mission) -> bool:
    """Whether a turn must end before the ignition. Steered thrust with no settling may begin during it."""
    return mission.limits.settle_s > 0.0 or not is_steerable(mission.thrusters)


def may_need_a_turn(mission: Mission, actuator: Actuator, wait_s: float) -> bool:
    """Whether it is time to look at the direction of a burn that is to be lit after that wait."""
    if mission.limits.max_slew_rad_s == 0.0 and not must_point_first(mission):
        return False
    return wait_s <= half_turn_s(mission) + _spare_s(mission, actuator)


def _spare_s(mission: Mission, actuator: Actuator) -> float:
    """A turn begins this much before it must: for settling, for its last step, and for the wait between two calls."""
    return settling_s(mission) + turning_s(mission, LARGEST_SLEW) + max(mission.step_s, actuator.host.period_s)


def turn_in_time(
    mission: Mission, actuator: Actuator, navigator: Navigator, direction: Triple, attitude: Attitude, wait_s: float
) -> float:
    """Turn for a burn that is to be lit after `wait_s`, if that is due. Returns how long the turn bars the ignition."""
    output, now_s = actuator.output, navigator.clock.time_s
    angle = angle_between(attitude.held, command_for(mission, navigator.estimate, direction))
    if wait_s > turning_s(mission, angle) + _spare_s(mission, actuator):
        return 0.0
    lag = point(mission, output, navigator, direction, attitude)
    if not must_point_first(mission):
        return 0.0
    settled_in_s = output.turn_end_s + settling_s(mission) - now_s
    return max(settled_in_s, SHORTEST_WAIT_S) if lag > 0.0 else settled_in_s


def is_turning(mission: Mission, output: Output, time_s: float) -> bool:
    """Whether the real satellite, which follows the commands, may have been turning or settling at that time."""
    return time_s <= output.turn_end_s + mission.limits.settle_s + max(half_turn_s(mission), mission.step_s)


def is_for_another_thruster(thrusters: Thrusters, output: Output, direction: Triple) -> bool:
    return is_direction(direction) and nearest_in_use(thrusters, direction) != output.thruster


def is_along_selected(thrusters: Thrusters, output: Output) -> bool:
    """Whether the selected thruster is in use, and can thrust along the direction that is commanded."""
    if is_steerable(thrusters):
        return True
    is_along = is_same_direction(read3(output.direction), direction_of_thruster(thrusters, output.thruster))
    return is_along and is_in_use(thrusters, output.thruster)


def select(output: Output, thruster: int) -> None:
    output.thruster = thruster
