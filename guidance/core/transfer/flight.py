"""Fly the table in the workspace to its end, averaged or revolution by revolution, and say how far it misses."""

import math

from guidance.core.elementary import TAU, norm2, sqrt
from guidance.core.executive.propulsion import world_time
from guidance.core.memory import Mission
from guidance.core.orbit.dynamics import acceleration_at
from guidance.core.orbit.frames import combined, norm3
from guidance.core.solving.problem import MAX_MASS_SHARE
from guidance.core.transfer.averaged import STEP_EVALUATIONS, averaged_step
from guidance.core.transfer.equinoctial import Five, anomaly_of, is_possible, perigee_of, radian_time
from guidance.core.transfer.goal import miss_of
from guidance.core.transfer.memory import SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.transfer.motion import NO_THRUST, STEP, mean_orbit, path_rates, sky_at, stride
from guidance.core.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    along,
    progress_at,
    steering_at,
)
from guidance.core.transfer.shadow import next_gap, shadow_arc
from guidance.core.world.ephemeris import Bodies
from guidance.core.world.gaps import NEAR_S

MAX_STEPS = 200_000  # in each segment
LARGEST_TURN, SHORTEST_STEP = 0.3, 0.02  # of the thrust in a step; of the usual step
LOST = (math.nan, math.nan, math.nan, math.nan, math.nan)


def fly(memory: TransferMemory, work: TransferWorkspace, burn: Burn) -> tuple[Five, Path]:
    """The miss, which is no number if the flight fails or the budget runs out, and the end."""
    mission, path, share = memory.mission, burn.start, burn.duration / SEGMENTS
    work.lowest_radius, work.ignitions = math.inf, 1.0
    if not 0.0 < burn.engine.flow * burn.duration <= MAX_MASS_SHARE:
        return LOST, path
    for segment in range(SEGMENTS):
        work.perigees[segment] = work.inverse_apogees[segment] = math.inf
        for substep in range(burn.substeps):
            h, before = share / burn.substeps, path
            path = averaged_step(mission, work.table, burn, path, segment * share + substep * h, h)
            work.evaluations_left -= STEP_EVALUATIONS
            work.ignitions += _gaps_between(mission, before, path)
            _note(work, segment, path, perigee_of(path.orbit))
        if burn.substeps == 0:
            path = _every_revolution(mission, work, burn, path, segment)
        if work.evaluations_left <= 0 or not (is_possible(path.orbit) and path.time < math.inf):
            return LOST, path
        for k in range(6):
            work.track[segment, k] = path.orbit[k]
        work.track[segment, 6], work.track[segment, 7] = path.perigee_turn, path.node_turn
    mass_kg = burn.mass_kg * (1.0 - burn.engine.flow * burn.duration)
    return miss_of(memory, path.orbit if burn.substeps > 0 else mean_orbit(mission, path, mass_kg)), path


def _gaps_between(mission: Mission, before: Path, after: Path) -> float:
    gaps = 0.0
    for window in range(mission.surroundings.window_count):
        gaps += before.time < world_time(mission, mission.surroundings.windows_s[window, 0]) <= after.time
    if mission.surroundings.has_eclipse:
        entry, leaving = shadow_arc(mission, after.orbit, after.time)
        gaps += (after.orbit.longitude - before.orbit.longitude) / TAU * (leaving > entry)
    return gaps


def _note(work: TransferWorkspace, segment: int, path: Path, radius: float) -> None:
    orbit = path.orbit
    work.lowest_radius = min(work.lowest_radius, radius)
    work.perigees[segment] = min(work.perigees[segment], perigee_of(orbit))
    work.inverse_apogees[segment] = min(work.inverse_apogees[segment], (1.0 - norm2(orbit.f, orbit.g)) / orbit.p)


def _every_revolution(mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, segment: int) -> Path:
    """Steps vary smoothly with the state, so that differences of flights are derivatives."""
    burnt, until = segment * burn.duration / SEGMENTS, (segment + 1) * burn.duration / SEGMENTS
    rate, dark_until = mission.rate_rad_s, -math.inf
    for _ in range(MAX_STEPS):
        if burnt >= until or work.evaluations_left <= 0 or not is_possible(path.orbit):
            break
        work.evaluations_left -= 4
        gap_start, gap_end = (
            (math.inf, math.inf) if mission.surroundings.is_plain else next_gap(mission, path.orbit, path.time)
        )
        if gap_start <= path.time + NEAR_S * rate:
            if dark_until < path.time - NEAR_S * rate:
                work.ignitions += burnt > 0.0
                dark_until = path.time + (mission.min_off_s + mission.start_delay_s) * rate
            dark_until = max(dark_until, gap_end + mission.start_delay_s * rate)
        since, h, (_, sinking) = path.time, STEP * radian_time(path.orbit), anomaly_of(path.orbit)
        if dark_until > path.time + 0.5 * NEAR_S * rate:
            mass_kg = burn.mass_kg * (1.0 - burn.engine.flow * burnt)
            path = stride(mission, path, min(h, dark_until - path.time), NO_THRUST, mass_kg)
        else:
            path, h = _steered_step(mission, work, burn, path, burnt, h, min(gap_start - path.time, until - burnt))
            burnt = until if h >= until - burnt else burnt + h
        e_cos, e_sin = anomaly_of(path.orbit)
        radius = path.orbit.p / (1.0 + e_cos)
        if sinking < 0.0 <= e_sin:  # it was lowest within the step
            radius = max(perigee_of(path.orbit), radius - e_sin / sqrt(path.orbit.p) * (path.time - since))
        _note(work, segment, path, radius)
    return path if burnt >= until else Path(path.orbit, math.inf, 0.0, 0.0)


def _steered_step(
    mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, burnt: float, usual: float, most: float
) -> tuple[Path, float]:
    """It is shortened where the thrust turns fast, and where the thrust alone would soon stop the orbit."""
    bodies = sky_at(mission, path.time + 0.5 * min(usual, most))
    k1 = _rates(mission, work, burn, bodies, path, burnt)
    e_cos, _ = anomaly_of(path.orbit)
    usual = min(usual, 0.5 * STEP * (1.0 + e_cos) / sqrt(path.orbit.p) / acceleration_at(burn.engine, burnt))
    probe = SHORTEST_STEP * min(usual, burn.duration / SEGMENTS)
    now = steering_at(work.table, progress_at(burn, burnt), path)
    soon = steering_at(work.table, progress_at(burn, burnt + probe), advanced(path, probe, k1))
    h = min(usual, most, probe * max(LARGEST_TURN * norm3(now) / norm3(combined(1.0, soon, -1.0, now)), 1.0))
    k2 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k1), burnt + 0.5 * h)
    k3 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k2), burnt + 0.5 * h)
    k4 = _rates(mission, work, burn, bodies, advanced(path, h, k3), burnt + h)
    return after_stages(path, h, k1, k2, k3, k4), h


def _rates(mission: Mission, work: TransferWorkspace, burn: Burn, bodies: Bodies, path: Path, burnt: float) -> Path:
    direction = steering_at(work.table, progress_at(burn, burnt), path)
    thrust = along(direction, acceleration_at(burn.engine, burnt))
    return path_rates(mission, bodies, path, thrust, burn.mass_kg * (1.0 - burn.engine.flow * burnt))
