"""A transfer in words."""

import contextlib
import math
from typing import Any

from guidance import InfeasibleError, TransferPlan, estimates
from guidance.bodies import BODIES
from guidance.constants import DAY_S, GEO_RADIUS_KM
from guidance.planning.station_change.hydrazine import HYDRAZINE_ISP_S
from sim.errors import InputError
from sim.flight.belt import RING_KM
from sim.flight.result import Flight
from sim.kinds.transfer.estimates import Estimates, estimate_transfer, starting_orbit
from sim.kinds.transfer.mission import TransferMission
from sim.outputs import wording
from sim.outputs.terminal import Result, Table, table
from sim.text import printable

OVERSHOOT = 0.2  # of the belt's radius: on the way, the apsides may go so far beyond those at both ends

_METHODS = {
    "alfano-thorne": "Alfano-Thorne",
    "vaz-prado-suboptimal": "Vaz-Prado, sub-optimal",
    "vaz-prado-optimal": "Vaz-Prado, optimal",
    "scheduled": "Scheduled burns",
}
_TITLES = {
    "spiral": "Weak-thrust limit",
    "dash": "Strong-thrust limit",
    "edelbaum": "Edelbaum",
    "fixed_radius": "At fixed radius",
    "hydrazine": f"Hydrazine ({HYDRAZINE_ISP_S:g} s)",
}


def method(plan: TransferPlan) -> str:
    return _METHODS[plan.method]


def move(plan: TransferPlan) -> str:
    styles = ("a = {:.9g} km", "e = {:g}", "i = {:g} deg", "node = {:g} deg", "perigee = {:g} deg")
    given = [style.format(x) for style, x in zip(styles, plan._elements, strict=True) if x is not None]
    if plan._slot:
        given = [
            f"the slot at {given[0]}, whose phase at the start is {math.degrees(plan._slot.longitude) % 360.0:.3f} deg"
        ]
    if plan._ltan_hours is not None:
        given.append(f"local time of the node = {plan._ltan_hours:g} h")
    if plan.perigee_altitude_km is not None:
        given.insert(0, f"a perigee {plan.perigee_altitude_km:.6g} km up")
    if plan.target_longitude_deg is not None:
        given.append(f"longitude = {plan.target_longitude_deg:g} deg")
    if plan.allowed_s:
        given.append(f"within {plan.allowed_s / DAY_S:g} days")
    return f"About {BODIES[plan.central_body].title}, to {', '.join(given)}"


def facts(flight: Flight) -> list[tuple[str, str]]:
    orbit = "a = {final_semi_major_axis_km:.1f} km, e = {final_eccentricity:.5f}, i = {final_inclination_deg:.4f} deg"
    summary, method = flight.summary, ("Method", _METHODS[flight.summary["method"]])
    if "final_elements" in summary:  # Every kind of manoeuvre shows those.
        return [method]
    return [method, (f"Final orbit, {summary['final_eccentricity_kind']}", orbit.format_map(summary))]


def ring_tables(flight: Flight) -> list[Table]:
    if not (passes := flight.summary.get("ring_passes")):
        return []
    rows: list[tuple[str, ...]] = [("Enters, UTC", "Leaves", "Nearest", "Distance", "Longitude")]
    for each in passes:
        times = (each[key][:19] for key in ("start_utc", "end_utc", "nearest_utc"))
        rows.append((*times, f"{each['distance_km']:.1f} km", f"{each['longitude_deg']:+.2f} deg"))
    return [Table(f"Passes within {RING_KM:g} km of the geostationary belt", rows)]


def predicted_s(mission: TransferMission, plan: TransferPlan) -> float:
    """Only one that may come near the belt is flown, for its passes."""
    a_km, e, *_ = starting_orbit(mission)
    orbits = ((a_km, e), (plan.final_semi_major_axis_km, plan.final_eccentricity))
    apsides_km = [a_km * (1.0 + sign * e) for a_km, e in orbits for sign in (-1.0, 1.0)]
    may_reach = (
        min(apsides_km) < (1.0 + OVERSHOOT) * GEO_RADIUS_KM and max(apsides_km) > (1.0 - OVERSHOOT) * GEO_RADIUS_KM
    )
    return math.inf if plan.central_body == "earth" and may_reach else 0.0


