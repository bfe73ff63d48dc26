"""A near-circular orbit in its own plane: its non-singular elements, and the miss that they measure.

A planar state is (dr, u, dv, sigma): radius - 1, radial speed, transverse speed - 1, and the longitude east of a point
that goes round at unit rate. Carrying the offsets, not r and v, keeps full precision however small the move.
"""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, anomaly_of, at_longitude, equation_of_centre, orbit_from
from guidance.core.astro.frames import rtn_axes
from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import cos, norm2, sin, sqrt
from guidance.core.math.vectors import Triple, combined, scaled3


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


def da_of(orbit: Vector) -> float:
    dr, u, dv, _ = orbit
    energy_excess = 2.0 * dr / (1.0 + dr) + dv * (2.0 + dv) + u * u  # 1 - 1/a
    return energy_excess / (1.0 - energy_excess)


def elements_of(orbit: Vector) -> Elements:
    dr, u, dv, sigma = orbit
    r, v = 1.0 + dr, 1.0 + dv
    e_cos, e_sin = dr + r * dv * (2.0 + dv), u * r * v
    return Elements(da_of(orbit), e_cos, e_sin, sigma - equation_of_centre(e_cos, e_sin))


def orbit_of(elements: Elements) -> Vector:
    da, e_cos, e_sin, mean_longitude = elements
    momentum = sqrt((1.0 + da) * (1.0 - e_cos * e_cos - e_sin * e_sin))
    r = momentum * momentum / (1.0 + e_cos)
    return (r - 1.0, e_sin / momentum, momentum / r - 1.0, mean_longitude + equation_of_centre(e_cos, e_sin))


def turned(elements: Elements, angle: float) -> Elements:
    """The same elements with the anomaly counted from `angle` behind."""
    da, e_cos, e_sin, mean_longitude = elements
    c, s = cos(angle), sin(angle)
    return Elements(da, e_cos * c + e_sin * s, e_sin * c - e_cos * s, mean_longitude)


def slow_elements(orbit: Vector, swept_angle: float) -> Elements:
    """Elements with the anomaly counted from `swept_angle` behind the satellite, so that they do not turn with it."""
    return turned(elements_of(orbit), swept_angle)


def linear_orbit(elements: Elements) -> Vector:
    """The state that has these elements in the linearised problem."""
    da, e_cos, e_sin, mean_longitude = elements
    root_a = sqrt(1.0 + da)
    speed_deficit = da / (root_a * (1.0 + root_a))  # 1 - 1/sqrt(a): linear in the thrust, as da is not
    return (2.0 * speed_deficit - e_cos, e_sin, e_cos - speed_deficit, mean_longitude + 2.0 * e_sin)


def in_tolerances(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, mean_longitude = elements
    return (da / box.da, e_cos / box.eccentricity, e_sin / box.eccentricity, mean_longitude / box.longitude)


def is_inside(miss: Elements, box: Box, share: float) -> bool:
    """Whether the miss is within `share` of every tolerance."""
    da, e_cos, e_sin, mean_longitude = in_tolerances(miss, box)
    return abs(da) <= share and norm2(e_cos, e_sin) <= share and abs(mean_longitude) <= share


def da_for_drift(drift: float) -> float:
    """Kepler's third law, (1 + drift)^(-2/3) - 1, by a series that is exact enough up to 30 deg a day."""
    return drift * (-2.0 / 3.0 + drift * (5.0 / 9.0 + drift * (-40.0 / 81.0 + drift * 110.0 / 243.0)))


def is_plausible(orbit: Vector) -> bool:
    """Whether a station change could ever pass through this orbit."""
    da, e_cos, e_sin, _ = elements_of(orbit)
    return -0.7 < da < 3.0 and norm2(e_cos, e_sin) < 0.7


def planar_of(orbit: Orbit, time: float) -> Vector:
    e_cos, e_sin = anomaly_of(orbit)
    root_p = sqrt(orbit.p)
    return orbit.p / (1.0 + e_cos) - 1.0, e_sin / root_p, (1.0 + e_cos) / root_p - 1.0, orbit.longitude - time


def in_space(planar: Vector, normal: Triple, time: float) -> Orbit:
    dr, u, dv, sigma = planar
    up, ahead = rtn_axes(normal, sigma + time)
    return at_longitude(orbit_from(scaled3(up, 1.0 + dr), combined(u, up, 1.0 + dv, ahead)), sigma + time)
