"""A C expression with its type, and the parentheses that it needs."""

import math
import re
from enum import IntEnum, auto
from typing import NamedTuple

from guidance.compiler.printing.types import BOOL, FLOAT, INT, Type, UnsupportedError

INT32_LIMIT = 1 << 31


class Level(IntEnum):
    """C's precedence, from the loosest."""

    CHOICE = auto()
    OR = auto()
    AND = auto()
    BITS = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    UNARY = auto()
    PRIMARY = auto()


class Value(NamedTuple):
    text: str
    type: Type
    level: Level = Level.PRIMARY
    owners: frozenset[str] = frozenset()
    """The variables through which a record or an array was reached. A write to it is a write through them."""
    whole: int | None = None
    """An int that is known when printing."""
    parts: tuple["Value", ...] = ()
    """Of a tuple that is written out."""
    at_most: int | None = None
    """The greatest size of an int that C may hold in 32 bits. None if it has 64."""

    @property
    def size_bound(self) -> int | None:
        if self.type == BOOL:
            return 1
        return self.at_most if self.whole is None or abs(self.whole) >= INT32_LIMIT else abs(self.whole)

    def at(self, level: int) -> str:
        """Its text, for a place that needs at least that precedence."""
        return self.text if self.level >= level else f"({self.text})"


def literal(number: float) -> Value:
    if isinstance(number, bool):
        return Value("true" if number else "false", BOOL)
    level = Level.UNARY if math.copysign(1.0, number) < 0.0 else Level.PRIMARY
    if isinstance(number, int):
        return Value(str(number) if abs(number) < INT32_LIMIT else f"INT64_C({number})", INT, level, whole=number)
    if math.isnan(number):
        return Value("RST_NAN", FLOAT)
    return Value(repr(float(number)).replace("inf", "RST_INFINITY"), FLOAT, level)


def as_written(value: Value, text: str) -> Value:
    """A literal in hexadecimal, if that is how the Python has it."""
    is_hexadecimal = value.whole is not None and re.fullmatch("0x[0-9A-Fa-f]+", text)
    return value._replace(text=value.text.replace(str(value.whole), text)) if is_hexadecimal else value


def as_float(value: Value) -> Value:
    if value.type == FLOAT:
        return value
    if value.text.removeprefix("-").isdigit():
        return literal(float(value.text))
    if value.type == INT and value.size_bound is None:
        return Value(f"rst_to_double({value.text})", FLOAT)
    return Value(f"(double){as_int(value).at(Level.UNARY)}", FLOAT, Level.UNARY)


def as_int(value: Value) -> Value:
    if value.type == FLOAT:
        raise UnsupportedError("this float is used as an int: write int() around it")
    if value.type not in (INT, BOOL):
        raise UnsupportedError("only a number can stand here: name the part of it that is meant")
    return value._replace(type=INT, at_most=value.size_bound)


def as_truth(value: Value) -> Value:
    if value.type == BOOL:
        return value
    zero = "0.0" if value.type == FLOAT else "0"
    number = value if value.type == FLOAT else as_int(value)
    return Value(f"{number.at(Level.SUM)} != {zero}", BOOL, Level.COMPARISON)


def alike(*numbers: Value) -> list[Value]:
    """All as floats if any is one, and otherwise as ints."""
    has_float = any(number.type == FLOAT for number in numbers)
    return [as_float(number) if has_float else as_int(number) for number in numbers]


def joined(operator: str, level: Level, truths: list[Value]) -> Value:
    """By && or ||. A compiler warns of one inside the other with no parentheses."""
    if len(truths) == 1:
        return truths[0]
    texts = (truth.text if truth.level == level else truth.at(Level.COMPARISON) for truth in truths)
    return Value(f" {operator} ".join(texts), BOOL, level)


def member(pointer: Value, name: str) -> str:
    """Of the record that this points to."""
    if pointer.text.startswith("&"):
        return f"{pointer.text[1:]}.{name}"
    return f"{pointer.at(Level.PRIMARY)}->{name}"
