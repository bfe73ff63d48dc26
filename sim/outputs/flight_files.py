"""The files of one flight."""

from collections.abc import Sequence
from pathlib import Path

from sim.flight.result import Flight
from sim.orbits.frames import Floats
from sim.outputs.json_text import to_json
from sim.outputs.products import write_oem, write_opm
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
    _write_table(folder / "trajectory.csv", TRAJECTORY_COLUMNS, flight.trajectory)
    _write_table(folder / "thrust.csv", THRUST_COLUMNS, flight.thrust)
    write_oem(folder / "trajectory.oem", flight)
    write_opm(folder / "arrival.opm", flight)
    (folder / REPORT).write_text(report, encoding="utf-8")


def _write_table(path: Path, columns: Sequence[str], rows: Floats) -> None:
    """Each number in the fewest digits that read back exactly."""
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(columns) + "\n")
        file.writelines(",".join(map(repr, row.tolist())) + "\n" for row in rows)
