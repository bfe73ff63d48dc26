"""`restation export`."""

from collections.abc import Collection
from pathlib import Path

from guidance.compiler.native.toolchain import chosen_compiler
from guidance.core.codes import Kind
from guidance.delivery.exporting.exporter import FILES, export
from guidance.delivery.exporting.targets import TARGETS
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError, excerpt, suggestion
from sim.flight.result import slug
from sim.outputs.folder import OutputFolder
from sim.outputs.terminal import Result, table


def run_export(target: str, without: list[str], out: Path) -> Result:
    kinds = {slug(kind): kind for kind in Kind}
    _require_among("--target", target, TARGETS)
    for name in without:
        _require_among("--without", name, kinds)
    if not (kept := [name for name in kinds if name not in without]):
        raise InputError("--without leaves no manoeuvre in the library: keep at least one")
    if chosen_compiler():
        raise InputError(
            "RESTATION_CC is set, and its arithmetic would go into the known answers. Unset it for the export, and "
            "then build the exported source with that compiler"
        )
    announce_compiling()
    with OutputFolder(out, FILES).staging() as stage:
        sizes = export(target, [kinds[name] for name in kept], stage)
        written = [name for name in FILES if (stage / name).exists()]
    rows = [
        ("Files", ", ".join(written)),
        ("Manoeuvres", ", ".join(kept)),
        ("Flash", f"{sizes.flash_bytes:,} bytes"),
        ("RAM", f"{sizes.ram_bytes:,} bytes for one guidance object"),
        ("Stack", f"{sizes.stack_bytes:,} bytes at most"),
    ]
    text = f"Wrote the library for {target} to {out}\n\n{table(rows)}"
    return Result({"target": target, "maneuvers": kept, **sizes._asdict()}, text)


def _require_among(option: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"{option} {excerpt(name)} is not known: {suggestion(name, known)}")
