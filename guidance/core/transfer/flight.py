"""Fly the table in the workspace to its end, averaged or revolution by revolution, and say how far it misses."""

import math

from guidance.core.elementary import TAU
from guidance.core.executive.propulsion import world_time
from guidance.core.memory import Mission, read3, write3
from guidance.core.solving.problem import MAX_MASS_SHARE
from guidance.core.transfer.averaged import STEP_EVALUATIONS, averaged_step
from guidance.core.transfer.equinoctial import Five, is_possible, perigee_of
from guidance.core.transfer.goal import miss_of
from guidance.core.transfer.memory import SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.transfer.motion import mean_orbit
from guidance.core.transfer.path import (
    Burn,
    Path,
    mass_after,
)
from guidance.core.transfer.shadow import shadow_arc
from guidance.core.transfer.unaveraged import fly_segment, note_extremes

LOST = (math.nan, math.nan, math.nan, math.nan, math.nan)


def fly(memory: TransferMemory, work: TransferWorkspace, burn: Burn) -> tuple[Five, Path]:
    """The miss, which is no number if the flight fails or the budget runs out, and the end."""
    mission, path, share = memory.mission, burn.start, burn.duration / SEGMENTS
    work.lowest_radius, work.ignitions = math.inf, 1.0
    write3(work.direction, read3(work.first_direction))
    if not 0.0 < burn.engine.flow * burn.duration <= MAX_MASS_SHARE:
        return LOST, path
    for segment in range(SEGMENTS):
        work.perigees[segment] = work.inverse_apogees[segment] = math.inf
        for substep in range(burn.substeps):
            h, before = share / burn.substeps, path
            path = averaged_step(mission, work.table, burn, path, segment * share + substep * h, h)
            work.evaluations_left -= STEP_EVALUATIONS
            work.ignitions += _gaps_between(mission, before, path)
            note_extremes(work, segment, path, perigee_of(path.orbit))
        if burn.substeps == 0:
            path = fly_segment(mission, work, burn, path, segment)
        if work.evaluations_left <= 0 or not (is_possible(path.orbit) and path.time < math.inf):
            return LOST, path
        for k in range(6):
            work.track[segment, k] = path.orbit[k]
        work.track[segment, 6], work.track[segment, 7] = path.perigee_turn, path.node_turn
    mass_kg = mass_after(burn, burn.duration)
    return miss_of(memory, path.orbit if burn.substeps > 0 else mean_orbit(mission, path, mass_kg)), path


def _gaps_between(mission: Mission, before: Path, after: Path) -> float:
    gaps = 0.0
    for window in range(mission.surroundings.window_count):
        gaps += before.time < world_time(mission, mission.surroundings.windows_s[window, 0]) <= after.time
    if mission.surroundings.has_eclipse:
        entry, leaving = shadow_arc(mission, after.orbit, after.time)
        gaps += (after.orbit.longitude - before.orbit.longitude) / TAU * (leaving > entry)
    return gaps
