"""`restation plan` and `restation figures`."""

import dataclasses
from pathlib import Path
from typing import Any

from guidance import InfeasibleError
from guidance.formats.envelope import PLAN
from guidance.plans.base import AnyPlan
from sim.cli.warm_up import announce_compiling
from sim.kinds.kind import OpenLoop
from sim.kinds.table import kind_named, mission_from, type_in
from sim.mission import AnyMission
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.outputs.origin import caution_lines, origin_data, origin_rows
from sim.outputs.terminal import Result, progress, table
from sim.scenario.loading import read_source
from sim.scenario.schema import Errors
from sim.scenario.start import start_cautions


def run_plan(scenario: str, out: Path | None, products: Path | None) -> Result:
    source = read_source(scenario)
    announce_compiling()
    if isinstance(kind := kind_named(type_in(source)), OpenLoop):
        return kind.run_plan(source, out, products)
    mission = mission_from(source)
    if not (out or products) and (estimate := kind.estimate(mission)):
        cautions = start_cautions(mission.start, mission.vehicle.mass_kg, estimate.data["duration_s"])
        data, text, _ = _with_start(estimate, mission, estimate.data["duration_s"])
        return Result(data | {"cautions": [*cautions, *data["cautions"]]}, text + caution_lines(cautions))
    if out:
        require_replaceable(out, PLAN.tag)
    plan = mission.plan()
    data, text, _ = _with_start(kind.plan_result(mission, plan), mission, plan.duration_s)
    data["cautions"] = mission.cautions(plan)
    text += caution_lines(data["cautions"])
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe plan is in {out}"
    if products:
        flown = _write_products(mission, plan, products)
        cost = f"{wording.span(flown['duration_s'])} and {flown['propellant_kg']:.4f} kg"
        text += f"\n\nFlown with no errors, it takes {cost}. That flight's ephemerides and burn table are in {products}"
    return Result(data, text)


def _with_start(result: Result, mission: AnyMission, duration_s: float) -> Result:
    """A wrong satellite or date is caught only by someone who sees it."""
    start = mission.start
    data = {"epoch_utc": start.epoch_utc, "arrival_utc": start._epoch.iso(duration_s), **result.data}
    rows = [("Start", start._epoch.to_the_second()), ("Arrival", start._epoch.to_the_second(duration_s))]
    if mission.scenario.orbit.file is not None:
        data |= origin_data(start)
        begins = ("Start", f"{rows[0][1]}, over longitude {start.longitude_deg:z.4f} deg")
        rows = [("Satellite", start.name), *origin_rows(start), begins, rows[1]]
    return Result(data, f"{result.text}\n\n{table(rows)}")


def _write_products(mission: AnyMission, plan: AnyPlan, folder: Path) -> dict[str, Any]:
    """The prediction is the flight itself, with no errors and no faults. Returns its summary."""
    from sim.flight.loop import simulate
    from sim.outputs.products import PRODUCTS

    flawless = mission.scenario.model_copy(update={"errors": Errors.model_construct(), "faults": []})
    with OutputFolder(folder, PRODUCTS).staging() as stage, progress("Predicting") as update:
        flight = simulate(
            dataclasses.replace(mission, scenario=flawless),
            plan,
            lambda seen: update(seen.time_s / max(plan.duration_s, 1.0)),
        )
        if not flight.has_arrived and mission.scenario.guidance.law == "optimal":
            raise InfeasibleError(f"no products were written. {wording.verdict(flight)}")
        for name, write in PRODUCTS.items():
            write(stage / name, flight)
    return flight.summary


def run_figures(out: Path) -> Result:
    from sim.kinds.station_change.paper_figures import FIGURE_FILES, write_figures
    from sim.kinds.transfer.paper_figures import CHART_FILES, write_charts

    announce_compiling()
    with OutputFolder(out, (*FIGURE_FILES, *CHART_FILES)).staging() as stage, progress("Solving") as update:
        write_figures(stage, lambda share: update(0.3 * share))
        write_charts(stage, lambda share: update(0.3 + 0.7 * share))
    files = [str(out / name) for name in (*FIGURE_FILES, *CHART_FILES)]
    return Result({"files": files}, "\n".join(files))
