"""Frames: a zero, then COBS of a packet and its CRC-32, then a zero."""

import zlib

from cobs import cobs

DELIMITER = b"\0"
MAX_FRAME_BYTES = 4096  # between the delimiters
CHECK_BYTES = 4
BITS_PER_BYTE = 10  # 8N1
SLOWEST_BAUD = 1200
FRAME_TIMEOUT_S = 1.0  # beyond the frame's time on the slowest line


def frame(packet: bytes) -> bytes:
    return enclose(packet + frame_check(packet))


def enclose(content: bytes) -> bytes:
    # The leading zero ends whatever came before, so that half a frame cannot swallow this one.
    return DELIMITER + bytes(cobs.encode(content)) + DELIMITER


def content_of(encoded: bytes) -> bytes | None:
    """None if what stood between two delimiters is not COBS."""
    try:
        return bytes(cobs.decode(encoded))
    except cobs.DecodeError:
        return None


def frame_check(packet: bytes) -> bytes:
    """The packet's own CRC-16 would pass one in 65,536 frames with several damaged bytes."""
    return zlib.crc32(packet).to_bytes(CHECK_BYTES, "big")


def line_time_s(size_bytes: int, baud: int) -> float:
    return size_bytes * BITS_PER_BYTE / baud


class Deframer:
    """Holds at most MAX_FRAME_BYTES, and is back in step after any delimiter."""

    def __init__(self) -> None:
        self._pending, self._begun_s = b"", 0.0

    def feed(self, data: bytes, wall_s: float = 0.0) -> list[bytes | None]:
        """The packet of each frame that `data` completes; None for one that is damaged, overlong or late."""
        *ended, rest = (self._pending + data).split(DELIMITER)
        packets = [_unframe(encoded) for encoded in ended if encoded]
        # A command that lost its closing zero must not run when the next frame's opening zero comes.
        if ended and self._pending:
            allowed_s = FRAME_TIMEOUT_S + line_time_s(len(ended[0]), SLOWEST_BAUD)
            if wall_s - self._begun_s > allowed_s:
                packets[0] = None
        if ended or not self._pending:
            self._begun_s = wall_s
        self._pending = rest[: MAX_FRAME_BYTES + 1]  # one over the limit is enough to condemn it
        return packets


def _unframe(encoded: bytes) -> bytes | None:
    content = content_of(encoded) if len(encoded) <= MAX_FRAME_BYTES else None
    if content is None:
        return None
    packet, check = content[:-CHECK_BYTES], content[-CHECK_BYTES:]
    return packet if packet and check == frame_check(packet) else None
