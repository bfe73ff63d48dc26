"""The filter's estimate at one time: how it starts, and how it is propagated."""

from guidance.core.astro.equinoctial import Orbit, inverse_axis, is_possible, read_orbit, write_orbit
from guidance.core.astro.forces import Spacecraft
from guidance.core.astro.propagation import propagate
from guidance.core.astro.slow_elements import slow_of
from guidance.core.math.algebra import fill, fill_matrix
from guidance.core.mission import Mission, canonical_speed, canonical_time
from guidance.core.navigation.fixes import ASSUMED_M, variance_of
from guidance.core.navigation.state import (
    BIAS,
    DRAG_AREA,
    GAIN_ACROSS,
    GAIN_ALONG,
    PRESSURE_AREA,
    STATES,
    Estimate,
    FilterWork,
    Navigator,
)
from guidance.core.navigation.thrust import with_common_errors
from guidance.core.navigation.transition import Leg, propagate_covariance, usual_area_m2
from guidance.core.records import Floats

FILTER_STEP = 0.04  # radians, on a circle
START_SIGMA_M = 1000.0
GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA = 0.05, 0.02
DRAG_SIGMA, PRESSURE_SIGMA = 1.5, 0.3  # of the usual areas
VELOCITY_BIAS_KM_S = 4e-6  # Three sigma covers 10 mm/s, and one state still shows a geostationary axis within 0.5 km.


def estimated_orbit(estimate: Estimate) -> Orbit:
    return read_orbit(estimate.state)


def begin_estimate(mission: Mission, estimate: Estimate, orbit: Orbit) -> None:
    """Start it on this orbit at the mission's epoch, with the mission's areas."""
    estimate.time_s, estimate.process_noise = mission.epoch_s, 0.0
    estimate.state[DRAG_AREA] = mission.areas.drag_m2
    estimate.state[PRESSURE_AREA] = mission.areas.pressure_m2
    reset_estimate(mission, estimate, GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    write_orbit(estimate.state, orbit)
    for k in range(STATES):
        estimate.covariance[k, k] = 4.0 * variance_of(mission, START_SIGMA_M)


def reset_estimate(mission: Mission, estimate: Estimate, along_sigma: float, across_sigma: float) -> None:
    """Forget the thrust, navigation's biases and every correlation. The caller sets the orbit and its covariance."""
    state, covariance = estimate.state, estimate.covariance
    fill_matrix(covariance, 0.0)
    begin_interval(estimate)
    fill(state[BIAS:], 0.0)
    state[GAIN_ALONG], state[GAIN_ACROSS] = 1.0, 0.0
    drag_sigma = DRAG_SIGMA * usual_area_m2(mission, mission.areas.drag_m2)
    pressure_sigma = PRESSURE_SIGMA * usual_area_m2(mission, mission.areas.pressure_m2)
    covariance[GAIN_ALONG, GAIN_ALONG] = along_sigma * along_sigma
    covariance[GAIN_ACROSS, GAIN_ACROSS] = across_sigma * across_sigma
    covariance[DRAG_AREA, DRAG_AREA] = drag_sigma * drag_sigma
    covariance[PRESSURE_AREA, PRESSURE_AREA] = pressure_sigma * pressure_sigma
    velocity_sigma = canonical_speed(mission, VELOCITY_BIAS_KM_S)
    for k in range(BIAS, BIAS + 3):
        covariance[k, k] = variance_of(mission, ASSUMED_M)
        covariance[k + 3, k + 3] = velocity_sigma * velocity_sigma


def begin_interval(estimate: Estimate) -> None:
    """Clear what is summed from one update to the next."""
    fill_matrix(estimate.unit_noise, 0.0)
    estimate.elapsed = estimate.delta_v = 0.0


def orbit_after_leg(mission: Mission, estimate: Estimate, leg: Leg) -> Orbit:
    """The orbit after a leg. If the leg ends in no orbit, which takes days without navigation, it is left as it was."""
    state, start = estimate.state, estimated_orbit(estimate)
    spacecraft = Spacecraft(leg.mass_kg, state[DRAG_AREA], state[PRESSURE_AREA])
    thrust = with_common_errors(estimate, leg.commanded)
    end = propagate(
        mission, start, canonical_time(mission, estimate.time_s), leg.duration, thrust, spacecraft, FILTER_STEP
    )
    return end if is_possible(end) else start


def propagate_estimate(mission: Mission, estimate: Estimate, work: FilterWork, leg: Leg) -> None:
    """The filter's time update, over one leg."""
    end = orbit_after_leg(mission, estimate, leg)
    propagate_covariance(mission, estimate, work, estimated_orbit(estimate), leg)
    write_orbit(estimate.state, end)


def significant(departure: float, variance: float) -> float:
    """The part of a departure to plan with: none of one within three sigma, and nearly all of one far beyond."""
    if departure == 0.0:
        return 0.0
    return departure * max(1.0 - 9.0 * variance / (departure * departure), 0.0)


def accumulate_correction(navigator: Navigator, before: Orbit, after: Orbit) -> None:
    if inverse_axis(before) > 0.0 and inverse_axis(after) > 0.0:
        first, second = slow_of(before), slow_of(after)
        for k in range(STATES):
            navigator.accumulated_correction[k] += second[k] - first[k]


def discount_correction(navigator: Navigator, known: Floats) -> None:
    """Take off the accumulated correction that a new solution has allowed for."""
    for k in range(STATES):
        navigator.accumulated_correction[k] -= known[k]
