"""Fly the table in the workspace to its end, averaged or revolution by revolution, and say how far it misses."""

import math

from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import Five, is_possible, perigee_of, write_orbit
from guidance.core.astro.propagation import STEP, mean_orbit
from guidance.core.astro.shadow import shadow_arc
from guidance.core.constraints.no_thrust import window_at
from guidance.core.maneuvers.transfer.averaged import STEP_EVALUATIONS, averaged_step
from guidance.core.maneuvers.transfer.goal import miss_of
from guidance.core.maneuvers.transfer.memory import SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, Path, mass_after
from guidance.core.maneuvers.transfer.unaveraged import fly_segment, note_extremes
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import read3, write3
from guidance.core.memory import Mission

LOST = (math.nan, math.nan, math.nan, math.nan, math.nan)


def fly(memory: TransferMemory, work: TransferWorkspace, burn: Burn, fineness: int) -> tuple[Five, Path]:
    """The miss, which is no number if the flight fails or the budget runs out, and the end."""
    mission, path, share = memory.mission, burn.start, burn.duration / SEGMENTS
    work.lowest_radius, work.ignitions = math.inf, 1.0
    write3(work.direction, read3(work.first_direction))
    if not 0.0 < burn.engine.flow * burn.duration <= MAX_MASS_SHARE:
        return LOST, path
    for segment in range(SEGMENTS):
        work.perigees[segment] = work.inverse_apogees[segment] = math.inf
        for substep in range(fineness * burn.substeps):
            h, before = share / (fineness * burn.substeps), path
            path = averaged_step(mission, work.table, burn, path, segment * share + substep * h, h)
            work.evaluations_left -= STEP_EVALUATIONS
            work.ignitions += _interruptions(mission, before, path)
            note_extremes(work, segment, path, perigee_of(path.orbit))
        if burn.substeps == 0:
            path = fly_segment(mission, work, burn, path, segment, STEP / fineness)
        if work.evaluations_left <= 0 or not (is_possible(path.orbit) and path.time < math.inf):
            return LOST, path
        write_orbit(work.track[segment], path.orbit)
        work.track[segment, -2], work.track[segment, -1] = path.perigee_turn, path.node_turn
    mass_kg = mass_after(burn, burn.duration)
    return miss_of(
        memory, path.orbit if burn.substeps > 0 else mean_orbit(mission, path.orbit, path.time, mass_kg)
    ), path


def _interruptions(mission: Mission, before: Path, after: Path) -> float:
    count = (
        (after.time - before.time) / (mission.limits.cycle_s * mission.rate_rad_s) if mission.limits.is_cycled else 0.0
    )
    for window in range(mission.limits.window_count):
        count += before.time < window_at(mission, window)[0] <= after.time
    if mission.limits.avoids_eclipse:
        entry, leaving = shadow_arc(mission, after.orbit, after.time)
        count += (after.orbit.longitude - before.orbit.longitude) / TAU * (leaving > entry)
    return count
