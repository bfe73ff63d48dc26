"""Make an object, and bound each function's stack: its own frame, and the deepest of those that it calls."""

import contextlib
import graphlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, Any

import llvmlite.binding as llvm

from guidance.native.objects import Target, machine_for

CALL_BYTES = 8  # a return address, which some processors keep outside the frame
LEAF_BYTES = 256  # for memset and the compiler's helpers, or the red zone below a function that calls nothing
_WARNING = re.compile(rb".*stack frame size \((\d+)\) exceeds limit \(0\) in function '(.*)'\r?\n")
_NAME = re.compile(r'@"?([\w.$-]+)')


def measured_object(module: Any, target: Target, known: Mapping[str, int]) -> tuple[bytes, dict[str, int]]:
    """The bounds are those of the functions that it exports. Those that it imports are `known`, or are leaves."""
    # llvmlite has no call for a frame's size, but LLVM states it when it warns that a limit is passed.
    text = re.sub(r"(?m)^(attributes #\d+ = {)", r'\1 "warn-stack-size"="0"', str(module))
    with tempfile.TemporaryFile() as warnings:
        with _standard_error_to(warnings):
            code = bytes(machine_for(target).emit_object(llvm.parse_assembly(text, llvm.create_context())))
        warnings.seek(0)
        said = warnings.read()
    if others := _WARNING.sub(b"", said):
        os.write(2, others)
    frames, bounds = {name.decode(): int(size) for size, name in _WARNING.findall(said)}, dict(known)
    callees = call_graph(text)
    for name in graphlib.TopologicalSorter(callees).static_order():  # it raises if anything recurses
        if name in callees:
            deepest = max([LEAF_BYTES, *(bounds.get(callee, 0) for callee in callees[name])])
            bounds[name] = frames.get(name, 0) + CALL_BYTES + deepest
    return code, {name: bounds[name] for name in callees if name.startswith("restation_") and frames}


def call_graph(text: str) -> dict[str, list[str]]:
    """The names that each function in this IR mentions. numba calls nothing through a pointer."""
    mentions = map(_NAME.findall, re.findall(r"(?ms)^define .*?^}", text))
    return {name: others for name, *others in mentions}


@contextlib.contextmanager
def _standard_error_to(file: IO[bytes]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a process may have none
            stack.callback(os.close, former := os.dup(2))
            stack.callback(os.dup2, former, 2)
            os.dup2(file.fileno(), 2)
        yield
