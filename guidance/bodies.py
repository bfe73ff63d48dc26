"""What a transfer may go round."""

from typing import Literal, NamedTuple

from guidance.constants import ASTRONOMICAL_UNIT_KM, EARTH_MU_KM3_S2, EARTH_RADIUS_KM, SUN_MU_KM3_S2, SUN_RADIUS_KM

BodyName = Literal["earth", "sun"]


class CentralBody(NamedTuple):
    title: str
    mu_km3_s2: float
    radius_km: float
    farthest_km: float
    """That an apogee may be."""


# The order is stored in plan files: add to it, never reorder.
BODIES: dict[BodyName, CentralBody] = {
    "earth": CentralBody("the Earth", EARTH_MU_KM3_S2, EARTH_RADIUS_KM, 500_000.0),
    "sun": CentralBody("the Sun", SUN_MU_KM3_S2, SUN_RADIUS_KM, 100.0 * ASTRONOMICAL_UNIT_KM),
}
