"""Solve for one date: find the burns by the convex relaxation, or start from the stored ones, and refine them."""

from guidance.core.actuator.no_thrust import is_cycled, is_plain
from guidance.core.approval import Assessment
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.maneuvers.station_change.dated.conditions import fly_trial, keep_as_candidate
from guidance.core.maneuvers.station_change.dated.task import DatedTask, TaskForDate, is_approved, reference_at_end
from guidance.core.maneuvers.station_change.dated.tolerances import LEFT_TO_LATER
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.math.algebra import length
from guidance.core.scheduling.driver import AGREEMENT, Refinement, Trial, refine, with_the_same_burns
from guidance.core.scheduling.polish import WHOLE_RADIUS
from guidance.core.scheduling.relaxation import relax
from guidance.core.scheduling.schedule import CONDITIONS, Scheduler, copy_schedule
from guidance.core.scheduling.search import split_last_arc
from guidance.core.scheduling.timing import make_flyable, round_off, shortest_burn
from guidance.core.thrusters import is_steerable

MAX_RELAXATIONS = 8
ROUGH_MISS = 0.03  # Of the delta-v. Within it, the convex problem's answer is near enough to be rounded.
KEPT_SHARE = 0.02  # Of the tolerances. A stored schedule that misses by less is left as it is.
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


def solve_for_date(task: DatedTask, work: Scheduler, is_cold: bool) -> Trial:
    """Solve for the trial's end, from its arcs. A cold solve uses those only for its first flight."""
    mission, station = task.situation.mission, task.station
    for_date = TaskForDate(task, reference_at_end(mission, task.situation.navigator, work))
    if is_cold:
        relaxed = _relax(for_date, work)
        if not relaxed.is_whole:
            return relaxed
        round_off(mission, work)
    make_flyable(mission, work)
    trial = fly_trial(for_date, work)
    if not is_cold:
        if is_approved(task, trial) and trial.worst_share < KEPT_SHARE:
            return trial
        split_last_arc(mission, work)

    is_tight = is_cycled(work.initial.cycled_from_s) or station.grace_s > 0.0 or station.allowed_s == 0.0
    _weigh_miss(task, work, trial.delta_v, STRICTNESS if task.is_plan or is_tight else 1.0)
    drop_price = add_price = BURN_PRICE * trial.delta_v
    if not task.is_plan:
        add_price = ADD_PRICE_IN_FLIGHT * trial.delta_v + AGREEMENT * work.tolerances[AXIS]
    refinement = Refinement(WHOLE_RADIUS if is_cold else WARM_RADIUS, AIMED_SHARE * task.share, drop_price, add_price)
    return refine(fly_trial, for_date, mission, work, trial, refinement)


def _relax(for_date: TaskForDate, work: Scheduler) -> Trial:
    """Solve the convex problem and fly its answer until they agree. If it is out of reach, it is not whole."""
    trial, failures = fly_trial(for_date, work), 0
    for _ in range(MAX_RELAXATIONS):
        if not (trial.is_whole and length(work.required) > 0.0):
            break
        is_reachable = relax(for_date.task.situation.mission, work)
        failures = 0 if is_reachable else failures + 1
        if failures > 1:  # The first model is of a flight that goes elsewhere, so one failure proves nothing.
            refusal = Assessment(False, trial.assessment.keeps_limits, True, 0.0, 0.0)
            return Trial(refusal, False, trial.delta_v, trial.worst_share)
        former_miss = length(work.miss)
        trial = fly_trial(for_date, work)
        if is_reachable and max(length(work.miss), 0.1 * former_miss) < ROUGH_MISS * trial.delta_v:
            break
    return trial


def close_miss(task: DatedTask, work: Scheduler, candidate: StationSolution, best: Trial) -> Trial:
    """Close the miss of a plan if that costs little, so that its flight has all of the tolerances for its errors."""
    mission, limits = task.situation.mission, task.situation.mission.limits
    share = EXACT_SHARE_UNDER_FORCES if mission.environment.has_forces else EXACT_SHARE
    if best.worst_share < share:
        return best
    copy_schedule(candidate.burns.schedule, work.trial)
    for_date = TaskForDate(task, reference_at_end(mission, task.situation.navigator, work))
    trial = fly_trial(for_date, work)
    _weigh_miss(task, work, trial.delta_v, EXACT_STRICTNESS)
    closed = refine(fly_trial, for_date, mission, work, trial, with_the_same_burns(EXACT_RADIUS, share))
    is_free = (
        is_plain(mission, work.initial.cycled_from_s) and limits.min_on_s == 0.0 and is_steerable(mission.thrusters)
    )
    is_cheap = is_free or closed.delta_v < (1.0 + EXACT_PRICE) * best.delta_v
    if not (is_approved(task, closed) and is_cheap and closed.worst_share < best.worst_share):
        return best
    keep_as_candidate(work, candidate)
    return closed


def _weigh_miss(task: DatedTask, work: Scheduler, delta_v: float, strictness: float) -> None:
    """What may be left to later is no reason to leave it, so only the rest of each tolerance softens the price."""
    slack = 0.0 if task.is_plan else LEFT_TO_LATER * delta_v
    common = (
        MISS_IN_BURNS * shortest_burn(task.situation.mission) * work.initial.acceleration + MISS_IN_DELTA_V * delta_v
    )
    for k in range(CONDITIONS):
        tolerance = work.tolerances[k] + FINEST_TOLERANCE * delta_v
        price = common + (LONGITUDE_IN_TOLERANCES if k == MEAN_LONGITUDE else MISS_IN_TOLERANCES) * tolerance
        work.inverse_weights[k] = tolerance * (tolerance - slack) / (strictness * price)
