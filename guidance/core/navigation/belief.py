"""The filter at one time: how it starts, and how it flies on."""

from guidance.core.astro.equinoctial import Orbit, inverse_axis, is_possible, read_orbit, write_orbit
from guidance.core.astro.propagation import propagate
from guidance.core.astro.slow_elements import slow_of
from guidance.core.math.algebra import copy_into, copy_matrix, fill, fill_matrix
from guidance.core.memory import (
    DRAG_AREA,
    GAIN_ACROSS,
    GAIN_ALONG,
    LASTING_ERROR,
    PRESSURE_AREA,
    STATES,
    Belief,
    Estimate,
    FilterWork,
    Mission,
    canonical_time,
)
from guidance.core.navigation.fixes import ASSUMED_M, variance_of
from guidance.core.navigation.thrust import thrust_for
from guidance.core.navigation.transition import Leg, carry, usual_area_m2
from guidance.core.records import Floats

FILTER_STEP = 0.04  # radians, on a circle
START_SIGMA_M = 1000.0
GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA = 0.05, 0.02
DRAG_SIGMA, PRESSURE_SIGMA = 1.5, 0.3  # of the usual areas
VELOCITY_BIAS_KM_S = 4e-6  # three sigma covers 10 mm/s, and one state still shows a geostationary axis within 0.5 km


def orbit_in(belief: Belief) -> Orbit:
    return read_orbit(belief.state)


def copy_belief(source: Belief, copy: Belief) -> None:
    copy.time_s, copy.elapsed, copy.delta_v, copy.unrest = source.time_s, source.elapsed, source.delta_v, source.unrest
    copy_into(copy.state, source.state)
    copy_matrix(copy.covariance, source.covariance)
    copy_matrix(copy.disturbance, source.disturbance)


def begin_belief(mission: Mission, belief: Belief, orbit: Orbit) -> None:
    """At the mission's epoch, with the areas that it was given."""
    belief.time_s, belief.unrest = mission.epoch_s, 0.0
    belief.state[DRAG_AREA], belief.state[PRESSURE_AREA] = mission.given_areas_m2[0], mission.given_areas_m2[1]
    restart(mission, belief, GAIN_ALONG_SIGMA, GAIN_ACROSS_SIGMA)
    write_orbit(belief.state, orbit)
    for k in range(STATES):
        belief.covariance[k, k] = 4.0 * variance_of(mission, START_SIGMA_M)


def restart(mission: Mission, belief: Belief, along_sigma: float, across_sigma: float) -> None:
    """Forget the thrust, navigation's lasting errors and every correlation. The orbit is for the caller to set."""
    state, covariance = belief.state, belief.covariance
    fill_matrix(covariance, 0.0)
    forget_disturbance(belief)
    fill(state[LASTING_ERROR:], 0.0)
    state[GAIN_ALONG], state[GAIN_ACROSS] = 1.0, 0.0
    sigmas = (
        (GAIN_ALONG, along_sigma),
        (GAIN_ACROSS, across_sigma),
        (DRAG_AREA, DRAG_SIGMA * usual_area_m2(mission, DRAG_AREA)),
        (PRESSURE_AREA, PRESSURE_SIGMA * usual_area_m2(mission, PRESSURE_AREA)),
    )
    for k in range(len(sigmas)):
        row, sigma = sigmas[k]
        covariance[row, row] = sigma * sigma
    bias = VELOCITY_BIAS_KM_S / (mission.radius_km * mission.rate_rad_s)
    for k in range(LASTING_ERROR, LASTING_ERROR + 3):
        covariance[k, k], covariance[k + 3, k + 3] = variance_of(mission, ASSUMED_M), bias * bias


def forget_disturbance(belief: Belief) -> None:
    fill_matrix(belief.disturbance, 0.0)
    belief.elapsed = belief.delta_v = 0.0


def with_areas(mission: Mission, work: FilterWork, areas_m2: Floats) -> Mission:
    """The force model of a mission, for a satellite with these areas. It lasts until the next such call."""
    copy = work.mission
    copy.radius_km, copy.rate_rad_s, copy.initial_mass_kg = (
        mission.radius_km,
        mission.rate_rad_s,
        mission.initial_mass_kg,
    )
    copy_matrix(copy.axes, mission.axes)
    environment = copy.environment
    environment.has_forces, environment.epoch_days = mission.environment.has_forces, mission.environment.epoch_days
    environment.drag_area_m2, environment.pressure_area_m2 = areas_m2[0], areas_m2[1]
    return copy


def flown(mission: Mission, belief: Belief, work: FilterWork, leg: Leg) -> Orbit:
    """Its orbit after a leg, or as it was if that ends in no orbit, which takes days unseen."""
    forces, time = with_areas(mission, work, belief.state[DRAG_AREA:]), canonical_time(mission, belief.time_s)
    thrust = thrust_for(belief.state, leg.commanded)
    end = propagate(forces, orbit_in(belief), time, leg.duration, thrust, leg.mass_kg, FILTER_STEP)
    return end if is_possible(end) else orbit_in(belief)


def fly_on(mission: Mission, belief: Belief, work: FilterWork, leg: Leg) -> None:
    end = flown(mission, belief, work, leg)
    carry(mission, belief, work, orbit_in(belief), leg)
    write_orbit(belief.state, end)


def significant(departure: float, variance: float) -> float:
    """Nothing of a departure within three sigma, and nearly all of one far beyond. Plans should not chase noise."""
    return departure * max(1.0 - 9.0 * variance / (departure * departure), 0.0) if departure != 0.0 else 0.0


def note_surprise(estimate: Estimate, before: Orbit, after: Orbit, sense: float) -> None:
    if inverse_axis(before) > 0.0 and inverse_axis(after) > 0.0:
        first, second = slow_of(before), slow_of(after)
        for k in range(STATES):
            estimate.surprise[k] += sense * (second[k] - first[k])
