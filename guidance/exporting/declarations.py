"""How each call of the core looks from C, read from its annotations."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple, get_type_hints

from guidance.core.library import Filled
from guidance.native.signatures import Array, Maybe, Number, Record, Unit

_WRITTEN = ("guidance", "copy", "buffer")  # of the objects and the bytes that are passed, the others are only read


class Role(Enum):
    DOUBLE = auto()
    INTEGER = auto()
    OBJECT = auto()
    BYTES = auto()
    LENGTH = auto()
    STRUCT = auto()
    STRUCT_OR_NULL = auto()


class Parameter(NamedTuple):
    name: str
    role: Role
    is_written: bool = False
    struct: type = object


def symbol_of(call: Callable[..., Any]) -> str:
    return f"restation_{call.__name__}"


def returns_int(call: Callable[..., Any]) -> bool:
    return get_type_hints(call)["return"] is int


def parameters_of(call: Callable[..., Any]) -> Iterator[Parameter]:
    for name, shape in Unit("", ()).arguments(call).items():
        match shape:
            case Number(kind):
                yield Parameter(name, Role.DOUBLE if kind is float else Role.INTEGER)
            case Array(dtype, _) if dtype.names:
                yield Parameter(name, Role.OBJECT, name in _WRITTEN)
            case Array(dtype, 1) if dtype.itemsize == 1:
                yield from (Parameter(name, Role.BYTES, name in _WRITTEN), Parameter("length", Role.LENGTH))
            case Record(struct, _):
                yield Parameter(name, Role.STRUCT, issubclass(struct, Filled), struct)
            case Maybe(Record(struct, _)):
                yield Parameter(name, Role.STRUCT_OR_NULL, False, struct)
            case _:
                raise TypeError(f"C has no type for {name} of {call.__name__}: pass it in a struct")
