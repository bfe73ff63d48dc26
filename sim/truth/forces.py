"""The forces of the real sky, in GCRF and in km, s and kg."""

import math

import numpy as np
from numpy.typing import NDArray

from guidance.constants import (
    ASTRONOMICAL_UNIT_KM,
    ATMOSPHERE,
    ATMOSPHERE_TOP_KM,
    EARTH_MU_KM3_S2,
    EARTH_RADIUS_KM,
    EARTH_SPIN_RAD_S,
    GRAVITY_DEGREE,
    GRAVITY_RADIUS_KM,
    MOON_MU_KM3_S2,
    SOLAR_PRESSURE_N_M2,
    SUN_MU_KM3_S2,
    SUN_RADIUS_KM,
    unnormalised_gravity,
)
from sim.truth.almanac import MOON, SUN, Table, body_at, earth_axes_at
from sim.truth.vectors import Triple, cross, dot, length, plus, times

# The almanac, room for the harmonics, the Earth's rotation angle at the start, and the areas times their coefficients.
Forces = tuple[Table, np.ndarray[tuple[int, int], np.dtype[np.complex128]], float, float, float]

_COEFFICIENTS = np.array(unnormalised_gravity()) @ np.array([1.0, -1.0j])
_ATMOSPHERE = np.array(ATMOSPHERE)


def room_for_harmonics() -> NDArray[np.complex128]:
    return np.zeros((GRAVITY_DEGREE + 2, GRAVITY_DEGREE + 2), complex)


def perturbing_acceleration(forces: Forces, time_s: float, r: Triple, v: Triple, mass_kg: float) -> Triple:
    table, harmonics, start_angle, pressure_area_m2, drag_area_m2 = forces
    sun, moon = body_at(table, SUN, time_s), body_at(table, MOON, time_s)
    greenwich, east, pole = earth_axes_at(table, time_s, start_angle + EARTH_SPIN_RAD_S * time_s)
    x, y, z = _geopotential(harmonics, (dot(greenwich, r), dot(east, r), dot(pole, r)))
    total = plus(plus(times(x, greenwich), y, east), z, pole)
    total = plus(plus(total, SUN_MU_KM3_S2, _third_body(r, sun)), MOON_MU_KM3_S2, _third_body(r, moon))

    from_sun = plus(r, -1.0, sun)
    pressure_n_m2 = SOLAR_PRESSURE_N_M2 * ASTRONOMICAL_UNIT_KM**2 / dot(from_sun, from_sun) * sunlit_share(r, sun)
    total = plus(total, 1e-3 * pressure_n_m2 * pressure_area_m2 / (mass_kg * length(from_sun)), from_sun)

    altitude_km = length(r) - EARTH_RADIUS_KM
    if altitude_km < ATMOSPHERE_TOP_KM:
        air_speed = plus(v, -EARTH_SPIN_RAD_S, cross(pole, r))
        total = plus(total, -500.0 * _air_density(altitude_km) * drag_area_m2 / mass_kg * length(air_speed), air_speed)
    return total


def shadow_angles(r: Triple, sun: Triple) -> tuple[float, float, float]:
    """As the satellite sees them: the Sun's radius, the Earth's, and the angle between their centres."""
    to_sun = plus(sun, -1.0, r)
    separation = math.atan2(length(cross(r, to_sun)), -dot(r, to_sun))
    return SUN_RADIUS_KM / length(to_sun), math.asin(min(EARTH_RADIUS_KM / length(r), 1.0)), separation


def sunlit_share(r: Triple, sun: Triple) -> float:
    """Of the Sun's disc. The Earth's limb is so much wider that it cuts the disc along a straight line."""
    if dot(r, sun) > 0.0:
        return 1.0
    sun_radius, earth_radius, separation = shadow_angles(r, sun)
    chord = min(max((separation - earth_radius) / sun_radius, -1.0), 1.0)
    return 0.5 + (math.asin(chord) + chord * math.sqrt(1.0 - chord * chord)) / math.pi


def _third_body(r: Triple, body: Triple) -> Triple:
    offset = plus(body, -1.0, r)
    return plus(times(length(offset) ** -3, offset), -(length(body) ** -3), body)


def _air_density(altitude_km: float) -> float:
    band = len(_ATMOSPHERE) - 1
    while band > 0 and altitude_km < _ATMOSPHERE[band, 0]:
        band -= 1
    return float(_ATMOSPHERE[band, 1] * math.exp((_ATMOSPHERE[band, 0] - altitude_km) / _ATMOSPHERE[band, 2]))


def _geopotential(solid: NDArray[np.complex128], fixed: Triple) -> Triple:
    """Cunningham's recursion for the solid harmonics V + iW; each term's gradient is made of the next degree's."""
    x, y, z = times(GRAVITY_RADIUS_KM / dot(fixed, fixed), fixed)
    nearness_squared = GRAVITY_RADIUS_KM**2 / dot(fixed, fixed)
    for m in range(GRAVITY_DEGREE + 2):
        solid[m, m] = (2 * m - 1) * complex(x, y) * solid[m - 1, m - 1] if m else math.sqrt(nearness_squared)
        for n in range(m + 1, GRAVITY_DEGREE + 2):
            two_below = solid[n - 2, m] if n > m + 1 else 0.0j
            solid[n, m] = ((2 * n - 1) * z * solid[n - 1, m] - (n + m - 1) * nearness_squared * two_below) * (
                1.0 / (n - m)
            )
    equatorial, polar = 0.0j, 0.0
    for n in range(2, GRAVITY_DEGREE + 1):
        for m in range(n + 1):
            coefficient = _COEFFICIENTS[n, m]
            polar -= (n - m + 1) * (coefficient * solid[n + 1, m]).real
            equatorial -= (0.5 if m else 1.0) * coefficient * solid[n + 1, m + 1]
            if m:
                equatorial += 0.5 * (n - m + 2) * (n - m + 1) * (coefficient * solid[n + 1, m - 1]).conjugate()
    return times(EARTH_MU_KM3_S2 / GRAVITY_RADIUS_KM**2, (equatorial.real, equatorial.imag, polar))
