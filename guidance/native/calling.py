"""Load a unit's object into this process, and call its entries as the Python functions that they were."""

import ctypes
import functools
import itertools
import pkgutil
import struct
from collections.abc import Callable, Iterator
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from guidance.core.records import Held
from guidance.native.building import host_code, label_and_object
from guidance.native.objects import HOST, machine_for
from guidance.native.signatures import Array, Group, Maybe, Number, Record, Shape, Unit, slots_of

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int)  # a call through it lets other threads run
_serial = itertools.count()


def loaded(unit: Unit) -> dict[Callable[..., Any], Callable[..., Any]]:
    label, code = label_and_object(host_code(unit))
    results, library = label["results"], llvm.JITLibraryBuilder().add_object_img(code).add_current_process()
    for symbol in results:
        library.export_symbol(symbol)
    linked = library.link(_linker(), f"{unit.name}.{next(_serial)}")
    return {
        entry: _caller(linked, unit.symbol(entry), unit.arguments(entry), results[unit.symbol(entry)])
        for entry in unit.entries
    }


@functools.cache
def _linker() -> Any:
    return llvm.create_lljit_compiler(machine_for(HOST), use_jit_link=True)


def _caller(linked: Any, symbol: str, shapes: dict[str, Shape], result: Any) -> Callable[..., Any]:
    """Its source is written out for these arguments, since walking their shapes at each call costs microseconds."""
    scope: dict[str, Any] = {"_linked": linked, "_address": _address}
    codes: list[str] = []
    given = ", ".join(_given(name, shape, scope) for name, shape in shapes.items())
    taken = _taken(result, codes, itertools.count(), scope)
    scope |= {
        "_entry": _ENTRY(linked[symbol]),
        "_pack": struct.Struct("".join(map(slots_of, shapes.values()))).pack,
        "_unpack": struct.Struct("".join(codes)).unpack,
        "_Row": ctypes.c_int64 * len(codes),
    }
    source = f"""
def call({", ".join(shapes)}):
    _row = _Row()
    if _entry(_pack({given}), _row):
        raise RuntimeError("a check failed in {symbol}: run it interpreted to see which")
    _slots = _unpack(_row)
    return {taken}
"""
    exec(compile(source, symbol, "exec"), scope)
    return scope["call"]  # type: ignore[no-any-return]


def _given(value: str, shape: Shape, scope: dict[str, Any]) -> str:
    """The expressions for its slots."""
    match shape:
        case Number(kind):
            return f"bool({value})" if kind is bool else value
        case Group(parts, _) if all(part == Number(float) for part in parts):
            return f"*{value}"
        case Group(parts, _):
            return ", ".join(_given(f"{value}[{number}]", part, scope) for number, part in enumerate(parts))
        case Maybe(present):
            return f"*({(0,) * len(slots_of(shape))} if {value} is None else (1, {_given(value, present, scope)}))"
        case Array(dtype, rank):
            return f"*{_named(_remembering_span(dtype, rank), scope)}({value})"
        case Record(_, dtype):
            return f"_address({value}, {_named(dtype, scope)})"


def _taken(result: Any, codes: list[str], numbers: Iterator[int], scope: dict[str, Any]) -> str:
    if result is None:
        return "None"
    if isinstance(result, str):
        codes.append(result)
        return f"_slots[{next(numbers)}]"
    name, parts = result
    maker = _named(pkgutil.resolve_name(name), scope) if name else ""
    return f"{maker}({''.join(_taken(part, codes, numbers, scope) + ',' for part in parts)})"


def _named(thing: Any, scope: dict[str, Any]) -> str:
    scope[name := f"_{len(scope)}"] = thing
    return name


def _remembering_span(dtype: np.dtype[Any], rank: int) -> Callable[[Any], tuple[int, ...]]:
    """A loop passes the same array again and again. It cannot move or be freed while it is remembered here."""
    last: tuple[Any, tuple[int, ...]] = (None, ())

    def span(array: Any) -> tuple[int, ...]:
        nonlocal last
        known = last  # read once, since another thread may replace it
        if array is not known[0]:
            last = known = array, _span(array, dtype, rank)
        return known[1]

    return span


def _address(record: Any, dtype: np.dtype[Any]) -> int:
    return _span(np.asarray(record).reshape(1), dtype, 1)[0]


def _span(array: Any, dtype: np.dtype[Any], rank: int) -> tuple[int, ...]:
    if type(array) is Held:
        return array.span if array.dtype is dtype else _span(array.cell, dtype, rank)
    if not (array.ndim == rank and (array.dtype is dtype or array.dtype == dtype) and array.flags.carray):
        raise TypeError(
            f"machine code takes a contiguous, writable array of {rank} dimensions of {dtype.name} here, not one of "
            f"shape {array.shape} of {array.dtype.name}: copy it, or annotate the argument as a Matrix"
        )
    is_plain = array.size and not dtype.names  # then the quicker way works
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if is_plain else array.ctypes.data, *array.shape
