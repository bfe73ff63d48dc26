"""Solve for one date: find the burns by the convex relaxation, or start from the stored ones, and refine them."""

from collections.abc import Callable
from typing import TypeVar

from guidance.core.actuator.no_thrust import is_cycled, is_plain
from guidance.core.approval import Assessment
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, NO_CHANGE, Slow, read_slow
from guidance.core.math.algebra import length
from guidance.core.mission import Mission
from guidance.core.scheduling.dated.solution import Scheduled
from guidance.core.scheduling.dated.task import Task, held_to, is_approved, keep_as_candidate, wants_averages
from guidance.core.scheduling.dated.tolerances import LEFT_TO_LATER
from guidance.core.scheduling.driver import AGREEMENT, Refinement, Trial, refine, with_the_same_burns
from guidance.core.scheduling.model import evaluate, set_end
from guidance.core.scheduling.polish import WHOLE_RADIUS
from guidance.core.scheduling.rationing import relax_within_limits
from guidance.core.scheduling.relaxation import COLD, Objective
from guidance.core.scheduling.replay import places_rests
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import ARCS_AT_A_TIME, CONDITIONS, Scheduler, copy_schedule
from guidance.core.scheduling.search import split_last_arc
from guidance.core.scheduling.timing import round_off, shortest_burn
from guidance.core.thrusters import is_steerable

Target = TypeVar("Target")

MAX_RELAXATIONS = 8
ROUGH_MISS = 0.03  # Of the delta-v. Within it, the convex problem's answer is near enough to be rounded.
RATIONED_MISS = 0.005  # Likewise where it is rationed, and polishing can do less.
KEPT_SHARE = 0.02  # Of the tolerances. A stored schedule that misses by less is left as it is.
COASTING_SHARE = 0.8  # Likewise with no burn left. It is to arrive as it is, and any change would take new burns.
RATIONED_SHARE = 0.3  # Of the share that is allowed. Rationed burns have little room to move, and gain little by it.
FAR_OFF = 10.0  # tolerances. Polishing moves few arcs at a time, so a long schedule so far off is best made afresh.
AIMED_SHARE = 0.75  # of the share of the tolerances that is allowed
WARM_RADIUS = 0.5
# A miss of one tolerance is priced at half the sum of these: shortest burns, the delta-v, and that tolerance.
MISS_IN_BURNS, MISS_IN_DELTA_V, MISS_IN_TOLERANCES, LONGITUDE_IN_TOLERANCES = 4.0, 0.05, 10.0, 25.0
STRICTNESS = 10.0  # for a plan, and where a tight date or a duty cycle leaves no time to mend a miss later
FINEST_TOLERANCE = 2e-4  # Of the delta-v. The linear model is no better than this at first.
# Shares of the delta-v that a burn must save: in a plan or to stay, and to be added in flight.
BURN_PRICE, ADD_PRICE_IN_FLIGHT = 0.001, 0.005
# A plan closes its last miss to this share of the tolerances, with two bodies and under real forces.
EXACT_SHARE, EXACT_SHARE_UNDER_FORCES = 4e-6, 0.01
EXACT_STRICTNESS, EXACT_RADIUS, EXACT_PRICE = 1e8, 1.0 / 64.0, 0.003


def solve_for_date(
    fly_trial: Callable[[Target, Scheduler], Trial], target: Target, task: Task, work: Scheduler, is_cold: bool
) -> Trial:
    """Solve for the trial's end, from its arcs. A cold solve uses those only for its first flight."""
    mission = task.situation.mission
    if is_cold:
        relaxed = _relax(fly_trial, target, task, work)
        if not relaxed.is_whole:
            return relaxed
        round_off(mission, work)
    elif places_rests(mission, work):  # Its rests can be placed only once a flight has shown where the shadows are.
        fly_trial(target, work)
    make_flyable(mission, work)
    trial = fly_trial(target, work)
    good_enough = RATIONED_SHARE * task.share if work.rationing.is_on else KEPT_SHARE
    if work.trial.count == 0 and not (is_cold or task.is_plan):
        good_enough = COASTING_SHARE
    if (work.rationing.is_on or not is_cold) and is_approved(task, trial) and trial.worst_share < good_enough:
        return trial
    if not is_cold and trial.worst_share > FAR_OFF and work.trial.count > ARCS_AT_A_TIME:
        return held_to(trial, task.share)
    if not is_cold:
        split_last_arc(mission, work)

    is_tight = task.is_plan or task.is_tight or is_cycled(work.initial.cycled_from_s) or work.rationing.is_on
    _weigh_miss(task, work, trial.delta_v, STRICTNESS if is_tight else 1.0)
    drop_price = add_price = BURN_PRICE * trial.delta_v
    if not task.is_plan:
        add_price = ADD_PRICE_IN_FLIGHT * trial.delta_v + AGREEMENT * work.tolerances[AXIS]
    refinement = Refinement(WHOLE_RADIUS if is_cold else WARM_RADIUS, AIMED_SHARE * task.share, drop_price, add_price)
    return held_to(refine(fly_trial, target, mission, work, trial, refinement), task.share)


