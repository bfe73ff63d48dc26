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
    push_m_s2 = SOLAR_PRESSURE_N_M2 * plan.sky.area_m2 * plan.sky.reflectivity / plan.vehicle.mass_kg
    return 1.5 * push_m_s2 / (1e3 * belt.radius_km * belt.rate_rad_s) * YEAR_S / math.tau
