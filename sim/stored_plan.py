"""A plan from a file, held against the scenario that is to fly it."""

import math
from pathlib import Path

import numpy as np

from guidance import FormatError, Plan
from guidance.belt import planar
from guidance.constants import DAY_S
from guidance.planning.limits import merged_windows
from sim.errors import InputError
from sim.mission import Mission
from sim.text import read_bytes


def read_stored_plan(path: Path, mission: Mission) -> Plan:
    """It must be for this vehicle, world and target. Its start may be out of date, unless that defines a twin."""
    try:
        plan = Plan.from_bytes(read_bytes(path, limit_mb=1), mission.vehicle)
    except FormatError as error:
        raise InputError(f"{path}: {error}") from None
    target_deg, maneuver = mission.target_longitude_deg(), mission.scenario.maneuver
    if plan.twin:
        is_same_place = np.allclose(planar(plan.belt, mission.navigation)[0], plan._programme.start, rtol=0, atol=1e-9)
    else:
        is_same_place = np.allclose(plan.belt.axes, mission.earth.axes, rtol=0, atol=1e-8)
    is_same_place = is_same_place and plan.belt.epoch_s == 0.0 and plan.twin == mission.has_twin
    is_same_target = abs(math.remainder(plan.target_longitude_deg - target_deg, 360.0)) < 1e-6
    is_dated_by_cap = not maneuver.duration_days and maneuver.given("max_drift_deg_day", "max_altitude_offset_km")
    agreements = {
        f"it goes to {plan.target_longitude_deg:.4f} deg, not {target_deg:.4f}": is_same_target,
        "it is for another epoch or orbit": is_same_place,
        "it is for another environment or area": plan.sky == mission.sky,
        "it ends on another eccentricity or drift": plan.arrival == mission.arrival,
        "it has other no_thrust windows": plan.no_thrust_s == merged_windows(mission.no_thrust_s, 0.0),
        "it has another duration_days": is_dated_by_cap or plan.allowed_s == (maneuver.duration_days or 0.0) * DAY_S,
        f"its law is {plan.law}": plan.law == mission.scenario.guidance.law,
        f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == maneuver.min_altitude_km,
    }
    if differences := [difference for difference, agrees in agreements.items() if not agrees]:
        raise InputError(f"{path}: is not a plan for {mission.path} ({'; '.join(differences)}). Plan again with --out")
    return plan
