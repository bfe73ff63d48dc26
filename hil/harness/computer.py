"""Guidance on the bench: in this process, or in another at the far end of a serial line."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator

from guidance import Command, Estimate, Event, Guidance, Reason, Settings, Telemetry, ThrusterReport
from guidance.core.codes import Order
from guidance.formats import calls
from guidance.formats.envelope import sealed_size
from guidance.plans.base import AnyPlan
from hil.harness.processes import StoppedError
from hil.link.client import Client, RefusedError
from hil.link.ports import LinkError
from hil.protocol import messages as m
from hil.protocol.guidance_data import (
    boot_requests,
    is_loadable,
    load_requests,
    parts_of,
    unpack_estimate,
    unpack_events,
    unpack_telemetry,
)
from sim.flight.loop import started
from sim.flight.ports import LocalComputer, Planner, Reading

RESTART_PATIENCE_S = 60.0  # long enough for the other process to be started again
SLOW_CYCLE_S = 0.25  # of wall time


class Attendant:
    """A hard re-solve or a plan takes seconds, which is longer than a lock-step controller waits for a silent host."""

    def __init__(self, while_waiting: Callable[[], None]) -> None:
        self.while_waiting = while_waiting
        self._line, self._busy_since_s = threading.Lock(), math.inf

    @contextlib.contextmanager
    def busy(self) -> Iterator[None]:
        self._busy_since_s = time.monotonic()
        try:
            yield
        finally:
            with self._line:
                self._busy_since_s = math.inf

    @contextlib.contextmanager
    def on_duty(self) -> Iterator[None]:
        """Another thread calls `while_waiting` while the host has long been busy, and at no other time."""
        done = threading.Event()

        def attend() -> None:
            while not done.wait(SLOW_CYCLE_S):
                with self._line, contextlib.suppress(LinkError, StoppedError):  # the flight meets these next
                    if time.monotonic() - self._busy_since_s > SLOW_CYCLE_S:
                        self.while_waiting()

        thread = threading.Thread(target=attend)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


class AttendedComputer(LocalComputer):
    def __init__(
        self,
        guidance: Guidance,
        write_log: Callable[[bytes], object] | None,
        resolve_delay_s: float,
        attendant: Attendant,
    ) -> None:
        super().__init__(guidance, write_log, resolve_delay_s)
        self._attendant = attendant

    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        with self._attendant.busy():
            return super().cycle(time_s, reading, report)

    def hand_over(self, planner: Planner) -> None:
        with self._attendant.busy():
            super().hand_over(planner)


class RemoteComputer:
    def __init__(
        self,
        client: Client,
        plan: AnyPlan,
        settings: Settings,
        write_log: Callable[[bytes], object] | None,
        attendant: Attendant,
    ) -> None:
        self._ask, self._write_log, self._attendant = client.ask, write_log, attendant
        client.between_tries = attendant.while_waiting
        self._ask(m.Hello(), m.Done)
        client.patience_s = RESTART_PATIENCE_S
        if not self._has_loaded(plan, settings):  # `Boot` flies a file as it is, so other settings must be in the file.
            file = plan.to_bytes() if settings == plan.settings else started(plan, settings).snapshot()
            self._send(boot_requests(file))
        if write_log:
            write_log(started(plan, settings).snapshot())

    def _has_loaded(self, plan: AnyPlan, settings: Settings) -> bool:
        """The C library has no `Load`."""
        if not is_loadable(plan, settings):
            return False
        try:
            self._send(load_requests(plan, settings))
        except RefusedError as error:
            if error.reason is not m.Refusal.UNKNOWN_COMMAND:
                raise
            return False
        return True

    def _send(self, requests: Iterable[m.Request]) -> None:
        for request in requests:
            self._ask(request, m.Done)

    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        navigation, covariance, is_prediction, charge = reading
        if charge is not None:
            self.inform(calls.OrderInputs(Order.CHARGE, charge))
        inputs = calls.pack_cycle(
            calls.cycle_inputs(time_s, navigation, report, covariance is not None, is_prediction), covariance
        )
        result = self._ask(m.Step(inputs), m.CycleResult)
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

    def estimate(self) -> Estimate:
        return unpack_estimate(self._ask(m.GetEstimate(), m.EstimateReport).estimate)

    def hand_over(self, planner: Planner) -> None:
        estimate, mass_kg = self.estimate(), self.telemetry().mass_kg
        with self._attendant.busy():
            plan = planner(estimate.navigation, mass_kg)
        self._send(parts_of(plan.to_bytes()))
        if reason := self._ask(m.HandOver(), m.Informed).reason:
            raise LinkError(f"guidance refused the hand-over ({Reason(reason).name})")
        if self._write_log:
            self._write_log(self._snapshot())

    def _snapshot(self) -> bytes:
        snapshot = b""
        while len(snapshot) < sealed_size(snapshot):
            if not (part := self._ask(m.GetSnapshot(len(snapshot)), m.SnapshotPart).part):
                raise LinkError("guidance's snapshot ends too soon")
            snapshot += part
        return snapshot

    def reboot(self) -> None:
        self._ask(m.Reboot(), m.Done)

    def events(self, since: int) -> list[Event]:
        return unpack_events(self._ask(m.GetEvents(since), m.EventList).events)

    def telemetry(self) -> Telemetry:
        return unpack_telemetry(self._ask(m.GetTelemetry(), m.TelemetryReport).telemetry)
