"""A bare host program for the onboard object."""

import math

import numpy as np

from guidance import Guidance, Mode, Navigation, Settings, Vehicle, plan_station_change
from guidance.compiler import compiled
from sim.truth.forces import TWO_BODY
from sim.truth.motion import advance

VEHICLE = Vehicle(mass_kg=1000, thrust_n=2.24, isp_s=1000)


class Host:
    """Keeps no history, and gives no thruster reports."""

    def __init__(
        self, delta_deg=1.0, vehicle=VEHICLE, interpreted=False, thrust_scale=1.0, start=True, transfer=None, **settings
    ):
        self.plan = transfer or plan_station_change(vehicle, delta_deg)
        self.guidance = Guidance(self.plan, Settings(**settings), interpreted=interpreted)
        if start:
            self.guidance.start()
        self.time_s, position_km, velocity_km_s = transfer.start if transfer else self.plan.belt.station(0)
        vehicle = self.plan.vehicle
        self.state = np.array([*position_km, *velocity_km_s, vehicle.mass_kg])
        self.thrust_n = thrust_scale * vehicle.thrust_n
        self.command = None

    def navigation(self):
        return Navigation(self.time_s, self.state[:3].tolist(), self.state[3:6].tolist())

    def cycle(self, spoil=None, report=None):
        navigation = self.navigation()
        self.command = command = self.guidance.step(self.time_s, spoil(navigation) if spoil else navigation, report)
        if command.resolve_due:
            self.guidance.resolve()
        if command.mode is not Mode.ARRIVED:
            self.fly(command.duration_s, command.local_direction if command.thrust else (0, 0, 0))
        return command

    def fly(self, duration_s, direction):
        force_n = tuple(self.thrust_n * float(part) for part in direction)
        flow_kg_s = (self.thrust_n if any(direction) else 0.0) / self.plan.vehicle.exhaust_speed_m_s
        compiled(advance)(self.state, 398600.4418, TWO_BODY, 0.0, float(duration_s), force_n, flow_kg_s)
        self.time_s += float(duration_s)

    def cycles(self, count, spoil=None):
        return [self.cycle(spoil) for _ in range(count)]

    def finish(self, spoil=None):
        commands = [self.cycle(spoil)]
        while commands[-1].mode not in (Mode.ARRIVED, Mode.ABORTED) and len(commands) < 20_000:
            commands.append(self.cycle(spoil))
        return commands

    def event_details(self, kind):
        return [event.detail for event in self.guidance.events() if event.kind is kind]

    @property
    def longitude_deg(self):
        angle = math.atan2(self.state[1], self.state[0]) - self.plan.belt.rate_rad_s * self.time_s
        return math.remainder(math.degrees(angle), 360)
