"""Scratch memory. Nothing in it outlives a call, so a snapshot leaves it out."""

from typing import Annotated

from guidance.core.math.dop853 import STAGES
from guidance.core.records import Floats

MAX_COAST_EDGES = 200
MAX_LANES = 5
VARIABLES = 10
MAX_NO_THRUST_EDGES = 1400  # two for an eclipse on every revolution, and for every window


class Coasts:
    """Where a profile chooses not to thrust: the start and the end of each coast, in order."""

    count: int
    edges: Annotated[Floats, MAX_COAST_EDGES]


class NoThrust:
    """When thrust is forbidden: the start and the end of each interval, in order, from the start of the profile."""

    count: int
    edges: Annotated[Floats, MAX_NO_THRUST_EDGES]


class Schedule:
    coasts: Coasts
    shifts: Annotated[Floats, MAX_COAST_EDGES + 1, 4]  # of each edge, and of the end, per unit of each unknown


class Workspace:
    lanes: int
    state: Annotated[Floats, MAX_LANES * VARIABLES]
    trial: Annotated[Floats, MAX_LANES * VARIABLES]
    rates: Annotated[Floats, STAGES, MAX_LANES * VARIABLES]
    time: float
    slew_rate: float  # the limit; 0 for none
    lag: float  # by which pointing at that rate would trail the primer
    worst_lag: float  # these four are of the latest flight
    lowest_dr: float
    widest_da: float
    half_hearted_time: float  # the integral of throttle (1 - throttle)
    no_thrust: NoThrust
    schedule: Schedule  # of the profile being flown
    best_schedule: Schedule
    jacobian: Annotated[Floats, 4, 4]  # a row for each unknown
    system: Annotated[Floats, 4, 5]
    ignitions: int  # these two are of the latest profile
    miss: Annotated[Floats, 4]  # in tolerances
    time_given_up: float  # by the latest solve for a date, which settled for an earlier one
    evaluations_spent: int  # in this re-solve
    evaluations_left: int  # of the derivatives: the budget that bounds every call
