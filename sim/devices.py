"""The thrusters that a flight has, each by its name."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance import Settings, Vehicle
from guidance.settings import fixed_thrusters, with_thruster


class Device(NamedTuple):
    """One thruster, as guidance is told of it."""

    name: str
    """One that the scenario does not name has its number, from 1."""
    is_named: bool
    thrust_n: float
    isp_s: float
    direction: Sequence[float] | None
    """None if it is steered."""


class Selected(NamedTuple):
    """The thruster of each row of a table."""

    devices: list[Device]
    numbers: NDArray[np.int64]
    """For each row, a place in `devices`."""

    def each_row(self, field: str) -> NDArray[Any]:
        return np.array([getattr(device, field) for device in self.devices])[self.numbers]


def devices_of(vehicle: Vehicle, settings: Settings) -> list[Device]:
    """In the order of guidance's numbers."""
    devices = []
    for number, thruster in enumerate(fixed_thrusters(settings)):
        own = with_thruster(vehicle, settings, number)
        devices.append(Device(thruster.name, bool(settings.thrusters), own.thrust_n, own.isp_s, thruster.direction))
    return devices or [Device("1", False, vehicle.thrust_n, vehicle.isp_s, None)]
