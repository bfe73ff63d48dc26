"""A transfer as the executive sees it."""

import math

from guidance.core.codes import Reason
from guidance.core.maneuvers.interface import ARRIVAL_SHARE, Maneuver, Request
from guidance.core.maneuvers.transfer.goal import worst_share
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.profile import advance_table, pacing
from guidance.core.maneuvers.transfer.resolve import solve_table
from guidance.core.maneuvers.transfer.steering import miss_after, point_ahead, steer
from guidance.core.math.elementary import norm2
from guidance.core.math.vectors import Triple
from guidance.core.navigation.uncertainty import Sigmas


def _retarget(memory: TransferMemory, longitude_deg: float, request: Request) -> Reason:
    """A transfer has no station."""
    return Reason.WRONG_MODE


def _next_coast_s(memory: TransferMemory) -> tuple[float, float]:
    """The fastest transfer never chooses to coast."""
    return math.inf, math.inf


def _has_arrived(memory: TransferMemory, pause_s: float) -> bool:
    """A table is flown to its end, so that it aims for the middle of the tolerances and not for their edge."""
    return not memory.solution.is_current and worst_share(miss_after(memory, 0.0)) <= ARRIVAL_SHARE


def _errors(memory: TransferMemory) -> tuple[float, float, float]:
    size, shape_x, shape_y, _, _ = miss_after(memory, 0.0)
    energy = size * memory.mission.tolerance_da
    return math.nan, energy / (1.0 - energy), norm2(shape_x, shape_y) * memory.mission.tolerance_eccentricity


def _judged_by(memory: TransferMemory, sigmas: Sigmas) -> Triple:
    goal = memory.goal
    return sigmas.size * goal.has_axis, sigmas.shape * goal.has_eccentricity, sigmas.plane * goal.has_tilt


TRANSFER = Maneuver(
    TransferMemory,
    solve_table,
    _retarget,
    pacing,
    advance_table,
    _next_coast_s,
    steer,
    point_ahead,
    _has_arrived,
    _errors,
    _judged_by,
)
