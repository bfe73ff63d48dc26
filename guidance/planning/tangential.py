"""The paper's baseline (section 4): thrust along the track, reverse once, and keep the orbit circular on paper.

Canonical units. With tau the delta-v spent, the orbital speed is v0 -+ tau and the drift rate v^3 - 1.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import hyp1f1

from guidance.compiler import compiled
from guidance.core.algebra import Vector
from guidance.core.orbit.dynamics import Engine, acceleration_at
from guidance.core.orbit.elements import elements_of
from guidance.core.orbit.propagation import fly_transverse
from guidance.core.solving.problem import Problem, longest_duration
from guidance.errors import InfeasibleError


class Tangential(NamedTuple):
    first_sense: float  # of the transverse thrust: -1 lowers the orbit and moves east
    reversal: float
    duration: float


def solve_tangential(problem: Problem) -> Tangential:
    da, _, _, mean_longitude = elements_of(problem.orbit)
    engine = problem.engine
    start_excess = 1.0 / math.sqrt(1.0 + da) - 1.0  # of the orbital speed

    def miss(peak_excess: float) -> float:
        first = _leg_drift(engine, 0.0, start_excess, peak_excess)
        return mean_longitude + first + _leg_drift(engine, abs(peak_excess - start_excess), peak_excess, 0.0)

    # Stopping the present drift at once ends west of the station (so go faster first), or east of it.
    way = 1.0 if miss(0.0) < 0.0 else -1.0
    nearest = way * max(way * start_excess, 0.0)
    most_delta_v = -engine.acceleration / engine.flow * math.log1p(-engine.flow * longest_duration(engine))
    farthest = way * min(0.5 * (most_delta_v + way * start_excess), 0.9)
    if not way * miss(farthest) > 0.0 or way * farthest < way * nearest:
        raise InfeasibleError("tangential thrust cannot make this move within the limits on time and mass")
    peak = brentq(miss, nearest, farthest, xtol=1e-16, rtol=1e-14) if way * miss(nearest) < 0.0 else nearest
    outbound = abs(peak - start_excess)
    return Tangential(-way, _time_to_spend(engine, outbound), _time_to_spend(engine, outbound + abs(peak)))


def fly_tangential(problem: Problem, programme: Tangential) -> tuple[Vector, float]:
    """Where the programme really ends, and its lowest dr: the orbit does not stay circular."""
    engine, sense = problem.engine, programme.first_sense
    fly = compiled(fly_transverse)
    orbit, first_lowest = fly(problem.orbit, engine, sense, 0.0, programme.reversal)
    orbit, second_lowest = fly(orbit, engine, -sense, programme.reversal, programme.duration)
    return orbit, min(first_lowest, second_lowest)


def _time_to_spend(engine: Engine, delta_v: float) -> float:
    """Eq. 15, inverted."""
    return -math.expm1(-delta_v * engine.flow / engine.acceleration) / engine.flow


def _leg_drift(engine: Engine, spent: float, first_excess: float, last_excess: float) -> float:
    """Longitude gained while the speed goes from 1 + first_excess to 1 + last_excess: one integral of eq. 10.

    Eq. 11 divides by the mass flow up to four times and cancels badly as it goes to zero. The same moments of the
    exponential are confluent hypergeometric functions, which tend smoothly to Edelbaum's constant-mass result.
    """
    change, x = last_excess - first_excess, first_excess
    drift_rate = np.array(
        [x * (3.0 + x * (3.0 + x)), 3.0 * (1.0 + x) ** 2 * change, 3.0 * (1.0 + x) * change**2, change**3]
    )
    orders = np.arange(1, 5)
    moments = hyp1f1(orders, orders + 1, -abs(change) * engine.flow / engine.acceleration) / orders
    return float(abs(change) / acceleration_at(engine, _time_to_spend(engine, spent)) * (drift_rate @ moments))
