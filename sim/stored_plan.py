"""A plan from a file, held against the scenario that is to fly it."""

import math
from pathlib import Path

import numpy as np

from guidance import FormatError, InfeasibleError, Plan, TransferPlan
from guidance.belt import planar
from guidance.constants import DAY_S
from guidance.formats.plan_file import read_plan
from guidance.planning.limits import merged_windows
from guidance.planning.transfer import transfer_request
from guidance.plans import AnyPlan
from sim.errors import InputError
from sim.mission import Mission
from sim.text import read_bytes


def read_stored_plan(path: Path, mission: Mission) -> AnyPlan:
    """It must be for this vehicle, world and target."""
    try:
        plan = read_plan(read_bytes(path, limit_mb=1), mission.vehicle)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None
    if isinstance(plan, Plan) == mission.is_transfer:
        agreements = {"it is for another type of manoeuvre": False}
    else:
        agreements = _of_a_station_change(plan, mission) if isinstance(plan, Plan) else _of_a_transfer(plan, mission)
        agreements |= {
            "it is for another environment or area": plan.sky == mission.sky,
            "it has other no_thrust windows": plan.no_thrust_s == merged_windows(mission.no_thrust_s, 0.0),
        }
    if differences := [difference for difference, agrees in agreements.items() if not agrees]:
        raise InputError(f"{path}: is not a plan for {mission.path} ({'; '.join(differences)}). Plan again with --out")
    return plan


def _of_a_transfer(plan: TransferPlan, mission: Mission) -> dict[str, bool]:
    """Its start may be out of date, by as much as guidance takes in from navigation."""
    options = mission.transfer_options()
    try:
        request = transfer_request(
            mission.vehicle,
            plan.start,
            mission.target,
            plan.central_body,
            plan.axes,
            None,
            (),
            options["min_altitude_km"],
        )
    except (ValueError, InfeasibleError):
        return {"it goes to another orbit": False}
    is_same_frame = plan.central_body == options["central_body"] and np.allclose(plan.axes, options["axes"], 0, 1e-8)
    is_near = math.dist(plan.start.position_km, mission.start.r_km) < 0.01 * math.hypot(*mission.start.r_km)
    return {
        "it goes to another orbit": plan.target == request.target,
        "it is for another epoch or orbit": is_same_frame and is_near and plan.start.time_s == 0.0,
        f"its method is {plan.method}": options["method"] in (None, plan.method) and not mission.is_only_estimated,
        f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == request.min_altitude_km,
    }


def _of_a_station_change(plan: Plan, mission: Mission) -> dict[str, bool]:
    """Its start may be out of date, unless that defines a twin."""
    target_deg, maneuver = mission.target_longitude_deg(), mission.scenario.maneuver
    if plan.twin:
        is_same_place = np.allclose(planar(plan.belt, mission.navigation)[0], plan._programme.start, rtol=0, atol=1e-9)
    else:
        is_same_place = np.allclose(plan.belt.axes, mission.earth.axes, rtol=0, atol=1e-8)
    is_same_place = is_same_place and plan.belt.epoch_s == 0.0 and plan.twin == mission.has_twin
    is_same_target = abs(math.remainder(plan.target_longitude_deg - target_deg, 360.0)) < 1e-6
    is_dated_by_cap = not maneuver.duration_days and maneuver.given("max_drift_deg_day", "max_altitude_offset_km")
    return {
        f"it goes to {plan.target_longitude_deg:.4f} deg, not {target_deg:.4f}": is_same_target,
        "it is for another epoch or orbit": is_same_place,
        "it ends on another eccentricity or drift": plan.arrival == mission.arrival,
        "it has another duration_days": bool(is_dated_by_cap)
        or plan.allowed_s == (maneuver.duration_days or 0.0) * DAY_S,
        f"its law is {plan.law}": plan.law == mission.scenario.guidance.law,
        f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == mission.min_altitude_km,
    }
