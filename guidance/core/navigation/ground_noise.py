"""The errors of a ground solution, which are of the orbit's slow elements, and those of the force model's own field."""

from guidance.core.astro.equinoctial import Orbit, radius_of
from guidance.core.math.algebra import add_outer
from guidance.core.math.elementary import clamp, exp, sqrt
from guidance.core.mission import Mission
from guidance.core.navigation.deviation import slow_gradient, variance_along, write_slow_jacobian
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import variance_of
from guidance.core.navigation.state import STATES, Estimate, FilterWork, Noise
from guidance.core.navigation.transition import field_strength

SIZE, SHAPE, PLANE, PLACE = range(4)
GROUPS = (SIZE, SHAPE, SHAPE, PLANE, PLANE, PLACE)  # of each slow element
# With no covariance: the error along the track that is assumed at first, the others as shares of it, and the bounds.
ASSUMED_GROUND_M, GROUND_SHARES = 700.0, (0.05, 0.2, 0.4, 1.0)
QUIETEST_GROUND_M, NOISIEST_GROUND_M = 30.0, 20_000.0
ASSUMED_WEIGHT, TOLD_WEIGHT, MOST_WEIGHT = 1.5, 6.0, 30.0  # in states
LARGEST_SAMPLE = 9.0  # times the variance expected
# At 550 km, the harmonics that the model lacks swing each element by about this much, and the swings last a radian.
FIELD_SWINGS, FIELD_SWING_TIME = (3.6e-6, 4.3e-6, 5.8e-6, 2.2e-5), 1.0


def begin_ground_noise(mission: Mission, noise: Noise, sigma_m: float) -> None:
    """`sigma_m` is the error along the track that the host has told, or 0."""
    is_told = sigma_m > 0.0
    for group in range(len(GROUND_SHARES)):
        noise.ground[group] = variance_of(mission, GROUND_SHARES[group] * (sigma_m if is_told else ASSUMED_GROUND_M))
        noise.ground_weights[group] = TOLD_WEIGHT if is_told else ASSUMED_WEIGHT


def correlation_factor(interval: float, correlation_time: float) -> float:
    """The factor on the variance of correlated errors that makes white ones of the same information."""
    if not correlation_time > 0.0:
        return 1.0
    kept = exp(-interval / correlation_time)
    return (1.0 + kept) / max(1.0 - kept, 1e-6)


def add_ground_noise(noise: Noise, work: FilterWork, orbit: Orbit, factor: float) -> None:
    write_slow_jacobian(work.slow_jacobian, orbit)
    for element in range(STATES):
        add_outer(work.noise, work.slow_jacobian, element, factor * noise.ground[GROUPS[element]])


def add_model_noise(mission: Mission, work: FilterWork, orbit: Orbit, interval: float, merge_error: float) -> None:
    """The filter follows the orbit that its own field would give, so the real field's swings are noise to it."""
    r = radius_of(orbit)
    strength = field_strength(mission, r)
    if strength < 1e-3 and merge_error == 0.0:
        return
    write_slow_jacobian(work.slow_jacobian, orbit)
    factor = strength * strength * correlation_factor(interval, FIELD_SWING_TIME * r * sqrt(r))
    for element in range(STATES):
        swing = FIELD_SWINGS[GROUPS[element]]
        add_outer(work.noise, work.slow_jacobian, element, factor * swing * swing + 4.0 * merge_error * merge_error * r)


def learn_ground_noise(mission: Mission, noise: Noise, estimate: Estimate, work: FilterWork) -> None:
    """Learn from the residual in the workspace. An element that the estimate knew poorly says little of the noise."""
    for element in range(STATES):
        group, gradient = GROUPS[element], slow_gradient(estimated_orbit(estimate), element)
        residual = 0.0
        for k in range(STATES):
            residual += gradient[k] * work.residual[k]
        variance = noise.ground[group]
        expected = variance + variance_along(gradient, estimate.covariance)
        weight = variance * variance / (expected * expected)
        noise.ground_weights[group] = min(noise.ground_weights[group] + weight, MOST_WEIGHT)
        sample = min(residual * residual, LARGEST_SAMPLE * expected)
        variance += (sample - expected) * weight / noise.ground_weights[group]
        least = variance_of(mission, GROUND_SHARES[group] * QUIETEST_GROUND_M)
        most = variance_of(mission, GROUND_SHARES[group] * NOISIEST_GROUND_M)
        noise.ground[group] = clamp(variance, least, most)
