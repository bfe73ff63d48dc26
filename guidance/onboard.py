"""The onboard object: a thin typed layer over the flight core."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from guidance import compiler
from guidance.core import entries
from guidance.core.codes import EventKind, Law, Mode, Order, Reason
from guidance.core.memory import EVENT_CAPACITY, Memory
from guidance.core.records import allocate, cell_of
from guidance.core.transfer.memory import AnyMemory, TransferMemory, TransferWorkspace
from guidance.core.workspace import Workspace
from guidance.formats import calls
from guidance.formats.envelope import SNAPSHOT, pack_record, seal
from guidance.messages import Command, Event, Navigation, Telemetry, ThrusterReport
from guidance.plans import AnyPlan
from guidance.plans.station_change import Plan
from guidance.settings import Settings
from guidance.snapshot import memory_from_plan, memory_from_snapshot, memory_from_transfer
from guidance.vehicle import Vehicle

_MODES = tuple(Mode)


def entry_for(is_transfer: bool, entry: Callable[..., Any], interpreted: bool = False) -> Callable[..., Any]:
    if interpreted:
        return compiler.interpreted(entry)
    return compiler.compiled(entry, "_transfer") if is_transfer else compiler.compiled(entry)


def ready_cycle(is_transfer: bool, interpreted: bool = False) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """A first call compiles, so each entry gets one here, on a spare memory that refuses it."""
    step, telemetry = (entry_for(is_transfer, entry, interpreted) for entry in (entries.cycle, entries.telemetry))
    spare, work = _blank(is_transfer)
    step(spare, work, *calls.cycle_inputs(None, None, None))
    telemetry(spare)
    return step, telemetry


def ready_order(is_transfer: bool, interpreted: bool = False) -> Callable[..., Any]:
    obey = entry_for(is_transfer, entries.order, interpreted)
    obey(*_blank(is_transfer), int(Order.RESOLVE), 0.0)
    return obey


def _blank(is_transfer: bool) -> tuple[Any, Any]:
    memory, work = (TransferMemory, TransferWorkspace) if is_transfer else (Memory, Workspace)
    return cell_of(allocate(memory)), cell_of(allocate(work))


class Guidance:
    """Flies a plan. All memory is taken and all code compiled here; after that no call raises.

    Objects share nothing, so each may have a thread of its own. Calls on one object must not overlap.
    """

    def __init__(self, plan: AnyPlan, settings: Settings | None = None, *, interpreted: bool = False) -> None:
        settings = settings or Settings()
        memory = memory_from_plan(plan, settings) if isinstance(plan, Plan) else memory_from_transfer(plan, settings)
        self._boot(memory, interpreted)

    @classmethod
    def restore(cls, snapshot: bytes, vehicle: Vehicle | None = None, *, interpreted: bool = False) -> Self:
        """Raises FormatError if the snapshot is damaged, truncated, too new, or not for `vehicle`."""
        guidance = cls.__new__(cls)
        guidance._boot(memory_from_snapshot(snapshot, vehicle), interpreted)
        return guidance

    def _boot(self, memory: AnyMemory, interpreted: bool) -> None:
        is_transfer = memory.mission.law == Law.TRANSFER
        self._memory, (_, self._work) = cell_of(memory), _blank(is_transfer)
        self._event_count, self._ring = np.asarray(self._memory)["events"]["count"], memory.events.ring
        self._write_log: Callable[[bytes], object] | None = None
        self._step, self._telemetry = ready_cycle(is_transfer, interpreted)
        self._obey = ready_order(is_transfer, interpreted)

    def step(self, time_s: float, navigation: Navigation | None, thruster: ThrusterReport | None = None) -> Command:
        """One cycle. With no thruster report, guidance assumes that its last command was carried out."""
        inputs = calls.cycle_inputs(time_s, navigation, thruster)
        thrust, duration_s, local, inertial, mode, resolve_due, events = self._step(self._memory, self._work, *inputs)
        command = Command(thrust, duration_s, local, inertial, _MODES[mode], resolve_due, events)
        if self._write_log:
            self._write_log(calls.cycle_record(inputs, command))
        return command

    def resolve(self) -> Reason:
        """Re-solve from the navigation taken in so far. Any result but NONE leaves the last approved solution."""
        return self._order(Order.RESOLVE)

    def start(self) -> Reason:
        return self._order(Order.START)

    def pause(self) -> Reason:
        return self._order(Order.PAUSE)

    def resume(self) -> Reason:
        return self._order(Order.RESUME)

    def abort(self) -> Reason:
        return self._order(Order.ABORT)

    def retarget(self, longitude_deg: float) -> Reason:
        """Go there instead, the shorter way round. It costs a re-solve; if that fails, the old target stands.

        A transfer has no station, and refuses.
        """
        return self._order(Order.RETARGET, longitude_deg)

    def _order(self, order: int, value: Any = 0.0) -> Reason:
        value = calls.number(value)
        reason = Reason(self._obey(self._memory, self._work, int(order), value))
        if self._write_log:
            self._write_log(calls.order_record(order, value, reason))
        return reason

    def snapshot(self) -> bytes:
        return seal(SNAPSHOT, pack_record(self._memory[0]))

    def record(self, write: Callable[[bytes], object] | None) -> None:
        """Pass `write` a snapshot now, and then every call with its result, for `replay`. None stops it."""
        self._write_log = write
        if write:
            write(self.snapshot())

    def events(self, since: int = 0) -> list[Event]:
        """The events numbered `since` and later, of the last 32."""
        count, events = int(self._event_count[0]), []
        for number in range(max(since, count - EVENT_CAPACITY, 0), count):
            time_s, kind, detail, value = self._ring[number % EVENT_CAPACITY].tolist()
            codes = Mode if kind == EventKind.MODE else Reason
            events.append(Event(number, time_s, EventKind(int(kind)), codes(int(detail)), value))
        return events

    def telemetry(self) -> Telemetry:
        time_s, mode, reason, measures, counts = self._telemetry(self._memory)
        return Telemetry._make((time_s, _MODES[mode], Reason(reason), *measures, *counts))
