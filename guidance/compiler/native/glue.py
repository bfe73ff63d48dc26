"""The C side of a call from Python, as `calling.py` describes it."""

import itertools
from collections.abc import Iterator

from guidance.compiler.native.calling import symbol_of
from guidance.compiler.printing.definitions import Function
from guidance.compiler.printing.program import Program
from guidance.compiler.printing.types import FLOAT, NOTHING, Array, Record, Tuple, Type, fields_of

_SLOT = """
typedef union {
    double real;
    int64_t whole;
} PythonSlot;
#ifdef _WIN32
#define FOR_PYTHON __declspec(dllexport)
#else
#define FOR_PYTHON __attribute__((visibility("default")))
#endif
"""


def glue(program: Program) -> str:
    return _SLOT + "".join(_caller(program, symbol_of(entry), function) for entry, function in program.entries.items())


def _caller(program: Program, symbol: str, function: Function) -> str:
    slots, arguments = (f"given[{number}]" for number in itertools.count()), []
    for parameter in function.parameters:
        first, *dimensions = _read(program, parameter.type, slots)
        arguments += [first, *(dimensions[axis] for axis in parameter.needed_axes)]
    call = f"{program.named(function.name)}({', '.join(arguments)})"
    lines = [call] if function.result == NOTHING else [f"const {program.c_type(function.result)} result = {call}"]
    lines += [f"taken[{number}].{each}" for number, each in enumerate(_written(function.result, "result"))]
    return f"FOR_PYTHON void {symbol}(const PythonSlot *given, PythonSlot *taken) {{ {'; '.join(lines)}; }}\n"


def _read(program: Program, kind: Type, slots: Iterator[str]) -> list[str]:
    """The value, and then an array's dimensions."""
    if isinstance(kind, Tuple):  # C lets the braces of a struct's array be left out
        parts = (text for part in kind.parts for text in _read(program, part, slots))
        return [f"({program.c_type(kind)}){{{', '.join(parts)}}}"]
    if isinstance(kind, Array | Record):
        address, rank = f"(void *)(uintptr_t){next(slots)}.whole", kind.rank if isinstance(kind, Array) else 0
        return [address, *(f"{next(slots)}.whole" for _ in range(rank))]
    return [f"{next(slots)}.{'real' if kind == FLOAT else 'whole'}"]


def _written(kind: Type, value: str) -> Iterator[str]:
    if isinstance(kind, Tuple):
        for part, field in zip(kind.parts, fields_of(kind), strict=True):
            yield from _written(part, f"{value}.{field}")
    elif kind != NOTHING:
        yield f"{'real' if kind == FLOAT else 'whole'} = {value}"
