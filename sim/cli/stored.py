"""`restation inspect` and `restation replay`."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from guidance import FormatError, replay
from guidance.formats.envelope import PLAN, SNAPSHOT, stored_fields
from guidance.formats.plan_file import plan_fields, read_plan
from guidance.snapshot import memory_from_snapshot
from sim.cli.console import Result, progress, table
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.flight.result import slug
from sim.text import read_bytes, unreadable


def run_inspect(file: Path) -> Result:
    data = read_bytes(file, limit_mb=1)
    if b"restation-rendezvous-plan" in data[:100]:
        raise InputError(
            f"{file}: is a rendezvous plan, which is JSON: read it as text, or check it with `simulate --plan`"
        )
    try:
        if data.startswith(SNAPSHOT.tag):
            kind, fields = SNAPSHOT, _snapshot_fields(memory_from_snapshot(data, None))
        else:
            kind, fields = PLAN, plan_fields(read_plan(data))
    except FormatError as error:
        raise InputError(f"{file}: {error}") from None
    rows = [(name, str(value)) for name, value in fields.items()]
    heading = f"{file}: a {kind.name} of version {kind.version}, {len(data)} bytes, checksum good"
    return Result({"kind": kind.name, "version": kind.version, **fields}, f"{heading}\n\n{table(rows)}")


def _snapshot_fields(memory: Any) -> dict[str, Any]:
    names = [name for name, _ in stored_fields(memory.dtype)]
    return {name: np.asarray(functools.reduce(getattr, name.split("."), memory)).tolist() for name in names}


def run_replay(log: Path) -> Result:
    announce_compiling()
    cycles, last, damage, differing_s = 0, None, None, []
    try:
        with log.open("rb") as file, progress("Replaying") as update:
            size = max(log.stat().st_size, 1)
            for last in replay(file):
                cycles += 1
                if not last.is_identical:
                    differing_s.append(last.time_s)
                if cycles % 1024 == 0:
                    update(file.tell() / size)
    except OSError as error:
        raise unreadable(log, error) from None
    except FormatError as error:
        damage = str(error)
    if last is None:
        raise InputError(f"{log}: {damage or 'it holds no cycles'}. Give a flight's guidance.log")
    data = {
        "cycles": cycles,
        "differing_cycles": len(differing_s),
        "first_difference_s": differing_s[0] if differing_s else None,
        "final_mode": slug(last.replayed.mode),
        "damage": damage,
    }
    found = (
        f"{len(differing_s)} commands differ, first at {differing_s[0]} s"
        if differing_s
        else "every command is identical"
    )
    text = f"Replayed {cycles} cycles, to {last.time_s:.1f} s and the mode {data['final_mode']}: {found}."
    return Result(data, text + (f"\nThe log stops there: {damage}." if damage else ""), not (differing_s or damage))
