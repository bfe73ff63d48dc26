"""How one orbit differs from another, in the terms of the filter's covariance.

A deviation is the difference of p, f, g, h and k where the two orbits have the same longitude, and the time by which
one leads. A day's error in the thrust moves a satellite tens of kilometres along its orbit. That is far from linear in
position and velocity, and nearly so in these.
"""

from guidance.core.astro.equinoctial import (
    STILL,
    Orbit,
    anomaly_of,
    at_longitude,
    orbit_from,
    read_orbit,
    shifted,
    state_from,
    stretch_of,
    write_orbit,
)
from guidance.core.astro.propagation import NO_THRUST, bodies_for, perturbed_rates
from guidance.core.math.algebra import fill_matrix
from guidance.core.math.elementary import cos, sin, sqrt, wrap
from guidance.core.math.vectors import read3, write3
from guidance.core.memory import STATES, Mission
from guidance.core.records import Floats, Matrix

P, F, G, H, K, LEAD = range(STATES)
NUDGE = 1e-7
SHORT_LEAD, LONG_LEAD = (
    1e-5,
    0.05,
)  # radians. The elements' swing is negligible within one, and not linear beyond the other
LEAST_ROUNDNESS = 0.05  # of 1 - e^2, so that errors keep a shape near a parabola


def angular_rate(orbit: Orbit) -> float:
    e_cos, _ = anomaly_of(orbit)
    return (1.0 + e_cos) * (1.0 + e_cos) / (orbit.p * sqrt(orbit.p))


def _swing(mission: Mission, orbit: Orbit, time: float, angle: float) -> Orbit:
    """What the forces do to the elements while the satellite moves on by this angle."""
    if not (mission.environment.has_forces and SHORT_LEAD < abs(angle) < LONG_LEAD):
        return STILL
    rate = perturbed_rates(mission, bodies_for(mission, time), orbit, time, NO_THRUST, mission.initial_mass_kg)
    return shifted(STILL, angle / rate.longitude, rate)


def deviate(mission: Mission, orbit: Orbit, time: float, other: Orbit, deviation: Floats) -> None:
    """Write the deviation of `other` from `orbit`."""
    angle = wrap(other.longitude - orbit.longitude)
    write_orbit(deviation, shifted(shifted(other, -1.0, orbit), -1.0, _swing(mission, orbit, time, angle)))
    deviation[LEAD] = angle / angular_rate(orbit)


def displaced(mission: Mission, orbit: Orbit, time: float, deviation: Floats) -> Orbit:
    angle = deviation[LEAD] * angular_rate(orbit)
    moved = shifted(shifted(orbit, 1.0, read_orbit(deviation)), 1.0, _swing(mission, orbit, time, angle))
    return at_longitude(moved, orbit.longitude + angle)


def orbit_of_vector(vector: Floats) -> Orbit:
    return orbit_from(read3(vector), read3(vector[3:]))


def write_vector(vector: Floats, orbit: Orbit) -> None:
    """Position, then velocity."""
    position, velocity = state_from(orbit)
    write3(vector, position)
    write3(vector[3:], velocity)


def write_slopes(slopes: Matrix, vector: Floats) -> None:
    """Of the deviation, by each component of this position and velocity."""
    orbit = orbit_of_vector(vector)
    rate = angular_rate(orbit)
    for column in range(STATES):
        kept = vector[column]
        vector[column] = kept + NUDGE
        change = shifted(orbit_of_vector(vector), -1.0, orbit)
        vector[column] = kept
        for row in range(LEAD):
            slopes[row, column] = change[row] / NUDGE
        slopes[LEAD, column] = wrap(change.longitude) / (rate * NUDGE)


def write_inverse_slopes(slopes: Matrix, orbit: Orbit) -> None:
    """Of position and velocity, by each component of the deviation."""
    position, velocity = state_from(orbit)
    for column in range(STATES):
        direction = Orbit(
            1.0 * (column == P), 1.0 * (column == F), 1.0 * (column == G), 1.0 * (column == H), 1.0 * (column == K),
            angular_rate(orbit) * (column == LEAD),
        )  # fmt: skip
        moved, sped = state_from(shifted(orbit, NUDGE, direction))
        for axis in range(3):
            slopes[axis, column] = (moved[axis] - position[axis]) / NUDGE
            slopes[3 + axis, column] = (sped[axis] - velocity[axis]) / NUDGE


def _shape_of(orbit: Orbit) -> tuple[float, float, float, float]:
    """1 - e^2, the mean motion, and the cosine and sine of the longitude."""
    roundness = max(1.0 - orbit.f * orbit.f - orbit.g * orbit.g, LEAST_ROUNDNESS)
    a = orbit.p / roundness
    return roundness, 1.0 / (a * sqrt(a)), cos(orbit.longitude), sin(orbit.longitude)


def write_modes(modes: Matrix, orbit: Orbit) -> None:
    """Its columns are the deviations for a unit of da / a, f, g, the two tilts and the mean longitude.

    The last is to first order in the eccentricity.
    """
    roundness, motion, c, s = _shape_of(orbit)
    fill_matrix(modes, 0.0)
    modes[P, P], modes[P, F], modes[P, G] = (
        orbit.p,
        -2.0 * orbit.p * orbit.f / roundness,
        -2.0 * orbit.p * orbit.g / roundness,
    )
    modes[F, F] = modes[G, G] = 1.0
    modes[H, H] = modes[K, K] = stretch_of(orbit)
    modes[LEAD, LEAD], modes[LEAD, F], modes[LEAD, G] = 1.0 / motion, 2.0 * s / motion, -2.0 * c / motion


def write_inverse_modes(modes: Matrix, orbit: Orbit) -> None:
    roundness, motion, c, s = _shape_of(orbit)
    fill_matrix(modes, 0.0)
    modes[P, P], modes[P, F], modes[P, G] = 1.0 / orbit.p, 2.0 * orbit.f / roundness, 2.0 * orbit.g / roundness
    modes[F, F] = modes[G, G] = 1.0
    modes[H, H] = modes[K, K] = 1.0 / stretch_of(orbit)
    modes[LEAD, LEAD], modes[LEAD, F], modes[LEAD, G] = motion, -2.0 * s, 2.0 * c


def variance_along(row: Floats, covariance: Matrix) -> float:
    variance = 0.0
    for first in range(STATES):
        for second in range(STATES):
            variance += row[first] * covariance[first, second] * row[second]
    return variance
