"""Elements that only perturbations change, or that grow steadily, and what thrust does to them."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, inverse_axis, mean_longitude_of, only_element, rates
from guidance.core.math.elementary import atan2, cos, norm2, sin, sqrt, wrap
from guidance.core.math.vectors import Triple
from guidance.core.records import Floats

KEPLER_ITERATIONS = 8


class Slow(NamedTuple):
    a: float
    f: float
    g: float
    h: float
    k: float
    mean_longitude: float


AXIS, F, G, H, K, MEAN_LONGITUDE = range(len(Slow._fields))
NO_CHANGE = Slow(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
Gauss = tuple[Slow, Slow, Slow]  # the rates under unit radial, transverse and normal thrust


def slow_of(orbit: Orbit) -> Slow:
    return Slow(1.0 / inverse_axis(orbit), orbit.f, orbit.g, orbit.h, orbit.k, mean_longitude_of(orbit))


def orbit_at(slow: Slow) -> Orbit:
    a, f, g, h, k, mean_longitude = slow
    c, s = _true_direction(slow)
    return Orbit(a * (1.0 - f * f - g * g), f, g, h, k, mean_longitude + wrap(atan2(s, c) - mean_longitude))


def gauss_of(slow: Slow) -> Gauss:
    c, s = _true_direction(slow)
    return _rates(slow, c, s, (1.0, 0.0, 0.0)), _rates(slow, c, s, (0.0, 1.0, 0.0)), _rates(slow, c, s, (0.0, 0.0, 1.0))


def thrust_rates(slow: Slow, thrust: Triple) -> Slow:
    c, s = _true_direction(slow)
    return _rates(slow, c, s, thrust)


def nudged(slow: Slow, element: int, by: float) -> Slow:
    a, f, g, h, k, mean_longitude = only_element(element, by)
    return Slow(slow.a + a, slow.f + f, slow.g + g, slow.h + h, slow.k + k, slow.mean_longitude + mean_longitude)


def moved(slow: Slow, step: float, rate: Slow) -> Slow:
    return Slow(
        slow.a + step * rate.a,
        slow.f + step * rate.f,
        slow.g + step * rate.g,
        slow.h + step * rate.h,
        slow.k + step * rate.k,
        slow.mean_longitude + step * rate.mean_longitude,
    )


def read_slow(array: Floats) -> Slow:
    return Slow(array[AXIS], array[F], array[G], array[H], array[K], array[MEAN_LONGITUDE])


def _rates(slow: Slow, c: float, s: float, thrust: Triple) -> Slow:
    """Gauss's equations, at the true longitude whose cosine and sine are given, less the mean motion."""
    a, f, g, h, k, _ = slow
    radial, _, normal = thrust
    roundness = 1.0 - f * f - g * g
    p = a * roundness
    eta = sqrt(roundness)
    r_over_p = 1.0 / (1.0 + f * c + g * s)
    rate = rates(Orbit(p, f, g, h, k, 0.0), c, s, thrust)
    swing = (h * s - k * c) * r_over_p * sqrt(p) * normal
    longitude_rate = (f * rate.g - g * rate.f) / (1.0 + eta) + eta * swing - 2.0 * p * r_over_p / sqrt(a) * radial
    return Slow(
        (rate.p + 2.0 * a * (f * rate.f + g * rate.g)) / roundness, rate.f, rate.g, rate.h, rate.k, longitude_rate
    )


def _true_direction(slow: Slow) -> tuple[float, float]:
    """The cosine and sine of the true longitude, by Kepler's equation for the eccentric one."""
    _, f, g, _, _, mean_longitude = slow
    eccentric, c, s = mean_longitude, 1.0, 0.0
    for _ in range(KEPLER_ITERATIONS):
        c, s = cos(eccentric), sin(eccentric)
        step = (mean_longitude - eccentric - g * c + f * s) / (1.0 - f * c - g * s)
        eccentric += step
        if abs(step) < 1e-3:
            c, s = c - step * (s + 0.5 * step * c), s + step * (c - 0.5 * step * s)
            break
    bend = (g * c - f * s) / (1.0 + sqrt(1.0 - f * f - g * g))
    x, y = c - f - g * bend, s - g + f * bend
    return x / norm2(x, y), y / norm2(x, y)
