"""Where each stored number of a kind's memory is, and what it may be. It is all read from the records' annotations."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import Memory
from guidance.core.records import Between, Matrix, StoredField, by_kind, layout, stored_fields
from guidance.core.storage.envelope import OLDEST_LOADED, VERSION

OWN_OFFSET = layout(Memory).itemsize  # from here on, the records are a kind's own


class Table(NamedTuple):
    kind: int
    body_bytes: int  # of its snapshot
    runs: NDArray[np.int64]  # of like numbers, in the snapshot's order: the offset in memory, the count and the size
    bounds: Matrix  # for each number that has them: its place in the body, whether it is a float, and a Between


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


def bounded_fields(kind: int, version: int) -> list[StoredField]:
    """A file's state must be of the kind that the file says."""
    first, *others = fields_in(kind, version)
    return [first._replace(allowed=Between(kind, kind)), *(field for field in others if field.allowed)]


def _run_of(field: StoredField) -> tuple[int, int]:
    """The same for fields of one size, until the memory has a gap."""
    return field.offset - field.place, field.dtype.base.itemsize


def _table_giver(kind: int, version: int) -> Callable[[Any], Table]:
    fields, bounded = fields_in(kind, version), bounded_fields(kind, version)
    groups = [(size, list(run)) for (_, size), run in itertools.groupby(fields, _run_of)]
    runs = np.array(
        [(run[0].offset, sum(f.dtype.itemsize for f in run) // size, size) for size, run in groups], np.int64
    )
    bounds = np.array([(f.place, f.dtype.kind == "f", *(f.allowed or ())) for f in bounded], float)
    code, body_bytes = int(kind), sum(field.dtype.itemsize for field in fields)

    def table(memory: Any) -> Table:
        return Table(code, body_bytes, runs, bounds)

    return table


_MEMORIES = {kind: maneuver.memory for kind, maneuver in KINDS.items()}
_GIVERS = {version: {kind: _table_giver(kind, version) for kind in KINDS} for version in (OLDEST_LOADED, VERSION)}
TABLES = {kind: table(None) for kind, table in _GIVERS[VERSION].items()}
VERSION_2_TABLES = {kind: table(None) for kind, table in _GIVERS[OLDEST_LOADED].items()}
table_of, version_2_table_of = by_kind(_GIVERS[VERSION], _MEMORIES), by_kind(_GIVERS[OLDEST_LOADED], _MEMORIES)
