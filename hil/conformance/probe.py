"""Work a controller: in lock-step where it has the bench service and by the wall clock if not."""

import time
from collections.abc import Callable

from hil.harness.clocks import Clock, LockStep, RealTime
from hil.link.client import Client
from hil.protocol import messages as m
from hil.protocol.framing import frame
from hil.protocol.packets import THRUSTER_APID, Packet

LONG_WATCHDOG_S = 30.0
POLL_S = 5.0
SLACK_S = 2.0


class UnmetError(Exception):
    """The controller does not meet the requirement; the message says how."""


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise UnmetError(complaint)


class Probe:
    def __init__(self, client: Client, check_stop: Callable[[], None] = lambda: None) -> None:
        self.client, self._check_stop = client, check_stop
        self.description = client.ask(m.Hello(), m.Description)
        if self.description.has_bench:
            self.do(m.SetClock(0.0))

    def do(self, *requests: m.Request) -> None:
        for request in requests:
            self.client.ask(request, m.Done)

    def look(self) -> m.Housekeeping:
        return self.client.ask(m.GetHousekeeping(), m.Housekeeping)

    def require_refusal(self, code: tuple[int, int], data: bytes, reason: m.Refusal, what: str) -> None:
        reply = self.client.send(code, data)
        require(reply == m.Rejected(reason), f"{what} got {reply}, not a rejection as {reason.name}")

    def require_out_of_range(self, *requests: m.Request) -> None:
        for request in requests:
            self.require_refusal(request.code, request.pack(), m.Refusal.OUT_OF_RANGE, str(request))

    @staticmethod
    def stray_packet(request: m.Request, sequence: int = 9999) -> bytes:
        return Packet(True, THRUSTER_APID, sequence, *request.code, request.pack()).pack()

    def send_half_frame(self) -> None:
        whole = frame(self.stray_packet(m.Ping()))
        self.client.port.write(whole[: len(whole) // 2])

    def wait(self, duration_s: float, until: m.State | None = None, *, silently: bool = False) -> m.Housekeeping:
        """Let the controller's time pass, or end early on reaching a state. Unless silent, the watchdog is fed."""
        clock: Clock = LockStep(POLL_S) if self.description.has_bench else RealTime(1.0)
        housekeeping = self.look()
        now_s, end_s = housekeeping.time_s, housekeeping.time_s + duration_s
        while now_s < end_s and housekeeping.state is not until:
            self._check_stop()
            if not silently:
                self.do(m.SetWatchdog(LONG_WATCHDOG_S))
            before_s = now_s
            now_s, housekeeping = clock.advance(self.client, now_s, min(end_s, now_s + POLL_S))
            require(now_s > before_s, "its clock does not advance")
        return housekeeping

    def light(self) -> m.Housekeeping:
        description = self.description
        self.do(m.SetThrust(description.max_thrust_n), m.SetMode(m.ThrustMode.FIRE))
        allowed_s = description.min_off_s + 1.1 * (description.start_delay_s + description.ramp_s) + SLACK_S
        housekeeping = self.wait(allowed_s, m.State.FIRING)
        require(housekeeping.state is m.State.FIRING, f"it is {housekeeping.state.name} {allowed_s:.0f} s after FIRE")
        return housekeeping

    def require_event(self, fault: m.Fault) -> None:
        require(self.look().last_fault is fault, f"its housekeeping does not show the fault {fault.name}")
        is_sent = any(isinstance(notice, m.FaultEvent) and notice.fault is fault for notice in self.client.notices)
        require(is_sent, f"it sent no {fault.name} event")

    def reset(self) -> None:
        self.do(m.SetMode(m.ThrustMode.SAFE), m.ClearFault())
        self.wait(self.description.min_on_s, m.State.OFF)  # so that one failure does not mask the next
        self.client.notices.clear()

    @staticmethod
    def pause() -> None:
        time.sleep(0.05)
