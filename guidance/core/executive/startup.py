"""Start-up: bring a zeroed memory, with its mission and its manoeuvre filled in, to the idle mode."""

from guidance.core.astro.equinoctial import Orbit
from guidance.core.math.vectors import write3
from guidance.core.memory import LONG_AGO_S, Memory
from guidance.core.navigation.belief import begin_belief
from guidance.core.navigation.fixes import overdue_age_s
from guidance.core.navigation.frequent_noise import begin_frequent_noise
from guidance.core.navigation.ground_noise import begin_ground_noise
from guidance.core.navigation.reference import begin_reference


def start_up(memory: Memory, orbit: Orbit, to_go_s: float) -> None:
    """The plan's start is the first estimate, so that even the first navigation state is screened."""
    mission, solution = memory.mission, memory.solution
    start_navigation(memory, orbit)
    memory.estimate.mass_kg = mission.initial_mass_kg
    solution.to_go_s, solution.whole_s, solution.is_current = to_go_s, to_go_s, to_go_s > 0.0
    memory.thruster.available, memory.thruster.off_time_s = True, mission.epoch_s - LONG_AGO_S
    write3(memory.output.direction, (0.0, 1.0, 0.0))
    memory.clock.stamp_s = mission.epoch_s - mission.step_s
    start_timers(memory, mission.epoch_s)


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
    screen, solution = memory.screen, memory.solution
    screen.offered_time_s = solution.resume_s = now_s - LONG_AGO_S
    screen.accepted_time_s = solution.time_s = solution.approved_time_s = solution.learning_since_s = now_s
    memory.thruster.off_time_s = min(memory.thruster.off_time_s, now_s)
    memory.status.time_s = memory.status.attempt_time_s = now_s
