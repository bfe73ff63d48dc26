"""Compile a printed program as a few large objects, so that the compiler can inline across its files.

Modules share an object if the same kinds of manoeuvre need them. A library with fewer kinds is then fewer objects.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from guidance.compiler.printing.program import Program, stem_of
from guidance.core.codes import Kind

Job = TypeVar("Job")
Result = TypeVar("Result")

# With this, a function's text is there to be inlined, and a call that is not inlined goes to another object.
_ONLY_TO_INLINE = "extern inline __attribute__((gnu_inline))"


def groups_of(program: Program) -> dict[frozenset[Kind], list[str]]:
    """The modules that just these kinds need."""
    needed, groups = {kind: set(program.modules([kind])) for kind in Kind}, defaultdict(list)
    for module in program.modules():
        groups[frozenset(kind for kind in Kind if module in needed[kind])].append(module)
    return groups


def name_of(kinds: Collection[Kind]) -> str:
    return "common" if len(kinds) == len(Kind) else "_and_".join(kind.name.lower() for kind in sorted(kinds))


def translation_unit(program: Program, own: Collection[str], files: Collection[str]) -> str:
    """It defines the functions of its own modules. It may inline those that they call, unless by the kind."""
    below = [module for module in program.needed_by(own) if module not in (*own, *program.choosing_modules())]
    return including(below, files, _ONLY_TO_INLINE) + including(own, files)


def including(modules: Iterable[str], files: Collection[str], linkage: str = "") -> str:
    """The lines that include these modules' C files."""
    sources = (f"{stem_of(module)}.c" for module in modules)
    includes = "".join(f'#include "{each}"\n' for each in sources if each in files)
    return f"#undef RST_EXTERN\n#define RST_EXTERN {linkage}\n{includes}"


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def in_parallel(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, jobs))
