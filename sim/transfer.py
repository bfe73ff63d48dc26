"""Estimates for a transfer between circular orbits."""

import math
from typing import NamedTuple

import numpy as np

from guidance import InfeasibleError, estimates
from guidance.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from guidance.estimates import Estimate
from guidance.planning.limits import MAX_ECCENTRICITY
from sim.errors import InputError
from sim.mission import Mission
from sim.orbits.elements import elements_of

FEWEST_REVOLUTIONS = 5.0


class Transfer(NamedTuple):
    radius_km: float
    final_radius_km: float
    plane_change_deg: float
    chosen: Estimate
    edelbaum: Estimate
    fixed_radius: Estimate | None
    chemical: Estimate

    @property
    def is_too_short_to_trust(self) -> bool:
        period_s = math.tau * math.sqrt(max(self.radius_km, self.final_radius_km) ** 3 / EARTH_MU_KM3_S2)
        return 0.0 < self.chosen.duration_s < FEWEST_REVOLUTIONS * period_s


def estimate_transfer(mission: Mission) -> Transfer:
    maneuver, vehicle = mission.scenario.maneuver, mission.vehicle
    start = elements_of(mission.start.r_km, mission.start.v_km_s, np.eye(3))
    if not start.eccentricity[0] <= MAX_ECCENTRICITY:
        raise InputError(
            f"{mission.path}: the orbit's eccentricity is {start.eccentricity[0]:.3g}; a transfer is estimated only "
            f"from a near-circular orbit, up to {MAX_ECCENTRICITY}"
        )
    radius_km = float(start.semi_major_axis_km[0])
    final_km = maneuver.radius_km or (EARTH_RADIUS_KM + maneuver.altitude_km if maneuver.altitude_km else radius_km)
    turn_deg = (
        0.0 if maneuver.inclination_deg is None else maneuver.inclination_deg - math.degrees(start.inclination_rad[0])
    )
    is_level = math.isclose(final_km, radius_km, rel_tol=1e-9)
    if maneuver.plane_change == "fixed-radius" and not is_level:
        raise InputError(f"{mission.path}: maneuver.plane_change = 'fixed-radius' does not go with a change of radius")
    try:
        full = estimates.edelbaum(vehicle, radius_km, radius_km if is_level else final_km, turn_deg)
        fixed = estimates.fixed_radius_plane_change(vehicle, radius_km, turn_deg) if is_level else None
        chemical = estimates.chemical_transfer(
            vehicle.mass_kg, radius_km, radius_km if is_level else final_km, turn_deg
        )
    except ValueError as error:
        raise InputError(f"{mission.path}: {error}") from None
    chosen = fixed if fixed and maneuver.plane_change == "fixed-radius" else full
    if chosen.final_mass_kg < vehicle.dry_mass_kg:
        raise InfeasibleError(
            f"too little propellant: the transfer needs {chosen.propellant_kg:.4g} kg and "
            f"{vehicle.mass_kg - vehicle.dry_mass_kg:.4g} kg is on board (mass_kg less dry_mass_kg)"
        )
    return Transfer(radius_km, final_km, turn_deg, chosen, full, fixed, chemical)
