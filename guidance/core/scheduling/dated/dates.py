"""Find a schedule: correct the stored one, or start afresh, or take the earliest date that works.

The best schedule so far is kept in the candidate.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from guidance.core.actuator.no_thrust import end_of_windows
from guidance.core.astro.slow_elements import AXIS
from guidance.core.interface import Proposal, Request
from guidance.core.math.vectors import write3
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG
from guidance.core.scheduling.averaged import clear_averages
from guidance.core.scheduling.dated.least_time import least_time
from guidance.core.scheduling.dated.pacing import thrust_error
from guidance.core.scheduling.dated.passes import ADD_PRICE_IN_FLIGHT, solve_for_date
from guidance.core.scheduling.dated.receding import solve_by_date, solve_fastest
from guidance.core.scheduling.dated.solution import Scheduled
from guidance.core.scheduling.dated.task import (
    NO_TRIAL,
    Task,
    is_approved,
    is_partial,
    keep_as_candidate,
    move_end,
    wants_averages,
    with_share,
)
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.rationing import begin_rationing, begin_regular_cycle
from guidance.core.scheduling.replay import places_rests
from guidance.core.scheduling.schedule import Scheduler, copy_schedule
from guidance.core.scheduling.timing import keep_to_thrusters, shortest_burn

Target = TypeVar("Target")

SCHEDULE_EVALUATIONS = 150_000_000
DEARER = 1.03  # A corrected schedule that costs so much more than it did is compared with a fresh one.
LATE_SHARE = 0.4  # Of the tolerances. A later date that only just works would soon have to be put off again.
FIRST_DELAY, MAX_DELAYS = 0.001, 15  # Of the whole manoeuvre. Each delay is twice the last.
LONG_DELAY = 0.05  # Of the whole manoeuvre. From here on, a date that only just works is better than a later one.
MOST_DELAY = 10.0  # times the whole manoeuvre, or the longest stall if that is more
BRAKING_RESERVE = 0.03  # of its thrust. A phasing that must brake harder than it can overshoots, and has to come back.
FIRST_DELAY_UNDATED, NEAR_EARLIEST, MAX_HALVINGS = 0.01, 0.01, 8  # The first two are of the least time.


def begin_solve(task: Task, work: Scheduler, request: Request, is_phasing: bool, has_two_burns: bool) -> None:
    mission, navigator, actuator, _, _ = task.situation
    describe_start(mission, navigator, actuator, work, request)
    begin_rationing(work, is_partial(task) or not is_phasing)
    work.is_phasing, work.rationing.has_two_burns = is_phasing, has_two_burns
    work.is_averaged, work.evaluations_left = is_partial(task) or not task.has_schedule, SCHEDULE_EVALUATIONS
    work.target_node_rate = 0.0
    clear_averages(work.sweep)


def corrected(
    fly_trial: Callable[[Target, Scheduler], Trial],
    target: Target,
    task: Task,
    work: Scheduler,
    candidate: Scheduled,
    end: float,
) -> Trial:
    """The stored schedule corrected, or a fresh one if that is better."""
    load_stored(task, work, end)
    if is_partial(task) or work.is_averaged:
        return afresh(fly_trial, target, task, work, candidate, end)
    trial = solve_for_date(fly_trial, target, task, work, False)
    if not is_approved(task, trial):
        return afresh(fly_trial, target, task, work, candidate, end)
    keep_as_candidate(work, candidate)
    slack = shortest_burn(task.situation.mission) * work.initial.acceleration + work.tolerances[AXIS]
    if trial.delta_v < DEARER * task.stored.expected.delta_v + slack:
        return trial
    cycled_from_s = work.initial.cycled_from_s
    fresh = solve_for_date(fly_trial, target, task, work, True)
    if not (is_approved(task, fresh) and (1.0 + ADD_PRICE_IN_FLIGHT) * fresh.delta_v < trial.delta_v):
        work.initial.cycled_from_s = cycled_from_s
        return trial
    keep_as_candidate(work, candidate)
    return fresh


def afresh(
    fly_trial: Callable[[Target, Scheduler], Trial],
    target: Target,
    task: Task,
    work: Scheduler,
    candidate: Scheduled,
    end: float,
) -> Trial:
    """If the convex problem's answer cannot be made to keep the limits, thrust is confined to the regular cycle."""
    mission, rationing = task.situation.mission, work.rationing
    load_stored(task, work, end)
    if not work.is_averaged:
        rationing.has_overflowed, uncycled_from_s = False, work.initial.cycled_from_s
        trial = solve_for_date(fly_trial, target, task, work, True)
        if wants_averages(task, work, end):
            move_end(task, work, end)
        has_failed = rationing.has_overflowed or (trial.is_whole and not _is_flyable(trial))
        if has_failed and places_rests(mission, work) and mission.limits.cycle_s > 0.0 and not work.is_averaged:
            rationing.has_overflowed = False
            begin_regular_cycle(mission, work)
            trial = solve_for_date(fly_trial, target, task, work, True)
            if not is_approved(task, trial):
                work.initial.cycled_from_s, rationing.is_on = uncycled_from_s, True
        if not work.is_averaged:
            if is_approved(task, trial):
                keep_as_candidate(work, candidate)
            return trial
    return solve_by_date(fly_trial, target, task, work, candidate)


