"""Find the numbers of a field in a file.

A snapshot's body is every stored number, in order. A plan's body ends with the state at start-up, as a list of the
numbers that are not zero. The list refers to a field by the CRC-32 of its name, so a field that is added later is
simply zero in an older plan. The list of version 2 referred to places in that version's snapshot.
"""

from typing import NamedTuple

from guidance.core.records import Bytes
from guidance.core.storage.envelope import BODY, CHECKSUM_BYTES, OLDEST_LOADED, version_in
from guidance.core.storage.numbers import number_at
from guidance.core.storage.tables import Field

ITEM_BYTES = 10  # of a number in a plan's list: its index in 2 bytes, and the number in 8
HEADING_BYTES = 6  # before the items of a field: its key in 4 bytes, and their count in 2
TRAILER_BYTES = 8  # after the list: two counts of 2 bytes, and the CRC-32 of the plan's description
_MAX_HALVINGS = 16


class Contents(NamedTuple):
    """Where a file has the numbers of one field."""

    is_listed: bool  # They are items of a plan's list, and do not simply follow each other.
    start: int  # of the first number or item
    item_count: int
    first_index: int  # The field's number k has the index first_index + k * stride.
    stride: int


def trailer_at(data: Bytes) -> int:
    return len(data) - CHECKSUM_BYTES - TRAILER_BYTES


def item_count_in(plan: Bytes) -> int:
    return number_at(plan, trailer_at(plan), 2)


def list_at(plan: Bytes) -> int:
    """The place in a plan at which its list begins."""
    start = trailer_at(plan) - item_count_in(plan) * ITEM_BYTES
    if version_in(plan) == OLDEST_LOADED:
        return start
    return start - number_at(plan, trailer_at(plan) + 2, 2) * HEADING_BYTES


def contents_of(data: Bytes, is_plan: bool, field: Field, place: int) -> Contents:
    """Where the file has a field that is at `place` in a snapshot's body."""
    if not is_plan:
        return Contents(False, BODY + place, 0, 0, field.size)
    if version_in(data) == OLDEST_LOADED:
        return Contents(True, list_at(data), item_count_in(data), place, field.size)
    heading, end = list_at(data), trailer_at(data)
    for _ in range(number_at(data, end + 2, 2)):
        start, count = heading + HEADING_BYTES, number_at(data, heading + 4, 2)
        if start + count * ITEM_BYTES > end:
            break
        if number_at(data, heading, 4) == field.key:
            return Contents(True, start, count, 0, 1)
        heading = start + count * ITEM_BYTES
    return Contents(True, end, 0, 0, 1)


def number_in(data: Bytes, contents: Contents, k: int) -> int:
    """The bits of a field's number k. A list is searched by bisection, and a number that it lacks is zero."""
    if not contents.is_listed:
        return number_at(data, contents.start + k * contents.stride, contents.stride)
    index = contents.first_index + k * contents.stride
    first, count = contents.start, contents.item_count
    for _ in range(_MAX_HALVINGS):
        if count <= 1:
            break
        half = count // 2
        if number_at(data, first + half * ITEM_BYTES, 2) <= index:
            first += half * ITEM_BYTES
        count -= half
    if count == 0 or number_at(data, first, 2) != index:
        return 0
    return number_at(data, first + 2, 8)
