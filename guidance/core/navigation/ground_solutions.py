"""The measurement model of a ground solution: hours apart, and with independent errors in the slow elements."""

import math

from guidance.core.math.algebra import fill, length
from guidance.core.math.elementary import sqrt
from guidance.core.mission import Mission, canonical_speed
from guidance.core.navigation.kalman import noise_to_explain
from guidance.core.navigation.measurement import form_residual, weigh_ground_solution
from guidance.core.navigation.state import STATES, FilterWork, Navigator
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

SURPRISING = 22.0  # a chi-square of six degrees of freedom
CONFIRMATIONS = 2  # So many outliers in a row that agree are no outliers.
NOISE_LEARNING, NOISE_FADING = 0.3, 0.8  # of the adaptive process noise, at each solution


def update_from_ground_solution(
    mission: Mission, navigator: Navigator, work: FilterWork, observation: Observation
) -> Update:
    screen, anchor = navigator.screen, navigator.track.anchor
    measured = form_residual(mission, navigator.areas, anchor, work, False)
    since_s = observation.time_s - screen.accepted_time_s if screen.noise.samples > 0 else math.inf
    fit = weigh_ground_solution(
        mission, screen.noise, anchor, work, observation.has_covariance, since_s, observation.merge_error
    )
    added_noise = _noise_to_add(mission, navigator, work, fit)
    if fit > OUTLYING and added_noise == 0.0:
        interval = observation.interval_s * mission.rate_rad_s
        if count_agreeing_outliers(navigator, work, interval, 0.0, length(screen.noise.ground)) < CONFIRMATIONS:
            return Update(Outcome.REJECTED, 0.0)
        screen.disturbance_count = 1.0
        restart_anchor(mission, navigator, work, measured)
        return Update(Outcome.RESTARTED, 0.0)

    disturbance, delta_v = sqrt(added_noise * anchor.elapsed), anchor.delta_v
    recurring = canonical_speed(mission, RECURRING_KM_S)
    update_anchor(mission, navigator, work, False, added_noise)
    if 0.0 < disturbance <= recurring:
        anchor.process_noise += NOISE_LEARNING * added_noise
    else:
        anchor.process_noise *= NOISE_FADING
    screen.disturbance_count = 0.0
    if added_noise > 0.0:
        screen.disturbance_count = 1.0
        fill(screen.trend, 0.0)
    if disturbance > recurring:
        doubt_the_thrust(mission, navigator, disturbance, delta_v)
    return Update(Outcome.CORRECTED, disturbance)


def _noise_to_add(mission: Mission, navigator: Navigator, work: FilterWork, fit: float) -> float:
    """The process noise that explains a surprising solution, or 0. All the thrust since the last may have failed."""
    anchor, trend = navigator.track.anchor, navigator.screen.trend
    if not anchor.elapsed > 0.0:
        return 0.0
    if fit > SURPRISING:
        most = canonical_speed(mission, LARGEST_KM_S) + anchor.delta_v
        return noise_to_explain(anchor, work, False, canonical_speed(mission, SLIGHTEST_KM_S), most)
    for k in range(STATES):  # Only frequent states add to the trend.
        trend[k] -= (1.0 - TREND_FADING) * trend[k]
    return 0.0
