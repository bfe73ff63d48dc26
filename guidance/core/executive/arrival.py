"""Arrive only as far as the estimate can tell: its own uncertainty takes a share of each tolerance."""

import math

from guidance.core.astro.slow_elements import AXIS
from guidance.core.codes import EventKind
from guidance.core.events import log
from guidance.core.maneuvers.interface import ARRIVAL_SHARE
from guidance.core.maneuvers.kinds import judged_by
from guidance.core.math.vectors import Triple
from guidance.core.memory import Memory
from guidance.core.navigation.fixes import SAME_TIME_S, is_fresh
from guidance.core.navigation.uncertainty import SIGMAS, sigmas_of

MOST_UNCERTAINTY = 0.75  # of a tolerance. The rest must be left to steer by
FAR_OFF = 5.0  # tolerances: a miss that is worth correcting before it is well known
SETTLED_STRAIN = 0.6


def uncertainty_shares(memory: Memory) -> Triple:
    """Three sigma, over the tolerances that were given for the size, the eccentricity and the angle."""
    sigmas, given = sigmas_of(memory), memory.mission.given_tolerances
    size, shape, angle = judged_by(memory, sigmas)
    return SIGMAS * size / given[0], SIGMAS * shape / given[1], SIGMAS * angle / given[2]


def allow_for_uncertainty(memory: Memory) -> float:
    """Narrow the tolerances, if the estimate is good enough to arrive on. Returns the worst share that it takes."""
    mission, given, (size, shape, angle) = memory.mission, memory.mission.given_tolerances, uncertainty_shares(memory)
    worst = max(size, shape, angle) if size + shape + angle < math.inf else math.inf
    if worst <= MOST_UNCERTAINTY:
        mission.tolerance_da = given[0] * min((1.0 - size) / ARRIVAL_SHARE, 1.0)
        mission.tolerance_eccentricity = given[1] * min((1.0 - shape) / ARRIVAL_SHARE, 1.0)
        mission.tolerance_angle = given[2] * min((1.0 - angle) / ARRIVAL_SHARE, 1.0)
    return worst


def is_far_off(memory: Memory) -> bool:
    return bool(abs(memory.estimate.surprise[AXIS]) > FAR_OFF * memory.mission.given_tolerances[0])


def is_settled(memory: Memory) -> bool:
    """Whether navigation is fresh, bears out what was only assumed, and has needed no disturbance to explain it."""
    thruster, screen = memory.thruster, memory.screen
    is_thrust_unseen = thruster.is_assumed and screen.accepted_time_s < thruster.off_time_s - SAME_TIME_S
    is_confirmed = memory.clock.unconfirmed_step_s == 0.0 and not is_thrust_unseen
    return is_fresh(memory) and is_confirmed and screen.strain < SETTLED_STRAIN


def await_navigation(memory: Memory, worst_share: float) -> None:
    status = memory.status
    if worst_share > MOST_UNCERTAINTY and not status.has_waited:
        status.has_waited = True
        log(memory, EventKind.AWAITING_NAVIGATION, 0, worst_share)
    status.awaits_navigation = memory.solution.is_complete = True
