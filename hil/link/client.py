"""Requests over a port, sent again for as long as an outage may last."""

import time
from collections import deque
from collections.abc import Callable
from typing import TypeVar

from hil.link.ports import OUTAGE_S, LinkError, Port
from hil.protocol.diagnosis import diagnose
from hil.protocol.framing import line_time_s
from hil.protocol.messages import Notice, Refusal, Rejected, Reply, Request
from hil.protocol.requester import Heard, Requester

R = TypeVar("R", bound=Reply)

REPLY_TIMEOUT_S = 0.2
LONG_EXCHANGE_BYTES = 256
PATIENCE_S = OUTAGE_S + 1.0
QUICK_TRIES = 3  # damage ends these at once; later ones are waited out, or a burst of noise would flood the line
WARN_AFTER_S = 2.0
KEPT_BYTES = 16384


class NoReplyError(LinkError):
    pass


class RefusedError(LinkError):
    def __init__(self, port: str, request: Request, reason: Refusal) -> None:
        super().__init__(f"{port}: the device refused {request} ({reason.name})")
        self.reason = reason


class Client:
    def __init__(self, port: Port, apid: int, baud: int, warn: Callable[[str], None] = lambda _: None) -> None:
        self.port, self.requester, self.baud, self._warn = port, Requester(apid), baud, warn
        self.timeout_s = REPLY_TIMEOUT_S + line_time_s(LONG_EXCHANGE_BYTES, baud)
        self.patience_s = PATIENCE_S
        self.between_tries: Callable[[], None] = lambda: None
        self.notices: deque[Notice] = deque(maxlen=64)
        self.heard = b""
        """The latest bytes. Each exchange starts afresh."""
        self.exchanges, self.total_latency_s, self.worst_latency_s = 0, 0.0, 0.0

    def ask(self, request: Request, expected: type[R]) -> R:
        """Raises LinkError if there is no answer, or not the expected one."""
        reply = self.send(request.code, request.pack())
        if isinstance(reply, expected):
            return reply
        if isinstance(reply, Rejected):
            raise RefusedError(self.port.name, request, reply.reason)
        raise LinkError(f"{self.port.name}: the device answered {request} with {reply}, not {expected.__name__}")

    def send(self, code: tuple[int, int], data: bytes) -> Reply:
        self.requester.begin(code, data)
        return self.repeat()

    def repeat(self) -> Reply:
        """Send the requester's request until it is answered, or a try begun after `patience_s` fails too."""
        start_s, has_warned, self.heard = time.perf_counter(), False, b""
        for tries, frame in enumerate(self.requester.tries(), 1):
            waited_s, is_quick = time.perf_counter() - start_s, tries <= QUICK_TRIES
            if waited_s > WARN_AFTER_S and not has_warned:
                self._warn(f"{self.port.name}: no reply yet. Trying for {self.patience_s:.0f} s in all")
                has_warned = True
            if reply := self._try(frame, is_quick):
                self._count(time.perf_counter() - start_s)
                return reply
            if waited_s > self.patience_s and not is_quick:
                break
            self.between_tries()
        cause = diagnose(self.requester.request, self.heard, self.baud)
        raise NoReplyError(f"{self.port.name}: no reply in {time.perf_counter() - start_s:.0f} s. {cause}")

    def listen(self) -> Heard:
        """Read the port once."""
        data = self.port.read()
        self.heard = (self.heard + data)[-KEPT_BYTES:]
        heard = self.requester.receive(data)
        self.notices.extend(heard.notices)
        return heard

    def _try(self, frame: bytes, is_quick: bool) -> Reply | None:
        self.port.write(frame)
        deadline_s = time.perf_counter() + self.timeout_s + line_time_s(len(frame), self.baud)
        while True:
            reply, _, saw_damage = self.listen()
            if reply or (saw_damage and is_quick) or time.perf_counter() >= deadline_s:
                return reply

    def _count(self, latency_s: float) -> None:
        self.exchanges += 1
        self.total_latency_s += latency_s
        self.worst_latency_s = max(self.worst_latency_s, latency_s)
