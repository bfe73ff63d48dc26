"""The files of one flight."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from sim.flight.result import Flight
from sim.outputs.json_text import to_json
from sim.outputs.products import spreadsheet_text, write_oem, write_opm
from sim.truth.satellite import THRUST_COLUMNS, TRAJECTORY_COLUMNS

GUIDANCE_LOG = "guidance.log"
WIRE_LOG = "wire.log"
SUMMARY = "summary.json"
REPORT = "report.html"
FLIGHT_FILES = (
    SUMMARY,
    "trajectory.csv",
    "thrust.csv",
    "events.jsonl",
    "trajectory.oem",
    "arrival.opm",
    REPORT,
    GUIDANCE_LOG,
    WIRE_LOG,
)


def write_flight(folder: Path, flight: Flight, report: str) -> None:
    (folder / SUMMARY).write_text(to_json(flight.summary) + "\n", encoding="utf-8")
    (folder / "events.jsonl").write_text("".join(to_json(e, None) + "\n" for e in flight.events), encoding="utf-8")
    _write_table(folder / "trajectory.csv", TRAJECTORY_COLUMNS, (row.tolist() for row in flight.trajectory))
    _write_table(folder / "thrust.csv", (*THRUST_COLUMNS, "thruster"), _thrust_rows(flight))
    write_oem(folder / "trajectory.oem", flight)
    write_opm(folder / "arrival.opm", flight)
    (folder / REPORT).write_text(report, encoding="utf-8")


def _thrust_rows(flight: Flight) -> Iterator[list[Any]]:
    """A coast names no thruster. If none has a name it has 0, so that the whole table is of numbers."""
    devices, numbers = flight.selected
    names = [spreadsheet_text(device.name) for device in devices]
    idle = "" if any(device.is_named for device in devices) else "0"
    for row, number, is_firing in zip(flight.thrust, numbers, flight.is_firing, strict=True):
        yield [*row.tolist(), names[number] if is_firing else idle]


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[list[Any]]) -> None:
    """Each number in the fewest digits that read back exactly."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(rows)
