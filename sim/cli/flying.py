"""`restation simulate`."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path

from guidance import FormatError, InfeasibleError, Telemetry
from guidance.plans.base import AnyPlan
from guidance.windows import merged_windows
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.flight.loop import Watcher, require_sane_length, simulate
from sim.flight.result import Flight
from sim.kinds.kind import OpenLoop
from sim.kinds.table import kind_named, kind_of, mission_from, type_in
from sim.mission import AnyMission
from sim.outputs import wording
from sim.outputs.flight_files import FLIGHT_FILES, GUIDANCE_LOG, REPORT, write_flight
from sim.outputs.folder import OutputFolder
from sim.outputs.terminal import Result, progress, table
from sim.scenario.loading import Source
from sim.studies.dispersions import dispersed
from sim.text import printable, read_bytes


def run_simulate(source: Source, plan_file: Path | None, run: int | None, out: Path | None) -> Result:
    if isinstance(kind := kind_named(type_in(source)), OpenLoop):
        announce_compiling()
        return kind.run_simulate(source, plan_file, run, out)
    mission, plan = mission_and_plan(source, plan_file)
    if run is not None:
        mission = dispersed(mission, plan, run)
    if out is None:
        with progress("Flying") as update:
            return flight_result(simulate(mission, plan, _watcher(update)), None)
    with OutputFolder(out, FLIGHT_FILES).staging() as stage:
        with (stage / GUIDANCE_LOG).open("wb") as log, progress("Flying") as update:
            flight = simulate(mission, plan, _watcher(update), log.write)
        write_results(stage, mission, flight)
    return flight_result(flight, out)


def mission_and_plan(source: Source, plan_file: Path | None) -> tuple[AnyMission, AnyPlan]:
    mission = mission_from(source)
    announce_compiling()
    plan = _stored_plan(plan_file, mission) if plan_file else mission.plan()
    require_sane_length(mission, plan)
    return mission, plan


def _stored_plan(path: Path, mission: AnyMission) -> AnyPlan:
    """It must be for this vehicle, world and target."""
    try:
        plan = AnyPlan.from_bytes(read_bytes(path, limit_mb=1), mission.vehicle)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None
    agreements = {"it is for another type of manoeuvre": False}
    if isinstance(plan, kind_of(mission).plan):
        agreements = mission.agreements(plan) | {
            "it is for another environment or area": plan.sky == mission.sky,
            "it has other no_thrust windows": plan.no_thrust_s == merged_windows(mission.no_thrust_s, 0.0),
        }
    if differences := [difference for difference, agrees in agreements.items() if not agrees]:
        raise InputError(f"{path}: is not a plan for {mission.path} ({'; '.join(differences)}). Plan again with --out")
    return plan


def write_results(folder: Path, mission: AnyMission, flight: Flight, *, compares: bool = True) -> None:
    from sim.outputs.report import Section, flight_report  # matplotlib is slow to load

    comparison, sections = _comparison_flight(mission) if compares and not mission.following else None, []
    for leg in flight.legs:
        kind = kind_of(leg.mission)
        runs = [(kind.method(run.plan), run, kind.facts(run)) for run in (leg, comparison) if run]
        sections.append(Section(kind.move(leg.plan), runs, kind.plots(leg, comparison), kind.tables(leg)))
    write_flight(folder, flight, flight_report(flight, sections))


def _comparison_flight(mission: AnyMission) -> Flight | None:
    other = mission.comparison()
    with contextlib.suppress(InfeasibleError, InputError), progress("Flying the comparison") as update:
        return simulate(other, other.plan(), _watcher(update)) if other else None
    return None


def flight_result(flight: Flight, out: Path | None, more_rows: Sequence[tuple[str, str]] = ()) -> Result:
    if flight.mission.following:
        parts = [
            f"{number}. {kind_of(leg.mission).move(leg.plan)}\n{wording.verdict(leg)}\n\n{table(_rows(leg))}"
            for number, leg in enumerate(flight.legs, 1)
        ]
        body = "\n\n".join([*parts, "In all", table([*wording.facts(flight), *more_rows])])
    else:
        body = table([*_rows(flight), *more_rows])
    for leg in flight.legs:
        body += "".join(f"\n\n{title}:\n\n{table(rows)}" for title, rows in kind_of(leg.mission).tables(leg))
    where = f"Report: {(out / REPORT).resolve()}" if out else "Add --out DIR for the report and the data files."
    heading = f"{printable(flight.mission.scenario.name)}\n{wording.verdict(flight)}"
    text = f"{heading}\n\n{body}{wording.cautions(flight.summary)}\n\n{where}"
    return Result(flight.summary, text, flight.has_arrived, (flight.trajectory, flight.thrust))


def _rows(flight: Flight) -> list[tuple[str, str]]:
    checks = [
        (check.name, f"{check.value} ({'within' if check.passed else 'OUTSIDE'} {check.tolerance})")
        for check in wording.checks(flight)
    ]
    return [*checks, *kind_of(flight.mission).facts(flight), *wording.facts(flight)]


def share_flown(telemetry: Telemetry) -> float:
    return telemetry.time_s / max(telemetry.time_s + telemetry.time_to_go_s, 1.0)


def _watcher(update: Callable[[float], None]) -> Watcher:
    return lambda telemetry: update(share_flown(telemetry))
