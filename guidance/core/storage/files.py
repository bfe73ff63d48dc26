"""Between a file and the memory.

A snapshot's body is every stored number, in order. A plan's body ends with the snapshot of its start-up, as a list of
the numbers that are not zero. So one loader, with one set of checks, serves both files and every kind of manoeuvre.
"""

from guidance.core.codes import FileStatus
from guidance.core.maneuvers.kinds import is_included
from guidance.core.memory import Memory
from guidance.core.records import WORD_BYTES, Bytes, bytes_of, float_from_bits, set_word, word_at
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
from guidance.core.storage.tables import (
    BOUNDS,
    COMMON_END,
    DIRECTION_COUNT_PLACE,
    DIRECTIONS_PLACE,
    HIGH,
    IS_FLOAT,
    IS_UNIT,
    LOW,
    OWN_START,
    STEP,
    UNBOUNDED,
    Table,
    run_at,
    table_of,
)

ITEM_BYTES = 10  # of a plan's list: a place in the snapshot's body, and the number there
TRAILER_BYTES = 8  # after the list: its count, the length of that body, and the CRC-32 of the plan's description
_HALVINGS = 16
_UNIT_TOLERANCE = 1e-3
_FNV_BASIS, _FNV_PRIME = 2166136261, 16777619


def read_file(memory: Memory, data: Bytes, is_plan: bool) -> FileStatus:
    """A file that is refused leaves the memory as it was."""
    status = file_status(data, is_plan)
    if status != FileStatus.GOOD:
        return status
    table, raw, place = _table_for(data), bytes_of(memory), 0
    for offset in range(0, table.memory_bytes, WORD_BYTES):
        set_word(raw, offset, 0)
    for number in range(table.first_run, table.end_run):
        run = run_at(number)
        for k in range(run.numbers):
            value = _stored(data, is_plan, place, run.size)
            if run.size == WORD_BYTES:
                set_word(raw, run.offset + k * WORD_BYTES, value)
            else:
                raw[run.offset + k] = 0 if value == 0 else 1
            place += run.size
    return status


def file_status(data: Bytes, is_plan: bool) -> FileStatus:
    status = envelope_status(data, PLAN_TAG if is_plan else SNAPSHOT_TAG)
    if status != FileStatus.GOOD:
        return status
    if len(data) < ENVELOPE_BYTES + WORD_BYTES + TRAILER_BYTES:
        return FileStatus.DAMAGED
    kind = _kind_in(data)
    if not is_included(kind):
        return FileStatus.KIND_LEFT_OUT
    table = _table_for(data)
    if not (_has_its_list(table, data) if is_plan else len(data) == ENVELOPE_BYTES + table.body_bytes):
        return FileStatus.DAMAGED
    if _stored(data, is_plan, 0, WORD_BYTES) != kind or first_impossible(data, is_plan) >= 0:
        return FileStatus.IMPOSSIBLE
    return FileStatus.GOOD


def _kind_in(data: Bytes) -> int:
    return number_at(data, BODY, WORD_BYTES)


def _table_for(data: Bytes) -> Table:
    return table_of(_kind_in(data), version_in(data))


def _has_its_list(table: Table, data: Bytes) -> bool:
    """The description is not flown. If it has been edited, the list no longer says the same."""
    (first, count), trailer = _list_in(data), len(data) - CHECKSUM_BYTES - TRAILER_BYTES
    if first < BODY or count == 0 or number_at(data, trailer + 2, 2) != table.body_bytes:
        return False
    return checksum(data, BODY, first) == number_at(data, trailer + 4, 4)


def first_impossible(data: Bytes, is_plan: bool) -> int:
    """The place in a snapshot's body of the first number that is out of its bounds, or -1.

    Counts index arrays, and C checks no index.
    """
    table, place = _table_for(data), 0
    for number in range(table.first_run, table.end_run):
        run = run_at(number)
        for k in range(0 if run.bounds == UNBOUNDED else run.numbers):
            if not _is_within(run.bounds, k, _stored(data, is_plan, place + k * run.size, run.size)):
                return place + k * run.size
            if BOUNDS[run.bounds, IS_UNIT] != 0.0 and k % 3 == 0 and not _is_unit(data, is_plan, place + k * run.size):
                return place + k * run.size
        place += run.numbers * run.size
    return _first_impossible_direction(data, is_plan)


def _first_impossible_direction(data: Bytes, is_plan: bool) -> int:
    """Likewise, of the fixed thrust directions. Only those in use must be unit vectors."""
    for k in range(_stored(data, is_plan, DIRECTION_COUNT_PLACE, WORD_BYTES)):
        place = DIRECTIONS_PLACE + 3 * k * WORD_BYTES
        if not _is_unit(data, is_plan, place):
            return place
    return -1


def _is_within(row: int, index: int, bits: int) -> bool:
    bounds = BOUNDS[row]
    step = int(bounds[STEP])
    if bounds[IS_FLOAT] != 0.0:
        low = bounds[LOW] if index % step == 0 else -bounds[HIGH]
        return bool(low <= float_from_bits(bits) <= bounds[HIGH])
    return bool(bounds[LOW] <= float(bits) <= bounds[HIGH]) and bits % step == 0


def _is_unit(data: Bytes, is_plan: bool, place: int) -> bool:
    """Whether the three floats from that place on are a unit vector."""
    square = 0.0
    for k in range(3):
        part = float_from_bits(_stored(data, is_plan, place + k * WORD_BYTES, WORD_BYTES))
        square += part * part
    return bool(abs(square - 1.0) <= _UNIT_TOLERANCE)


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
    """Returns its length. That is 0 if there is no room, or if a loader would refuse one of its numbers."""
    table, raw, at = table_of(memory.mission.kind, VERSION), bytes_of(memory), BODY
    if len(data) < ENVELOPE_BYTES + table.body_bytes:
        return 0
    for number in range(table.first_run, table.end_run):
        run = run_at(number)
        for k in range(run.numbers):
            offset = run.offset + k * run.size
            put_number(data, at, run.size, word_at(raw, offset) if run.size == WORD_BYTES else int(raw[offset]))
            at += run.size
    length = seal(data, SNAPSHOT_TAG, table.body_bytes)
    return length if first_impossible(data, False) < 0 else 0


def copy_common(source: Memory, copy: Memory) -> None:
    """The stored records that every kind of manoeuvre has."""
    _copy_words(bytes_of(source), bytes_of(copy), 0, COMMON_END)


def copy_own(source: Memory, copy: Memory) -> None:
    """The stored records of the source's own kind."""
    _copy_words(bytes_of(source), bytes_of(copy), OWN_START, table_of(source.mission.kind, VERSION).own_end)


def _copy_words(source: Bytes, copy: Bytes, start: int, end: int) -> None:
    for offset in range(start, end, WORD_BYTES):
        set_word(copy, offset, word_at(source, offset))


def fingerprint_of(memory: Memory) -> int:
    """A 32-bit hash of the stored numbers that is the same on every processor. It is FNV-1a, on 16 bits at a time."""
    table, raw, fingerprint = table_of(memory.mission.kind, VERSION), bytes_of(memory), _FNV_BASIS
    for number in range(table.first_run, table.end_run):
        run = run_at(number)
        for k in range(run.numbers if run.size == WORD_BYTES else 0):
            word = word_at(raw, run.offset + k * WORD_BYTES)
            for shift in range(0, 64, 16):
                fingerprint = ((fingerprint ^ ((word >> shift) & 0xFFFF)) * _FNV_PRIME) & 0xFFFFFFFF
    return fingerprint
