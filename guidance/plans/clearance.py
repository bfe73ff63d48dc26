"""How near a planned station change comes to the geostationary belt, where other satellites keep station."""

import math
from typing import NamedTuple

import numpy as np

from guidance.core.navigation.state import STATES
from guidance.core.records import Floats
from guidance.messages import Burn
from guidance.plans.base import AnyPlan
from guidance.plans.rehearsal import Rehearser, rehearsed_burns

STATION_REACH_DEG = 0.5  # So near the start and the target, a move needs no clearance.
STEP_S = 900.0


class Path(NamedTuple):
    """Of a flight with no errors. Each array has a value for each cycle."""

    times_s: Floats
    longitudes: Floats
    """True ones, which run on through whole turns."""
    heights_km: Floats
    """Above the belt's radius."""
    das: Floats
    burns: list[Burn]
    rehearser: Rehearser
    """As it stands at the end."""


def rehearsed_path(plan: AnyPlan, longest_s: float) -> Path:
    rehearser = Rehearser(plan, STEP_S)
    rehearser.watch(rehearser.memory.navigator.estimate.state[:STATES])
    burns, mission = rehearsed_burns(rehearser, longest_s), rehearser.memory.mission
    time_s, p, f, g, h, k, longitude = rehearser.watched().T
    c, s = np.cos(longitude), np.sin(longitude)
    heights_km = mission.radius_km * (p / (1.0 + f * c + g * s) - 1.0)
    across = 2.0 * (h * s - k * c) / (1.0 + h * h + k * k)
    right_ascension = np.arctan2(s - h * across, c + k * across)
    longitudes = longitude + np.remainder(right_ascension - longitude + math.pi, math.tau) - math.pi
    das = p / (1.0 - f * f - g * g) - 1.0
    return Path(time_s, longitudes - mission.rate_rad_s * time_s, heights_km, das, burns, rehearser)


def least_clearance_km(path: Path, start: float, target: float, reach_deg: float) -> float | None:
    """The least distance from the belt's radius while further than `reach_deg` from both longitudes."""
    longitudes = path.longitudes - math.tau * round((path.longitudes[0] - start) / math.tau)
    is_between = np.minimum(abs(longitudes - start), abs(longitudes - target)) > math.radians(reach_deg)
    return float(abs(path.heights_km[is_between]).min()) if is_between.any() else None
