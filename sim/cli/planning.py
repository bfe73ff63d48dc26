"""`restation plan` and `restation figures`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from guidance import InfeasibleError
from guidance.formats.envelope import PLAN
from guidance.plans.base import AnyPlan
from sim.cli.flying import share_flown
from sim.cli.warm_up import announce_compiling
from sim.flight.loop import predict
from sim.flight.result import Flight
from sim.kinds.kind import OpenLoop
from sim.kinds.table import kind_named, kind_of, mission_from, type_in
from sim.mission import AnyMission
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.outputs.origin import caution_lines, origin_data, origin_rows
from sim.outputs.terminal import Result, progress, table
from sim.scenario.loading import Source
from sim.scenario.start import start_cautions


def run_plan(source: Source, out: Path | None, products: Path | None) -> Result:
    announce_compiling()
    if isinstance(kind := kind_named(type_in(source)), OpenLoop):
        return kind.run_plan(source, out, products)
    mission = mission_from(source)
    if not (out or products or mission.following) and (estimate := kind.estimate(mission)):
        cautions = start_cautions(mission.start, mission.vehicle.mass_kg, estimate.data["duration_s"])
        data, text, *_ = _with_start(estimate, mission, estimate.data["duration_s"])
        return Result(data | {"cautions": [*cautions, *data["cautions"]]}, text + caution_lines(cautions))
    if out:
        require_replaceable(out, PLAN.tag)
    plan = mission.plan()
    predicted = functools.cache(lambda: _predicted(mission, plan))
    data, text, *_ = _sequence_result(predicted()) if mission.following else _plan_result(mission, plan)
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe {'first ' * bool(mission.following)}plan is in {out}"
    if products:
        flown = _write_products(predicted, products)
        cost = f"{wording.span(flown['duration_s'])} and {flown['propellant_kg']:.4f} kg"
        text += f"\n\nFlown with no errors, it takes {cost}. That flight's ephemerides and burn table are in {products}"
    return Result(data, text)


def _plan_result(mission: AnyMission, plan: AnyPlan) -> Result:
    data, text, *_ = _with_start(kind_of(mission).plan_result(mission, plan), mission, plan.duration_s)
    data["cautions"] = mission.cautions(plan)
    return Result(data, text + caution_lines(data["cautions"]))


def _sequence_result(flight: Flight) -> Result:
    """Each manoeuvre is planned from where the one before ends, in a flight with no errors."""
    results, summary = [_plan_result(leg.mission, leg.plan) for leg in flight.legs], flight.summary
    sums = ("duration_s", "delta_v_m_s", "propellant_kg", "ignitions")
    totals = {key: sum(getattr(leg.plan, key) for leg in flight.legs) for key in sums}
    totals["final_mass_kg"] = flight.legs[-1].plan.final_mass_kg
    data = {key: summary[key] for key in ("name", "epoch_utc", "arrival_utc", "cautions")} | {"status": "planned"}
    parts = [f"{number}. {result.text}" for number, result in enumerate(results, 1)]
    text = "\n\n".join([*parts, table(wording.plan_rows({"In all": totals}))])
    return Result(data | totals | {"maneuvers": [result.data for result in results]}, text)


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


def _predicted(mission: AnyMission, plan: AnyPlan) -> Flight:
    with progress("Predicting") as update:
        flight = predict(mission, plan, lambda seen: update(share_flown(seen)))
    if not flight.has_arrived and mission.scenario.guidance.law == "optimal":
        refusal = flight.summary["cautions"][-1:] if flight.summary["status"] == "infeasible" else []
        why = " ".join([wording.verdict(flight), *refusal]).removesuffix(".")
        raise InfeasibleError(f"a flight with no errors fails, so there is no prediction and no products. {why}")
    return flight


def _write_products(predicted: Callable[[], Flight], folder: Path) -> dict[str, Any]:
    """Returns the summary of the flight that they are of."""
    from sim.outputs.products import PRODUCTS

    with OutputFolder(folder, PRODUCTS).staging() as stage:
        for name, write in PRODUCTS.items():
            write(stage / name, predicted())
    return predicted().summary


def run_figures(out: Path) -> Result:
    from sim.kinds.station_change.paper_figures import FIGURE_FILES, write_figures
    from sim.kinds.transfer.paper_figures import CHART_FILES, write_charts

    announce_compiling()
    with OutputFolder(out, (*FIGURE_FILES, *CHART_FILES)).staging() as stage, progress("Solving") as update:
        write_figures(stage, lambda share: update(0.3 * share))
        write_charts(stage, lambda share: update(0.3 + 0.7 * share))
    files = [str(out / name) for name in (*FIGURE_FILES, *CHART_FILES)]
    return Result({"files": files}, "\n".join(files))
