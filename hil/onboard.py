"""Guidance as a device on a serial line."""

import struct
from collections.abc import Callable
from pathlib import Path

from guidance import FormatError, Guidance, Reason
from guidance.core.codes import Order
from guidance.formats import calls
from guidance.formats.envelope import SNAPSHOT, Format, seal, sealed_size, unseal
from guidance.plans.base import AnyPlan
from hil.protocol import messages as m
from hil.protocol.guidance_data import (
    LONGEST_FILE_BYTES,
    SNAPSHOT_PART_BYTES,
    loaded,
    pack_burn,
    pack_estimate,
    pack_events,
    pack_telemetry,
    pack_thrusters,
)
from hil.protocol.packets import GUIDANCE_APID
from hil.protocol.responder import Responder
from sim.errors import InputError
from sim.flight.loop import started
from sim.outputs.folder import require_replaceable, write_file
from sim.text import read_bytes

EXCHANGE = Format("last exchange", b"RSEX", 1)
_REQUEST_LENGTH = struct.Struct("<H")
_READINGS = m.GetEvents | m.GetTelemetry | m.GetEstimate | m.GetNextBurn | m.GetThrusters | m.GetSnapshot
_OF_A_FLIGHT = m.Cycle | m.Step | m.Inform | m.HandOver | m.Reboot | _READINGS
_INFORMED_OF = (Order.IMPULSE, Order.REFERENCE, Order.RECONFIGURE, Order.SET_ASIDE, Order.PUT_BACK, Order.CHARGE)


