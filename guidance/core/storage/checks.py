"""Decide whether a plan or a snapshot can be loaded. One set of checks serves both, and every kind of manoeuvre."""

from guidance.core.codes import FileStatus
from guidance.core.maneuvers.kinds import is_included
from guidance.core.records import WORD_BYTES, Bytes, float_from_bits
from guidance.core.storage.contents import (
    TRAILER_BYTES,
    Contents,
    contents_of,
    item_count_in,
    list_at,
    number_in,
    trailer_at,
)
from guidance.core.storage.envelope import (
    BODY,
    ENVELOPE_BYTES,
    OLDEST_LOADED,
    PLAN_TAG,
    SNAPSHOT_TAG,
    envelope_status,
    version_in,
)
from guidance.core.storage.numbers import checksum, number_at
from guidance.core.storage.tables import (
    BOUNDS,
    DIRECTION_COUNT_OFFSET,
    DIRECTIONS_OFFSET,
    HIGH,
    IS_FLOAT,
    IS_UNIT,
    LOW,
    STEP,
    UNBOUNDED,
    Field,
    Table,
    field_at,
    table_of,
)

_UNIT_TOLERANCE = 1e-3


def file_status(data: Bytes, is_plan: bool) -> FileStatus:
    status = envelope_status(data, PLAN_TAG if is_plan else SNAPSHOT_TAG)
    if status != FileStatus.GOOD:
        return status
    if len(data) < ENVELOPE_BYTES + WORD_BYTES + TRAILER_BYTES:
        return FileStatus.DAMAGED
    kind = _kind_in(data)
    if not is_included(kind):
        return FileStatus.KIND_LEFT_OUT
    table = table_for(data)
    is_whole = _has_its_list(table, data) if is_plan else len(data) == ENVELOPE_BYTES + table.body_bytes
    if not is_whole:
        return FileStatus.DAMAGED
    stored_kind = number_in(data, contents_of(data, is_plan, field_at(table, 0), 0), 0)
    if stored_kind != kind or first_impossible(data, is_plan) >= 0:
        return FileStatus.IMPOSSIBLE
    return FileStatus.GOOD


def _kind_in(data: Bytes) -> int:
    return number_at(data, BODY, WORD_BYTES)


def table_for(data: Bytes) -> Table:
    return table_of(_kind_in(data), version_in(data))


def _has_its_list(table: Table, plan: Bytes) -> bool:
    """Whether the list belongs to the plan's description, which is not flown, and names only fields that exist."""
    start, trailer = list_at(plan), trailer_at(plan)
    if start < BODY or item_count_in(plan) == 0 or checksum(plan, BODY, start) != number_at(plan, trailer + 4, 4):
        return False
    if version_in(plan) == OLDEST_LOADED:
        return number_at(plan, trailer + 2, 2) == table.body_bytes
    known_items = 0
    for number in range(table.field_count):
        known_items += contents_of(plan, True, field_at(table, number), 0).item_count
    return known_items == item_count_in(plan)


def first_impossible(data: Bytes, is_plan: bool) -> int:
    """The number of the first field that is out of its bounds, or -1. Counts index arrays, and C checks no index."""
    table = table_for(data)
    place = direction_count = 0
    for number in range(table.field_count):
        field = field_at(table, number)
        contents = contents_of(data, is_plan, field, place)
        if not _is_possible(data, contents, field):
            return number
        if field.offset == DIRECTION_COUNT_OFFSET:
            direction_count = number_in(data, contents, 0)
        elif field.offset == DIRECTIONS_OFFSET and not _are_unit_vectors(data, contents, direction_count):
            return number
        place += field.numbers * field.size
    return -1


def _is_possible(data: Bytes, contents: Contents, field: Field) -> bool:
    if field.bounds == UNBOUNDED:
        return True
    for k in range(field.numbers):
        if not _is_within(field.bounds, k, number_in(data, contents, k)):
            return False
    return bool(BOUNDS[field.bounds, IS_UNIT] == 0.0) or _are_unit_vectors(data, contents, field.numbers // 3)


def _is_within(row: int, index: int, bits: int) -> bool:
    bounds = BOUNDS[row]
    step = int(bounds[STEP])
    if bounds[IS_FLOAT] != 0.0:
        low = bounds[LOW] if index % step == 0 else -bounds[HIGH]
        return bool(low <= float_from_bits(bits) <= bounds[HIGH])
    return bool(bounds[LOW] <= float(bits) <= bounds[HIGH]) and bits % step == 0


def _are_unit_vectors(data: Bytes, contents: Contents, count: int) -> bool:
    """Whether a field begins with so many unit vectors."""
    for vector in range(count):
        square = 0.0
        for axis in range(3):
            component = float_from_bits(number_in(data, contents, 3 * vector + axis))
            square += component * component
        if not abs(square - 1.0) <= _UNIT_TOLERANCE:
            return False
    return True
