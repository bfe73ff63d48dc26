"""A unit's IR and its object for this machine, compiled only if they are not at hand."""

import gc
import json
from collections.abc import Callable
from typing import Any

import llvmlite

from guidance.native.objects import HOST, linked, optimise
from guidance.native.signatures import Unit
from guidance.native.sources import fingerprint
from guidance.native.stack import measured_object
from guidance.native.store import stored

listeners: list[Callable[[], None]] = []
"""Each is called before anything is compiled."""


def ir_name(unit: Unit) -> str:
    """One release of LLVM may not read another's IR."""
    return f"{unit.name}-llvmlite-{llvmlite.__version__}"


def object_name(unit: Unit) -> str:
    return f"{unit.name}-{HOST.triple}"


def ir_of(unit: Unit) -> bytes:
    def make() -> bytes:
        from guidance.native.lowering import lower  # importing numba takes longer than most commands

        announce()
        was_collecting = gc.isenabled()
        gc.disable()  # numba keeps nearly all that it makes, so looking for garbage only costs time
        try:
            return json.dumps(lower(unit)).encode()
        finally:
            if was_collecting:
                gc.enable()

    return stored(ir_name(unit), lambda: fingerprint(unit), make)


def host_code(unit: Unit) -> bytes:
    """A line of JSON that says what its entries return and how much stack they take, and then the object."""

    def make() -> bytes:
        announce()
        lowered = json.loads(ir_of(unit))
        module = linked(lowered["modules"], HOST, lowered["results"])
        optimise(module, HOST)
        return labelled(*measured_object(module, HOST, {}), results=lowered["results"])

    return stored(object_name(unit), lambda: fingerprint(unit), make)


def labelled(code: bytes, stack_bytes: dict[str, int], **more: Any) -> bytes:
    return json.dumps({"stack_bytes": stack_bytes, **more}).encode() + b"\n" + code


def label_and_object(data: bytes) -> tuple[dict[str, Any], bytes]:
    label, _, code = data.partition(b"\n")
    return json.loads(label), code


def announce() -> None:
    for listener in listeners:
        listener()
