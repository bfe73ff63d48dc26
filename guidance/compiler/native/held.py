"""A record that is passed to machine code again and again."""

import ctypes
import functools
import math
import struct
from typing import Any, Generic, TypeVar

from guidance.core.records import allocate, bytes_of, layout

T = TypeVar("T")

_CODES = {"f": "d", "i": "q", "b": "?"}  # `struct`'s, for each of numpy's kinds


class Held(Generic[T]):
    """numpy is slow to give a record's address and its fields, so this keeps the one and packs the others."""

    def __init__(self, description: type[T]) -> None:
        self.record = allocate(description)
        self.description: Any = description
        self._bytes = bytes_of(self.record).data
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self._bytes))

    def fill(self, *numbers: float) -> None:
        """Set its first fields, in order."""
        _first_numbers(self.description, len(numbers)).pack_into(self._bytes, 0, *numbers)

    def numbers(self) -> tuple[Any, ...]:
        return _first_numbers(self.description, None).unpack_from(self._bytes)


@functools.cache
def _first_numbers(description: type, count: int | None) -> struct.Struct:
    """The format of a record that holds no other. `struct` aligns the numbers as C does."""
    fields = (layout(description)[name] for name in layout(description).names or ())
    codes = "".join(_CODES[field.base.kind] * math.prod(field.shape) for field in fields)
    return struct.Struct(codes[:count])