def _relax(fly_trial: Callable[[Target, Scheduler], Trial], target: Target, task: Task, work: Scheduler) -> Trial:
    """Solve the convex problem and fly its answer until they agree. It is not whole if no such schedule can be had."""
    mission, failures = task.situation.mission, 0
    trial = fly_trial(target, work)
    shortfall = NO_CHANGE
    for _ in range(MAX_RELAXATIONS):
        if not (trial.is_whole and length(work.required) > 0.0):
            break
        for k in range(CONDITIONS):
            work.required[k] += shortfall[k]
        is_reachable = relax_within_limits(mission, work, Objective.CHEAPEST, COLD).reach > 0.0
        failures = 0 if is_reachable else failures + 1
        # The first model is of a flight that goes elsewhere, so one failure proves nothing.
        if failures > 1 or work.rationing.has_overflowed or wants_averages(task, work, work.trial.end):
            return Trial(Assessment(False, True, True, 0.0, 0.0), False, trial.delta_v, trial.worst_share)
        former_miss, rough_miss = length(work.miss), ROUGH_MISS
        if work.rationing.is_on:
            shortfall, rough_miss = _shortfall_when_flyable(mission, work), RATIONED_MISS
            shortfall = shortfall if is_reachable else NO_CHANGE
        trial = fly_trial(target, work)
        is_near = work.rationing.is_on and trial.worst_share < RATIONED_SHARE * task.share
        agrees = length(work.miss) < rough_miss * trial.delta_v and 0.1 * former_miss < ROUGH_MISS * trial.delta_v
        if is_reachable and (is_near or agrees):
            break
    return trial


def _shortfall_when_flyable(mission: Mission, work: Scheduler) -> Slow:
    """Round a rationed answer, and give it its rests. The next answer aims higher by what that costs."""
    round_off(mission, work)
    make_flyable(mission, work)
    evaluate(mission, work)
    return read_slow(work.residual)


def close_miss(
    fly_trial: Callable[[Target, Scheduler], Trial],
    target: Target,
    task: Task,
    work: Scheduler,
    candidate: Scheduled,
    best: Trial,
) -> Trial:
    """Close the miss of a plan if that costs little, so that its flight has all of the tolerances for its errors.

    The plan's own flight is then the latest.
    """
    mission, limits = task.situation.mission, task.situation.mission.limits
    share = EXACT_SHARE_UNDER_FORCES if mission.environment.has_forces else EXACT_SHARE
    trial = _fly_candidate(fly_trial, target, work, candidate)
    if best.worst_share < share:
        return best
    _weigh_miss(task, work, trial.delta_v, EXACT_STRICTNESS)
    closed = refine(fly_trial, target, mission, work, trial, with_the_same_burns(EXACT_RADIUS, share))
    is_free = (
        is_plain(mission, work.initial.cycled_from_s) and limits.min_on_s == 0.0 and is_steerable(mission.thrusters)
    )
    is_cheap = is_free or closed.delta_v < (1.0 + EXACT_PRICE) * best.delta_v
    if not (is_approved(task, closed) and is_cheap and closed.worst_share < best.worst_share):
        _fly_candidate(fly_trial, target, work, candidate)
        return best
    keep_as_candidate(work, candidate)
    return closed


def _fly_candidate(
    fly_trial: Callable[[Target, Scheduler], Trial], target: Target, work: Scheduler, candidate: Scheduled
) -> Trial:
    copy_schedule(candidate.burns.schedule, work.trial)
    set_end(work, candidate.burns.schedule.end, False)
    return fly_trial(target, work)


def _weigh_miss(task: Task, work: Scheduler, delta_v: float, strictness: float) -> None:
    """What may be left to later is no reason to leave it, so only the rest of each tolerance softens the price."""
    slack = 0.0 if task.is_plan else LEFT_TO_LATER * delta_v
    common = (
        MISS_IN_BURNS * shortest_burn(task.situation.mission) * work.initial.acceleration + MISS_IN_DELTA_V * delta_v
    )
    for k in range(CONDITIONS):
        tolerance = work.tolerances[k] + FINEST_TOLERANCE * delta_v
        price = common + (LONGITUDE_IN_TOLERANCES if k == MEAN_LONGITUDE else MISS_IN_TOLERANCES) * tolerance
        work.inverse_weights[k] = tolerance * (tolerance - slack) / (strictness * price)
