"""`restation plan` and `restation figures`."""

import dataclasses
from pathlib import Path
from typing import Any

from guidance import InfeasibleError, Plan
from guidance.envelope import PLAN
from guidance.plan import LawName
from guidance.planning.hydrazine import HYDRAZINE_ISP_S, two_burn
from sim.cli.console import Result, progress, table
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.mission import Mission, load_mission
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.scenario.schema import Errors
from sim.text import printable
from sim.transfer import estimate_transfer

PREDICTED_OEM, BURN_TABLE = "predicted.oem", "burns.csv"

_ROWS = (
    ("Time", "duration_s", wording.span),
    ("Delta-v", "delta_v_m_s", "{:.3f} m/s".format),
    ("Propellant", "propellant_kg", "{:.4f} kg".format),
    ("Final mass", "final_mass_kg", "{:.3f} kg".format),
    ("Final eccentricity", "final_eccentricity", "{:.1e}".format),
    ("Ignitions", "ignitions", str),
    ("Peak drift", "peak_drift_deg_day", "{:+.3f} deg/day".format),
    ("Lowest altitude", "lowest_altitude_km", "{:.0f} km".format),
)


def run_plan(scenario: str, out: Path | None, products: Path | None) -> Result:
    mission = load_mission(scenario)
    if mission.scenario.maneuver.type == "transfer" and not (out or products):
        return _transfer_result(mission)
    if out:
        require_replaceable(out, PLAN.tag)
    announce_compiling()
    plan = mission.plan()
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
    rows = [("", "Optimal", "Tangential", f"Hydrazine ({HYDRAZINE_ISP_S:g} s)")]
    for title, key, style in _ROWS:
        optimal, tangential, hydrazine = (style(law[key]) if law and key in law else "-" for law in laws.values())
        rows.append((title, optimal, tangential, hydrazine))
    text = f"{printable(mission.scenario.name)}: {wording.move(plan)}\n\n{table(rows)}"
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe {plan.law} plan is in {out}"
    if products:
        _write_products(mission, plan, products)
        text += f"\n\nThe predicted ephemeris and the burn table are in {products}"
    return Result(data, text)


def _transfer_result(mission: Mission) -> Result:
    if "law" in mission.scenario.guidance.model_fields_set and mission.scenario.guidance.law == "optimal":
        raise InputError(
            f"{mission.path}: guidance.law = 'optimal' is for station changes. Remove it, to get Edelbaum's estimate"
        )
    transfer = estimate_transfer(mission)
    columns = {
        "edelbaum": ("Edelbaum", transfer.edelbaum),
        "fixed_radius": ("At fixed radius", transfer.fixed_radius),
        "hydrazine": (f"Hydrazine ({HYDRAZINE_ISP_S:g} s)", transfer.chemical),
    }
    shown = {key: (title, estimate._asdict()) for key, (title, estimate) in columns.items() if estimate}
    rows = [["", *(title for title, _ in shown.values())]]
    rows += [
        [title, *(style(figures[key]) for _, figures in shown.values())]
        for title, key, style in _ROWS
        if key in transfer.chosen._fields
    ]
    caution = "It takes under five revolutions, so the true cost may be far higher." * transfer.is_too_short_to_trust
    data = {
        "name": mission.scenario.name,
        "status": "estimated",
        "method": "edelbaum" if transfer.chosen is transfer.edelbaum else "fixed-radius",
        "caution": caution,
        **transfer.chosen._asdict(),
        "final_eccentricity": None,
        **{key: figures for key, (_, figures) in shown.items()},
    }
    radii = f"from a radius of {transfer.radius_km:.0f} km to {transfer.final_radius_km:.0f} km"
    move = f"{radii}, turning the plane by {abs(transfer.plane_change_deg):.4g} deg"
    closing = f"These are closed-form estimates, with no eclipses or perturbations. {caution}".rstrip()
    return Result(data, f"{printable(mission.scenario.name)}: {move}\n\n{table(rows)}\n\n{closing}")


def _write_products(mission: Mission, plan: Plan, folder: Path) -> None:
    """The prediction is the flight itself, with no errors and no faults."""
    from sim.flight.loop import simulate
    from sim.outputs.products import write_burn_table, write_oem

    flawless = mission.scenario.model_copy(update={"errors": Errors.model_construct(), "faults": []})
    with OutputFolder(folder, (PREDICTED_OEM, BURN_TABLE)).staging() as stage, progress("Predicting") as update:
        flight = simulate(
            dataclasses.replace(mission, scenario=flawless),
            plan,
            lambda seen: update(seen.time_s / max(plan.duration_s, 1.0)),
        )
        if not flight.has_arrived and plan.law == "optimal":
            raise InfeasibleError(f"no products were written. {wording.verdict(flight)}")
        write_oem(stage / PREDICTED_OEM, flight)
        write_burn_table(stage / BURN_TABLE, flight)


def _figures(mission: Mission, plan: Plan, law: LawName) -> dict[str, float] | None:
    try:
        shown = plan if law == plan.law else mission.plan(law)
    except InfeasibleError:
        return None
    return {key: getattr(shown, key) for _, key, _ in _ROWS}


def run_figures(out: Path) -> Result:
    from sim.outputs.paper_figures import FIGURE_FILES, write_figures

    announce_compiling()
    with OutputFolder(out, FIGURE_FILES).staging() as stage, progress("Solving") as update:
        write_figures(stage, update)
    files = [str(out / name) for name in FIGURE_FILES]
    return Result({"files": files}, "\n".join(files))
