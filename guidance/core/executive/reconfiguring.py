"""Change the vehicle or the thruster's limits in flight. The filter and the target stay, and guidance re-solves."""

import math

from guidance.core.actuator.directions import is_allowed_direction
from guidance.core.actuator.duty import first_cycle_s, longest_on_s, needs_rests
from guidance.core.actuator.no_thrust import is_cycled
from guidance.core.actuator.state import set_regular_cycle
from guidance.core.codes import EventKind, Reason
from guidance.core.configuration import Configuration, configure, has_changed, is_possible
from guidance.core.executive.events import log
from guidance.core.executive.following import leave_solution, outdate
from guidance.core.executive.guard import least_mass_kg, most_used_kg, nominal_flow_kg_s, restart_count
from guidance.core.executive.modes import Trigger, fire
from guidance.core.maneuvers.kinds import can_stop_to_turn, unbroken_burn_s
from guidance.core.math.vectors import read3
from guidance.core.memory import Memory
from guidance.core.mission import is_open_loop
from guidance.core.navigation.nominal import follow_nominal_thrust, set_mass


def change_configuration(memory: Memory, given: Configuration) -> Reason:
    """A refusal changes nothing."""
    mission, navigator, limits = memory.mission, memory.navigator, memory.mission.limits
    if is_open_loop(mission):
        return Reason.WRONG_MODE
    must_stop_to_turn = given.direction_count > 1 and given.max_slew_deg_s > 0.0
    if not is_possible(given, navigator.mass_kg) or (must_stop_to_turn and not can_stop_to_turn(memory)):
        return Reason.BAD_VALUE

    former_acceleration, former_flow_kg_s = mission.thrust_n / navigator.mass_kg, nominal_flow_kg_s(mission)
    former_cycle_s, former_on_s = limits.cycle_s, limits.cycle_on_s
    least_kg, used_kg = least_mass_kg(mission, memory.guard), most_used_kg(mission, memory.guard)
    configure(mission, given)

    if given.mass_kg > 0.0:
        set_mass(navigator, given.mass_kg)
        restart_count(memory.guard, given.mass_kg, used_kg)
    elif has_changed(former_flow_kg_s, nominal_flow_kg_s(mission)):
        restart_count(memory.guard, min(least_kg, navigator.mass_kg), used_kg)
    acceleration = mission.thrust_n / navigator.mass_kg
    if has_changed(former_acceleration, acceleration):
        follow_nominal_thrust(navigator, acceleration / former_acceleration)
        memory.progress.learning_since_s = navigator.clock.time_s
    is_same_cycle = not (has_changed(former_cycle_s, limits.cycle_s) or has_changed(former_on_s, limits.cycle_on_s))
    if not (is_same_cycle and is_cycled(memory.actuator.cycled_from_s)):
        _choose_cycle(memory, unbroken_burn_s(memory) * former_acceleration / acceleration)
    if not is_allowed_direction(limits, read3(memory.actuator.output.direction)):
        fire(memory, Trigger.CUT_OFF)

    leave_solution(memory)
    outdate(memory.background)
    memory.progress.failures_in_a_row = memory.status.refusals_in_a_row = 0
    log(memory, EventKind.RECONFIGURED, 0, navigator.mass_kg)
    return Reason.NONE


def _choose_cycle(memory: Memory, burn_s: float) -> None:
    """Confine thrust to the regular cycle, if so long a burn would meet a limit. A burn under way is the first."""
    limits, actuator, now_s = memory.mission.limits, memory.actuator, memory.navigator.clock.time_s
    if not needs_rests(burn_s, longest_on_s(limits.max_on_s, limits.duty_budget_s)):
        set_regular_cycle(actuator, math.inf)
    elif actuator.output.thrust:
        set_regular_cycle(actuator, actuator.thruster.lit_time_s - limits.start_delay_s)
    else:
        set_regular_cycle(actuator, first_cycle_s(limits, actuator.history, False, now_s))
