"""`restation plan` and `restation simulate`, for a rendezvous."""

import contextlib
from collections.abc import Collection
from pathlib import Path

import numpy as np

from guidance import InfeasibleError
from guidance.planning.rendezvous.plan import RendezvousPlan
from guidance.planning.rendezvous.search import plan_rendezvous
from sim.errors import InputError
from sim.kinds.rendezvous import wording
from sim.kinds.rendezvous.files import PLAN_FILES, write_flight, write_plan
from sim.kinds.rendezvous.flight import fly
from sim.kinds.rendezvous.journey import Leg, predict
from sim.kinds.rendezvous.mission import Mission, mission_from
from sim.kinds.rendezvous.stored import read_plan
from sim.kinds.rendezvous.summary import Summary, flight_summary, plan_summary
from sim.outputs.flight_files import FLIGHT_FILES, REPORT
from sim.outputs.folder import OutputFolder
from sim.outputs.terminal import Result, progress, table
from sim.scenario.loading import Source
from sim.text import printable


def run_plan(source: Source, out: Path | None, products: Path | None) -> Result:
    mission = mission_from(source)
    if out and products:
        raise InputError(
            f"{mission.path}: a rendezvous writes its plan and its products to one folder: give only --out"
        )
    folder = out or products
    with _staging(folder, PLAN_FILES) as stage:
        plan = _solve(mission)
        legs = predict(plan)
        summary = plan_summary(mission, plan, legs)
        if stage:
            write_plan(stage, mission, plan, legs, summary)
    return _result(summary, legs, folder)


def run_simulate(source: Source, plan_file: Path | None, run: int | None, out: Path | None) -> Result:
    mission = mission_from(source)
    if run is not None:
        raise InputError(f"{mission.path}: a rendezvous has no campaign: remove --run, and set its [errors] instead")
    stored = read_plan(plan_file, mission) if plan_file else None
    with _staging(out, FLIGHT_FILES) as stage:
        plan = stored or _solve(mission)
        flight = fly(mission, plan)
        summary = flight_summary(mission, plan, flight)
        if stage:
            write_flight(stage, mission, plan, flight.legs, summary)
    return _result(summary, flight.legs, out)


def _staging(folder: Path | None, names: Collection[str]) -> contextlib.AbstractContextManager[Path | None]:
    return OutputFolder(folder, names).staging() if folder else contextlib.nullcontext()


def _solve(mission: Mission) -> RendezvousPlan:
    with progress("Searching the launch window" if mission.problem.departure.is_free else "Searching") as update:
        try:
            return plan_rendezvous(mission.problem, update)
        except InfeasibleError as error:
            raise InfeasibleError(f"{mission.path}: {error}") from None


def _result(summary: Summary, legs: list[Leg], folder: Path | None) -> Result:
    tables = [table(rows) for rows in (wording.facts(summary), wording.misses(summary)) if rows]
    where = f"Report: {(folder / REPORT).resolve()}" if folder else "Add --out DIR for the report and the data files."
    text = "\n\n".join([f"{printable(summary['name'])}\n{wording.verdict(summary)}", *tables, where])
    history = tuple(np.concatenate(parts) for parts in zip(*legs, strict=True))
    return Result(summary, text, summary["status"] in ("planned", "arrived"), history)
