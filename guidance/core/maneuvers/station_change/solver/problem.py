"""The station-change problem, a solution of it, and the scaling that the solvers share."""

from typing import NamedTuple

from guidance.core.astro.engine import MAX_MASS_SHARE, Engine
from guidance.core.math.algebra import Vector, over, times, unit
from guidance.core.math.elementary import TAU

FINEST_ACCURACY = 1e-11
MAX_REVOLUTIONS = 500


class Problem(NamedTuple):
    """Bring `orbit` onto a circle of radius 1 + final_da, at the station's longitude."""

    orbit: Vector
    engine: Engine
    final_da: float
    accuracy: float  # of each integration step


class Extremal(NamedTuple):
    """A steering profile: the costates at its start, and when it ends."""

    costates: Vector
    duration: float


def longest_burn(engine: Engine) -> float:
    return min(MAX_REVOLUTIONS * TAU, MAX_MASS_SHARE / engine.flow)


def is_sane(duration: float) -> bool:
    return 0.0 < duration <= MAX_REVOLUTIONS * TAU


def leverage(duration: float) -> Vector:
    """How far a unit of delta-v moves each state within `duration`.

    Costates times this, and states over this, have parts of like size from a one-minute burn to a year-long one.
    """
    return (min(duration, 1.0), 1.0, 1.0, duration)


def normalised(costates: Vector, duration: float) -> Vector:
    """The same direction, of unit length once scaled by the leverage."""
    scale = leverage(duration)
    return over(unit(times(costates, scale)), scale)
