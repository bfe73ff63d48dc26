"""How fast the thrust turns, and how fast it may."""

from guidance.core.algebra import Vector
from guidance.core.elementary import TAU, atan2, clamp, cos, sin
from guidance.core.orbit.dynamics import costate_rates

Pair = tuple[float, float]  # radial, transverse


def lag_matters(time_to_go: float, slew_rate: float) -> bool:
    """Thrust misdirected during a turn is made good by later re-solves, if there is time for many such turns."""
    return time_to_go * slew_rate < 25.0 * 0.5 * TAU


def angle_between(first: Pair, second: Pair) -> float:
    return atan2(first[0] * second[1] - first[1] * second[0], first[0] * second[0] + first[1] * second[1])


def slewed(direction: Pair, wanted: Pair, most: float) -> Pair:
    """`direction` turned towards `wanted` by no more than the angle `most`."""
    angle = angle_between(direction, wanted)
    if abs(angle) <= most:
        return wanted
    heading = atan2(direction[1], direction[0]) + clamp(angle, -most, most)
    return cos(heading), sin(heading)


def time_to_turn(orbit: Vector, costates: Vector, tan_angle: float) -> float:
    """How long the primer, moving at its present velocity, takes to turn by an angle."""
    _, p_radial, p_transverse, _ = costates
    _, radial_rate, transverse_rate, _ = costate_rates(orbit, costates)
    sideways = abs(p_radial * transverse_rate - p_transverse * radial_rate)
    outwards = p_radial * radial_rate + p_transverse * transverse_rate
    closing = max(sideways - tan_angle * outwards, 1e-300)
    return tan_angle * (p_radial * p_radial + p_transverse * p_transverse) / closing
