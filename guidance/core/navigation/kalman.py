"""A Kalman filter for the orbit and for the thrust: its size, and its offset from the command."""

from guidance.core.math.algebra import multiply
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Estimate, FilterWork
from guidance.core.records import Floats

GAIN_WANDER = 3e-5  # one sigma, over one radian of the orbit


def carry_covariance(estimate: Estimate, work: FilterWork, duration: float) -> None:
    """Through the transition matrix in the workspace. The orbit's own disturbances are for the caller to add."""
    size = len(estimate.state)
    multiply(work.transition, estimate.covariance, work.product)
    for row in range(size):
        for column in range(row + 1):
            total = 0.0
            for k in range(size):
                total += work.product[row, k] * work.transition[column, k]
            estimate.covariance[row, column] = estimate.covariance[column, row] = total
    for k in (GAIN_ALONG, GAIN_ACROSS):
        estimate.covariance[k, k] += GAIN_WANDER * GAIN_WANDER * duration


def correct(estimate: Estimate, work: FilterWork, noise_variance: Floats) -> None:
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


def restart(estimate: Estimate, along_sigma: float, across_sigma: float) -> None:
    """Forget the thrust and every correlation. The orbit and its variances are for the caller to set."""
    for row in range(len(estimate.state)):
        for column in range(len(estimate.state)):
            estimate.covariance[row, column] = 0.0
    estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS] = 1.0, 0.0
    estimate.covariance[GAIN_ALONG, GAIN_ALONG] = along_sigma * along_sigma
    estimate.covariance[GAIN_ACROSS, GAIN_ACROSS] = across_sigma * across_sigma
