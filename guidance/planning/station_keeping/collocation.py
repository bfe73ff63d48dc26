"""Offsets that keep satellites apart in one geostationary box.

Where two satellites' eccentricity vectors and inclination vectors differ in the same direction, their difference in
height is greatest when their difference in latitude is zero. So they are always apart across the track, wherever each
is along it. The vectors stand at the corners of two regular polygons.
"""

import cmath
import math
from collections.abc import Sequence

from guidance.constants import GEO_RADIUS_KM
from guidance.planning.station_keeping.policy import COLLOCATED_SHARE, LEAST_ROOM, SWING_ALONG
from guidance.plans.station_keeping import Offsets

# What control errors may take from the distance. A fixed thruster's burns for the plane also change the eccentricity.
STEERED_MARGIN_KM, FIXED_MARGIN_KM = 2.5, 4.5
TILT_PER_ECCENTRICITY = 2.0  # The plane is held less closely than the height, and its room costs less.
UNSEEN = math.radians(0.005)  # of the box, for the errors of navigation


def corners_for(present: Sequence[complex], separation_km: float, *, are_steered: bool) -> list[complex]:
    """The offset of each eccentricity vector. They keep the order that the present vectors have about their mean."""
    count, centre = len(present), sum(present) / len(present)
    side = (separation_km + (STEERED_MARGIN_KM if are_steered else FIXED_MARGIN_KM)) / GEO_RADIUS_KM
    radius = 0.5 * side / math.sin(math.pi / count) if count > 1 else 0.0
    order = sorted(range(count), key=lambda number: cmath.phase(present[number] - centre))
    steps = [cmath.rect(radius, math.tau * order.index(number) / count) for number in range(count)]
    alignment = sum((vector - centre) * step.conjugate() for vector, step in zip(present, steps, strict=True))
    turn = alignment / abs(alignment) if alignment else 1j
    return [turn * step for step in steps]


def collocated_offsets(corners: Sequence[complex], longitude_box_deg: float, natural: float) -> list[Offsets]:
    """All follow the Sun on one circle, which is no larger than `natural`, the least that solar pressure gives any."""
    box = math.radians(longitude_box_deg)
    room = max(box - SWING_ALONG - UNSEEN, LEAST_ROOM * box)
    circle = min(natural, max(0.5 * COLLOCATED_SHARE * room - abs(corners[0]), 0.0))
    tilts_deg = [math.degrees(TILT_PER_ECCENTRICITY) * corner for corner in corners]
    return [
        Offsets(eccentricity=(e.real, e.imag), inclination_deg=(tilt.real, tilt.imag), eccentricity_circle=circle)
        for e, tilt in zip(corners, tilts_deg, strict=True)
    ]
