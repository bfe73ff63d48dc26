"""A journey in words, for the terminal and the report alike."""

from guidance.constants import DAY_S
from sim.kinds.rendezvous.summary import Summary
from sim.text import printable

Row = tuple[str, ...]

_WHY_NOT = {
    "missed": "an encounter is outside the tolerances",
    "propellant-reserve": "there was too little propellant for the burns",
}


def verdict(summary: Summary) -> str:
    target = printable(summary["target"])
    place = f"on the orbit of {target}" if summary["arrive"] == "on-orbit" else f"at {target}"
    cost = f"{summary['duration_s'] / DAY_S:.1f} days with {summary['final_mass_kg']:.1f} kg"
    if summary["status"] in _WHY_NOT:
        return f"Did not arrive {place}: {_WHY_NOT[summary['status']]}. It ended after {cost}."
    return f"{'Arrived' if summary['status'] == 'arrived' else 'Planned to arrive'} {place} after {cost}."


def facts(summary: Summary) -> list[Row]:
    burning_days = sum(end_s - start_s for start_s, end_s in summary["burns_s"]) / DAY_S
    flyby_text = "at {excess_speed_km_s:.3f} km/s, {altitude_km:.0f} km high, turning {turn_deg:.1f} deg"
    apart = f", {summary['distance_to_target_au']:.2f} AU from the body itself" * (summary["arrive"] == "on-orbit")
    rows: list[Row] = [
        ("Departure", f"{_minute(summary['epoch_utc'])}, at {summary['excess_speed_km_s']:.3f} km/s"),
        *(
            (f"{flyby['planet'].title()} flyby", f"{_minute(flyby['utc'])}, {flyby_text.format_map(flyby)}")
            for flyby in summary["flybys"]
        ),
        ("Arrival", _minute(summary["arrival_utc"]) + apart),
        ("Mass after escape", f"{summary['escape_mass_kg']:.2f} kg"),
        ("Electric propellant", f"{summary['propellant_kg']:.2f} kg"),
        ("Electric delta-v", f"{summary['delta_v_m_s']:.1f} m/s"),
        ("Final mass", f"{summary['final_mass_kg']:.2f} kg"),
        ("Final mass ratio", f"{summary['final_mass_ratio']:.5f}"),
        ("Burns", f"{summary['ignitions']}, for {burning_days:.1f} days in all"),
    ]
    if window := summary.get("window"):
        solved = sum(point["final_mass_kg"] is not None for point in window)
        rows.append(("Launch window", f"{solved} of the {len(window)} dates tried have a trajectory"))
    return rows


def misses(summary: Summary) -> list[Row]:
    """With a heading; nothing for a plan."""
    names = [*(f"{flyby['planet'].title()} flyby" for flyby in summary["flybys"]), "Arrival"]
    rows: list[Row] = [
        (
            name,
            f"{met['miss_km']:.2f} km",
            f"{met['miss_m_s']:.4f} m/s",
            "within" if met["within_tolerance"] else "OUTSIDE",
        )
        for name, met in zip(names, summary.get("encounters", ()), strict=False)
    ]
    return [("Miss", "Position", "Velocity", "Tolerance"), *rows] if rows else []


def _minute(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"
