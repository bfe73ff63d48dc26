"""Requests over a port, with time-outs."""

import time
from collections import deque
from collections.abc import Callable
from typing import TypeVar

from hil.link.ports import LinkError, Port
from hil.protocol.messages import Notice, Refusal, Rejected, Reply, Request
from hil.protocol.requester import MAX_TRIES, Requester

R = TypeVar("R", bound=Reply)

BITS_PER_BYTE = 10  # 8N1
REPLY_TIMEOUT_S = 0.2
LONG_EXCHANGE_BYTES = 256


class NoReplyError(LinkError):
    pass


class RefusedError(LinkError):
    def __init__(self, port: str, request: Request, reason: Refusal) -> None:
        super().__init__(f"{port}: the device refused {request} ({reason.name})")
        self.reason = reason


class Client:
    def __init__(self, port: Port, apid: int, baud: int, reply_timeout_s: float = REPLY_TIMEOUT_S) -> None:
        self.port, self.requester, self._baud = port, Requester(apid), baud
        self._timeout_s = reply_timeout_s + LONG_EXCHANGE_BYTES * BITS_PER_BYTE / baud
        self.notices: deque[Notice] = deque(maxlen=64)
        self.exchanges, self.total_latency_s, self.worst_latency_s = 0, 0.0, 0.0

    def ask(self, request: Request, expected: type[R]) -> R:
        """Raises LinkError if there is no answer, or not the expected one."""
        return self.expect(request, self.send(request.code, request.pack()), expected)

    def expect(self, request: Request, reply: Reply, expected: type[R]) -> R:
        if isinstance(reply, expected):
            return reply
        if isinstance(reply, Rejected):
            raise RefusedError(self.port.name, request, reply.reason)
        raise LinkError(f"{self.port.name}: the device answered {request} with {reply}, not {expected.__name__}")

    def send(self, code: tuple[int, int], data: bytes) -> Reply:
        self.requester.begin(code, data)
        return self.repeat()

    def repeat(self, after_failed_try: Callable[[], None] = lambda: None) -> Reply:
        """Send the last request again, with a fresh allowance of tries."""
        start_s, heard_noise = time.perf_counter(), False
        for frame in self.requester.tries():
            self.port.write(frame)
            deadline_s = time.perf_counter() + self._timeout_s + len(frame) * BITS_PER_BYTE / self._baud
            while time.perf_counter() < deadline_s:
                data = self.port.read()
                heard_noise = heard_noise or bool(data)
                reply, notices, saw_damage = self.requester.receive(data)
                self.notices.extend(notices)
                if reply:
                    self._count(time.perf_counter() - start_s)
                    return reply
                if saw_damage:
                    break
            after_failed_try()
        heard = "bytes arrive, but no valid reply" if heard_noise else "no reply"
        raise NoReplyError(
            f"{self.port.name}: {heard} in {MAX_TRIES} tries. "
            f"Check that the device is on, that TX and RX are crossed, and that it runs at {self._baud} baud"
        )

    def _count(self, latency_s: float) -> None:
        self.exchanges += 1
        self.total_latency_s += latency_s
        self.worst_latency_s = max(self.worst_latency_s, latency_s)
