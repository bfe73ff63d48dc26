"""Two ways to run plain Python: printed as C and compiled, or interpreted. Both give the same bits."""

import functools
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np

from guidance.compiler.native.building import listeners, shared_library
from guidance.compiler.native.calling import loaded
from guidance.compiler.native.held import Held
from guidance.compiler.native.units import Unit, public_functions
from guidance.core.ground import ENTRIES

P = ParamSpec("P")
R = TypeVar("R")

FLIGHT = Unit("guidance.core.ground", ENTRIES)

_lock = threading.Lock()


@functools.cache
def entries_of(unit: Unit, is_interpreted: bool) -> Mapping[Callable[..., Any], Callable[..., Any]]:
    """The machine code is the wheel's, or the cache's, or else is compiled now. With no compiler, it is interpreted."""
    with _lock:
        code = None if is_interpreted else shared_library(unit)
    return loaded(unit, code) if code else {entry: interpreted(entry) for entry in unit.entries}


def unit_of(entry: Callable[..., Any]) -> Unit:
    """Outside the flight library, a module's public functions are compiled together."""
    return FLIGHT if entry in ENTRIES else Unit(entry.__module__, public_functions(sys.modules[entry.__module__]))


@functools.cache
def compiled(entry: Callable[P, R]) -> Callable[P, R]:
    """`entry` and every function it calls as machine code, for the types that its arguments are annotated with."""
    return entries_of(unit_of(entry), False)[entry]


def interpreted(entry: Callable[P, R]) -> Callable[P, R]:
    """`entry` under the interpreter, where overflow and 0/0 are as silent as in machine code."""

    def quiet(*arguments: P.args, **named: P.kwargs) -> R:
        given: Any = (argument.record if isinstance(argument, Held) else argument for argument in arguments)
        with np.errstate(all="ignore"):
            return entry(*given, **named)

    return quiet


def when_compiling(notify: Callable[[], None]) -> None:
    """Call `notify` once, if anything has to be compiled afresh."""
    listeners.append(functools.cache(notify))
