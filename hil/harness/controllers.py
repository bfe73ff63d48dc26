"""The thrusters' controllers: one for each named thruster, or one for all."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from guidance import Settings, ThrusterReport
from guidance.settings import RANGES
from hil.controller.designs import design_for
from hil.harness.clocks import Clock
from hil.harness.downlink import Downlink
from hil.harness.thruster import INJECTED, SerialThruster
from hil.link.client import PATIENCE_S, Client, RefusedError
from hil.link.ports import LinkError
from hil.protocol import messages as m
from hil.protocol.diagnosis import unknown_version
from sim.devices import Device, devices_of
from sim.errors import InputError
from sim.flight.ports import Burn
from sim.mission import AnyMission, vehicle_and_settings
from sim.truth.vectors import Triple

RAMP_MARGIN_S = 5.0
AT_ONCE_S = RANGES["warm_start_s"][0]


def served_by_each(mission: AnyMission) -> list[list[Device]]:
    """The thrusters of each controller. Unnamed directions are those of one thruster, which is turned."""
    groups: dict[tuple[Any, ...], list[Device]] = {}
    for device in mission.all_devices:
        groups.setdefault((device.name if device.is_named else "", device.thrust_n, device.isp_s), []).append(device)
    return list(groups.values())


class Controller(NamedTuple):
    devices: list[Device]
    driver: SerialThruster
    clock: Clock
    description: m.Description
    warm_start_s: float | None
    """Its quickest start-up, or None if that is not known."""


class Controllers:
    """The thrusters' port of a flight on the bench."""

    def __init__(self, mission: AnyMission, clients: list[Client], clock: Clock) -> None:
        """Greets each, and leaves it off."""
        groups = served_by_each(mission) if len(clients) > 1 else [mission.all_devices]
        clocks = [clock, *(clock.for_another() for _ in clients[1:])]
        self._all = [_greeted(mission, *each) for each in zip(groups, clients, clocks, strict=True)]
        self.selected = self._all[0].driver
        self._downlink: Downlink | None = None

    def begin(self, between_exchanges: Callable[[], None]) -> None:
        """Start their clocks. Do it last, as a lock-step host may not be silent for long."""
        for _, driver, clock, description, _ in self._all:
            if description.has_bench:
                driver.client.ask(m.SetClock(clock.speed), m.Done)
            driver.listen()
            driver.client.notices.clear()  # of the time before this flight
            driver.between_exchanges = between_exchanges
            if clock.speed:  # a slow clock stretches the watchdog
                driver.client.patience_s = PATIENCE_S * max(1.0, 1.0 / clock.speed)

    def send_telemetry(self, downlink: Downlink) -> None:
        """It has the housekeeping of whichever is selected."""
        self._downlink = self.selected.downlink = downlink

    def prepare(self, mission: AnyMission) -> Settings:
        """The slowest controller sets each limit. The cut-off is timed for full thrust, so a burn outlasts the ramp."""
        settings, used = mission.settings, [self._of(device) for device in mission.devices]
        told = [controller.description for controller in used]
        slew_deg_s = min(*(each.max_slew_deg_s for each in told), settings.max_slew_deg_s or math.inf)  # keeps a NaN
        start_delay_s = max(each.start_delay_s for each in told)
        warm_start_s = min(each.warm_start_s or settings.warm_start_s or AT_ONCE_S for each in used)
        minds_warm_start = warm_start_s < start_delay_s and (mission.scenario.environment.eclipse or settings.settle_s)
        try:
            return dataclasses.replace(
                settings,
                start_delay_s=start_delay_s,
                warm_start_s=warm_start_s if minds_warm_start else None,
                min_on_s=max(settings.min_on_s, *(each.min_on_s + each.ramp_s + RAMP_MARGIN_S for each in told)),
                min_off_s=max(settings.min_off_s, *(each.min_off_s for each in told)),
                max_slew_deg_s=None if slew_deg_s > RANGES["max_slew_deg_s"][1] else slew_deg_s,
            )
        except ValueError as error:
            raise InputError(f"the controller's description has impossible values: {error}") from None

    def _of(self, device: Device) -> Controller:
        return next(controller for controller in self._all if device in controller.devices)

    def select(self, device: Device) -> None:
        self.selected.downlink = None
        self.selected = self._of(device).driver
        self.selected.downlink = self._downlink
        self.selected.set_thrust(device.thrust_n)

    def run(self, start_s: float, end_s: float, thrust: bool, direction: Triple) -> Iterator[Burn]:
        for driver in self.drivers:
            if driver is not self.selected:
                if thrust and driver.housekeeping.thrust_n > 0.0:
                    raise LinkError(f"{driver.client.port.name}: the thruster is still firing when another is to light")
                driver.stand_by(start_s, end_s, direction)
        return self.selected.run(start_s, end_s, thrust, direction)

    def report(self) -> ThrusterReport:
        return self.selected.report()

    @property
    def drivers(self) -> list[SerialThruster]:
        return [controller.driver for controller in self._all]

    @property
    def events(self) -> list[dict[str, Any]]:
        """With several controllers, each event names its thruster."""
        if len(self._all) == 1:
            return self.selected.events
        return [event | {"thruster": each.devices[0].name} for each in self._all for event in each.driver.events]

    def keep_company(self) -> None:
        """While guidance is away. A ping keeps a lock-step controller waiting, and does not feed a watchdog."""
        for driver in self.drivers:
            driver.client.ask(m.Ping(), m.Done)

    def make_safe(self) -> bool:
        """Command all off. Returns whether every one has acknowledged that."""
        return all([_make_safe(driver.client) for driver in self.drivers])  # noqa: C419 - none may be passed over


