"""What a solver expects of each fixed thruster. The filter's estimate fills it in."""

from typing import Annotated

from guidance.core.math.vectors import Triple, read3
from guidance.core.mission import MAX_THRUSTERS, Thrusters
from guidance.core.records import Floats
from guidance.core.thrusters import is_steerable, nearest_in_use


class Performance:
    """Each is over that of the solver's Engine, which is the mean thruster."""

    thrusts: Annotated[Floats, MAX_THRUSTERS, 3]  # in RTN
    flows: Annotated[Floats, MAX_THRUSTERS]  # of propellant


def expected_thrust(thrusters: Thrusters, performance: Performance, direction: Triple) -> Triple:
    """The thrust that a command along this unit vector gives. A steerable thruster's pointing error is made up for."""
    return direction if is_steerable(thrusters) else read3(performance.thrusts[nearest_in_use(thrusters, direction)])


def expected_flow(thrusters: Thrusters, performance: Performance, direction: Triple) -> float:
    return 1.0 if is_steerable(thrusters) else float(performance.flows[nearest_in_use(thrusters, direction)])
