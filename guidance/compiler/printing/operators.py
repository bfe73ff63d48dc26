"""Python's operators and built-in functions, with Python's meaning wherever C's differs."""

import ast
import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from guidance.compiler.printing.types import BOOL, FLOAT, INT, Array, Tuple, UnsupportedError
from guidance.compiler.printing.values import INT32_LIMIT, Level, Value, alike, as_float, as_int, as_truth, literal
from guidance.core import records

LONGEST_FIXED = 1 << 20  # no dimension of an array in a record is longer

ARITHMETIC: dict[type, tuple[str, Level, Callable[[int, int], Any]]] = {
    ast.Add: ("+", Level.SUM, operator.add),
    ast.Sub: ("-", Level.SUM, operator.sub),
    ast.Mult: ("*", Level.PRODUCT, operator.mul),
    ast.Div: ("/", Level.PRODUCT, operator.truediv),
}
_BITS = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^", ast.LShift: "<<", ast.RShift: ">>"}
_DIVISIONS = {ast.FloorDiv: "rst_floor_div", ast.Mod: "rst_mod"}
_COMPARISONS: dict[type, str] = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


def binary(sign: type, left: Value, right: Value) -> Value:
    if BOOL in (left.type, right.type):
        raise UnsupportedError("arithmetic on a bool hides a choice: write it with `if`")
    left, right = (as_float(left), as_float(right)) if sign is ast.Div else alike(left, right)
    if sign in ARITHMETIC:
        return _arithmetic(sign, left, right)
    if sign is ast.Pow:
        raise UnsupportedError("** rounds differently from one C library to another: multiply, or use sqrt")
    if left.type == FLOAT:
        raise UnsupportedError("this operator takes only ints here: for floats, use modulo or floor_divide")
    if sign in _DIVISIONS:
        return Value(f"{_DIVISIONS[sign]}({left.text}, {right.text})", INT)
    if sign not in _BITS:
        raise UnsupportedError("C has no such operator: write it out with + - * /")
    if sign is ast.LShift:
        return Value(f"(int64_t){left.at(Level.UNARY)} << {right.at(Level.UNARY)}", INT, Level.BITS)
    bound = _bound(left, right, lambda first, second: min(2 * max(first, second), INT32_LIMIT - 1))
    return Value(f"{left.at(Level.UNARY)} {_BITS[sign]} {right.at(Level.UNARY)}", INT, Level.BITS, at_most=bound)


def _arithmetic(sign: type, left: Value, right: Value) -> Value:
    """The grouping is Python's, since it decides the rounding. Two 32-bit ints are widened if they could overflow."""
    symbol, level, function = ARITHMETIC[sign]
    whole = None if left.whole is None or right.whole is None else function(left.whole, right.whole)
    first, bound = left.at(level), _bound(left, right, operator.mul if sign is ast.Mult else operator.add)
    if bound is not None and bound >= INT32_LIMIT:
        first, bound = f"(int64_t){left.at(Level.UNARY)}", None
    return Value(f"{first} {symbol} {right.at(level + 1)}", left.type, level, whole=whole, at_most=bound)


def _bound(left: Value, right: Value, combined: Callable[[int, int], int]) -> int | None:
    return None if left.size_bound is None or right.size_bound is None else combined(left.size_bound, right.size_bound)


def chosen(test: Value, first: Value, second: Value) -> Value:
    text = f"{test.at(Level.OR)} ? {first.at(Level.OR)} : {second.text}"
    return Value(text, first.type, Level.CHOICE, first.owners | second.owners, at_most=_bound(first, second, max))


def negated(value: Value) -> Value:
    (number,) = alike(value)
    whole = None if number.whole is None else -number.whole
    return Value(f"-{number.at(Level.PRIMARY)}", number.type, Level.UNARY, whole=whole, at_most=number.at_most)


def compared(sign: type, left: Value, right: Value) -> Value:
    if left.type == right.type and isinstance(left.type, Tuple):
        raise UnsupportedError("C cannot compare tuples: compare their parts")
    left, right = alike(left, right)
    first = f"({left.text})" if left.text.startswith("!") else left.at(Level.SUM)
    return Value(f"{first} {_COMPARISONS[sign]} {right.at(Level.SUM)}", BOOL, Level.COMPARISON)


def _of_floats(c_name: str, *arguments: Value) -> Value:
    return Value(f"{c_name}({', '.join(as_float(argument).text for argument in arguments)})", FLOAT)


def _extreme(c_name: str, *arguments: Value) -> Value:
    if len(arguments) < 2:
        raise UnsupportedError("min and max take the numbers themselves here: unpack them first")
    first, *others = alike(*arguments)
    c_name += "" if first.type == FLOAT else "_int"
    return functools.reduce(lambda best, other: Value(f"{c_name}({best.text}, {other.text})", best.type), others, first)


def _abs(number: Value) -> Value:
    return _of_floats("fabs", number) if number.type == FLOAT else Value(f"rst_abs_int({as_int(number).text})", INT)


def _int(number: Value) -> Value:
    return Value(f"rst_to_int({number.text})", INT) if number.type == FLOAT else as_int(number)


def _len(sequence: Value) -> Value:
    if isinstance(sequence.type, Tuple):
        return literal(len(sequence.type.parts))
    if not isinstance(sequence.type, Array):
        raise UnsupportedError("only an array or a tuple has a length: name the part of it that is meant")
    return dimension(sequence.type, 0)


def dimension(array: Array, axis: int) -> Value:
    text = array.shape[axis]
    if not text:
        raise UnsupportedError("the size of this array is not known here: pass the count, or slice it where it is used")
    if text.isdigit():
        return literal(int(text))
    return Value(text, INT, Level.SUM if " " in text else Level.PRIMARY, at_most=LONGEST_FIXED if "«" in text else None)


# The C library's functions after the first four round as they please, so flight code has its own.
_OF_FLOATS = ("sqrt", "ceil", "floor", "copysign", "sin", "cos", "asin", "atan2", "exp")
BUILT_IN: dict[Any, Callable[..., Value]] = {
    abs: _abs,
    bool: as_truth,
    float: as_float,
    int: _int,
    len: _len,
    min: functools.partial(_extreme, "rst_min"),
    max: functools.partial(_extreme, "rst_max"),
    np.float64: as_float,
    math.isfinite: lambda number: Value(f"rst_is_finite({as_float(number).text})", BOOL),
    records.float_from_bits: lambda bits: Value(f"rst_float_from_bits({as_int(bits).text})", FLOAT),
    **{getattr(np, name): functools.partial(_of_floats, name) for name in ("sqrt", "ceil", "floor")},
    **{
        getattr(math, name): functools.partial(_of_floats, name) for name in _OF_FLOATS if name not in ("ceil", "floor")
    },
}
