"""Arrive only as far as the estimate can tell: its own uncertainty takes a share of each tolerance."""

import math

from guidance.core.actuator.state import Thruster
from guidance.core.codes import ArrivalCheck, EventKind, Reason
from guidance.core.executive.events import log
from guidance.core.executive.following import finish_solution
from guidance.core.executive.liveness import give_up
from guidance.core.executive.modes import Trigger, fire
from guidance.core.interface import ARRIVAL_SHARE
from guidance.core.maneuvers.kinds import can_wait, has_arrived, judged_by
from guidance.core.memory import Memory
from guidance.core.mission import Mission, is_open_loop
from guidance.core.navigation.fixes import SAME_TIME_S, is_fresh
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import SIGMAS, sigmas_of
from guidance.core.progress import is_followed

MOST_UNCERTAINTY = 0.75  # Of a tolerance. The rest must be left to steer by.
SETTLED_DISTURBANCE_COUNT = 0.6
MAX_MISSED_CUT_OFFS = 8


def allow_for_uncertainty(memory: Memory) -> float:
    """Narrow the tolerances, if the estimate is good enough to arrive on. Returns the worst share that it takes."""
    given, narrowed = memory.mission.tolerances, memory.tolerances
    size_sigma, shape_sigma, angle_sigma = judged_by(memory, sigmas_of(memory.navigator))
    size = SIGMAS * size_sigma / given.axis
    shape = SIGMAS * shape_sigma / given.eccentricity
    angle = SIGMAS * angle_sigma / given.angle
    worst = max(size, shape, angle) if size + shape + angle < math.inf else math.inf
    if worst <= MOST_UNCERTAINTY:
        narrowed.axis = given.axis * min((1.0 - size) / ARRIVAL_SHARE, 1.0)
        narrowed.eccentricity = given.eccentricity * min((1.0 - shape) / ARRIVAL_SHARE, 1.0)
        narrowed.angle = given.angle * min((1.0 - angle) / ARRIVAL_SHARE, 1.0)
    return worst


def has_more_to_fly(memory: Memory, pause_s: float, has_cut_off: bool) -> bool:
    """Whether a coasting flight goes on with its solution. If not, it arrives, waits, aborts or must re-solve."""
    progress = memory.progress
    status = memory.status
    is_open = is_open_loop(memory.mission)
    has_run_out = is_followed(progress) and progress.to_go_s <= 0.0
    if has_run_out:
        finish_solution(memory)
    if _may_be_there(memory, pause_s, has_cut_off):
        return False
    if has_run_out:
        status.missed_cut_offs += 1
    is_spent = is_open and progress.to_go_s <= 0.0
    if (is_spent and is_fresh(memory.mission, memory.navigator)) or status.missed_cut_offs >= MAX_MISSED_CUT_OFFS:
        give_up(memory, Reason.MISSED.value)
        return False
    return not is_spent and (is_followed(progress) or is_open)


def _may_be_there(memory: Memory, pause_s: float, has_cut_off: bool) -> bool:
    """Whether the satellite may have arrived. If so, this declares it, or waits for navigation to show it."""
    progress, uncertainty = memory.progress, allow_for_uncertainty(memory)
    is_sure = uncertainty <= MOST_UNCERTAINTY
    is_in_doubt = progress.arrival_check != ArrivalCheck.NOT_DUE and not is_sure
    is_there = (has_cut_off or not is_in_doubt) and has_arrived(memory, pause_s)  # It is long work to ask.
    if has_cut_off and not is_there:
        memory.status.missed_cut_offs += 1
        log(memory, EventKind.CUT_OFF_MISSED, 0, 0.0)
    if not (is_in_doubt or is_there):
        return False
    if is_sure and _is_settled(memory.mission, memory.navigator, memory.actuator.thruster):
        fire(memory, Trigger.ARRIVE)
        return True
    if uncertainty > MOST_UNCERTAINTY and not progress.has_waited:
        progress.has_waited = True
        log(memory, EventKind.AWAITING_NAVIGATION, 0, uncertainty)
    if is_in_doubt and not can_wait(memory):
        return False
    progress.arrival_check = ArrivalCheck.AWAITING_NAVIGATION.value
    return True


def _is_settled(mission: Mission, navigator: Navigator, thruster: Thruster) -> bool:
    """Whether navigation is fresh, bears out what was only assumed, and has needed no disturbance to explain it."""
    screen = navigator.screen
    is_thrust_unseen = thruster.is_assumed and screen.accepted_time_s < thruster.off_time_s - SAME_TIME_S
    is_confirmed = navigator.clock.unconfirmed_step_s == 0.0 and not is_thrust_unseen
    return is_fresh(mission, navigator) and is_confirmed and screen.disturbance_count < SETTLED_DISTURBANCE_COUNT
