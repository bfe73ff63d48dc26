"""A start outside the box: how long guidance takes to bring the satellite back, and when that is too far to ask."""

import dataclasses
import math

import numpy as np

from guidance.constants import DAY_S
from guidance.core.astro.equinoctial import Orbit, mean_longitude_of
from guidance.core.records import Floats
from guidance.errors import InfeasibleError
from guidance.planning.station_keeping.low_slot import starting_offsets
from guidance.planning.station_keeping.policy import unseen
from guidance.planning.station_keeping.rehearsal import Rehearsal, rehearse
from guidance.plans.station_keeping import KeepingPlan

FARTHEST_DEG = 2.0  # beyond the box. A move that is planned as a whole costs far less.
FIRST_REVOLUTIONS = 3.0  # To be outside within so many is the start's doing.
SETTLING_HORIZONS, SETTLING_REVOLUTIONS = 2.0, 14.0  # It is back once it has stayed inside for the longer of these.
LONGEST_RETURN_S, LONGEST_LOW_RETURN_S = 180 * DAY_S, 15 * DAY_S


def require_start_near(plan: KeepingPlan) -> None:
    if plan.box.longitude_deg:
        off = math.remainder(mean_longitude_of(Orbit(*plan._start)) - plan._slot.longitude, math.tau)
        where, remedy = f"{'east' if off > 0.0 else 'west'} of the station", "Move it there first with a station change"
    else:
        off = starting_offsets(plan).mean_longitude
        own_deg = math.degrees(plan._slot.longitude + off + plan._ahead) % 360.0
        where = "from the slot" if plan._reference else f"from the slot, at a phase_deg of {own_deg:.2f}"
        remedy = "Correct the slot, or move there first with a transfer to the slot"
    if plan._sides.along and abs(off) > plan._sides.along + math.radians(FARTHEST_DEG):
        raise InfeasibleError(
            f"the satellite starts {math.degrees(abs(off)):.4g} deg {where}, and station keeping returns from at most "
            f"{FARTHEST_DEG:g} deg outside the box. {remedy}"
        )


def return_time_s(plan: KeepingPlan, rehearsal: Rehearsal) -> float:
    """It is 0 if the satellite begins inside, and infinite if it never settles there. The plan may end sooner."""
    revolution_s = math.tau / plan.belt.rate_rad_s
    outside_s = _times_outside_s(plan, rehearsal)
    if not (len(outside_s) and outside_s[0] < FIRST_REVOLUTIONS * revolution_s):
        return 0.0
    settling_s = max(SETTLING_HORIZONS * plan._policy.horizon / math.tau, SETTLING_REVOLUTIONS) * revolution_s
    longest_s = settling_s + (LONGEST_RETURN_S if plan.box.longitude_deg else LONGEST_LOW_RETURN_S)
    while True:
        inside_s = np.diff(outside_s, append=rehearsal.times_s[-1])
        if len(settled := np.flatnonzero(inside_s > settling_s)):
            return float(rehearsal.times_s[rehearsal.times_s > outside_s[settled[0]]][0])
        if rehearsal.duration_s >= longest_s:
            return math.inf
        duration_s = min(2.0 * (rehearsal.duration_s + settling_s), longest_s)
        rehearsal = rehearse(dataclasses.replace(plan, duration_s=duration_s), duration_s)
        outside_s = _times_outside_s(plan, rehearsal)


def _times_outside_s(plan: KeepingPlan, rehearsal: Rehearsal) -> Floats:
    """Or so near an edge that the errors of navigation could put it outside."""
    sides = np.array([side or math.inf for side in plan._sides])
    is_outside = rehearsal.offsets + unseen(plan, plan.duration_s) > sides
    return rehearsal.times_s[is_outside.any(axis=1)]
