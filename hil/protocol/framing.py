"""Frames: a zero, then COBS of a packet and its CRC-32, then a zero."""

import zlib

from cobs import cobs

DELIMITER = b"\0"
MAX_FRAME_BYTES = 4096  # between the delimiters
CHECK_BYTES = 4


def frame(packet: bytes) -> bytes:
    # The leading zero ends whatever came before, so that half a frame cannot swallow this one.
    return DELIMITER + bytes(cobs.encode(packet + _check(packet))) + DELIMITER


class Deframer:
    """Holds at most MAX_FRAME_BYTES, and is back in step after any delimiter."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes | None]:
        """The packet of each frame that `data` completes; None for a damaged one."""
        *ended, rest = (self._pending + data).split(DELIMITER)
        self._pending = rest[: MAX_FRAME_BYTES + 1]  # one over the limit is enough to condemn it
        return [_unframe(encoded) for encoded in ended if encoded]


def _unframe(encoded: bytes) -> bytes | None:
    if len(encoded) > MAX_FRAME_BYTES:
        return None
    try:
        content = bytes(cobs.decode(encoded))
    except cobs.DecodeError:
        return None
    packet, check = content[:-CHECK_BYTES], content[-CHECK_BYTES:]
    return packet if packet and check == _check(packet) else None


def _check(packet: bytes) -> bytes:
    """The packet's own CRC-16 would pass one in 65,536 frames with several damaged bytes."""
    return zlib.crc32(packet).to_bytes(CHECK_BYTES, "big")
