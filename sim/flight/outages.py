"""Outages of any thruster."""

from collections.abc import Sequence

from guidance import Settings, ThrusterReport, ThrusterState
from sim.devices import Device
from sim.flight.faults import Timetable
from sim.flight.ports import Burn, ThrusterPort
from sim.mission import AnyMission
from sim.scenario.schema import Fault
from sim.truth.vectors import Triple


class WithOutages:
    """Switches the thruster off at the very second an outage begins, and reports it unavailable until the end."""

    def __init__(self, thruster: ThrusterPort, faults: list[Fault]) -> None:
        self._thruster, self._faults = thruster, faults
        self._outages, self._is_out, self._time_s = Timetable(()), False, 0.0

    def prepare(self, mission: AnyMission) -> Settings:
        return self._thruster.prepare(mission)

    def select(self, device: Device) -> None:
        self._thruster.select(device)
        own = (fault for fault in self._faults if fault.strikes(device.name) and fault.end_s > self._time_s)
        self._outages = Timetable(own, "thruster-outage")
        self._is_out = bool(self._outages.active(self._time_s))

    def run(self, start_s: float, end_s: float, thrust: bool, direction: Triple) -> Sequence[Burn]:
        burns: list[Burn] = []
        cut_s = start_s if self._is_out else min(self._outages.next_start_s(), end_s)
        if cut_s > start_s:
            burns += self._thruster.run(start_s, cut_s, thrust, direction)
        if cut_s < end_s or start_s == end_s:
            burns += self._thruster.run(cut_s, end_s, False, direction)
        self._is_out, self._time_s = bool(self._outages.active(end_s)), end_s
        return burns

    def report(self) -> ThrusterReport:
        report = self._thruster.report()
        return report._replace(state=ThrusterState.UNAVAILABLE) if self._is_out else report
