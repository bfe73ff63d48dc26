"""The errors of frequent states, as from GNSS: white noise in position and velocity, and errors that last.

Both are learned from the steps between successive residuals, which hardly depend on any error of the estimate.
"""

from guidance.core.astro.equinoctial import Orbit, radian_time, state_from
from guidance.core.math.algebra import add_outer, fill
from guidance.core.math.elementary import clamp, exp, sqrt
from guidance.core.math.vectors import Triple, combined, dot3, read3, write3
from guidance.core.memory import ESTIMATED, LASTING_ERROR, STATES, Belief, FilterWork, Mission, Noise
from guidance.core.navigation.belief import orbit_in
from guidance.core.navigation.deviation import write_modes, write_vector
from guidance.core.navigation.fixes import ASSUMED_M, NOISIEST_M, QUIETEST_M, variance_of
from guidance.core.records import Floats, Matrix

NOISE_MEMORY = 64  # samples
WALK_FADING = 15.0 / 16.0
CHANCE_WALK = 0.25  # of the white variance: the excess that white noise alone may show
LONGEST_WALK_STEP = 0.3  # radians, on a circle
USUAL_CORRELATION_S = 4 * 3600.0
# Of the white variance: lasting errors are allowed this much with no sign of them, and this if the host says they last.
LASTING_SHARE, DECLARED_SHARE = 0.25, 1.0
POSITION_BIAS_M = 15.0  # unbounded, it would hide a disturbance of the orbit
BIAS_SHARE = 0.25
TURNING_S = 7200.0  # a bias may change by its own size in this time, since it may be fixed in a frame that turns


def begin_frequent_noise(mission: Mission, noise: Noise) -> None:
    variance = variance_of(mission, ASSUMED_M)
    fill(noise.white, variance)
    noise.interval_s, noise.walk_variance = mission.step_s, 3.0 * variance
    noise.step_variance = 3.0 * variance


def add_white_noise(noise: Noise, work: FilterWork) -> None:
    for k in range(STATES):
        add_outer(work.noise, work.slopes, k, noise.white[k])


