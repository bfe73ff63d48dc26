"""The types that the printer knows, and how they are read from annotations."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np


class UnsupportedError(Exception):
    """Python that has no C here. The message says what to write instead."""


@dataclass(frozen=True)
class Scalar:
    c_name: str
    codes: type[IntEnum] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Tuple:
    """A struct that is passed by value."""

    parts: tuple["Type", ...]
    named: type | None = None
    alias: str = field(default="", compare=False)
    """The name that an annotation gives a plain tuple. In C it is a typedef."""

    @property
    def is_uniform(self) -> bool:
        return len(set(self.parts)) == 1


@dataclass(frozen=True)
class Record:
    """A struct that is passed by its address."""

    description: type
    may_be_none: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Array:
    """A pointer to its first item."""

    item: str
    rank: int
    shape: tuple[str, ...] = field(default=(), compare=False)
    """The C for each dimension, or "" where that is not known."""
    is_flat: bool = field(default=True, compare=False)
    """An argument's rows follow each other in one C array. A record's field has C's own rows."""


@dataclass(frozen=True)
class Passed:
    """A function as an argument. It is not passed in C: the callee is printed again for each."""

    function: Callable[..., Any]


Type = Scalar | Tuple | Record | Array | Passed

FLOAT, INT, BOOL, NOTHING = Scalar("double"), Scalar("int64_t"), Scalar("bool"), Scalar("void")
ITEMS = {"float64": "double", "int64": "int64_t", "uint16": "uint16_t", "uint8": "uint8_t"}
_SCALARS = {float: FLOAT, int: INT, bool: BOOL, None: NOTHING, NoneType: NOTHING}
_DIMENSIONS = {1: ("length",), 2: ("rows", "columns")}


def is_open(hint: Any) -> bool:
    """Whether each call decides the type."""
    return isinstance(hint, TypeVar) or get_origin(hint) is Callable or ... in get_args(hint)


def type_of(hint: Any) -> Type:
    origin, parts = get_origin(hint), get_args(hint)
    if hint in _SCALARS:
        return _SCALARS[hint]
    if origin is Annotated:
        return type_of(parts[0])
    if origin is tuple and ... not in parts:
        return Tuple(tuple(map(type_of, parts)))
    if origin in (Union, UnionType) and parts[1:] == (NoneType,) and isinstance(present := type_of(parts[0]), Record):
        return replace(present, may_be_none=True)
    if origin is np.ndarray:
        dimensions, (item,) = get_args(parts[0]), get_args(parts[1])
        return Array(item_of(np.dtype(item)), len(dimensions) if dimensions and ... not in dimensions else 1)
    if hasattr(origin, "__value__"):  # an alias with parameters, as NDArray is in later numpy
        return type_of(origin.__value__[parts])
    if origin is None and isinstance(hint, type):
        if issubclass(hint, IntEnum):
            return replace(INT, codes=hint)
        if hasattr(hint, "_fields"):
            return Tuple(tuple(map(type_of, get_type_hints(hint).values())), hint)
        if get_type_hints(hint):
            return Record(hint)
    raise UnsupportedError(f"C has no type for {hint}: use float, int, bool, a tuple, a record, Floats or Matrix")


def item_of(dtype: np.dtype[Any]) -> str:
    if dtype.name not in ITEMS:
        raise UnsupportedError(f"C has no array of {dtype.name} here: use one of {', '.join(ITEMS)}")
    return ITEMS[dtype.name]


def fields_of(kind: Tuple) -> tuple[str, ...]:
    """The C member for each part."""
    if kind.named:
        return tuple(vars(kind.named)["_fields"])
    return tuple(f"at[{k}]" if kind.is_uniform else f"at{k}" for k in range(len(kind.parts)))


def with_shape(kind: Type, name: str) -> Type:
    """An array that is an argument, or a member of a tuple, has its dimensions beside it under these names."""
    if isinstance(kind, Array):
        return replace(kind, shape=tuple(f"{name}_{dimension}" for dimension in _DIMENSIONS[kind.rank]))
    return kind


def refers_to_memory(kind: Type) -> bool:
    return any(map(refers_to_memory, kind.parts)) if isinstance(kind, Tuple) else isinstance(kind, Record | Array)
