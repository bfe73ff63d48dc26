"""The library's objects for one target. A wheel carries them, so that `export` needs no compiler."""

import base64
import io
import itertools
import json
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from elftools.elf.elffile import ELFFile

from guidance.compiler.native.building import announce
from guidance.compiler.native.objects import groups_of, in_parallel, including, name_of, translation_unit, write_files
from guidance.compiler.native.store import stored
from guidance.compiler.native.toolchain import BARE, CompilerError, run
from guidance.compiler.native.units import Unit, fingerprint
from guidance.compiler.printing.program import PREFIX, Program, closure, program_of
from guidance.core.codes import Kind
from guidance.core.executive import cycle
from guidance.core.library import CALLS
from guidance.core.storage import integrity
from guidance.delivery.exporting.declarations import public_source
from guidance.delivery.exporting.header import header
from guidance.delivery.exporting.targets import ARM, compiler_for

LIBRARY = Unit("guidance.core.library", CALLS)
_STEP, _COMMON = "step", name_of(list(Kind))
_LINKED_PREFIX = "restation_core_"  # in the archive, every name that a linker sees begins as the calls do
_OCCUPIES_MEMORY, _IS_WRITABLE = 2, 1  # among the flags of an ELF section
# Arm's build attributes, each as a tag and its value: as clang gives them, and as they truly are. No call passes a
# double in a floating-point register, or has an enum or a wchar_t, so the library suits a program of any convention.
_ARM_ATTRIBUTES = {(28, 1): (28, 3), (26, 2): (26, 0), (18, 4): (18, 0)}


class Object(NamedTuple):
    name: str
    code: bytes
    symbols: list[str]
    """That it defines for other objects."""
    flash_bytes: int
    ram_bytes: int
    frame_bytes: dict[str, int]
    """Of each function that was not inlined everywhere, by its name in the source."""


def stored_name(target: str) -> str:
    return f"library-{target}"


def objects_for(target: str, kinds: Collection[Kind]) -> list[Object]:
    """Those of a library with these kinds of manoeuvre."""
    shared = {name_of(group) for group in _choices() if set(group) & set(kinds)}
    listed = (Object(name, base64.b64decode(code), *rest) for name, code, *rest in json.loads(every_object(target)))
    return [each for each in listed if each.name in (_STEP, *shared, _choosing_name(kinds))]


def every_object(target: str) -> bytes:
    """As JSON."""

    def make() -> bytes:
        made = _compiled(target)
        return json.dumps([(name, base64.b64encode(code).decode(), *rest) for name, code, *rest in made]).encode()

    return stored(stored_name(target), lambda: fingerprint(LIBRARY, "delivery/exporting"), make) or make()


def _choices() -> Iterator[tuple[Kind, ...]]:
    for count in range(1, len(Kind) + 1):
        yield from itertools.combinations(Kind, count)


def _choosing_name(kinds: Collection[Kind]) -> str:
    return f"kinds_{sum(1 << kind for kind in kinds)}"


def _compiled(target: str) -> list[Object]:
    quick, small = compiler_for(target, is_for_steps=True), compiler_for(target)
    announce()
    program = program_of(CALLS)
    modules = _modules_by_object(program)
    files = program.files(static=_private_functions(program, modules))
    files |= {"restation.h": header(target, list(Kind), {}), "restation.c": public_source(program)}
    renaming = "".join(f"#define {name} {_linked_name(name)}\n" for name in program.exported_functions())
    sources = _sources(program, modules, files)
    with tempfile.TemporaryDirectory() as name:
        write_files(root := Path(name), files)

        def compiled(name: str) -> Object:
            write_files(folder := root / name, {"unit.c": renaming + sources[name]})
            compiler = quick if name == _STEP else small
            run([*compiler, *BARE, "-I..", "-w", "-fstack-usage", "-c", "unit.c", "-o", "unit.o"], folder)
            return _measured(name, folder, target)

        return in_parallel(compiled, sources)


def _modules_by_object(program: Program) -> dict[str, list[str]]:
    """What every step runs, and the rest of each group. The choice by the kind has objects of its own."""
    choosing, calls = program.choosing_modules(), program.calls(())
    stepped = closure(program.functions_of([cycle.__name__, integrity.__name__]), calls.__getitem__)
    stepping = {module for module in program.modules() if stepped & program.functions_of([module])} - choosing
    rest = {name_of(kinds): set(modules) - stepping - choosing for kinds, modules in groups_of(program).items()}
    return {name: sorted(modules) for name, modules in ({_STEP: stepping} | rest).items()}


def _sources(program: Program, modules: dict[str, list[str]], files: Collection[str]) -> dict[str, str]:
    """Of each object, and of the choice by the kind for any set of kinds."""
    # These two inline nothing from each other. A copy would repeat its tables, and be compiled for the other's aim.
    apart = (_STEP, _COMMON)
    sources = {
        name: including(own, files) if name in apart else translation_unit(program, own, files)
        for name, own in modules.items()
    }
    sources[_COMMON] += '#include "restation.c"\n'
    for chosen in _choices():
        sources[_choosing_name(chosen)] = "".join(program.source(each, chosen) for each in program.choosing_modules())
    return sources


def _private_functions(program: Program, modules: dict[str, list[str]]) -> set[str]:
    """Those that only their own object calls. One that is static and inlined everywhere leaves no copy behind."""
    calls, shared = program.calls(), program.functions_of(program.choosing_modules())
    shared |= {callee for chooser in shared for callee in calls[chooser]}
    shared |= program.functions_of(modules[_COMMON])  # Inlined in an entry, their frames would lie under a re-solve's.
    for name, own in modules.items():
        functions = program.functions_of(own)
        foreign = {callee for function in functions for callee in calls[function]} - functions
        shared |= foreign if name in (_STEP, _COMMON) else closure(foreign, calls.__getitem__)
    return set(calls) - shared


def _linked_name(name: str) -> str:
    return _LINKED_PREFIX + name.removeprefix(PREFIX)


def _measured(name: str, folder: Path, target: str) -> Object:
    code = (folder / "unit.o").read_bytes()
    if not code.startswith(b"\x7fELF"):
        raise CompilerError("the `host` library is made only on Linux: export for another target, and build its src")
    elf, frames = ELFFile(io.BytesIO(code)), Counter[str]()
    (usage,) = folder.rglob("*.su")
    for function, size in re.findall(r"(?m):(\w+)[^:\t]*\t(\d+)\t", usage.read_text(encoding="utf-8")):
        frames[function.replace(_LINKED_PREFIX, PREFIX)] += int(size)  # a compiler may split a function into parts
    loaded = [section for section in elf.iter_sections() if section["sh_flags"] & _OCCUPIES_MEMORY]
    flash_bytes = sum(section["sh_size"] for section in loaded if section["sh_type"] != "SHT_NOBITS")
    ram_bytes = sum(section["sh_size"] for section in loaded if section["sh_flags"] & _IS_WRITABLE)
    symbols = [
        symbol.name
        for symbol in elf.get_section_by_name(".symtab").iter_symbols()
        if symbol["st_info"]["bind"] == "STB_GLOBAL" and symbol["st_shndx"] != "SHN_UNDEF"
    ]
    if target == ARM:
        code = _for_any_convention(code, elf.get_section_by_name(".ARM.attributes").data())
    return Object(name, code, symbols, flash_bytes, ram_bytes, frames)


def _for_any_convention(code: bytes, attributes: bytes) -> bytes:
    changed = attributes
    for given, true in _ARM_ATTRIBUTES.items():
        before, after = changed.split(bytes(given))
        changed = before + bytes(true) + after
    return code.replace(attributes, changed)
