"""The mean elements of sun-synchronous and frozen orbits, by Brouwer's secular theory with J2, J3 and J4."""

import math

from guidance.constants import EARTH_MU_KM3_S2, GRAVITY_RADIUS_KM, unnormalised_gravity
from guidance.sky import MEAN_SUN_RATE_RAD_S

J2, J3, J4 = (-unnormalised_gravity()[degree][0][0] for degree in (2, 3, 4))
LEAST_INCLINATION_DEG = 3.0  # Below it the node is too loose to count a perigee, a local time or a phase from.
FROZEN_PERIGEE_DEG = 90.0
ITERATIONS = 4  # Each gains over two digits, since J2's first order is nearly all of the rate.


def node_rate_rad_s(a_km: float, eccentricity: float, cos_i: float) -> float:
    """The secular rate, to the second order in J2 and the first in J4."""
    eta = math.sqrt(1.0 - eccentricity**2)
    nearness = GRAVITY_RADIUS_KM / (a_km * eta**2)
    gamma_2, gamma_4 = 0.5 * J2 * nearness**2, -0.375 * J4 * nearness**4
    first_order = -3.0 * gamma_2
    second_order = (
        0.375 * gamma_2**2 * (9.0 * eta**2 + 12.0 * eta - 5.0 - (5.0 * eta**2 + 36.0 * eta + 35.0) * cos_i**2)
    )
    by_j4 = 1.25 * gamma_4 * (5.0 - 3.0 * eta**2) * (3.0 - 7.0 * cos_i**2)
    return math.sqrt(EARTH_MU_KM3_S2 / a_km**3) * (first_order + second_order + by_j4) * cos_i


def sun_synchronous_inclination_deg(a_km: float, eccentricity: float) -> float:
    """That at which the node turns with the mean Sun."""
    cos_i = -0.1
    for _ in range(ITERATIONS):
        cos_i *= MEAN_SUN_RATE_RAD_S / node_rate_rad_s(a_km, eccentricity, cos_i)
        if cos_i < -1.0:
            raise ValueError(
                f"no orbit with a semi-major axis of {a_km:.6g} km is sun-synchronous, as J2 turns its node too "
                "slowly. Lower it, or leave sun_synchronous out"
            )
    return math.degrees(math.acos(cos_i))


def frozen_eccentricity(a_km: float, inclination_deg: float) -> float:
    """That at which J3 cancels J2's turning of a perigee that is farthest north."""
    return -0.5 * J3 / J2 * GRAVITY_RADIUS_KM / a_km * math.sin(math.radians(inclination_deg))


def mean_axis_km(a_km: float, inclination_rad: float, latitude_argument_rad: float) -> float:
    """An osculating semi-major axis less J2's short-period term. It is good to about 0.1 km near a circle."""
    swing_km = 1.5 * J2 * GRAVITY_RADIUS_KM**2 / a_km * math.sin(inclination_rad) ** 2
    return a_km - swing_km * math.cos(2.0 * latitude_argument_rad)
