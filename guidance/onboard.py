"""The onboard object: a thin typed layer over the library's calls."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from guidance import compiler
from guidance.arguments import checked_arguments
from guidance.compiler.native.held import Held
from guidance.core import ground, library
from guidance.core.codes import EventKind, FileStatus, Kind, Mode, Order, Reason
from guidance.core.configuration import Configuration
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import EVENT_CAPACITY
from guidance.core.navigation.state import STATES
from guidance.core.records import copy_record
from guidance.errors import FormatError
from guidance.formats import calls
from guidance.formats.snapshots import read_snapshot, room_for_snapshot
from guidance.messages import (
    BatteryStatus,
    Burn,
    Command,
    Estimate,
    Event,
    Navigation,
    Telemetry,
    ThrusterReport,
    ThrusterStatus,
)
from guidance.planning.open_loop import for_open_loop
from guidance.plans.base import AnyPlan
from guidance.plans.configuration import edit
from guidance.settings import Settings
from guidance.vehicle import Vehicle
from guidance.windows import GivenWindows

_MODES = tuple(Mode)


class Guidance:
    """The onboard guidance, which flies a plan of any kind.

    All memory is allocated and all code is loaded when the object is made. After that only `hand_over` can raise,
    and `snapshot` if the memory is corrupt. An order returns a `Reason`, which is `NONE` if it was carried out.

    Objects share nothing, so each may have a thread of its own. Calls on one object must not overlap.
    """

    @checked_arguments
    def __init__(self, plan: AnyPlan, settings: Settings | None = None, *, interpreted: bool = False) -> None:
        """It is idle until `start`. With no `settings` it uses the plan's. `interpreted` runs it as plain Python."""
        if settings and not settings.resolve_period_s:
            plan = for_open_loop(plan)
        self._boot(plan._KIND, interpreted)
        self._read(plan._file if settings in (None, plan.settings) else plan._file_for(settings), is_plan=True)

    @classmethod
    def restore(cls, snapshot: bytes, vehicle: Vehicle | None = None, *, interpreted: bool = False) -> Self:
        """Continue a flight from a `snapshot`.

        Raises FormatError if the snapshot is damaged, truncated, too new, or not for `vehicle`.
        """
        guidance, (kind, snapshot) = cls.__new__(cls), read_snapshot(snapshot, vehicle)
        guidance._boot(kind, interpreted)
        guidance._read(snapshot, is_plan=False)
        return guidance

    def __reduce__(self) -> tuple[Any, ...]:
        """It is copied and pickled as its snapshot, since machine code holds its memory's address."""
        return functools.partial(type(self).restore, interpreted=self._is_interpreted), (self.snapshot(),)

    def _boot(self, kind: Kind, interpreted: bool) -> None:
        self._kind, self._is_interpreted = kind, interpreted
        self._library = compiler.entries_of(compiler.FLIGHT, interpreted)
        self._memory: Held[Any] = Held(KINDS[kind].memory)
        self._navigation, self._report = Held(library.Navigation), Held(library.ThrusterReport)
        self._command, self._telemetry = Held(library.Command), Held(library.Telemetry)
        self._event, self._estimate = Held(library.Event), Held(library.Estimate)
        self._selection = Held(library.Selection)
        self._burn, self._thruster = Held(library.Burn), Held(library.ThrusterStatus)
        self._battery = Held(library.BatteryStatus)
        self._write_log: Callable[[bytes], object] | None = None

    def _call(self, call: Callable[..., Any], *arguments: Any) -> Any:
        return self._library[call](self._memory, *arguments)

    def _read(self, file: bytes, is_plan: bool) -> None:
        if status := self._call(library.load_idle, np.frombuffer(bytearray(file), np.uint8), is_plan):
            raise FormatError(f"the flight core refuses this file ({FileStatus(status).name}): make it again")

    def step(
        self,
        time_s: float,
        navigation: Navigation | None,
        thruster: ThrusterReport | None = None,
        covariance: calls.Covariance = None,
        is_prediction: bool = False,
        charge: float | None = None,
    ) -> Command:
        """Run one guidance cycle, and return the command to hold until the next.

        - `time_s` is the present time on the flight's clock.
        - `navigation` is the latest state, or None if there is none.
        - `thruster` is the thruster's report. Without one, guidance assumes that its last command was carried out.
        - `covariance` is that of the state: 6 by 6, in km and km/s, in the navigation frame.
        - `is_prediction` marks a state that the host has only propagated. It does not count as navigation.
        - `charge` is the battery's measured charge, from 0 to 1. Without a sound one, guidance counts it itself.
        """
        if charge is not None:
            self._order(Order.CHARGE, charge)
        covariance = calls.matrix(covariance)
        inputs = calls.cycle_inputs(time_s, navigation, thruster, covariance is not None, is_prediction)
        time_s, has_fix, fix_time_s, position_km, velocity_km_s, has_report, state, impulse_n_s, *flags = inputs
        has_covariance, is_prediction = flags
        self._navigation.fill(fix_time_s, *position_km, *velocity_km_s, is_prediction, has_covariance)
        if covariance is not None:
            self._navigation.record.covariance = covariance
        self._report.fill(state, impulse_n_s)
        fix, report = self._navigation if has_fix else None, self._report if has_report else None
        self._library[ground.step_and_select](self._memory, time_s, fix, report, self._command, self._selection)
        thrust, duration_s, r, t, n, x, y, z, mode, resolve_due, events = self._command.numbers()
        selected, cuts_off = self._selection.numbers()
        command = Command(thrust, duration_s, (r, t, n), (x, y, z), _MODES[mode], resolve_due, events)
        command.thruster, command.cuts_off = selected, cuts_off
        if self._write_log and not self._recorded(
            self._write_log, calls.cycle_record(calls.pack_cycle(inputs, covariance), command)
        ):
            command = command._replace(event_count=self._call(library.count_events))
        return command

    def next_burn(self) -> Burn | None:
        """The burn that is under way or else the next, on the flight's clock, so that the host can turn for it.

        It is None if no burn is in sight, as while a re-solve is due. A re-solve may move it, so ask after each.
        """
        self._call(library.next_burn, self._burn)
        start_s, duration_s, radial, transverse, normal, delta_v_m_s, thruster = self._burn.numbers()
        if not duration_s > 0.0:
            return None
        return Burn(start_s, duration_s, (radial, transverse, normal), delta_v_m_s)._by(thruster)

    def thrusters(self) -> list[ThrusterStatus]:
        """What guidance knows of each thruster, in the order of their numbers."""
        found: list[ThrusterStatus] = []
        while self._call(library.read_thruster, len(found), self._thruster) == Reason.NONE:
            is_set_aside, scale, sigma, radial, transverse, normal = self._thruster.numbers()
            found.append(ThrusterStatus(is_set_aside, scale, sigma, (radial, transverse, normal)))
        return found

    def battery(self) -> BatteryStatus:
        """What guidance knows of the charge and of the array."""
        self._call(library.read_battery, self._battery)
        return BatteryStatus._make(self._battery.numbers())

    def set_aside(self, thruster: int) -> Reason:
        """Do without the fixed thruster of that number until `put_back`, and re-solve on the rest.

        Returns `BAD_VALUE` if there is none, and `WRONG_MODE` for the last one in service or in an open-loop flight.
        """
        return self._order(Order.SET_ASIDE, thruster)

    def put_back(self, thruster: int) -> Reason:
        """Use a thruster again that was set aside, by an order or by guidance itself."""
        return self._order(Order.PUT_BACK, thruster)

    def announce_impulse(self, delta_v_m_s: Sequence[float], sigma_m_s: float | None = None) -> Reason:
        """Report a delta-v that guidance did not command, such as a momentum dump, at the last cycle's time.

        `delta_v_m_s` is in RTN. `sigma_m_s` is its error along each axis, by default a tenth of its size.
        """
        return self._obeyed(calls.impulse_inputs(delta_v_m_s, sigma_m_s))

    def update_reference(self, navigation: Navigation, covariance: calls.Covariance = None) -> Reason:
        """Give a state of the real satellite or slot that the phase is counted from. It may be up to a week old."""
        return self._obeyed(calls.reference_inputs(navigation, covariance))

    def reconfigure(
        self,
        vehicle: Vehicle | None = None,
        settings: Settings | None = None,
        no_thrust_s: GivenWindows | None = None,
    ) -> Reason:
        """Change the vehicle, the thruster's limits or the windows, in a burn too. What is left out stays as it is.

        - `vehicle` has the present mass as its `mass_kg`.
        - `settings` replaces all the limits, from `start_delay_s` to `power`. Its other fields are not used.
        - `no_thrust_s` replaces all the windows.

        The filter and the target stay, and a re-solve is due at the next cycle. Returns `BAD_VALUE` for a wrong
        argument, and `WRONG_MODE` in an open-loop flight. A refusal only raises an event.
        """
        held = Held(Configuration)
        self._call(library.read_configuration, held)
        edit(held.record, vehicle, settings, no_thrust_s, self._memory.record.navigator.clock.time_s)
        return self._obeyed(calls.configuration_inputs(held.record))

    def estimate(self) -> Estimate:
        """The navigation filter's state and covariance at the last cycle."""
        self._call(library.read_estimate, self._estimate)
        time_s, x, y, z, vx, vy, vz, *covariance, drag_area_m2, pressure_area_m2 = self._estimate.numbers()
        rows = tuple(tuple(covariance[first : first + STATES]) for first in range(0, len(covariance), STATES))
        return Estimate(Navigation(time_s, (x, y, z), (vx, vy, vz)), rows, drag_area_m2, pressure_area_m2)

    def resolve(self) -> Reason:
        """Plan the rest of the flight again from the current estimate. If that fails, the last solution stands."""
        return self._order(Order.RESOLVE)

    def begin_resolve(self) -> Self | None:
        """Begin a re-solve in the background. Returns a copy, or None if there is nothing to re-solve.

        Call `resolve` on the copy in another thread while this object goes on stepping, and then `adopt` it.
        """
        copy = type(self).__new__(type(self))
        copy._boot(self._kind, self._is_interpreted)
        return copy if self._with(copy, library.begin_resolve, Order.BEGIN_RESOLVE) is Reason.NONE else None

    def adopt(self, solved: Self) -> Reason:
        """Take over the solution of a copy from `begin_resolve`, and return the result of its re-solve.

        Returns `OUTDATED` if the solution no longer fits the flight, and `WRONG_MODE` if this is not the latest copy.
        """
        is_alike = isinstance(solved, Guidance) and solved._kind == self._kind
        return self._with(solved, library.adopt, Order.ADOPT) if is_alike else Reason.WRONG_MODE

    def _with(self, copy: Self, call: Callable[..., Any], order: Order) -> Reason:
        reason = Reason(self._call(call, copy._memory))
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
        if (verdict := Reason(successor._call(library.hand_over_idle, self._memory))) is Reason.NONE:
            vars(self).update(vars(successor))
            self.record(write_log)
        return verdict

    def _order(self, order: int, value: Any = 0.0) -> Reason:
        return self._obeyed(calls.OrderInputs(order, calls.number(value)))

    def _obeyed(self, inputs: calls.OrderInputs) -> Reason:
        reason = Reason(self._call(*self._call_for(inputs)))
        if self._write_log:
            self._recorded(self._write_log, calls.order_record(inputs, reason))
        return reason

    def _call_for(self, inputs: calls.OrderInputs) -> tuple[Any, ...]:
        """The library's call for an order, and then its arguments."""
        order, value, vector, covariance, _ = inputs
        if order == Order.RESOLVE:
            return (library.resolve,)
        if order == Order.CHARGE:
            return library.report_charge, value
        if order == Order.RECONFIGURE:
            held = Held(Configuration)
            copy_record(held.record, calls.configuration_in(inputs))
            return library.reconfigure, held
        if order == Order.IMPULSE:
            return library.announce_impulse, *calls.numbers(vector, STATES)[:3], value
        if order == Order.REFERENCE:
            self._navigation.fill(value, *calls.numbers(vector, STATES), False, covariance is not None)
            if covariance is not None:
                self._navigation.record.covariance = covariance
            return library.update_reference, self._navigation
        return library.give_order, int(order), value

    def snapshot(self) -> bytes:
        """The whole state as bytes, from which `restore` continues the flight exactly.

        Raises RuntimeError if the memory is corrupt, so that the last good snapshot is not written over.
        """
        room = room_for_snapshot(self._kind)
        if self._call(library.snapshot, room) <= 0:
            raise RuntimeError("guidance's memory is corrupt, so it gives no snapshot: restore the last good one")
        return room.tobytes()

    def record(self, write: Callable[[bytes], object] | None) -> None:
        """Pass `write` a snapshot now, and then every call with its result, for `replay`. None stops it.

        If `write` raises, recording stops with an event, and the flight goes on.
        """
        self._write_log = write
        if write:
            self._call(ground.begin_recording)
            self._recorded(lambda _: write(self.snapshot()), b"")

    def _recorded(self, write: Callable[[bytes], object], record: bytes) -> bool:
        try:
            write(record)
        except Exception:
            self._write_log = None
            self._call(ground.note_recording_stopped)
        return self._write_log is not None

    def events(self, since: int = 0) -> list[Event]:
        """The events numbered `since` and later. Only the last 32 are kept."""
        count, first, events = self._call(library.count_events), calls.number(since), []
        for number in range(max(count - EVENT_CAPACITY, 0), count):
            if number < first:
                continue
            self._call(library.read_event, number, self._event)
            time_s, kind, detail, value = self._event.numbers()
            codes = Mode if kind == EventKind.MODE else Reason
            events.append(Event(number, time_s, EventKind(kind), codes(detail), value))
        return events

    def telemetry(self) -> Telemetry:
        """The mode, the estimated errors and the counters, as of the last cycle."""
        self._call(library.read_telemetry, self._telemetry)
        time_s, mode, reason, *figures = self._telemetry.numbers()
        return Telemetry._make((time_s, _MODES[mode], Reason(reason), *figures))
