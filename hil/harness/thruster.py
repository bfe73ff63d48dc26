"""A thruster behind a controller on a serial line. The truth feels what the controller reports."""

import collections
import math
from collections.abc import Callable, Iterator
from typing import Any

from guidance import ThrusterReport, ThrusterState
from hil.controller.power_unit import LATCHED
from hil.harness.clocks import Clock
from hil.harness.downlink import Downlink
from hil.link.client import Client, RefusedError
from hil.protocol import messages as m
from hil.protocol.messages import Fault, State, ThrustMode
from sim.errors import InputError
from sim.flight.faults import Timetable
from sim.flight.ports import Burn
from sim.flight.result import slug
from sim.scenario import schema
from sim.truth.vectors import Triple, dot, plus, unit

INJECTED = {
    "flame-out": Fault.FLAME_OUT,
    "failed-ignition": Fault.FAILED_IGNITION,
    "overcurrent": Fault.OVERCURRENT,
    "controller-reset": Fault.RESET,
}
CLEAR_AFTER_S = 600.0  # doubled after each clearing that brings no thrust
SLEW_SAMPLE_DEG = 5.0


class SerialThruster:
    """The host's driver. It also does a spacecraft's fault recovery: it clears a trip or a lock-out after a wait.

    In a link loss it sends no command and tells guidance nothing. It still listens on the truth's behalf, as a
    thrust stand would, which does not feed the controller's watchdog.
    """

    def __init__(self, client: Client, clock: Clock, description: m.Description, faults: list[schema.Fault]) -> None:
        self.client, self._clock, self._thrust_n = client, clock, description.max_thrust_n
        self._slew_sample_s = SLEW_SAMPLE_DEG / description.max_slew_deg_s
        self._max_elevation_deg = description.max_elevation_deg
        self._injections, self._link_losses = Timetable(faults, *INJECTED), Timetable(faults, "link-loss")
        self._is_cut_off = bool(self._link_losses.active(0.0))
        self._impulse_n_s, self._clear_at_s, self._clear_wait_s = 0.0, math.inf, CLEAR_AFTER_S
        self.between_exchanges: Callable[[], None] = lambda: None
        self.downlink: Downlink | None = None
        self.listen()
        self.events: list[dict[str, Any]] = []
        self._configured_for: tuple[float, ...] = ()

    def listen(self) -> None:
        self.housekeeping = self._look()

    def set_thrust(self, thrust_n: float) -> None:
        self._thrust_n = thrust_n

    def stand_by(self, start_s: float, end_s: float, direction: Triple) -> None:
        """Stay off while another thruster is selected. Only that one waits for the wall clock."""
        if self._clock.speed:
            self._inject(start_s)
            self._point(direction)
            self._command(start_s, False)
            self._take_note(start_s, self._look())
        else:
            collections.deque(self.run(start_s, end_s, False, direction), maxlen=0)
        self._impulse_n_s = 0.0

    def run(self, start_s: float, end_s: float, thrust: bool, direction: Triple) -> Iterator[Burn]:
        if self.downlink:
            self.downlink.report_guidance()
        now_s = start_s
        while now_s < end_s:
            self.between_exchanges()
            self._inject(now_s)
            if not self._link_losses.active(now_s):
                self._point(direction)  # at every turn: it feeds the watchdog
                if now_s == start_s:  # after a fault, relighting is for guidance's next cycle to order
                    self._command(now_s, thrust)
            before = self.housekeeping
            until_s = min(end_s, self._injections.next_start_s(), self._link_losses.next_start_s())
            if self._is_slewing_far(direction):
                until_s = min(until_s, now_s + self._slew_sample_s)
            reached_s, after = self._clock.advance(self.client, now_s, until_s)
            self._take_note(reached_s, after)
            thrust_n = _mean_thrust_n(before, after)
            self._impulse_n_s += thrust_n * (reached_s - now_s)
            now_s = reached_s
            yield now_s, thrust_n, self._mean_direction(before, after)
        self._is_cut_off = bool(self._link_losses.active(end_s))

    def report(self) -> ThrusterReport:
        impulse_n_s, self._impulse_n_s = self._impulse_n_s, 0.0
        state, mode = self.housekeeping.state, self.housekeeping.mode
        if self._is_cut_off:
            return ThrusterReport(ThrusterState.UNAVAILABLE, math.nan)
        if state in LATCHED:
            return ThrusterReport(ThrusterState.UNAVAILABLE, impulse_n_s)
        if state is State.FIRING:
            return ThrusterReport(ThrusterState.FIRING, impulse_n_s)
        return ThrusterReport(ThrusterState.STARTING if mode is ThrustMode.FIRE else ThrusterState.OFF, impulse_n_s)

    def _look(self) -> m.Housekeeping:
        return self._clock.on_flight_time(self.client.ask(m.GetHousekeeping(), m.Housekeeping))

    def _point(self, direction: Triple) -> None:
        try:
            self.client.ask(m.SetDirection(*direction), m.Done)
        except RefusedError:
            *_, normal = direction
            if (elevation_deg := math.degrees(math.asin(min(abs(normal), 1.0)))) <= self._max_elevation_deg:
                raise
            raise InputError(
                f"guidance points the thrust {elevation_deg:.1f} deg out of the orbit plane, and the controller allows "
                f"{self._max_elevation_deg:g}. Raise controller.max_elevation_deg, or ask for less change of plane"
            ) from None

    def _inject(self, now_s: float) -> None:
        if now_s >= self._injections.next_start_s():
            for fault in self._injections.begun(now_s):
                self.client.ask(m.Inject(INJECTED[fault.kind], fault.duration_s), m.Done)
                self._take_note(now_s, self._look())

    def _command(self, now_s: float, thrust: bool) -> None:
        ask, housekeeping = self.client.ask, self.housekeeping
        if (housekeeping.boots, self._clock.restarts, self._thrust_n) != self._configured_for:
            ask(m.SetWatchdog(self._clock.watchdog_s), m.Done)
            ask(m.SetThrust(self._thrust_n), m.Done)
            self._configured_for = housekeeping.boots, self._clock.restarts, self._thrust_n
        if now_s >= self._clear_at_s:
            ask(m.ClearFault(), m.Done)
            self._clear_at_s, self._clear_wait_s = math.inf, 2.0 * self._clear_wait_s
        mode = ThrustMode.FIRE if thrust else ThrustMode.OFF
        try:
            if housekeeping.mode is not mode:
                ask(m.SetMode(mode), m.Done)
                self._take_note(now_s, self._look())
        except RefusedError as error:
            if error.reason is not m.Refusal.WRONG_STATE:  # it has just tripped, as the next report will say
                raise

    def _take_note(self, now_s: float, housekeeping: m.Housekeeping) -> None:
        before, self.housekeeping = self.housekeeping, housekeeping
        if self.downlink:
            self.downlink.report_thruster(now_s, housekeeping)
        if housekeeping.faults != before.faults or housekeeping.boots != before.boots:
            fault = Fault.RESET if housekeeping.boots != before.boots else housekeeping.last_fault
            self.events.append({"t_s": now_s, "event": "controller-fault", "detail": slug(fault)})
        if housekeeping.state is not before.state:
            self.events.append({"t_s": now_s, "event": "controller", "detail": slug(housekeeping.state)})
        if housekeeping.state in LATCHED:
            self._clear_at_s = min(self._clear_at_s, now_s + self._clear_wait_s)
        elif housekeeping.state is State.FIRING:
            self._clear_wait_s = CLEAR_AFTER_S

    def _is_slewing_far(self, direction: Triple) -> bool:
        if self._slew_sample_s == 0.0 or self.housekeeping.thrust_n == 0.0:
            return False
        return dot(_direction(self.housekeeping), direction) < math.cos(math.radians(SLEW_SAMPLE_DEG))

    def _mean_direction(self, before: m.Housekeeping, after: m.Housekeeping) -> Triple:
        """It turned at its full rate from where it was, and then stood."""
        first, last = _direction(before), _direction(after)
        turn_s = math.degrees(math.dist(first, last)) / SLEW_SAMPLE_DEG * self._slew_sample_s
        if turn_s == 0.0 or dot(first, last) < 0.0:
            return last
        share_first = 0.5 * turn_s / max(after.time_s - before.time_s, turn_s)
        return unit(plus(last, share_first / (1.0 - share_first), first))


def _direction(housekeeping: m.Housekeeping) -> Triple:
    return housekeeping.radial, housekeeping.transverse, housekeeping.normal


def _mean_thrust_n(before: m.Housekeeping, after: m.Housekeeping) -> float:
    """By the controller's own clock, so that a late poll does not show as a surge."""
    span_s, impulse_n_s = after.time_s - before.time_s, after.impulse_n_s - before.impulse_n_s
    if span_s <= 0.0 or after.boots != before.boots:
        return after.thrust_n
    for level_n in (before.thrust_n, after.thrust_n):  # a steady level is exact; the difference of two totals is not
        if abs(impulse_n_s - level_n * span_s) <= 1e-12 * after.impulse_n_s:
            return level_n
    return max(impulse_n_s / span_s, 0.0)
