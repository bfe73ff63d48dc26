"""The errors of frequent states, as from GNSS: white noise in position and velocity, and slowly changing biases.

Both are learned from the steps between successive residuals, which hardly depend on any error of the estimate.
"""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, radian_time, state_from
from guidance.core.math.algebra import add_outer, fill
from guidance.core.math.elementary import clamp, exp, sqrt
from guidance.core.math.vectors import Triple, combined, dot3, read3, write3
from guidance.core.mission import Mission
from guidance.core.navigation.deviation import write_slow_jacobian, write_vector
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import ASSUMED_M, NOISIEST_M, QUIETEST_M, variance_of
from guidance.core.navigation.state import BIAS, ESTIMATED, STATES, Estimate, FilterWork, Noise
from guidance.core.navigation.transition import add_impulse_noise
from guidance.core.records import Floats, Matrix

NOISE_MEMORY = 64  # samples
SHORTEST_INTERVAL_S = 1.0  # that is counted between two states, unless the cycle itself is shorter
WALK_FADING = 15.0 / 16.0
CHANCE_WALK = 0.25  # of the white variance: the excess that white noise alone may show
LONGEST_WALK_STEP = 0.3  # radians, on a circle
USUAL_CORRELATION_S = 4 * 3600.0
# The variance allowed for biases, over the white variance: with no sign of them, and if the host says there are some.
USUAL_BIAS_SHARE, DECLARED_BIAS_SHARE = 0.25, 1.0
POSITION_BIAS_M = 15.0  # With no bound, a bias would hide a disturbance of the orbit.
WIDENED_BOUND_SHARE = 0.25  # of the square of a bias that has outgrown its bound
TURNING_S = 7200.0  # A bias may change by its own size in this time, since it may be fixed in a frame that turns.
SUSPECT_SIGMAS = 2.0  # Under the three that an arrival allows for, so that no miss can hide below it.


class ResidualStep(NamedTuple):
    """The change of the residual from one state to the next."""

    position: Triple
    velocity: Triple
    unexplained: Triple  # the part of the position's that the velocity does not account for


def begin_frequent_noise(mission: Mission, noise: Noise) -> None:
    variance = variance_of(mission, ASSUMED_M)
    fill(noise.white, variance)
    noise.interval_s, noise.walk_variance = mission.step_s, 3.0 * variance
    noise.step_variance = 3.0 * variance


def add_white_noise(noise: Noise, work: FilterWork) -> None:
    for k in range(STATES):
        add_outer(work.noise, work.jacobian, k, noise.white[k])


def kept_share(mission: Mission, interval_s: float) -> float:
    """The share of a bias that is left after an interval."""
    return exp(-interval_s / max(mission.source.correlation_s, USUAL_CORRELATION_S))


def propagate_biases(mission: Mission, noise: Noise, estimate: Estimate, given: Matrix, interval_s: float) -> float:
    """Propagate them as a first-order Gauss-Markov process. Returns the chi-square of the bias in position.

    `given` is the host's covariance of them, and may be empty. They fade slowly whatever the host says, since a steady
    bias that was taken for a quicker one would seem to average out. Quicker errors show as a random walk instead.
    """
    covariance, biases = estimate.covariance, estimate.state[BIAS:]
    told_s = mission.source.correlation_s
    correlation_s = max(told_s, USUAL_CORRELATION_S)
    kept = kept_share(mission, interval_s)
    share = DECLARED_BIAS_SHARE if told_s > 0.0 else USUAL_BIAS_SHARE
    share += _walk_share(mission, noise) * correlation_s / noise.interval_s
    position, velocity = read3(biases), read3(biases[3:])
    position_square, velocity_square = min(dot3(position, position), noise.bias_bound), dot3(velocity, velocity)
    remembered = exp(-interval_s / TURNING_S)
    noise.bias_bound = max(remembered * noise.bias_bound, position_square, variance_of(mission, POSITION_BIAS_M))
    write3(noise.mean_velocity_bias, combined(remembered, read3(noise.mean_velocity_bias), 1.0 - remembered, velocity))
    for k in range(STATES):
        biases[k] *= kept
        for other in range(ESTIMATED):
            covariance[BIAS + k, other] *= kept
            covariance[other, BIAS + k] *= kept
    renewed, turned = 1.0 - kept * kept, 1.0 - exp(-2.0 * interval_s / TURNING_S)
    for k in range(STATES):
        square = position_square if k < 3 else velocity_square
        covariance[BIAS + k, BIAS + k] += renewed * share * noise.white[k] + turned * square
        for other in range(len(given)):
            covariance[BIAS + k, BIAS + other] += renewed * given[k, other]
    chi_square = 0.0
    for k in range(3):
        given_variance = given[k, k] if len(given) > 0 else 0.0
        chi_square += biases[k] * biases[k] / (share * noise.white[k] + position_square + given_variance)
    return chi_square


