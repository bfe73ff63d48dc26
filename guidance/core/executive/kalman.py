"""A Kalman filter for the orbit and for the thrust that is really felt: its size, and its offset from the command."""

from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Mission
from guidance.core.records import Floats
from guidance.core.transfer.memory import AnyEstimate, AnyWorkspace

NUDGE = 1e-7  # of each state, for the transition matrix

# Assumed one-sigma disturbances over one radian of the orbit.
GAIN_WANDER = 3e-5
THRUST_ROUGHNESS = 1e-4  # of the delta-v
UNMODELLED_SPEED, UNMODELLED_SPEED_IN_THE_SKY = 1e-8, 3e-7
UNSTEADY_THRUST_ERROR = 0.05  # of the delta-v, in a cycle in which the thruster started or stopped


def unmodelled_speed(mission: Mission) -> float:
    return UNMODELLED_SPEED_IN_THE_SKY if mission.surroundings.has_forces else UNMODELLED_SPEED


def carry_covariance(estimate: AnyEstimate, work: AnyWorkspace, duration: float) -> None:
    """Through the transition matrix in the workspace. The orbit's own disturbances are for the caller to add."""
    size = len(estimate.state)
    for row in range(size):
        for column in range(size):
            total = 0.0
            for k in range(size):
                total += work.transition[row, k] * estimate.covariance[k, column]
            work.product[row, column] = total
    for row in range(size):
        for column in range(row + 1):
            total = 0.0
            for k in range(size):
                total += work.product[row, k] * work.transition[column, k]
            estimate.covariance[row, column] = estimate.covariance[column, row] = total
    for k in (GAIN_ALONG, GAIN_ACROSS):
        estimate.covariance[k, k] += GAIN_WANDER * GAIN_WANDER * duration


def correct(estimate: AnyEstimate, work: AnyWorkspace, noise_variance: Floats) -> None:
    """Take in the measured orbit, one component at a time."""
    size = len(estimate.state)
    for k in range(len(work.measured)):
        innovation = work.measured[k] - estimate.state[k]
        variance = estimate.covariance[k, k] + noise_variance[k]
        for row in range(size):
            work.product[k, row] = estimate.covariance[row, k]
        for row in range(size):
            estimate.state[row] += work.product[k, row] * innovation / variance
            for column in range(size):
                estimate.covariance[row, column] -= work.product[k, row] * work.product[k, column] / variance


def restart(estimate: AnyEstimate, along_sigma: float, across_sigma: float) -> None:
    """Forget the thrust and every correlation. The orbit and its variances are for the caller to set."""
    for row in range(len(estimate.state)):
        for column in range(len(estimate.state)):
            estimate.covariance[row, column] = 0.0
    estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS] = 1.0, 0.0
    estimate.covariance[GAIN_ALONG, GAIN_ALONG] = along_sigma * along_sigma
    estimate.covariance[GAIN_ACROSS, GAIN_ACROSS] = across_sigma * across_sigma
