"""Guidance in another process, at the far end of a serial line."""

import time
from collections.abc import Callable
from typing import TypeVar

from guidance import Command, Event, Navigation, Settings, Telemetry, ThrusterReport, calls
from guidance.core.codes import Order
from guidance.transfer_plan import AnyPlan
from hil.link.client import Client, NoReplyError
from hil.protocol import messages as m
from hil.protocol.guidance_data import load_request, unpack_events, unpack_telemetry
from sim.flight.loop import started

R = TypeVar("R", bound=m.Reply)

RESTART_PATIENCE_S = 60.0


class RemoteComputer:
    def __init__(
        self,
        client: Client,
        plan: AnyPlan,
        settings: Settings,
        write_log: Callable[[bytes], object] | None,
        while_waiting: Callable[[], None],
    ) -> None:
        self._client, self._write_log, self._while_waiting = client, write_log, while_waiting
        client.ask(m.Hello(), m.Done)
        self._ask(load_request(plan, settings), m.Done)
        if write_log:
            write_log(started(plan, settings).snapshot())

    def cycle(self, time_s: float, navigation: Navigation | None, report: ThrusterReport) -> Command:
        inputs = calls.cycle_inputs(time_s, navigation, report)
        result = self._ask(m.Cycle(calls.pack_cycle(inputs)), m.CycleResult)
        command = calls.unpack_command(result.command)
        if self._write_log:
            self._write_log(calls.cycle_record(inputs, command))
            if command.resolve_due:
                self._write_log(calls.order_record(Order.RESOLVE, 0.0, result.resolve_reason))
        return command

    def reboot(self) -> None:
        self._ask(m.Reboot(), m.Done)

    def events(self, since: int) -> list[Event]:
        return unpack_events(self._ask(m.GetEvents(since), m.EventList).events)

    def telemetry(self) -> Telemetry:
        return unpack_telemetry(self._ask(m.GetTelemetry(), m.TelemetryReport).telemetry)

    def _ask(self, request: m.Request, expected: type[R]) -> R:
        """Keeps trying for long enough that the other process can be restarted."""
        self._client.requester.begin(request.code, request.pack())
        give_up_s = time.monotonic() + RESTART_PATIENCE_S
        while True:
            try:
                return self._client.expect(request, self._client.repeat(self._while_waiting), expected)
            except NoReplyError:
                if time.monotonic() > give_up_s:
                    raise
