"""The thruster's switching: its start-up, its shortest burn and its shortest rest."""

from typing import NamedTuple

from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.slew import half_turn_s, settling_s
from guidance.core.actuator.state import Actuator, Thruster
from guidance.core.math.elementary import clamp
from guidance.core.mission import Limits, Mission


class NextStart(NamedTuple):
    time_s: float  # at which thrust can next be steered
    burn_s: float  # that the command in force gives before then


def on_time_left_s(limits: Limits, thruster: Thruster, now_s: float) -> float:
    """The time until the burn is as long as the shortest that is allowed."""
    return min(thruster.lit_time_s + limits.min_on_s - now_s, limits.min_on_s)


def rest_left_s(limits: Limits, thruster: Thruster, now_s: float) -> float:
    return thruster.off_time_s + limits.min_off_s - now_s


def until_thrust_s(limits: Limits, actuator: Actuator, now_s: float) -> float:
    """The time until there would be thrust, if it were commanded from now on."""
    if not actuator.output.thrust:
        return limits.start_delay_s
    if actuator.thruster.is_firing:
        return 0.0
    return clamp(actuator.thruster.lit_time_s - now_s, 0.0, limits.start_delay_s)


def has_room_to_burn(limits: Limits, forbidden_in_s: float) -> bool:
    """Whether the thruster could start up now, and make its shortest burn before thrust is forbidden."""
    return not forbidden_in_s <= NEAR_S + limits.start_delay_s + limits.min_on_s


def next_start(mission: Mission, actuator: Actuator, now_s: float, must_turn: bool) -> NextStart:
    """When a new solution can take over. With `must_turn`, it may ask for any direction, so there is time to turn."""
    output, thruster = actuator.output, actuator.thruster
    next_cycle_s = now_s + output.duration_s
    if output.thrust:
        lit_s = max(thruster.lit_time_s, now_s)
        return NextStart(max(lit_s, next_cycle_s), clamp(next_cycle_s - lit_s, 0.0, output.duration_s))
    ready_s = max(next_cycle_s, thruster.off_time_s + mission.limits.min_off_s)
    if must_turn and output.duration_s > 0.0:  # Before the first command the satellite may point anywhere.
        ready_s = max(ready_s, next_cycle_s + half_turn_s(mission) + settling_s(mission))
    return NextStart(ready_s + mission.limits.start_delay_s, 0.0)
