"""Find a schedule: correct the stored one, else start afresh, else take the earliest later date that works.

The best schedule so far is kept in the candidate.
"""

import math

from guidance.core.actuator.duty import first_cycle_s, has_duty_limits
from guidance.core.actuator.no_thrust import NEAR_S, end_of_windows, is_cycled
from guidance.core.approval import NOT_CONVERGED
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.codes import Law
from guidance.core.interface import TERMINAL_SHARE, Proposal, Purpose, Request, Situation
from guidance.core.maneuvers.station_change.arrival import present_miss
from guidance.core.maneuvers.station_change.dated.conditions import arrival_of, keep_as_candidate
from guidance.core.maneuvers.station_change.dated.pacing import expected_miss, thrust_error
from guidance.core.maneuvers.station_change.dated.passes import ADD_PRICE_IN_FLIGHT, close_miss, solve_for_date
from guidance.core.maneuvers.station_change.dated.task import DatedTask, is_approved, with_share
from guidance.core.maneuvers.station_change.dated.trims import use_trim_fully
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import write3
from guidance.core.mission import Mission
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG
from guidance.core.navigation.thrust import gain_sigma, thrust_gain
from guidance.core.progress import is_followed
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.schedule import Scheduler, copy_schedule, span_of
from guidance.core.scheduling.timing import keep_to_thrusters, make_flyable, shortest_burn
from guidance.core.thrusters import is_in_use

MAX_SCHEDULED_REVOLUTIONS = 2100
SCHEDULE_EVALUATIONS = 150_000_000
DEARER = 1.03  # A corrected schedule that costs so much more than it did is compared with a fresh one.
FULL_GRACE_WEAKNESS = 0.02  # A thruster that is this much too weak gets all of the grace.
LATE_SHARE = 0.4  # Of the tolerances. A later date that only just works would soon have to be put off again.
MOST_LATENESS = 0.004  # of the time allowed
FIRST_DELAY, MAX_DELAYS = 0.001, 15  # Of the whole manoeuvre. Each delay is twice the last.
MOST_DELAY = 10.0  # times the whole manoeuvre, or the longest stall if that is more
FIRST_DELAY_UNDATED, NEAR_EARLIEST, MAX_HALVINGS = 0.1, 0.004, 8
NO_TRIAL = Trial(NOT_CONVERGED, False, math.inf, math.inf)


def solve_schedule(
    situation: Situation,
    stored: StationSolution,
    candidate: StationSolution,
    work: Scheduler,
    request: Request,
    least_time: float,
) -> Proposal:
    """Fill the candidate. With no stored schedule and no date ahead, the search for a date begins at `least_time`."""
    mission, navigator, actuator, _, _ = situation
    station, rate = candidate.station, mission.rate_rad_s
    is_plan = request.purpose == Purpose.PLAN
    has_schedule = can_be_corrected(mission, stored, request.purpose)
    share = request.share if is_plan else TERMINAL_SHARE
    describe_start(mission, navigator, actuator, work, request)
    start_time = work.initial.time
    task = DatedTask(situation, station, stored, has_schedule, share, is_plan)
    work.steers_out_of_plane, work.evaluations_left = station.has_inclination, SCHEDULE_EVALUATIONS

    date, stored_end = _date(task), stored.burns.schedule.end if has_schedule else -math.inf
    keeps_date = stored_end >= station.allowed_s * rate - NEAR_S * rate
    end, best = max(stored_end, date) if keeps_date else stored_end, NO_TRIAL
    if end > start_time:
        end = max(end, _delayed(task, start_time, stored_end))
        best = _corrected(task, work, candidate, end)
        best = use_trim_fully(task, work, candidate, best, date)
    if not is_approved(task, best) and date > max(end, start_time):
        end = date
        best = _afresh(task, work, candidate, date)
    if not is_approved(task, best) and not (is_plan and station.allowed_s > 0.0):
        best = _earliest(with_share(task, min(share, LATE_SHARE)), work, candidate, max(end, start_time + least_time))
    if is_plan and is_approved(task, best):
        best = close_miss(task, work, candidate, best)

    _complete(task, candidate, best)
    to_go_s = (candidate.burns.arrival - start_time) / rate
    return Proposal(
        best.assessment, to_go_s, 0.0, work.initial.cycled_from_s, SCHEDULE_EVALUATIONS - work.evaluations_left
    )


def can_be_corrected(mission: Mission, stored: StationSolution, purpose: Purpose) -> bool:
    """Whether the stored solution is a schedule to go on from.

    One that was put off for lack of a thruster is not, once that thruster is back: the date is then sought afresh.
    """
    if stored.law != Law.SCHEDULED or purpose == Purpose.NEW_TARGET:
        return False
    was_put_off = stored.burns.schedule.end > (stored.station.allowed_s + stored.station.grace_s) * mission.rate_rad_s
    has_regained = (stored.expected.lacking & mission.thrusters.set_aside) != stored.expected.lacking
    return not (was_put_off and has_regained)


def _date(task: DatedTask) -> float:
    """The date to arrive on, with as much of the grace as a weak thruster needs."""
    mission, navigator, _, _, _ = task.situation
    weakness = 0.0
    for k in range(max(mission.thrusters.count, 1)):
        if is_in_use(mission.thrusters, k):
            strongest = thrust_gain(mission, navigator, k) + gain_sigma(mission, navigator, k)
            weakness = clamp((1.0 - strongest) / FULL_GRACE_WEAKNESS, weakness, 1.0)
    return (task.station.allowed_s + weakness * task.station.grace_s) * mission.rate_rad_s


