"""What the two measurement models share: their input and outcome, and how they treat outliers and disturbances."""

from enum import IntEnum
from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit
from guidance.core.math.algebra import copy_into, length
from guidance.core.math.elementary import sqrt
from guidance.core.mission import Mission
from guidance.core.navigation.calibration import begin_calibration, calibrated_count, doubt_thruster, update_errors
from guidance.core.navigation.deviation import LEAD, P
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import GATE_SIGMAS
from guidance.core.navigation.kalman import kalman_update, restart_from
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG, MAX_CALIBRATED, STATES, FilterWork, Navigator
from guidance.core.thrusters import is_steerable

OUTLYING = 100.0  # a chi-square of six degrees of freedom
AGREEMENT = 0.3  # of an outlier's size, by which the next may differ from it
# The least and the largest unannounced change of speed, and the largest that is expected to recur.
SLIGHTEST_KM_S, LARGEST_KM_S, RECURRING_KM_S = 1e-6, 5e-5, 1.5e-5
TREND_FADING = 0.8
LARGEST_GAIN_SIGMA = 0.3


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


def update_anchor(
    mission: Mission, navigator: Navigator, work: FilterWork, has_biases: bool, added_noise: float
) -> None:
    """The Kalman update of all the filter's states."""
    kalman_update(mission, navigator.areas, navigator.track.anchor, work, has_biases, added_noise)
    update_errors(mission.thrusters, navigator.calibration, work, has_biases)


def restart_anchor(mission: Mission, navigator: Navigator, work: FilterWork, measured: Orbit) -> None:
    """Start again from a measured orbit. Whatever moved the orbit may have been a thruster."""
    restart_from(mission, navigator.track.anchor, work, measured)
    begin_calibration(mission.thrusters, navigator.calibration)
    _doubt_gains(mission, navigator, LARGEST_GAIN_SIGMA)


def doubt_the_thrust(mission: Mission, navigator: Navigator, disturbance: float, delta_v: float) -> None:
    """Let the filter learn the thrust again, as an error of it may be what disturbed the orbit."""
    if delta_v > 0.0:
        _doubt_gains(mission, navigator, min(disturbance / delta_v, LARGEST_GAIN_SIGMA))


def _doubt_gains(mission: Mission, navigator: Navigator, sigma: float) -> None:
    """Fixed thrusters fail one by one, so the gain that they share is doubted only if some have none of their own."""
    thrusters = mission.thrusters
    for thruster in range(calibrated_count(thrusters)):
        doubt_thruster(thrusters, navigator.calibration, thruster, sigma)
    if is_steerable(thrusters) or thrusters.count > MAX_CALIBRATED:
        for k in (GAIN_ALONG, GAIN_ACROSS):
            navigator.track.anchor.covariance[k, k] += sigma * sigma
