"""All that shapes a unit's machine code, and a hash of it."""

import functools
import hashlib
import os
from enum import EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np

from guidance.core.math.elementary import fmod
from guidance.core.records import layout
from guidance.native.signatures import Unit


def checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0"


def reached_from(unit: Unit) -> list[FunctionType]:
    """Of a function made by `records.by_kind`, only the branch for the unit's own kind."""
    reached = cast(list[FunctionType], [*unit.entries, fmod])
    for function in reached:
        used = _used_by(function, unit).values()
        reached += dict.fromkeys(each for each in used if isinstance(each, FunctionType) and each not in reached)
    return reached


@functools.cache
def fingerprint(unit: Unit) -> str:
    """It is taken from the functions as they were imported, so an edit since then cannot mislabel the code."""
    shapes = [(unit.symbol(entry), unit.arguments(entry)) for entry in unit.entries]
    functions = [_described(function, unit) for function in reached_from(unit)]
    return hashlib.sha256(repr([TOOLS, checks_bounds(), shapes, functions]).encode()).hexdigest()[:16]


def _used_by(function: FunctionType, unit: Unit) -> dict[str, Any]:
    """Its globals and its closure. numba freezes their values into the machine code."""
    if by_layout := vars(function).get("by_layout"):
        own = [by_layout[dtype] for dtype in map(layout, unit.records) if dtype in by_layout]
        return {str(number): each for number, each in enumerate(own or by_layout.values())}
    code, cells = function.__code__, function.__closure__ or ()
    used = {name: function.__globals__[name] for name in code.co_names if name in function.__globals__}
    for prefix, module in [item for item in used.items() if isinstance(item[1], ModuleType)]:
        used |= {f"{prefix}.{name}": vars(module)[name] for name in code.co_names if name in vars(module)}
    return used | {name: cell.cell_contents for name, cell in zip(code.co_freevars, cells, strict=True)}


def _described(function: FunctionType, unit: Unit) -> Any:
    used = {name: _value_of(each) for name, each in _used_by(function, unit).items()}
    return _value_of(function), _value_of(function.__code__), function.__defaults__, used


def _value_of(thing: Any) -> Any:
    """The same in every process."""
    if isinstance(thing, np.ndarray):
        return thing.dtype, thing.shape, thing.tobytes()
    if isinstance(thing, EnumType):
        return list(thing)
    if isinstance(thing, CodeType):
        arguments = thing.co_varnames[: thing.co_argcount]
        return thing.co_code, arguments, thing.co_names, list(map(_value_of, thing.co_consts))
    if isinstance(thing, tuple):
        return type(thing).__name__, list(map(_value_of, thing))
    if callable(thing) or isinstance(thing, ModuleType):
        return [getattr(thing, name, None) for name in ("__module__", "__name__", "_fields")]
    return thing


_COMPILING = ("signatures.py", "lowering.py", "objects.py", "stack.py")
TOOLS = hashlib.sha256(b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILING)).hexdigest()
