"""The files of a planned or a flown rendezvous."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from guidance.planning.rendezvous.plan import RendezvousPlan
from guidance.planning.rendezvous.units import Floats
from sim.kinds.rendezvous import wording
from sim.kinds.rendezvous.journey import Leg
from sim.kinds.rendezvous.mission import Mission, epoch_of
from sim.kinds.rendezvous.stored import PLAN_FILE, plan_text
from sim.kinds.rendezvous.summary import Summary, events
from sim.outputs.flight_files import FLIGHT_FILES, REPORT, SUMMARY
from sim.outputs.json_text import to_json
from sim.outputs.messages import SUN, write_ephemeris, write_state
from sim.truth.satellite import THRUST_COLUMNS, TRAJECTORY_COLUMNS

WINDOW_TABLE = "window.csv"
PLAN_FILES = (*FLIGHT_FILES, PLAN_FILE, WINDOW_TABLE)
OEM_SPACING_S = 21600.0


def write_plan(folder: Path, mission: Mission, plan: RendezvousPlan, legs: list[Leg], summary: Summary) -> None:
    _write_journey(folder, mission, plan, legs, summary)
    (folder / PLAN_FILE).write_text(plan_text(mission, plan), encoding="utf-8")
    if window := summary["window"]:
        _write_table(folder / WINDOW_TABLE, list(window[0]), (point.values() for point in window))


def write_flight(folder: Path, mission: Mission, plan: RendezvousPlan, legs: list[Leg], summary: Summary) -> None:
    _write_journey(folder, mission, plan, legs, summary)
    lines = "".join(to_json(event, None) + "\n" for event in events(summary))
    (folder / "events.jsonl").write_text(lines, encoding="utf-8")
    names, last = (mission.scenario.name, ""), legs[-1].trajectory[-1]
    write_state(folder / "arrival.opm", epoch_of(plan.dates[0]), names, last, centre=SUN)


def _write_journey(folder: Path, mission: Mission, plan: RendezvousPlan, legs: list[Leg], summary: Summary) -> None:
    (folder / SUMMARY).write_text(to_json(summary) + "\n", encoding="utf-8")
    states = ([*row, number] for number, leg in enumerate(legs, 1) for row in leg.trajectory.tolist())
    _write_table(folder / "trajectory.csv", (*TRAJECTORY_COLUMNS, "leg"), states)
    _write_table(folder / "thrust.csv", THRUST_COLUMNS, (row for leg in legs for row in leg.thrust.tolist()))
    names, segments = (mission.scenario.name, ""), map(_ephemeris_rows, legs)
    write_ephemeris(folder / "trajectory.oem", epoch_of(plan.dates[0]), names, *segments, centre=SUN)
    (folder / REPORT).write_text(_report(mission, plan, legs, summary), encoding="utf-8")


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="ascii", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])


def _ephemeris_rows(leg: Leg) -> Floats:
    """Thinned, but with the state at every switch, across which no interpolant is good."""
    _, spaced = np.unique(leg.trajectory[:, 0] // OEM_SPACING_S, return_index=True)
    switches = np.flatnonzero(np.diff(leg.thrust[:, 2] > 0.0)) + 1
    return np.asarray(leg.trajectory[np.unique([*spaced, *switches, len(leg.thrust)])])


def _report(mission: Mission, plan: RendezvousPlan, legs: list[Leg], summary: Summary) -> str:
    from sim.kinds.rendezvous.plots import journey_plots
    from sim.outputs.drawing import data_url  # matplotlib is slow to load
    from sim.outputs.report import render

    return render(
        "rendezvous.html",
        title=mission.scenario.name,
        is_good=summary["status"] in ("planned", "arrived"),
        verdict=wording.verdict(summary),
        vehicle=mission.problem.vehicle,
        arrival=mission.scenario.arrival,
        facts=wording.facts(summary),
        misses=wording.misses(summary),
        burns_s=summary["burns_s"],
        plots=[(title, data_url(figure)) for title, figure in journey_plots(plan, legs)],
    )