class FlightComputer:
    """Its state file holds a snapshot and the exchange that led to it, and is written before the reply goes out.

    So whenever it is killed, the host's next try finds the request either not yet executed or already answered.
    """

    def __init__(self, state_file: Path, say: Callable[[str], None] = lambda _: None) -> None:
        self._state_file, self._say = state_file, say
        self._plan_parts = b""
        self._responder = Responder(GUIDANCE_APID, self._execute)
        self._guidance: Guidance | None = None
        self._is_saved = True
        require_replaceable(state_file, SNAPSHOT.tag)
        if state_file.exists() and (state := read_bytes(state_file, limit_mb=1)):
            self._resume(state)

    def exchange(self, data: bytes, wall_s: float) -> bytes:
        answer = self._responder.receive(data, wall_s)
        if not self._is_saved and (snapshot := self._snapshot()):
            request, reply = list(self._responder.answered.items())[-1]
            exchange = seal(EXCHANGE, _REQUEST_LENGTH.pack(len(request)) + request + reply)
            write_file(self._state_file, snapshot + exchange, SNAPSHOT.tag)
            self._is_saved = True
        return answer

    def _snapshot(self) -> bytes | None:
        """None if guidance is corrupt. The state file then keeps the last good one."""
        try:
            return self._guidance.snapshot() if self._guidance else None
        except RuntimeError:
            return None

    def _resume(self, state: bytes) -> None:
        try:
            snapshot, exchange = state[: sealed_size(state)], state[sealed_size(state) :]
            self._guidance = Guidance.restore(snapshot)
            body = unseal(EXCHANGE, exchange)
        except FormatError as error:
            raise InputError(f"{self._state_file}: {error}. Or delete it to start afresh") from None
        request_end = _REQUEST_LENGTH.size + _REQUEST_LENGTH.unpack_from(body)[0]
        self._responder.answered[body[_REQUEST_LENGTH.size : request_end]] = body[request_end:]
        self._say(f"Resumed from {self._state_file} at {self._guidance.telemetry().time_s:.1f} s")

    def _execute(self, request: m.Request) -> m.Reply:
        match request:
            case m.Hello() | m.Ping():
                return m.Done()
            case m.PlanPart(offset, part):
                if not offset <= len(self._plan_parts) or offset + len(part) > LONGEST_FILE_BYTES:
                    return m.Rejected(m.Refusal.OUT_OF_RANGE)
                self._plan_parts = self._plan_parts[:offset] + part
                return m.Done()
            case m.Load() | m.Boot():
                return self._load(request)
        if not isinstance(request, _OF_A_FLIGHT):
            return m.Rejected(m.Refusal.UNKNOWN_COMMAND)
        return self._serve(self._guidance, request) if self._guidance else m.Rejected(m.Refusal.WRONG_STATE)

    def _serve(self, guidance: Guidance, request: m.Request) -> m.Reply:
        match request:
            case m.Cycle() | m.Step():
                return self._cycle(guidance, request)
            case m.Inform(inputs):
                return self._inform(guidance, inputs)
            case m.HandOver():
                return self._hand_over(guidance)
            case m.GetEvents(since):
                return m.EventList(pack_events(guidance.events(since)))
            case m.GetTelemetry():
                return m.TelemetryReport(pack_telemetry(guidance.telemetry()))
            case m.GetEstimate():
                return m.EstimateReport(pack_estimate(guidance.estimate()))
            case m.GetNextBurn():
                return m.NextBurn(pack_burn(guidance.next_burn()))
            case m.GetThrusters():
                return m.ThrusterList(pack_thrusters(guidance.thrusters()))
            case m.GetSnapshot(offset) if snapshot := self._snapshot():
                reply = m.SnapshotPart(snapshot[offset : offset + SNAPSHOT_PART_BYTES])
                return reply if offset <= len(snapshot) else m.Rejected(m.Refusal.OUT_OF_RANGE)
            case m.Reboot() if snapshot := self._snapshot():
                self._guidance = Guidance.restore(snapshot)
                return m.Done()
        return m.Rejected(m.Refusal.WRONG_STATE)  # Guidance is corrupt, and gives no snapshot.

    def _hand_over(self, guidance: Guidance) -> m.Reply:
        try:
            reason = guidance.hand_over(AnyPlan.from_bytes(self._plan_parts))
        except ValueError as error:
            self._say(f"Refused a plan: {error}")
            return m.Rejected(m.Refusal.OUT_OF_RANGE)
        if reason is Reason.NONE:
            guidance.start()
            self._is_saved = False
        return m.Informed(reason)

    def _load(self, request: m.Load | m.Boot) -> m.Reply:
        try:
            self._guidance, self._is_saved = self._booted(request), False
        except ValueError as error:
            self._say(f"Refused a plan: {error}")
            return m.Rejected(m.Refusal.OUT_OF_RANGE)
        self._say(f"Loaded a plan of {self._guidance.telemetry().time_to_go_s:.0f} s")
        return m.Done()

    def _booted(self, request: m.Load | m.Boot) -> Guidance:
        if isinstance(request, m.Load):
            return started(*loaded(request, self._plan_parts))
        if self._plan_parts.startswith(SNAPSHOT.tag):
            return Guidance.restore(self._plan_parts)
        return started(plan := AnyPlan.from_bytes(self._plan_parts), plan.settings)

    def _inform(self, guidance: Guidance, inputs: bytes) -> m.Reply:
        try:
            order = calls.unpack_order(inputs)
        except ValueError:
            return m.Rejected(m.Refusal.WRONG_LENGTH)
        if order.order not in _INFORMED_OF:
            return m.Rejected(m.Refusal.OUT_OF_RANGE)
        self._is_saved = False
        return m.Informed(guidance._obeyed(order))

    def _cycle(self, guidance: Guidance, request: m.Cycle | m.Step) -> m.Reply:
        try:
            arguments = calls.unpack_cycle(request.inputs)
        except ValueError:
            return m.Rejected(m.Refusal.WRONG_LENGTH)
        command = guidance.step(*arguments)
        reason = guidance.resolve() if command.resolve_due else Reason.NONE
        self._is_saved = False
        packed = calls.pack_command(command)
        return m.CycleResult(reason, packed if isinstance(request, m.Step) else packed[: calls.COMMAND.size])
