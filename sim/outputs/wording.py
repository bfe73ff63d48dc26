"""Results in words, for the terminal and the report alike."""

import math
from typing import Any, NamedTuple

from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan
from sim.flight.result import Flight
from sim.mission import Wording
from sim.outputs.origin import caution_lines

_WHY_NOT = {
    "left-the-box": "it was outside for {outside}",
    "infeasible": "the next manoeuvre could not be planned",
    "broke-a-limit": "it broke {limits}",
    "missed": "it ended outside the tolerances",
    "propellant-reserve": "there is too little propellant to finish",
    "altitude-floor": "finishing would take it below min_altitude_km",
    "not-converged": "guidance found no solution from its estimated state",
    "thruster-unavailable": "the thruster did not come back",
    "no-energy": "the array pays for no more than the bus",
    "out-of-time": "the run reached its time limit",
    "hit-the-earth": "the satellite hit the Earth",
    "hit-the-sun": "the satellite hit the Sun",
    "clock-stuck": "the flight computer's clock stopped",
    "clock-jumped": "the flight computer's clock disagrees with navigation",
    "link-lost": "a serial link failed",
    "error": "the harness failed",
    "interrupted": "the run was stopped",
    "ordered": "it was aborted by command",
}
_PARTS = (
    "{north_south_delta_v_m_s:.3f} north-south, {east_west_delta_v_m_s:.3f} east-west, {radial_delta_v_m_s:.3f} radial"
)
_OF_A_SEQUENCE = Wording("Flew every manoeuvre in", "Did not fly every manoeuvre")


class Check(NamedTuple):
    name: str
    value: str
    tolerance: str
    passed: bool


def span(seconds: float) -> str:
    if seconds >= 2 * DAY_S:
        return f"{seconds / DAY_S:.3f} d"
    return f"{seconds / 3600:.2f} h" if seconds >= 3600 else f"{seconds:.0f} s"


_PLAN_ROWS = (
    ("Time", "duration_s", span),
    ("Delta-v", "delta_v_m_s", "{:.3f} m/s".format),
    ("Propellant", "propellant_kg", "{:.4f} kg".format),
    ("Final mass", "final_mass_kg", "{:.3f} kg".format),
    ("Final eccentricity", "final_eccentricity", "{:.1e}".format),
    ("Ignitions", "ignitions", str),
    ("Revolutions", "revolutions", "{:.2f}".format),
    ("Peak drift", "peak_drift_deg_day", "{:+.3f} deg/day".format),
    ("Lowest altitude", "lowest_altitude_km", "{:.0f} km".format),
)


def plan_figures(plan: AnyPlan) -> dict[str, float]:
    return {key: getattr(plan, key) for _, key, _ in _PLAN_ROWS if hasattr(plan, key)}


def plan_rows(columns: dict[str, dict[str, float] | None]) -> list[list[str]]:
    """Plans and estimates side by side, by their titles."""
    rows = [
        [title, *(style(figures[key]) if figures and key in figures else "-" for figures in columns.values())]
        for title, key, style in _PLAN_ROWS
        if any(figures and key in figures for figures in columns.values())
    ]
    return [["", *columns], *rows]


def cautions(summary: dict[str, Any]) -> str:
    return caution_lines(summary["cautions"])


def verdict(flight: Flight) -> str:
    summary = flight.summary
    cost = f"{span(summary['duration_s'])} on {summary['propellant_kg']:.4g} kg of propellant"
    words = flight.mission.WORDING if flight.legs == (flight,) else _OF_A_SEQUENCE
    if flight.has_arrived and flight.legs == (flight,) and summary.get("last_outside_s"):
        return f"Was back in the box after {span(summary['last_outside_s'])} and held it, in {cost}."
    if flight.has_arrived:
        return f"{words.success} {cost}."
    outside_s = sum(leg.summary.get("time_outside_s", 0.0) for leg in flight.legs)
    why = _WHY_NOT.get(summary["status"], summary["status"].replace("-", " "))
    why = why.format(outside=span(outside_s), limits=" and ".join(summary["broken_limits"]))
    failure = "Failed" if summary["status"] == "broke-a-limit" else words.failure
    return f"{failure}: {why}. It ended after {cost}."


