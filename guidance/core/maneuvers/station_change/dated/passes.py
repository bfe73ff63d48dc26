"""Solve for one date: fly the schedule, solve on the linear model of that flight, and repeat until the two agree."""

import math

from guidance.core.actuator.no_thrust import is_cycled, is_plain
from guidance.core.approval import Assessment
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.maneuvers.station_change.dated.conditions import Trial, fly_trial, worst_share_of
from guidance.core.maneuvers.station_change.dated.task import Task
from guidance.core.maneuvers.station_change.dated.tolerances import LEFT_TO_LATER
from guidance.core.maneuvers.station_change.memory import StationSolution
from guidance.core.math.algebra import length
from guidance.core.mission import Mission
from guidance.core.scheduling.flight import STEP_EVALUATIONS_UNDER_FORCES, STEP_UNDER_FORCES, coast
from guidance.core.scheduling.model import horizon_of
from guidance.core.scheduling.polish import polish
from guidance.core.scheduling.relaxation import relax
from guidance.core.scheduling.schedule import CONDITIONS, Schedule, Scheduler, copy_schedule
from guidance.core.scheduling.search import improve, split_last_arc
from guidance.core.scheduling.timing import make_flyable, round_off, shortest_burn

MAX_RELAXATIONS, MAX_PASSES, SEARCHING_PASSES = 8, 16, 3
FIRST_CLOSING, LAST_CLOSING = 12, 27  # rounds of polishing, so damped that they only close the miss
MAX_CLOSINGS, MAX_SETBACKS = 40, 5
ROUGH_MISS = 0.03  # of the delta-v: the convex problem's answer is near enough to be rounded
# A miss of one tolerance is priced at half the sum of these: shortest burns, the delta-v, and that tolerance.
MISS_IN_BURNS, MISS_IN_DELTA_V, MISS_IN_TOLERANCES, LONGITUDE_IN_TOLERANCES = 4.0, 0.05, 10.0, 25.0
STRICTNESS = 10.0  # for a plan, and where a tight date or a duty cycle leaves no time to mend a miss later
FINEST_TOLERANCE = 2e-4  # of the delta-v: the linear model is no better than this at first
STIFFENING, MOST_STIFFNESS = 8.0, 1e4
EXACT_STIFFNESS, EXACT_SHARE, EXACT_PRICE = 1e8, 4e-6, 0.003  # a plan closes its last miss if that costs so little more
# Shares of the delta-v that a burn must save: to stay, to be added to a plan, and to be added in flight.
DROP_PRICE, ADD_PRICE, ADD_PRICE_IN_FLIGHT = 0.001, 0.001, 0.005
AGREEMENT = 0.1  # of the tolerances, between the model and the flight
# Of the share of the tolerances that is allowed: a miss that ends the passes, and one that must be priced higher.
COMFORTABLE, TOO_SOFT = 0.8, 0.65
MODEL_ERROR, ROUNDS_A_PASS = 1.2, 2
KEPT_SHARE = 0.02  # of the tolerances: a stored schedule that misses by less is left as it is


def solve_for_date(task: Task, work: Scheduler, candidate: StationSolution, is_cold: bool) -> Trial:
    """From the trial's arcs and for its end. A cold solve uses the arcs only for its first flight."""
    mission, reference = task.situation.mission, task.start.reference
    if mission.environment.has_reference:
        reference = coast(mission, reference, task.start.time, work.trial.end, task.start.reference_spacecraft)
        work.evaluations_left -= int(horizon_of(work) / STEP_UNDER_FORCES) * STEP_EVALUATIONS_UNDER_FORCES
    if is_cold:
        is_reachable, trial = _relax(task, work, reference)
        if not is_reachable:
            return _refused(trial)
        round_off(mission, work)
    make_flyable(mission, work)
    trial = fly_trial(task, work, reference)
    if not is_cold and trial.is_approved and trial.worst_share < KEPT_SHARE:
        return trial
    if not is_cold:
        split_last_arc(mission, work)
    trial = _refine(task, work, reference, trial, is_cold)
    return (
        _close(task, work, candidate.burns.schedule, reference, trial) if task.is_plan and trial.is_approved else trial
    )


def _refused(trial: Trial) -> Trial:
    return Trial(
        Assessment(False, trial.assessment.keeps_limits, True, 0.0, 0.0),
        False,
        trial.is_whole,
        trial.delta_v,
        trial.worst_share,
    )


def _relax(task: Task, work: Scheduler, reference: Orbit) -> tuple[bool, Trial]:
    """The first model is of a flight that goes elsewhere, so one failure proves nothing."""
    failures, trial = 0, fly_trial(task, work, reference)
    for _ in range(MAX_RELAXATIONS):
        if not (trial.is_whole and length(work.required) > 0.0):
            break
        failures = 0 if relax(task.situation.mission, work) else failures + 1
        if failures > 1:
            return False, trial
        former_miss, trial = length(work.miss), fly_trial(task, work, reference)
        if failures == 0 and max(length(work.miss), 0.1 * former_miss) < ROUGH_MISS * trial.delta_v:
            break
    return trial.is_whole, trial


