"""Fixed thrusters in an averaged flight. A softmax smooths the choice among them, so that the rates have no jumps."""

import math
from typing import NamedTuple

from guidance.core.maneuvers.transfer.thruster_choice import time_to_change
from guidance.core.math.elementary import exp
from guidance.core.math.vectors import ZERO, Triple, along, combined, dot3, read3
from guidance.core.mission import Mission
from guidance.core.performance import Performance
from guidance.core.thrusters import direction_of_thruster, is_in_use

BLEND = 0.03  # Two thrusters whose thrusts along the primer differ by so much share the time as 1 to e.
NEGLIGIBLE = -20.0  # as an exponent


class Softmax(NamedTuple):
    primer: Triple  # of length 1 over BLEND
    most_worth: float
    total: float  # of the weights


class Blend(NamedTuple):
    """At one node of the averaging."""

    thrust: Triple  # over the mean thruster's
    flow: float  # likewise
    change: float  # the share of the time that has passed from one thruster to another since the node before
    wait: float  # the time without thrust that this costs


def softmax_of(mission: Mission, performance: Performance, primer: Triple) -> Softmax:
    primer, most, total = along(primer, 1.0 / BLEND), -math.inf, 0.0
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            most = max(most, dot3(primer, read3(performance.thrusts[k])))
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            total += _share(performance, Softmax(primer, most, 1.0), k)
    return Softmax(primer, most, total)


def _share(performance: Performance, softmax: Softmax, thruster: int) -> float:
    exponent = dot3(softmax.primer, read3(performance.thrusts[thruster])) - softmax.most_worth
    if exponent < NEGLIGIBLE:
        return 0.0
    return (exp(exponent) if exponent < 0.0 else 1.0) / softmax.total


def blend_of(mission: Mission, performance: Performance, former: Softmax, softmax: Softmax) -> Blend:
    thrust = giving = taking = ZERO
    flow = change = 0.0
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            share, direction = _share(performance, softmax, k), direction_of_thruster(mission.thrusters, k)
            gain = share - _share(performance, former, k)
            thrust = combined(1.0, thrust, share, read3(performance.thrusts[k]))
            flow += share * performance.flows[k]
            change += 0.5 * abs(gain)
            giving = combined(1.0, giving, max(-gain, 0.0), direction)
            taking = combined(1.0, taking, max(gain, 0.0), direction)
    return Blend(thrust, flow, change, change * time_to_change(mission, giving, taking) if change > 0.0 else 0.0)
