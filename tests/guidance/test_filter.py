"""The navigation filter's mathematics, against differences of scipy's flights and the textbook's Kalman update."""

import functools

import numpy as np
import pytest
from scipy.stats import chi2

from guidance import Navigation
from guidance.core.astro.equinoctial import Orbit, orbit_from, state_from, write_orbit
from guidance.core.astro.slow_elements import slow_of
from guidance.core.mission import Mission
from guidance.core.navigation import deviation, kalman
from guidance.core.navigation.estimate import propagate_estimate
from guidance.core.navigation.state import BIAS, ESTIMATED, GAIN_ACROSS, GAIN_ALONG, STATES, Estimate, FilterWork
from guidance.core.navigation.transition import Leg
from guidance.core.records import allocate
from tests.support.host import Host
from tests.support.independent import EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2, SLOT_KM, fly_thrust_table

# In canonical units, as p, f, g, h, k and the true longitude.
ORBITS = {
    "circular": Orbit(1.0, 0.0, 0.0, 0.0, 0.0, 0.3),
    "inclined": Orbit(0.8, 0.002, -0.001, 0.5, -0.3, 2.0),
    "eccentric": Orbit(0.7, 0.25, -0.15, 0.05, 0.1, -1.0),
}
THRUSTS = {"coasting": (0.0, 0.0, 0.0), "thrusting": (2e-4, 1e-3, -3e-4)}
NUDGE = 1e-6


def two_body_mission():
    mission = allocate(Mission)
    mission.radius_km, mission.rate_rad_s = SLOT_KM, EARTH_RATE_RAD_S
    mission.initial_mass_kg, mission.exhaust_speed_m_s = 1000.0, 1e4
    return mission


def estimate_on(orbit):
    estimate = allocate(Estimate)
    write_orbit(estimate.state, orbit)
    estimate.state[GAIN_ALONG] = 1.0
    return estimate


def flown_by_scipy(orbit, thrust, duration):
    """On a mass of 1 kg that an infinite Isp keeps constant, so that the thrust is the acceleration."""
    units = np.repeat([SLOT_KM, SLOT_KM * EARTH_RATE_RAD_S], 3)
    start = [*(units * np.ravel(state_from(orbit))), 1.0]
    row = (0.0, duration / EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2, *thrust)
    end = fly_thrust_table(start, [row], isp_s=np.inf)[:STATES] / units
    return orbit_from(tuple(end[:3]), tuple(end[3:]))


def slopes_of(function, count):
    """By central differences about zero, with a column for each argument."""
    return np.transpose([(function(step) - function(-step)) / (2 * NUDGE) for step in NUDGE * np.eye(count)])


def differenced_transition(orbit, thrust, duration):
    """Of the deviation at the end, by the deviation at the start and by the thrust's two gains."""
    mission, nominal_end = two_body_mission(), flown_by_scipy(orbit, thrust, duration)
    radial, transverse, _ = thrust

    def end_deviation(error):
        real_thrust = np.multiply(thrust, 1 + error[GAIN_ALONG])
        real_thrust += np.multiply((transverse, -radial, 0), error[GAIN_ACROSS])
        end = flown_by_scipy(deviation.displaced(mission, mission.areas, orbit, 0.0, error), real_thrust, duration)
        found = np.empty(STATES)
        deviation.write_deviation(found, mission, mission.areas, nominal_end, duration, end)
        return found

    return slopes_of(end_deviation, GAIN_ACROSS + 1)


def filters_transition(orbit, thrust, duration):
    """The filter keeps no transition matrix, but it carries a correction by one."""
    columns = []
    for error in np.eye(ESTIMATED)[: GAIN_ACROSS + 1]:
        work = allocate(FilterWork)
        work.correction = error
        propagate_estimate(two_body_mission(), estimate_on(orbit), work, Leg(duration, thrust, 1000.0))
        columns.append(work.correction[:STATES].copy())
    return np.transpose(columns)


@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
@pytest.mark.parametrize("thrust", THRUSTS.values(), ids=THRUSTS)
@pytest.mark.parametrize(("duration", "tolerance"), [(0.1, 0.01), (4.0, 0.05)])
def test_the_transition_matrix_matches_differences(orbit, thrust, duration, tolerance):
    """The filter takes midpoint steps of up to 0.4 rad, which are good to a few percent."""
    expected = differenced_transition(orbit, thrust, duration)
    errors = abs(filters_transition(orbit, thrust, duration) - expected)
    assert (errors <= tolerance * abs(expected).max(axis=0) + 1e-9).all()


def test_a_satellite_that_leads_gets_its_thrust_at_another_longitude():
    """These terms are too small for the test above to see, and over days of thrust they add up."""
    shape_and_plane, flight = slice(deviation.F, deviation.LEAD), (ORBITS["circular"], THRUSTS["thrusting"], 1.0)
    ours, expected = (
        each(*flight)[shape_and_plane, deviation.LEAD] for each in (filters_transition, differenced_transition)
    )
    assert ours == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_the_measurement_jacobian_and_its_inverse_match_differences(orbit):
    vector, mission = np.ravel(state_from(orbit)), two_body_mission()
    expected = slopes_of(
        lambda error: np.ravel(state_from(deviation.displaced(mission, mission.areas, orbit, 0.0, error))), STATES
    )
    jacobian, inverse = np.empty((2, STATES, STATES))
    deviation.write_jacobian(jacobian, vector)
    deviation.write_inverse_jacobian(inverse, orbit)
    assert inverse == pytest.approx(expected, abs=1e-5)
    assert jacobian @ expected == pytest.approx(np.eye(STATES), abs=1e-5)


