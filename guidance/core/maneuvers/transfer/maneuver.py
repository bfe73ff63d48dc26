"""A transfer as the executive sees it."""

import math

from guidance.core.interface import ARRIVAL_SHARE, Errors, Maneuver
from guidance.core.maneuvers.transfer.confirmation import with_the_wait
from guidance.core.maneuvers.transfer.goal import longitude_error, miss_of, whole_miss, worst_share
from guidance.core.maneuvers.transfer.memory import Goal, TransferMemory, TransferSolution
from guidance.core.maneuvers.transfer.profile import advance_table, is_past_its_arcs, next_table_coast, table_pacing
from guidance.core.maneuvers.transfer.resolve import solve_table
from guidance.core.maneuvers.transfer.steering import (
    direction_after,
    settled_now,
    table_burn,
    table_demand,
    time_to_nearest_s,
)
from guidance.core.math.elementary import norm2
from guidance.core.math.vectors import Triple
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import Sigmas
from guidance.core.progress import Progress, is_followed


def _has_arrived(
    mission: Mission,
    navigator: Navigator,
    progress: Progress,
    tolerances: Tolerances,
    goal: Goal,
    solution: TransferSolution,
    pause_s: float,
) -> bool:
    """A table is flown to its end, so that it aims for the middle of the tolerances and not for their edge."""
    if is_followed(progress) and not is_past_its_arcs(navigator, solution.arcs):
        return False
    orbit = settled_now(mission, navigator, goal, solution.confirmation)
    return (
        worst_share(whole_miss(mission, goal, tolerances, orbit, present_time(mission, navigator), 0.0))
        <= ARRIVAL_SHARE
    )


def _errors(
    mission: Mission, navigator: Navigator, tolerances: Tolerances, goal: Goal, solution: TransferSolution
) -> Errors:
    """A wanted perigee takes the place of the semi-major axis."""
    orbit = settled_now(mission, navigator, goal, solution.confirmation)
    size, shape_x, shape_y, _, _ = miss_of(goal, tolerances, orbit)
    size *= tolerances.axis
    return Errors(
        longitude_error(mission, goal, orbit, present_time(mission, navigator)) if goal.has_longitude else math.nan,
        size / (1.0 - size) if goal.has_axis else size,
        norm2(shape_x, shape_y) * tolerances.eccentricity,
    )


def _judged_by(
    mission: Mission, navigator: Navigator, goal: Goal, solution: TransferSolution, sigmas: Sigmas
) -> Triple:
    size, shape, plane, place = with_the_wait(mission, solution.confirmation, present_time(mission, navigator), sigmas)
    if not goal.has_axis:
        size = norm2(size, shape) * goal.perigee_radius
    place = place * mission.tolerances.angle / goal.tolerance_longitude if goal.has_longitude else 0.0
    return size, shape if goal.has_eccentricity else 0.0, max(plane if goal.has_tilt else 0.0, place)


def _unbroken_burn_s(progress: Progress) -> float:
    return progress.to_go_s


TRANSFER = Maneuver(
    memory=TransferMemory,
    solve=solve_table,
    advance=advance_table,
    next_coast=next_table_coast,
    demand=table_demand,
    best_cut_off_s=time_to_nearest_s,
    next_direction=direction_after,
    wanted_burn=table_burn,
    pacing=table_pacing,
    has_arrived=_has_arrived,
    errors=_errors,
    judged_by=_judged_by,
    unbroken_burn_s=_unbroken_burn_s,
)
