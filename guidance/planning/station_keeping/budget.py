"""The propellant for the whole duration, from a rehearsal of its beginning."""

import dataclasses
import math

import numpy as np

from guidance.constants import DAY_S, EARTH_RADIUS_KM, J2000_JULIAN_DATE
from guidance.planning.station_keeping.rehearsal import Rehearsal
from guidance.plans.station_keeping import KeepingPlan

LISTED_S, MOST_LISTED = 14 * DAY_S, 200
# The plane's secular drift follows the Moon's node, which goes round in 18.6 years.
NODE_AT_J2000_DEG, NODE_RATE_DEG_DAY, NODE_SHARE = 125.04, -0.052954, 0.11


def with_budget(plan: KeepingPlan, rehearsal: Rehearsal) -> KeepingPlan:
    times_longer = plan.duration_s / rehearsal.duration_s
    delta_v_m_s = sum(burn.delta_v_m_s for burn in rehearsal.burns) * times_longer
    delta_v_m_s *= _mean_drift(plan, plan.duration_s) / _mean_drift(plan, rehearsal.duration_s)
    p, e_x, e_y, *_ = plan._start
    return dataclasses.replace(
        plan,
        burns=tuple(burn for burn in rehearsal.burns[:MOST_LISTED] if burn.start_s < LISTED_S),
        rehearsed_s=rehearsal.duration_s,
        propellant_kg=-plan.vehicle.mass_kg * math.expm1(-delta_v_m_s / plan.vehicle.exhaust_speed_m_s),
        ignitions=round(len(rehearsal.burns) * times_longer),
        lowest_altitude_km=p / (1.0 + math.hypot(e_x, e_y)) * plan.belt.radius_km - EARTH_RADIUS_KM,
    )


def _mean_drift(plan: KeepingPlan, until_s: float) -> float:
    """Of the plane, over that of a whole turn of the Moon's node."""
    if not (plan.sky and plan.box.latitude_deg):
        return 1.0
    days = plan.sky.julian_date_tt - J2000_JULIAN_DATE + (plan.belt.epoch_s + np.linspace(0.0, until_s, 100)) / DAY_S
    return float(1.0 + NODE_SHARE * np.cos(np.radians(NODE_AT_J2000_DEG + NODE_RATE_DEG_DAY * days)).mean())
