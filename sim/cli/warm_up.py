"""The first run's compiling: say so, and keep it short."""

import contextlib
import functools
import subprocess
import sys
from collections.abc import Iterator

from guidance.compiler import is_worth_compiling_elsewhere, when_compiling
from guidance.core import entries


@functools.cache
def _say_so() -> None:
    print("Compiling for this machine: about a minute at most, the first time only.", file=sys.stderr)


@functools.cache
def announce_compiling() -> None:
    when_compiling(_say_so)


def compile_for_flight() -> None:
    """Two children compile the two halves of the core side by side, and take the compiler's memory with them."""
    announce_compiling()
    if not is_worth_compiling_elsewhere(entries.order):
        return
    _say_so()
    with contextlib.ExitStack() as stack:
        children = [stack.enter_context(_child(half)) for half in ("order", "cycle")]
        for child in children:
            child.wait()  # if one fails, compiling here will show why


@contextlib.contextmanager
def _child(half: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", __name__, half]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


if __name__ == "__main__":
    from guidance import Vehicle, onboard, plan_station_change

    if sys.argv[1] == "order":
        onboard.ready_order()
    else:
        plan_station_change(Vehicle(1000.0, 1.0, 1000.0), 1.0)
        onboard.ready_cycle()
