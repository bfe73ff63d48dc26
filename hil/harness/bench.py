"""One flight on the bench."""

import contextlib
import dataclasses
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from guidance import Telemetry
from guidance.plans.base import AnyPlan
from guidance.settings import limits_of
from hil.harness.clocks import Clock
from hil.harness.computer import Attendant, AttendedComputer, RemoteComputer
from hil.harness.controllers import Controllers
from hil.harness.downlink import Downlink
from hil.harness.processes import StoppedError, raise_if
from hil.harness.thruster import SLEW_SAMPLE_DEG
from hil.link.client import Client
from hil.link.noise import NoisyPort
from hil.link.ports import LinkError, Port
from hil.link.wire_log import TappedPort, WireLog
from hil.protocol import messages as m
from hil.protocol.framing import BITS_PER_BYTE
from hil.protocol.packets import GUIDANCE_APID, THRUSTER_APID
from hil.telemetry.stream import Stream
from sim.flight.limits import LimitsJudge, Resolution
from sim.flight.loop import Loop, started
from sim.flight.ports import ComputerPort
from sim.flight.result import Flight
from sim.mission import AnyMission

SWITCH_LATENCY_S = 0.25  # on the wall clock: a command may reach the controller this late in real time
WATCH_PERIOD_S = 0.2  # of wall time

Watcher = Callable[[Telemetry, m.Housekeeping, Client], None]


@dataclasses.dataclass
class Outcome:
    flight: Flight
    error: Exception | None
    """What ended the flight early, unless that was a signal."""
    is_safe: bool
    """Every controller acknowledged the final command to stop."""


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
        thruster_ports: Sequence[Port],
        guidance_port: Port | None,
        write_log: Callable[[bytes], object] | None,
        watch: Watcher,
        send_packet: Callable[[bytes], None] | None = None,
        may_plan_again: bool = False,
    ) -> Outcome:
        """Give one port for all thrusters, or one for each controller.

        Raises only before the first cycle. However the flight ends, the thrusters are commanded off.
        """
        links = ["thruster", *(f"thruster{number}" for number in range(2, len(thruster_ports) + 1))]
        clients = [
            self._connect(port, link, THRUSTER_APID, self._warn)
            for port, link in zip(thruster_ports, links, strict=True)
        ]
        for client in clients:
            client.between_tries = lambda: raise_if(self._stop)
        controllers = Controllers(self._mission, clients, self._clock)
        settings = controllers.prepare(self._mission)
        mission = dataclasses.replace(self._mission, settings=settings)
        if may_plan_again and limits_of(settings) != limits_of(plan.settings):  # the controller has said what it needs
            plan = mission.plan()

        def keep_company() -> None:
            raise_if(self._stop)
            controllers.keep_company()

        computer: ComputerPort
        attendant, errors = Attendant(keep_company), mission.scenario.errors
        if guidance_port:
            guidance_client = self._connect(guidance_port, "guidance", GUIDANCE_APID)
            computer = RemoteComputer(guidance_client, plan, settings, write_log, attendant)
        else:
            computer = AttendedComputer(started(plan, settings), write_log, errors.resolve_delay_s, attendant)
        resolution = Resolution(Resolution().time_s + SWITCH_LATENCY_S * self._clock.speed, SLEW_SAMPLE_DEG)
        loop = Loop(mission, plan, computer, controllers, LimitsJudge(mission, self._mission.settings, resolution))
        start_s = due_s = time.monotonic()

        def between_exchanges() -> None:
            nonlocal due_s
            raise_if(self._stop)
            if time.monotonic() >= due_s:
                due_s = time.monotonic() + WATCH_PERIOD_S
                watch(computer.telemetry(), controllers.selected.housekeeping, controllers.selected.client)

        controllers.begin(between_exchanges)
        downlink = Downlink(Stream(mission.start.epoch_utc, send_packet), computer, clients) if send_packet else None
        if downlink:
            controllers.send_telemetry(downlink)
        stopped_by, error = None, None
        try:
            with attendant.on_duty():
                loop.run()
            if downlink:
                downlink.report_guidance()
        except StoppedError:
            stopped_by = "interrupted"
        except Exception as caught:
            stopped_by, error = "link-lost" if isinstance(caught, LinkError) else "error", caught
        finally:
            is_safe = controllers.make_safe()
        flight = loop.result(stopped_by, controllers.events)
        if downlink and is_safe:
            with contextlib.suppress(LinkError):  # or the last word would be that it is firing
                controllers.selected.listen()
                downlink.report_thruster(flight.summary["duration_s"], controllers.selected.housekeeping)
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
