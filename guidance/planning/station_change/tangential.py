"""The paper's baseline (section 4): thrust along the track, reverse once, and keep the orbit circular on paper.

Canonical units. With tau the delta-v spent, the orbital speed is v0 -+ tau and the drift rate v^3 - 1.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import hyp1f1

from guidance.compiler import compiled
from guidance.core.astro.engine import Engine, acceleration_at
from guidance.core.astro.planar import elements_of
from guidance.core.maneuvers.station_change.ground import fly_transverse
from guidance.core.maneuvers.station_change.solver.problem import Problem, longest_burn
from guidance.core.math.algebra import Vector
from guidance.core.mission import Mission
from guidance.core.records import allocate
from guidance.errors import InfeasibleError

MAX_LENGTHENINGS, SPARE = 8, 1.001


class Tangential(NamedTuple):
    first_sense: float  # of the transverse thrust: -1 lowers the orbit and moves east
    first_leg: float
    coast: float
    second_leg: float
    peak_da: float


def solve_tangential(problem: Problem, allowed: float = 0.0) -> Tangential:
    """The fastest profile, or the cheapest that takes the time `allowed`, if that is longer."""
    da, _, _, mean_longitude = elements_of(problem.orbit)
    engine = problem.engine
    start_excess, end_excess = ((1.0 + offset) ** -0.5 - 1.0 for offset in (da, problem.final_da))  # of the speed

    def legs(peak_excess: float) -> tuple[float, float]:
        outbound = abs(peak_excess - start_excess)
        first = _time_to_spend(engine, outbound)
        return first, _time_to_spend(engine, outbound + abs(peak_excess - end_excess)) - first

    def miss(peak_excess: float, total_time: float = 0.0) -> float:
        first = _leg_drift(engine, 0.0, start_excess, peak_excess)
        second = _leg_drift(engine, abs(peak_excess - start_excess), peak_excess, end_excess)
        return float(
            mean_longitude + first + second + _drift_rate(peak_excess) * max(total_time - sum(legs(peak_excess)), 0.0)
        )

    # Going straight to the final speed ends west of the station (so go faster first), or east of it.
    way = 1.0 if miss(end_excess) < 0.0 else -1.0
    nearest = way * max(way * start_excess, way * end_excess)
    most_delta_v = -engine.acceleration / engine.flow * math.log1p(-engine.flow * longest_burn(engine))
    farthest = way * min(0.5 * (most_delta_v + way * (start_excess + end_excess)), 0.9)
    if not way * miss(farthest) > 0.0 or way * farthest < way * nearest:
        raise InfeasibleError("tangential thrust cannot make this move within the limits on time and mass")
    peak = brentq(miss, nearest, farthest, xtol=1e-16, rtol=1e-14) if way * miss(nearest) < 0.0 else nearest
    coast = 0.0
    if allowed > sum(legs(peak)) and way * miss(nearest, allowed) < 0.0:
        peak = brentq(miss, nearest, peak, args=(allowed,), xtol=1e-16, rtol=1e-14)
        coast = allowed - sum(legs(peak))
    elif allowed > sum(legs(peak)) and peak != nearest:  # the drift that it has already is enough
        peak, coast = nearest, -miss(nearest) / _drift_rate(nearest)
    first_leg, second_leg = legs(peak)
    return Tangential(-way, float(first_leg), float(coast), float(second_leg), float((1.0 + peak) ** -2 - 1.0))


def with_coast(problem: Problem, profile: Tangential, least_coast: float) -> Tangential:
    """The quickest profile, no quicker than this one, that leaves so long to change from one thruster to the other."""
    for _ in range(MAX_LENGTHENINGS):
        if profile.coast >= least_coast or profile.first_leg == 0.0:
            break
        profile = solve_tangential(problem, profile.first_leg + profile.second_leg + SPARE * least_coast)
    return profile


def fly_tangential(problem: Problem, profile: Tangential) -> tuple[Vector, float]:
    """Where the profile really ends, and its lowest dr: the orbit does not stay circular."""
    sense, first_leg, coast, second_leg, _ = profile
    orbit, lowest_dr, two_body = problem.orbit, math.inf, allocate(Mission)
    for push, start, end in ((sense, 0.0, first_leg), (0.0, -coast, 0.0), (-sense, first_leg, first_leg + second_leg)):
        orbit, leg_lowest_dr = compiled(fly_transverse)(two_body, orbit, problem.engine, push, start, end)
        lowest_dr = min(lowest_dr, leg_lowest_dr)
    return orbit, lowest_dr


def _drift_rate(speed_excess: float) -> float:
    return speed_excess * (3.0 + speed_excess * (3.0 + speed_excess))


def _time_to_spend(engine: Engine, delta_v: float) -> float:
    """Eq. 15, inverted."""
    return -math.expm1(-delta_v * engine.flow / engine.acceleration) / engine.flow


def _leg_drift(engine: Engine, spent: float, first_excess: float, last_excess: float) -> float:
    """Longitude gained while the speed goes from 1 + first_excess to 1 + last_excess: one integral of eq. 10.

    Eq. 11 divides by the mass flow up to four times and cancels badly as it goes to zero. The same moments of the
    exponential are confluent hypergeometric functions, which tend smoothly to Edelbaum's constant-mass result.
    """
    change, x = last_excess - first_excess, first_excess
    drift_rate = np.array([_drift_rate(x), 3.0 * (1.0 + x) ** 2 * change, 3.0 * (1.0 + x) * change**2, change**3])
    orders = np.arange(1, 5)
    moments = hyp1f1(orders, orders + 1, -abs(change) * engine.flow / engine.acceleration) / orders
    return float(abs(change) / acceleration_at(engine, _time_to_spend(engine, spent)) * (drift_rate @ moments))
