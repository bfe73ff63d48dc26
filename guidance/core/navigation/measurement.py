"""Set a navigation state against a belief of the same time: its deviation, and that deviation's noise."""

import math

from guidance.core.astro.equinoctial import Orbit
from guidance.core.math.algebra import add_congruent, cholesky, copy_matrix, fill_matrix
from guidance.core.math.elementary import sqrt
from guidance.core.memory import LASTING_ERROR, STATES, Belief, Exchange, FilterWork, Mission, Noise, canonical_time
from guidance.core.navigation.belief import orbit_in
from guidance.core.navigation.deviation import deviate, orbit_of_vector, write_slopes
from guidance.core.navigation.fixes import variance_of
from guidance.core.navigation.frequent_noise import add_white_noise
from guidance.core.navigation.ground_noise import add_ground_noise, add_model_noise, dilution, learn_ground_noise
from guidance.core.navigation.kalman import misfit
from guidance.core.records import Matrix

FINEST_COVARIANCE_M = 0.3
LARGEST_SIGMA = 0.01  # of the orbit's radius or speed
BLUNDER_MISFIT = 1000.0  # a ground solution this far out teaches nothing of the noise


def read_covariance(mission: Mission, exchange: Exchange, work: FilterWork) -> bool:
    """Leave the host's in `given`, in the mission's axes and units. False if it is no covariance."""
    fill_matrix(work.modes, 0.0)
    for row in range(3):
        for column in range(3):
            work.modes[row, column] = mission.axes[row, column] / mission.radius_km
            work.modes[row + 3, column + 3] = work.modes[row, column] / mission.rate_rad_s
    fill_matrix(work.given, 0.0)
    add_congruent(work.given, work.modes, exchange.covariance, work.product)
    for row in range(STATES):
        work.given[row, row] += variance_of(mission, FINEST_COVARIANCE_M)
        for column in range(row):
            mean, scale = (
                0.5 * (work.given[row, column] + work.given[column, row]),
                sqrt(work.given[row, row] * work.given[column, column]),
            )
            if not abs(work.given[row, column] - mean) <= 1e-3 * scale:
                return False
            work.given[row, column] = work.given[column, row] = mean
    copy_matrix(work.root, work.given)
    if not cholesky(work.root):
        return False
    _limit_variances(work.given)
    return True


def _limit_variances(covariance: Matrix) -> None:
    """A host may say "unknown" by a huge variance. Beside it, rounding would leave nothing of the filter's own."""
    for k in range(STATES):
        if covariance[k, k] > LARGEST_SIGMA * LARGEST_SIGMA:
            scale = LARGEST_SIGMA / sqrt(covariance[k, k])
            for other in range(STATES):
                covariance[k, other] *= scale
                covariance[other, k] *= scale


def measure(mission: Mission, belief: Belief, work: FilterWork, has_lasting_errors: bool) -> Orbit:
    """The orbit of the state in `measured`, less its lasting errors. Its deviation and slopes go in the workspace."""
    vector = work.whitened
    for k in range(STATES):
        vector[k] = work.measured[k] - belief.state[LASTING_ERROR + k] * has_lasting_errors
    orbit = orbit_of_vector(vector)
    deviate(mission, orbit_in(belief), canonical_time(mission, belief.time_s), orbit, work.deviation)
    write_slopes(work.slopes, vector)
    return orbit


def weigh_ground_solution(
    mission: Mission,
    noise: Noise,
    belief: Belief,
    work: FilterWork,
    has_covariance: bool,
    interval_s: float,
    blur: float,
) -> float:
    """Returns its misfit."""
    orbit, factor, fit = orbit_in(belief), dilution(interval_s, mission.source.correlation_s), math.inf
    for is_learned in (False, True):
        fill_matrix(work.noise, 0.0)
        if has_covariance:
            add_congruent(work.noise, work.slopes, work.given, work.product)
            for row in range(STATES):
                for column in range(STATES):
                    work.noise[row, column] *= factor
        else:
            add_ground_noise(noise, work, orbit, factor)
        add_model_noise(mission, work, orbit, interval_s * mission.rate_rad_s, blur)
        fit = misfit(belief, work, False, 0.0)
        if has_covariance or is_learned or fit > BLUNDER_MISFIT:
            break
        learn_ground_noise(mission, noise, belief, work)
    return fit


def weigh_frequent_state(
    mission: Mission, noise: Noise, belief: Belief, work: FilterWork, is_white: bool, interval_s: float, blur: float
) -> float:
    """Returns its misfit. With `is_white`, the host's covariance is that of its white noise."""
    fill_matrix(work.noise, 0.0)
    if is_white:
        add_congruent(work.noise, work.slopes, work.given, work.product)
    else:
        add_white_noise(noise, work)
    add_model_noise(mission, work, orbit_in(belief), interval_s * mission.rate_rad_s, blur)
    return misfit(belief, work, True, 0.0)
