"""The envelope round a plan or a snapshot: a tag, a version, a length, the body and a CRC-32."""

from guidance.core.codes import FileStatus
from guidance.core.records import Bytes
from guidance.core.storage.numbers import checksum, number_at, put_number

PLAN_TAG, SNAPSHOT_TAG = (int.from_bytes(tag, "little") for tag in (b"RSPL", b"RSSN"))
VERSION = 3  # of both, since a plan holds a part of a snapshot
OLDEST_LOADED = 2  # an older file must be migrated on the ground
BODY, CHECKSUM_BYTES = 8, 4
ENVELOPE_BYTES = BODY + CHECKSUM_BYTES


def version_in(data: Bytes) -> int:
    return number_at(data, 4, 2)


def envelope_status(data: Bytes, tag: int) -> FileStatus:
    if len(data) < ENVELOPE_BYTES:
        return FileStatus.TRUNCATED
    if number_at(data, 0, 4) != tag:
        return FileStatus.WRONG_FILE
    version, end = version_in(data), BODY + number_at(data, 6, 2)
    if len(data) < end + CHECKSUM_BYTES:
        return FileStatus.TRUNCATED
    if len(data) > end + CHECKSUM_BYTES or version == 0 or checksum(data, 0, end) != number_at(data, end, 4):
        return FileStatus.DAMAGED
    if version > VERSION:
        return FileStatus.NEWER
    return FileStatus.GOOD if version >= OLDEST_LOADED else FileStatus.NEEDS_MIGRATION


def seal(data: Bytes, tag: int, body_bytes: int) -> int:
    """The body is in its place. Returns the length of the whole."""
    put_number(data, 0, 4, tag)
    put_number(data, 4, 2, VERSION)
    put_number(data, 6, 2, body_bytes)
    put_number(data, BODY + body_bytes, CHECKSUM_BYTES, checksum(data, 0, BODY + body_bytes))
    return body_bytes + ENVELOPE_BYTES
