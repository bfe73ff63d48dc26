"""Start-up: bring a zeroed memory, with its mission and its manoeuvre filled in, to the idle mode."""

from guidance.core.astro.equinoctial import Orbit, write_orbit
from guidance.core.math.vectors import write3
from guidance.core.memory import LONG_AGO_S, Memory
from guidance.core.navigation.estimator import set_orbit
from guidance.core.navigation.fixes import ASSUMED_M, variance_of
from guidance.core.navigation.kalman import restart

START_SIGMA_M = 1000.0
GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA = 0.05, 0.02


def start_up(memory: Memory, orbit: Orbit, to_go_s: float) -> None:
    """The plan's start is the first estimate, so that even the first navigation state is screened."""
    mission, estimate, screen, solution = memory.mission, memory.estimate, memory.screen, memory.solution
    set_orbit(estimate, orbit)
    write_orbit(estimate.reference, orbit)
    restart(estimate, GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    for k in range(len(screen.noise_variance)):
        estimate.covariance[k, k] = variance_of(mission, START_SIGMA_M)
        screen.noise_variance[k] = variance_of(mission, ASSUMED_M)
    estimate.mass_kg = mission.initial_mass_kg
    solution.to_go_s, solution.whole_s, solution.is_current = to_go_s, to_go_s, to_go_s > 0.0
    memory.thruster.available, memory.thruster.off_time_s = True, mission.epoch_s - LONG_AGO_S
    write3(memory.output.direction, (0.0, 1.0, 0.0))
    memory.clock.stamp_s = mission.epoch_s - mission.step_s
    start_timers(memory, mission.epoch_s)


def start_timers(memory: Memory, now_s: float) -> None:
    screen, solution = memory.screen, memory.solution
    screen.offered_time_s = solution.resume_s = now_s - LONG_AGO_S
    screen.accepted_time_s = solution.time_s = solution.approved_time_s = solution.learning_since_s = now_s
    memory.thruster.off_time_s = min(memory.thruster.off_time_s, now_s)
    memory.status.time_s = memory.status.attempt_time_s = now_s
