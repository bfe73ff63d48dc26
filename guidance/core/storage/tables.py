"""Where each stored number of a kind's memory is, and what it may be. It is all read from the records' annotations."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import Memory
from guidance.core.records import Between, Matrix, StoredField, by_kind, layout, stored_fields

OWN_OFFSET = layout(Memory).itemsize  # from here on, the records are a kind's own


class Table(NamedTuple):
    kind: int
    body_bytes: int  # of its snapshot
    runs: NDArray[np.int64]  # of like numbers, in the snapshot's order: the offset in memory, the count and the size
    bounds: Matrix  # for each number that has them: its place in the body, whether it is a float, and a Between


def bounded_fields(kind: int) -> list[StoredField]:
    """A file's state must be of the kind that the file says."""
    first, *others = stored_fields(KINDS[kind].memory)
    return [first._replace(allowed=Between(kind, kind)), *(field for field in others if field.allowed)]


def _run_of(field: StoredField) -> tuple[int, int]:
    """The same for fields of one size, until the memory has a gap."""
    return field.offset - field.place, field.dtype.base.itemsize


def _table_giver(kind: int) -> Callable[[Any], Table]:
    fields = list(stored_fields(KINDS[kind].memory))
    groups = [(size, list(run)) for (_, size), run in itertools.groupby(fields, _run_of)]
    runs = np.array(
        [(run[0].offset, sum(f.dtype.itemsize for f in run) // size, size) for size, run in groups], np.int64
    )
    bounds = np.array([(f.place, f.dtype.kind == "f", *(f.allowed or ())) for f in bounded_fields(kind)], float)
    code, body_bytes = int(kind), sum(field.dtype.itemsize for field in fields)

    def table(memory: Any) -> Table:
        return Table(code, body_bytes, runs, bounds)

    return table


_GIVERS = {kind: _table_giver(kind) for kind in KINDS}
TABLES = {kind: table(None) for kind, table in _GIVERS.items()}
table_of = by_kind(_GIVERS, {kind: maneuver.memory for kind, maneuver in KINDS.items()})
