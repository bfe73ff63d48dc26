"""The first run's compiling: say so, and keep it short."""

import contextlib
import functools
import subprocess
import sys
from collections.abc import Iterator
from typing import cast

from guidance.compiler import is_worth_compiling_elsewhere, when_compiling
from guidance.core import entries
from guidance.onboard import entry_for, ready
from sim.kinds.kind import ClosedLoop
from sim.kinds.table import kind_named


@functools.cache
def _say_so() -> None:
    print("Compiling for this machine: about a minute at most, the first time only.", file=sys.stderr)


@functools.cache
def announce_compiling() -> None:
    when_compiling(_say_so)


def compile_for_flight(name: str) -> None:
    """Two children compile the two halves of a kind's core side by side, and take the compiler's memory with them."""
    announce_compiling()
    if not is_worth_compiling_elsewhere(entry_for(_closed_loop(name).plan._KIND, entries.order)):
        return
    _say_so()
    with contextlib.ExitStack() as stack:
        children = [stack.enter_context(_child(half, name)) for half in ("order", "cycle")]
        for child in children:
            child.wait()  # if one fails, compiling here will show why


def load_for_flight(name: str) -> None:
    """So that making a `Guidance` later takes no time."""
    compile_for_flight(name)
    for entry in (entries.order, entries.cycle, entries.telemetry):
        ready(_closed_loop(name).plan._KIND, entry)


@contextlib.contextmanager
def _child(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", __name__, *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


def _closed_loop(name: str) -> ClosedLoop:
    return cast(ClosedLoop, kind_named(name))


def _compile(half: str, name: str) -> None:
    """The planner goes with the smaller half."""
    kind = _closed_loop(name)
    if half == "cycle":
        kind.warm_up()
    for entry in (entries.order,) if half == "order" else (entries.cycle, entries.telemetry):
        ready(kind.plan._KIND, entry)


if __name__ == "__main__":
    _compile(*sys.argv[1:])