def doubt_velocity_bias(noise: Noise, estimate: Estimate, work: FilterWork) -> None:
    """If the bias of velocity has lately changed by more than its scatter, allow that the orbit changed instead.

    A thruster that stops unreported looks at first like such a change. Only the positions tell the two apart.
    """
    covariance = estimate.covariance
    change = combined(1.0, read3(estimate.state[BIAS + 3 :]), -1.0, read3(noise.mean_velocity_bias))
    square, variance = dot3(change, change), 0.0
    for k in range(BIAS + 3, ESTIMATED):
        variance += covariance[k, k] / 3.0
    if square > SUSPECT_SIGMAS * SUSPECT_SIGMAS * variance:
        add_impulse_noise(estimate, work, estimated_orbit(estimate), square)
        for k in range(BIAS + 3, ESTIMATED):
            covariance[k, k] += square


def move_bias_to_orbit(noise: Noise, estimate: Estimate, work: FilterWork) -> float:
    """Take a bias of position that has outgrown its bounds for an error of the orbit. Returns it, as a speed.

    A real bias comes straight back, and so the bound is widened for a while.
    """
    covariance, biases = estimate.covariance, estimate.state[BIAS:]
    orbit = estimated_orbit(estimate)
    variance, time = dot3(read3(biases), read3(biases)), radian_time(orbit)
    fill(biases[:3], 0.0)
    noise.bias_bound = max(noise.bias_bound, WIDENED_BOUND_SHARE * variance)
    write_slow_jacobian(work.slow_jacobian, orbit)
    for element in range(STATES):
        add_outer(covariance, work.slow_jacobian, element, variance / (orbit.p * orbit.p))
    for k in range(BIAS, BIAS + 3):
        covariance[k, k] += 0.1 * variance
        covariance[k + 3, k + 3] += variance / (time * time)
    return sqrt(variance) / time


def _walk_share(mission: Mission, noise: Noise) -> float:
    """How much of the steps in the position error is a random walk. In a fading sum of them, white noise cancels."""
    white = noise.white[0] + noise.white[1] + noise.white[2]
    speed = noise.white[3] + noise.white[4] + noise.white[5]
    interval = noise.interval_s * mission.rate_rad_s
    # At a fast cycle the steps are far under the floor of the white noise, which must not hide them.
    excess = noise.walk_variance - min(white, noise.step_variance) * (2.0 / (1.0 + WALK_FADING) + CHANCE_WALK)
    walk = excess * (1.0 - WALK_FADING * WALK_FADING) / WALK_FADING - 1.5 * interval * interval * speed
    return clamp(walk / (2.0 * white), 0.0, 1.0)


def note_residual(noise: Noise, measured: Floats, orbit: Orbit) -> None:
    write_vector(noise.residual, orbit)
    for k in range(STATES):
        noise.residual[k] = measured[k] - noise.residual[k]


def residual_step(noise: Noise, measured: Floats, estimate: Estimate, interval: float) -> ResidualStep:
    position, velocity = state_from(estimated_orbit(estimate))
    of_position = combined(1.0, read3(measured), -1.0, position)
    of_velocity = combined(1.0, read3(measured[3:]), -1.0, velocity)
    last_of_position, last_of_velocity = read3(noise.residual), read3(noise.residual[3:])
    mean_velocity = combined(
        1.0, combined(0.5, of_velocity, 0.5, last_of_velocity), -1.0, read3(estimate.state[BIAS + 3 :])
    )
    moved = combined(1.0, of_position, -1.0, last_of_position)
    return ResidualStep(
        moved, combined(1.0, of_velocity, -1.0, last_of_velocity), combined(1.0, moved, -interval, mean_velocity)
    )


def learn_frequent_noise(
    mission: Mission, noise: Noise, measured: Floats, estimate: Estimate, interval_s: float
) -> None:
    """Successive residuals differ by two draws of the white noise. A sample counts for no more than five sigma."""
    interval, noisiest = interval_s * mission.rate_rad_s, variance_of(mission, NOISIEST_M)
    position, velocity, unexplained = residual_step(noise, measured, estimate, interval)
    if not 0.5 * (dot3(position, position) + dot3(velocity, velocity)) < 10.0 * noisiest:
        return
    noise.samples = min(noise.samples + 1, NOISE_MEMORY)
    for k in range(STATES):
        variance = noise.white[k]
        step = position[k] if k < 3 else velocity[k - 3]
        variance += (min(0.5 * step * step, 25.0 * variance) - variance) / noise.samples
        noise.white[k] = clamp(variance, variance_of(mission, QUIETEST_M), noisiest)
    white = noise.white[0] + noise.white[1] + noise.white[2]
    noise.step_variance += (min(0.5 * dot3(position, position), 25.0 * white) - noise.step_variance) / noise.samples
    is_short = interval < LONGEST_WALK_STEP * radian_time(estimated_orbit(estimate))
    if is_short and dot3(unexplained, unexplained) < 25.0 * white:
        write3(noise.walk, combined(WALK_FADING, read3(noise.walk), 1.0, unexplained))
    noise.walk_variance += (dot3(read3(noise.walk), read3(noise.walk)) - noise.walk_variance) / noise.samples
    shortest_s = min(mission.step_s, SHORTEST_INTERVAL_S)
    noise.interval_s += (max(interval_s, shortest_s) - noise.interval_s) / noise.samples
