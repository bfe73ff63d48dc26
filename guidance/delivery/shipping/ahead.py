"""`python -m guidance.delivery.shipping.ahead [FOLDER]` compiles every entry.

With a folder, it also compiles the library for every target, and leaves a copy of it all there for a wheel.
"""

import ast
import importlib
import sys
from collections.abc import Iterator
from pathlib import Path

from guidance.compiler import FLIGHT, unit_of
from guidance.compiler.native.building import shared_library
from guidance.compiler.native.objects import in_parallel
from guidance.compiler.native.store import ROOT, shipping_label, source_files, write
from guidance.compiler.native.toolchain import CompilerError
from guidance.compiler.native.units import Unit


def units() -> list[Unit]:
    return list(dict.fromkeys([FLIGHT, *_units_in_the_source()]))


def _units_in_the_source() -> Iterator[Unit]:
    """Of each function that it hands to `compiled`."""
    for file in source_files():
        text = file.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "compiled(" in text and "guidance.compiler" in text else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "compiled":
                module = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
                yield unit_of(eval(ast.unparse(node.args[0]), vars(importlib.import_module(module))))


def _exported() -> dict[str, bytes]:
    from guidance.delivery.exporting import fmu
    from guidance.delivery.exporting.objects import every_object, stored_name
    from guidance.delivery.exporting.targets import HOST, TARGETS

    targets = [target for target in TARGETS if target != HOST or sys.platform == "linux"]
    made = {stored_name(target): every_object(target) for target in targets}
    return made | ({fmu.STORED_NAME: fmu.binary()} if HOST in targets else {})


def main(folder: str = "") -> None:
    every_unit = units()
    made = {unit.module: code for unit, code in zip(every_unit, in_parallel(shared_library, every_unit), strict=True)}
    for name, code in (made | _exported() if folder else made).items():
        if not code:
            raise CompilerError("there is no C compiler: pip install ziglang")
        if folder:
            write(Path(folder, shipping_label(), name), code)


if __name__ == "__main__":
    main(*sys.argv[1:])
