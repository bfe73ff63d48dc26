"""Modified equinoctial elements, which serve on circles, on the equator and on hyperbolas, and Gauss's equations.

Vaz and Prado's (a, h, k, p, q) are (p / (1 - e^2), g, f, k, h) here.
"""

from typing import NamedTuple

from guidance.core.astro.frames import equinoctial_axes, rtn_axes
from guidance.core.math.elementary import atan2, cos, norm2, sin, sqrt
from guidance.core.math.vectors import Triple, combined, cross3, dot3, norm3, scaled3
from guidance.core.records import Floats

# One value an element. Its rates are scaled alike: half the log of p, f, g, and the plane's tilt about either axis.
Five = tuple[float, float, float, float, float]
Levers = tuple[Triple, Triple, Triple, Triple, Triple]


class Orbit(NamedTuple):
    p: float  # the semi-latus rectum
    f: float  # (f, g) is the eccentricity vector
    g: float
    h: float  # (h, k) is tan(i/2) towards the ascending node
    k: float
    longitude: float  # true, and not wrapped


STILL = Orbit(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # as a rate


def orbit_from(position: Triple, velocity: Triple) -> Orbit:
    momentum, r = cross3(position, velocity), norm3(position)
    root_p = norm3(momentum)
    x, y, z = normal = scaled3(momentum, 1.0 / root_p)
    f_axis, g_axis = equinoctial_axes(normal)
    c, s = dot3(position, f_axis) / r, dot3(position, g_axis) / r
    e_cos, e_sin = root_p * root_p / r - 1.0, root_p * dot3(position, velocity) / r
    return Orbit(
        root_p * root_p, e_cos * c + e_sin * s, e_cos * s - e_sin * c, -y / (1.0 + z), x / (1.0 + z), atan2(s, c)
    )


def normal_of(orbit: Orbit) -> Triple:
    tilt_squared = orbit.h * orbit.h + orbit.k * orbit.k
    return scaled3((2.0 * orbit.k, -2.0 * orbit.h, 1.0 - tilt_squared), 1.0 / (1.0 + tilt_squared))


def stretch_of(orbit: Orbit) -> float:
    """The change of h or k for a radian of tilt."""
    return 0.5 * (1.0 + orbit.h * orbit.h + orbit.k * orbit.k)


def anomaly_of(orbit: Orbit) -> tuple[float, float]:
    """e times the cosine and the sine of the true anomaly."""
    c, s = cos(orbit.longitude), sin(orbit.longitude)
    return orbit.f * c + orbit.g * s, orbit.f * s - orbit.g * c


def state_from(orbit: Orbit) -> tuple[Triple, Triple]:
    up, ahead = rtn_axes(normal_of(orbit), orbit.longitude)
    e_cos, e_sin = anomaly_of(orbit)
    root_p = sqrt(orbit.p)
    return scaled3(up, orbit.p / (1.0 + e_cos)), combined(e_sin / root_p, up, (1.0 + e_cos) / root_p, ahead)


def inverse_axis(orbit: Orbit) -> float:
    return (1.0 - orbit.f * orbit.f - orbit.g * orbit.g) / orbit.p


def mean_motion(orbit: Orbit) -> float:
    return inverse_axis(orbit) * sqrt(inverse_axis(orbit))


def perigee_of(orbit: Orbit) -> float:
    return orbit.p / (1.0 + norm2(orbit.f, orbit.g))


def radian_time(orbit: Orbit) -> float:
    """The time in which the satellite's environment change: that of a radian, on a circle."""
    e_cos, e_sin = anomaly_of(orbit)
    r = orbit.p / (1.0 + e_cos)
    return r * sqrt(min(r, orbit.p / ((1.0 + e_cos) * (1.0 + e_cos) + e_sin * e_sin)))


def levers(orbit: Orbit, c: float, s: float) -> Levers:
    """The matrix M over the root of p, at the longitude whose cosine and sine are given.

    Each row is what radial, transverse and normal thrust do to one element.
    """
    _, f, g, h, k, _ = orbit
    r_over_p = 1.0 / (1.0 + f * c + g * s)
    swing = (h * s - k * c) * r_over_p  # of the axis that longitude is counted from
    return (
        (0.0, r_over_p, 0.0),
        (s, c + (c + f) * r_over_p, -g * swing),
        (-c, s + (s + g) * r_over_p, f * swing),
        (0.0, 0.0, c * r_over_p),
        (0.0, 0.0, s * r_over_p),
    )


def primer(rows: Levers, weights: Five) -> Triple:
    """The transpose of M times the costates: thrust along it gains the most of the weighted elements."""
    of_p, of_f, of_g, of_h, of_k = weights
    in_plane = combined(1.0, combined(of_p, rows[0], of_f, rows[1]), of_g, rows[2])
    return combined(1.0, in_plane, 1.0, combined(of_h, rows[3], of_k, rows[4]))


def rates(orbit: Orbit, c: float, s: float, acceleration: Triple) -> Orbit:
    """The elements' rates under an acceleration in RTN: Gauss's variational equations."""
    p, f, g, h, k, _ = orbit
    of_p, of_f, of_g, of_h, of_k = levers(orbit, c, s)
    push, p_over_r = scaled3(acceleration, sqrt(p)), 1.0 + f * c + g * s
    stretch = stretch_of(orbit)
    return Orbit(
        2.0 * p * dot3(of_p, push),
        dot3(of_f, push),
        dot3(of_g, push),
        stretch * dot3(of_h, push),
        stretch * dot3(of_k, push),
        p_over_r * p_over_r / (p * sqrt(p)) + (h * s - k * c) / p_over_r * push[2],
    )


def shifted(orbit: Orbit, step: float, rate: Orbit) -> Orbit:
    return Orbit(
        orbit.p + step * rate.p,
        orbit.f + step * rate.f,
        orbit.g + step * rate.g,
        orbit.h + step * rate.h,
        orbit.k + step * rate.k,
        orbit.longitude + step * rate.longitude,
    )


def spun(x: float, y: float, angle: float) -> tuple[float, float]:
    if angle == 0.0:
        return x, y
    c, s = cos(angle), sin(angle)
    return x * c - y * s, x * s + y * c


def precessed(orbit: Orbit, perigee_turn: float, node_turn: float) -> Orbit:
    f, g = spun(orbit.f, orbit.g, perigee_turn)
    h, k = spun(orbit.h, orbit.k, node_turn)
    return Orbit(orbit.p, f, g, h, k, orbit.longitude)


def is_possible(orbit: Orbit) -> bool:
    """Longitude is undefined on a retrograde equatorial orbit, and on a straight fall."""
    e_cos, _ = anomaly_of(orbit)
    return 1e-6 < orbit.p < 1e6 and orbit.p < 1e4 * (1.0 + e_cos) and norm2(orbit.h, orbit.k) < 200.0


def equation_of_centre(e_cos: float, e_sin: float) -> float:
    """True less mean anomaly."""
    eta = sqrt(1.0 - e_cos * e_cos - e_sin * e_sin)
    return 2.0 * atan2(e_sin, 1.0 + eta + e_cos) + eta * e_sin / (1.0 + e_cos)


def mean_longitude_of(orbit: Orbit) -> float:
    e_cos, e_sin = anomaly_of(orbit)
    return orbit.longitude - equation_of_centre(e_cos, e_sin)


def at_longitude(orbit: Orbit, longitude: float) -> Orbit:
    return Orbit(orbit.p, orbit.f, orbit.g, orbit.h, orbit.k, longitude)


def read_orbit(array: Floats) -> Orbit:
    return Orbit(array[0], array[1], array[2], array[3], array[4], array[5])


def write_orbit(array: Floats, orbit: Orbit) -> None:
    for k in range(len(orbit)):
        array[k] = orbit[k]


def only_element(element: int, value: float) -> Orbit:
    """A change of the element with this index, and of no other."""
    return Orbit(
        value if element == 0 else 0.0,
        value if element == 1 else 0.0,
        value if element == 2 else 0.0,
        value if element == 3 else 0.0,
        value if element == 4 else 0.0,
        value if element == 5 else 0.0,
    )


def radius_of(orbit: Orbit) -> float:
    e_cos, _ = anomaly_of(orbit)
    return orbit.p / (1.0 + e_cos)


def angular_rate(orbit: Orbit) -> float:
    """The rate of the true longitude, with no perturbation."""
    e_cos, _ = anomaly_of(orbit)
    return (1.0 + e_cos) * (1.0 + e_cos) / (orbit.p * sqrt(orbit.p))
