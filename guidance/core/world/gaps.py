"""When thrust is forbidden: in the Earth's shadow, and in the operator's windows."""

import math

from guidance.constants import EARTH_RADIUS_KM
from guidance.core.elementary import TAU, atan2, cos, norm2, sin, sqrt, wrap
from guidance.core.memory import Mission
from guidance.core.orbit.elements import Elements, elements_of, turned
from guidance.core.orbit.frames import dot3, equinoctial_axes
from guidance.core.world.ephemeris import sun_at
from guidance.core.world.motion import Body

PENUMBRA_SLOPE = 0.0048  # the Sun's angular radius, at its largest
MARGIN_KM, MARGIN_SLOPE = 10.0, 0.001  # for the errors of this geometry and of the Sun's series
NEAR_S = 1e-3  # an edge this near has been reached


def next_gap(mission: Mission, body: Body, time: float) -> tuple[float, float]:
    """The start and end of the gap in force, or of the next one. A shadow is seen up to a revolution ahead."""
    shadow = _next_shadow(mission, body, time) if mission.surroundings.has_eclipse else (math.inf, math.inf)
    return shadow_or_window(mission, shadow, time)


def shadow_or_window(mission: Mission, shadow: tuple[float, float], time: float) -> tuple[float, float]:
    """Whichever begins first."""
    surroundings, rate, (start, end) = mission.surroundings, mission.rate_rad_s, shadow
    for window in range(surroundings.window_count):
        window_start = (surroundings.windows_s[window, 0] - mission.epoch_s) * rate
        window_end = (surroundings.windows_s[window, 1] - mission.epoch_s) * rate
        if window_end > time + 0.5 * NEAR_S * rate and window_start < start:
            start, end = window_start, window_end
    return start, end


def _next_shadow(mission: Mission, body: Body, time: float) -> tuple[float, float]:
    elements = elements_of(body.orbit)
    _, _, _, longitude = body.orbit
    true_longitude = longitude + time
    anti_sun, _ = _anti_sun(mission, body, time)
    nearest_midnight = wrap(anti_sun - true_longitude)
    for turn in range(2):
        midnight = nearest_midnight + turn * TAU
        anti_sun_then, cos_beta = _anti_sun(mission, body, time + _time_to(elements, midnight))
        midnight += wrap(anti_sun_then - anti_sun)
        half_width = _half_width(mission, elements, midnight, cos_beta)
        if half_width > 0.0:
            entry = midnight - _half_width(mission, elements, midnight - half_width, cos_beta)
            leaving = midnight + _half_width(mission, elements, midnight + half_width, cos_beta)
            # Half a second lies well inside the margin, and keeps noise from reopening a shadow that has ended.
            if _time_to(elements, leaving) > 0.5 * mission.rate_rad_s:
                entry_time = _time_to(elements, entry)
                return time + (
                    entry_time if entry_time > 0.5 * mission.rate_rad_s else min(entry_time, 0.0)
                ), time + _time_to(elements, leaving)
    return math.inf, math.inf


def _anti_sun(mission: Mission, body: Body, time: float) -> tuple[float, float]:
    """Its longitude in the orbit's plane, and the cosine of its height above that plane."""
    sun = sun_at(mission, time)
    f, g = equinoctial_axes(body.normal)
    along_f, along_g = -dot3(sun, f), -dot3(sun, g)
    return atan2(along_g, along_f), norm2(along_f, along_g) / sqrt(dot3(sun, sun))


def _half_width(mission: Mission, elements: Elements, angle: float, cos_beta: float) -> float:
    """Of the shadow on a circle with the radius that the orbit has `angle` ahead; 0 if it misses."""
    da, e_cos, e_sin, _ = turned(elements, -angle)
    r = (1.0 + da) * (1.0 - e_cos * e_cos - e_sin * e_sin) / (1.0 + e_cos)
    cos_radius = cos_shadow_radius(min((EARTH_RADIUS_KM + MARGIN_KM) / (r * mission.radius_km), 1.0))
    return atan2(sqrt(max(cos_beta * cos_beta - cos_radius * cos_radius, 0.0)), cos_radius)


def cos_shadow_radius(sin_radius: float) -> float:
    """Of the penumbra's angle from the anti-Sun, with its margin, where the Earth's angular radius has this sine."""
    widening = PENUMBRA_SLOPE + MARGIN_SLOPE
    return sqrt(1.0 - sin_radius * sin_radius) - sin_radius * widening - 0.5 * widening * widening


def _time_to(elements: Elements, angle: float) -> float:
    """Kepler's equation, to first order in the eccentricity."""
    da, e_cos, e_sin, _ = elements
    return (angle - 2.0 * (e_cos * sin(angle) + e_sin * (cos(angle) - 1.0))) * (1.0 + da) * sqrt(1.0 + da)
