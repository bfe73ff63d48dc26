"""A layout lists the fields of a body in order, as `name:type[shape]`. A dimension may name an earlier count."""

import functools
import math
import re
from typing import Any

import numpy as np

Fields = dict[str, Any]

_FIELD = re.compile(r"([\w.]+):([fib]\d)(?:\[(.+)\])?")


@functools.cache
def parsed(layout: str) -> list[tuple[str, np.dtype[Any], list[str]]]:
    found = (_FIELD.findall(word)[0] for word in layout.split())
    return [(name, np.dtype(f"<{kind}"), shape.split(",") if shape else []) for name, kind, shape in found]


def pack(layout: str, fields: Fields) -> bytes:
    return b"".join(np.asarray(fields[name], dtype).tobytes() for name, dtype, _ in parsed(layout))


def unpack(layout: str, body: bytes) -> Fields:
    """Arrays become tuples. Raises ValueError if the body has another length."""
    fields: Fields = {}
    offset = 0
    for name, dtype, dimensions in parsed(layout):
        shape = [int(fields.get(dimension, dimension)) for dimension in dimensions]
        size = math.prod(shape) * dtype.itemsize
        if min(shape, default=0) < 0 or offset + size > len(body):
            break
        fields[name] = _frozen(np.frombuffer(body[offset : offset + size], dtype).reshape(shape).tolist())
        offset += size
    if len(fields) < len(parsed(layout)) or offset < len(body):
        raise ValueError("its length does not fit its version and its counts")
    return fields


def first_code(body: bytes) -> int:
    """Every body begins with a code that says which layout it has."""
    return int.from_bytes(body[:8], "little", signed=True)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
