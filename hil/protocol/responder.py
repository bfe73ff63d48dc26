"""The side that obeys: each request is executed once, and a repeat gets the first answer again."""

from collections.abc import Callable
from typing import cast

from hil.protocol.framing import Deframer, frame
from hil.protocol.messages import Damaged, Hello, Message, Refusal, Rejected, Reply, Request, read_message
from hil.protocol.packets import REQUEST_ID_BYTES, SEQUENCE_COUNTS, Packet, unpack

REMEMBERED = 8


class Responder:
    def __init__(self, apid: int, execute: Callable[[Request], Reply]) -> None:
        self._apid, self._execute, self._deframer = apid, execute, Deframer()
        self._sequence = -1
        self.answered: dict[bytes, bytes] = {}
        """The latest requests, oldest first, and the frames that answered them."""
        self.heard = self.refused = 0

    def receive(self, data: bytes, wall_s: float = 0.0) -> bytes:
        """The bytes to send back."""
        return b"".join(self._answer(raw) for raw in self._deframer.feed(data, wall_s))

    def framed(self, message: Message, request: bytes = b"") -> bytes:
        self._sequence = (self._sequence + 1) % SEQUENCE_COUNTS
        data = request[:REQUEST_ID_BYTES] + message.pack()
        return frame(Packet(False, self._apid, self._sequence, *message.code, data).pack())

    def _answer(self, raw: bytes | None) -> bytes:
        packet = unpack(raw) if raw else None
        if raw is None or packet is None:
            self.refused += 1
            return self.framed(Damaged())
        if not packet.is_command or packet.apid != self._apid:
            return b""
        self.heard += 1
        request = read_message(Request, packet.service, packet.subtype, packet.data)
        if isinstance(request, Hello):  # a new session counts from anywhere
            self.answered.clear()
        if raw not in self.answered:
            reply = Rejected(request) if isinstance(request, Refusal) else self._execute(cast(Request, request))
            self.refused += isinstance(reply, Rejected)
            self.answered[raw] = self.framed(reply, raw)
            if len(self.answered) > REMEMBERED:
                del self.answered[next(iter(self.answered))]
        return self.answered[raw]
