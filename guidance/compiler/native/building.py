"""A unit as a shared library for this machine, compiled only if it is not at hand."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from guidance.compiler.native.store import stored
from guidance.compiler.native.toolchain import BARE, host_compiler, run
from guidance.compiler.native.units import Unit, fingerprint

# On Linux it takes memset and sin from the process that loads it, so it needs no particular version of the C library.
LINKING = ("-shared", "-nostdlib") if sys.platform == "linux" else ("-shared", "-lm")

listeners: list[Callable[[], None]] = []
"""Each is called before anything is compiled."""


def shared_library(unit: Unit) -> bytes | None:
    """None if it is not at hand and there is no compiler."""
    return stored(unit.module, lambda: fingerprint(unit), lambda: _built(unit))


def announce() -> None:
    for listener in listeners:
        listener()


def _built(unit: Unit) -> bytes | None:
    if not (compiler := host_compiler()):
        return None
    announce()
    from guidance.compiler.native import objects  # a run that compiles nothing need not load the printer
    from guidance.compiler.native.glue import glue
    from guidance.compiler.printing.program import program_of

    program = program_of(unit.entries)
    files = program.files()
    sources = {
        f"{objects.name_of(kinds)}.c": objects.translation_unit(program, modules, files)
        for kinds, modules in objects.groups_of(program).items()
    }
    sources["common.c"] += glue(program)
    with tempfile.TemporaryDirectory() as name:
        objects.write_files(folder := Path(name), files | sources)
        command = [*compiler, *BARE, "-I.", "-w", "-fPIC", "-fvisibility=hidden", "-c"]
        objects.in_parallel(lambda source: run([*command, source, "-o", f"{source}.o"], folder), sorted(sources))
        run([*compiler, *(f"{source}.o" for source in sorted(sources)), *LINKING, "-o", "unit.so"], folder)
        return (folder / "unit.so").read_bytes()
