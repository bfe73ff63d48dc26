"""Scratch memory. Nothing in it outlives a call, so a snapshot leaves it out."""

from typing import Annotated

from guidance.core.math.dop853 import STAGES
from guidance.core.records import Floats

MAX_LANES = 4
VARIABLES = 8
MAX_NO_THRUST_EDGES = 1400  # two for an eclipse on every revolution, and for every window


class NoThrust:
    """When thrust is forbidden: the start and the end of each interval, in order, from the start of the profile."""

    count: int
    edges: Annotated[Floats, MAX_NO_THRUST_EDGES]


class Workspace:
    lanes: int
    state: Annotated[Floats, MAX_LANES * VARIABLES]
    trial: Annotated[Floats, MAX_LANES * VARIABLES]
    rates: Annotated[Floats, STAGES, MAX_LANES * VARIABLES]
    time: float
    spent: float  # share of the mass
    slew_rate: float  # the limit; 0 for none
    lag: float  # by which pointing at that rate would trail the primer
    # The extremes of the latest flight.
    worst_lag: float
    lowest_dr: float
    widest_da: float
    # What the solver works with.
    no_thrust: NoThrust
    jacobian: Annotated[Floats, 4, 4]  # a row for each unknown
    system: Annotated[Floats, 4, 5]
    # The figures of the latest profile.
    duration: float
    ignitions: int
    miss: Annotated[Floats, 4]  # in tolerances
    # The work, in evaluations of the derivatives.
    evaluations_spent: int  # in this re-solve
    evaluations_left: int  # the budget that bounds every call
