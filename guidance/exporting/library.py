"""Make the library for a target. This machine's holds the very objects that Python calls."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from guidance.core.codes import Kind
from guidance.core.library import CALLS, step
from guidance.exporting.archive import Member, archive
from guidance.exporting.conversions import with_quick_conversions
from guidance.exporting.declarations import symbol_of
from guidance.exporting.dispatch import dispatch_ir
from guidance.exporting.header import header, object_bytes
from guidance.exporting.targets import TARGETS, is_32_bit, is_arm
from guidance.native.building import host_code, ir_of, label_and_object, labelled
from guidance.native.objects import HOST, Target, linked, machine_for, optimise
from guidance.native.signatures import Unit
from guidance.native.sources import fingerprint
from guidance.native.stack import call_graph, measured_object
from guidance.native.store import stored
from guidance.onboard import flight_unit

HEADER_FILE, ARCHIVE_FILE = FILES = ("restation.h", "librestation.a")
_IN_FLASH = (b".text", b".rodata", b".srodata", b".data", b".sdata", b".ARM.ex", b".eh_frame")
_IN_RAM = (b".data", b".sdata", b".bss", b".sbss")
# Arm's build attribute Tag_ABI_VFP_args: "in floating-point registers", and "compatible with either convention".
_HARD_FLOAT, _EITHER_FLOAT = bytes([28, 1]), bytes([28, 3])


class Sizes(NamedTuple):
    flash_bytes: int
    ram_bytes: int
    """One object, and any static data."""
    stack_bytes: int


def export(target_name: str, kinds: Sequence[Kind], folder: Path) -> Sizes:
    target = TARGETS[target_name]
    cores = [host_code(flight_unit(kind)) for kind in kinds] if target == HOST else [_merged_code(target_name, kinds)]
    members = [Member(code, label["stack_bytes"]) for label, code in map(label_and_object, cores)]
    entries = {name: size for core in cores for name, size in label_and_object(core)[0]["stack_bytes"].items()}
    dispatch = linked([dispatch_ir(kinds, target)], target, list(map(symbol_of, CALLS)))
    optimise(dispatch, target)
    code, stack_bytes = measured_object(dispatch, target, entries)
    members.insert(0, Member(code, stack_bytes))
    if is_arm(target):
        members = [member._replace(code=_for_either_float(member.code)) for member in members]
    (folder / HEADER_FILE).write_text(header(target_name, kinds, stack_bytes), encoding="utf-8")
    (folder / ARCHIVE_FILE).write_bytes(archive(members))
    return Sizes(_size(members, _IN_FLASH), object_bytes(kinds) + _size(members, _IN_RAM), max(stack_bytes.values()))


def _merged_code(target_name: str, kinds: Sequence[Kind]) -> bytes:
    """Each kind was compiled with its own navigation and executive. Here they keep one of each function."""
    target, units = TARGETS[target_name], list(map(flight_unit, kinds))

    def make() -> bytes:
        context = llvm.create_context()
        module, *others = (llvm.parse_bitcode(_module_of(unit, target).as_bitcode(), context) for unit in units)
        for other in others:
            module.link_in(other)
        _merge_functions(module, target)
        _keep_small_but_for(module, [unit.symbol(step) for unit in units])
        optimise(module, target)
        return labelled(*measured_object(module, target, {}))

    def key() -> str:
        sources = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
        return hashlib.sha256(repr([*map(fingerprint, units), sources]).encode()).hexdigest()[:16]

    return stored("-".join(["library", target_name, *(unit.name for unit in units)]), key, make)


def _module_of(unit: Unit, target: Target) -> Any:
    texts = json.loads(ir_of(unit))["modules"]
    return linked(with_quick_conversions(texts) if is_32_bit(target) else texts, target, list(map(unit.symbol, CALLS)))


def _merge_functions(module: Any, target: Target) -> None:
    passes = llvm.ModulePassManager()
    passes.add_global_dead_code_eliminate_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_constant_merge_pass()
    passes.add_merge_functions_pass()
    passes.run(module, llvm.create_pass_builder(machine_for(target), llvm.create_pipeline_tuning_options()))


def _keep_small_but_for(module: Any, quick: list[str]) -> None:
    """What those functions reach is compiled for speed, and the rest for size."""
    callees = call_graph(str(module))
    for name in quick:
        quick += set(callees.get(name, ())) - set(quick)
    for function in module.functions:
        if not (function.is_declaration or function.name in quick):
            function.add_function_attribute("optsize")


def _sections(code: bytes) -> list[tuple[bytes, bytes]]:
    sections = llvm.ObjectFileRef.from_data(code).sections()
    return [(section.name() or b"", section.data() if section.size() else b"") for section in sections]


def _size(members: Sequence[Member], names: tuple[bytes, ...]) -> int:
    return sum(len(data) for member in members for name, data in _sections(member.code) if name.startswith(names))


def _for_either_float(code: bytes) -> bytes:
    """No function that it exports or imports takes a double in a floating-point register. LLVM cannot be told so."""
    attributes = dict(_sections(code))[b".ARM.attributes"]
    before, after = attributes.split(_HARD_FLOAT)
    return code.replace(attributes, before + _EITHER_FLOAT + after)
