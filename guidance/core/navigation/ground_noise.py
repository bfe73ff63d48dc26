"""The errors of a ground solution, which are of the orbit's slow elements, and those of the force model's own field."""

from guidance.core.astro.equinoctial import Orbit, anomaly_of
from guidance.core.math.algebra import add_outer
from guidance.core.math.elementary import clamp, exp, sqrt
from guidance.core.memory import STATES, Belief, FilterWork, Mission, Noise
from guidance.core.navigation.belief import orbit_in
from guidance.core.navigation.deviation import variance_along, write_inverse_modes, write_modes
from guidance.core.navigation.fixes import variance_of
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
    for group in range(len(GROUND_SHARES)):
        noise.ground[group] = variance_of(mission, GROUND_SHARES[group] * (sigma_m or ASSUMED_GROUND_M))
        noise.ground_weights[group] = TOLD_WEIGHT if sigma_m > 0.0 else ASSUMED_WEIGHT


def dilution(interval: float, correlation_time: float) -> float:
    """Errors that last from one state to the next say no more than white ones of this many times their variance."""
    if not correlation_time > 0.0:
        return 1.0
    kept = exp(-interval / correlation_time)
    return (1.0 + kept) / max(1.0 - kept, 1e-6)


def add_ground_noise(noise: Noise, work: FilterWork, orbit: Orbit, factor: float) -> None:
    write_modes(work.modes, orbit)
    for element in range(STATES):
        add_outer(work.noise, work.modes, element, factor * noise.ground[GROUPS[element]])


def add_model_noise(mission: Mission, work: FilterWork, orbit: Orbit, interval: float, blur: float) -> None:
    """The filter follows the orbit that its own field would give, so the real field's swings are noise to it."""
    e_cos, _ = anomaly_of(orbit)
    r = orbit.p / (1.0 + e_cos)
    strength = field_strength(mission, r)
    if strength < 1e-3 and blur == 0.0:
        return
    write_modes(work.modes, orbit)
    factor = strength * strength * dilution(interval, FIELD_SWING_TIME * r * sqrt(r))
    for element in range(STATES):
        swing = FIELD_SWINGS[GROUPS[element]]
        add_outer(work.noise, work.modes, element, factor * swing * swing + 4.0 * blur * blur * r)


def learn_ground_noise(mission: Mission, noise: Noise, belief: Belief, work: FilterWork) -> None:
    """From the deviation in the workspace. An element that the estimate knew poorly says little of the noise."""
    write_inverse_modes(work.modes, orbit_in(belief))
    for element in range(STATES):
        group, residual = GROUPS[element], 0.0
        for k in range(STATES):
            residual += work.modes[element, k] * work.deviation[k]
        variance = noise.ground[group]
        expected = variance + variance_along(work.modes[element], belief.covariance)
        weight = variance * variance / (expected * expected)
        noise.ground_weights[group] = min(noise.ground_weights[group] + weight, MOST_WEIGHT)
        variance += (
            (min(residual * residual, LARGEST_SAMPLE * expected) - expected) * weight / noise.ground_weights[group]
        )
        share = GROUND_SHARES[group]
        noise.ground[group] = clamp(
            variance, variance_of(mission, share * QUIETEST_GROUND_M), variance_of(mission, share * NOISIEST_GROUND_M)
        )
