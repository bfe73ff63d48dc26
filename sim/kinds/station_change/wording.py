"""A station change in words."""

import dataclasses
import math
from typing import Any

from guidance import InfeasibleError, Plan
from guidance.planning.station_change.hydrazine import HYDRAZINE_ISP_S, two_burn
from guidance.plans.station_change import LawName
from sim.flight.result import Flight
from sim.kinds.station_change.mission import StationMission
from sim.outputs import wording
from sim.outputs.burn_list import with_burns
from sim.outputs.terminal import Result, table
from sim.text import printable


def method(plan: Plan) -> str:
    return f"{plan.law.capitalize()} law"


def move(plan: Plan) -> str:
    size_deg, is_backwards = abs(plan.delta_deg), plan.delta_deg < 0
    if plan.twin:
        other = "a real satellite" if plan._profile.has_real_reference else "an unmanoeuvred twin"
        return f"{size_deg:.6g} deg {'behind' if is_backwards else 'ahead of'} {other}"
    return f"{size_deg:.6g} deg {'west' if is_backwards else 'east'}, to longitude {plan.target_longitude_deg:z.4f} deg"


def facts(flight: Flight) -> list[tuple[str, str]]:
    summary = flight.summary
    if "least_clearance_km" not in summary:
        return [("Node shift", f"{summary['node_shift_deg']:+.4f} deg")]
    rows = [_clearance_row(summary["least_clearance_km"])]
    if daily_deg := summary.get("daily_longitude_errors_deg"):
        rows.append(("Longitude error, next three days", ", ".join(f"{error:+.4f}" for error in daily_deg) + " deg"))
    return rows


def _clearance_row(least_km: float | None) -> tuple[str, str]:
    return "Least clearance of the belt", "it stays near its two stations" if least_km is None else f"{least_km:.1f} km"


def predicted_s(mission: StationMission, plan: Plan) -> float:
    """The fastest move thrusts all the way, and has no burns to list."""
    return math.inf if plan.burns else 0.0


def station_result(mission: StationMission, plan: Plan, predicted: Flight | None) -> Result:
    if predicted and plan.burns:
        plan = dataclasses.replace(plan, ignitions=predicted.summary["ignitions"])
    laws: dict[str, Any] = {law: _figures(mission, plan, law) for law in ("optimal", "tangential")}
    drifting = dataclasses.replace(plan, allowed_s=0.0) if plan._profile.waypoints else plan  # It sets the drift.
    chemical = two_burn(drifting)
    laws["hydrazine"] = chemical._asdict() | {
        "duration_s": max(plan.duration_s, drifting.allowed_s),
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
        "least_clearance_km": plan.least_clearance_km,
        **laws,
    }
    titles = ("Optimal", "Tangential", f"Hydrazine ({HYDRAZINE_ISP_S:g} s)")
    rows = wording.plan_rows(dict(zip(titles, laws.values(), strict=True)))
    clearance = "" if plan.twin else f"\n\n{table([_clearance_row(plan.least_clearance_km)])}"
    heading = f"{printable(mission.scenario.name)}: {move(plan)}"
    return with_burns(Result(data, f"{heading}\n\n{table(rows)}{clearance}"), predicted if plan.burns else None)


def _figures(mission: StationMission, plan: Plan, law: LawName) -> dict[str, float] | None:
    try:
        shown = plan if law == plan.law else mission.plan(law)
    except InfeasibleError:
        return None
    return wording.plan_figures(shown)