def _refine(task: Task, work: Scheduler, reference: Orbit, trial: Trial, is_cold: bool) -> Trial:
    """Each pass takes smaller steps than the last, unless the miss has to be made dearer."""
    mission, stiffness, passes = task.situation.mission, 1.0, 0
    is_strict = (
        task.is_plan
        or is_cycled(work.initial.cycled_from_s)
        or task.station.grace_s > 0.0
        or task.station.allowed_s == 0.0
    )
    for _ in range(MAX_PASSES):
        if not trial.is_whole or work.evaluations_left <= 0:
            break
        _price_miss(mission, work, task, trial.delta_v, stiffness * (STRICTNESS if is_strict else 1.0))
        first_round = ROUNDS_A_PASS * (
            min(passes, SEARCHING_PASSES + 1) + (1 if not is_cold and stiffness == 1.0 else 0)
        )
        if passes < SEARCHING_PASSES:
            improve(mission, work, first_round, DROP_PRICE * trial.delta_v, _add_price(work, task, trial.delta_v))
        else:
            polish(mission, work, first_round)
        foreseen = worst_share_of(work, work.residual)
        trial, passes = fly_trial(task, work, reference), passes + 1
        is_as_foreseen = trial.worst_share < min(foreseen + AGREEMENT, COMFORTABLE * task.share)
        is_out_of_patience = not task.is_plan and (passes > 1 or stiffness > 1.0)
        if trial.assessment.is_converged and trial.assessment.keeps_limits and (is_as_foreseen or is_out_of_patience):
            break
        if trial.worst_share <= task.share and not trial.assessment.keeps_limits and passes > 1:
            break
        if foreseen > TOO_SOFT * task.share and (passes > 1 or trial.worst_share < MODEL_ERROR * foreseen):
            stiffness, passes = STIFFENING * stiffness, 0
            if stiffness > MOST_STIFFNESS:
                break
    return trial


def _add_price(work: Scheduler, task: Task, delta_v: float) -> float:
    in_flight = ADD_PRICE_IN_FLIGHT * delta_v + AGREEMENT * work.tolerances[AXIS]
    return ADD_PRICE * delta_v if task.is_plan else float(in_flight)


def _close(task: Task, work: Scheduler, closest: Schedule, reference: Orbit, approved: Trial) -> Trial:
    """A flight has its tolerances for errors, so a plan should not spend them."""
    mission, trial, setbacks = task.situation.mission, approved, 0
    enough = 0.1 * AGREEMENT if mission.environment.has_forces else EXACT_SHARE
    is_free = (
        is_plain(mission, work.initial.cycled_from_s)
        and mission.limits.min_on_s == 0.0
        and mission.limits.direction_count == 0
    )
    most_delta_v = math.inf if is_free else (1.0 + EXACT_PRICE) * approved.delta_v
    copy_schedule(work.trial, closest)
    damping_round = FIRST_CLOSING
    for _ in range(MAX_CLOSINGS):
        if approved.worst_share < enough or setbacks == (MAX_SETBACKS if is_free else 1) or not trial.is_whole:
            break
        _price_miss(mission, work, task, trial.delta_v, EXACT_STIFFNESS)
        if setbacks == 1 and approved.worst_share > 100.0 * enough:  # it may lack a burn
            improve(mission, work, FIRST_CLOSING, -math.inf, 0.0)
            damping_round = FIRST_CLOSING
        else:
            polish(mission, work, damping_round)
            damping_round = min(damping_round + 3, LAST_CLOSING)
        trial = fly_trial(task, work, reference)
        if trial.is_approved and trial.delta_v < most_delta_v and trial.worst_share < 0.9 * approved.worst_share:
            approved, setbacks = trial, 0
            copy_schedule(work.trial, closest)
        else:
            setbacks += 1
    copy_schedule(closest, work.trial)
    return fly_trial(task, work, reference) if setbacks > 0 else approved


def _price_miss(mission: Mission, work: Scheduler, task: Task, delta_v: float, stiffness: float) -> None:
    """What may be left to later is no reason to leave it, so only the rest of each tolerance softens the price."""
    slack = 0.0 if task.is_plan else LEFT_TO_LATER * delta_v
    common = MISS_IN_BURNS * shortest_burn(mission) * work.initial.acceleration + MISS_IN_DELTA_V * delta_v
    for k in range(CONDITIONS):
        tolerance = work.tolerances[k] + FINEST_TOLERANCE * delta_v
        price = common + (LONGITUDE_IN_TOLERANCES if k == MEAN_LONGITUDE else MISS_IN_TOLERANCES) * tolerance
        work.inverse_weights[k] = tolerance * (tolerance - slack) / (stiffness * price)
