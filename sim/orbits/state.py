"""A satellite's state at one instant."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes


@dataclass(frozen=True, eq=False)
class OrbitState:
    """Position and velocity in GCRF."""

    name: str
    r_km: Floats
    v_km_s: Floats
    _epoch: Epoch
    ut1_utc_s: float = 0.0
    object_id: str = ""
    """The international designator, where the file gives one."""

    @property
    def epoch_utc(self) -> str:
        return self._epoch.iso()

    @property
    def longitude_deg(self) -> float:
        """East longitude of the point below the satellite."""
        x, y, _ = earth_fixed_axes(self._epoch, self.ut1_utc_s) @ self.r_km
        return math.degrees(math.atan2(y, x))


class Entry(NamedTuple):
    """One object in a file. Its state is worked out, and checked, only if it is chosen."""

    name: str
    identifiers: tuple[str, ...]
    state: Callable[[float], OrbitState]
    """Given UT1 - UTC in seconds."""

    @property
    def key(self) -> str:
        """Equal for every entry of one object."""
        return next(iter(self.identifiers), self.name)

    @property
    def label(self) -> str:
        return self.name or self.key or "unnamed"
