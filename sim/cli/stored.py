"""`restation inspect` and `restation replay`."""

from pathlib import Path
from typing import Any

from guidance import Command, FormatError, Guidance, Reason, replay
from guidance.formats.envelope import CYCLE, HEADER, ORDER, PLAN, SNAPSHOT, sealed_size, version_of
from guidance.formats.plans import stored_plan, thruster_names
from guidance.formats.snapshots import stored_snapshot
from guidance.plans.base import AnyPlan
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.flight.result import slug
from sim.kinds.table import closed_loop_kinds
from sim.outputs import wording
from sim.outputs.terminal import Result, progress, table
from sim.text import read_bytes, unreadable


def run_inspect(file: Path) -> Result:
    data = read_bytes(file, limit_mb=1)
    if data.startswith(SNAPSHOT.tag) and data[sealed_size(data) :].startswith((CYCLE.tag, ORDER.tag)):
        raise InputError(f"{file}: is a flight's log: check it with `restation replay`")
    if b"restation-rendezvous-plan" in data[:100]:
        raise InputError(
            f"{file}: is a rendezvous plan, which is JSON: read it as text, or check it with `simulate --plan`"
        )
    try:
        if data.startswith(SNAPSHOT.tag):
            summary = _snapshot_summary(data)
            kind, fields = SNAPSHOT, stored_snapshot(data)
        else:
            summary = _plan_summary(AnyPlan.from_bytes(data))
            kind, fields = PLAN, stored_plan(data)
            if "names" in fields:
                fields["names"] = thruster_names(fields)
    except FormatError as error:
        raise InputError(f"{file}: {error}") from None
    rows = [(name, str(value)) for name, value in fields.items()]
    heading = f"{file}: a {kind.name} of version {version_of(data)}, {len(data)} bytes, checksum good"
    text = f"{heading}\n\n{table(summary)}\n\nEvery field, as it is stored:\n\n{table(rows)}"
    return Result({"kind": kind.name, "version": version_of(data), **fields}, text)


def _plan_summary(plan: AnyPlan) -> list[list[str]]:
    (kind,) = (kind for kind in closed_loop_kinds() if isinstance(plan, kind.plan))
    vehicle, (_, *figures) = plan.vehicle, wording.plan_rows({"": wording.plan_figures(plan)})
    satellite = f"{vehicle.mass_kg:g} kg, {vehicle.thrust_n:g} N at {vehicle.isp_s:g} s"
    return [["Manoeuvre", slug(plan._KIND)], ["Target", kind.move(plan)], ["Satellite", satellite], *figures]


def _snapshot_summary(data: bytes) -> list[list[str]]:
    telemetry = Guidance.restore(data).telemetry()
    reason = "" if telemetry.reason is Reason.NONE else f", for {slug(telemetry.reason)}"
    return [
        ["Mode", slug(telemetry.mode) + reason],
        ["Time", f"{telemetry.time_s:.1f} s on the flight's clock, with {wording.span(telemetry.time_to_go_s)} to go"],
        ["Mass", f"{telemetry.mass_kg:.3f} kg"],
        ["Re-solves", f"{telemetry.resolves} approved, {telemetry.failed_resolves} failed"],
    ]


def _fields_of(command: Command) -> dict[str, Any]:
    return command._asdict() | vars(command)


def run_replay(log: Path) -> Result:
    announce_compiling()
    cycles, last, damage, differing, first = 0, None, None, 0, None
    try:
        with log.open("rb") as file, progress("Replaying") as update:
            size, header = max(log.stat().st_size, 1), file.peek(HEADER.size)
            for last in replay(file):
                cycles += 1
                if not last.is_identical:
                    differing, first = differing + 1, first or last
                if cycles % 1024 == 0:
                    update(file.tell() / size)
    except OSError as error:
        raise unreadable(log, error) from None
    except FormatError as error:
        damage = str(error)
    if last is None:
        raise InputError(f"{log}: {damage or 'it holds no cycles'}. Give a flight's guidance.log")
    is_of_another_release = version_of(header) != SNAPSHOT.version
    data = {
        "cycles": cycles,
        "differing_cycles": differing,
        "first_difference_s": first.time_s if first else None,
        "first_difference": {"recorded": _fields_of(first.recorded), "replayed": _fields_of(first.replayed)}
        if first
        else None,
        "recorded_by_another_release": is_of_another_release,
        "final_mode": slug(last.replayed.mode),
        "damage": damage,
    }
    found = f"{differing} commands differ, first at {first.time_s} s" if first else "every command is identical"
    lines = [f"Replayed {cycles} cycles, to {last.time_s:.1f} s and the mode {data['final_mode']}: {found}."]
    if first and is_of_another_release:
        lines.append(
            f"Another release recorded this log, in version {version_of(header)}, and this one may steer differently."
        )
    if first:
        fields = zip(Command._fields, first.recorded, first.replayed, strict=True)
        rows = [(name, str(recorded), str(replayed)) for name, recorded, replayed in fields if recorded != replayed]
        lines += ["", table([("First difference", "Recorded", "Replayed"), *rows])]
    if damage:
        lines.append(f"The log stops there: {damage}.")
    return Result(data, "\n".join(lines), not (first or damage))
