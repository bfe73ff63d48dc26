"""A station change as the executive sees it. It follows either the stored costates or a schedule of burns."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.planar import orbit_of
from guidance.core.codes import Law, Reason
from guidance.core.maneuvers.interface import ARRIVAL_SHARE, COSTLY_RESOLVES, Maneuver, Pacing, Request
from guidance.core.maneuvers.station_change.arrival import is_on_station, present_miss
from guidance.core.maneuvers.station_change.dated.pacing import schedule_pacing
from guidance.core.maneuvers.station_change.dated.resolve import solve_schedule
from guidance.core.maneuvers.station_change.memory import StationMemory, is_two_body
from guidance.core.maneuvers.station_change.profile import advance_profile, next_coast_s
from guidance.core.maneuvers.station_change.resolve import solve_profile
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.problem import Problem
from guidance.core.maneuvers.station_change.steering import point_ahead, steer
from guidance.core.math.elementary import TAU, norm2, wrap
from guidance.core.math.vectors import Triple
from guidance.core.navigation.fixes import state_interval_s
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.navigation.uncertainty import Sigmas
from guidance.core.scheduling.following import (
    advance_schedule,
    next_scheduled_coast_s,
    point_to_next_arc,
    steer_by_schedule,
)
from guidance.core.scheduling.timing import shortest_burn

TRIM_BURNS, TRIM_ROOM = 3.0, 0.3  # shortest burns and radians, between the next state and the end of a trim


def _is_scheduled(memory: StationMemory) -> bool:
    return memory.profile.law == Law.SCHEDULED


def _solve(memory: StationMemory, request: Request) -> Reason:
    """The coasts are those of a dated plan of version 1."""
    is_dated = _is_scheduled(memory) or memory.profile.coasts.count > 0
    if memory.solution.is_complete and (is_dated or memory.status.has_waited) and state_interval_s(memory) > 0.0:
        _date_trim(memory, request.start_s)
        is_dated = True
    return _solve_by(memory, request, is_dated)


def _date_trim(memory: StationMemory, start_s: float) -> None:
    """Only the next ground solution can show that a trim has worked, so the trim takes until then, which is cheap."""
    mission, station = memory.mission, memory.station
    span = max(state_interval_s(memory) * mission.rate_rad_s, TAU) + TRIM_BURNS * shortest_burn(mission) + TRIM_ROOM
    station.allowed_s = max(station.allowed_s, start_s - mission.epoch_s + span / mission.rate_rad_s)
    station.grace_s = 0.0


def _solve_by(memory: StationMemory, request: Request, is_dated: bool) -> Reason:
    """The fastest move is by the Titus-Alfano law, if the satellite can point as that asks."""
    least_time = 0.0
    if not (is_dated or memory.station.has_inclination or memory.mission.limits.direction_count > 0):
        verdict = solve_profile(memory, request)
        if verdict != Reason.TOO_FAST_A_TURN or request.is_exact:
            return verdict
        least_time = 0.95 * memory.shooting_work.duration
    elif not _is_scheduled(memory) or request.is_exact:
        least_time = _least_time(memory)
    return solve_schedule(memory, request, least_time)


def _least_time(memory: StationMemory) -> float:
    """Rather too little."""
    engine = engine_of(memory.mission, thrust_gain(memory.estimate), memory.estimate.mass_kg)
    return 0.5 * rough_duration(Problem(orbit_of(present_miss(memory)), engine, 0.0, 0.0))


def _retarget(memory: StationMemory, longitude_deg: float, request: Request) -> Reason:
    """Go to a longitude, the shorter way round from here, but only if a solution for it is approved."""
    station, solution, profile = memory.station, memory.solution, memory.profile
    if not abs(longitude_deg) <= 360.0:
        return Reason.BAD_VALUE
    former_target = station.target_longitude
    here = present_miss(memory).mean_longitude + former_target
    station.target_longitude = here + wrap(longitude_deg * (TAU / 360.0) - here)
    if is_on_station(memory, ARRIVAL_SHARE):
        solution.to_go_s, solution.is_current, memory.course.arrival = 0.0, False, 0.0
        return Reason.NONE
    former_law, profile.law = profile.law, Law.OPTIMAL.value  # the stored schedule says nothing of the new target
    verdict = _solve_by(
        memory, request, memory.mission.epoch_s + station.allowed_s > request.start_s and station.allowed_s > 0.0
    )
    if verdict != Reason.NONE:
        station.target_longitude, profile.law = former_target, former_law
    return verdict


def _advance(memory: StationMemory, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    if _is_scheduled(memory):
        advance_schedule(memory, memory.course, elapsed_s, coast_s, burn_s)
    else:
        advance_profile(memory, coast_s, burn_s)


def _next_coast_s(memory: StationMemory) -> tuple[float, float]:
    return next_scheduled_coast_s(memory, memory.course) if _is_scheduled(memory) else next_coast_s(memory)


def _steer(memory: StationMemory, until_pause_s: float, free_turn: float) -> bool:
    if _is_scheduled(memory):
        return steer_by_schedule(memory, memory.course, until_pause_s, free_turn)
    return steer(memory, until_pause_s, free_turn)


def _point_ahead(memory: StationMemory, pause_s: float, free_turn: float) -> None:
    if _is_scheduled(memory):
        point_to_next_arc(memory, memory.course, free_turn)
    else:
        point_ahead(memory, pause_s, free_turn)


def _pacing(memory: StationMemory) -> Pacing:
    if _is_scheduled(memory):
        return schedule_pacing(memory)
    costly_s = 0.0 if is_two_body(memory) else memory.solution.to_go_s / COSTLY_RESOLVES
    return Pacing(max(memory.mission.resolve_period_s, costly_s), False, 1.0, False)


def _has_arrived(memory: StationMemory, pause_s: float) -> bool:
    """Under real forces the question takes a flight of three revolutions: ask only when the answer may be yes."""
    solution = memory.solution
    if _is_scheduled(memory):
        is_too_soon = solution.is_current and solution.to_go_s > 0.0
    else:
        is_too_soon = memory.mission.environment.has_forces and solution.is_current and solution.to_go_s > pause_s
    return not is_too_soon and is_on_station(memory, ARRIVAL_SHARE)


def _errors(memory: StationMemory) -> tuple[float, float, float]:
    da, e_cos, e_sin, mean_longitude = present_miss(memory)
    return mean_longitude, da, norm2(e_cos, e_sin)


def _judged_by(memory: StationMemory, sigmas: Sigmas) -> Triple:
    station = memory.station
    plane = sigmas.plane * memory.mission.given_tolerances[2] / station.tolerance_plane * station.has_inclination
    return sigmas.size, sigmas.shape, max(sigmas.place, plane)


STATION_CHANGE = Maneuver(
    StationMemory,
    _solve,
    _retarget,
    _pacing,
    _advance,
    _next_coast_s,
    _steer,
    _point_ahead,
    _has_arrived,
    _errors,
    _judged_by,
)
