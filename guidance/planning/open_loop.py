"""Give an open-loop flight all of its burns."""

import dataclasses

from guidance.planning import transfer
from guidance.planning.limits import too_soon
from guidance.planning.station_change import dates
from guidance.plans.base import AnyPlan
from guidance.plans.schedule import PlannedSchedule
from guidance.plans.station_change import Plan
from guidance.plans.transfer import TransferPlan


def for_open_loop(plan: AnyPlan) -> AnyPlan:
    """A plan that leaves its later burns to re-solves is made again, for a flight that has none."""
    if not (isinstance(plan, Plan | TransferPlan) and plan._schedule.listed_until):
        return plan
    settings = dataclasses.replace(plan.settings, resolve_period_s=0.0)
    request = dataclasses.replace(
        plan, settings=settings, duration_s=0.0, propellant_kg=0.0, _schedule=PlannedSchedule(), _is_cycled=False
    )
    if isinstance(request, TransferPlan):
        return transfer.solved(dataclasses.replace(request, method=TransferPlan.method, _date=0.0), None)
    whole = dates.solved(dataclasses.replace(request, coasts_s=()))
    if whole.duration_s > plan.allowed_s * (1.0 + 1e-9) > 0.0:
        raise too_soon(plan.allowed_s, whole.duration_s, " with resolve_period_s = 0")
    return whole
