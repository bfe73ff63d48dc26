"""Write what a mission takes away."""

import importlib.metadata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from guidance.compiler.native.objects import write_files
from guidance.compiler.printing.program import program_of
from guidance.core.codes import Kind
from guidance.core.library import CALLS
from guidance.delivery.exporting.archive import archive
from guidance.delivery.exporting.declarations import public_source
from guidance.delivery.exporting.fmu import fmu
from guidance.delivery.exporting.header import header, object_bytes
from guidance.delivery.exporting.known_answer import known_answers
from guidance.delivery.exporting.objects import objects_for
from guidance.delivery.exporting.stack import stack_bytes
from guidance.delivery.exporting.targets import HOST

HEADER_FILE, ARCHIVE_FILE, FMU_FILE = "restation.h", "librestation.a", "restation.fmu"
FILES = (HEADER_FILE, ARCHIVE_FILE, FMU_FILE, "CMakeLists.txt", "LICENSE", "src/", "test/")
_COPIED = Path(__file__).with_name("files")


class Sizes(NamedTuple):
    flash_bytes: int
    ram_bytes: int
    """One object, and any static data."""
    stack_bytes: int


def export(target: str, kinds: Sequence[Kind], folder: Path) -> Sizes:
    sizes, sources = write_library(target, kinds, folder), sources_of(kinds)
    listed = "".join(f"    src/{name}\n" for name in sorted(sources) if name.endswith(".c"))
    files = {
        "CMakeLists.txt": _copied("CMakeLists.txt").replace("@SOURCES@\n", listed),
        "LICENSE": _licence(),
        "test/known_answer.c": _copied("known_answer.c"),
        "test/known_answers.h": known_answers(kinds),
    }
    write_files(folder, files | {f"src/{name}": text for name, text in sources.items()})
    if target == HOST:
        every_source = sources_of(list(Kind)) | {HEADER_FILE: header(HOST, list(Kind), {})}
        (folder / FMU_FILE).write_bytes(fmu(every_source, _licence()))
    return sizes


def write_library(target: str, kinds: Sequence[Kind], folder: Path) -> Sizes:
    """Only the archive and its header."""
    objects = objects_for(target, kinds)
    stacks = stack_bytes(program_of(CALLS), kinds, objects)
    write_files(folder, {HEADER_FILE: header(target, kinds, stacks)})
    (folder / ARCHIVE_FILE).write_bytes(archive(objects))
    ram_bytes = object_bytes(kinds) + sum(each.ram_bytes for each in objects)
    return Sizes(sum(each.flash_bytes for each in objects), ram_bytes, max(stacks.values()))


def sources_of(kinds: Sequence[Kind]) -> dict[str, str]:
    program = program_of(CALLS)
    return program.files(kinds) | {"restation.c": public_source(program)}


def _copied(name: str) -> str:
    return (_COPIED / name).read_text(encoding="utf-8")


def _licence() -> str:
    try:
        installed = importlib.metadata.distribution("restation").read_text("licenses/LICENSE")
    except importlib.metadata.PackageNotFoundError:
        installed = None
    return installed or (Path(__file__).parents[3] / "LICENSE").read_text(encoding="utf-8")
