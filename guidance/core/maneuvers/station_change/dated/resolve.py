"""Find a schedule for the date, or else for the earliest later one that works."""

import math

from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.astro.slow_elements import MEAN_LONGITUDE
from guidance.core.codes import Law
from guidance.core.interface import TERMINAL_SHARE, Proposal, Purpose, Request, Situation
from guidance.core.maneuvers.station_change.arrival import present_miss
from guidance.core.maneuvers.station_change.dated.conditions import Move, arrival_of, fly_trial
from guidance.core.maneuvers.station_change.dated.trims import use_trim_fully
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.maneuvers.station_change.waypoints import next_target
from guidance.core.math.elementary import TAU, clamp
from guidance.core.mission import Mission, is_open_loop
from guidance.core.navigation.thrust import gain_sigma, thrust_gain
from guidance.core.progress import is_followed
from guidance.core.scheduling.dated.dates import afresh, begin_solve, corrected, earliest, proposal_of, put_off
from guidance.core.scheduling.dated.pacing import expected_miss
from guidance.core.scheduling.dated.passes import close_miss
from guidance.core.scheduling.dated.task import NO_TRIAL, Task, is_approved, is_partial
from guidance.core.scheduling.schedule import Scheduler, span_of
from guidance.core.thrusters import is_in_use

MAX_SCHEDULED_REVOLUTIONS = 2100
FULL_GRACE_WEAKNESS = 0.02  # A thruster that is this much too weak gets all of the grace.
MOST_LATENESS = 0.004  # of the time allowed


def solve_schedule(
    situation: Situation,
    stored: StationSolution,
    candidate: StationSolution,
    work: Scheduler,
    request: Request,
    least_time: float,
) -> Proposal:
    """Fill the candidate. With no stored schedule and no date ahead, the search for a date begins at `least_time`."""
    mission, station, rate = situation.mission, next_target(candidate), situation.mission.rate_rad_s
    task = _task_for(situation, stored, candidate, request)
    move = Move(task, station)
    begin_solve(task, work, request, True, True)
    work.steers_out_of_plane, start_time = station.has_inclination, work.initial.time

    date, stored_end = _date(move), stored.burns.schedule.end if task.has_schedule else -math.inf
    keeps_date = stored_end >= station.allowed_s * rate - NEAR_S * rate
    end, best = max(stored_end, date) if keeps_date else stored_end, NO_TRIAL
    if is_partial(task):
        end = date
    if end > start_time:
        end = max(end, _delayed(move, start_time, stored_end))
        best = corrected(fly_trial, move, task, work, candidate, end)
        best = use_trim_fully(move, work, candidate, best, date)
    if not is_approved(task, best) and date > max(end, start_time):
        end = date
        best = afresh(fly_trial, move, task, work, candidate, date)
    if not is_approved(task, best) and not (task.is_plan and station.allowed_s > 0.0):
        if task.has_schedule and not (task.is_plan or is_partial(task)):
            best = put_off(fly_trial, move, task, work, candidate, max(end, start_time + least_time))
        else:
            guess = max(stored_end - start_time, least_time, TAU / 64.0)
            best = earliest(fly_trial, move, task, work, candidate, guess, least_time)
    if task.is_plan and is_approved(task, best) and not candidate.burns.is_partial:
        best = close_miss(fly_trial, move, task, work, candidate, best)

    candidate.law, candidate.profile.coasts.count = Law.SCHEDULED.value, 0
    if not candidate.burns.is_partial:
        candidate.burns.arrival = arrival_of(mission, station, candidate.burns.schedule)
    return proposal_of(task, work, candidate, best)


def _task_for(situation: Situation, stored: StationSolution, candidate: StationSolution, request: Request) -> Task:
    """The mean elements lack the Earth's pull on a geostationary longitude, so under real forces they need a twin."""
    mission, station = situation.mission, next_target(candidate)
    is_plan = request.purpose == Purpose.PLAN
    has_schedule = can_be_corrected(mission, stored, candidate, request.purpose)
    share = request.share if is_plan else TERMINAL_SHARE
    is_tight = station.grace_s > 0.0 or station.allowed_s == 0.0
    has_mean_model = mission.environment.has_reference or not mission.environment.has_forces
    may_average, longest = has_mean_model and not is_open_loop(mission), MAX_SCHEDULED_REVOLUTIONS * TAU
    return Task(situation, stored, has_schedule, share, is_plan, is_tight, longest, may_average)


def can_be_corrected(mission: Mission, stored: StationSolution, candidate: StationSolution, purpose: Purpose) -> bool:
    """Whether the stored solution is a schedule to go on from.

    One that was put off for lack of a thruster is not, once that thruster is back: the date is then sought afresh.
    """
    if (
        stored.law != Law.SCHEDULED
        or purpose == Purpose.NEW_TARGET
        or stored.waypoints_left != candidate.waypoints_left
    ):
        return False
    station = next_target(stored)
    was_put_off = stored.burns.schedule.end > (station.allowed_s + station.grace_s) * mission.rate_rad_s
    has_regained = (stored.expected.lacking & mission.thrusters.set_aside) != stored.expected.lacking
    return not (was_put_off and has_regained)


def _date(move: Move) -> float:
    """The date to arrive on, with as much of the grace as a weak thruster needs."""
    mission, navigator, _, _, _ = move.task.situation
    weakness = 0.0
    for k in range(max(mission.thrusters.count, 1)):
        if is_in_use(mission.thrusters, k):
            strongest = thrust_gain(mission, navigator, k) + gain_sigma(mission, navigator, k)
            weakness = clamp((1.0 - strongest) / FULL_GRACE_WEAKNESS, weakness, 1.0)
    return (move.station.allowed_s + weakness * move.station.grace_s) * mission.rate_rad_s


def _delayed(move: Move, now: float, end: float) -> float:
    """A drift that runs a little late ends a little later. That costs nothing, where hastening it would take a burn."""
    mission, navigator, _, progress, _ = move.task.situation
    schedule = move.task.stored.burns.schedule
    allowed = move.station.allowed_s * mission.rate_rad_s
    is_drifting = schedule.count > 0 and span_of(schedule, 0).start - now > 0.5 * (end - now)
    if is_partial(move.task) or not (is_drifting and is_followed(progress) and allowed > 0.0):
        return -math.inf
    da = present_miss(mission, navigator, move.station).da
    late_by = expected_miss(mission, navigator, progress, move.task.stored.expected, MEAN_LONGITUDE) / (1.5 * da)
    return max(end, min(end + late_by, (1.0 + MOST_LATENESS) * allowed)) if late_by > 0.0 else end
