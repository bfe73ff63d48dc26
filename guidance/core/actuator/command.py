"""Make the command for a cycle: from a demand while the thruster burns, and from a wait while it is off."""

from typing import NamedTuple

from guidance.core.actuator.demand import CutOff, Demand
from guidance.core.actuator.host import is_timing_known, longest_command_s
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.pointing import Attitude, is_for_another_thruster, point
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.stops import SHORTEST_CYCLE_S, unseen_time_s, until_rest_due_s
from guidance.core.actuator.timing import on_time_left_s
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import read3, scaled3
from guidance.core.mission import Mission, is_open_loop
from guidance.core.navigation.state import Clock, Navigator
from guidance.core.thrusters import is_steerable

LONGEST_OVERRUN_S = 120.0  # of a last burn beyond its planned end
BACKING_SHARE = 0.125  # of the thrust that the shortest burn has too much, for one cycle of backing away


class Opening(NamedTuple):
    """What the command that has just ended leaves to the next."""

    attitude: Attitude
    has_ended_burn: bool


class Steered(NamedTuple):
    lag: float  # the angle by which the command falls short of the demand's direction
    is_backing_away: bool  # The command is against the demand, so the solution no longer holds.


def begin_command(mission: Mission, actuator: Actuator, clock: Clock, elapsed_s: float, stopped_s: float) -> Opening:
    """Close the last command and begin one of a whole step. `stopped_s` is when the thruster stopped by itself."""
    output, slew_rad_s = actuator.output, mission.limits.max_slew_rad_s
    is_first, free_turn = output.duration_s == 0.0, TAU
    if slew_rad_s > 0.0 and not is_first:
        free_turn = slew_rad_s * min(elapsed_s, output.duration_s) * (1.0 - 1e-9)
    has_ended_burn = output.ends_burn and elapsed_s >= output.duration_s - NEAR_S
    if output.thrust:
        actuator.thruster.off_time_s = min(stopped_s, clock.time_s + unseen_time_s(mission, actuator, clock))
    output.duration_s = mission.step_s
    cancel_cut_off(actuator)
    return Opening(Attitude(read3(output.direction), free_turn, is_first), has_ended_burn)


def must_change_thruster(mission: Mission, actuator: Actuator, now_s: float, demand: Demand) -> bool:
    """Whether the demand is for another thruster, and the one that is lit has made its shortest burn."""
    is_for_another = is_for_another_thruster(mission.thrusters, actuator.output, demand.direction)
    return is_for_another and on_time_left_s(mission.limits, actuator.thruster, now_s) <= NEAR_S


def steer(mission: Mission, actuator: Actuator, navigator: Navigator, demand: Demand, attitude: Attitude) -> Steered:
    """Command the demand, as far as the slew limit and the shortest burn allow. A fixed thruster stays as it is."""
    output = actuator.output
    must_burn_s = on_time_left_s(mission.limits, actuator.thruster, navigator.clock.time_s)
    is_too_short = demand.cut_off == CutOff.AT_THE_TARGET and must_burn_s > max(demand.left_s, 0.0)
    if is_too_short and is_steerable(mission.thrusters) and not is_open_loop(mission):
        # A burn shorter than the thruster allows is first flown backwards, until the way to the target is long enough.
        output.duration_s = min(max(BACKING_SHARE * (must_burn_s - demand.left_s), 1.0), demand.longest_s)
        point(mission, output, navigator, scaled3(demand.direction, -1.0), attitude)
        return Steered(0.0, True)
    output.duration_s, lag = demand.hold_s, 0.0
    if is_steerable(mission.thrusters):
        lag = point(mission, output, navigator, demand.direction, attitude)
    elif is_for_another_thruster(mission.thrusters, output, demand.direction):
        output.duration_s = min(demand.longest_s, must_burn_s)
    if demand.cut_off == CutOff.ON_TIME:
        output.ends_burn = demand.left_s <= output.duration_s and actuator.thruster.is_firing
    return Steered(lag, False)


def end_burn(mission: Mission, actuator: Actuator, now_s: float, demand: Demand, nearest_s: float) -> None:
    """Time the cut-off, in a cycle in which the last burn is due to end. The orbit is nearest after `nearest_s`."""
    output, must_burn_s = actuator.output, on_time_left_s(mission.limits, actuator.thruster, now_s)
    nearest_s = max(nearest_s, must_burn_s)
    has_overrun = demand.left_s < -LONGEST_OVERRUN_S and must_burn_s <= 0.0
    if not actuator.thruster.is_firing:
        output.duration_s = min(max(demand.left_s, SHORTEST_CYCLE_S), demand.longest_s)
    elif nearest_s < output.duration_s or has_overrun:
        output.duration_s = clamp(nearest_s, 0.0, output.duration_s)
        output.ends_burn = True


def cancel_cut_off(actuator: Actuator) -> None:
    actuator.output.cuts_off = actuator.output.ends_burn = False


def cancel_end_of_burn(actuator: Actuator) -> None:
    """A new solution goes on. The host has been told of the cut-off all the same, and may make it."""
    actuator.output.ends_burn = False


def mark_cut_off(actuator: Actuator, off_in_s: float) -> None:
    """Tell the host that the thruster goes off after this command, if that lasts until then."""
    output = actuator.output
    output.cuts_off = output.ends_burn or off_in_s <= output.duration_s + NEAR_S


def hold_for(actuator: Actuator, duration_s: float) -> None:
    actuator.output.duration_s = duration_s


def ignite(mission: Mission, actuator: Actuator, now_s: float) -> None:
    """Note when thrust will begin. A cut-off earlier in this cycle never reaches the thruster, and costs nothing."""
    thruster = actuator.thruster
    if actuator.output.thrust:
        thruster.lit_time_s = max(thruster.lit_time_s, now_s)
    else:
        thruster.lit_time_s = now_s + mission.limits.start_delay_s
    thruster.is_firing = thruster.lit_time_s == now_s


def switch_on(mission: Mission, actuator: Actuator, clock: Clock, forbidden_in_s: float) -> None:
    """Finish a command of thrust, so that it ends before thrust is forbidden or a rest is due."""
    output, thruster = actuator.output, actuator.thruster
    output.thrust = True
    if thruster.is_firing and is_timing_known(actuator.host):  # The demand has already kept to those.
        return
    stop_in_s = min(forbidden_in_s, until_rest_due_s(mission, actuator, clock))
    if not thruster.is_firing:  # There is no need to look again before it can have started.
        output.duration_s = clamp(thruster.lit_time_s - clock.time_s, output.duration_s, mission.step_s)
    duration_s = min(output.duration_s, longest_command_s(mission, actuator, stop_in_s))
    output.cuts_off = output.cuts_off and not duration_s < output.duration_s
    output.duration_s = duration_s


def switch_off(actuator: Actuator) -> None:
    actuator.output.thrust = False
    cancel_cut_off(actuator)
