"""Flights in which the thruster or its limits change, and the host tells guidance."""

import dataclasses
import math
from typing import NamedTuple

from guidance import Reason
from sim.devices import devices_of
from sim.flight.loop import Loop, started
from sim.flight.ports import IdealThruster, LocalComputer


class Change(NamedTuple):
    at_s: float
    thrust_share: float = 1.0
    limits: dict | None = None
    no_thrust_s: list | None = None


class TellingComputer(LocalComputer):
    """It makes the change after the first cycle that is due, and keeps the estimate and the vehicle from then."""

    def __init__(self, mission, plan, change, write_log):
        super().__init__(started(plan, mission.settings), write_log, mission.scenario.errors.resolve_delay_s)
        self._mission, self._change = mission, change
        self.satellite = self.devices = self.start = self.vehicle = None
        self.told_s = self.heeded_s = math.inf

    def cycle(self, time_s, reading, report):
        if time_s > self.told_s:
            self.devices[:] = self.devices_to_come
            self.heeded_s = min(self.heeded_s, time_s)
            report = report and report._replace(impulse_n_s=self._change.thrust_share * report.impulse_n_s)
        command = super().cycle(time_s, reading, report)
        if time_s >= self._change.at_s and self.told_s == math.inf:
            self._tell(time_s)
        return command

    def _tell(self, time_s):
        mission, change, guidance = self._mission, self._change, self.guidance
        self.told_s, self.start = time_s, guidance.estimate().navigation
        self.satellite._thrust_scale *= change.thrust_share
        mass_kg, thrust_n = guidance.telemetry().mass_kg, change.thrust_share * mission.vehicle.thrust_n
        self.vehicle = dataclasses.replace(mission.vehicle, mass_kg=mass_kg, thrust_n=thrust_n)
        vehicle = self.vehicle if change.thrust_share != 1.0 else None
        limits = dict(change.limits or {})
        if vehicle and (thrusters := mission.settings.thrusters):
            scaled = [each.thrust_n and change.thrust_share * each.thrust_n for each in thrusters]
            limits["thrusters"] = [dataclasses.replace(a, thrust_n=b) for a, b in zip(thrusters, scaled, strict=True)]
        settings = dataclasses.replace(mission.settings, **limits) if limits else None
        self.devices_to_come = mission.devices
        if "directions" in limits:  # A thruster that stays is the same device, under another number.
            former = {each.direction: each for each in mission.devices}
            self.devices_to_come = [former.get(each.direction, each) for each in devices_of(mission.vehicle, settings)]
        assert guidance.reconfigure(vehicle, settings, change.no_thrust_s) is Reason.NONE


def fly_changed(mission, change, plan=None, write_log=None):
    """The flight, and its computer. The summary judges the limits as they were before the change."""
    plan = plan or mission.plan()
    computer = TellingComputer(mission, plan, change, write_log)
    loop = Loop(mission, plan, computer, IdealThruster(mission.settings.start_delay_s))
    computer.satellite, computer.devices = loop._satellite, loop._legs[0].devices
    loop.run()
    return loop.result(), computer
