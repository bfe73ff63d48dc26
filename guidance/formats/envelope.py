"""The envelope round everything that guidance stores: a tag, a version, a length, the body and a CRC-32."""

import struct
import zlib
from collections.abc import Sized
from typing import NamedTuple

from guidance.core.storage.envelope import PLAN_TAG, SNAPSHOT_TAG, VERSION
from guidance.errors import FormatError

HEADER = struct.Struct("<4sHH")
CHECKSUM = struct.Struct("<I")


class Format(NamedTuple):
    name: str
    tag: bytes
    version: int
    """The one that is written. Every earlier one is read too."""


PLAN = Format("plan", PLAN_TAG.to_bytes(4, "little"), VERSION)
SNAPSHOT = Format("snapshot", SNAPSHOT_TAG.to_bytes(4, "little"), VERSION)
CYCLE = Format("cycle record", b"RSCY", 3)
ORDER = Format("order record", b"RSOR", 3)
_FORMATS = {known.tag: known for known in (PLAN, SNAPSHOT, CYCLE, ORDER)}


def seal(kind: Format, body: bytes) -> bytes:
    message = HEADER.pack(kind.tag, kind.version, len(body)) + body
    return message + CHECKSUM.pack(zlib.crc32(message))


def sealed_size(header: bytes) -> int:
    """Of the whole envelope that begins with `header`; the least possible, if the header itself is cut short."""
    body_size = HEADER.unpack_from(header)[-1] if len(header) >= HEADER.size else 0
    return int(HEADER.size + body_size + CHECKSUM.size)


def version_of(data: bytes) -> int:
    return int(HEADER.unpack_from(data)[1])


def unseal(kind: Format, data: bytes, body_size: int | None = None) -> bytes:
    if isinstance(data, str) or not isinstance(data, Sized):
        raise FormatError(f"this is not a Restation {kind.name}: give the bytes of the file, not {data!r:.80}")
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
    if version < 1 or body_size not in (size, None):
        raise FormatError(f"this {kind.name} is damaged: its version and its length do not fit each other")
    return bytes(message[HEADER.size :])
