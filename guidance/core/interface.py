"""All that the executive asks of a manoeuvre.

An answer first takes the parts of the memory that it needs, each by its name there, and then the arguments given here.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

from guidance.core.actuator.demand import Demand, Interval
from guidance.core.actuator.state import Actuator
from guidance.core.approval import Assessment
from guidance.core.astro.engine import Engine
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.forces import Spacecraft
from guidance.core.codes import EventKind, Reason
from guidance.core.math.vectors import Triple
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.state import Navigator
from guidance.core.progress import Progress

# Shares of the tolerances. Each is wider than the last, so that noise cannot push a kept solution back out.
CRUISE_SHARE, TERMINAL_SHARE, ARRIVAL_SHARE = 0.4, 0.7, 0.85
COSTLY_RESOLVES = 100  # A flight through the force model is repeated no more often than this in the time to go.


class Purpose(IntEnum):
    """Of a solve."""

    CORRECTION = 0  # The stored solution is still being followed.
    RECOVERY = 1  # The flight has left it.
    NEW_TARGET = 2
    PLAN = 3  # Nothing may be left to later re-solves.


class Situation(NamedTuple):
    """The parts of the memory that a solver works from. Records in a tuple can only be read."""

    mission: Mission
    navigator: Navigator
    actuator: Actuator
    progress: Progress
    tolerances: Tolerances


class Request(NamedTuple):
    """For a new solution."""

    purpose: Purpose
    share: float  # of the tolerances, within which it must end
    start_s: float  # when it is to begin
    burn_s: float  # the thrust that the command in force gives before then
    orbit: Orbit  # predicted for its start
    spacecraft: Spacecraft  # likewise
    engine: Engine  # likewise


class Proposal(NamedTuple):
    """What a solver says of its candidate."""

    assessment: Assessment
    to_go_s: float
    pauses_s: float  # on the way, and not counted in to_go_s
    cycled_from_s: float  # from when it confines thrust to the regular cycle, or infinity
    evaluations: int  # the work that it took


class Pacing(NamedTuple):
    period_s: float  # the longest time between re-solves
    is_held: bool  # A re-solve now would do more harm than good.
    speed_up: float  # by how much the end needs quicker re-solves than usual
    is_receding: bool  # Each solution is for the next horizon only, so flying one to its end is no miss.


class Elapsed(NamedTuple):
    """The time that has passed, and the parts of it for which the solution has advanced."""

    whole_s: float
    coast_s: float
    burn_s: float


class Remaining(NamedTuple):
    to_go_s: float
    pauses_s: float
    is_usable: bool  # It is false if the solution could not be advanced.


class Notice(NamedTuple):
    is_raised: bool
    kind: EventKind
    value: float


NO_NOTICE = Notice(False, EventKind.MODE, 0.0)


class Errors(NamedTuple):
    """The estimate less the target."""

    longitude: float  # NaN if none is wanted
    size: float
    eccentricity: float


def cannot_retarget(longitude_deg: float) -> Reason:
    """The answer of a manoeuvre that reaches another station only by a hand-over."""
    return Reason.WRONG_MODE


def cuts_off_by_the_clock() -> float:
    """The answer of a manoeuvre that never asks for a cut-off at the target."""
    return math.inf


def places_its_own_rests() -> float:
    return 0.0


def shown_by_its_solver() -> bool:
    """The answer of a manoeuvre whose re-solves fail if the thrusters are too few."""
    return True


def stays_where_it_arrives() -> bool:
    return True


def monitors_nothing(elapsed_s: float) -> Notice:
    return NO_NOTICE


class Maneuver(NamedTuple):
    memory: Any
    """The subclass of `Memory` that it keeps. It has a `solution`, and a `candidate` of the same class."""
    solve: Callable[..., Proposal]
    """Given a Request, change the candidate, which begins as a copy of the solution. Nothing else may change."""
    advance: Callable[..., Remaining]
    """Move the solution on by an Elapsed."""
    next_coast: Callable[..., Interval]
    """When the solution next wants the thruster commanded off, and on again."""
    demand: Callable[..., Demand]
    """The thrust that the solution wants now, given the seconds until it must stop."""
    next_direction: Callable[..., Triple]
    """The direction to turn towards, given the seconds until there will be thrust."""
    wanted_burn: Callable[..., Interval]
    """When the solution first wants thrust, and for how long, given the seconds before which there will be none."""
    pacing: Callable[..., Pacing]
    has_arrived: Callable[..., bool]
    """Whether the satellite is there, given the seconds of planned coast that lie straight ahead."""
    errors: Callable[..., Errors]
    judged_by: Callable[..., Triple]
    """Given the orbit's Sigmas, those that count against the tolerances of size, eccentricity and angle."""
    best_cut_off_s: Callable[..., float] = cuts_off_by_the_clock
    """The time until the command in force brings the orbit nearest to the target's."""
    retarget: Callable[..., Reason] = cannot_retarget
    """Give the candidate another longitude, in degrees."""
    monitor: Callable[..., Notice] = monitors_nothing
    """Watch the flight in each cycle, given the seconds since the last, and raise at most one event."""
    unbroken_burn_s: Callable[..., float] = places_its_own_rests
    """The thrust that is still to come, if the solver gives it no rests of its own choosing. Otherwise 0."""
    has_enough_thrusters: Callable[..., bool] = shown_by_its_solver
    """Whether the thrusters in use may be able to do the job."""
    can_wait: Callable[..., bool] = stays_where_it_arrives
    """Whether a satellite that is at the target now would still be there when navigation can show it."""
