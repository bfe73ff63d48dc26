"""The last word on each command: it must leave the propellant reserve, by the filter's count and by the guard's."""

from guidance.core.actuator.command import cancel_cut_off, mark_cut_off, switch_off
from guidance.core.actuator.host import longest_command_s
from guidance.core.actuator.stops import SHORTEST_CYCLE_S
from guidance.core.codes import EventKind, Reason
from guidance.core.executive.events import log
from guidance.core.executive.following import leave_solution
from guidance.core.executive.guard import guarded_reserve_s, has_gone_over_budget, most_used_kg
from guidance.core.executive.liveness import give_up
from guidance.core.memory import Guard, Memory
from guidance.core.mission import Mission
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import gain_sigma, propellant_kg, thrust_gain
from guidance.core.navigation.uncertainty import SIGMAS


def within_reserve_s(memory: Memory, duration_s: float) -> float:
    """The duration of the command, shortened to the propellant that is left. If there is none, it aborts."""
    mission, actuator = memory.mission, memory.actuator
    if has_gone_over_budget(mission, memory.guard):
        log(memory, EventKind.OVER_BUDGET, 0, most_used_kg(mission, memory.guard))
    if not actuator.output.thrust:
        return duration_s
    thruster = actuator.output.thruster
    reserve_s = min(
        guarded_reserve_s(mission, memory.guard, thruster),
        _estimated_reserve_s(mission, memory.navigator, memory.guard, thruster),
    )
    if not reserve_s > max(SHORTEST_CYCLE_S, actuator.host.period_s):
        give_up(memory, Reason.PROPELLANT_RESERVE.value)
        switch_off(actuator)
        leave_solution(memory)
        return mission.step_s
    if reserve_s < duration_s:
        cancel_cut_off(actuator)
        mark_cut_off(actuator, reserve_s)
    return min(duration_s, longest_command_s(mission, actuator, reserve_s))


def _estimated_reserve_s(mission: Mission, navigator: Navigator, guard: Guard, thruster: int) -> float:
    """The seconds of thrust that are left above the dry mass, at the thrust that the filter has learned.

    A thruster that proves strong was as strong before that was learned, when the estimate counted it as nominal.
    """
    mass_kg, gain = navigator.mass_kg, thrust_gain(mission, navigator, thruster)
    if gain > 1.0:
        strongest_gain = gain + min(SIGMAS * gain_sigma(mission, navigator, thruster), gain - 1.0)
        mass_kg = min(mass_kg, guard.start_mass_kg - strongest_gain * most_used_kg(mission, guard))
    flow_kg_s = propellant_kg(mission, navigator, thruster, 1.0)
    return (mass_kg - mission.dry_mass_kg) / flow_kg_s - navigator.clock.uncounted_burn_s
