"""Choose the solver: the Titus-Alfano law for the fastest move, and the burn scheduler for any other."""

from guidance.core.actuator.state import Actuator
from guidance.core.approval import NEEDS_NO_THRUST, approve
from guidance.core.astro.engine import engine_of
from guidance.core.astro.planar import orbit_of
from guidance.core.codes import ArrivalCheck, Law, Reason
from guidance.core.interface import Proposal, Purpose, Request, Situation
from guidance.core.maneuvers.station_change.arrival import drifts_off_unseen, is_on_station, present_miss
from guidance.core.maneuvers.station_change.dated.resolve import can_be_corrected, solve_schedule
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.maneuvers.station_change.resolve import solve_profile
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.problem import Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.waypoints import next_target, pass_waypoint
from guidance.core.math.elementary import TAU
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.fixes import state_interval_s
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import mean_gain
from guidance.core.progress import Progress
from guidance.core.scheduling.schedule import Scheduler
from guidance.core.scheduling.timing import shortest_burn
from guidance.core.thrusters import is_steerable

TRIM_BURNS, TRIM_ROOM = 3.0, 0.3  # shortest burns and radians, between the next state and the end of a trim


def solve_station_change(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    solution: StationSolution,
    candidate: StationSolution,
    shooting_work: Workspace,
    schedule_work: Scheduler,
    request: Request,
) -> Proposal:
    situation = Situation(mission, navigator, actuator, progress, tolerances)
    station = candidate.station
    if pass_waypoint(situation, candidate) or candidate.waypoints_left > 0:
        is_dated = True
    elif request.purpose == Purpose.NEW_TARGET:
        if is_on_station(mission, navigator, tolerances, station):
            candidate.burns.arrival = 0.0
            return Proposal(NEEDS_NO_THRUST, 0.0, 0.0, actuator.cycled_from_s, 0)
        is_dated = station.allowed_s > 0.0 and mission.epoch_s + station.allowed_s > request.start_s
    else:
        is_dated = solution.law == Law.SCHEDULED or solution.profile.coasts.count > 0  # as in a plan of version 1
        is_trim = progress.arrival_check != ArrivalCheck.NOT_DUE and (is_dated or progress.has_waited)
        if is_trim and state_interval_s(mission, navigator) > 0.0:
            _date_trim(mission, navigator, station, request.start_s)
            is_dated = True

    least_time, evaluations = 0.0, 0
    if is_steerable(mission.thrusters) and not (is_dated or station.has_inclination):
        fastest = solve_profile(situation, candidate, shooting_work, request)
        if approve(mission, fastest.assessment) != Reason.TOO_FAST_A_TURN or request.purpose == Purpose.PLAN:
            return fastest
        least_time, evaluations = 0.95 * shooting_work.duration, fastest.evaluations
    elif request.purpose == Purpose.PLAN or not can_be_corrected(mission, solution, candidate, request.purpose):
        least_time = _lower_bound_of_time(mission, navigator, next_target(candidate))
    assessment, to_go_s, pauses_s, cycled_from_s, scheduling = solve_schedule(
        situation, solution, candidate, schedule_work, request, least_time
    )
    later_legs_s = station.allowed_s - next_target(candidate).allowed_s
    return Proposal(assessment, to_go_s, pauses_s + later_legs_s, cycled_from_s, max(evaluations, scheduling))


def _date_trim(mission: Mission, navigator: Navigator, station: Station, start_s: float) -> None:
    """Only the next ground solution can show that a trim has worked, so the trim takes until then, which is cheap.

    A satellite that drifts on arrival cannot wait there. It comes round again just after a ground solution.
    """
    interval_s, rate = state_interval_s(mission, navigator), mission.rate_rad_s
    until_s = start_s + max(interval_s, TAU / rate)
    if drifts_off_unseen(mission, navigator, station):
        latest_s = navigator.screen.accepted_time_s + mission.source.latency_s
        until_s = latest_s + interval_s * (1 + int((start_s + 0.5 * TAU / rate - latest_s) / interval_s))
    room_s = (TRIM_BURNS * shortest_burn(mission) + TRIM_ROOM) / rate
    station.allowed_s = max(station.allowed_s, until_s + room_s - mission.epoch_s)
    station.grace_s = 0.0


def _lower_bound_of_time(mission: Mission, navigator: Navigator, station: Station) -> float:
    """Half the estimate of the least time, which knows nothing of the thruster's limits."""
    engine = engine_of(mission, mean_gain(mission, navigator), navigator.mass_kg)
    return 0.5 * rough_duration(Problem(orbit_of(present_miss(mission, navigator, station)), engine, 0.0, 0.0))
