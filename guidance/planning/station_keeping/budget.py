"""The propellant for the whole duration. At GEO all of it is rehearsed, and in low orbit only its beginning."""

import dataclasses
import math

from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.planning.station_keeping.rehearsal import Rehearsal
from guidance.plans.station_keeping import KeepingPlan
from guidance.settings import directions_of

LISTED_S, MOST_LISTED = 14 * DAY_S, 200


def with_budget(plan: KeepingPlan, rehearsal: Rehearsal) -> KeepingPlan:
    """Beyond the rehearsal, thrust must also make up for the drag that the rehearsal took by sinking in the box."""
    times_longer = plan.duration_s / rehearsal.duration_s
    spent_m_s = sum(burn.delta_v_m_s for burn in rehearsal.burns)
    steady_m_s = max(spent_m_s + _delta_v_to_climb_m_s(plan, rehearsal.height_lost_km), 0.0)
    delta_v_m_s = spent_m_s + steady_m_s * (times_longer - 1.0)
    p, e_x, e_y, *_ = plan._start
    return dataclasses.replace(
        plan,
        burns=tuple(burn for burn in rehearsal.burns[:MOST_LISTED] if burn.start_s < LISTED_S),
        rehearsed_s=rehearsal.duration_s,
        propellant_kg=-plan.vehicle.mass_kg * math.expm1(-delta_v_m_s / plan._exhaust_speed_over(rehearsal.burns)),
        ignitions=round(len(rehearsal.burns) * times_longer),
        lowest_altitude_km=p / (1.0 + math.hypot(e_x, e_y)) * plan.belt.radius_km - EARTH_RADIUS_KM,
    )


def _delta_v_to_climb_m_s(plan: KeepingPlan, height_km: float) -> float:
    """Along the track it is n da / 2. A canted thruster needs more."""
    forwards = max(transverse for _, transverse, _ in directions_of(plan.settings) or ((0.0, 1.0, 0.0),))
    return 0.5 * plan.belt.rate_rad_s * 1e3 * height_km / forwards if forwards > 0.0 else 0.0
