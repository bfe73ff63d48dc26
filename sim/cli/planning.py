"""`restation plan` and `restation figures`."""

import dataclasses
from pathlib import Path
from typing import Any

from guidance import InfeasibleError, Plan
from guidance.formats.envelope import PLAN
from guidance.planning.hydrazine import HYDRAZINE_ISP_S, two_burn
from guidance.plans import AnyPlan
from guidance.plans.station_change import LawName
from sim.cli.console import Result, progress, table
from sim.cli.transfer_planning import estimate_result, transfer_result
from sim.cli.warm_up import announce_compiling
from sim.mission import Mission, mission_from
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.scenario.loading import Source
from sim.scenario.schema import Errors
from sim.text import printable

PREDICTED_OEM, BURN_TABLE = "predicted.oem", "burns.csv"


def run_plan(source: Source, out: Path | None, products: Path | None) -> Result:
    mission = mission_from(source)
    if mission.is_only_estimated and not (out or products):
        return estimate_result(mission)
    if out:
        require_replaceable(out, PLAN.tag)
    announce_compiling()
    plan = mission.plan()
    data, text, _ = _station_result(mission, plan) if isinstance(plan, Plan) else transfer_result(mission, plan)
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe plan is in {out}"
    if products:
        flown = _write_products(mission, plan, products)
        cost = f"{wording.span(flown['duration_s'])} and {flown['propellant_kg']:.4f} kg"
        text += f"\n\nFlown with no errors, it takes {cost}. That flight's ephemeris and burn table are in {products}"
    return Result(data, text)


def _station_result(mission: Mission, plan: Plan) -> Result:
    laws: dict[str, Any] = {law: _figures(mission, plan, law) for law in ("optimal", "tangential")}
    chemical = two_burn(plan)
    laws["hydrazine"] = chemical._asdict() | {
        "duration_s": max(plan.duration_s, plan.allowed_s),
        "isp_s": HYDRAZINE_ISP_S,
    }
    data = {
        "name": mission.scenario.name,
        "status": "planned",
        "law": plan.law,
        "epoch_utc": mission.start.epoch_utc,
        "arrival_utc": mission.start._epoch.iso(plan.duration_s),
        "delta_deg": plan.delta_deg,
        "target_longitude_deg": plan.target_longitude_deg,
        **laws[plan.law],
        "costates": list(plan.costates),
        "coasts_s": [list(coast) for coast in plan.coasts_s],
        **laws,
    }
    titles = ("Optimal", "Tangential", f"Hydrazine ({HYDRAZINE_ISP_S:g} s)")
    rows = wording.plan_rows(dict(zip(titles, laws.values(), strict=True)))
    return Result(data, f"{printable(mission.scenario.name)}: {wording.move(plan)}\n\n{table(rows)}")


def _write_products(mission: Mission, plan: AnyPlan, folder: Path) -> dict[str, Any]:
    """The prediction is the flight itself, with no errors and no faults. Returns its summary."""
    from sim.flight.loop import simulate
    from sim.outputs.products import write_burn_table, write_oem

    flawless = mission.scenario.model_copy(update={"errors": Errors.model_construct(), "faults": []})
    with OutputFolder(folder, (PREDICTED_OEM, BURN_TABLE)).staging() as stage, progress("Predicting") as update:
        flight = simulate(
            dataclasses.replace(mission, scenario=flawless),
            plan,
            lambda seen: update(seen.time_s / max(plan.duration_s, 1.0)),
        )
        if not flight.has_arrived and mission.scenario.guidance.law == "optimal":
            raise InfeasibleError(f"no products were written. {wording.verdict(flight)}")
        write_oem(stage / PREDICTED_OEM, flight)
        write_burn_table(stage / BURN_TABLE, flight)
    return flight.summary


def _figures(mission: Mission, plan: Plan, law: LawName) -> dict[str, float] | None:
    try:
        shown = plan if law == plan.law else mission.station_plan(law)
    except InfeasibleError:
        return None
    return wording.plan_figures(shown)


def run_figures(out: Path) -> Result:
    from sim.outputs.paper_figures import FIGURE_FILES, write_figures
    from sim.outputs.transfer_charts import CHART_FILES, write_charts

    announce_compiling()
    with OutputFolder(out, (*FIGURE_FILES, *CHART_FILES)).staging() as stage, progress("Solving") as update:
        write_figures(stage, lambda share: update(0.3 * share))
        write_charts(stage, lambda share: update(0.3 + 0.7 * share))
    files = [str(out / name) for name in (*FIGURE_FILES, *CHART_FILES)]
    return Result({"files": files}, "\n".join(files))
