"""Choose between the fastest transfer and one that coasts, for a date, a station and fixed directions."""

import contextlib
import dataclasses
import math

from guidance.constants import DAY_S
from guidance.errors import InfeasibleError
from guidance.planning.binding import within_limits
from guidance.planning.limits import too_soon
from guidance.planning.transfer.solving import coasting, fastest
from guidance.plans.transfer import Method, TransferPlan
from guidance.settings import directions_of

WORTH_COASTING = 0.997  # of the propellant
NO_ROOM = 0.99  # a fastest transfer that takes this share of the time allowed leaves none to coast
FAIR_PRICE = 1.01  # of a station, over arriving anywhere
# A station that costs more is given these days longer; a day brings every longitude under a transfer orbit.
WAITS_DAYS, DRIFTS_DAYS = (1.1, 2.2), (5.0, 15.0, 45.0, 120.0)
FAR_M_S = 200.0  # a smaller transfer drifts too slowly for a short wait to help


def steered(request: TransferPlan, method: Method | None) -> TransferPlan:
    has_station = request.target_longitude_deg is not None
    anywhere = _soonest(dataclasses.replace(request, target_longitude_deg=None), method)
    candidates = []
    if anywhere.duration_s < NO_ROOM * request.allowed_s and (anywhere.duration_s or has_station):
        candidates.append(coasting(request, request.allowed_s))
    if has_station and not any(candidates):
        candidates += _to_station(request, anywhere)
    plans = [plan for plan in candidates if plan]
    if not has_station:
        plans = [anywhere, *(plan for plan in plans if plan.propellant_kg < WORTH_COASTING * anywhere.propellant_kg)]
    if not plans:
        raise InfeasibleError(
            "the solver did not converge: it reaches the orbit, but not target_longitude_deg. Give another "
            "duration_days, or leave the longitude out and follow with a station change"
        )
    in_time = [plan for plan in plans if plan.duration_s <= (request.allowed_s or math.inf)]
    if not in_time:
        raise too_soon(request.allowed_s, min(plan.duration_s for plan in plans), within_limits(request.settings))
    best = min(in_time, key=lambda plan: plan.propellant_kg)
    return dataclasses.replace(best, _anywhere_kg=anywhere.propellant_kg * (has_station and not request.allowed_s))


def _soonest(request: TransferPlan, method: Method | None) -> TransferPlan:
    """Thrust along a fixed direction can do harm on part of the orbit, so that only a transfer that coasts arrives."""
    try:
        return fastest(request, method)
    except InfeasibleError:
        if directions_of(request.settings) and (plan := coasting(request, math.inf)):
            return plan
        raise


def _to_station(request: TransferPlan, anywhere: TransferPlan) -> list[TransferPlan | None]:
    """Soonest first, until one has a fair price."""
    plans: list[TransferPlan | None] = []
    with contextlib.suppress(InfeasibleError):
        plans.append(fastest(request, "vaz-prado-suboptimal"))
    for days in (*WAITS_DAYS * (anywhere.delta_v_m_s > FAR_M_S), *DRIFTS_DAYS):
        fair_kg = FAIR_PRICE * anywhere.propellant_kg if days in WAITS_DAYS else math.inf
        if any(plan and plan.propellant_kg <= fair_kg for plan in plans):
            break
        plans.append(coasting(request, anywhere.duration_s + days * DAY_S))
    return plans
