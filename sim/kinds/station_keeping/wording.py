"""Station keeping in words."""

import dataclasses
from typing import Any, cast

from guidance import InfeasibleError, KeepingPlan
from guidance.atmosphere import ACTIVITIES
from guidance.constants import DAY_S
from guidance.planning.station_keeping.fitting import LONGEST_LOW_S
from guidance.plans.station_keeping import YEAR_S
from sim.flight.result import SAME_TIME_S, Flight
from sim.kinds.station_keeping.mission import KeepingMission
from sim.kinds.station_keeping.referee import BoxReferee
from sim.outputs import wording
from sim.outputs.burn_list import with_burns
from sim.outputs.terminal import Result, table
from sim.text import printable

LISTED_S = 31 * DAY_S  # unless there are products, which have every burn


def method(plan: KeepingPlan) -> str:
    return "Receding horizon"


def move(plan: KeepingPlan) -> str:
    box, target_deg = plan.box, plan.target_longitude_deg
    sides = (
        (box.longitude_deg, f"deg of longitude {target_deg or 0.0:z.4f} deg"),
        (box.latitude_deg, "deg of the equator"),
        (box.altitude_km, "km of its mean altitude"),
        (box.phase_deg, "deg of its slot"),
        (box.ground_track_km, "km of its ground track"),
        (box.ltan_hours, "h of its local time"),
    )
    return "Stay within " + " and ".join(f"{size:g} {what}" for size, what in sides if size)


def facts(flight: Flight) -> list[tuple[str, str]]:
    summary = flight.summary
    yearly_m_s = summary["delta_v_m_s"] * YEAR_S / max(summary["duration_s"], 1.0)
    sides = [side for side in cast(BoxReferee, flight.referee).sides if side.half_width]
    offsets = [f"{summary[side.final_key]:+z.4f} {side.unit} in {side.name}" for side in sides]
    shape = summary.get("largest_eccentricity_error")
    return [
        *([] if shape is None else [("Largest eccentricity error, mean", f"{shape:.1e}")]),
        ("At the end", f"{'inside' if summary['ends_inside'] else 'OUTSIDE'} the box: {', '.join(offsets)}"),
        ("Time outside the box", wording.span(summary["time_outside_s"])),
        ("Delta-v a year", f"{yearly_m_s:.2f} m/s"),
    ]


def predicted_s(mission: KeepingMission, plan: KeepingPlan) -> float:
    return LISTED_S


def keeping_result(mission: KeepingMission, plan: KeepingPlan, predicted: Flight | None) -> Result:
    """Where the predicted flight covers the whole duration, the budget is that flight's."""
    flown_s = predicted.summary["duration_s"] if predicted else 0.0
    if predicted and flown_s >= plan.duration_s - SAME_TIME_S:
        flown = {key: predicted.summary[key] for key in ("ignitions", "propellant_kg")}
        plan = dataclasses.replace(plan, rehearsed_s=plan.duration_s, **flown)
    a_year = YEAR_S / plan.duration_s
    data: dict[str, Any] = {
        "name": mission.scenario.name,
        "status": "planned",
        "target_longitude_deg": plan.target_longitude_deg,
        **wording.plan_figures(plan),
        "yearly_delta_v_m_s": plan.yearly_delta_v_m_s,
        "yearly_propellant_kg": plan.propellant_kg * a_year,
        "rehearsed_s": plan.rehearsed_s,
        "return_s": plan.return_s,
    }
    rows = [
        ("", f"In {wording.span(plan.duration_s)}", "A year"),
        ("Delta-v", f"{plan.delta_v_m_s:.3f} m/s", f"{plan.yearly_delta_v_m_s:.3f} m/s"),
        ("Propellant", f"{plan.propellant_kg:.4f} kg", f"{plan.propellant_kg * a_year:.4f} kg"),
        ("Ignitions", str(plan.ignitions), f"{plan.ignitions * a_year:.0f}"),
    ]
    tables = table(rows)
    if budgets := _budgets_by_activity(mission, plan):
        data["budgets"] = budgets
        tables += f"\n\n{_budget_lines(budgets, plan)}"
    notes = [f"The budget is from a flight of {wording.span(plan.rehearsed_s)} with no errors."]
    if plan.box.longitude_deg is not None and plan.rehearsed_s < 0.5 * YEAR_S:
        notes.append("The cost changes with the season, so plan at least half a year for a reliable yearly budget.")
    if plan.box.longitude_deg is None and plan.rehearsed_s < LONGEST_LOW_S:
        notes.append("The satellite may sink within its box at first, so plan a month or more for a yearly budget.")
    if predicted:
        listed = "These are its burns" if predicted.summary["ignitions"] else "It has no burn"
        notes.append(f"{listed} in the first {wording.span(flown_s)}.")
    heading, ending = f"{printable(mission.scenario.name)}: {move(plan)}", "\n".join(notes)
    return with_burns(Result(data, f"{heading}\n\n{tables}\n\n{ending}"), predicted)


def _budgets_by_activity(mission: KeepingMission, plan: KeepingPlan) -> dict[str, dict[str, Any]]:
    """In low orbit, the same plan at each level of solar activity, or why there is none."""
    if plan.box.longitude_deg or not (plan.sky and plan.sky.forces):
        return {}
    budgets = {}
    for level, activity in ACTIVITIES.items():
        budget: dict[str, Any] = activity._asdict()
        try:
            sky = dataclasses.replace(plan.sky, **budget)
            other = plan if sky == plan.sky else mission.plan_under(sky)
            figures = {"delta_v_m_s": other.delta_v_m_s, "propellant_kg": other.propellant_kg}
            budgets[level] = budget | {"status": "planned", **figures, "yearly_delta_v_m_s": other.yearly_delta_v_m_s}
        except InfeasibleError as error:
            budgets[level] = budget | {"status": "infeasible", "message": str(error)}
    return budgets


def _budget_lines(budgets: dict[str, dict[str, Any]], plan: KeepingPlan) -> str:
    rows, refusals = [["Solar activity", f"In {wording.span(plan.duration_s)}", "Propellant", "A year"]], []
    for level, budget in budgets.items():
        figures = ["cannot be held", "-", "-"]
        if budget["status"] == "planned":
            styles = ("{delta_v_m_s:.3f} m/s", "{propellant_kg:.4f} kg", "{yearly_delta_v_m_s:.3f} m/s")
            figures = [style.format_map(budget) for style in styles]
        else:
            refusals.append(f"\nAt {level} activity, {budget['message']}.")
        rows.append([f"{level}: F10.7 {budget['f107_sfu']:g}, Ap {budget['ap']:g}", *figures])
    return table(rows) + "".join(refusals)
