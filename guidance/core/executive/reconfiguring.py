"""Change the vehicle or the thruster's limits in flight. The filter and the target stay, and guidance re-solves."""

import math

from guidance.core.actuator.duty import first_cycle_s, needs_rests
from guidance.core.actuator.no_thrust import is_cycled
from guidance.core.actuator.pointing import select
from guidance.core.actuator.regular_cycle import longest_unbroken_s
from guidance.core.actuator.state import set_regular_cycle
from guidance.core.actuator.thruster import presume_available
from guidance.core.codes import EventKind, Reason
from guidance.core.configuration import Configuration, configure, is_possible, set_aside_only
from guidance.core.executive.events import log
from guidance.core.executive.guard import least_mass_kg, most_used_kg, nominal_flow_kg_s, restart_count
from guidance.core.executive.health import solve_for_other_thrusters
from guidance.core.executive.modes import Trigger, fire
from guidance.core.maneuvers.kinds import unbroken_burn_s
from guidance.core.math.vectors import read3
from guidance.core.memory import Memory
from guidance.core.mission import Thrusters, has_changed, is_open_loop
from guidance.core.navigation.nominal import follow_thrusters, set_mass
from guidance.core.records import clear_record, copy_record
from guidance.core.thrusters import have_same_directions, nearest_in_use


def change_configuration(memory: Memory, given: Configuration) -> Reason:
    """A refusal changes nothing."""
    mission, navigator, limits = memory.mission, memory.navigator, memory.mission.limits
    if is_open_loop(mission):
        return Reason.WRONG_MODE
    if not is_possible(given, navigator.mass_kg):
        return Reason.BAD_VALUE

    former_acceleration, former_flow_kg_s = mission.thrust_n / navigator.mass_kg, nominal_flow_kg_s(mission)
    former_cycle_s, former_on_s = limits.cycle_s, limits.cycle_on_s
    former_kg = navigator.mass_kg
    least_kg, used_kg = least_mass_kg(mission, memory.guard), most_used_kg(mission, memory.guard)
    copy_record(memory.thrusters_work, mission.thrusters)
    configure(mission, given)

    if given.mass_kg > 0.0:
        set_mass(navigator, given.mass_kg)
        restart_count(memory.guard, given.mass_kg, used_kg)
    elif has_changed(former_flow_kg_s, nominal_flow_kg_s(mission)):
        restart_count(memory.guard, min(least_kg, navigator.mass_kg), used_kg)
    replace_thrusters(memory, memory.thrusters_work, former_kg / navigator.mass_kg)
    acceleration = mission.thrust_n / navigator.mass_kg
    if has_changed(former_acceleration, acceleration):
        memory.progress.learning_since_s = navigator.clock.time_s
    is_same_cycle = not (has_changed(former_cycle_s, limits.cycle_s) or has_changed(former_on_s, limits.cycle_on_s))
    if not (is_same_cycle and is_cycled(memory.actuator.cycled_from_s)):
        _choose_cycle(memory, unbroken_burn_s(memory) * former_acceleration / acceleration)
    solve_for_other_thrusters(memory)
    log(memory, EventKind.RECONFIGURED, 0, navigator.mass_kg)
    return Reason.NONE


def replace_thrusters(memory: Memory, former: Thrusters, lightening: float) -> None:
    """Thrusters with the former directions, in the former order, are the same ones. Nothing is known of any others.

    `lightening` is the former mass over the present.
    """
    thrusters, output = memory.mission.thrusters, memory.actuator.output
    follow_thrusters(memory.mission, memory.navigator, former, lightening)
    if have_same_directions(thrusters, former):
        set_aside_only(thrusters, former.set_aside)
        return
    clear_record(memory.health)
    nearest = nearest_in_use(thrusters, read3(output.direction))
    if nearest != output.thruster:
        fire(memory, Trigger.CUT_OFF)
    select(output, nearest)
    presume_available(memory.actuator)


def _choose_cycle(memory: Memory, burn_s: float) -> None:
    """Confine thrust to the regular cycle, if so long a burn would meet a limit. A burn under way is the first."""
    limits, actuator, now_s = memory.mission.limits, memory.actuator, memory.navigator.clock.time_s
    if not needs_rests(burn_s, longest_unbroken_s(memory.mission)):
        set_regular_cycle(actuator, math.inf)
    elif actuator.output.thrust:
        set_regular_cycle(actuator, actuator.thruster.lit_time_s - limits.start_delay_s)
    else:
        set_regular_cycle(actuator, first_cycle_s(limits, actuator.history, False, now_s))
