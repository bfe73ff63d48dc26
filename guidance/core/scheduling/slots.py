"""One slot of the convex problem: its cheapest throttle and direction, given its primer and the price of thrust."""

import math
from typing import NamedTuple

from guidance.core.math.elementary import TAU, clamp, exp, sqrt
from guidance.core.math.vectors import ZERO, Triple, along, combined, dot3, norm3, read3, scaled3, write3
from guidance.core.mission import Mission
from guidance.core.scheduling.model import flow_for, horizon_of, thrust_for
from guidance.core.scheduling.schedule import Scheduler
from guidance.core.thrusters import direction_of_thruster, is_in_use, is_steerable

FINEST_SLOT, COARSEST_SLOT, COARSEST_RATIONED_SLOT = TAU / 48.0, TAU / 16.0, TAU / 28.0
FEWEST_SLOTS, USUAL_SLOTS = 128.0, 4000.0


class Price(NamedTuple):
    """Of a unit of delta-v."""

    of_propellant: float  # the mean thruster's
    of_time: float  # for the revolution's budget
    smoothing: float  # the gain over which a slot goes from off to on


class Offer(NamedTuple):
    """What a slot's thrust gains over the price of its propellant."""

    gain: float  # in its best direction
    multiplicity: float  # the sum of the directions' weights in a softmax, if that of the best is 1


class Throttling(NamedTuple):
    """A slot's cheapest answer to its primer."""

    throttle: float
    thrust: Triple  # the mean, over the full thrust
    direction: Triple  # for an arc


def slot_length(work: Scheduler) -> float:
    horizon = horizon_of(work)
    if work.is_averaged:
        return COARSEST_RATIONED_SLOT
    coarsest = COARSEST_RATIONED_SLOT if work.rationing.is_on else COARSEST_SLOT
    return clamp(horizon / USUAL_SLOTS, min(FINEST_SLOT, horizon / FEWEST_SLOTS), coarsest)


def most_gain(mission: Mission, work: Scheduler, primer: Triple, price: float) -> float:
    """A bound on what thrust is worth above the price of its propellant."""
    if is_steerable(mission.thrusters):
        return norm3(primer) - price
    return _gain_of(work, _best_thruster(mission, work, primer, price), primer, price)


def offer_of(mission: Mission, work: Scheduler, primer: Triple, price: Price) -> Offer:
    if is_steerable(mission.thrusters):
        return Offer(_smoothed_worth(steerable(work, primer), price.smoothing) - price.of_propellant, 1.0)
    top, multiplicity = most_gain(mission, work, primer, price.of_propellant), 0.0
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            multiplicity += exp((_gain_of(work, k, primer, price.of_propellant) - top) / price.smoothing)
    return Offer(top, multiplicity)


def throttling_of(mission: Mission, work: Scheduler, primer: Triple, price: Price) -> Throttling:
    """It leaves the derivatives of the thrust by the primer in the workspace."""
    if is_steerable(mission.thrusters):
        return _steer(work, primer, price)
    return _choose_thruster(mission, work, primer, price)


def _smoothed_worth(primer: Triple, smoothing: float) -> float:
    return sqrt(dot3(primer, primer) + smoothing * smoothing)


def _gain_of(work: Scheduler, thruster: int, primer: Triple, price: float) -> float:
    """What a fixed thruster's thrust is worth, less the price of its propellant."""
    performance = work.performance
    return dot3(primer, read3(performance.thrusts[thruster])) - price * float(performance.flows[thruster])


def _best_thruster(mission: Mission, work: Scheduler, primer: Triple, price: float) -> int:
    best, most = 0, -math.inf
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k) and _gain_of(work, k, primer, price) > most:
            best, most = k, _gain_of(work, k, primer, price)
    return best


def _steer(work: Scheduler, primer: Triple, price: Price) -> Throttling:
    """A slot's answer where any direction is allowed. A logistic function smooths its switch."""
    smoothing, primer = price.smoothing, steerable(work, primer)
    worth, cost = _smoothed_worth(primer, smoothing), price.of_propellant + price.of_time
    throttle, direction = 1.0 / (1.0 + exp((cost - worth) / smoothing)), scaled3(primer, 1.0 / worth)
    lengthwise = throttle * (1.0 - throttle) / smoothing - throttle / worth
    for axis in range(3):
        write3(work.thrust_jacobian[axis], scaled3(direction, lengthwise * direction[axis]))
        if axis < 2 or work.steers_out_of_plane:
            work.thrust_jacobian[axis, axis] += throttle / worth
    return Throttling(throttle, scaled3(direction, throttle), along(primer, 1.0))


def _choose_thruster(mission: Mission, work: Scheduler, primer: Triple, price: Price) -> Throttling:
    """A slot's answer where it is shared among fixed thrusters and idling, by a softmax."""
    thrusters, smoothing = mission.thrusters, price.smoothing
    best = _best_thruster(mission, work, primer, price.of_propellant)
    top = max(_gain_of(work, best, primer, price.of_propellant), price.of_time)
    idle = total = exp((price.of_time - top) / smoothing)
    thrust = ZERO
    for axis in range(3):
        write3(work.thrust_jacobian[axis], ZERO)
    for k in range(thrusters.count):
        if not is_in_use(thrusters, k):
            continue
        direction = read3(work.performance.thrusts[k])
        weight = exp((_gain_of(work, k, primer, price.of_propellant) - top) / smoothing)
        total, thrust = total + weight, combined(1.0, thrust, weight, direction)
        for axis in range(3):
            write3(
                work.thrust_jacobian[axis],
                combined(1.0, read3(work.thrust_jacobian[axis]), weight * direction[axis], direction),
            )
    thrust = scaled3(thrust, 1.0 / total)
    for axis in range(3):
        write3(
            work.thrust_jacobian[axis],
            combined(1.0 / (total * smoothing), read3(work.thrust_jacobian[axis]), -thrust[axis] / smoothing, thrust),
        )
    return Throttling(1.0 - idle / total, thrust, direction_of_thruster(thrusters, best))


def steerable(work: Scheduler, primer: Triple) -> Triple:
    """The primer that is steered by. A plane that is left free is also left alone."""
    radial, transverse, normal = primer
    return radial, transverse, normal if work.steers_out_of_plane else 0.0


def best_direction(mission: Mission, work: Scheduler, primer: Triple) -> Triple:
    if is_steerable(mission.thrusters):
        return along(steerable(work, primer), 1.0)
    return direction_of_thruster(mission.thrusters, _best_thruster(mission, work, primer, 1.0))


def worth_of(mission: Mission, work: Scheduler, primer: Triple, direction: Triple) -> float:
    """What thrust along a direction is worth, over the price of its propellant."""
    return dot3(primer, thrust_for(mission, work, direction)) / flow_for(mission, work, direction)
