"""Keep what has been compiled: in a wheel, or in a cache on disk."""

import contextlib
import functools
import gzip
import importlib
import os
import platform
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from guidance.compiler.native.toolchain import chosen_compiler, host_compiler
from guidance.compiler.native.units import digest

ROOT, _COMPILED_PACKAGES = Path(__file__).parents[3], ("guidance", "sim")
SHIPPED = Path(__file__).with_name("shipped")
KEPT_VERSIONS = 4  # of each thing, so that going back to a recent state of the source costs nothing


def stored(name: str, key: Callable[[], str | None], make: Callable[[], bytes | None]) -> bytes | None:
    """What `make` gives, which is called only if no process has kept its result under this name and key."""
    if not chosen_compiler() and (shipped := _shipped_folder()) and (found := _read(shipped / name)):
        return found
    if not ((folder := _cache_folder()) and (sources := key())):
        return make()
    path = folder / f"{name}@{digest([sources.encode(), repr((host_compiler(), platform.machine())).encode()])}"
    if found := _read(path):
        return found
    with _alone(folder / f".{name}.lock"):
        if not (found := _read(path)) and (found := make()):
            with contextlib.suppress(OSError):  # a full disk costs only the next start
                write(path, found)
                for old in sorted(folder.glob(f"{name}@*"), key=os.path.getmtime)[:-KEPT_VERSIONS]:
                    old.unlink()
    return found


def write(path: Path, data: bytes) -> None:
    """With a checksum, so that a damaged file is compiled again and never run."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    unfinished.write_bytes(gzip.compress(data, 6, mtime=0))
    unfinished.replace(path)


def source_files() -> list[Path]:
    return sorted(file for package in _COMPILED_PACKAGES for file in (ROOT / package).rglob("*.py"))


def shipping_label() -> str:
    """A wheel's code is for its own sources only."""
    return digest(sorted(file.read_bytes() for file in source_files()))


def _read(path: Path) -> bytes | None:
    try:
        return gzip.decompress(path.read_bytes())
    except (OSError, EOFError, zlib.error):
        return None


@functools.cache
def _shipped_folder() -> Path | None:
    return SHIPPED / shipping_label() if SHIPPED.is_dir() else None


@functools.cache
def _cache_folder() -> Path | None:
    """The first that can be written."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (os.environ.get("RESTATION_CACHE_DIR"), Path(__file__).with_name("__pycache__"), home):
        with contextlib.suppress(OSError):
            if folder:
                (own := Path(folder, "restation")).mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=own).close()
                return own
    return None


@contextlib.contextmanager
def _alone(path: Path) -> Iterator[None]:
    """A process that needs what another is compiling waits for it. Without file locks, both compile."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            fcntl = importlib.import_module("fcntl")
            fcntl.flock(stack.enter_context(path.open("ab")), fcntl.LOCK_EX)
        yield
