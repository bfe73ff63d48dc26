"""Optimise IR for a processor, and make an object of it."""

import functools
import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import llvmlite.binding as llvm


class Target(NamedTuple):
    triple: str
    cpu: str = ""
    features: str = ""
    abi: str = ""
    is_embedded: bool = True
    """Its code is linked at a fixed address, and is worth a longer compile."""


# No later instructions than the architecture's first, so that a wheel runs on any such machine.
HOST = Target(llvm.get_process_triple(), is_embedded=False)


@functools.cache
def machine_for(target: Target) -> Any:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    return llvm.Target.from_triple(target.triple).create_target_machine(
        target.cpu,
        target.features,
        reloc="static" if target.is_embedded else "pic",
        codemodel="medium" if target.triple.startswith("riscv") else "default",
        abiname=target.abi,
    )


def linked(texts: Iterable[str], target: Target, exported: Collection[str]) -> Any:
    """One module, in which only the exported functions can be seen."""
    machine, context = machine_for(target), llvm.create_context()
    heading = f'target datalayout = "{machine.target_data}"\ntarget triple = "{machine.triple}"\n'
    # Linking leaves out a function of that linkage if nothing calls it yet.
    texts = (text.replace("define linkonce_odr", "define weak_odr") for text in texts)
    modules = [llvm.parse_assembly(heading + text, context) for text in texts]
    while len(modules) > 1:  # in pairs, since each link walks the whole of its destination
        for first, second in zip(modules[::2], modules[1::2], strict=False):
            first.link_in(second)
        modules = modules[::2]
    hide(modules[0], exported)
    return modules[0]


def hide(module: Any, exported: Collection[str]) -> None:
    for each in (*module.functions, *module.global_variables):
        if not (each.is_declaration or each.name in exported):
            each.linkage, each.name = "internal", _plain_name(each.name)


def optimise(module: Any, target: Target) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.add_function_attribute("nounwind")
    tuning = llvm.create_pipeline_tuning_options(speed_level=3 if target.is_embedded else 2)
    tuning.loop_vectorization = tuning.slp_vectorization = tuning.loop_interleaving = False
    tuning.loop_unrolling = True
    builder = llvm.create_pass_builder(machine_for(target), tuning)
    builder.getModulePassManager().run(module, builder)


def _plain_name(mangled: str) -> str:
    """For a debugger and a profiler: the module and the function, without the types of its arguments."""
    words: list[str] = []
    rest = mangled.removeprefix("_ZN")
    while mangled.startswith("_ZN") and (length := re.match(r"\d+", rest)):
        end = length.end() + int(length[0])
        words, rest = [*words, rest[length.end() : end]], rest[end:]
    return ".".join(words[-2:]) or mangled
