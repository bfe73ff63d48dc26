"""Work a controller: in lock-step where it has the bench service and by the wall clock if not."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hil.harness.clocks import RealTime
from hil.link.client import Client
from hil.protocol import messages as m
from hil.protocol.framing import DELIMITER, Deframer, frame, line_time_s
from hil.protocol.packets import REQUEST_ID_BYTES, unpack
from hil.protocol.requester import read_telemetry

ALONG = m.SetDirection(0.0, 1.0, 0.0)
FIRE, OFF, SAFE = m.SetMode(m.ThrustMode.FIRE), m.SetMode(m.ThrustMode.OFF), m.SetMode(m.ThrustMode.SAFE)
LONG_WATCHDOG_S = 30.0
SLACK_S = 2.0
LONGEST_LIMIT_S = 86400.0
LONG_WAIT_S = 20.0  # of wall time: worth announcing
TIMED_S = 0.3  # of wall time, over which its clock is timed
STRIDES = 10  # of a wait in lock-step
MOST_STRIDES = 200
PIECE_BYTES = 1024


class UnmetError(Exception):
    """The controller does not meet the requirement; the message says how."""


class SkipError(Exception):
    """The requirement cannot be checked; the message says why."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise UnmetError(complaint)


def impossible_limit(found: m.Description) -> str | None:
    is_possible = {
        "max_thrust_n": 0.0 < found.max_thrust_n < math.inf,
        "min_thrust_n": 0.0 < found.min_thrust_n <= found.max_thrust_n,
        **{
            name: 0.0 <= getattr(found, name) <= LONGEST_LIMIT_S
            for name in ("start_delay_s", "ramp_s", "min_on_s", "min_off_s")
        },
        "max_slew_deg_s": found.max_slew_deg_s >= 90.0 / LONGEST_LIMIT_S,
        "max_elevation_deg": found.max_elevation_deg >= 0.0,
    }
    return next((f"{name} = {getattr(found, name):g}" for name, holds in is_possible.items() if not holds), None)


class Leave(NamedTuple):
    """What the user allows."""

    may_fire: bool
    max_wait_s: float = math.inf
    """For any one thing, on a controller that keeps its own time."""


