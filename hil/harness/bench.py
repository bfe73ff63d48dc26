"""One flight on the bench."""

import contextlib
import dataclasses
import math
import threading
import time
from collections.abc import Callable
from typing import Any

from guidance import Settings, Telemetry
from guidance.plans.base import AnyPlan
from guidance.settings import RANGES, limits_of
from hil.controller.designs import design_for
from hil.harness.clocks import Clock
from hil.harness.computer import NO_SEQUENCES, AttendedComputer, RemoteComputer
from hil.harness.downlink import Downlink
from hil.harness.processes import StoppedError, raise_if
from hil.harness.thruster import INJECTED, SLEW_SAMPLE_DEG, SerialThruster
from hil.link.client import PATIENCE_S, Client, RefusedError
from hil.link.noise import NoisyPort
from hil.link.ports import LinkError, Port
from hil.link.wire_log import TappedPort, WireLog
from hil.protocol import messages as m
from hil.protocol.diagnosis import unknown_version
from hil.protocol.framing import BITS_PER_BYTE
from hil.protocol.packets import GUIDANCE_APID, THRUSTER_APID
from hil.telemetry.stream import Stream
from sim.errors import InputError
from sim.flight.limits import LimitsJudge, Resolution
from sim.flight.loop import Loop, started
from sim.flight.ports import ComputerPort
from sim.flight.result import Flight
from sim.mission import AnyMission

SWITCH_LATENCY_S = 0.25  # on the wall clock: a command may reach the controller this late in real time
WATCH_PERIOD_S = 0.2  # of wall time
RAMP_MARGIN_S = 5.0

Watcher = Callable[[Telemetry, m.Housekeeping, Client], None]


@dataclasses.dataclass
class Outcome:
    flight: Flight
    error: Exception | None
    """What ended the flight early, unless that was a signal."""
    is_safe: bool
    """The controller acknowledged the final command to stop."""


