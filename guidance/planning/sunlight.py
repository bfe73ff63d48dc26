"""What solar pressure does to a geostationary orbit."""

import math

from guidance.belt import Belt
from guidance.constants import SOLAR_PRESSURE_N_M2
from guidance.plans.base import AnyPlan
from guidance.plans.station_keeping import YEAR_S


def natural_eccentricity(plan: AnyPlan, belt: Belt) -> float:
    """The radius of the circle that the eccentricity vector would draw in a year."""
    if not (plan.sky and plan.sky.forces):
        return 0.0
    return eccentricity_under_sunlight(plan.sky.area_m2 * plan.sky.reflectivity / plan.vehicle.mass_kg, belt)


def eccentricity_under_sunlight(area_m2_kg: float, belt: Belt) -> float:
    """The same, for that area over the mass, times the reflectivity."""
    return 1.5 * SOLAR_PRESSURE_N_M2 * area_m2_kg / (1e3 * belt.radius_km * belt.rate_rad_s) * YEAR_S / math.tau
