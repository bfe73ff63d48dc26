"""Which fixed thruster a transfer fires: the one with the most thrust along the primer.

A change of thruster costs a rest and a start-up, so the one that is lit stays lit until another is clearly better.
"""

import math

from guidance.core.actuator.slew import settling_s, turn_time
from guidance.core.math.vectors import Triple, along, dot3
from guidance.core.mission import Mission
from guidance.core.thrusters import direction_of_thruster, is_in_use, thrust_share

HYSTERESIS = 0.02  # of the mean thrust
NO_THRUSTER = -1


def worth_of(mission: Mission, thruster: int, primer: Triple) -> float:
    """Its thrust along a unit vector, over the mean thrust."""
    if not is_in_use(mission.thrusters, thruster):
        return -math.inf
    return thrust_share(mission, thruster) * dot3(primer, direction_of_thruster(mission.thrusters, thruster))


def best_thruster(mission: Mission, primer: Triple) -> int:
    return rival_of(mission, NO_THRUSTER, primer)


def rival_of(mission: Mission, lit: int, primer: Triple) -> int:
    """The best of the other thrusters in use, or this one if there is no other."""
    best, most = max(lit, 0), -math.inf
    for k in range(mission.thrusters.count):
        worth = worth_of(mission, k, primer)
        if worth > most and k != lit:
            best, most = k, worth
    return best


def lead_of(mission: Mission, lit: int, primer: Triple) -> float:
    """By how much the thruster that is lit is ahead of the next best, with the hysteresis. At 0 it gives way."""
    primer = along(primer, 1.0)
    return worth_of(mission, lit, primer) - worth_of(mission, rival_of(mission, lit, primer), primer) + HYSTERESIS


def until_overtaken(lead: float, later_lead: float, later: float) -> float:
    """The time until a lead is gone, if it goes on changing as it does until `later`."""
    return later * lead / (lead - later_lead) if later_lead < lead < math.inf else math.inf


def time_to_change(mission: Mission, held: Triple, direction: Triple) -> float:
    """The time without thrust from one thruster to another: a rest or a turn, and then the start-up."""
    limits, rate = mission.limits, mission.rate_rad_s
    waiting = max(limits.min_off_s * rate, turn_time(mission, held, direction) + settling_s(mission) * rate)
    return waiting + limits.start_delay_s * rate
