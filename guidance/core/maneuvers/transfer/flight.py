"""Fly the table in the workspace to its end, averaged or revolution by revolution, and say how far it misses."""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import is_cycled, is_shadow_forbidden, windows_within
from guidance.core.actuator.slew import ANYWHERE
from guidance.core.actuator.switching import present_firing
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import is_possible, perigee_of, write_orbit
from guidance.core.astro.propagation import STEP
from guidance.core.astro.shadow import shadow_arc
from guidance.core.maneuvers.transfer.averaged import (
    STEP_EVALUATIONS,
    averaged_step,
    burns_a_revolution,
    changes_a_revolution,
)
from guidance.core.maneuvers.transfer.goal import Miss, settled_orbit, whole_miss
from guidance.core.maneuvers.transfer.memory import (
    NODE_TURN,
    PERIGEE_TURN,
    SEGMENTS,
    Transfer,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Burn, Path, spacecraft_at, with_orbit
from guidance.core.maneuvers.transfer.unaveraged import Flying, fly_segment, note_extremes
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import read3
from guidance.core.mission import ROUNDING

LOST = Miss(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


class Ending(NamedTuple):
    miss: Miss  # It is no number if the flight fails or the budget runs out.
    cut_off: Path  # with the mean orbit


def fly_table(transfer: Transfer, work: TransferWorkspace, burn: Burn, fineness: int) -> Ending:
    mission, goal, output = transfer.mission, transfer.goal, transfer.actuator.output
    path = cut_off = burn.start
    firing = present_firing(mission, transfer.actuator)
    direction = read3(output.direction) if output.thrust else ANYWHERE
    work.lowest_radius = math.inf
    work.ignitions = 1.0 if burn.substeps > 0 and not burn.coasts else 0.0
    if not (burn.length > 0.0 and (burn.coasts or burn.engine.flow * burn.length <= MAX_MASS_SHARE)):
        return Ending(LOST, path)
    for segment in range(SEGMENTS):
        work.perigees[segment] = work.inverse_apogees[segment] = math.inf
        for _ in range(fineness * burn.substeps):
            before = path
            path = averaged_step(transfer, work.table, burn, path, burn.length / (SEGMENTS * fineness * burn.substeps))
            cut_off = path
            work.evaluations_left -= STEP_EVALUATIONS
            work.ignitions += _ignitions(transfer, work, burn, before, path)
            note_extremes(work, segment, path, perigee_of(path.orbit))
        if burn.substeps == 0:
            path, cut_off, firing, direction = fly_segment(
                transfer, work, burn, Flying(path, cut_off, firing, direction), segment, STEP / fineness
            )
        is_whole = is_possible(path.orbit) and path.time < math.inf and work.evaluations_left > 0
        if not (is_whole and burn.engine.flow * path.spent <= MAX_MASS_SHARE + ROUNDING):
            return Ending(LOST, path)
        write_orbit(work.track[segment], path.orbit)
        work.track[segment, PERIGEE_TURN], work.track[segment, NODE_TURN] = path.perigee_turn, path.node_turn
    work.end_time = path.time
    orbit, time = cut_off.orbit, cut_off.time
    if burn.substeps == 0:
        orbit = settled_orbit(mission, goal, transfer.confirmation, orbit, time, spacecraft_at(burn, cut_off))
    miss = whole_miss(mission, goal, transfer.tolerances, orbit, time, time - burn.start.time)
    return Ending(miss, with_orbit(cut_off, orbit))


def _ignitions(transfer: Transfer, work: TransferWorkspace, burn: Burn, before: Path, after: Path) -> float:
    """The number of ignitions in an averaged step."""
    mission, limits = transfer.mission, transfer.mission.limits
    revolutions, count = (after.orbit.longitude - before.orbit.longitude) / TAU, 0.0
    if is_cycled(transfer.actuator.cycled_from_s):
        count = (after.burnt - before.burnt) / (limits.cycle_on_s * mission.rate_rad_s)
    if mission.thrusters.count > 1:
        count += revolutions * changes_a_revolution(transfer, work.table, burn, after)
    if burn.coasts:
        return count + revolutions * burns_a_revolution(transfer, burn, after)
    count += windows_within(mission, before.time, after.time).begun
    if is_shadow_forbidden(limits, transfer.actuator.cycled_from_s):
        entry, leaving = shadow_arc(mission, after.orbit, after.time)
        if leaving > entry:
            count += revolutions
    return count
