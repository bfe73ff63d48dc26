"""How one orbit differs from another, in the terms of the filter's covariance.

A deviation is the difference of p, f, g, h and k where the two orbits have the same longitude, and the time by which
one leads. A day's error in the thrust moves a satellite tens of kilometres along its orbit. That is far from linear in
position and velocity, and nearly so in these.
"""

from guidance.core.astro.equinoctial import (
    STILL,
    Orbit,
    angular_rate,
    at_longitude,
    only_element,
    orbit_from,
    read_orbit,
    shifted,
    state_from,
    stretch_of,
    write_orbit,
)
from guidance.core.astro.forces import spacecraft_of
from guidance.core.astro.propagation import NO_THRUST, bodies_for, perturbed_rates
from guidance.core.math.algebra import fill_matrix
from guidance.core.math.elementary import cos, sin, sqrt, wrap
from guidance.core.math.vectors import read3, write3
from guidance.core.mission import Areas, Mission
from guidance.core.navigation.state import STATES
from guidance.core.records import Floats, Matrix

P, F, G, H, K, LEAD = range(STATES)
NUDGE = 1e-7  # for finite differences
SHORT_LEAD = 1e-5  # radians, over which the forces' effect on the elements is negligible
LONG_LEAD = 0.05  # radians, beyond which it is not linear
LEAST_ROUNDNESS = 0.05  # of 1 - e^2, so that errors keep a shape near a parabola

Gradient = tuple[float, float, float, float, float, float]  # by each component of a deviation


def _osculation(mission: Mission, areas: Areas, orbit: Orbit, time: float, angle: float) -> Orbit:
    """The change that the forces make in the elements while the satellite moves on by this angle."""
    if not (mission.environment.has_forces and SHORT_LEAD < abs(angle) < LONG_LEAD):
        return STILL
    spacecraft = spacecraft_of(areas, mission.initial_mass_kg)
    rate = perturbed_rates(mission, bodies_for(mission, time), orbit, time, NO_THRUST, spacecraft)
    return shifted(STILL, angle / rate.longitude, rate)


def write_deviation(deviation: Floats, mission: Mission, areas: Areas, orbit: Orbit, time: float, other: Orbit) -> None:
    """Write the deviation of `other` from `orbit`."""
    angle = wrap(other.longitude - orbit.longitude)
    write_orbit(deviation, shifted(shifted(other, -1.0, orbit), -1.0, _osculation(mission, areas, orbit, time, angle)))
    deviation[LEAD] = angle / angular_rate(orbit)


def displaced(mission: Mission, areas: Areas, orbit: Orbit, time: float, deviation: Floats) -> Orbit:
    """The orbit that has this deviation from the given one."""
    angle = deviation[LEAD] * angular_rate(orbit)
    moved = shifted(shifted(orbit, 1.0, read_orbit(deviation)), 1.0, _osculation(mission, areas, orbit, time, angle))
    return at_longitude(moved, orbit.longitude + angle)


def orbit_of_vector(vector: Floats) -> Orbit:
    return orbit_from(read3(vector), read3(vector[3:]))


def write_vector(vector: Floats, orbit: Orbit) -> None:
    """Write the position, and then the velocity."""
    position, velocity = state_from(orbit)
    write3(vector, position)
    write3(vector[3:], velocity)


def write_jacobian(jacobian: Matrix, vector: Floats) -> None:
    """Write the derivatives of the deviation by each component of this position and velocity."""
    orbit = orbit_of_vector(vector)
    rate = angular_rate(orbit)
    for column in range(STATES):
        kept = vector[column]
        vector[column] = kept + NUDGE
        change = shifted(orbit_of_vector(vector), -1.0, orbit)
        vector[column] = kept
        for row in range(LEAD):
            jacobian[row, column] = change[row] / NUDGE
        jacobian[LEAD, column] = wrap(change.longitude) / (rate * NUDGE)


def write_inverse_jacobian(jacobian: Matrix, orbit: Orbit) -> None:
    """Write the derivatives of position and velocity by each component of the deviation."""
    position, velocity = state_from(orbit)
    for column in range(STATES):
        direction = only_element(column, angular_rate(orbit) if column == LEAD else 1.0)
        nudged_position, nudged_velocity = state_from(shifted(orbit, NUDGE, direction))
        for axis in range(3):
            jacobian[axis, column] = (nudged_position[axis] - position[axis]) / NUDGE
            jacobian[3 + axis, column] = (nudged_velocity[axis] - velocity[axis]) / NUDGE


def _roundness_of(orbit: Orbit) -> float:
    return max(1.0 - orbit.f * orbit.f - orbit.g * orbit.g, LEAST_ROUNDNESS)


def _motion_of(orbit: Orbit) -> float:
    a = orbit.p / _roundness_of(orbit)
    return 1.0 / (a * sqrt(a))


def write_slow_jacobian(jacobian: Matrix, orbit: Orbit) -> None:
    """Write the derivatives of the deviation by the slow elements: da / a, f, g, the two tilts and the mean longitude.

    The last row is to first order in the eccentricity.
    """
    roundness, motion = _roundness_of(orbit), _motion_of(orbit)
    fill_matrix(jacobian, 0.0)
    jacobian[P, P] = orbit.p
    jacobian[P, F] = -2.0 * orbit.p * orbit.f / roundness
    jacobian[P, G] = -2.0 * orbit.p * orbit.g / roundness
    jacobian[F, F] = jacobian[G, G] = 1.0
    jacobian[H, H] = jacobian[K, K] = stretch_of(orbit)
    jacobian[LEAD, F] = 2.0 * sin(orbit.longitude) / motion
    jacobian[LEAD, G] = -2.0 * cos(orbit.longitude) / motion
    jacobian[LEAD, LEAD] = 1.0 / motion


def slow_gradient(orbit: Orbit, element: int) -> Gradient:
    """The gradient of one slow element. It is a row of the inverse of that Jacobian."""
    if element == P:
        roundness = _roundness_of(orbit)
        return 1.0 / orbit.p, 2.0 * orbit.f / roundness, 2.0 * orbit.g / roundness, 0.0, 0.0, 0.0
    if element == LEAD:
        return 0.0, -2.0 * sin(orbit.longitude), 2.0 * cos(orbit.longitude), 0.0, 0.0, _motion_of(orbit)
    _, f, g, h, k, _ = only_element(element, 1.0 if element in (F, G) else 1.0 / stretch_of(orbit))
    return 0.0, f, g, h, k, 0.0


def variance_along(gradient: Gradient, covariance: Matrix) -> float:
    variance = 0.0
    for row in range(STATES):
        for column in range(STATES):
            variance += gradient[row] * covariance[row, column] * gradient[column]
    return variance
