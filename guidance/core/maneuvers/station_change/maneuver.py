"""A station change as the executive sees it."""

from guidance.core.astro.planar import is_inside
from guidance.core.codes import Reason
from guidance.core.maneuvers.interface import ARRIVAL_SHARE, COSTLY_RESOLVES, Maneuver, Pacing, Request
from guidance.core.maneuvers.station_change.arrival import box_of, present_miss
from guidance.core.maneuvers.station_change.memory import StationMemory, is_two_body
from guidance.core.maneuvers.station_change.profile import advance_profile, next_coast_s
from guidance.core.maneuvers.station_change.resolve import solve_profile
from guidance.core.maneuvers.station_change.steering import point_ahead, steer
from guidance.core.math.elementary import TAU, norm2, wrap


def _retarget(memory: StationMemory, longitude_deg: float, request: Request) -> Reason:
    """Go to a longitude, the shorter way round from here, but only if a solution for it is approved."""
    station, solution = memory.station, memory.solution
    if not abs(longitude_deg) <= 360.0:
        return Reason.BAD_VALUE
    here, former_target = present_miss(memory).mean_longitude + station.target_longitude, station.target_longitude
    station.target_longitude = here + wrap(longitude_deg * (TAU / 360.0) - here)
    if _is_within(memory):
        solution.to_go_s, solution.is_current = 0.0, False
        return Reason.NONE
    verdict = solve_profile(memory, request)
    if verdict != Reason.NONE:
        station.target_longitude = former_target
    return verdict


def _pacing(memory: StationMemory) -> Pacing:
    costly_s = 0.0 if is_two_body(memory) else memory.solution.to_go_s / COSTLY_RESOLVES
    return Pacing(max(memory.mission.resolve_period_s, costly_s), False, 1.0)


def _has_arrived(memory: StationMemory, pause_s: float) -> bool:
    """Under real forces the question takes a flight of three revolutions: ask only when the answer may be yes."""
    is_under_way = memory.solution.is_current and memory.solution.to_go_s > pause_s
    return not (memory.mission.environment.has_forces and is_under_way) and _is_within(memory)


def _is_within(memory: StationMemory) -> bool:
    return is_inside(present_miss(memory), box_of(memory.mission), ARRIVAL_SHARE)


def _errors(memory: StationMemory) -> tuple[float, float, float]:
    da, e_cos, e_sin, mean_longitude = present_miss(memory)
    return mean_longitude, da, norm2(e_cos, e_sin)


STATION_CHANGE = Maneuver(
    StationMemory,
    solve_profile,
    _retarget,
    _pacing,
    advance_profile,
    next_coast_s,
    steer,
    point_ahead,
    _has_arrived,
    _errors,
)
