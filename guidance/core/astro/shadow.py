"""The Earth's shadow on an ellipse."""

import math

from guidance.constants import EARTH_RADIUS_KM
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, at_longitude, inverse_axis, mean_longitude_of, mean_motion, normal_of
from guidance.core.astro.frames import equinoctial_axes
from guidance.core.math.elementary import TAU, atan2, clamp, cos, modulo, sin, sqrt, wrap
from guidance.core.math.vectors import dot3, norm3
from guidance.core.mission import Mission

PENUMBRA_SLOPE = 0.0048  # the Sun's angular radius, at its largest
MARGIN_KM, MARGIN_SLOPE = 10.0, 0.001  # for the errors of this geometry and of the Sun's series
REFINEMENTS = 3
SETTLED_S = 0.5  # well inside the margin; it keeps noise from reopening a shadow that has ended


def shadow_arc(mission: Mission, orbit: Orbit, time: float) -> tuple[float, float]:
    """The longitudes of entry and exit. With no shadow, both are where it comes nearest to one."""
    sun = sun_at(mission, time)
    f_axis, g_axis = equinoctial_axes(normal_of(orbit))
    anti_sun = (-dot3(sun, f_axis) / norm3(sun), -dot3(sun, g_axis) / norm3(sun))
    reach = (EARTH_RADIUS_KM + MARGIN_KM) / (orbit.p * mission.radius_km)
    midnight, half_width = atan2(anti_sun[1], anti_sun[0]), 0.0
    for _ in range(REFINEMENTS):
        midnight, half_width = _arc_near(orbit, anti_sun, reach, midnight)
    entry, leaving = midnight - half_width, midnight + half_width
    for _ in range(REFINEMENTS if half_width > 0.0 else 0):
        middle, half_width = _arc_near(orbit, anti_sun, reach, entry)
        entry = midnight + wrap(middle - midnight) - half_width
        middle, half_width = _arc_near(orbit, anti_sun, reach, leaving)
        leaving = midnight + wrap(middle - midnight) + half_width
    return entry, leaving


def _arc_near(orbit: Orbit, anti_sun: tuple[float, float], reach: float, longitude: float) -> tuple[float, float]:
    """The middle and half-width, with the shadow's size taken as linear in 1/r about its value at this longitude.

    The edge is then where x cos L + y sin L equals a constant. Repeating this at an edge is Newton's method.
    """
    e_cos = orbit.f * cos(longitude) + orbit.g * sin(longitude)
    sin_radius = clamp(reach * (1.0 + e_cos), 0.0, 0.999)
    cos_radius = cos_shadow_radius(sin_radius)
    slope = reach * sin_radius / sqrt(1.0 - sin_radius * sin_radius)
    x = anti_sun[0] + slope * orbit.f
    y = anti_sun[1] + slope * orbit.g
    edge = cos_radius + slope * e_cos
    return atan2(y, x), atan2(sqrt(max(x * x + y * y - edge * edge, 0.0)), edge)


def cos_shadow_radius(sin_radius: float) -> float:
    """The cosine of the penumbra's angle from the anti-Sun, with its margin, given the sine of the Earth's radius."""
    widening = PENUMBRA_SLOPE + MARGIN_SLOPE
    return sqrt(1.0 - sin_radius * sin_radius) - sin_radius * widening - 0.5 * widening * widening


def next_shadow(mission: Mission, orbit: Orbit, time: float) -> tuple[float, float]:
    """The start and end of the shadow that the satellite is in, or of one within a revolution."""
    if not (orbit.p > 0.0 and inverse_axis(orbit) > 0.0):
        return math.inf, math.inf
    entry, leaving = shadow_arc(mission, orbit, time)
    if not leaving > entry:
        return math.inf, math.inf
    rate = mean_motion(orbit)
    settled = SETTLED_S * mission.rate_rad_s
    at_exit = mean_longitude_of(at_longitude(orbit, leaving))
    to_end = settled + modulo((at_exit - mean_longitude_of(orbit)) / rate - settled, TAU / rate)
    to_start = to_end - (at_exit - mean_longitude_of(at_longitude(orbit, entry))) / rate
    return time + (to_start if to_start > settled else min(to_start, 0.0)), time + to_end