def _greeted(mission: AnyMission, devices: list[Device], client: Client, clock: Clock) -> Controller:
    port, warm_start_s = client.port.name, None
    faults = [fault for fault in mission.scenario.faults if any(fault.strikes(device.name) for device in devices)]
    description = client.ask(m.Hello(), m.Description)
    if description.version != m.VERSION:  # before any command, which might mean something else to it
        raise InputError(f"{port}: {unknown_version(description.version)}")
    client.ask(m.SetMode(m.ThrustMode.SAFE), m.Done)
    if description.has_bench:
        with contextlib.suppress(RefusedError):  # it was started as one particular thruster
            design = _design_of(mission, max(devices, key=lambda device: device.thrust_n))
            client.ask(design, m.Done)
            description = client.ask(m.Hello(), m.Description)
            warm_start_s = design.flow_s + design.ignition_s if design.cooling_s else description.start_delay_s
    elif clock.speed != 1.0:
        raise InputError(f"{port}: this controller runs only in real time. Run with --realtime, at speed 1")
    elif injected := [fault.kind for fault in faults if fault.kind in INJECTED]:
        raise InputError(f"{port}: this controller cannot be made to suffer a {injected[0]}. Remove that fault")
    for device in devices:
        if not description.min_thrust_n <= device.thrust_n <= description.max_thrust_n:
            key = f"the thrust_n of {device.name}" if device.is_named else "thruster.thrust_n"
            raise InputError(
                f"{port}: the controller gives {description.min_thrust_n:g} to {description.max_thrust_n:g} N, but "
                f"{mission.path} asks for {device.thrust_n:g} N. Change {key}"
            )
    driver = SerialThruster(client, clock, description, faults)
    driver.set_thrust(devices[0].thrust_n)
    return Controller(devices, driver, clock, description, warm_start_s)


def _design_of(mission: AnyMission, device: Device) -> m.Design:
    """By the tables of the first manoeuvre that has the thruster."""
    scenarios = (mission.scenario, *(own for _, own in mission.following))
    scenario = next(each for each in scenarios if device in devices_of(*vehicle_and_settings(each)))
    table = scenario.thruster
    for own in scenario.thrusters:
        if own.name == device.name and own.given("model", "thrust_n", "isp_s"):
            rating = {"model": own.model or table.model, "thrust_n": device.thrust_n, "isp_s": device.isp_s}
            table = table.model_copy(update=rating | {"power_w": None, "efficiency": None})
    return design_for(table, scenario.controller, scenario.spacecraft.max_slew_deg_s)


def _make_safe(client: Client) -> bool:
    client.between_tries, client.patience_s = lambda: None, PATIENCE_S  # no signal cuts this short
    try:
        client.ask(m.SetMode(m.ThrustMode.SAFE), m.Done)
    except LinkError:
        return False
    return True
