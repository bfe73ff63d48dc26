"""Little-endian numbers and zlib's CRC-32, a byte at a time, so that a processor's own byte order does not matter."""

import functools

import numpy as np

from guidance.core.records import Bytes

_ALL_ONES = 0xFFFFFFFF
_REMAINDERS = np.array(
    [functools.reduce(lambda bits, _: (bits >> 1) ^ (0xEDB88320 * (bits & 1)), range(8), byte) for byte in range(256)],
    np.int64,
)


def number_at(data: Bytes, at: int, size: int) -> int:
    """Only one of eight bytes has a sign."""
    value = -1 if size == 8 and data[at + 7] > 127 else 0
    for k in range(size - 1, -1, -1):
        value = 256 * value + int(data[at + k])
    return value


def put_number(data: Bytes, at: int, size: int, value: int) -> None:
    for k in range(size):
        data[at + k] = (value >> (8 * k)) & 255


def checksum(data: Bytes, start: int, end: int) -> int:
    remainder = _ALL_ONES
    for at in range(start, end):
        remainder = int(_REMAINDERS[(remainder ^ int(data[at])) & 255]) ^ (remainder >> 8)
    return remainder ^ _ALL_ONES
