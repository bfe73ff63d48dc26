"""Non-singular orbit elements, and the miss that they measure."""

from typing import NamedTuple

from guidance.core.algebra import Vector
from guidance.core.elementary import atan2, cos, norm2, sin, sqrt


class Elements(NamedTuple):
    da: float  # semi-major axis - 1
    e_cos: float  # e cos(true anomaly)
    e_sin: float
    mean_longitude: float  # east of the station


class Box(NamedTuple):
    """Arrival tolerances."""

    da: float
    eccentricity: float
    longitude: float


def elements_of(orbit: Vector) -> Elements:
    dr, u, dv, sigma = orbit
    r, v = 1.0 + dr, 1.0 + dv
    excess_speed_squared = dv * (2.0 + dv)
    energy_excess = 2.0 * dr / r + excess_speed_squared + u * u  # 1 - 1/a
    e_cos, e_sin = dr + r * excess_speed_squared, u * r * v
    eta = sqrt(1.0 - e_cos * e_cos - e_sin * e_sin)
    equation_of_centre = 2.0 * atan2(e_sin, 1.0 + eta + e_cos) + eta * e_sin / (1.0 + e_cos)
    return Elements(energy_excess / (1.0 - energy_excess), e_cos, e_sin, sigma - equation_of_centre)


def slow_elements(orbit: Vector, swept_angle: float) -> Elements:
    """Elements with the anomaly counted from `swept_angle` behind the satellite, so that they do not turn with it."""
    da, e_cos, e_sin, mean_longitude = elements_of(orbit)
    c, s = cos(swept_angle), sin(swept_angle)
    return Elements(da, e_cos * c + e_sin * s, e_sin * c - e_cos * s, mean_longitude)


def linear_orbit(elements: Elements) -> Vector:
    """The state that has these elements in the linearised problem."""
    da, e_cos, e_sin, mean_longitude = elements
    root_a = sqrt(1.0 + da)
    speed_deficit = da / (root_a * (1.0 + root_a))  # 1 - 1/sqrt(a): linear in the thrust, as da is not
    return (2.0 * speed_deficit - e_cos, e_sin, e_cos - speed_deficit, mean_longitude + 2.0 * e_sin)


def in_tolerances(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, mean_longitude = elements
    return (da / box.da, e_cos / box.eccentricity, e_sin / box.eccentricity, mean_longitude / box.longitude)


def is_inside(orbit: Vector, box: Box, share: float) -> bool:
    """Whether the orbit is within `share` of every tolerance."""
    da, e_cos, e_sin, mean_longitude = in_tolerances(elements_of(orbit), box)
    return abs(da) <= share and norm2(e_cos, e_sin) <= share and abs(mean_longitude) <= share


def is_plausible(orbit: Vector) -> bool:
    """Whether a station change could ever pass through this orbit."""
    da, e_cos, e_sin, _ = elements_of(orbit)
    return -0.7 < da < 3.0 and norm2(e_cos, e_sin) < 0.7
