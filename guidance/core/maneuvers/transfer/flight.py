"""Fly the table in the workspace to its end, averaged or revolution by revolution, and say how far it misses."""

import math

from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import is_possible, perigee_of, write_orbit
from guidance.core.astro.propagation import STEP
from guidance.core.astro.shadow import shadow_arc
from guidance.core.constraints.no_thrust import window_at
from guidance.core.maneuvers.transfer.averaged import STEP_EVALUATIONS, averaged_step, burns_a_revolution
from guidance.core.maneuvers.transfer.goal import Miss, settled_orbit, whole_miss
from guidance.core.maneuvers.transfer.memory import NODE_TURN, PERIGEE_TURN, SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, Path, mass_after
from guidance.core.maneuvers.transfer.unaveraged import fly_segment, note_extremes
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import norm3, read3, write3

LOST = Miss(math.nan, math.nan, math.nan, math.nan, math.nan, math.nan)


def fly(memory: TransferMemory, work: TransferWorkspace, burn: Burn, fineness: int) -> tuple[Miss, Path]:
    """The miss, which is no number if the flight fails or the budget runs out, and the mean orbit at cut-off."""
    path = cut_off = burn.start
    work.lowest_radius, work.ignitions = math.inf, 1.0 * (burn.substeps > 0 and not burn.coasts)
    work.is_lit, work.lit_until, work.dark_until = norm3(read3(work.first_direction)) > 0.0, work.first_lit, -math.inf
    write3(work.direction, read3(work.first_direction))
    if not (burn.length > 0.0 and (burn.coasts or burn.engine.flow * burn.length <= MAX_MASS_SHARE)):
        return LOST, path
    for segment in range(SEGMENTS):
        work.perigees[segment] = work.inverse_apogees[segment] = math.inf
        for _ in range(fineness * burn.substeps):
            before = path
            path = cut_off = averaged_step(
                memory, work.table, burn, path, burn.length / (SEGMENTS * fineness * burn.substeps)
            )
            work.evaluations_left -= STEP_EVALUATIONS
            work.ignitions += _ignitions(memory, burn, before, path)
            note_extremes(work, segment, path, perigee_of(path.orbit))
        if burn.substeps == 0:
            path, cut_off = fly_segment(memory, work, burn, path, cut_off, segment, STEP / fineness)
        is_whole = is_possible(path.orbit) and path.time < math.inf and work.evaluations_left > 0
        if not (is_whole and (burn.engine.flow * path.burnt <= MAX_MASS_SHARE or not burn.coasts)):
            return LOST, path
        write_orbit(work.track[segment], path.orbit)
        work.track[segment, PERIGEE_TURN], work.track[segment, NODE_TURN] = path.perigee_turn, path.node_turn
    work.end_time = path.time
    orbit, time, perigee_turn, node_turn, burnt = cut_off
    if burn.substeps == 0:
        orbit = settled_orbit(memory, orbit, time, mass_after(burn, burnt))
    return whole_miss(memory, orbit, time, time - burn.start.time), Path(orbit, time, perigee_turn, node_turn, burnt)


def _ignitions(memory: TransferMemory, burn: Burn, before: Path, after: Path) -> float:
    """In an averaged step."""
    mission, limits, revolutions = (
        memory.mission,
        memory.mission.limits,
        (after.orbit.longitude - before.orbit.longitude) / TAU,
    )
    count = (after.burnt - before.burnt) / (limits.cycle_on_s * mission.rate_rad_s) if limits.is_cycled else 0.0
    if burn.coasts:
        return count + revolutions * burns_a_revolution(memory, burn, after)
    for window in range(limits.window_count):
        count += before.time < window_at(mission, window)[0] <= after.time
    if limits.avoids_eclipse:
        entry, leaving = shadow_arc(mission, after.orbit, after.time)
        count += revolutions * (leaving > entry)
    return count
