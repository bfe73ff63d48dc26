"""Between a file and the memory.

A snapshot's body is every stored number, in order. A plan's body ends with the snapshot of its start-up, as a list of
the numbers that are not zero. So one loader, with one set of checks, serves both files and every kind of manoeuvre.
"""

import numpy as np

from guidance.core.codes import FileStatus
from guidance.core.memory import Memory
from guidance.core.records import Bytes, view_of
from guidance.core.storage.envelope import (
    BODY,
    CHECKSUM_BYTES,
    ENVELOPE_BYTES,
    PLAN_TAG,
    SNAPSHOT_TAG,
    VERSION,
    envelope_status,
    seal,
    version_in,
)
from guidance.core.storage.numbers import checksum, number_at, put_number
from guidance.core.storage.tables import Table, table_of, version_2_table_of

ITEM_BYTES = 10  # of a plan's list: a place in the snapshot's body, and the number there
TRAILER_BYTES = 8  # after the list: its count, the length of that body, and the CRC-32 of the plan's description
_HALVINGS = 16
_FNV_BASIS, _FNV_PRIME = 2166136261, 16777619


def read_file(memory: Memory, data: Bytes, is_plan: bool) -> FileStatus:
    """A file that is refused leaves the memory as it was."""
    status = envelope_status(data, PLAN_TAG if is_plan else SNAPSHOT_TAG)
    if status != FileStatus.GOOD:
        return status
    table = table_of(memory) if version_in(data) == VERSION else version_2_table_of(memory)
    status = body_status(table, data, is_plan)
    if status != FileStatus.GOOD:
        return status
    words, flags, place = view_of(memory, np.int64), view_of(memory, np.uint8), 0
    for k in range(len(words)):
        words[k] = 0
    for run in range(len(table.runs)):
        offset, count, size = _run(table, run)
        for k in range(count):
            value = _stored(data, is_plan, place + k * size, size)
            if size == 1:
                flags[offset + k] = value != 0
            else:
                words[offset // 8 + k] = value
        place += count * size
    return status


def body_status(table: Table, data: Bytes, is_plan: bool) -> FileStatus:
    """Of a file whose envelope is good."""
    if len(data) < ENVELOPE_BYTES + 8 + TRAILER_BYTES:
        return FileStatus.DAMAGED
    if number_at(data, BODY, 8) != table.kind:
        return FileStatus.KIND_LEFT_OUT
    if not (_has_its_list(table, data) if is_plan else len(data) == ENVELOPE_BYTES + table.body_bytes):
        return FileStatus.DAMAGED
    return FileStatus.GOOD if first_impossible(table, data, is_plan) < 0 else FileStatus.IMPOSSIBLE


def _has_its_list(table: Table, data: Bytes) -> bool:
    """The description is not flown. If it has been edited, the list no longer says the same."""
    (first, count), trailer = _list_in(data), len(data) - CHECKSUM_BYTES - TRAILER_BYTES
    if first < BODY or count == 0 or number_at(data, trailer + 2, 2) != table.body_bytes:
        return False
    return checksum(data, BODY, first) == number_at(data, trailer + 4, 4)


def first_impossible(table: Table, data: Bytes, is_plan: bool) -> int:
    """The row of the first bounds that are broken, or -1. Counts index arrays, and machine code checks no index."""
    bounds = table.bounds
    for row in range(len(bounds)):
        bits, is_float = _stored(data, is_plan, int(bounds[row, 0]), 8), bounds[row, 1] != 0.0
        value = np.int64(bits).view(np.float64) if is_float else float(bits)
        if not (bounds[row, 2] <= value <= bounds[row, 3] and bits % int(bounds[row, 4]) == 0):
            return row
    return -1


def _list_in(data: Bytes) -> tuple[int, int]:
    """Where a plan's list begins, and its count."""
    trailer = len(data) - CHECKSUM_BYTES - TRAILER_BYTES
    count = number_at(data, trailer, 2)
    return trailer - count * ITEM_BYTES, count


def _stored(data: Bytes, is_plan: bool, place: int, size: int) -> int:
    if not is_plan:
        return number_at(data, BODY + place, size)
    first, count = _list_in(data)
    for _ in range(_HALVINGS):
        if count <= 1:
            break
        half = count // 2
        if number_at(data, first + half * ITEM_BYTES, 2) <= place:
            first += half * ITEM_BYTES
        count -= half
    return number_at(data, first + 2, 8) if number_at(data, first, 2) == place else 0


def write_snapshot(memory: Memory, data: Bytes) -> int:
    """Returns its length, or 0 if there is no room."""
    table, words, flags, at = table_of(memory), view_of(memory, np.int64), view_of(memory, np.uint8), BODY
    if len(data) < ENVELOPE_BYTES + table.body_bytes:
        return 0
    for run in range(len(table.runs)):
        offset, count, size = _run(table, run)
        for k in range(count):
            put_number(data, at + k * size, size, int(flags[offset + k]) if size == 1 else int(words[offset // 8 + k]))
        at += count * size
    return seal(data, SNAPSHOT_TAG, table.body_bytes)


def copy_stored(source: Memory, copy: Memory, from_offset: int) -> None:
    """All that a snapshot holds, from that offset in memory on."""
    table, given, taken = table_of(source), view_of(source, np.int64), view_of(copy, np.int64)
    for run in range(len(table.runs)):
        offset, count, size = _run(table, run)
        for k in range(max(offset, from_offset) // 8, (offset + count * size + 7) // 8):
            taken[k] = given[k]


def fingerprint_of(memory: Memory) -> int:
    """A 32-bit hash of the stored numbers that is the same on every processor. It is FNV-1a, on 16 bits at a time."""
    table, words, fingerprint = table_of(memory), view_of(memory, np.int64), _FNV_BASIS
    for run in range(len(table.runs)):
        offset, count, size = _run(table, run)
        for k in range(count if size == 8 else 0):
            for shift in range(0, 64, 16):
                part = (int(words[offset // 8 + k]) >> shift) & 0xFFFF
                fingerprint = ((fingerprint ^ part) * _FNV_PRIME) & 0xFFFFFFFF
    return fingerprint


def _run(table: Table, run: int) -> tuple[int, int, int]:
    return int(table.runs[run, 0]), int(table.runs[run, 1]), int(table.runs[run, 2])
