"""Compile plain Python with numba on first use, or leave it interpreted where numba is absent."""

import functools
import hashlib
import importlib.util
import threading
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# Without numba's runtime (_nrt), code that would allocate does not compile. Fast-math stays off: results must
# equal the interpreter's bit for bit.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_CONSTANTS = Path(__file__).with_name("constants.py")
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

    if numba.config.DISABLE_JIT:
        return interpreted(entry)
    function = cast(FunctionType, entry)
    with _lock:
        _register_callees(function)
    # numba's cache notices edits to the entry's own file only, so name the entry after its whole folder.
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = f"{function.__name__}{variant}_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    try:
        return cast(Callable[P, R], numba.njit(twin, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # no writable folder
        return cast(Callable[P, R], numba.njit(twin, nogil=True, **_OPTIONS))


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


def _register_callees(caller: FunctionType) -> None:
    for name in caller.__code__.co_names:
        _register(caller.__globals__.get(name))


def _register(callee: Any) -> None:
    from numba.extending import overload, register_jitable

    if not isinstance(callee, FunctionType) or callee in _registered:
        return
    _registered.add(callee)
    if choose := vars(callee).get("choose"):  # made by `records.either`
        options = {"no_cfunc_wrapper": True, **_OPTIONS}
        overload(callee, jit_options=options, strict=False)(lambda memory, *_: choose(memory.fields))
        for choice in vars(callee)["choices"]:
            _register_callees(choice)
    else:
        register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(callee)
        _register_callees(callee)


@functools.cache
def _fingerprint(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in [*sorted(folder.rglob("*.py")), _CONSTANTS])
    return hashlib.sha256(sources).hexdigest()[:12]
