"""Start-up: bring a zeroed memory, with its mission and its programme filled in, to the idle mode."""

from guidance.core.algebra import Vector
from guidance.core.executive.estimator import engine_of, restart
from guidance.core.executive.navigation import ASSUMED_M, variance_of
from guidance.core.memory import Memory, write, write3
from guidance.core.orbit.frames import Triple

LONG_AGO_S = 1e9
START_SIGMA_M = 1000.0
GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA = 0.05, 0.02


def start_up(memory: Memory, start: Vector, normal: Triple) -> None:
    """The plan's start is the first estimate, so that even the first navigation state is screened."""
    mission, estimate, screen, solution = memory.mission, memory.estimate, memory.screen, memory.solution
    now_s = mission.epoch_s
    unsure, noise = variance_of(mission, START_SIGMA_M), variance_of(mission, ASSUMED_M)
    restart(estimate, start, (unsure, unsure, unsure, unsure), GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    write3(estimate.normal, normal)
    write(estimate.twin, start)
    write3(estimate.twin_normal, normal)
    estimate.mass_kg = mission.initial_mass_kg
    write(screen.noise_variance, (noise, noise, noise, noise))
    screen.offered_time_s, screen.accepted_time_s = now_s - LONG_AGO_S, now_s

    solution.acceleration, solution.flow = engine_of(mission, 1.0, estimate.mass_kg)
    solution.whole_s, solution.is_current = solution.to_go_s, solution.to_go_s > 0.0
    solution.time_s = solution.approved_time_s = solution.learning_since_s = now_s
    solution.resume_s = now_s - LONG_AGO_S

    memory.thruster.available, memory.thruster.off_time_s = True, now_s - LONG_AGO_S
    memory.output.transverse = 1.0
    memory.status.time_s = memory.status.attempt_time_s = now_s
