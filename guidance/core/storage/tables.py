"""Where each stored number of a kind's memory is, and what it may be. It is all read from the records' annotations."""

import itertools
from typing import NamedTuple

import numpy as np

from guidance.core.codes import Kind
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import Memory
from guidance.core.records import WORD_BYTES, Between, StoredField, layout, offset_of, stored_fields
from guidance.core.storage.envelope import OLDEST_LOADED, VERSION

COMMON_END = offset_of(Memory, "checksums")  # up to here lie the stored records that every kind has
OWN_START = layout(Memory).itemsize  # from here on, the records are a kind's own


class Table(NamedTuple):
    """Of one kind of manoeuvre, in one version."""

    body_bytes: int  # of a snapshot
    first_run: int
    end_run: int
    own_end: int  # the offset at which its own stored records end, and its scratch memory begins
    memory_bytes: int


class Run(NamedTuple):
    """Stored numbers that lie together, in memory and in a snapshot, and that have the same bounds."""

    offset: int
    numbers: int
    size: int  # of each, in bytes
    bounds: int  # a row of BOUNDS


IS_FLOAT, LOW, HIGH, STEP, IS_UNIT = range(5)  # the columns of BOUNDS
UNBOUNDED = 0  # its first row, which is not checked

# Version 2 had today's fields in today's order, but for these.
_NEW_IN_VERSION_3 = (
    "clock.fix_age_s",
    "clock.unconfirmed_step_s",
    "clock.is_refuted",
    "thruster.is_assumed",
    "host.",
    "guard.",
    "reference.noise.step_variance",
    "screen.noise.step_variance",
)
_NAMES_IN_VERSION_2 = {"background.fingerprint": "background.longitude"}


def fields_in(kind: int, version: int) -> list[StoredField]:
    """Those of a snapshot of version 2 or later, with their places in it and their offsets in today's memory."""
    fields = list(stored_fields(KINDS[kind].memory))
    if version == VERSION:
        return fields
    kept = [field for field in fields if not field.name.startswith(_NEW_IN_VERSION_3)]
    places = itertools.accumulate((field.dtype.itemsize for field in kept), initial=0)
    return [
        field._replace(name=_NAMES_IN_VERSION_2.get(field.name, field.name), place=place)
        for field, place in zip(kept, places, strict=False)
    ]


def _bounds_of(field: StoredField) -> tuple[float, ...]:
    return (field.dtype.base.kind == "f", *field.allowed) if field.allowed else (False, *Between(0, 0))


_VERSIONS = range(OLDEST_LOADED, VERSION + 1)
_EVERY_FIELD = [field for kind in KINDS for field in fields_in(kind, VERSION)]
_BOUNDS = list(dict.fromkeys([(False, *Between(0, 0)), *map(_bounds_of, _EVERY_FIELD)]))

# Where the fixed thrust directions are in a snapshot's body. It is the same for every kind, in versions 2 and 3.
_PLACES = {field.name: field.place for field in _EVERY_FIELD}
DIRECTION_COUNT_PLACE = _PLACES["mission.limits.direction_count"]
DIRECTIONS_PLACE = _PLACES["mission.limits.directions"]


def _runs_in(kind: int, version: int) -> dict[str, Run]:
    """Each by the names of its first and last fields."""

    def sameness(field: StoredField) -> tuple[int, int, int]:
        """Neighbours in a snapshot are neighbours in memory if they are as far ahead there."""
        return field.offset - field.place, field.dtype.base.itemsize, _BOUNDS.index(_bounds_of(field))

    runs = {}
    for (_, size, bounds), group in itertools.groupby(fields_in(kind, version), sameness):
        fields = list(group)
        names = " to ".join(dict.fromkeys([fields[0].name, fields[-1].name]))
        label = f"{Kind(kind).name.lower()} {version}: {names}"
        runs[label] = Run(fields[0].offset, sum(field.dtype.itemsize for field in fields) // size, size, bounds)
    return runs


def _tables() -> tuple[dict[str, Run], list[list[Table]]]:
    every_run: dict[str, Run] = {}
    tables: list[list[Table]] = [[] for _ in KINDS]
    for kind, version in itertools.product(KINDS, _VERSIONS):
        first_run, own_runs = len(every_run), _runs_in(kind, version)
        every_run |= own_runs
        *_, last = own_runs.values()
        end, body_bytes = (
            last.offset + last.numbers * last.size,
            sum(run.numbers * run.size for run in own_runs.values()),
        )
        memory_bytes = layout(KINDS[kind].memory).itemsize
        tables[kind].append(Table(body_bytes, first_run, len(every_run), end + -end % WORD_BYTES, memory_bytes))
    return every_run, tables


_EVERY_RUN, _EVERY_TABLE = _tables()
# A row is whether the number is a float, its least and greatest values, their step, and whether it is of a unit vector.
BOUNDS = np.array(_BOUNDS, float)
BOUNDS_LABELS = tuple(f"row {row}" for row in range(len(_BOUNDS)))
# A row is a Run. Its label has the kind, the version and the fields.
_RUNS = np.array(list(_EVERY_RUN.values()), np.uint16)
_RUNS_LABELS = tuple(_EVERY_RUN)
# A Table for each kind and version.
_TABLES = np.array(_EVERY_TABLE, np.int64)


def table_of(kind: int, version: int) -> Table:
    body_bytes, first_run, end_run, own_end, memory_bytes = _TABLES[kind, version - OLDEST_LOADED]
    return Table(int(body_bytes), int(first_run), int(end_run), int(own_end), int(memory_bytes))


def run_at(number: int) -> Run:
    offset, numbers, size, bounds = _RUNS[number]
    return Run(int(offset), int(numbers), int(size), int(bounds))
