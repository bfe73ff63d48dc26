"""The side that commands: one request at a time, sent again until it is answered."""

from collections.abc import Iterator
from typing import NamedTuple

from hil.protocol.framing import Deframer, frame
from hil.protocol.messages import Damaged, Message, Notice, Refusal, Reply, read_message
from hil.protocol.packets import REQUEST_ID_BYTES, SEQUENCE_COUNTS, Packet, unpack


class Heard(NamedTuple):
    reply: Reply | None
    notices: list[Notice]
    saw_damage: bool
    """Either side got a damaged frame: there is no point in waiting out the time-out."""


class Requester:
    def __init__(self, apid: int) -> None:
        self._apid, self._deframer = apid, Deframer()
        self._sequence, self.request = -1, b""
        self.retries = self.damaged_frames = 0

    def begin(self, code: tuple[int, int], data: bytes) -> None:
        self._sequence = (self._sequence + 1) % SEQUENCE_COUNTS
        self.request = Packet(True, self._apid, self._sequence, *code, data).pack()

    def tries(self) -> Iterator[bytes]:
        """The frame to send, the same each time."""
        while True:
            yield frame(self.request)
            self.retries += 1

    def receive(self, data: bytes) -> Heard:
        reply, notices, saw_damage = None, [], False
        for raw in self._deframer.feed(data):
            packet = unpack(raw) if raw else None
            if packet and (packet.is_command or packet.apid != self._apid):
                continue
            message = read_telemetry(packet) if packet else None
            if message is None or isinstance(message, Damaged):
                saw_damage = True
                self.damaged_frames += 1
            elif isinstance(message, Notice):
                notices.append(message)
            elif isinstance(message, Reply) and packet and packet.data.startswith(self.request[:REQUEST_ID_BYTES]):
                reply = message
        return Heard(reply, notices, saw_damage)


def read_telemetry(packet: Packet) -> Message | Refusal:
    message = read_message(Notice, packet.service, packet.subtype, packet.data)
    if message is not Refusal.UNKNOWN_COMMAND:
        return message
    return read_message(Reply, packet.service, packet.subtype, packet.data[REQUEST_ID_BYTES:])
