"""What crosses into machine code, read from a function's annotations.

Every entry is called alike, as `int entry(void *arguments, void *results)`. Both are rows of 8-byte slots. A number
takes one, a record one for its address, an array one for its address and one for each dimension, and what may be None
one more before its own. The int is 0 unless a check in the code failed.
"""

from collections.abc import Callable, Sequence
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from guidance.core.records import layout


class Number(NamedTuple):
    kind: type


class Group(NamedTuple):
    parts: tuple["Shape", ...]
    named: type | None


class Array(NamedTuple):
    dtype: np.dtype[Any]
    rank: int


class Record(NamedTuple):
    description: type
    dtype: np.dtype[Any]


class Maybe(NamedTuple):
    shape: "Shape"


Shape = Number | Group | Array | Record | Maybe


class Unit(NamedTuple):
    """Entries that are compiled together, into one object."""

    name: str
    entries: tuple[Callable[..., Any], ...]
    records: tuple[type, ...] = ()
    """An argument that is annotated with the base of one of these classes is of that class."""

    def symbol(self, entry: Callable[..., Any]) -> str:
        return f"restation_{self.name}_{entry.__name__}"

    def arguments(self, entry: Callable[..., Any]) -> dict[str, Shape]:
        hints = get_type_hints(entry)
        names = entry.__code__.co_varnames[: entry.__code__.co_argcount]
        if missing := [name for name in names if name not in hints]:
            raise TypeError(f"{entry.__name__} is compiled from its annotations: give one to {', '.join(missing)}")
        return {name: self._shape(hints[name]) for name in names}

    def _shape(self, hint: Any) -> Shape:
        origin, parts = get_origin(hint), get_args(hint)
        if hint in (float, int, bool):
            return Number(hint)
        if origin is tuple:
            return Group(tuple(map(self._shape, parts)), None)
        if origin in (Union, UnionType):
            (present,) = (part for part in parts if part is not NoneType)
            return Maybe(self._shape(present))
        if origin is Sequence:  # a cell
            return Array(layout(self._concrete(parts[0])), 1)
        if origin is np.ndarray:
            dimensions = get_args(parts[0])
            rank = len(dimensions) if dimensions and ... not in dimensions else 1
            return Array(np.dtype(get_args(parts[1])[0]), rank)
        if origin is not None:  # an alias with parameters, as NDArray is in later numpy
            return self._shape(origin.__value__[parts])
        if issubclass(hint, tuple):
            return Group(tuple(map(self._shape, get_type_hints(hint).values())), hint)
        return Record(self._concrete(hint), layout(self._concrete(hint)))

    def _concrete(self, description: type) -> type:
        return next((each for each in self.records if issubclass(each, description)), description)


def slots_of(shape: Shape) -> str:
    """In the notation of `struct`."""
    match shape:
        case Number(kind):
            return "d" if kind is float else "q"
        case Group(parts, _):
            return "".join(map(slots_of, parts))
        case Array(_, rank):
            return "Q" * (1 + rank)
        case Maybe(present):
            return "q" + slots_of(present)
    return "Q"
