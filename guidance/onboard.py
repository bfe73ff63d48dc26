"""The onboard object: a thin typed layer over the flight core."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from guidance import compiler
from guidance.arguments import checked_arguments
from guidance.core import entries, library
from guidance.core.codes import EventKind, FileStatus, Kind, Mode, Order, Reason
from guidance.core.events import log
from guidance.core.executive.background import outdate
from guidance.core.executive.hand_over import take_over
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import DRAG_AREA, EVENT_CAPACITY, PRESSURE_AREA, STATES
from guidance.core.records import Held, allocate
from guidance.errors import FormatError
from guidance.formats import calls
from guidance.formats.snapshots import read_snapshot, room_for_snapshot
from guidance.messages import Command, Estimate, Event, Navigation, Telemetry, ThrusterReport
from guidance.native.signatures import Unit
from guidance.plans.base import AnyPlan
from guidance.settings import Settings
from guidance.vehicle import Vehicle

_MODES = tuple(Mode)
_ENTRIES: tuple[Callable[..., Any], ...] = (entries.cycle, entries.order, entries.telemetry, entries.load_idle)


def flight_unit(kind: Kind) -> Unit:
    return Unit(kind.name.lower(), (*_ENTRIES, *library.CALLS), (KINDS[kind].memory,))


def entry_for(kind: Kind, entry: Callable[..., Any], interpreted: bool = False) -> Callable[..., Any]:
    return compiler.entries_of(flight_unit(kind), interpreted)[entry]


class Guidance:
    """The onboard guidance, which flies a plan of any kind.

    All memory is allocated and all code is loaded when the object is made. After that only `hand_over` can raise.
    An order returns a `Reason`, which is `NONE` if the order was carried out.

    Objects share nothing, so each may have a thread of its own. Calls on one object must not overlap.
    """

    @checked_arguments
    def __init__(self, plan: AnyPlan, settings: Settings | None = None, *, interpreted: bool = False) -> None:
        """It is idle until `start`. With no `settings` it uses the plan's. `interpreted` runs it as plain Python."""
        self._boot(plan._KIND, interpreted)
        self._read(entries.load_idle, plan._file if settings in (None, plan.settings) else plan._file_for(settings))

    @classmethod
    def restore(cls, snapshot: bytes, vehicle: Vehicle | None = None, *, interpreted: bool = False) -> Self:
        """Continue a flight from a `snapshot`.

        Raises FormatError if the snapshot is damaged, truncated, too new, or not for `vehicle`.
        """
        guidance, (kind, snapshot) = cls.__new__(cls), read_snapshot(snapshot, vehicle)
        guidance._boot(kind, interpreted)
        guidance._read(entries.restore, snapshot)
        return guidance

    def __reduce__(self) -> tuple[Any, ...]:
        """It is copied and pickled as its snapshot, since machine code holds its memory's address."""
        return functools.partial(type(self).restore, interpreted=self._is_interpreted), (self.snapshot(),)

    def _boot(self, kind: Kind, interpreted: bool) -> None:
        memory = allocate(KINDS[kind].memory)
        memory.mission.kind, self._kind, self._is_interpreted = kind, kind, interpreted
        self._memory, self._exchange = Held(memory), memory.exchange_work
        self._event_count, self._ring = self._memory.cell["events"]["count"], memory.events.ring
        self._write_log: Callable[[bytes], object] | None = None
        self._entries = compiler.entries_of(flight_unit(kind), interpreted)
        self._step, self._obey, self._telemetry, _ = (self._entries[entry] for entry in _ENTRIES)

    def _read(self, loader: Callable[..., Any], file: bytes) -> None:
        if status := self._entries[loader](self._memory, np.frombuffer(bytearray(file), np.uint8)):
            raise FormatError(f"the flight core refuses this file ({FileStatus(status).name}): make it again")

    def step(
        self,
        time_s: float,
        navigation: Navigation | None,
        thruster: ThrusterReport | None = None,
        covariance: calls.Covariance = None,
        is_prediction: bool = False,
    ) -> Command:
        """Run one guidance cycle, and return the command to hold until the next.

        - `time_s` is the present time on the flight's clock.
        - `navigation` is the latest state, or None if there is none.
        - `thruster` is the thruster's report. Without one, guidance assumes that its last command was carried out.
        - `covariance` is that of the state: 6 by 6, in km and km/s, in the navigation frame.
        - `is_prediction` marks a state that the host has only propagated. It does not count as navigation.
        """
        if covariance is not None:
            self._exchange.covariance = covariance = calls.numbers(covariance, STATES, STATES)
        inputs = calls.cycle_inputs(time_s, navigation, thruster, covariance is not None, is_prediction)
        thrust, duration_s, local, inertial, mode, resolve_due, events = self._step(self._memory, *inputs)
        command = Command(thrust, duration_s, local, inertial, _MODES[mode], resolve_due, events)
        if self._write_log and not self._recorded(
            self._write_log, calls.cycle_record(calls.pack_cycle(inputs, covariance), command)
        ):
            return command._replace(event_count=events + 1)
        return command

    def announce_impulse(self, delta_v_m_s: Sequence[float], sigma_m_s: float | None = None) -> Reason:
        """Report a delta-v that guidance did not command, such as a momentum dump, at the last cycle's time.

        `delta_v_m_s` is in RTN. `sigma_m_s` is its error along each axis, by default a tenth of its size.
        """
        return self._obeyed(calls.impulse_inputs(delta_v_m_s, sigma_m_s))

    def update_reference(self, navigation: Navigation, covariance: calls.Covariance = None) -> Reason:
        """Give a state of the real satellite or slot that the phase is counted from. It may be up to a week old."""
        return self._obeyed(calls.reference_inputs(navigation, covariance))

    def estimate(self) -> Estimate:
        """The navigation filter's state and covariance at the last cycle."""
        self._obey(self._memory, int(Order.ESTIMATE), 0.0)
        now, (x, y, z, vx, vy, vz) = self._memory[0].estimate.now, self._exchange.vector.tolist()
        covariance = tuple(map(tuple, self._exchange.covariance.tolist()))
        navigation = Navigation(float(now.time_s), (x, y, z), (vx, vy, vz))
        return Estimate(navigation, covariance, float(now.state[DRAG_AREA]), float(now.state[PRESSURE_AREA]))

    def resolve(self) -> Reason:
        """Plan the rest of the flight again from the current estimate. If that fails, the last solution stands."""
        return self._order(Order.RESOLVE)

    def begin_resolve(self) -> Self | None:
        """Begin a re-solve in the background. Returns a copy, or None if there is nothing to re-solve.

        Call `resolve` on the copy in another thread while this object goes on stepping, and then `adopt` it.
        """
        copy = type(self).__new__(type(self))
        copy._boot(self._kind, self._is_interpreted)
        return copy if self._with(copy, entries.begin_resolve, Order.BEGIN_RESOLVE) is Reason.NONE else None

    def adopt(self, solved: Self) -> Reason:
        """Take over the solution of a copy from `begin_resolve`, and return the result of its re-solve.

        Returns `OUTDATED` if the solution no longer fits the flight, and `WRONG_MODE` if this is not the latest copy.
        """
        is_alike = isinstance(solved, Guidance) and solved._kind == self._kind
        return self._with(solved, entries.adopt, Order.ADOPT) if is_alike else Reason.WRONG_MODE

    def _with(self, copy: Self, entry: Callable[..., Any], order: Order) -> Reason:
        reason = Reason(self._entries[entry](self._memory, copy._memory))
        if self._write_log and reason is not Reason.WRONG_MODE:
            self._recorded(self._write_log, calls.order_record(calls.OrderInputs(order), reason))
        return reason

    def start(self) -> Reason:
        """Leave the idle mode and begin the manoeuvre."""
        return self._order(Order.START)

    def pause(self) -> Reason:
        """Switch the thruster off until `resume`."""
        return self._order(Order.PAUSE)

    def resume(self) -> Reason:
        """Continue after `pause`."""
        return self._order(Order.RESUME)

    def abort(self) -> Reason:
        """Switch the thruster off and give up the manoeuvre. The satellite keeps any drift that it has."""
        return self._order(Order.ABORT)

    def retarget(self, longitude_deg: float) -> Reason:
        """Go to another longitude instead, the shorter way round. Only a station change accepts this.

        It costs a re-solve. If that fails, the old target stands.
        """
        return self._order(Order.RETARGET, longitude_deg)

    def hand_over(self, plan: AnyPlan, settings: Settings | None = None) -> Reason:
        """Change to another plan of any kind, keeping what the filter has learned. It is then idle until `start`.

        Make the plan from `estimate()` and `telemetry().mass_kg`, on the same clock and in the same frame. The thruster
        must be off. Like the constructor, this allocates memory and may raise.
        """
        successor, write_log = Guidance(plan, settings, interpreted=self._is_interpreted), self._write_log
        # Machine code is typed for one kind of memory, and these may be of two.
        if (verdict := compiler.interpreted(take_over)(successor._memory[0], self._memory[0])) is Reason.NONE:
            vars(self).update(vars(successor))
            self.record(write_log)
        return verdict

    def _order(self, order: int, value: Any = 0.0) -> Reason:
        return self._obeyed(calls.OrderInputs(order, calls.number(value)))

    def _obeyed(self, inputs: calls.OrderInputs) -> Reason:
        exchange = self._exchange
        exchange.vector, exchange.has_covariance = calls.numbers(inputs.vector, STATES), inputs.covariance is not None
        if inputs.covariance is not None:
            exchange.covariance = inputs.covariance
        reason = Reason(self._obey(self._memory, int(inputs.order), inputs.value))
        if self._write_log:
            self._recorded(self._write_log, calls.order_record(inputs, reason))
        return reason

    def snapshot(self) -> bytes:
        """The whole state as bytes, from which `restore` continues the flight exactly."""
        room = room_for_snapshot(self._kind)
        self._entries[entries.snapshot](self._memory, room)
        return room.tobytes()

    def record(self, write: Callable[[bytes], object] | None) -> None:
        """Pass `write` a snapshot now, and then every call with its result, for `replay`. None stops it.

        If `write` raises, recording stops with an event, and the flight goes on.
        """
        self._write_log = write
        if write:
            outdate(self._memory[0])  # a replay would not have its copy
            self._recorded(write, self.snapshot())

    def _recorded(self, write: Callable[[bytes], object], record: bytes) -> bool:
        try:
            write(record)
        except Exception:
            self._write_log = None
            log(self._memory[0], EventKind.RECORDING_STOPPED, 0, 0.0)
        return self._write_log is not None

    def events(self, since: int = 0) -> list[Event]:
        """The events numbered `since` and later. Only the last 32 are kept."""
        count, first, events = int(self._event_count[0]), calls.number(since), []
        for number in range(max(count - EVENT_CAPACITY, 0), count):
            if number < first:
                continue
            time_s, kind, detail, value = self._ring[number % EVENT_CAPACITY].tolist()
            codes = Mode if kind == EventKind.MODE else Reason
            events.append(Event(number, time_s, EventKind(int(kind)), codes(int(detail)), value))
        return events

    def telemetry(self) -> Telemetry:
        """The mode, the estimated errors and the counters, as of the last cycle."""
        time_s, mode, reason, measures, counts = self._telemetry(self._memory)
        return Telemetry._make((time_s, _MODES[mode], Reason(reason), *measures, *counts))
