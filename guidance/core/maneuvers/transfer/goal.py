"""How far an orbit is from the wanted one, in tolerances. An element that is left free counts for nothing."""

from guidance.core.astro.equinoctial import Five, Orbit, inverse_axis
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.math.elementary import atan2, cos, norm2, sin, sqrt, wrap


def miss_of(memory: TransferMemory, orbit: Orbit) -> Five:
    """One figure for the size, two for the shape and two for the plane."""
    mission, goal = memory.mission, memory.goal
    size = (1.0 - inverse_axis(orbit)) * goal.has_axis  # by the energy, which stays smooth through an escape
    perigee = goal.perigee + (goal.node if goal.has_node else atan2(orbit.k, orbit.h))
    shape_x, shape_y = _off(orbit.f, orbit.g, goal.has_eccentricity, goal.eccentricity, goal.has_perigee, perigee)
    plane_x, plane_y = _off(orbit.h, orbit.k, goal.has_tilt, goal.tilt, goal.has_node, goal.node)
    tilt = goal.tilt if goal.has_tilt else norm2(orbit.h, orbit.k)
    per_tilt = 2.0 / (1.0 + tilt * tilt) / mission.tolerance_angle
    per_shape = 1.0 / mission.tolerance_eccentricity
    return size / mission.tolerance_da, shape_x * per_shape, shape_y * per_shape, plane_x * per_tilt, plane_y * per_tilt


def _off(x: float, y: float, has_size: bool, size: float, has_angle: bool, angle: float) -> tuple[float, float]:
    """A vector less the wanted one, of which the size, the angle, both or neither may be given."""
    if has_size and (has_angle or size == 0.0):
        return x - size * cos(angle), y - size * sin(angle)
    if has_size:
        return norm2(x, y) - size, 0.0
    return 0.0, (norm2(x, y) * wrap(atan2(y, x) - angle) if has_angle else 0.0)


def worst_share(miss: Five) -> float:
    """Of any tolerance; infinite if the miss is no number."""
    size, shape_x, shape_y, plane_x, plane_y = miss
    return max(abs(size), norm2(shape_x, shape_y), norm2(plane_x, plane_y)) if length_of(miss) < 1e300 else 1e300


def dot5(a: Five, b: Five) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


def length_of(a: Five) -> float:
    return sqrt(dot5(a, a))


def less(a: Five, b: Five) -> Five:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4])
