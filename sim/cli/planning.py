"""`restation plan` and `restation figures`."""

from pathlib import Path
from typing import Any

from guidance import InfeasibleError, Plan
from guidance.envelope import PLAN
from guidance.plan import LawName
from guidance.planning.hydrazine import HYDRAZINE_ISP_S, two_burn
from sim.cli.console import Result, announce_compiling, progress, table
from sim.mission import Mission, load_mission
from sim.outputs import wording
from sim.outputs.folder import OutputFolder, require_replaceable, write_file
from sim.text import printable

_ROWS = (
    ("Time", "duration_s", wording.span),
    ("Delta-v", "delta_v_m_s", "{:.3f} m/s".format),
    ("Propellant", "propellant_kg", "{:.4f} kg".format),
    ("Final mass", "final_mass_kg", "{:.3f} kg".format),
    ("Final eccentricity", "final_eccentricity", "{:.1e}".format),
    ("Lowest altitude", "lowest_altitude_km", "{:.0f} km".format),
)


def run_plan(scenario: str, out: Path | None) -> Result:
    mission = load_mission(scenario)
    if out:
        require_replaceable(out, PLAN.tag)
    announce_compiling()
    plan = mission.plan()
    laws: dict[str, Any] = {law: _figures(mission, plan, law) for law in ("optimal", "tangential")}
    chemical = two_burn(plan)
    laws["hydrazine"] = chemical._asdict() | {"duration_s": plan.duration_s, "isp_s": HYDRAZINE_ISP_S}
    data = {
        "name": mission.scenario.name,
        "status": "planned",
        "law": plan.law,
        "epoch_utc": mission.start.epoch_utc,
        "delta_deg": plan.delta_deg,
        "target_longitude_deg": plan.target_longitude_deg,
        **laws[plan.law],
        "costates": list(plan.costates),
        **laws,
    }
    rows = [("", "Optimal", "Tangential", f"Hydrazine ({HYDRAZINE_ISP_S:g} s)")]
    for title, key, style in _ROWS:
        optimal, tangential, hydrazine = (style(law[key]) if law and key in law else "-" for law in laws.values())
        rows.append((title, optimal, tangential, hydrazine))
    move = wording.move(plan.delta_deg, plan.target_longitude_deg if mission.is_geostationary else None)
    text = f"{printable(mission.scenario.name)}: {move}\n\n{table(rows)}"
    if out:
        write_file(out, plan.to_bytes(), PLAN.tag)
        text += f"\n\nThe {plan.law} plan is in {out}"
    return Result(data, text)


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
