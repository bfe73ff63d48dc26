"""Read a plan or a snapshot into the memory, and write a snapshot of it."""

from guidance.core.codes import FileStatus
from guidance.core.memory import Memory
from guidance.core.records import WORD_BYTES, Bytes, bytes_of, set_word, word_at
from guidance.core.storage.checks import file_status, first_impossible, table_for
from guidance.core.storage.contents import contents_of, number_in
from guidance.core.storage.envelope import (
    BODY,
    ENVELOPE_BYTES,
    SNAPSHOT_TAG,
    VERSION,
    seal,
)
from guidance.core.storage.numbers import put_number
from guidance.core.storage.tables import (
    field_at,
    table_of,
)

_FNV_BASIS, _FNV_PRIME = 2166136261, 16777619


def read_file(memory: Memory, data: Bytes, is_plan: bool) -> FileStatus:
    """A file that is refused leaves the memory as it was."""
    status = file_status(data, is_plan)
    if status != FileStatus.GOOD:
        return status
    table, raw = table_for(data), bytes_of(memory)
    for offset in range(0, table.memory_bytes, WORD_BYTES):
        set_word(raw, offset, 0)
    place = 0
    for number in range(table.field_count):
        field = field_at(table, number)
        contents = contents_of(data, is_plan, field, place)
        for k in range(field.numbers):
            value = number_in(data, contents, k)
            if field.size == WORD_BYTES:
                set_word(raw, field.offset + k * WORD_BYTES, value)
            else:
                raw[field.offset + k] = 0 if value == 0 else 1
        place += field.numbers * field.size
    return status


def write_snapshot(memory: Memory, data: Bytes) -> int:
    """Returns its length. That is 0 if there is no room, or if a loader would refuse one of its numbers."""
    table, raw = table_of(memory.mission.kind, VERSION), bytes_of(memory)
    if len(data) < ENVELOPE_BYTES + table.body_bytes:
        return 0
    at = BODY
    for number in range(table.field_count):
        field = field_at(table, number)
        for k in range(field.numbers):
            offset = field.offset + k * field.size
            put_number(data, at, field.size, word_at(raw, offset) if field.size == WORD_BYTES else int(raw[offset]))
            at += field.size
    length = seal(data, SNAPSHOT_TAG, table.body_bytes)
    return length if first_impossible(data, False) < 0 else 0


def fingerprint_of(memory: Memory) -> int:
    """A 32-bit hash of the stored numbers that is the same on every processor. It is FNV-1a, on 16 bits at a time."""
    table, raw = table_of(memory.mission.kind, VERSION), bytes_of(memory)
    fingerprint = _FNV_BASIS
    for number in range(table.field_count):
        field = field_at(table, number)
        if field.size != WORD_BYTES:
            continue
        for k in range(field.numbers):
            word = word_at(raw, field.offset + k * WORD_BYTES)
            for shift in range(0, 64, 16):
                fingerprint = ((fingerprint ^ ((word >> shift) & 0xFFFF)) * _FNV_PRIME) & 0xFFFFFFFF
    return fingerprint
