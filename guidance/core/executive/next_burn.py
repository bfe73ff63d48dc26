"""Foresee the next burn, so that the host can turn the satellite for it."""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import MAX_LOOKS, coasted
from guidance.core.actuator.pointing import STEERING_ANGLE, command_for, is_direction, must_point_first
from guidance.core.actuator.slew import settling_s, turning_s
from guidance.core.actuator.stops import SHORTEST_CYCLE_S, longest_burn_in_s, next_forbidden, until_rest_due_s
from guidance.core.actuator.switching import Firing, next_switch
from guidance.core.actuator.timing import on_time_left_s, rest_left_s, until_thrust_s
from guidance.core.astro.equinoctial import mean_motion
from guidance.core.codes import Submode
from guidance.core.executive.modes import is_burning, is_flying
from guidance.core.maneuvers.kinds import next_direction, wanted_burn
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import ZERO, Triple, angle_between, read3
from guidance.core.memory import Memory
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.prediction import present_time
from guidance.core.progress import is_followed
from guidance.core.thrusters import nearest_in_use


class Foreseen(NamedTuple):
    start_s: float  # of its thrust, on the flight's clock
    duration_s: float  # 0 if no burn is in sight
    direction: Triple
    thruster: int


NO_BURN = Foreseen(0.0, 0.0, ZERO, 0)


def foresee_burn(memory: Memory) -> Foreseen:
    """The burn that is under way, or else the next that the solution has."""
    status = memory.status
    if is_burning(status) and memory.actuator.output.thrust:
        return _under_way(memory)
    if is_followed(memory.progress) and (is_flying(status) or status.submode == Submode.IDLE):
        return _ahead(memory)
    return NO_BURN


def _under_way(memory: Memory) -> Foreseen:
    mission, actuator, clock = memory.mission, memory.actuator, memory.navigator.clock
    output, thruster, now_s = actuator.output, actuator.thruster, clock.time_s
    off_in_s = output.duration_s
    if not output.cuts_off:
        wanted = wanted_burn(memory, until_thrust_s(mission.limits, actuator, now_s))
        wanted_s = max(
            wanted.end_s if wanted.end_s < math.inf else 0.0, on_time_left_s(mission.limits, thruster, now_s)
        )
        allowed_s = min(
            next_forbidden(mission, actuator, memory.navigator).start_s, until_rest_due_s(mission, actuator, clock)
        )
        off_in_s = max(min(wanted_s, allowed_s), off_in_s)
    start_s = min(thruster.lit_time_s, now_s + off_in_s)
    return Foreseen(start_s, now_s + off_in_s - start_s, read3(output.direction), output.thruster)


def _ahead(memory: Memory) -> Foreseen:
    """Beyond a revolution, shadows cannot be placed cheaply. So a burn that far off is as the solution has it."""
    mission, navigator, actuator = memory.mission, memory.navigator, memory.actuator
    limits, rate, now_s = mission.limits, mission.rate_rad_s, navigator.clock.time_s
    orbit, now = estimated_orbit(navigator.estimate), present_time(mission, navigator)
    ready_s = max(rest_left_s(limits, actuator.thruster, now_s), actuator.output.duration_s) + limits.start_delay_s
    after_s = max(ready_s, memory.progress.time_s - now_s)
    for _ in range(MAX_LOOKS):
        start_s, end_s = wanted_burn(memory, after_s)
        if not start_s < end_s:
            break
        if start_s == after_s or start_s * rate * mean_motion(orbit) < TAU:
            then, off = coasted(orbit, start_s * rate), Firing(False, now, -math.inf)
            firing, until = next_switch(mission, actuator.cycled_from_s, off, then, now + start_s * rate, True)
            after_s = (until - now) / rate
            if not firing.is_lit:
                continue
            end_s = min(end_s, after_s)
        return _with_direction(memory, start_s, end_s)
    return NO_BURN


def _with_direction(memory: Memory, start_s: float, end_s: float) -> Foreseen:
    """The burn between those times from now, once the turn, the duty cycle and the battery have had their say."""
    mission, actuator, now_s = memory.mission, memory.actuator, memory.navigator.clock.time_s
    limits, held, wanted = mission.limits, read3(actuator.output.direction), next_direction(memory, start_s)
    direction = command_for(mission, memory.navigator.estimate, wanted) if is_direction(wanted) else held
    if must_point_first(mission) and actuator.output.duration_s > 0.0:
        turn_end_s = actuator.output.turn_end_s - now_s
        if angle_between(held, direction) > STEERING_ANGLE:
            turn_end_s = turning_s(mission, angle_between(held, direction))
        start_s = max(start_s, turn_end_s + settling_s(mission) + limits.start_delay_s)
    longest_s = longest_burn_in_s(mission, actuator, now_s, start_s)
    duration_s = max(min(end_s - start_s, longest_s), limits.min_on_s, SHORTEST_CYCLE_S)
    return Foreseen(now_s + start_s, duration_s, direction, nearest_in_use(mission.thrusters, direction))