def checks(flight: Flight) -> list[Check]:
    # By the last word of the key.
    styles = {"deg": ("+.6f", " deg"), "km": ("+.3f", " km"), "hours": ("+.5f", " h"), "error": (".1e", "")}
    return [
        Check(f"{check.title} error", f"{check.error:{style}}{unit}", f"{check.tolerance:.4g}{unit}", check.passed)
        for check in flight.checks
        for style, unit in [styles[check.key.rpartition("_")[2]]]
        if check.error is not None
    ]


def _use_of_thruster(use: dict[str, Any]) -> str:
    text = f"{use['hours']:.2f} h in {use['starts']} {'start' if use['starts'] == 1 else 'starts'}"
    return f"{text}, and then set aside" if use["ends_set_aside"] else text


def _final_elements(elements: dict[str, Any] | None) -> list[tuple[str, str]]:
    if not elements:
        return []
    shape = "{altitude_km:.3f} km up, e = {eccentricity:.5f}, perigee = {argument_of_perigee_deg:.1f} deg"
    plane = "i = {inclination_deg:.4f} deg, node = {raan_deg:.3f} deg, at {ltan_hours:.3f} h local time"
    return [
        (f"Final {name}, {elements['kind']}", style.format_map(elements))
        for name, style in (("orbit", shape), ("plane", plane))
    ]


def facts(flight: Flight) -> list[tuple[str, str]]:
    summary = flight.summary
    uses = summary["thrusters"] if any(leg.mission.devices[0].direction for leg in flight.legs) else []
    return [
        *_final_elements(summary.get("final_elements")),
        ("Time", f"{span(summary['duration_s'])} (planned {span(summary['planned_duration_s'])})"),
        ("Propellant", f"{summary['propellant_kg']:.4f} kg (planned {summary['planned_propellant_kg']:.4f} kg)"),
        ("Delta-v", f"{summary['delta_v_m_s']:.3f} m/s"),
        *(
            [("Its parts", _PARTS.format_map(summary))]
            if all(leg.mission.is_on_the_belt for leg in flight.legs)
            else []
        ),
        ("Ignitions", "{ignitions} (planned {planned_ignitions})".format_map(summary)),
        *((f"Thruster {use['name']}", _use_of_thruster(use)) for use in uses),
        *([("Lowest charge", f"{summary['lowest_charge']:.3f}")] if "lowest_charge" in summary else []),
        ("Limits broken", ", ".join(summary["broken_limits"]) or "none"),
        ("Re-solves", f"{summary['resolves']} approved, {summary['failed_resolves']} failed"),
        ("Navigation states rejected", str(summary["rejected_states"])),
        ("Estimated thrust, over nominal", f"{summary['estimated_thrust_scale']:.4f}"),
    ]


def campaign_verdict(summary: dict[str, Any]) -> str:
    bound = math.floor(1e4 * summary["arrival_rate_lower_bound"]) / 1e4
    return (
        f"{summary['arrived']:,} of {summary['runs']:,} arrived: "
        f"the arrival rate is at least {bound:.2%}, with {summary['confidence']:.0%} confidence."
    )


def percentile_rows(summary: dict[str, Any]) -> list[list[str]]:
    measures = {
        "longitude_error_deg": ("Longitude miss, deg", 1.0, ".1e"),
        "plane_error_deg": ("Plane miss, deg", 1.0, ".1e"),
        "semi_major_axis_error_km": ("Semi-major axis miss, km", 1.0, ".3f"),
        "eccentricity_error": ("Eccentricity miss", 1.0, ".1e"),
        "duration_s": ("Time, days", DAY_S, ".3f"),
        "delay_percent": ("Delay, %", 1.0, "+z.3f"),
        "propellant_kg": ("Propellant, kg", 1.0, ".4f"),
        "ignitions": ("Ignitions", 1.0, ".0f"),
    }
    rows = [["Percentile", *(f"{p} %" for p in summary["percentiles"]["duration_s"])]]
    for name, values in summary["percentiles"].items():
        title, unit, style = measures[name]
        rows.append([title, *(f"{value / unit:{style}}" for value in values.values())])
    return rows


def sweep_verdict(points: int, marked: int) -> str:
    return f"{points:,} points" + (f", of which {marked:,} have no result and are marked." if marked else ".")
