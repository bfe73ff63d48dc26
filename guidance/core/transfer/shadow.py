"""The Earth's shadow on an ellipse."""

import math

from guidance.constants import EARTH_RADIUS_KM
from guidance.core.elementary import TAU, atan2, clamp, cos, sin, sqrt, wrap
from guidance.core.memory import Mission
from guidance.core.orbit.elements import equation_of_centre
from guidance.core.orbit.frames import dot3, equinoctial_axes, norm3
from guidance.core.transfer.equinoctial import Orbit, inverse_axis, mean_motion, normal_of
from guidance.core.world.ephemeris import sun_at
from guidance.core.world.gaps import MARGIN_KM, cos_shadow_radius, shadow_or_window

REFINEMENTS = 3
SETTLED_S = 0.5  # well inside the margin; it keeps noise from reopening a shadow that has ended


def shadow_arc(mission: Mission, orbit: Orbit, time: float) -> tuple[float, float]:
    """The longitudes of entry and exit. With no shadow, both are where it comes nearest to one."""
    sun, (f_axis, g_axis) = sun_at(mission, time), equinoctial_axes(normal_of(orbit))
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
    x, y, edge = anti_sun[0] + slope * orbit.f, anti_sun[1] + slope * orbit.g, cos_radius + slope * e_cos
    return atan2(y, x), atan2(sqrt(max(x * x + y * y - edge * edge, 0.0)), edge)


def next_gap(mission: Mission, orbit: Orbit, time: float) -> tuple[float, float]:
    """The start and end of the shadow or window in force, or of the next one."""
    shadow, settled = (math.inf, math.inf), SETTLED_S * mission.rate_rad_s
    if mission.surroundings.has_eclipse and inverse_axis(orbit) > 0.0:
        entry, leaving = shadow_arc(mission, orbit, time)
        rate = mean_motion(orbit)
        dark = (_mean_longitude(orbit, leaving) - _mean_longitude(orbit, entry)) / rate
        to_end = (_mean_longitude(orbit, leaving) - _mean_longitude(orbit, orbit.longitude)) / rate
        to_end = settled + (to_end - settled) % (TAU / rate)
        to_start = to_end - dark
        if dark > 0.0:
            shadow = (time + (to_start if to_start > settled else min(to_start, 0.0)), time + to_end)
    return shadow_or_window(mission, shadow, time)


def _mean_longitude(orbit: Orbit, longitude: float) -> float:
    c, s = cos(longitude), sin(longitude)
    return longitude - equation_of_centre(orbit.f * c + orbit.g * s, orbit.f * s - orbit.g * c)
