"""Whether ground solutions can ever show that a satellite has arrived."""

import math

import numpy as np

from guidance.core.executive.arrival import MOST_UNCERTAINTY
from guidance.core.maneuvers.kinds import judged_by
from guidance.core.mission import Mission
from guidance.core.navigation.fixes import SPARSE_S, variance_of
from guidance.core.navigation.ground_noise import (
    FIELD_SWINGS,
    GROUND_SHARES,
    PLACE,
    PLANE,
    SHAPE,
    SIZE,
    correlation_factor,
)
from guidance.core.navigation.transition import (
    FIELD,
    FIELD_ALONG_SHARE,
    UNMODELLED,
    UNMODELLED_UNDER_FORCES,
    field_strength,
)
from guidance.core.navigation.uncertainty import SIGMAS, Sigmas
from guidance.core.records import Floats
from guidance.errors import InfeasibleError
from guidance.plans.base import AnyPlan

USUAL_BEST_M = 100.0  # along the track, where the settings do not say
STATES_WAITED = 4


def best_sigmas(mission: Mission, age_s: float) -> Sigmas:
    """Of a coasting satellite, when the last of the states that guidance would wait for is so old."""
    source, rate = mission.source, mission.rate_rad_s
    strength, sigma_m = field_strength(mission, 1.0), source.sigma_m or USUAL_BEST_M
    noise = (
        variance_of(mission, sigma_m)
        * correlation_factor(source.period_s, source.correlation_s)
        * np.square(GROUND_SHARES)
    )
    noise += np.square(strength * np.array(FIELD_SWINGS))
    unmodelled = UNMODELLED_UNDER_FORCES if mission.environment.has_forces else UNMODELLED
    along, across = unmodelled**2 + (FIELD_ALONG_SHARE * FIELD * strength) ** 2, unmodelled**2 + (FIELD * strength) ** 2

    def coasted(covariance: Floats, t: float) -> Floats:
        transition, added = (
            np.eye(4),
            np.diag([4.0 * along, 2.0 * along + 0.5 * across, 0.5 * across, 4.0 * across]) * t,
        )
        transition[PLACE, SIZE], added[PLACE, PLACE] = -1.5 * t, added[PLACE, PLACE] + 3.0 * along * t**3
        added[SIZE, PLACE] = added[PLACE, SIZE] = -3.0 * along * t**2
        return np.asarray(transition @ covariance @ transition.T + added)

    covariance = np.diag(noise)
    for _ in range(max(STATES_WAITED, int(min(0.8 * mission.max_stall_s / source.period_s, 200.0))) - 1):
        covariance = np.linalg.inv(np.linalg.inv(coasted(covariance, source.period_s * rate)) + np.diag(1.0 / noise))
    return Sigmas(*np.sqrt(np.diag(coasted(covariance, age_s * rate))[[SIZE, SHAPE, PLANE, PLACE]]).tolist())


def require_arrival_can_be_known(plan: AnyPlan) -> None:
    settings = plan.settings
    if (settings.navigation_period_s or 0.0) < SPARSE_S:
        return
    memory = plan._memory(settings)
    mission = memory.mission
    sigmas = SIGMAS / MOST_UNCERTAINTY * np.array(best_sigmas(mission, mission.source.latency_s))
    size, shape, _ = judged_by(memory, Sigmas(*sigmas))
    size_limit, shape_limit, angle_limit = (
        mission.tolerances.axis,
        mission.tolerances.eccentricity,
        mission.tolerances.angle,
    )
    # The plane and the longitude share one tolerance in the core, so each is asked about alone.
    plane, place = (judged_by(memory, Sigmas(*sigmas * np.eye(4)[part]))[2] for part in (PLANE, PLACE))
    needs = (
        ("semi_major_axis_tolerance_km", size * mission.radius_km, size > size_limit),
        ("eccentricity_tolerance", shape, shape > shape_limit),
        ("plane_tolerance_deg", math.degrees(sigmas[PLANE]), plane > angle_limit),
        ("longitude_tolerance_deg", math.degrees(sigmas[PLACE]), place > angle_limit),
    )
    if remedies := " and ".join(f"{key} to {1.06 * least:.2g}" for key, least, is_tight in needs if is_tight):
        quality = f"{settings.navigation_sigma_m:g} m" if settings.navigation_sigma_m else f"even {USUAL_BEST_M:g} m"
        raise InfeasibleError(
            f"ground solutions every {mission.source.period_s / 3600.0:g} h, with an error of {quality} along the "
            f"track, can never show an arrival within these tolerances. Raise {remedies}, or get better navigation"
        )
