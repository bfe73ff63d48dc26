"""What the two measurement models share: their input and outcome, and how they treat outliers and disturbances."""

from enum import IntEnum
from typing import NamedTuple

from guidance.core.math.algebra import copy_into, length
from guidance.core.math.elementary import sqrt
from guidance.core.navigation.deviation import LEAD, P
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import GATE_SIGMAS
from guidance.core.navigation.kalman import RESTART_GAIN_SIGMA
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG, STATES, Estimate, FilterWork, Navigator

OUTLYING = 100.0  # a chi-square of six degrees of freedom
AGREEMENT = 0.3  # of an outlier's size, by which the next may differ from it
# The least and the largest unannounced change of speed, and the largest that is expected to recur.
SLIGHTEST_KM_S, LARGEST_KM_S, RECURRING_KM_S = 1e-6, 5e-5, 1.5e-5
TREND_FADING = 0.8


class Observation(NamedTuple):
    """A navigation state that has passed the screen. It is in the workspace, and the track's anchor is at its epoch."""

    time_s: float
    interval_s: float  # since the last state that was offered
    has_covariance: bool
    merge_error: float  # in the anchor's speed, left by merging the track's legs
    is_thrust_assumed: bool  # The thruster gave no report of its latest thrust.


class Outcome(IntEnum):
    REJECTED = 0
    CORRECTED = 1
    RESTARTED = 2  # The anchor has started again from the state.


class Update(NamedTuple):
    outcome: Outcome
    disturbance: float  # an unannounced change of speed that is to be reported, or 0


def count_agreeing_outliers(
    navigator: Navigator, work: FilterWork, interval: float, acceleration: float, noise_variance: float
) -> int:
    """Add the outlier in the workspace to the count of those in a row that one orbit could have given, and return that.

    They may differ by their noise, by their own drift, and by what an unseen `acceleration` does between them.
    """
    screen, residual = navigator.screen, work.residual
    p = estimated_orbit(navigator.track.anchor).p
    residual[P] /= p
    size, lead = length(residual[:LEAD]), residual[LEAD]
    difference = screen.outlier
    for k in range(STATES):
        difference[k] -= residual[k]
    of_thrust = 4.0 * (acceleration * sqrt(p)) * min(interval, 0.1)
    of_noise = 4.0 * GATE_SIGMAS * sqrt(noise_variance)
    has_same_shape = length(difference[:LEAD]) <= AGREEMENT * size + of_thrust + of_noise
    has_same_lead = abs(difference[LEAD]) <= AGREEMENT * abs(lead) + 4.0 * size * interval + of_noise
    screen.agreeing_outliers = screen.agreeing_outliers + 1 if has_same_shape and has_same_lead else 1
    copy_into(screen.outlier, residual)
    return screen.agreeing_outliers


def doubt_the_thrust(estimate: Estimate, disturbance: float, delta_v: float) -> None:
    """Let the filter learn the thrust again, as an error of it may be what disturbed the orbit."""
    if delta_v > 0.0:
        sigma = min(disturbance / delta_v, RESTART_GAIN_SIGMA)
        for k in (GAIN_ALONG, GAIN_ACROSS):
            estimate.covariance[k, k] += sigma * sigma
