"""Guidance on the bench: in this process, or in another at the far end of a serial line."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator

from guidance import Command, Estimate, Event, Guidance, Settings, Telemetry, ThrusterReport
from guidance.core.codes import Order
from guidance.formats import calls
from guidance.plans.base import AnyPlan
from hil.harness.processes import StoppedError
from hil.link.client import Client, RefusedError
from hil.link.ports import LinkError
from hil.protocol import messages as m
from hil.protocol.guidance_data import boot_requests, load_requests, unpack_events, unpack_telemetry
from sim.errors import InputError
from sim.flight.loop import started
from sim.flight.ports import LocalComputer, Planner, Reading

RESTART_PATIENCE_S = 60.0  # long enough for the other process to be started again
SLOW_CYCLE_S = 0.25  # of wall time
NO_SEQUENCES = (
    "[[then]] is planned from guidance's estimate, which the guidance link lacks: remove it, or --guidance-port"
)


class AttendedComputer(LocalComputer):
    """A hard re-solve takes seconds, which is longer than a lock-step controller waits for a silent host."""

    def __init__(
        self, guidance: Guidance, write_log: Callable[[bytes], object] | None, resolve_delay_s: float = 0.0
    ) -> None:
        super().__init__(guidance, write_log, resolve_delay_s)
        self._line, self._busy_since_s = threading.Lock(), math.inf

    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        with self._busy():
            return super().cycle(time_s, reading, report)

    def hand_over(self, planner: Planner) -> None:
        with self._busy():
            super().hand_over(planner)

    @contextlib.contextmanager
    def _busy(self) -> Iterator[None]:
        self._busy_since_s = time.monotonic()
        try:
            yield
        finally:
            with self._line:
                self._busy_since_s = math.inf

    @contextlib.contextmanager
    def attended(self, while_waiting: Callable[[], None]) -> Iterator[None]:
        """Another thread calls `while_waiting` during slow cycles, and at no other time."""
        done = threading.Event()

        def attend() -> None:
            while not done.wait(SLOW_CYCLE_S):
                with self._line, contextlib.suppress(LinkError, StoppedError):  # the flight meets these next
                    if time.monotonic() - self._busy_since_s > SLOW_CYCLE_S:
                        while_waiting()

        thread = threading.Thread(target=attend)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


class RemoteComputer:
    def __init__(
        self,
        client: Client,
        plan: AnyPlan,
        settings: Settings,
        write_log: Callable[[bytes], object] | None,
        while_waiting: Callable[[], None],
    ) -> None:
        self._ask, self._write_log = client.ask, write_log
        client.between_tries = while_waiting
        self._ask(m.Hello(), m.Done)
        client.patience_s = RESTART_PATIENCE_S
        try:
            self._send(load_requests(plan, settings))
        except RefusedError as error:
            if error.reason is not m.Refusal.UNKNOWN_COMMAND:
                raise
            # The C library flies a file as it is, so other settings must be in the file.
            self._send(
                boot_requests(plan.to_bytes() if settings == plan.settings else started(plan, settings).snapshot())
            )
        if write_log:
            write_log(started(plan, settings).snapshot())

    def _send(self, requests: Iterable[m.Request]) -> None:
        for request in requests:
            self._ask(request, m.Done)

    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        navigation, covariance, is_prediction = reading
        inputs = calls.pack_cycle(
            calls.cycle_inputs(time_s, navigation, report, covariance is not None, is_prediction), covariance
        )
        result = self._ask(m.Cycle(inputs), m.CycleResult)
        command = calls.unpack_command(result.command)
        if self._write_log:
            self._write_log(calls.cycle_record(inputs, command))
            if command.resolve_due:
                self._write_log(calls.order_record(calls.OrderInputs(Order.RESOLVE), result.resolve_reason))
        return command

    def inform(self, inputs: calls.OrderInputs) -> None:
        reason = self._ask(m.Inform(calls.pack_order(inputs)), m.Informed).reason
        if self._write_log:
            self._write_log(calls.order_record(inputs, reason))

    def estimate(self) -> Estimate | None:
        """The link does not carry it."""
        return None

    def hand_over(self, planner: Planner) -> None:
        raise InputError(NO_SEQUENCES)

    def reboot(self) -> None:
        self._ask(m.Reboot(), m.Done)

    def events(self, since: int) -> list[Event]:
        return unpack_events(self._ask(m.GetEvents(since), m.EventList).events)

    def telemetry(self) -> Telemetry:
        return unpack_telemetry(self._ask(m.GetTelemetry(), m.TelemetryReport).telemetry)
