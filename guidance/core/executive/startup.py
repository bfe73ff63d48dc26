"""Start-up: bring a zeroed memory, with its mission and its manoeuvre filled in, to the idle mode."""

from guidance.core.astro.equinoctial import Orbit
from guidance.core.executive.guard import begin_count, nominal_flow_kg_s, note_command
from guidance.core.executive.solution import time_to_go_s
from guidance.core.math.vectors import write3
from guidance.core.memory import LONG_AGO_S, Memory
from guidance.core.navigation.belief import begin_belief
from guidance.core.navigation.fixes import overdue_age_s
from guidance.core.navigation.frequent_noise import begin_frequent_noise
from guidance.core.navigation.ground_noise import begin_ground_noise
from guidance.core.navigation.reference import begin_reference


def start_up(memory: Memory, orbit: Orbit, to_go_s: float, planned_kg: float) -> None:
    """The plan's start is the first estimate, so that even the first navigation state is screened."""
    mission, solution = memory.mission, memory.solution
    start_navigation(memory, orbit)
    memory.estimate.mass_kg = mission.initial_mass_kg
    solution.to_go_s, solution.whole_s, solution.is_current = to_go_s, to_go_s, to_go_s > 0.0
    memory.thruster.available, memory.thruster.off_time_s = True, mission.epoch_s - LONG_AGO_S
    write3(memory.output.direction, (0.0, 1.0, 0.0))
    memory.clock.stamp_s = mission.epoch_s - mission.step_s
    memory.screen.offered_time_s, memory.screen.accepted_time_s = mission.epoch_s - LONG_AGO_S, mission.epoch_s
    start_timers(memory, mission.epoch_s)
    _start_checks(memory, planned_kg)


def complete_older_state(memory: Memory) -> None:
    """Fill in what a file of version 1 or 2 lacks. Its budget is the most that the rest of its flight could take."""
    noise = memory.screen.noise
    noise.step_variance = noise.white[0] + noise.white[1] + noise.white[2]
    _start_checks(memory, nominal_flow_kg_s(memory.mission) * time_to_go_s(memory))


def _start_checks(memory: Memory, planned_kg: float) -> None:
    """Those of the clock and of the propellant."""
    mission, guard, output, now_s = memory.mission, memory.guard, memory.output, memory.status.time_s
    memory.clock.fix_age_s = LONG_AGO_S
    begin_count(memory, memory.estimate.mass_kg, planned_kg)
    guard.stamp_s, guard.tick_s = now_s, mission.step_s
    guard.on_s = max(now_s - memory.thruster.lit_time_s + mission.limits.start_delay_s, 0.0)
    note_command(guard, output.thrust, output.duration_s)


def start_navigation(memory: Memory, orbit: Orbit) -> None:
    mission, screen, environment = memory.mission, memory.screen, memory.mission.environment
    write3(mission.given_tolerances, (mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_angle))
    mission.given_areas_m2[0], mission.given_areas_m2[1] = environment.drag_area_m2, environment.pressure_area_m2
    begin_belief(mission, memory.estimate.now, orbit)
    begin_reference(memory, orbit)
    begin_frequent_noise(mission, screen.noise)
    begin_ground_noise(mission, screen.noise, mission.source.sigma_m)
    screen.overdue_age_s = overdue_age_s(mission, 0.0, 0.0)


def start_timers(memory: Memory, now_s: float) -> None:
    solution = memory.solution
    solution.resume_s = now_s - LONG_AGO_S
    solution.time_s = solution.approved_time_s = solution.learning_since_s = now_s
    memory.thruster.off_time_s = min(memory.thruster.off_time_s, now_s)
    memory.status.time_s = memory.status.attempt_time_s = now_s