def _delayed(task: DatedTask, now: float, end: float) -> float:
    """A drift that runs a little late ends a little later. That costs nothing, where hastening it would take a burn."""
    mission, navigator, _, progress, _ = task.situation
    schedule = task.stored.burns.schedule
    allowed = task.station.allowed_s * mission.rate_rad_s
    is_drifting = schedule.count > 0 and span_of(schedule, 0).start - now > 0.5 * (end - now)
    if not (is_drifting and is_followed(progress) and allowed > 0.0):
        return end
    da = present_miss(mission, navigator, task.station).da
    late_by = expected_miss(mission, navigator, progress, task.stored.expected, MEAN_LONGITUDE) / (1.5 * da)
    return max(end, min(end + late_by, (1.0 + MOST_LATENESS) * allowed)) if late_by > 0.0 else end


def _corrected(task: DatedTask, work: Scheduler, candidate: StationSolution, end: float) -> Trial:
    """The stored schedule corrected, or a fresh one if that is better."""
    _load_stored(task, work, end)
    corrected = solve_for_date(task, work, False)
    if not is_approved(task, corrected):
        return _afresh(task, work, candidate, end)
    keep_as_candidate(work, candidate)
    slack = shortest_burn(task.situation.mission) * work.initial.acceleration + work.tolerances[AXIS]
    if corrected.delta_v < DEARER * task.stored.expected.delta_v + slack:
        return corrected
    fresh = solve_for_date(task, work, True)
    if not (is_approved(task, fresh) and (1.0 + ADD_PRICE_IN_FLIGHT) * fresh.delta_v < corrected.delta_v):
        return corrected
    keep_as_candidate(work, candidate)
    return fresh


def _afresh(task: DatedTask, work: Scheduler, candidate: StationSolution, end: float) -> Trial:
    """The duty cycle is first ignored. If the burns then break it, they are confined to the regular cycle."""
    mission, initial = task.situation.mission, work.initial
    _load_stored(task, work, end)
    trial = solve_for_date(task, work, True)
    if has_duty_limits(mission.limits) and not (trial.assessment.keeps_limits or is_cycled(initial.cycled_from_s)):
        start_s = mission.epoch_s + initial.time / mission.rate_rad_s
        initial.cycled_from_s = first_cycle_s(mission.limits, task.situation.actuator.history, initial.is_lit, start_s)
        trial = solve_for_date(task, work, True)
    if is_approved(task, trial):
        keep_as_candidate(work, candidate)
    return trial


def _earliest(task: DatedTask, work: Scheduler, candidate: StationSolution, too_soon: float) -> Trial:
    """Try ever later dates until one works. With no schedule to follow, then bisect for the earliest."""
    mission, now = task.situation.mission, work.initial.time
    is_correction = task.has_schedule and not task.is_plan
    delay, latest = FIRST_DELAY_UNDATED * (too_soon - now), now + MAX_SCHEDULED_REVOLUTIONS * TAU
    if is_correction:  # Far enough off, nearly anything can be met. That is no answer to the request.
        whole = task.situation.progress.whole_s * mission.rate_rad_s
        most_delay = max(MOST_DELAY * whole, mission.max_stall_s * mission.rate_rad_s)
        delay, latest = FIRST_DELAY * whole, min(latest, max(too_soon, end_of_windows(mission)) + most_delay)
    delay = max(delay, shortest_burn(mission), mission.step_s * mission.rate_rad_s)
    best = NO_TRIAL
    for _ in range(MAX_DELAYS):
        if work.evaluations_left <= 0 or too_soon + delay > latest:
            return best
        end = too_soon + delay
        best = _corrected(task, work, candidate, end) if is_correction else _afresh(task, work, candidate, end)
        if is_approved(task, best):
            break
        too_soon, delay = end, 2.0 * delay
    if is_correction or not is_approved(task, best):
        return best
    for _ in range(MAX_HALVINGS):
        delay *= 0.5
        if delay < 0.5 * NEAR_EARLIEST * (too_soon - now):
            break
        cycled_from_s = work.initial.cycled_from_s
        trial = _afresh(task, work, candidate, too_soon + delay)
        if is_approved(task, trial):
            best = trial
        else:
            too_soon += delay
            work.initial.cycled_from_s = cycled_from_s  # The best schedule was flown with that one.
    return best


def _load_stored(task: DatedTask, work: Scheduler, end: float) -> None:
    copy_schedule(task.stored.burns.schedule, work.trial)
    work.trial.end = end
    if not task.has_schedule:
        work.trial.count = 0
    keep_to_thrusters(task.situation.mission, work)
    make_flyable(task.situation.mission, work)


def _complete(task: DatedTask, candidate: StationSolution, best: Trial) -> None:
    """Fill in the rest of the candidate, whose schedule is that of the best trial."""
    navigator, burns, expected = task.situation.navigator, candidate.burns, candidate.expected
    candidate.law, candidate.profile.coasts.count = Law.SCHEDULED.value, 0
    burns.arrival = arrival_of(task.situation.mission, task.station, burns.schedule)
    burns.solved_s = navigator.clock.time_s
    expected.lacking = task.situation.mission.thrusters.set_aside
    expected.delta_v, expected.miss_share = best.delta_v, best.worst_share
    expected.gain[0], expected.gain[1] = navigator.estimate.state[GAIN_ALONG], navigator.estimate.state[GAIN_ACROSS]
    for k in range(task.situation.mission.thrusters.count):
        write3(expected.thrust_errors[k], thrust_error(task.situation.mission, navigator, k))
