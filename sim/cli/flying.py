"""`restation simulate`."""

from collections.abc import Callable, Sequence
from pathlib import Path

from guidance import InfeasibleError, Telemetry
from guidance.plans import AnyPlan
from sim.cli.console import Result, progress, table
from sim.cli.warm_up import compile_for_flight
from sim.errors import InputError
from sim.flight.loop import Watcher, require_sane_length, simulate
from sim.flight.result import Flight
from sim.mission import Mission, mission_from, prepare
from sim.outputs import wording
from sim.outputs.flight_files import FLIGHT_FILES, GUIDANCE_LOG, REPORT, write_flight
from sim.outputs.folder import OutputFolder
from sim.scenario.loading import Source
from sim.stored_plan import read_stored_plan
from sim.studies.dispersions import dispersed
from sim.text import printable


def run_simulate(source: Source, plan_file: Path | None, run: int | None, out: Path | None) -> Result:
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


def mission_and_plan(source: Source, plan_file: Path | None) -> tuple[Mission, AnyPlan]:
    mission = mission_from(source)
    compile_for_flight(mission.is_transfer)
    plan = read_stored_plan(plan_file, mission) if plan_file else mission.plan()
    require_sane_length(mission, plan)
    return mission, plan


def write_results(folder: Path, mission: Mission, flight: Flight, *, compares: bool = True) -> None:
    write_flight(folder, flight, comparison_flight(mission) if compares else None)


def comparison_flight(mission: Mission) -> Flight | None:
    """The other law, with the same errors and no faults. A transfer has none."""
    if mission.is_transfer:
        return None
    other = prepare(mission.scenario.model_copy(update={"faults": []}), mission.path)
    try:
        plan = other.station_plan("tangential" if mission.scenario.guidance.law == "optimal" else "optimal")
        with progress("Flying the comparison") as update:
            return simulate(other, plan, _watcher(update))
    except (InfeasibleError, InputError):
        return None


def flight_result(flight: Flight, out: Path | None, more_rows: Sequence[tuple[str, str]] = ()) -> Result:
    checks = [
        (check.name, f"{check.value} ({'within' if check.passed else 'OUTSIDE'} {check.tolerance})")
        for check in wording.checks(flight)
    ]
    if flight.mission.is_transfer:
        checks.insert(0, ("Method", wording.method(flight.plan)))
    where = f"Report: {(out / REPORT).resolve()}" if out else "Add --out DIR for the report and the data files."
    heading = f"{printable(flight.mission.scenario.name)}\n{wording.verdict(flight)}"
    return Result(
        flight.summary,
        f"{heading}\n\n{table([*checks, *wording.facts(flight), *more_rows])}\n\n{where}",
        flight.has_arrived,
    )


def share_flown(telemetry: Telemetry) -> float:
    return telemetry.time_s / max(telemetry.time_s + telemetry.time_to_go_s, 1.0)


def _watcher(update: Callable[[float], None]) -> Watcher:
    return lambda telemetry: update(share_flown(telemetry))
