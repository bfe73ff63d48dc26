"""The paper's chemical comparison (eqs. 23 to 33): start a drift with one burn and stop it with another."""

import math
from typing import NamedTuple

from guidance.constants import STANDARD_GRAVITY_M_S2
from guidance.core.astro.planar import elements_of
from guidance.plans.station_change import Plan

HYDRAZINE_ISP_S = 220.0  # the paper gives 200 to 225 s


class TwoBurn(NamedTuple):
    delta_v_m_s: float
    propellant_kg: float


def two_burn(plan: Plan) -> TwoBurn:
    """The same move at the same average drift rate. From rest this is eq. 26; a drift already there counts."""
    if plan.duration_s == 0.0:
        return TwoBurn(0.0, 0.0)
    drift_rad_s = math.radians(plan.delta_deg) / max(plan.duration_s, plan.allowed_s)
    start_drift_rad_s = (
        -1.5 * float(elements_of(plan._profile.start).da) * plan.belt.rate_rad_s * (not plan.twin)
    )  # eq. 24
    delta_v_m_s = 1e3 * plan.belt.radius_km / 3.0 * (abs(drift_rad_s - start_drift_rad_s) + abs(drift_rad_s))
    # The rocket equation, of which eq. 32 is the first term.
    mass_share = -math.expm1(-delta_v_m_s / (HYDRAZINE_ISP_S * STANDARD_GRAVITY_M_S2))
    return TwoBurn(delta_v_m_s, plan.vehicle.mass_kg * mass_share)
