"""Accelerations other than the Earth's point mass and the thrust, in the belt's axes and units."""

from typing import NamedTuple

import numpy as np

from guidance import constants
from guidance.constants import (
    ASTRONOMICAL_UNIT_KM,
    ATMOSPHERE_TOP_KM,
    EARTH_RADIUS_KM,
    EARTH_SPIN_RAD_S,
    GRAVITY_DEGREE,
    GRAVITY_RADIUS_KM,
    SOLAR_PRESSURE_N_M2,
)
from guidance.core.astro.ephemeris import Bodies
from guidance.core.astro.equinoctial import Orbit, inverse_axis, mean_motion, normal_of
from guidance.core.math.elementary import clamp, cos, exp, sin, sqrt
from guidance.core.math.vectors import ZERO, Triple, combined, dot3, scaled3
from guidance.core.mission import Areas, Mission

SUN_MU = constants.SUN_MU_KM3_S2 / constants.EARTH_MU_KM3_S2
MOON_MU = constants.MOON_MU_KM3_S2 / constants.EARTH_MU_KM3_S2
J2_AREA_KM2 = -constants.unnormalised_gravity()[2][0][0] * constants.GRAVITY_RADIUS_KM**2
PRECESSION_RAD_S = 3.079e-12  # 20.04 arcseconds a year
_FIELD = np.array(constants.unnormalised_gravity())
_ZONALS = np.array(constants.zonal_terms())
_BANDS = np.array(constants.ATMOSPHERE)
_AIR_ALTITUDES_KM = np.array(constants.AIR_ALTITUDES_KM)


class Spacecraft(NamedTuple):
    """What the forces other than gravity depend on."""

    mass_kg: float
    drag_area_m2: float  # times the drag coefficient
    pressure_area_m2: float  # times the reflectivity


def spacecraft_of(areas: Areas, mass_kg: float) -> Spacecraft:
    return Spacecraft(mass_kg, areas.drag_m2, areas.pressure_m2)


def with_mass(spacecraft: Spacecraft, mass_kg: float) -> Spacecraft:
    return Spacecraft(mass_kg, spacecraft.drag_area_m2, spacecraft.pressure_area_m2)


def after_spending(spacecraft: Spacecraft, mass_share: float) -> Spacecraft:
    return with_mass(spacecraft, spacecraft.mass_kg * (1.0 - mass_share))


def perturbation(
    mission: Mission, bodies: Bodies, time: float, r: float, up: Triple, velocity: Triple, spacecraft: Spacecraft
) -> Triple:
    position = (r * up[0], r * up[1], r * up[2])
    total = combined(SUN_MU, _tide(position, bodies.sun), MOON_MU, _tide(position, bodies.moon))
    total = combined(1.0, total, 1.0, figure_of_earth(mission, time, r, up))
    drag, pressure = surface_forces(mission, bodies.sun, r, up, velocity)
    surface = combined(spacecraft.drag_area_m2, drag, spacecraft.pressure_area_m2, pressure)
    return combined(1.0, total, 1.0 / spacecraft.mass_kg, surface)


def surface_forces(mission: Mission, sun: Triple, r: float, up: Triple, velocity: Triple) -> tuple[Triple, Triple]:
    """The drag and the solar pressure, on a square metre for each kilogram."""
    position = scaled3(up, r)
    altitude_km = r * mission.radius_km - EARTH_RADIUS_KM
    drag = ZERO
    if altitude_km < ATMOSPHERE_TOP_KM:
        wind = combined(1.0, velocity, -EARTH_SPIN_RAD_S / mission.rate_rad_s, (-position[1], position[0], 0.0))
        drag = scaled3(wind, _unit_drag_factor(mission, altitude_km, wind))
    return drag, scaled3(sun, _sunlight(mission, position, sun))


def drag_factor(mission: Mission, altitude_km: float, wind: Triple, spacecraft: Spacecraft) -> float:
    """The drag, as a multiple of the velocity through the air."""
    return _unit_drag_factor(mission, altitude_km, wind) * spacecraft.drag_area_m2 / spacecraft.mass_kg


def _unit_drag_factor(mission: Mission, altitude_km: float, wind: Triple) -> float:
    return -0.5e3 * mission.radius_km * _density_kg_m3(mission, altitude_km) * sqrt(dot3(wind, wind))


def _tide(position: Triple, body: Triple) -> Triple:
    towards = combined(1.0, body, -1.0, position)
    near_squared, far_squared = dot3(towards, towards), dot3(body, body)
    return combined(1.0 / (near_squared * sqrt(near_squared)), towards, -1.0 / (far_squared * sqrt(far_squared)), body)


def _sunlight(mission: Mission, position: Triple, sun: Triple) -> float:
    """The solar pressure on a unit area, as a multiple of the Sun's position. The shadow is a cylinder."""
    distance = sqrt(dot3(sun, sun))
    sunwards, earth_radius = dot3(position, sun) / distance, EARTH_RADIUS_KM / mission.radius_km
    if sunwards < 0.0 and dot3(position, position) - sunwards * sunwards < earth_radius * earth_radius:
        return 0.0
    nearness = ASTRONOMICAL_UNIT_KM / (distance * mission.radius_km)
    gravity_m_s2 = 1e3 * mission.radius_km * mission.rate_rad_s * mission.rate_rad_s
    return -SOLAR_PRESSURE_N_M2 * nearness * nearness / (gravity_m_s2 * distance)


