"""`restation plan` and `restation figures`."""

import math
from collections.abc import Sequence
from pathlib import Path

from guidance import InfeasibleError
from guidance.formats.envelope import PLAN
from guidance.plans.base import AnyPlan
from sim.cli.flying import share_flown
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.flight.loop import predict
from sim.flight.result import Flight
from sim.kinds.kind import OpenLoop
from sim.kinds.table import kind_named, kind_of, mission_from, type_in
from sim.mission import AnyMission, ArrivalMission
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.outputs.origin import caution_lines, origin_data, origin_rows
from sim.outputs.products import PRODUCTS, write_products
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
    if products or mission.following:
        predicted: Flight | None = prediction(mission, plan)
        doubts: list[str] = []
    else:
        predicted, doubts = _prediction_to_list(mission, plan)
    if predicted and mission.following:
        data, text, *_ = _sequence_result(predicted)
    else:
        data, text, *_ = _plan_result(mission, plan, predicted, doubts)
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe {'first ' * bool(mission.following)}plan is in {out}"
    if products and predicted:
        with OutputFolder(products, PRODUCTS).staging() as stage:
            write_products(stage, predicted)
        cost = f"{wording.span(predicted.summary['duration_s'])} and {predicted.summary['propellant_kg']:.4f} kg"
        text += f"\n\nFlown with no errors, it takes {cost}. That flight's ephemerides and burn table are in {products}"
    return Result(data, text)


def _plan_result(mission: AnyMission, plan: AnyPlan, predicted: Flight | None, doubts: Sequence[str] = ()) -> Result:
    data, text, *_ = _with_start(kind_of(mission).plan_result(mission, plan, predicted), mission, plan.duration_s)
    data["cautions"] = [*mission.cautions(plan), *doubts]
    return Result(data, text + caution_lines(data["cautions"]))


def _sequence_result(flight: Flight) -> Result:
    """Each manoeuvre is planned from where the one before ends, in a flight with no errors."""
    results, summary = [_plan_result(leg.mission, leg.plan, leg) for leg in flight.legs], flight.summary
    sums = ("duration_s", "delta_v_m_s", "propellant_kg", "ignitions")
    totals = {key: sum(result.data[key] for result in results) for key in sums}
    totals["final_mass_kg"] = results[-1].data["final_mass_kg"]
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


def prediction(mission: AnyMission, plan: AnyPlan, until_s: float = math.inf) -> Flight:
    """The flight with no errors. Raises InfeasibleError if it fails."""
    with progress("Predicting") as update:
        flight = predict(mission, plan, lambda seen: update(share_flown(seen)), until_s)
    if not flight.is_on_course and mission.scenario.guidance.law == "optimal":
        refusal = flight.summary["cautions"][-1:] if flight.summary["status"] == "infeasible" else []
        why = " ".join([wording.verdict(flight), *refusal]).removesuffix(".")
        raise InfeasibleError(f"a flight with no errors fails, so there is no prediction and no products. {why}")
    return flight


def _prediction_to_list(mission: AnyMission, plan: AnyPlan) -> tuple[Flight | None, list[str]]:
    """As much of it as the plan's lists need, or a caution if there is none. A box that it leaves is refused."""
    if not (until_s := kind_of(mission).predicted_s(mission, plan)):
        return None, []
    try:
        return prediction(mission, plan, until_s), []
    except (InputError, InfeasibleError) as error:
        if isinstance(error, InfeasibleError) and not isinstance(mission, ArrivalMission):
            raise
        why = str(error).removeprefix(f"{mission.path}: ")
        return None, [f"No burns or passes are listed, since {why}."]


def run_figures(out: Path) -> Result:
    from sim.kinds.station_change.paper_figures import FIGURE_FILES, write_figures
    from sim.kinds.transfer.paper_figures import CHART_FILES, write_charts

    announce_compiling()
    with OutputFolder(out, (*FIGURE_FILES, *CHART_FILES)).staging() as stage, progress("Solving") as update:
        write_figures(stage, lambda share: update(0.3 * share))
        write_charts(stage, lambda share: update(0.3 + 0.7 * share))
    files = [str(out / name) for name in (*FIGURE_FILES, *CHART_FILES)]
    return Result({"files": files}, "\n".join(files))