def test_the_jacobian_of_the_slow_elements_matches_differences():
    """It is to first order in the eccentricity. Its axis is relative, and its tilts are angles."""
    orbit, mission = ORBITS["inclined"], two_body_mission()
    tilt_per_unit = 2 / (1 + orbit.h**2 + orbit.k**2)
    scales = np.array([1 / slow_of(orbit).a, 1, 1, tilt_per_unit, tilt_per_unit, 1])
    expected = slopes_of(
        lambda error: scales * slow_of(deviation.displaced(mission, mission.areas, orbit, 0.0, error)), STATES
    )
    jacobian = np.array([deviation.slow_gradient(orbit, element) for element in range(STATES)])
    inverse = np.empty((STATES, STATES))
    deviation.write_slow_jacobian(inverse, orbit)
    assert jacobian == pytest.approx(expected, abs=0.01)
    assert jacobian @ inverse == pytest.approx(np.eye(STATES), abs=1e-12)


def random_covariance(generator, size, sigma):
    root = generator.normal(0, sigma, (size, size))
    return root @ root.T


@pytest.mark.parametrize("has_biases", [False, True])
@pytest.mark.parametrize("added_noise", [0.0, 0.5])
def test_the_update_is_the_textbook_one(has_biases, added_noise):
    """Joseph's form, with the measurement matrix written out."""
    generator, estimate, work = np.random.default_rng(1), estimate_on(ORBITS["inclined"]), allocate(FilterWork)
    estimate.covariance = random_covariance(generator, ESTIMATED, 1e-6)
    estimate.unit_noise = random_covariance(generator, STATES, 1e-6)
    estimate.state[GAIN_ACROSS + 1 : BIAS] = 1.0  # an area is not corrected to below zero
    work.noise, work.jacobian = random_covariance(generator, STATES, 1e-6), generator.normal(size=(STATES, STATES))
    work.residual = residual = generator.normal(0, 1e-5, STATES)

    prior, measurement = estimate.covariance.copy(), np.eye(STATES, ESTIMATED)
    prior[:STATES, :STATES] += added_noise * estimate.unit_noise
    if has_biases:
        measurement[:, BIAS:] = work.jacobian
    innovation = measurement @ prior @ measurement.T + work.noise
    gain = prior @ measurement.T @ np.linalg.inv(innovation)
    kept = np.eye(ESTIMATED) - gain @ measurement
    posterior = kept @ prior @ kept.T + gain @ work.noise @ gain.T

    chi_square = kalman.chi_square(estimate, work, has_biases, added_noise)
    mission = two_body_mission()
    kalman.kalman_update(mission, mission.areas, estimate, work, has_biases, added_noise)
    assert chi_square == pytest.approx(residual @ np.linalg.solve(innovation, residual), rel=1e-9)
    assert work.correction == pytest.approx(gain @ residual, rel=1e-9, abs=0)
    assert estimate.covariance == pytest.approx(posterior, rel=1e-9, abs=0)


def normalised_error_squared(seed, sigma_km, gives_covariance, cycles):
    """Of the position and velocity, in a burn whose thrust is a few percent off."""
    generator, sigmas = np.random.default_rng(seed), np.repeat([sigma_km, 1e-4 * sigma_km], 3)
    host = Host(thrust_scale=generator.normal(1, 0.03))
    if gives_covariance:
        host.guidance.step = functools.partial(host.guidance.step, covariance=np.diag(sigmas**2))

    def noisy(state):
        vector = generator.normal([*state.position_km, *state.velocity_km_s], sigmas)
        return Navigation(state.time_s, vector[:3], vector[3:])

    host.cycles(cycles - 1, noisy)
    truth = host.state[:STATES].copy()
    host.cycle(noisy)
    estimate = host.guidance.estimate()
    error = truth - [*estimate.navigation.position_km, *estimate.navigation.velocity_km_s]
    return error @ np.linalg.solve(estimate.covariance, error)


@pytest.mark.parametrize(
    ("sigma_km", "gives_covariance", "cycles"),
    [(0.01, False, 5), (0.01, False, 200), (0.1, False, 200), (0.1, True, 5), (0.1, True, 200)],
)
def test_the_covariance_is_consistent_with_the_errors(sigma_km, gives_covariance, cycles):
    """The normalised estimation error squared would average 6. It is less, since the filter allows for biases too.

    The upper bound is the chi-square test of Bar-Shalom, Li and Kirubarajan (2001, section 5.4).
    """
    flights = 20
    errors = [normalised_error_squared(seed, sigma_km, gives_covariance, cycles) for seed in range(flights)]
    assert STATES / 20 < np.mean(errors) < chi2.ppf(0.99, STATES * flights) / flights
