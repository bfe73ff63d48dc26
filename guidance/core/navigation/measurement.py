"""Compare a navigation state with an estimate of the same time: its residual, and the noise of that residual."""

import math

from guidance.core.astro.equinoctial import Orbit
from guidance.core.math.algebra import add_congruent, cholesky, copy_into, copy_matrix, fill_matrix
from guidance.core.math.elementary import sqrt
from guidance.core.mission import Areas, Mission, canonical_time
from guidance.core.navigation.deviation import orbit_of_vector, write_deviation, write_jacobian
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import variance_of
from guidance.core.navigation.frequent_noise import add_white_noise
from guidance.core.navigation.ground_noise import (
    add_ground_noise,
    add_model_noise,
    correlation_factor,
    learn_ground_noise,
)
from guidance.core.navigation.kalman import chi_square
from guidance.core.navigation.state import BIAS, STATES, Estimate, FilterWork, Noise
from guidance.core.records import Matrix

FINEST_COVARIANCE_M = 0.3
LARGEST_SIGMA = 0.01  # of the orbit's radius or speed
BLUNDER_CHI_SQUARE = 1000.0  # a ground solution this far out teaches nothing of the noise


def read_covariance(mission: Mission, work: FilterWork) -> bool:
    """Put the host's covariance in `given`, in the mission's axes and units. Returns False if it is no covariance."""
    given, conversion = work.given, work.slow_jacobian
    fill_matrix(conversion, 0.0)
    for row in range(3):
        for column in range(3):
            conversion[row, column] = mission.axes[row, column] / mission.radius_km
            conversion[row + 3, column + 3] = conversion[row, column] / mission.rate_rad_s
    fill_matrix(given, 0.0)
    add_congruent(given, conversion, work.exchange.covariance, work.product)
    for row in range(STATES):
        given[row, row] += variance_of(mission, FINEST_COVARIANCE_M)
        for column in range(row):
            mean = 0.5 * (given[row, column] + given[column, row])
            if not abs(given[row, column] - mean) <= 1e-3 * sqrt(given[row, row] * given[column, column]):
                return False
            given[row, column] = given[column, row] = mean
    copy_matrix(work.root, given)
    if not cholesky(work.root):
        return False
    _limit_variances(given)
    return True


def _limit_variances(covariance: Matrix) -> None:
    """A host may say "unknown" by a huge variance. Beside it, rounding would leave nothing of the filter's own."""
    for k in range(STATES):
        if covariance[k, k] > LARGEST_SIGMA * LARGEST_SIGMA:
            scale = LARGEST_SIGMA / sqrt(covariance[k, k])
            for other in range(STATES):
                covariance[k, other] *= scale
                covariance[other, k] *= scale


def form_residual(mission: Mission, areas: Areas, estimate: Estimate, work: FilterWork, has_biases: bool) -> Orbit:
    """Put the measured state's residual and Jacobian in the workspace. Returns its orbit, less any biases."""
    vector = work.whitened
    copy_into(vector, work.measured)
    if has_biases:
        for k in range(STATES):
            vector[k] -= estimate.state[BIAS + k]
    orbit, time = orbit_of_vector(vector), canonical_time(mission, estimate.time_s)
    write_deviation(work.residual, mission, areas, estimated_orbit(estimate), time, orbit)
    write_jacobian(work.jacobian, vector)
    return orbit


def weigh_ground_solution(
    mission: Mission,
    noise: Noise,
    estimate: Estimate,
    work: FilterWork,
    has_covariance: bool,
    interval_s: float,
    merge_error: float,
) -> float:
    """Put its noise in the workspace, and return its chi-square. With no covariance, it first learns from it."""
    orbit, factor = estimated_orbit(estimate), correlation_factor(interval_s, mission.source.correlation_s)
    fit = math.inf
    for is_learned in (False, True):
        fill_matrix(work.noise, 0.0)
        if has_covariance:
            add_congruent(work.noise, work.jacobian, work.given, work.product)
            for row in range(STATES):
                for column in range(STATES):
                    work.noise[row, column] *= factor
        else:
            add_ground_noise(noise, work, orbit, factor)
        add_model_noise(mission, work, orbit, interval_s * mission.rate_rad_s, merge_error)
        fit = chi_square(estimate, work, False, 0.0)
        if has_covariance or is_learned or fit > BLUNDER_CHI_SQUARE:
            break
        learn_ground_noise(mission, noise, estimate, work)
    return fit


def weigh_frequent_state(
    mission: Mission,
    noise: Noise,
    estimate: Estimate,
    work: FilterWork,
    is_white: bool,
    interval_s: float,
    merge_error: float,
) -> float:
    """Put its noise in the workspace, and return its chi-square. With `is_white`, that is the host's covariance."""
    fill_matrix(work.noise, 0.0)
    if is_white:
        add_congruent(work.noise, work.jacobian, work.given, work.product)
    else:
        add_white_noise(noise, work)
    add_model_noise(mission, work, estimated_orbit(estimate), interval_s * mission.rate_rad_s, merge_error)
    return chi_square(estimate, work, True, 0.0)
