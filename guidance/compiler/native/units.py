"""Entries that are compiled together, and a hash of all that shapes their machine code."""

import functools
import hashlib
import re
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"(?m)^from ([\w.]+) import (\([^)]*\)|.*)")
_STARTED_S = time.time()


class Unit(NamedTuple):
    module: str
    """It imports every entry."""
    entries: tuple[Callable[..., Any], ...]


def public_functions(module: ModuleType) -> tuple[Callable[..., Any], ...]:
    own = (each for each in vars(module).values() if isinstance(each, FunctionType))
    return tuple(each for each in own if each.__module__ == module.__name__ and not each.__name__.startswith("_"))


def fingerprint(unit: Unit, *more_folders: str) -> str | None:
    """Of the unit's sources and the tools. None if one was edited while running, as it may not be what was imported."""
    tools = (file for folder in ("compiler", *more_folders) for file in _files_in(_PACKAGE / folder))
    files = sorted({*_imported_files(unit.module), *tools})
    if any(_STARTED_S < file.stat().st_mtime <= time.time() for file in files):
        return None
    return digest(file.read_bytes() for file in files)


def digest(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(content).digest() for content in contents)).hexdigest()[:16]


def _files_in(folder: Path) -> list[Path]:
    return [file for suffix in ("py", "c", "h") for file in folder.rglob(f"*.{suffix}")]


@functools.cache
def _imported_files(module: str) -> list[Path]:
    """Its own, and those of all that it imports from its own package and from this one."""
    packages, names, files = {module.partition(".")[0], _PACKAGE.name}, [module], []
    for name in names:
        files.append(file := Path(vars(sys.modules[name])["__file__"]))
        if file.name == "__init__.py":
            continue
        for origin, listed in _IMPORT.findall(file.read_text(encoding="utf-8")):
            candidates = (origin, *(f"{origin}.{each}" for each in re.findall(r"\w+", listed)))
            is_ours = origin.partition(".")[0] in packages
            names += [each for each in candidates if is_ours and each in sys.modules and each not in names]
    return files
