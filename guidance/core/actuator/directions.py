"""Thrust for a satellite that can point it only along fixed directions."""

import math

from guidance.core.math.elementary import exp
from guidance.core.math.vectors import ZERO, Triple, along, angle_between, combined, dot3, read3, scaled3
from guidance.core.mission import Limits

BLEND = 0.03  # two directions whose cosines with the primer differ by so much share the thrust as 1 to e
SAME_DIRECTION = 1e-9  # radians


def nearest_direction(limits: Limits, primer: Triple) -> Triple:
    best, most = primer, -math.inf
    for k in range(limits.direction_count):
        direction = read3(limits.directions[k])
        if dot3(primer, direction) > most:
            best, most = direction, dot3(primer, direction)
    return best


def is_allowed_direction(limits: Limits, direction: Triple) -> bool:
    return angle_between(direction, nearest_direction(limits, direction)) < SAME_DIRECTION


def mean_thrust(limits: Limits, primer: Triple, acceleration: float) -> Triple:
    """The thrust along the primer, or along the nearest fixed direction. A softmax smooths the change between those."""
    if limits.direction_count == 0:
        return along(primer, acceleration)
    primer = along(primer, 1.0)
    most = dot3(primer, nearest_direction(limits, primer))
    thrust, total = ZERO, 0.0
    for k in range(limits.direction_count):
        weight = exp((dot3(primer, read3(limits.directions[k])) - most) / BLEND)
        thrust = combined(1.0, thrust, weight, read3(limits.directions[k]))
        total += weight
    return scaled3(thrust, acceleration / total)
