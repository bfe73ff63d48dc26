"""The measurement model of frequent states, as from GNSS: white noise in position and velocity, and slow biases."""

from guidance.constants import DAY_S
from guidance.core.astro.engine import engine_of
from guidance.core.math.algebra import fill, length
from guidance.core.math.elementary import exp, sqrt
from guidance.core.mission import Mission, canonical_speed
from guidance.core.navigation.calibration import fade_biases
from guidance.core.navigation.frequent_noise import (
    doubt_velocity_bias,
    kept_share,
    learn_frequent_noise,
    move_bias_to_orbit,
    propagate_biases,
)
from guidance.core.navigation.kalman import noise_to_explain
from guidance.core.navigation.measurement import form_residual, weigh_frequent_state
from guidance.core.navigation.state import STATES, Estimate, FilterWork, Navigator
from guidance.core.navigation.update import (
    LARGEST_KM_S,
    OUTLYING,
    RECURRING_KM_S,
    SLIGHTEST_KM_S,
    TREND_FADING,
    Observation,
    Outcome,
    Update,
    count_agreeing_outliers,
    doubt_the_thrust,
    restart_anchor,
    update_anchor,
)

SURPRISING = 45.0  # A chi-square of six degrees of freedom. A lower one would be met by chance several times a day.
CONFIRMATIONS = 10  # So many outliers in a row that agree are no outliers.
OUTGROWN_BIAS = 18.0  # a chi-square of three degrees of freedom
COUNT_FADING = 0.9  # of the count of disturbances, at each state
PERSISTENT_COUNT = 2.5  # Disturbances that keep coming are the thruster's.
# Each disturbance is expected again in three days. The noise allowed for that hides most repeats, so it fades slowly.
RECURRENCE_S, EXPECTATION_S = 3 * DAY_S, 10 * DAY_S


def update_from_frequent_state(
    mission: Mission, navigator: Navigator, work: FilterWork, observation: Observation
) -> Update:
    screen, anchor, interval_s = navigator.screen, navigator.track.anchor, observation.interval_s
    # A host that gives a correlation time says that its covariance is of the biases, and not of the white noise.
    gives_bias_covariance = observation.has_covariance and mission.source.correlation_s > 0.0
    gives_white_covariance = observation.has_covariance and not gives_bias_covariance
    reported = _age_biases(mission, navigator, work, interval_s, gives_bias_covariance)
    measured = form_residual(mission, navigator.areas, anchor, work, True)
    fit = weigh_frequent_state(
        mission, screen.noise, anchor, work, gives_white_covariance, interval_s, observation.merge_error
    )
    # Noise is learned from the step between two residuals, so the step into or out of a run of outliers is left out.
    is_outlying, was_outlying = not fit <= OUTLYING, screen.agreeing_outliers > 0
    if screen.noise.samples > 0 and is_outlying == was_outlying:
        learn_frequent_noise(mission, screen.noise, work.measured, anchor, interval_s)

    added_noise = _noise_to_add(mission, navigator, work, fit)
    if fit > OUTLYING and added_noise == 0.0:
        interval, acceleration = (
            interval_s * mission.rate_rad_s,
            engine_of(mission, 1.0, navigator.mass_kg).acceleration,
        )
        if count_agreeing_outliers(navigator, work, interval, acceleration, length(screen.noise.white)) < CONFIRMATIONS:
            return Update(Outcome.REJECTED, reported)
        screen.disturbance_count = screen.disturbance_count * COUNT_FADING + 1.0
        restart_anchor(mission, navigator, work, measured)
        return Update(Outcome.RESTARTED, reported)

    disturbance, delta_v = sqrt(added_noise * anchor.elapsed), anchor.delta_v
    update_anchor(mission, navigator, work, True, added_noise)
    if observation.is_thrust_assumed and delta_v > 0.0:
        doubt_velocity_bias(screen.noise, anchor, work)
    screen.disturbance_count *= COUNT_FADING
    if added_noise > 0.0:
        screen.disturbance_count += 1.0
        fill(screen.trend, 0.0)
        if screen.disturbance_count <= 1.0 + COUNT_FADING / 2.0:  # Only the first of a run is reported.
            reported = disturbance
            _expect_again(mission, anchor, disturbance)
        if screen.disturbance_count > PERSISTENT_COUNT:
            doubt_the_thrust(mission, navigator, disturbance, delta_v)
    return Update(Outcome.CORRECTED, reported)


def _age_biases(mission: Mission, navigator: Navigator, work: FilterWork, interval_s: float, is_given: bool) -> float:
    """Bring the biases up to the state's epoch. Returns the disturbance that one beyond its bounds shows, or 0."""
    screen, anchor = navigator.screen, navigator.track.anchor
    anchor.process_noise *= exp(-interval_s / EXPECTATION_S)
    aged_s = interval_s if screen.noise.samples > 0 or is_given else 0.0
    fade_biases(mission.thrusters, navigator.calibration, kept_share(mission, aged_s))
    given_rows = STATES if is_given else 0
    if not propagate_biases(mission, screen.noise, anchor, work.given[:given_rows], aged_s) > OUTGROWN_BIAS:
        return 0.0
    disturbance = move_bias_to_orbit(screen.noise, anchor, work)
    disturbance = min(disturbance, canonical_speed(mission, LARGEST_KM_S))
    _expect_again(mission, anchor, disturbance)
    screen.disturbance_count += 1.0
    return disturbance


def _noise_to_add(mission: Mission, navigator: Navigator, work: FilterWork, fit: float) -> float:
    """The process noise that explains a surprising state, or a run of residuals to one side. Otherwise it is 0."""
    screen, anchor = navigator.screen, navigator.track.anchor
    if not anchor.elapsed > 0.0:
        return 0.0
    largest = canonical_speed(mission, LARGEST_KM_S)
    if fit > SURPRISING:
        return noise_to_explain(anchor, work, True, canonical_speed(mission, SLIGHTEST_KM_S), largest)
    for k in range(STATES):
        screen.trend[k] += (1.0 - TREND_FADING) * (work.whitened[k] - screen.trend[k])
    trend = length(screen.trend)
    trend_chi_square = trend * trend * (1.0 + TREND_FADING) / (1.0 - TREND_FADING)
    if trend_chi_square < SURPRISING:
        return 0.0
    speed = min(trend * sqrt(length(screen.noise.white[3:])) * (1.0 + screen.disturbance_count), largest)
    return speed * speed / anchor.elapsed


def _expect_again(mission: Mission, estimate: Estimate, disturbance: float) -> None:
    """Allow a little process noise from now on, since a small disturbance such as a momentum dump tends to recur."""
    if disturbance <= canonical_speed(mission, RECURRING_KM_S):
        density = disturbance * disturbance / (RECURRENCE_S * mission.rate_rad_s)
        estimate.process_noise += density
