"""The Kalman update, in Cholesky form. A state measures the deviation, and a frequent one has its biases on top."""

import math

from guidance.core.astro.equinoctial import Orbit, at_longitude, is_possible, read_orbit, write_orbit
from guidance.core.math.algebra import cholesky, copy_into, fill, length, solve_lower
from guidance.core.math.elementary import wrap
from guidance.core.mission import Areas, Mission, canonical_time
from guidance.core.navigation.deviation import LEAD, displaced
from guidance.core.navigation.estimate import GAIN_ACROSS_SIGMA, GAIN_ALONG_SIGMA, begin_interval, reset_estimate
from guidance.core.navigation.state import BIAS, DRAG_AREA, ESTIMATED, PRESSURE_AREA, STATES, Estimate, FilterWork

ORDINARY_CHI_SQUARE = 14.0  # with six degrees of freedom
MAX_DOUBLINGS = 24
ROUNDING_SHARE = 1e-15


def chi_square(estimate: Estimate, work: FilterWork, has_biases: bool, added_noise: float) -> float:
    """The normalised square of the residual in the workspace, if there had been so much more process noise.

    It leaves H P in `product`, the Cholesky factor of H P H' + R in `root`, and the residual over that in `whitened`.
    """
    covariance, cross, root = estimate.covariance, work.product, work.root
    bias_count = STATES if has_biases else 0
    for row in range(STATES):
        copy_into(cross[row], covariance[row])
        for column in range(STATES):
            cross[row, column] += added_noise * estimate.unit_noise[row, column]
        for k in range(bias_count):
            for column in range(ESTIMATED):
                cross[row, column] += work.jacobian[row, k] * covariance[BIAS + k, column]
    for row in range(STATES):
        for column in range(row + 1):
            root[row, column] = cross[row, column] + work.noise[row, column]
            for k in range(bias_count):
                root[row, column] += cross[row, BIAS + k] * work.jacobian[column, k]
    if not cholesky(root):
        return math.inf
    copy_into(work.whitened, work.residual)
    solve_lower(root, work.whitened)
    size = length(work.whitened)
    return size * size if size < math.inf else math.inf


def kalman_update(
    mission: Mission, areas: Areas, estimate: Estimate, work: FilterWork, has_biases: bool, added_noise: float
) -> None:
    """Correct the estimate by the residual in the workspace. The correction is left there."""
    covariance, state = estimate.covariance, estimate.state
    gain, correction = work.product, work.correction
    chi_square(estimate, work, has_biases, added_noise)
    for row in range(STATES):
        for column in range(STATES):
            covariance[row, column] += added_noise * estimate.unit_noise[row, column]
    fill(correction, 0.0)
    for k in range(STATES):  # Forward substitution turns each row of H P into the gain for one whitened residual.
        for earlier in range(k):
            for column in range(ESTIMATED):
                gain[k, column] -= work.root[k, earlier] * gain[earlier, column]
        for column in range(ESTIMATED):
            gain[k, column] /= work.root[k, k]
        for row in range(ESTIMATED):
            correction[row] += gain[k, row] * work.whitened[k]
            for column in range(ESTIMATED):
                covariance[row, column] -= gain[k, row] * gain[k, column]
    _floor_variances(estimate, work)
    for area in (DRAG_AREA, PRESSURE_AREA):
        correction[area] = max(correction[area], -state[area])
    orbit = displaced(mission, areas, read_orbit(state), canonical_time(mission, estimate.time_s), correction)
    if is_possible(orbit):
        write_orbit(state, orbit)
    for k in range(STATES, ESTIMATED):
        state[k] += correction[k]
    begin_interval(estimate)


def _floor_variances(estimate: Estimate, work: FilterWork) -> None:
    """After weeks without navigation, an update takes away nearly all of a variance, and rounding may take the rest."""
    for state in range(ESTIMATED):
        taken = 0.0
        for k in range(STATES):
            taken += work.product[k, state] * work.product[k, state]
        estimate.covariance[state, state] = max(estimate.covariance[state, state], ROUNDING_SHARE * taken)


def noise_to_explain(estimate: Estimate, work: FilterWork, has_biases: bool, least: float, most: float) -> float:
    """About the least process noise that makes the residual ordinary, or 0 if none does. This is covariance matching.

    The bounds are of the change in speed that the noise makes since the last update.
    """
    for doubling in range(MAX_DOUBLINGS):
        speed = min(least * (1 << doubling), most)
        added_noise = speed * speed / estimate.elapsed
        if chi_square(estimate, work, has_biases, added_noise) < ORDINARY_CHI_SQUARE:
            return added_noise
        if not speed < most:
            break
    return 0.0


def restart_from(mission: Mission, estimate: Estimate, work: FilterWork, measured: Orbit) -> None:
    """Start again from a measured orbit, and forget the thrust."""
    turns = estimate.state[LEAD] - measured.longitude
    reset_estimate(mission, estimate, GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    write_orbit(estimate.state, at_longitude(measured, measured.longitude + (turns - wrap(turns))))
    for row in range(STATES):
        for column in range(STATES):
            estimate.covariance[row, column] = 4.0 * work.noise[row, column]