def transfer_result(mission: TransferMission, plan: TransferPlan, predicted: Flight | None) -> Result:
    a_km, e, inclination_deg, *_ = orbit = starting_orbit(mission)
    others: dict[str, Any] = {}
    with contextlib.suppress(InputError, InfeasibleError):  # the estimates are for circles about the Earth
        others = _estimates(estimate_transfer(mission, orbit))
    shown = dict(others)
    if plan.method == "alfano-thorne":
        circles = (plan.vehicle, a_km, plan._elements.semi_major_axis_km or 0.0, plan.central_body)
        limits = {"spiral": estimates.spiral(*circles)._asdict(), "dash": estimates.dash(*circles)._asdict()}
        others, shown = others | limits, limits | {key: others[key] for key in others.keys() & {"hydrazine"}}
    data = {
        "name": mission.scenario.name,
        "status": "planned",
        "law": "optimal",
        "method": plan.method,
        "caution": " ".join(mission.cautions(plan)),
        "epoch_utc": mission.start.epoch_utc,
        "arrival_utc": mission.start._epoch.iso(plan.duration_s),
        **wording.plan_figures(plan),
        "final_semi_major_axis_km": plan.final_semi_major_axis_km,
        "final_perigee_altitude_km": plan.final_semi_major_axis_km * (1.0 - plan.final_eccentricity)
        - mission.body.radius_km,
        "final_inclination_deg": plan.final_inclination_deg,
        **others,
    }
    columns = {method(plan): wording.plan_figures(plan), **{_TITLES[key]: shown[key] for key in shown}}
    mean = " (means over a revolution)" * (mission.scenario.environment.forces == "full")
    start = f"From a = {a_km:.1f} km, e = {e:.5f}, i = {inclination_deg:.4f} deg{mean}"
    heading = f"{printable(mission.scenario.name)}\n{start}\n{move(plan)}"
    text = f"{heading}\n\n{table(wording.plan_rows(columns))}"
    if predicted and "ring_passes" in predicted.summary:
        data["ring_passes"] = predicted.summary["ring_passes"]
        for passes in ring_tables(predicted):
            text += f"\n\n{passes.title}, in a flight with no errors:\n\n{table(passes.rows)}"
    return Result(data, text)


def estimate_result(mission: TransferMission) -> Result | None:
    if not mission.is_only_estimated:
        return None
    transfer = estimate_transfer(mission, starting_orbit(mission))
    shown = _estimates(transfer)
    caution = "It takes under five revolutions, so the true cost may be far higher." * transfer.is_too_short_to_trust
    data = {
        "name": mission.scenario.name,
        "status": "estimated",
        "method": "edelbaum" if transfer.chosen is transfer.edelbaum else "fixed-radius",
        "caution": caution,
        "cautions": [caution] if caution else [],
        **transfer.chosen._asdict(),
        "final_eccentricity": None,
        **shown,
    }
    rows = wording.plan_rows({_TITLES[key]: figures for key, figures in shown.items()})
    radii = f"from a radius of {transfer.radius_km:.0f} km to {transfer.final_radius_km:.0f} km"
    move = f"{radii}, turning the plane by {abs(transfer.plane_change_deg):.4g} deg"
    closing = f"These are closed-form estimates, with no eclipses or perturbations. {caution}".rstrip()
    return Result(data, f"{printable(mission.scenario.name)}: {move}\n\n{table(rows)}\n\n{closing}")


def _estimates(transfer: Estimates) -> dict[str, Any]:
    found = {"edelbaum": transfer.edelbaum, "fixed_radius": transfer.fixed_radius, "hydrazine": transfer.chemical}
    return {key: estimate._asdict() for key, estimate in found.items() if estimate}
