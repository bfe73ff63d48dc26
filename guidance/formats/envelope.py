"""The envelope round everything that guidance stores: a tag, a version, a length, the body and a CRC-32."""

import functools
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from guidance.core.codes import Law
from guidance.core.records import allocate, cell_of, layout
from guidance.errors import FormatError

T = TypeVar("T")

HEADER = struct.Struct("<4sHH")
CHECKSUM = struct.Struct("<I")


class Format(NamedTuple):
    name: str
    tag: bytes
    version: int


PLAN = Format("plan", b"RSPL", 1)
SNAPSHOT = Format("snapshot", b"RSSN", 1)
CYCLE = Format("cycle record", b"RSCY", 1)
ORDER = Format("order record", b"RSOR", 1)
_FORMATS = {known.tag: known for known in (PLAN, SNAPSHOT, CYCLE, ORDER)}


def seal(kind: Format, body: bytes) -> bytes:
    message = HEADER.pack(kind.tag, kind.version, len(body)) + body
    return message + CHECKSUM.pack(zlib.crc32(message))


def sealed_size(header: bytes) -> int:
    """Of the whole envelope that begins with `header`; the least possible, if the header itself is cut short."""
    body_size = HEADER.unpack_from(header)[-1] if len(header) >= HEADER.size else 0
    return int(HEADER.size + body_size + CHECKSUM.size)


def unseal(kind: Format, data: bytes, body_size: int | None = None) -> bytes:
    tag = bytes(data[: len(kind.tag)])
    if not kind.tag.startswith(tag):
        found = f"a {_FORMATS[tag].name}" if tag in _FORMATS else f"it does not start with {kind.tag.decode()}"
        raise FormatError(f"this is not a Restation {kind.name} ({found})")
    if len(data) < sealed_size(data):
        raise FormatError(f"this {kind.name} is truncated at {len(data)} bytes: copy it again, in binary mode")
    message, checksum = data[: -CHECKSUM.size], data[-CHECKSUM.size :]
    if len(data) != sealed_size(data) or CHECKSUM.pack(zlib.crc32(message)) != checksum:
        raise FormatError(f"this {kind.name} is damaged (its checksum is wrong): copy it again, in binary mode")
    _, version, size = HEADER.unpack_from(data)
    if version > kind.version:
        raise FormatError(
            f"this {kind.name} is of version {version}, newer than the {kind.version} read here: upgrade Restation"
        )
    if version != kind.version or body_size not in (size, None):
        raise FormatError(f"this {kind.name} is damaged: its version and its length do not fit each other")
    return bytes(message[HEADER.size :])


def is_of_transfer(body: bytes) -> bool:
    """A plan and a snapshot both begin with the law, which says what follows."""
    return body.startswith(struct.pack("<q", Law.TRANSFER))


def stored_fields(dtype: np.dtype[Any], prefix: str = "") -> Iterator[tuple[str, np.dtype[Any]]]:
    """Every field of a record, with dotted names, in the order stored."""
    for name in dtype.names or ():
        if dtype[name].names:
            yield from stored_fields(dtype[name], f"{prefix}{name}.")
        else:
            yield prefix + name, dtype[name].newbyteorder("<")


def pack_record(record: object) -> bytes:
    array = np.asarray(record)
    return array.astype(_packed(array.dtype)).tobytes()


def unpack_record(body: bytes, description: type[T]) -> tuple[T, bytes]:
    """The record, and the bytes after it. Raises ValueError if there are too few."""
    packed = _packed(layout(cast(Any, description)))
    record = allocate(description)
    np.asarray(cell_of(record))[...] = np.frombuffer(body, packed, count=1)
    return record, body[packed.itemsize :]


@functools.cache
def _packed(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Little-endian, with no padding."""
    if not dtype.names:
        return dtype.newbyteorder("<")
    return np.dtype([(name, _packed(dtype[name])) for name in dtype.names])
