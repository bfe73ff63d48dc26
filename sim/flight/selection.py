"""Which thruster guidance has selected, for the thruster's port and for the true satellite, and the record of that."""

import numpy as np

from guidance.constants import STANDARD_GRAVITY_M_S2
from sim.devices import Device, Selected
from sim.flight.ports import ThrusterPort
from sim.orbits.frames import Floats
from sim.scenario.schema import Errors, ThrusterErrors
from sim.truth.satellite import Satellite
from sim.truth.thruster import Mounting, TrueThruster


class Selection:
    def __init__(self, port: ThrusterPort, satellite: Satellite, errors: Errors) -> None:
        self._port, self._satellite, self._errors = port, satellite, errors
        self.device: Device | None = None
        self.devices: list[Device] = []
        """Each that has been selected, once."""
        self._times_s: list[float] = []
        self._numbers: list[int] = []

    def select(self, device: Device) -> None:
        self.device = device
        self._port.select(device)
        self._satellite.select(true_thruster(device, self._errors))
        if device not in self.devices:
            self.devices.append(device)
        self._times_s.append(self._satellite.time_s)
        self._numbers.append(self.devices.index(device))

    def at(self, times_s: Floats) -> Selected:
        """The thruster that was selected from each time on."""
        rows = np.searchsorted(self._times_s, times_s, side="right") - 1
        return Selected(list(self.devices), np.array(self._numbers)[rows])


def true_thruster(device: Device, errors: Errors) -> TrueThruster:
    by_name = {name.casefold(): own for name, own in errors.thrusters.items()}
    own = by_name.get(device.name.casefold(), ThrusterErrors.model_construct())
    exhaust_speed_m_s = own.isp_scale * errors.isp_scale * (device.isp_s * STANDARD_GRAVITY_M_S2)
    return TrueThruster(exhaust_speed_m_s, own.thrust_scale, Mounting(own.pitch_deg, own.yaw_deg))
