"""All that the executive asks of a manoeuvre. Each question takes the memory first."""

from collections.abc import Callable
from typing import Any, NamedTuple

from guidance.core.codes import Reason
from guidance.core.math.vectors import Triple
from guidance.core.navigation.uncertainty import Sigmas

# Shares of the tolerances. Each is wider than the last, so that noise cannot push a kept solution back out.
CRUISE_SHARE, TERMINAL_SHARE, ARRIVAL_SHARE = 0.4, 0.7, 0.85
COSTLY_RESOLVES = 100  # a flight through the force model, or of a transfer, is repeated no more often in the time to go


class Request(NamedTuple):
    """For a new solution."""

    start_s: float  # when it is to begin
    burn_s: float  # the thrust that the command in force gives before then
    is_warm: bool  # the stored solution is still being followed
    share: float  # of the tolerances, within which it must end
    is_exact: bool  # it is for a plan, so nothing may be left to later re-solves


class Pacing(NamedTuple):
    period_s: float  # the longest time between re-solves
    is_held: bool  # a re-solve now would do more harm than good
    haste: float  # by how much the end needs quicker re-solves than usual
    is_receding: bool  # each solution is for the next horizon only, so flying one to its end is no miss


class Maneuver(NamedTuple):
    memory: Any
    """The subclass of `Memory` that it keeps."""
    solve: Callable[[Any, Request], Reason]
    """Store a new solution, but only if the validator approves it."""
    retarget: Callable[[Any, float, Request], Reason]
    pacing: Callable[[Any], Pacing]
    advance: Callable[[Any, float, float, float], None]
    """Given the seconds elapsed, and those of them that the stored solution spent coasting and burning."""
    next_coast_s: Callable[[Any], tuple[float, float]]
    """Seconds until the solution next wants the thruster commanded off, and on again."""
    steer: Callable[[Any, float, float], bool]
    """Command a thrusting cycle, given its longest time and the turn allowed. False, or no duration, cuts off."""
    point_ahead: Callable[[Any, float, float], None]
    """With the thruster off for so many seconds more, turn by at most so much towards where it will be needed."""
    has_arrived: Callable[[Any, float], bool]
    """Given the seconds of planned coast that lie straight ahead."""
    errors: Callable[[Any], tuple[float, float, float]]
    """Of the longitude, the semi-major axis and the eccentricity."""
    judged_by: Callable[[Any, Sigmas], Triple]
    """The standard deviations that count against the tolerances of size, eccentricity and angle."""
