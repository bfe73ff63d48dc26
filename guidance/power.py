"""The power system."""

from dataclasses import dataclass

from guidance.arguments import make_fields_plain
from guidance.core.configuration import BATTERY_RANGE_WH, BUS_RANGE_W, MIN_CHARGE_RANGE, POWER_RANGE_W
from guidance.errors import require_between

POWER_RANGES = {
    "array_w": POWER_RANGE_W,
    "bus_w": BUS_RANGE_W,
    "thruster_w": POWER_RANGE_W,
    "battery_wh": BATTERY_RANGE_WH,
    "min_charge": MIN_CHARGE_RANGE,
}


@dataclass(frozen=True)
class Power:
    """A solar array, a battery and their loads. A plan takes the battery to be full at its start."""

    array_w: float
    """What the array gives in full sunlight."""
    bus_w: float
    """What everything but the thruster takes, at all times."""
    thruster_w: float
    """What a thruster takes while it fires."""
    battery_wh: float
    """The battery's capacity."""
    min_charge: float
    """The floor that guidance keeps the charge above, as a share of the capacity."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        if isinstance(self.min_charge, float | int) and 1.0 < self.min_charge <= 100.0:
            raise ValueError(f"min_charge is a share: for {self.min_charge:g} % write {self.min_charge / 100.0:g}")
        for name, bounds in POWER_RANGES.items():
            require_between(name, getattr(self, name), *bounds)
        if self.bus_w >= self.array_w:
            raise ValueError(
                f"bus_w = {self.bus_w:g} leaves nothing of array_w = {self.array_w:g}, even in sunlight: "
                "raise array_w, or lower bus_w"
            )