def _density_kg_m3(mission: Mission, altitude_km: float) -> float:
    band = 0
    for higher in range(len(_BANDS) - 1, 0, -1):
        if altitude_km >= _BANDS[higher, 0]:
            band = higher
            break
    base_km, density_kg_m3, scale_height_km = _BANDS[band, 0], _BANDS[band, 1], _BANDS[band, 2]
    share = clamp((altitude_km - base_km) / (_AIR_ALTITUDES_KM[band + 1] - base_km), 0.0, 1.0)
    by_activity = (1.0 - share) * mission.environment.air[band] + share * mission.environment.air[band + 1]
    return density_kg_m3 * exp((base_km - altitude_km) / scale_height_km + by_activity)  # type: ignore[no-any-return]


def pole_at(mission: Mission, time: float) -> Triple:
    """The Earth's pole, which precesses from that of the mission's axes towards the equinox."""
    shift = PRECESSION_RAD_S * time / mission.rate_rad_s if mission.environment.has_forces else 0.0
    return shift * mission.axes[0, 0], shift * mission.axes[1, 0], 1.0


def figure_of_earth(mission: Mission, time: float, r: float, up: Triple) -> Triple:
    """Pines's form of the harmonics, which needs no arrays and has no trouble at the poles.

    With (s, t, u) the Earth-fixed direction, term (n, m) of the potential is (R/r)^n / r times the derived Legendre
    function A(u) times C Re + S Im of (s + i t)^m.
    """
    angle = time * EARTH_SPIN_RAD_S / mission.rate_rad_s
    cos_angle, sin_angle = cos(angle), sin(angle)
    pole_x, pole_y, _ = pole_at(mission, time)
    x = up[0] - pole_x * up[2]
    y = up[1] - pole_y * up[2]
    u = up[2] + pole_x * up[0] + pole_y * up[1]
    s, t = cos_angle * x + sin_angle * y, cos_angle * y - sin_angle * x
    nearness = GRAVITY_RADIUS_KM / (r * mission.radius_km)
    along_s = along_t = along_u = outwards = 0.0
    real, imaginary = 1.0, 0.0
    lower_real = lower_imaginary = 0.0
    diagonal, diagonal_size = 1.0, 1.0 / (r * r)
    for m in range(GRAVITY_DEGREE + 1):
        legendre, size = diagonal, diagonal_size
        slope = lower_legendre = lower_slope = 0.0
        for n in range(m, GRAVITY_DEGREE + 1):
            c_nm, s_nm = _FIELD[n, m, 0], _FIELD[n, m, 1]
            harmonic = size * (c_nm * real + s_nm * imaginary)
            along_s += size * m * legendre * (c_nm * lower_real + s_nm * lower_imaginary)
            along_t += size * m * legendre * (s_nm * lower_real - c_nm * lower_imaginary)
            along_u += slope * harmonic
            outwards -= ((n + m + 1) * legendre + u * slope) * harmonic
            rise, fall = (2 * n + 1) / (n - m + 1), (n + m) / (n - m + 1)
            slope, lower_slope = rise * (legendre + u * slope) - fall * lower_slope, slope
            legendre, lower_legendre = rise * u * legendre - fall * lower_legendre, legendre
            size *= nearness
        lower_real, lower_imaginary = real, imaginary
        real, imaginary = s * lower_real - t * lower_imaginary, s * lower_imaginary + t * lower_real
        diagonal, diagonal_size = (2 * m + 1) * diagonal, nearness * diagonal_size
    if mission.environment.zonal_degree > GRAVITY_DEGREE:
        northwards, upwards = _higher_zonals(mission.environment.zonal_degree, nearness, u)
        along_u, outwards = along_u + northwards / (r * r), outwards + upwards / (r * r)
    along_x, along_y = cos_angle * along_s - sin_angle * along_t, sin_angle * along_s + cos_angle * along_t
    turned_back = (
        along_x + pole_x * along_u,
        along_y + pole_y * along_u,
        along_u - pole_x * along_x - pole_y * along_y,
    )
    return combined(1.0, turned_back, outwards, up)


def _higher_zonals(degree: int, nearness: float, u: float) -> tuple[float, float]:
    """Their pull along the pole and along the radius, over that of the point mass. u is the sine of the latitude."""
    northwards = upwards = 0.0
    lower_legendre, legendre, slope, size = 1.0, u, 1.0, nearness
    for n in range(2, degree + 1):
        slope = n * legendre + u * slope
        legendre, lower_legendre = ((2 * n - 1) * u * legendre - (n - 1) * lower_legendre) / n, legendre
        size *= nearness
        if n > GRAVITY_DEGREE:
            northwards -= _ZONALS[n] * size * slope
            upwards += _ZONALS[n] * size * ((n + 1) * legendre + u * slope)
    return northwards, upwards


def precession(mission: Mission, orbit: Orbit) -> tuple[float, float]:
    """The secular rates that J2 gives the perigee's longitude and the node."""
    rate = oblateness_rate(mission, orbit)
    _, _, cos_i = normal_of(orbit)
    return rate * (2.5 * cos_i * cos_i - 0.5 - cos_i), -rate * cos_i


def oblateness_rate(mission: Mission, orbit: Orbit) -> float:
    """How fast the node of this orbit would regress on the equator."""
    if not (mission.environment.has_forces and inverse_axis(orbit) > 0.0):
        return 0.0
    p_km = orbit.p * mission.radius_km
    return 1.5 * J2_AREA_KM2 / (p_km * p_km) * mean_motion(orbit)
