"""A station change as the executive sees it. It follows either the stored costates or a schedule of burns."""

from guidance.core.actuator.demand import Demand, Interval
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import on_time_left_s
from guidance.core.codes import Law, Reason
from guidance.core.interface import COSTLY_RESOLVES, Elapsed, Errors, Maneuver, Pacing, Remaining
from guidance.core.maneuvers.station_change.arrival import drifts_off_unseen, is_on_station, present_miss
from guidance.core.maneuvers.station_change.dated.conditions import station_margins
from guidance.core.maneuvers.station_change.memory import StationMemory, StationSolution, is_two_body
from guidance.core.maneuvers.station_change.profile import advance_profile, next_profile_coast, profile_burn
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.solving import solve_station_change
from guidance.core.maneuvers.station_change.steering import (
    optimal_demand,
    optimal_direction,
    tangential_demand,
    tangential_direction,
    time_to_nearest_s,
)
from guidance.core.maneuvers.station_change.waypoints import next_target
from guidance.core.math.elementary import TAU, clamp, norm2, wrap
from guidance.core.math.vectors import ZERO, Triple
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import Sigmas
from guidance.core.progress import Progress, is_followed
from guidance.core.scheduling.dated.pacing import advance_schedule, schedule_pacing
from guidance.core.scheduling.following import (
    next_scheduled_coast,
    scheduled_burn,
    scheduled_demand,
    scheduled_direction,
)


def _retarget(mission: Mission, navigator: Navigator, candidate: StationSolution, longitude_deg: float) -> Reason:
    """It goes the shorter way round from here. Only a planner can place the waypoints that keep a clearance."""
    station = candidate.station
    if candidate.exit.is_waypoint:
        return Reason.WRONG_MODE
    if not abs(longitude_deg) <= 360.0:
        return Reason.BAD_VALUE
    here = present_miss(mission, navigator, station).mean_longitude + station.target_longitude
    station.target_longitude = here + wrap(longitude_deg * (TAU / 360.0) - here)
    return Reason.NONE


def _advance(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    solution: StationSolution,
    shooting_work: Workspace,
    elapsed: Elapsed,
) -> Remaining:
    if solution.law != Law.SCHEDULED:
        return advance_profile(mission, progress, solution, shooting_work, elapsed)
    return advance_schedule(mission, navigator, actuator, progress, solution, elapsed)


def _next_coast(
    mission: Mission, navigator: Navigator, actuator: Actuator, progress: Progress, solution: StationSolution
) -> Interval:
    if solution.law == Law.SCHEDULED:
        return next_scheduled_coast(mission, actuator.output, progress, solution.burns, navigator.clock.time_s)
    return next_profile_coast(mission, progress, solution.profile.coasts, navigator.clock.time_s)


def _demand(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    solution: StationSolution,
    shooting_work: Workspace,
    stop_in_s: float,
) -> Demand:
    now_s = navigator.clock.time_s
    if solution.law == Law.SCHEDULED:
        coast = next_scheduled_coast(mission, actuator.output, progress, solution.burns, now_s)
        return scheduled_demand(mission, solution.burns.schedule, coast, now_s, stop_in_s)
    must_burn_s = on_time_left_s(mission.limits, actuator.thruster, now_s)
    if solution.law == Law.TANGENTIAL:
        return tangential_demand(mission, progress, solution.profile, must_burn_s, stop_in_s)
    return optimal_demand(mission, progress, solution.profile, shooting_work, must_burn_s, stop_in_s)


def _next_direction(
    mission: Mission,
    navigator: Navigator,
    progress: Progress,
    solution: StationSolution,
    shooting_work: Workspace,
    after_s: float,
) -> Triple:
    time_s = navigator.clock.time_s + after_s
    if solution.law == Law.SCHEDULED:
        return scheduled_direction(mission, solution.burns.schedule, time_s)
    coast_s = clamp(time_s - progress.time_s, 0.0, after_s)
    if solution.law == Law.TANGENTIAL:
        return tangential_direction(solution.profile, coast_s)
    return optimal_direction(mission, solution.profile, shooting_work, coast_s)


def _wanted_burn(
    mission: Mission, navigator: Navigator, progress: Progress, solution: StationSolution, after_s: float
) -> Interval:
    if solution.law == Law.SCHEDULED:
        return scheduled_burn(mission, solution.burns.schedule, navigator.clock.time_s, after_s)
    return profile_burn(mission, progress, solution.profile.coasts, navigator.clock.time_s, after_s)


def _pacing(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    solution: StationSolution,
) -> Pacing:
    if solution.law == Law.SCHEDULED:
        margins = station_margins(mission, navigator, tolerances, next_target(solution))
        return schedule_pacing(mission, navigator, actuator, progress, margins, solution)
    costly_s = 0.0 if is_two_body(mission, actuator, solution.station) else progress.to_go_s / COSTLY_RESOLVES
    return Pacing(max(mission.resolve_period_s, costly_s), False, 1.0, False)


def _has_arrived(
    mission: Mission,
    navigator: Navigator,
    progress: Progress,
    tolerances: Tolerances,
    solution: StationSolution,
    pause_s: float,
) -> bool:
    """Under real forces the question takes a flight of three revolutions: ask only when the answer may be yes."""
    if solution.law == Law.SCHEDULED:
        is_too_soon = solution.waypoints_left > 0 or (is_followed(progress) and progress.to_go_s > 0.0)
    else:
        is_too_soon = mission.environment.has_forces and is_followed(progress) and progress.to_go_s > pause_s
    return not is_too_soon and is_on_station(mission, navigator, tolerances, solution.station)


def _errors(mission: Mission, navigator: Navigator, solution: StationSolution) -> Errors:
    da, e_cos, e_sin, mean_longitude = present_miss(mission, navigator, solution.station)
    return Errors(mean_longitude, da, norm2(e_cos, e_sin))


def _judged_by(mission: Mission, solution: StationSolution, sigmas: Sigmas) -> Triple:
    """None count at a waypoint, where the satellite drifts too fast to wait for navigation."""
    if solution.waypoints_left > 0:
        return ZERO
    station = solution.station
    plane = sigmas.plane * mission.tolerances.angle / station.tolerance_plane if station.has_inclination else 0.0
    return sigmas.size, sigmas.shape, max(sigmas.place, plane)


def _can_wait(mission: Mission, navigator: Navigator, solution: StationSolution) -> bool:
    return not drifts_off_unseen(mission, navigator, solution.station)


def _unbroken_burn_s(progress: Progress, solution: StationSolution) -> float:
    return 0.0 if solution.law == Law.SCHEDULED else progress.to_go_s


STATION_CHANGE = Maneuver(
    memory=StationMemory,
    solve=solve_station_change,
    advance=_advance,
    next_coast=_next_coast,
    demand=_demand,
    best_cut_off_s=time_to_nearest_s,
    next_direction=_next_direction,
    wanted_burn=_wanted_burn,
    pacing=_pacing,
    has_arrived=_has_arrived,
    errors=_errors,
    judged_by=_judged_by,
    retarget=_retarget,
    unbroken_burn_s=_unbroken_burn_s,
    can_wait=_can_wait,
)
