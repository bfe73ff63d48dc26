"""Alfano and Thorne's fastest transfer between coplanar circles. The first circle's radius and speed are 1."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import least_squares

from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.records import Floats
from guidance.planning.transfer.circle_limits import Circles, rough_time
from guidance.planning.transfer.extremal import Extremal, fly_extremal

FIRST_STEP, LARGEST_STEP = 0.1, 0.3
MAX_STEPS, MAX_CONTINUATION_STEPS = 60, 2000
CONVERGED = 1e-8


def first_guess(circles: Circles) -> Floats:
    """Two angles for the direction of the costates, and the log of the time: a blend of the two limits."""
    sense, half = math.copysign(1.0, circles.ratio - 1.0), math.sqrt(abs(circles.ratio - 1.0) / circles.acceleration)
    of_r, of_u, of_v = sense * np.array([1.0, half / (1.0 + half * half), half * half / (1.0 + half * half)])
    duration = min(rough_time(circles), 0.99 / (circles.flow or 1e-300))
    return np.array([math.atan2(of_v, of_r), math.atan2(of_u, math.hypot(of_r, of_v)), math.log(duration)])


def shoot(circles: Circles, unknowns: Floats) -> Extremal:
    """The polar angle is free, so its costate is zero."""
    bearing, elevation, log_duration = unknowns
    of_r, of_v = math.cos(elevation) * math.cos(bearing), math.cos(elevation) * math.sin(bearing)
    of_u, duration = math.sin(elevation), math.exp(log_duration)
    start = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (of_u, of_v, 0.0), (-of_r, -of_u, 0.0))
    return fly_extremal(start, circles.engine(duration), duration)


def _miss(circles: Circles, unknowns: Floats) -> Floats:
    """In the size and the eccentricity vector to first order, which stay smooth over many revolutions."""
    extremal = shoot(circles, unknowns)
    if math.isnan(extremal.swept_angle):
        return np.full(3, 1e3)
    (x, y, _), (vx, vy, _) = extremal.state(-1)
    r, speed = math.hypot(x, y), circles.ratio**-0.5
    high, rising, fast = r / circles.ratio - 1.0, (x * vx + y * vy) / (r * speed), (x * vy - y * vx) / (r * speed) - 1.0
    e_cos, e_sin = high + 2.0 * fast, rising
    return np.array([high + fast, (e_cos * x + e_sin * y) / r, (e_cos * y - e_sin * x) / r])


def refine(circles: Circles, guess: Floats) -> Floats | None:
    """Newton's method, within a trust region."""
    found = least_squares(
        lambda change: _miss(circles, guess + change),
        np.zeros(3),
        x_scale=FIRST_STEP,
        xtol=1e-5,
        ftol=1e-4,
        gtol=None,
        max_nfev=MAX_STEPS,
    )
    size = min(abs(circles.ratio - 1.0) + 1e-3, 1.0) * max(circles.acceleration * math.exp(guess[-1]), 1.0)
    return guess + found.x if np.linalg.norm(found.fun) <= CONVERGED * size else None


def solve_circles(circles: Circles) -> Floats | None:
    """The unknowns of `shoot`, from no guess; None if it fails."""
    for guess in _guesses(circles):
        if (found := refine(circles, guess)) is not None:
            return found
    return None


def _guesses(circles: Circles) -> Iterator[Floats]:
    guess = first_guess(circles)
    duration = math.exp(guess[-1])
    yield guess
    period = math.tau * max(circles.ratio, 1.0) ** 1.5
    for share in (0.1, 0.25, 0.5):  # ending on a circle costs up to part of a revolution
        yield guess + np.array([0.0, 0.0, math.log1p(share * min(period / duration, 1.0))])
    yield from _grown(circles)


def _grown(circles: Circles) -> Iterator[Floats]:
    """Continuation from a short high-thrust transfer, in the log of the change of radius."""
    whole = math.log(abs(math.log(circles.ratio)))
    reached, step = min(whole, math.log(min(0.05, 0.1 * circles.acceleration))), 0.1

    def sized(log_change: float) -> Circles:
        return circles._replace(ratio=math.exp(math.copysign(math.exp(log_change), circles.ratio - 1.0)))

    unknowns, slope = refine(sized(reached), first_guess(sized(reached))), np.zeros(3)
    for _ in range(MAX_CONTINUATION_STEPS):
        if unknowns is None or step < 1e-5 or circles.flow * math.exp(unknowns[-1]) > MAX_MASS_SHARE:
            return
        if reached >= whole:
            yield unknowns
            return
        step = min(step, whole - reached)
        found = refine(sized(reached + step), unknowns + step * slope)
        if found is None or np.linalg.norm(found - unknowns - step * slope) > LARGEST_STEP:
            step *= 0.5
        else:
            unknowns, slope, reached, step = found, (found - unknowns) / step, reached + step, min(1.5 * step, 0.2)
