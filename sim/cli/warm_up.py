"""The first run's compiling: say so, and keep it short."""

import contextlib
import functools
import subprocess
import sys
from collections.abc import Iterator

from guidance import Belt, Target, Vehicle, plan_station_change, plan_transfer
from guidance.compiler import is_worth_compiling_elsewhere, when_compiling
from guidance.core import entries
from guidance.onboard import entry_for, ready_cycle, ready_order


@functools.cache
def _say_so() -> None:
    print("Compiling for this machine: about a minute at most, the first time only.", file=sys.stderr)


@functools.cache
def announce_compiling() -> None:
    when_compiling(_say_so)


def compile_for_flight(is_transfer: bool) -> None:
    """Two children compile the two halves of the core side by side, and take the compiler's memory with them."""
    announce_compiling()
    if not is_worth_compiling_elsewhere(entry_for(is_transfer, entries.order)):
        return
    _say_so()
    with contextlib.ExitStack() as stack:
        children = [
            stack.enter_context(_child(half, "transfer" if is_transfer else "station")) for half in ("order", "cycle")
        ]
        for child in children:
            child.wait()  # if one fails, compiling here will show why


@contextlib.contextmanager
def _child(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", __name__, *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            yield child
        finally:
            child.kill()


def _compile(half: str, is_transfer: bool) -> None:
    """The planner goes with the half that leaves the other least to wait for."""
    vehicle = Vehicle(1000.0, 10.0, 1000.0)
    if half == "order":
        ready_order(is_transfer)
        if is_transfer:
            plan_transfer(vehicle, Belt().station(0.0), Target(inclination_deg=1.0))
        return
    if not is_transfer:
        plan_station_change(vehicle, 1.0)
    ready_cycle(is_transfer)


if __name__ == "__main__":
    _compile(sys.argv[1], sys.argv[2] == "transfer")
