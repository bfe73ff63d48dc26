"""Bound each call's stack: a function's own frame, and the deepest of those that it calls."""

import graphlib
from collections.abc import Collection, Sequence

from guidance.compiler.printing.program import Program
from guidance.core.codes import Kind
from guidance.core.library import CALLS
from guidance.delivery.exporting.declarations import symbol_of
from guidance.delivery.exporting.objects import Object

CALL_BYTES = 8  # a return address, which some processors keep outside the frame
LEAF_BYTES = 256  # for memset and the compiler's helpers, or the red zone below a function that calls nothing


def stack_bytes(program: Program, kinds: Collection[Kind], objects: Sequence[Object]) -> dict[str, int]:
    """By the source's calls. A function that is inlined in places is counted as if it were not, which only adds."""
    callees = program.calls(kinds) | {symbol_of(call): [program.named(program.entries[call].name)] for call in CALLS}
    bounds: dict[str, int] = {}
    for name in graphlib.TopologicalSorter(callees).static_order():
        frames = [each.frame_bytes[name] + CALL_BYTES for each in objects if name in each.frame_bytes]
        bounds[name] = max(frames, default=0) + max((bounds[callee] for callee in callees[name]), default=LEAF_BYTES)
    return {symbol_of(call): bounds[symbol_of(call)] for call in CALLS}