class Probe:
    def __init__(
        self,
        client: Client,
        leave: Leave,
        check_stop: Callable[[], None] = lambda: None,
        say: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.client, self._leave, self._check_stop, self._say = client, leave, check_stop, say
        self.description = client.ask(m.Hello(), m.Description)
        self._first_seen: m.Housekeeping | None = None
        self.first_speed = (0.0, math.inf)
        self.is_in_lock_step, self._latest_s = False, 0.0

    @property
    def limits(self) -> m.Description:
        """The description, if it is fit to work from."""
        if impossible_limit(self.description):
            raise SkipError("it needs a possible description: see C1")
        return self.description

    def needs(self, *, fire: bool = False, bench: bool = False) -> None:
        if fire and not self._leave.may_fire:
            raise SkipError("it fires the thruster: allow that with --fire")
        if bench and not self.description.has_bench:
            raise SkipError("it needs the bench service")

    def as_booted(self) -> m.Housekeeping:
        if not self._first_seen or self._first_seen.executed:
            raise SkipError("it has had commands since it booted: reset it first")
        return self._first_seen

    def reset(self) -> None:
        """Off, with no fault latched, so that one failure does not mask the next."""
        if self._first_seen is None:
            self._first_seen, self.first_speed = self.look(), self.clock_speed()
        self.do(SAFE, m.ClearFault(), m.SetWatchdog(LONG_WATCHDOG_S))
        if self.description.has_bench and not self.is_in_lock_step:
            self.set_clock(0.0)
            self.wait(self._latest_s)  # a controller may keep its timers over SetClock, so do not leave time set back
        if not impossible_limit(self.description):
            self.wait(self.description.min_on_s, m.State.OFF)
        self.client.notices.clear()

    # Whole exchanges

    def do(self, *requests: m.Request) -> None:
        for request in requests:
            self.needs(fire=request == FIRE)
            self.client.ask(request, m.Done)

    def send(self, request: m.Request) -> m.Reply:
        return self.client.send(request.code, request.pack())

    def send_again(self, packet: bytes) -> m.Reply:
        self.client.requester.request = packet
        return self.client.repeat()

    def look(self) -> m.Housekeeping:
        return self.client.ask(m.GetHousekeeping(), m.Housekeeping)

    def growth(self, counter: str, before: m.Housekeeping) -> int:
        return int(getattr(self.look(), counter) - getattr(before, counter)) % m.COUNTS

    def require_refusal(self, code: tuple[int, int], data: bytes, reason: m.Refusal, what: str) -> None:
        reply = self.client.send(code, data)
        require(reply == m.Rejected(reason), f"{what} got {reply}, not a rejection as {reason.name}")

    def require_out_of_range(self, *requests: m.Request) -> None:
        for request in requests:
            self.require_refusal(request.code, request.pack(), m.Refusal.OUT_OF_RANGE, str(request))

    def require_event(self, fault: m.Fault) -> None:
        require(self.look().last_fault is fault, f"its housekeeping does not show the fault {fault.name}")
        require(self.events(fault), f"it sent no {fault.name} event")

    def events(self, fault: m.Fault) -> list[m.FaultEvent]:
        return [notice for notice in self.client.notices if isinstance(notice, m.FaultEvent) and notice.fault is fault]

    # Bytes sent once

    def packet(self, request: m.Request) -> bytes:
        return self.packet_of(request.code, request.pack())

    def packet_of(self, code: tuple[int, int], data: bytes) -> bytes:
        """With a sequence count of its own."""
        self.client.requester.begin(code, data)
        return self.client.requester.request

    def half_frame(self) -> bytes:
        whole = frame(self.packet(m.Ping()))
        return whole[: len(whole) // 2]

    def provoke(self, data: bytes) -> list[m.Message]:
        """Send any bytes, and give all that they bring back but fault events."""
        client, heard = self.client, self.exchange_once(data)
        self.do(m.Ping())  # the line keeps order, so nothing more can follow this one's reply
        ping_id = client.requester.request[:REQUEST_ID_BYTES]
        packets = filter(None, map(unpack, filter(None, Deframer().feed(heard + client.heard))))
        messages = (read_telemetry(p) for p in packets if not p.is_command and not p.data.startswith(ping_id))
        return [found for found in messages if isinstance(found, m.Reply | m.Damaged)]

    def exchange_once(self, data: bytes) -> bytes:
        """The bytes that come back, until the line is quiet after a frame or the time for a reply is over."""
        client = self.client
        self.write(data)
        deadline_s, before = time.perf_counter() + client.timeout_s, b""
        while time.perf_counter() < deadline_s:
            if client.heard == before and before.strip(DELIMITER) and before.endswith(DELIMITER):
                break
            before = client.heard
            client.listen()
        return client.heard

    def write(self, data: bytes) -> None:
        """Returns when the line has carried it, since a port takes kilobytes at once."""
        self.client.heard, start_s = b"", time.perf_counter()
        for at in range(0, len(data), PIECE_BYTES):
            self.client.port.write(data[at : at + PIECE_BYTES])
            self._listen_until(start_s + line_time_s(min(at + PIECE_BYTES, len(data)), self.client.baud))
        self.is_in_lock_step &= time.perf_counter() - start_s < 0.5 * m.LOCK_STEP_SILENCE_S

    def be_silent(self, wall_s: float) -> None:
        self._listen_until(time.perf_counter() + wall_s)
        self.is_in_lock_step &= wall_s < 0.5 * m.LOCK_STEP_SILENCE_S

    def _listen_until(self, end_s: float) -> None:
        while time.perf_counter() < end_s:
            self._check_stop()
            self.client.listen()

    # The controller's time

    def set_clock(self, speed: float) -> None:
        self.do(m.SetClock(speed))
        self.is_in_lock_step = speed == 0.0

    def clock_speed(self) -> tuple[float, float]:
        """The least and the most. Each reading was taken at some moment of its exchange, however slow that was."""
        first_asked_s, first, first_got_s = time.perf_counter(), self.look(), time.perf_counter()
        self.be_silent(TIMED_S)
        last_asked_s, last, last_got_s = time.perf_counter(), self.look(), time.perf_counter()
        passed_s = last.time_s - first.time_s
        return passed_s / (last_got_s - first_asked_s), passed_s / (last_asked_s - first_got_s)

    def wait(self, duration_s: float, until: m.State | None = None, *, silently: bool = False) -> m.Housekeeping:
        *_, last = self.watch(duration_s, until, silently=silently)
        return last

    def watch(
        self, duration_s: float, until: m.State | None = None, *, silently: bool = False
    ) -> Iterator[m.Housekeeping]:
        """Let the controller's time pass, or end early on reaching a state. Unless silent, the watchdog is fed."""
        yield (seen := self.look())
        if seen.state is until:
            return
        is_stepped = self.description.has_bench
        stride_s = max(SLACK_S, duration_s / STRIDES) if is_stepped else 0.0
        feed = None if silently else m.SetWatchdog(LONG_WATCHDOG_S + stride_s)
        looks = self._stepped(seen, duration_s, stride_s, feed) if is_stepped else self._paced(duration_s, feed)
        for seen in looks:
            yield seen
            if seen.state is until:
                return

    def _stepped(
        self, seen: m.Housekeeping, duration_s: float, stride_s: float, feed: m.Request | None
    ) -> Iterator[m.Housekeeping]:
        require(abs(seen.time_s) < 1e12, f"its clock reads {seen.time_s:g} s")
        end_s = seen.time_s + duration_s
        for _ in range(MOST_STRIDES):
            if seen.time_s >= end_s:
                return
            self._between_looks(feed)
            before, seen = seen, self.client.ask(m.Advance(min(end_s, seen.time_s + stride_s)), m.Housekeeping)
            require(seen.time_s > before.time_s or seen.state is not before.state, "its clock does not advance")
            self._latest_s = min(max(self._latest_s, seen.time_s), m.WATCHDOG_RANGE_S[1])
            yield seen
        raise UnmetError("Advance keeps stopping short of the time asked for")

    def _paced(self, duration_s: float, feed: m.Request | None) -> Iterator[m.Housekeeping]:
        if duration_s > self._leave.max_wait_s:
            raise SkipError(f"by its description this needs a wait of {duration_s:.0f} s: allow that with --max-wait")
        if duration_s > LONG_WAIT_S:
            self._say(f"waiting up to {duration_s:.0f} s")
        clock, now_s = RealTime(1.0), 0.0
        while now_s < duration_s:
            self._between_looks(feed)
            now_s, seen = clock.advance(self.client, now_s, duration_s)
            yield seen

    def _between_looks(self, feed: m.Request | None) -> None:
        self._check_stop()
        if feed:
            self.do(feed)

    def start_time_s(self) -> float:
        """The longest that FIRE may take to reach FIRING."""
        return self.limits.min_off_s + 1.1 * (self.limits.start_delay_s + self.limits.ramp_s) + SLACK_S

    def start(self) -> list[m.Housekeeping]:
        """Light it at full thrust, and give what was seen on the way."""
        self.needs(fire=True)
        allowed_s = self.start_time_s()
        self.do(m.SetThrust(self.limits.max_thrust_n), FIRE)
        seen = list(self.watch(allowed_s, m.State.FIRING))
        require(seen[-1].state is m.State.FIRING, f"it is {seen[-1].state.name} {allowed_s:.0f} s after FIRE")
        return seen

    def light(self) -> m.Housekeeping:
        return self.start()[-1]
