"""A transfer as the executive sees it."""

import math

from guidance.core.codes import Reason
from guidance.core.maneuvers.interface import ARRIVAL_SHARE, Maneuver, Request
from guidance.core.maneuvers.transfer.confirmation import wait_from
from guidance.core.maneuvers.transfer.goal import longitude_error, miss_of, whole_miss, worst_share
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.profile import advance_table, is_past_its_arcs, next_coast_s, pacing
from guidance.core.maneuvers.transfer.resolve import solve_table
from guidance.core.maneuvers.transfer.steering import point_ahead, settled_now, steer
from guidance.core.math.elementary import norm2
from guidance.core.math.vectors import Triple
from guidance.core.memory import canonical_time
from guidance.core.navigation.uncertainty import Sigmas


def _retarget(memory: TransferMemory, longitude_deg: float, request: Request) -> Reason:
    """Another station takes another plan."""
    return Reason.WRONG_MODE


def _has_arrived(memory: TransferMemory, pause_s: float) -> bool:
    """A table is flown to its end, so that it aims for the middle of the tolerances and not for their edge."""
    if memory.solution.is_current and not is_past_its_arcs(memory):
        return False
    now = settled_now(memory)
    return worst_share(whole_miss(memory, now.orbit, now.time, 0.0)) <= ARRIVAL_SHARE


def _errors(memory: TransferMemory) -> tuple[float, float, float]:
    """A wanted perigee takes the place of the semi-major axis."""
    now, goal = settled_now(memory), memory.goal
    size, shape_x, shape_y, _, _ = miss_of(memory, now.orbit)
    size *= memory.mission.tolerance_da
    return (
        longitude_error(memory, now.orbit, now.time) if goal.has_longitude else math.nan,
        size / (1.0 - size) if goal.has_axis else size,
        norm2(shape_x, shape_y) * memory.mission.tolerance_eccentricity,
    )


def _with_the_wait(memory: TransferMemory, sigmas: Sigmas) -> Sigmas:
    """What the orbit has yet to move before the time that it is aimed for counts in full, as three sigma do."""
    wait = wait_from(memory.goal, canonical_time(memory.mission, memory.status.time_s))
    rates, third = memory.goal.natural_rates, wait / 3.0
    return Sigmas(
        sigmas.size + abs(rates[0]) / 1.5 * third,
        sigmas.shape + norm2(rates[1], rates[2]) * third,
        sigmas.plane + 2.0 * norm2(rates[3], rates[4]) * third,
        sigmas.place + (abs(rates[5]) + 1.5 * memory.mission.given_tolerances[0]) * third,
    )


def _judged_by(memory: TransferMemory, sigmas: Sigmas) -> Triple:
    goal = memory.goal
    sigmas = _with_the_wait(memory, sigmas)
    size = sigmas.size if goal.has_axis else norm2(sigmas.size, sigmas.shape) * goal.perigee_radius
    place = sigmas.place * memory.mission.given_tolerances[2] / goal.tolerance_longitude if goal.has_longitude else 0.0
    return size, sigmas.shape * goal.has_eccentricity, max(sigmas.plane * goal.has_tilt, place)


TRANSFER = Maneuver(
    TransferMemory,
    solve_table,
    _retarget,
    pacing,
    advance_table,
    next_coast_s,
    steer,
    point_ahead,
    _has_arrived,
    _errors,
    _judged_by,
)
