"""The minimum-time problem, a solution of it, and the scaling that both solvers share."""

from typing import NamedTuple

from guidance.core.algebra import Vector
from guidance.core.elementary import TAU
from guidance.core.orbit.dynamics import Engine

MAX_REVOLUTIONS = 500
MAX_MASS_SHARE = 0.9  # the acceleration grows without bound as the mass runs out


class Problem(NamedTuple):
    """Bring `orbit` to rest on the station, which is the orbit (0, 0, 0, 0), in the least time."""

    orbit: Vector
    engine: Engine


class Extremal(NamedTuple):
    """A steering programme: the costates at its start, and how long it thrusts."""

    costates: Vector
    duration: float


def longest_duration(engine: Engine) -> float:
    return min(MAX_REVOLUTIONS * TAU, MAX_MASS_SHARE / engine.flow)


def leverage(duration: float) -> Vector:
    """How far a unit of delta-v moves each state within `duration`.

    Costates times this, and states over this, have parts of like size from a one-minute burn to a year-long one.
    """
    return (min(duration, 1.0), 1.0, 1.0, duration)
