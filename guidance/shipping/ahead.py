"""`python -m guidance.shipping.ahead [FOLDER]` compiles every entry, and leaves a copy for a wheel in the folder."""

import ast
import importlib
import multiprocessing
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from guidance.compiler import unit_of
from guidance.core.codes import Kind
from guidance.native.building import host_code, ir_name, ir_of, object_name
from guidance.native.signatures import Unit
from guidance.native.store import ROOT, shipping_label, source_files, write
from guidance.onboard import flight_unit


def ground_units() -> Iterator[Unit]:
    """Of each function that the source hands to `compiled`."""
    for file in source_files():
        text = file.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "compiled(" in text else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "compiled":
                module = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
                yield unit_of(getattr(importlib.import_module(module), ast.unparse(node.args[0])))


def batches() -> list[list[Unit]]:
    """A kind's ground entries go with its flight code, whose functions numba has then read already."""
    by_kind: dict[Kind | None, list[Unit]] = {kind: [flight_unit(kind)] for kind in Kind}
    for unit in dict.fromkeys(ground_units()):
        own = (kind for kind in Kind if f"maneuvers_{kind.name.lower()}" in unit.name)
        by_kind.setdefault(next(own, None), []).append(unit)
    return list(by_kind.values())


def compile_batch(units: list[Unit], folder: Path | None) -> None:
    for unit in units:
        code = host_code(unit)
        if folder:
            write(folder / object_name(unit), code)
        if folder and unit.records:  # `restation export` starts from this
            write(folder / ir_name(unit), ir_of(unit))


def main(folder: str = "") -> None:
    shipped, work = Path(folder, shipping_label()) if folder else None, batches()
    with ProcessPoolExecutor(min(os.cpu_count() or 1, len(work)), multiprocessing.get_context("spawn")) as pool:
        list(pool.map(compile_batch, work, [shipped] * len(work)))


if __name__ == "__main__":
    main(*sys.argv[1:])