class Bench:
    def __init__(
        self,
        mission: AnyMission,
        clock: Clock,
        stop: threading.Event,
        wire_log: WireLog | None,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._mission, self._clock, self._stop, self._wire_log, self._warn = mission, clock, stop, wire_log, warn
        self._taps: dict[str, tuple[TappedPort, Client]] = {}

    def fly(
        self,
        plan: AnyPlan,
        thruster_port: Port,
        guidance_port: Port | None,
        write_log: Callable[[bytes], object] | None,
        watch: Watcher,
        send_packet: Callable[[bytes], None] | None = None,
        may_plan_again: bool = False,
    ) -> Outcome:
        """Raises only before the first cycle. However the flight ends, the thruster is commanded off."""
        client = self._connect(thruster_port, "thruster", THRUSTER_APID, self._warn)
        client.between_tries = lambda: raise_if(self._stop)
        description = self._greet(client)
        settings = self._settings(description)
        mission = dataclasses.replace(self._mission, settings=settings)
        if may_plan_again and limits_of(settings) != limits_of(plan.settings):  # the controller has said what it needs
            plan = mission.plan()
        computer: ComputerPort
        attendance: contextlib.AbstractContextManager[None] = contextlib.nullcontext()
        if guidance_port and mission.following:
            raise InputError(f"{mission.path}: {NO_SEQUENCES}")
        if guidance_port:
            guidance_client = self._connect(guidance_port, "guidance", GUIDANCE_APID)
            computer = RemoteComputer(guidance_client, plan, settings, write_log, lambda: self._keep_company(client))
        else:
            computer = AttendedComputer(started(plan, settings), write_log, mission.scenario.errors.resolve_delay_s)
            attendance = computer.attended(lambda: self._keep_company(client))
        thruster = SerialThruster(client, self._clock, mission.vehicle.thrust_n, description, mission.scenario.faults)
        resolution = Resolution(Resolution().time_s + SWITCH_LATENCY_S * self._clock.speed, SLEW_SAMPLE_DEG)
        loop = Loop(mission, plan, computer, thruster, LimitsJudge(mission, self._mission.settings, resolution))
        if description.has_bench:  # last, because compiling may have taken longer than a lock-step host may be silent
            client.ask(m.SetClock(self._clock.speed), m.Done)
        thruster.listen()
        if self._clock.speed:  # a slow clock stretches the watchdog
            client.patience_s = PATIENCE_S * max(1.0, 1.0 / self._clock.speed)

        start_s = due_s = time.monotonic()

        def between_exchanges() -> None:
            nonlocal due_s
            raise_if(self._stop)
            if time.monotonic() >= due_s:
                due_s = time.monotonic() + WATCH_PERIOD_S
                watch(computer.telemetry(), thruster.housekeeping, client)

        thruster.between_exchanges = between_exchanges
        if send_packet:
            client.notices.clear()  # of the time before this flight
            thruster.downlink = Downlink(Stream(mission.start.epoch_utc, send_packet), computer, client)
        stopped_by, error = None, None
        try:
            with attendance:
                loop.run()
            if thruster.downlink:
                thruster.downlink.report_guidance()
        except StoppedError:
            stopped_by = "interrupted"
        except Exception as caught:
            stopped_by, error = "link-lost" if isinstance(caught, LinkError) else "error", caught
        finally:
            is_safe = _make_safe(client)
        flight = loop.result(stopped_by, thruster.events)
        if thruster.downlink and is_safe:
            with contextlib.suppress(LinkError):  # or the last word would be that it is firing
                thruster.listen()
                thruster.downlink.report_thruster(flight.summary["duration_s"], thruster.housekeeping)
        flight.summary.update(self._figures(flight.summary["duration_s"], time.monotonic() - start_s))
        return Outcome(flight, error, is_safe)

    def _connect(self, port: Port, name: str, apid: int, warn: Callable[[str], None] = lambda _: None) -> Client:
        scenario = self._mission.scenario
        # The log shows what the far end was sent and what the host heard: after the noise, both ways.
        rate, seed = scenario.link.byte_error_rate, scenario.errors.seed
        tap = TappedPort(NoisyPort(port, rate, seed, on_read=True) if rate else port, name, self._wire_log)
        client = Client(NoisyPort(tap, rate, seed + 1, on_read=False) if rate else tap, apid, scenario.link.baud, warn)
        self._taps[name] = tap, client
        return client

    def _greet(self, client: Client) -> m.Description:
        mission, scenario, port = self._mission, self._mission.scenario, client.port.name
        description = client.ask(m.Hello(), m.Description)
        if description.version != m.VERSION:  # before any command, which might mean something else to it
            raise InputError(f"{port}: {unknown_version(description.version)}")
        client.ask(m.SetMode(m.ThrustMode.SAFE), m.Done)
        if description.has_bench:
            with contextlib.suppress(RefusedError):  # it was started as one particular thruster
                client.ask(
                    design_for(scenario.thruster, scenario.controller, scenario.spacecraft.max_slew_deg_s), m.Done
                )
                description = client.ask(m.Hello(), m.Description)
        elif self._clock.speed != 1.0:
            raise InputError(f"{port}: this controller runs only in real time. Run with --realtime, at speed 1")
        elif injected := [fault.kind for fault in scenario.faults if fault.kind in INJECTED]:
            raise InputError(f"{port}: this controller cannot be made to suffer a {injected[0]}. Remove that fault")
        if not description.min_thrust_n <= mission.vehicle.thrust_n <= description.max_thrust_n:
            raise InputError(
                f"{port}: the controller gives {description.min_thrust_n:g} to {description.max_thrust_n:g} N, but "
                f"{mission.path} asks for {mission.vehicle.thrust_n:g} N. Change thruster.thrust_n"
            )
        return description

    def _settings(self, description: m.Description) -> Settings:
        """The cut-off is timed for full thrust, so a burn must outlast the ramp."""
        settings = self._mission.settings
        slew_deg_s = min(description.max_slew_deg_s, settings.max_slew_deg_s or math.inf)  # this order keeps a NaN
        try:
            return dataclasses.replace(
                settings,
                start_delay_s=description.start_delay_s,
                min_on_s=max(settings.min_on_s, description.min_on_s + description.ramp_s + RAMP_MARGIN_S),
                min_off_s=max(settings.min_off_s, description.min_off_s),
                max_slew_deg_s=None if slew_deg_s > RANGES["max_slew_deg_s"][1] else slew_deg_s,
            )
        except ValueError as error:
            raise InputError(f"the controller's description has impossible values: {error}") from None

    def _keep_company(self, thruster: Client) -> None:
        """While guidance is away. A ping keeps a lock-step controller waiting, and does not feed a watchdog."""
        raise_if(self._stop)
        thruster.ask(m.Ping(), m.Done)

    def _figures(self, flown_s: float, wall_s: float) -> dict[str, Any]:
        figures = self._clock.figures() | {"wall_time_s": wall_s, "speed": flown_s / wall_s}
        for name, (tap, client) in self._taps.items():
            busier_way_bits = BITS_PER_BYTE * max(tap.bytes_sent, tap.bytes_received)
            figures[f"{name}_link"] = {
                "bytes_sent": tap.bytes_sent,
                "bytes_received": tap.bytes_received,
                "share_of_line_used": busier_way_bits / self._mission.scenario.link.baud / max(flown_s, 1.0),
                "retries": client.requester.retries,
                "damaged_frames": client.requester.damaged_frames,
                "latency_mean_s": client.total_latency_s / max(client.exchanges, 1),
                "latency_max_s": client.worst_latency_s,
            }
        return figures


def _make_safe(client: Client) -> bool:
    client.between_tries, client.patience_s = lambda: None, PATIENCE_S  # no signal cuts this short
    try:
        client.ask(m.SetMode(m.ThrustMode.SAFE), m.Done)
    except LinkError:
        return False
    return True