def age_lasting_errors(mission: Mission, noise: Noise, belief: Belief, given: Matrix, interval_s: float) -> float:
    """As a Gauss-Markov process. `given` is the host's covariance of them, and may be empty.

    They fade no faster than a bias does, whatever the host says: a bias that was taken for quicker errors would seem to
    average out. Quicker errors show as a random walk instead. Returns the chi-square of the errors in position.
    """
    told_s, covariance, errors = mission.source.correlation_s, belief.covariance, belief.state[LASTING_ERROR:]
    correlation_s = max(told_s, USUAL_CORRELATION_S)
    kept = exp(-interval_s / correlation_s)
    share = DECLARED_SHARE if told_s > 0.0 else LASTING_SHARE
    share += _walk_share(mission, noise) * correlation_s / noise.interval_s
    position, velocity = read3(errors), read3(errors[3:])
    shown = min(dot3(position, position), noise.bias_bound)
    noise.bias_bound = max(
        noise.bias_bound * exp(-interval_s / TURNING_S), shown, variance_of(mission, POSITION_BIAS_M)
    )
    biases = (shown, dot3(velocity, velocity))
    for k in range(STATES):
        errors[k] *= kept
        for other in range(ESTIMATED):
            covariance[LASTING_ERROR + k, other] *= kept
            covariance[other, LASTING_ERROR + k] *= kept
    misfit, renewed, turned = 0.0, 1.0 - kept * kept, 1.0 - exp(-2.0 * interval_s / TURNING_S)
    for k in range(STATES):
        covariance[LASTING_ERROR + k, LASTING_ERROR + k] += renewed * share * noise.white[k] + turned * biases[k // 3]
        for other in range(len(given)):
            covariance[LASTING_ERROR + k, LASTING_ERROR + other] += renewed * given[k, other]
        if k < 3:
            misfit += (
                errors[k] * errors[k] / (share * noise.white[k] + biases[0] + (given[k, k] if len(given) else 0.0))
            )
    return misfit


def blame_the_orbit(noise: Noise, belief: Belief, work: FilterWork) -> float:
    """A lasting error of position that has outgrown its bounds is the orbit's own. Returns it, as a speed.

    A real bias comes straight back, and so the bound is widened for a while.
    """
    covariance, errors, orbit = belief.covariance, belief.state[LASTING_ERROR:], orbit_in(belief)
    variance, time = dot3(read3(errors), read3(errors)), radian_time(orbit)
    fill(errors[:3], 0.0)
    noise.bias_bound = max(noise.bias_bound, BIAS_SHARE * variance)
    write_modes(work.modes, orbit)
    for element in range(STATES):
        add_outer(covariance, work.modes, element, variance / (orbit.p * orbit.p))
    for k in range(LASTING_ERROR, LASTING_ERROR + 3):
        covariance[k, k] += 0.1 * variance
        covariance[k + 3, k + 3] += variance / (time * time)
    return sqrt(variance) / time


def _walk_share(mission: Mission, noise: Noise) -> float:
    """How much of the steps in the position error is a random walk. In a fading sum of them, white noise cancels."""
    white, speed = noise.white[0] + noise.white[1] + noise.white[2], noise.white[3] + noise.white[4] + noise.white[5]
    interval = noise.interval_s * mission.rate_rad_s
    # At a fast cycle the steps are far under the floor of the white noise, which must not hide them.
    excess = noise.walk_variance - min(white, noise.step_variance) * (2.0 / (1.0 + WALK_FADING) + CHANCE_WALK)
    walk = excess * (1.0 - WALK_FADING * WALK_FADING) / WALK_FADING - 1.5 * interval * interval * speed
    return clamp(walk / (2.0 * white), 0.0, 1.0)


def note_residual(noise: Noise, measured: Floats, orbit: Orbit) -> None:
    write_vector(noise.residual, orbit)
    for k in range(STATES):
        noise.residual[k] = measured[k] - noise.residual[k]


def unexplained_step(noise: Noise, measured: Floats, belief: Belief, interval: float) -> tuple[Triple, Triple, Triple]:
    """The steps in the residuals of position and velocity, and the part of the first that the velocity leaves over."""
    position, velocity = state_from(orbit_in(belief))
    off, speed_off = combined(1.0, read3(measured), -1.0, position), combined(1.0, read3(measured[3:]), -1.0, velocity)
    last_off, last_speed_off = read3(noise.residual), read3(noise.residual[3:])
    speed = combined(1.0, combined(0.5, speed_off, 0.5, last_speed_off), -1.0, read3(belief.state[LASTING_ERROR + 3 :]))
    moved = combined(1.0, off, -1.0, last_off)
    return moved, combined(1.0, speed_off, -1.0, last_speed_off), combined(1.0, moved, -interval, speed)


def learn_frequent_noise(mission: Mission, noise: Noise, measured: Floats, belief: Belief, interval_s: float) -> None:
    """Successive residuals differ by two draws of the white noise."""
    interval, noisiest = interval_s * mission.rate_rad_s, variance_of(mission, NOISIEST_M)
    moved, sped, slipped = unexplained_step(noise, measured, belief, interval)
    if not 0.5 * (dot3(moved, moved) + dot3(sped, sped)) < 10.0 * noisiest:
        return
    noise.samples = min(noise.samples + 1, NOISE_MEMORY)
    for k in range(STATES):
        variance, step = noise.white[k], moved[k] if k < 3 else sped[k - 3]
        variance += (min(0.5 * step * step, 25.0 * variance) - variance) / noise.samples
        noise.white[k] = clamp(variance, variance_of(mission, QUIETEST_M), noisiest)
    white = noise.white[0] + noise.white[1] + noise.white[2]
    noise.step_variance += (min(0.5 * dot3(moved, moved), 25.0 * white) - noise.step_variance) / noise.samples
    if interval < LONGEST_WALK_STEP * radian_time(orbit_in(belief)) and dot3(slipped, slipped) < 25.0 * white:
        write3(noise.walk, combined(WALK_FADING, read3(noise.walk), 1.0, slipped))
    noise.walk_variance += (dot3(read3(noise.walk), read3(noise.walk)) - noise.walk_variance) / noise.samples
    noise.interval_s += (max(interval_s, 1.0) - noise.interval_s) / noise.samples
