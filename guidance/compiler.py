"""Two ways to run plain Python: as machine code, or interpreted where LLVM is absent. Both give the same bits."""

import functools
import importlib.util
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np

from guidance.native.signatures import Unit

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()


def can_compile() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") == "0" and importlib.util.find_spec("numba") is not None


@functools.cache
def entries_of(unit: Unit, is_interpreted: bool) -> Mapping[Callable[..., Any], Callable[..., Any]]:
    """The machine code is the wheel's, or the cache's, or else is compiled now."""
    if is_interpreted or not can_compile():
        return {entry: interpreted(entry) for entry in unit.entries}
    with _lock:
        from guidance.native.calling import loaded

        return loaded(unit)


def unit_of(entry: Callable[..., Any]) -> Unit:
    return Unit(f"{entry.__module__.replace('.', '_')}_{entry.__name__}", (entry,))


@functools.cache
def compiled(entry: Callable[P, R]) -> Callable[P, R]:
    """`entry` and every function it calls as machine code, for the types that its arguments are annotated with."""
    return entries_of(unit_of(entry), False)[entry]


def interpreted(entry: Callable[P, R]) -> Callable[P, R]:
    """`entry` under the interpreter, where overflow and 0/0 are as silent as in machine code."""

    def quiet(*arguments: P.args, **named: P.kwargs) -> R:
        with np.errstate(all="ignore"):
            return entry(*arguments, **named)

    return quiet


def when_compiling(notify: Callable[[], None]) -> None:
    """Call `notify` once, if anything has to be compiled afresh."""
    if can_compile():
        from guidance.native.building import listeners

        listeners.append(functools.cache(notify))
