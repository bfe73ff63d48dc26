"""Load a unit's machine code into this process, and call its entries as the Python functions that they were.

Every entry is called alike, with two rows of 8-byte slots: its arguments and its results. A number takes one slot, a
record one for its address, and an array one for its address and one for each dimension.
"""

import contextlib
import ctypes
import functools
import itertools
import os
import struct
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np

from guidance.compiler.native.held import Held
from guidance.compiler.native.units import Unit
from guidance.compiler.printing.types import BOOL, FLOAT, ITEMS, NOTHING, Array, Record, Scalar, Tuple, Type, type_of
from guidance.core.records import bytes_of, layout

T = TypeVar("T")

_ENTRY = ctypes.CFUNCTYPE(None)  # a call through it lets other threads run
_DTYPES = {item: np.dtype(name) for name, item in ITEMS.items()}


def symbol_of(entry: Callable[..., Any]) -> str:
    return f"python_{entry.__name__}"


def loaded(unit: Unit, code: bytes) -> dict[Callable[..., Any], Callable[..., Any]]:
    library = _opened(code)
    return {entry: _caller(_ENTRY((symbol_of(entry), library)), entry) for entry in unit.entries}


def _opened(code: bytes) -> ctypes.CDLL:
    """From memory where that can be done, since there may be no folder in which to write and run a file."""
    with contextlib.suppress(AttributeError, OSError):
        descriptor = os.memfd_create("restation")  # it stays open, so that no other library gets its name
        Path(name := f"/proc/self/fd/{descriptor}").write_bytes(code)
        return ctypes.CDLL(name)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "restation.so")).write_bytes(code)
        return ctypes.CDLL(str(path))


def _caller(machine_code: Any, entry: Callable[..., Any]) -> Callable[..., Any]:
    """Its source is written out for these arguments, since walking their types at each call costs microseconds."""
    kinds = {name: type_of(hint) for name, hint in get_type_hints(entry).items()}
    result = kinds.pop("return")
    scope: dict[str, Any] = {
        "_entry": machine_code,
        "_pack": struct.Struct("".join(map(_slots_of, kinds.values()))).pack,
        "_unpack": struct.Struct(_slots_of(result)).unpack,
        "_Row": ctypes.c_int64 * len(_slots_of(result)),
    }
    source = f"""
def call({", ".join(kinds)}):
    _row = _Row()
    _entry(_pack({", ".join(_given(name, kind, scope) for name, kind in kinds.items())}), _row)
    _slots = _unpack(_row)
    return {_taken(result, itertools.count(), scope)}
"""
    exec(compile(source, symbol_of(entry), "exec"), scope)
    call: Callable[..., Any] = scope["call"]
    return call


def _slots_of(kind: Type) -> str:
    """In the notation of `struct`."""
    match kind:
        case Tuple(parts):
            return "".join(map(_slots_of, parts))
        case Array(_, rank):
            return "Q" * (1 + rank)
        case Record():
            return "Q"
    return "" if kind == NOTHING else "d" if kind == FLOAT else "q"


def _given(value: str, kind: Type, scope: dict[str, Any]) -> str:
    """The expressions for its slots."""
    match kind:
        case Tuple(parts) if set(parts) == {FLOAT}:
            return f"*{value}"
        case Tuple(parts):
            return ", ".join(_given(f"{value}[{number}]", part, scope) for number, part in enumerate(parts))
        case Array(item, rank):
            return f"*{_named(_remembering(functools.partial(_span, _DTYPES[item], rank)), scope)}({value})"
        case Record(description, may_be_none):
            address = f"{_named(_remembering(functools.partial(_address, description)), scope)}({value})"
            address = f"({value}.address if type({value}) is {_named(Held, scope)} else {address})"
            return f"(0 if {value} is None else {address})" if may_be_none else address
    return f"bool({value})" if kind == BOOL else value


def _taken(kind: Type, numbers: Iterator[int], scope: dict[str, Any]) -> str:
    match kind:
        case Tuple(parts, named):
            listed = "".join(f"{_taken(part, numbers, scope)}," for part in parts)
            return f"{_named(named, scope) if named else ''}({listed})"
        case Scalar(_, codes) if codes or kind == BOOL:
            return f"{_named(codes or bool, scope)}(_slots[{next(numbers)}])"
    return "None" if kind == NOTHING else f"_slots[{next(numbers)}]"


def _named(thing: Any, scope: dict[str, Any]) -> str:
    scope[name := f"_{len(scope)}"] = thing
    return name


def _remembering(find: Callable[[Any], T]) -> Callable[[Any], T]:
    """A loop passes the same array again and again. It cannot move or be freed while it is remembered here."""
    last: tuple[Any, Any] = (object(), None)

    def found(array: Any) -> T:
        nonlocal last
        known = last  # read once, since another thread may replace it
        if array is not known[0]:
            last = known = array, find(array)
        result: T = known[1]
        return result

    return found


def _address(description: type, record: Any) -> int:
    """The record may be of a class that begins with the one described."""
    wanted = layout(description).names or ()
    if not (isinstance(record, np.record) and (record.dtype.names or ())[: len(wanted)] == wanted):
        raise TypeError(f"machine code takes a record of {description.__name__} here: make one with allocate")
    return int(bytes_of(record).ctypes.data)


def _span(dtype: np.dtype[Any], rank: int, array: Any) -> tuple[int, ...]:
    if not (array.ndim == rank and array.dtype == dtype and array.flags.carray):
        raise TypeError(
            f"machine code takes a contiguous, writable array of {rank} dimensions of {dtype.name} here, not one of "
            f"shape {array.shape} of {array.dtype.name}: copy it, or annotate the argument as a Matrix"
        )
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0, *array.shape
