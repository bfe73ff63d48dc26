"""How far an orbit is from the wanted one, in tolerances. An element that is left free counts for nothing."""

from typing import NamedTuple

from guidance.core.astro.drift import coasting_averages, earth_gain
from guidance.core.astro.equinoctial import Five, Orbit, at_longitude, inverse_axis, mean_longitude_of, perigee_of
from guidance.core.astro.planar import da_for_drift
from guidance.core.astro.propagation import mean_orbit
from guidance.core.maneuvers.transfer.confirmation import wait_from
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.math.elementary import atan2, cos, norm2, sin, sqrt, wrap

NEAR_BELT = 0.04  # in size and eccentricity


class Miss(NamedTuple):
    size: float
    shape_x: float
    shape_y: float
    plane_x: float
    plane_y: float
    longitude: float


def settled_orbit(memory: TransferMemory, orbit: Orbit, time: float, mass_kg: float) -> Orbit:
    """The mean orbit that is held against the goal. For a station its longitude is the mean one, and its size is that
    which its drift shows, as they will be when the arrival can be confirmed.
    """
    mission = memory.mission
    if not memory.goal.has_longitude:
        return mean_orbit(mission, orbit, time, mass_kg)
    if mission.environment.has_forces and max(abs(orbit.p - 1.0), norm2(orbit.f, orbit.g)) < NEAR_BELT:
        drift, f, g, h, k, longitude = coasting_averages(mission, orbit, time, mass_kg)
        wait, rates = wait_from(memory.goal, time), memory.goal.natural_rates
        longitude, drift = longitude + (drift + rates[5]) * wait, drift + rates[0] * wait
        f, g, h, k = f + rates[1] * wait, g + rates[2] * wait, h + rates[3] * wait, k + rates[4] * wait
        return Orbit((1.0 + da_for_drift(drift)) * (1.0 - f * f - g * g), f, g, h, k, longitude + time)
    return at_longitude(mean_orbit(mission, orbit, time, mass_kg), mean_longitude_of(orbit))


def longitude_error(memory: TransferMemory, settled: Orbit, time: float) -> float:
    return wrap(settled.longitude - time - earth_gain(memory.mission, time) - memory.goal.longitude)


def whole_miss(memory: TransferMemory, settled: Orbit, time: float, time_to_go: float) -> Miss:
    """From afar, the longitude is allowed the drift that the tolerance in size would give on the way."""
    size, shape_x, shape_y, plane_x, plane_y = miss_of(memory, settled)
    mission = memory.mission
    tolerance = memory.goal.tolerance_longitude * mission.tolerance_angle / mission.given_tolerances[2]  # as narrowed
    tolerance += 1.5 * mission.tolerance_da * time_to_go
    longitude = longitude_error(memory, settled, time) / tolerance if memory.goal.has_longitude else 0.0
    return Miss(size, shape_x, shape_y, plane_x, plane_y, longitude)


def miss_of(memory: TransferMemory, orbit: Orbit) -> Five:
    """One figure for the size, two for the shape and two for the plane."""
    mission, goal = memory.mission, memory.goal
    size = (1.0 - inverse_axis(orbit)) * goal.has_axis  # by the energy, which stays smooth through an escape
    if goal.perigee_radius > 0.0:
        size = perigee_of(orbit) - goal.perigee_radius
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


def worst_share(miss: Miss) -> float:
    """Of any tolerance; infinite if the miss is no number."""
    size, shape_x, shape_y, plane_x, plane_y, longitude = miss
    shape, plane = norm2(shape_x, shape_y), norm2(plane_x, plane_y)
    return max(abs(size), shape, plane, abs(longitude)) if abs(size) + shape + plane + abs(longitude) < 1e300 else 1e300


def dot5(a: Five, b: Five) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


def length_of(a: Five) -> float:
    return sqrt(dot5(a, a))


def less(a: Five, b: Five) -> Five:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4])