def _is_flyable(trial: Trial) -> bool:
    """It may still take more propellant than there is, or go below the floor."""
    return trial.assessment.is_converged and trial.assessment.keeps_limits


def put_off(
    fly_trial: Callable[[Target, Scheduler], Trial],
    target: Target,
    task: Task,
    work: Scheduler,
    candidate: Scheduled,
    too_soon: float,
) -> Trial:
    """Correct the stored schedule for ever later dates, until one works.

    Far enough off, nearly anything can be met. That is no answer to the request, so the delay has a limit.
    """
    mission, strict = task.situation.mission, with_share(task, min(task.share, LATE_SHARE))
    whole = task.situation.progress.whole_s * mission.rate_rad_s
    most_delay = max(MOST_DELAY * whole, mission.max_stall_s * mission.rate_rad_s)
    latest = min(work.initial.time + task.longest, max(too_soon, end_of_windows(mission)) + most_delay)
    delay, best = _at_least_a_burn(task, FIRST_DELAY * whole), NO_TRIAL
    for _ in range(MAX_DELAYS):
        if work.evaluations_left <= 0 or too_soon + delay > latest:
            break
        asked = strict if delay < LONG_DELAY * whole else task
        best = corrected(fly_trial, target, asked, work, candidate, too_soon + delay)
        if is_approved(task, best):
            break
        too_soon, delay = too_soon + delay, 2.0 * delay
    return best


def earliest(
    fly_trial: Callable[[Target, Scheduler], Trial],
    target: Target,
    task: Task,
    work: Scheduler,
    candidate: Scheduled,
    guess: float,
    at_least: float,
) -> Trial:
    """The convex problem gives the least time. Real burns take a little longer, so later dates are then tried."""
    now, strict = work.initial.time, with_share(task, min(task.share, LATE_SHARE))
    work.rationing.is_on = work.rationing.is_on or places_rests(task.situation.mission, work)
    work.rationing.reserve = BRAKING_RESERVE if work.is_phasing else 0.0
    load_stored(task, work, now + guess)
    duration = least_time(fly_trial, target, task, work, guess)
    if duration == math.inf and (work.is_averaged or at_least == 0.0):
        return NO_TRIAL
    if work.is_averaged:
        return solve_fastest(fly_trial, target, task, work, candidate)

    # In a move of a few minutes, the turns matter so much that the convex problem may never agree with its flight.
    duration = max(duration, at_least) if duration < math.inf else at_least
    too_soon, delay, best = now + duration, _at_least_a_burn(task, FIRST_DELAY_UNDATED * duration), NO_TRIAL
    for _ in range(MAX_DELAYS):
        if work.evaluations_left <= 0 or too_soon + delay > now + task.longest:
            return best
        best = afresh(fly_trial, target, strict, work, candidate, too_soon + delay)
        if is_approved(task, best) or (_is_flyable(best) and not work.is_phasing):
            break
        too_soon, delay = too_soon + delay, 2.0 * delay
    for _ in range(MAX_HALVINGS):
        if delay < 1.5 * NEAR_EARLIEST * (too_soon - now) or work.is_averaged or not is_approved(task, best):
            break
        delay, cycled_from_s = 0.5 * delay, work.initial.cycled_from_s
        trial = afresh(fly_trial, target, strict, work, candidate, too_soon + delay)
        if is_approved(task, trial):
            best = trial
        else:
            too_soon += delay
            work.initial.cycled_from_s = cycled_from_s  # The best schedule was flown with that one.
    return best


def _at_least_a_burn(task: Task, delay: float) -> float:
    mission = task.situation.mission
    return max(delay, shortest_burn(mission), mission.step_s * mission.rate_rad_s)


def load_stored(task: Task, work: Scheduler, end: float) -> None:
    copy_schedule(task.stored.burns.schedule, work.trial)
    if not task.has_schedule:
        work.trial.count = 0
    keep_to_thrusters(task.situation.mission, work)
    move_end(task, work, end)


def proposal_of(task: Task, work: Scheduler, candidate: Scheduled, best: Trial) -> Proposal:
    """Fill in the rest of the candidate, whose schedule is that of the best trial."""
    mission, navigator, actuator, _, _ = task.situation
    burns, expected, rate = candidate.burns, candidate.expected, mission.rate_rad_s
    burns.solved_s, expected.lacking = navigator.clock.time_s, mission.thrusters.set_aside
    expected.array_loss = 1.0 - actuator.battery.array_scale
    expected.delta_v, expected.miss_share = best.delta_v, best.worst_share
    expected.gain[0], expected.gain[1] = navigator.estimate.state[GAIN_ALONG], navigator.estimate.state[GAIN_ACROSS]
    for k in range(mission.thrusters.count):
        write3(expected.thrust_errors[k], thrust_error(mission, navigator, k))
    to_go_s = (burns.arrival - work.initial.time) / rate
    unlisted_s = (burns.schedule.end - burns.arrival) / rate if burns.is_partial else 0.0
    evaluations = SCHEDULE_EVALUATIONS - work.evaluations_left
    return Proposal(best.assessment, to_go_s, unlisted_s, work.initial.cycled_from_s, evaluations)
