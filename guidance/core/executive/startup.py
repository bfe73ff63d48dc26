"""Start-up: bring a zeroed memory, with its mission, its programme and its first orbit filled in, to the idle mode."""

from guidance.core.executive.fixes import ASSUMED_M, variance_of
from guidance.core.executive.kalman import restart
from guidance.core.transfer.memory import AnyMemory

LONG_AGO_S = 1e9
START_SIGMA_M = 1000.0
GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA = 0.05, 0.02


def start_up(memory: AnyMemory) -> None:
    """The plan's start is the first estimate, so that even the first navigation state is screened."""
    mission, estimate, screen, solution = memory.mission, memory.estimate, memory.screen, memory.solution
    now_s = mission.epoch_s
    restart(estimate, GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    for k in range(len(screen.noise_variance)):
        estimate.covariance[k, k] = variance_of(mission, START_SIGMA_M)
        screen.noise_variance[k] = variance_of(mission, ASSUMED_M)
    estimate.mass_kg = mission.initial_mass_kg
    screen.offered_time_s, screen.accepted_time_s = now_s - LONG_AGO_S, now_s

    solution.whole_s, solution.is_current = solution.to_go_s, solution.to_go_s > 0.0
    solution.time_s = solution.approved_time_s = solution.learning_since_s = now_s
    solution.resume_s = now_s - LONG_AGO_S

    memory.thruster.available, memory.thruster.off_time_s = True, now_s - LONG_AGO_S
    memory.output.transverse = 1.0
    memory.status.time_s = memory.status.attempt_time_s = now_s
