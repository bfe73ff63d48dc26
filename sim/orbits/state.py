"""A satellite's state at one instant, and what its file says beside it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.orbits.burn import Burn
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes

UNNAMED = "unnamed"


class Craft(NamedTuple):
    """None where the file is silent. Each area is multiplied by its coefficient."""

    mass_kg: float | None = None
    pressure_area_m2: float | None = None
    drag_area_m2: float | None = None


class Origin(NamedTuple):
    """How a state was taken from its file."""

    method: str = ""
    cautions: tuple[str, ...] = ()
    craft: Craft = Craft()
    burns: tuple[Burn, ...] = ()
    """Those still to come."""
    entry: int = 1
    entries: int = 1
    """Of this satellite."""
    where: str = ""


@dataclass(frozen=True, eq=False)
class OrbitState:
    """A satellite's state at one instant, as `read_orbit` returns it."""

    name: str
    """The satellite's name in the file."""
    r_km: Floats
    """The position in GCRF."""
    v_km_s: Floats
    """The velocity in GCRF."""
    _epoch: Epoch
    ut1_utc_s: float = 0.0
    """UT1 minus UTC, which the longitude depends on."""
    object_id: str = ""
    """The international designator, where the file gives one."""
    _origin: Origin = field(default_factory=Origin, repr=False)

    @property
    def epoch_utc(self) -> str:
        """The time of the state, in ISO 8601."""
        return self._epoch.iso()

    @property
    def longitude_deg(self) -> float:
        """The east longitude of the point below the satellite."""
        x, y, _ = earth_fixed_axes(self._epoch, self.ut1_utc_s) @ self.r_km
        return math.degrees(math.atan2(y, x))
