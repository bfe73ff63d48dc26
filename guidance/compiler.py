"""Compile plain Python with numba on first use, or leave it interpreted where numba is absent."""

import functools
import hashlib
import importlib.util
import threading
from collections.abc import Callable
from enum import EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# Without numba's runtime (_nrt), code that would allocate does not compile. Fast-math stays off: results must
# equal the interpreter's bit for bit.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_SWITCHES = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DISABLE_INTEL_SVML")
_lock = threading.Lock()
_registered: set[FunctionType] = set()


@functools.cache
def compiled(entry: Callable[P, R], variant: str = "") -> Callable[P, R]:
    """`entry` and every function it calls as machine code, built at its first call and kept on disk if possible.

    Name a variant for each further set of argument types: processes that add two to one cache file can mix them up.
    """
    if importlib.util.find_spec("numba") is None:
        return interpreted(entry)
    import numba

    from guidance.linking import EntryCompiler

    if numba.config.DISABLE_JIT:
        return interpreted(entry)
    function = cast(FunctionType, entry)
    digest = hashlib.sha256(repr([_OPTIONS, *(str(getattr(numba.config, name, "")) for name in _SWITCHES)]).encode())
    with _lock:
        for callee in _reached_from(function):
            digest.update(_described(callee).encode())
            _register(callee)
    # numba's cache notices only edits to the entry's own file, so name the entry after all that shapes its code.
    renamed = FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ = f"{function.__name__}{variant}_{digest.hexdigest()[:12]}"
    try:
        return cast(
            Callable[P, R], numba.njit(renamed, cache=True, nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)
        )
    except RuntimeError:  # no writable folder
        return cast(Callable[P, R], numba.njit(renamed, nogil=True, pipeline_class=EntryCompiler, **_OPTIONS))


def is_worth_compiling_elsewhere(dispatcher: Any) -> bool:
    """Whether a compiled entry has no machine code yet, and another process could leave some on disk for this one."""
    folder = dispatcher.stats.cache_path if hasattr(dispatcher, "stats") else ""
    return bool(folder) and not (
        dispatcher.signatures or any(Path(folder).glob(f"*.{dispatcher.py_func.__qualname__}-*.nbi"))
    )


def interpreted(entry: Callable[P, R]) -> Callable[P, R]:
    """`entry` under the interpreter, where overflow and 0/0 are as silent as in machine code."""

    def quiet(*args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):
            return entry(*args, **kwargs)

    return quiet


def when_compiling(notify: Callable[[], None]) -> None:
    """Call `notify` once, if anything has to be compiled afresh."""
    if importlib.util.find_spec("numba") is None:
        return
    from numba.core import event

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        on_start = staticmethod(lambda _: once())
        on_end = staticmethod(lambda _: None)

    once = functools.cache(notify)
    event.register("numba:compile", FirstCompilation())


def _reached_from(entry: FunctionType) -> list[FunctionType]:
    reached = [entry]
    for function in reached:
        used = vars(function).get("by_layout", _globals_of(function)).values()
        reached += dict.fromkeys(each for each in used if isinstance(each, FunctionType) and each not in reached)
    return reached


def _globals_of(function: FunctionType) -> dict[str, Any]:
    """Those that it uses. numba freezes their values into the machine code."""
    names = function.__code__.co_names
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for prefix, module in [item for item in used.items() if isinstance(item[1], ModuleType)]:
        used |= {f"{prefix}.{name}": vars(module)[name] for name in names if name in vars(module)}
    return used


@functools.cache
def _described(function: FunctionType) -> str:
    code = function.__code__
    values = {
        name: _value_of(each) for name, each in (_globals_of(function) | vars(function).get("by_layout", {})).items()
    }
    return repr([code.co_code, code.co_names, list(map(_value_of, code.co_consts)), function.__defaults__, values])


def _value_of(thing: Any) -> Any:
    """The same in every process."""
    if isinstance(thing, np.ndarray):
        return thing.dtype, thing.shape, thing.tobytes()
    if isinstance(thing, EnumType):
        return list(thing)
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, list(map(_value_of, thing.co_consts))
    if callable(thing) or isinstance(thing, ModuleType):
        return [getattr(thing, name, None) for name in ("__module__", "__name__", "_fields")]
    return thing


def _register(function: FunctionType) -> None:
    from numba.extending import overload, register_jitable

    from guidance.linking import CalleeCompiler

    if function in _registered:
        return
    _registered.add(function)
    options = {"no_cfunc_wrapper": True, "pipeline_class": CalleeCompiler, **_OPTIONS}
    if by_layout := vars(function).get("by_layout"):  # made by `records.by_kind`
        by_names = {dtype.names: each for dtype, each in by_layout.items()}
        overload(function, jit_options=options, strict=False)(lambda memory, *_: by_names[memory.dtype.names])
    else:
        register_jitable(**options)(function)
