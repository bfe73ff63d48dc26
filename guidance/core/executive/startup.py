"""Start-up: bring a zeroed memory, with its mission and its manoeuvre filled in, to the idle mode."""

import math

from guidance.core.actuator.state import complete_older_actuator, set_regular_cycle, start_actuator
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import ArrivalCheck, Validity
from guidance.core.configuration import complete_older_mission
from guidance.core.executive.following import restart_timers
from guidance.core.executive.guard import begin_count, nominal_flow_kg_s, note_command
from guidance.core.memory import Memory
from guidance.core.navigation.startup import complete_older_navigator, start_navigation
from guidance.core.progress import time_to_go_s
from guidance.core.records import copy_record


def start_up(memory: Memory, orbit: Orbit, to_go_s: float, planned_kg: float, is_cycled: bool) -> None:
    mission, progress = memory.mission, memory.progress
    start_navigation(mission, memory.navigator, orbit)
    start_actuator(mission, memory.actuator, is_cycled)
    copy_record(memory.tolerances, mission.tolerances)
    progress.to_go_s = progress.whole_s = to_go_s
    progress.validity = Validity.FOLLOWED.value if to_go_s > 0.0 else Validity.LEFT.value
    restart_timers(progress, mission.epoch_s)
    _start_guard(memory, planned_kg)


def complete_older_state(memory: Memory) -> None:
    """Fill in what a file of version 1 or 2 lacks. Its budget is the most that the rest of its flight could take."""
    former, progress = memory.former_work, memory.progress
    if former.is_current:
        progress.validity = Validity.OVERDUE.value if former.solution_old else Validity.FOLLOWED.value
    if former.awaits_navigation:
        progress.arrival_check = ArrivalCheck.AWAITING_NAVIGATION.value
    elif former.is_complete:
        progress.arrival_check = ArrivalCheck.DUE.value
    if not former.is_cycled:
        set_regular_cycle(memory.actuator, math.inf)
    complete_older_mission(memory.mission)
    complete_older_actuator(memory.mission, memory.actuator)
    complete_older_navigator(memory.mission, memory.navigator)
    _start_guard(memory, nominal_flow_kg_s(memory.mission) * time_to_go_s(progress))


def _start_guard(memory: Memory, planned_kg: float) -> None:
    mission, guard, actuator = memory.mission, memory.guard, memory.actuator
    now_s = memory.navigator.clock.time_s
    begin_count(guard, memory.navigator.mass_kg, planned_kg)
    guard.stamp_s, guard.tick_s = now_s, mission.step_s
    guard.on_s = max(now_s - actuator.thruster.lit_time_s + mission.limits.start_delay_s, 0.0)
    note_command(guard, actuator.output.thrust, actuator.output.thruster, actuator.output.duration_s)
