"""Refine a schedule until its flight agrees with the linear model. Dated moves and station keeping both use this.

It is successive linearisation in a trust region, with a quadratic penalty on the miss (Nocedal and Wright, Numerical
Optimization, algorithm 4.1 and section 17.1). Each pass optimises on the model of the last flight, and flies the
result. The ratio of the real gain to the predicted gain sets the radius of the next pass. A poor step is kept, unlike
the book's, since its flight gives the model on which the next pass mends it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from guidance.core.approval import Assessment
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import norm2
from guidance.core.mission import Mission
from guidance.core.records import Floats
from guidance.core.scheduling.model import evaluate
from guidance.core.scheduling.polish import cost_of_miss, polish
from guidance.core.scheduling.schedule import CONDITIONS, Scheduler
from guidance.core.scheduling.search import improve
from guidance.core.scheduling.sensitivities import chain_back

Task = TypeVar("Task")

MAX_PASSES = 24
POOR_RATIO, GOOD_RATIO = 0.25, 0.75
SHRINKING, GROWTH = 0.25, 2.0  # of the radius
SEARCH_RADIUS = 0.2  # Burns are dropped and added only while the model is trusted at least this far.
LEAST_RADIUS = 1e-5
PENALTY_GROWTH, MOST_PENALTY = 10.0, 1e4
# A higher penalty will not close a miss that costs more than all the burns, if a pass leaves this share of it and so
# many tolerances. A smaller miss may only be waiting for a penalty that pays for another burn.
STALLED_SHARE, FAR_OFF = 0.85, 3.0
AGREEMENT = 0.1  # of the tolerances, between the model and the flight


class Trial(NamedTuple):
    """A schedule that has been flown."""

    assessment: Assessment
    is_whole: bool
    delta_v: float
    worst_share: float  # of any tolerance


class Refinement(NamedTuple):
    """What a manoeuvre asks of the refinement."""

    radius: float  # of the first pass, and the largest
    share: float  # The penalty rises until the miss is within this share of the tolerances.
    drop_price: float  # the delta-v that a burn must save to stay
    add_price: float  # the delta-v that a burn must save to be added


def with_the_same_burns(radius: float, share: float) -> Refinement:
    """A refinement that only moves and turns the burns, as none is worth dropping or adding."""
    return Refinement(radius, share, -math.inf, math.inf)


def linearise(mission: Mission, work: Scheduler) -> float:
    """Complete the model of the latest flight, whose miss and end gradients are written. Returns its delta-v."""
    chain_back(work)
    fill(work.required, 0.0)
    delta_v = evaluate(mission, work)
    for k in range(CONDITIONS):
        work.required[k] = -work.residual[k] - work.miss[k]
    return delta_v


def worst_share_of(work: Scheduler, miss: Floats) -> float:
    """The largest share that a miss takes of any tolerance."""
    size, place = abs(miss[AXIS]) / work.tolerances[AXIS], abs(miss[MEAN_LONGITUDE]) / work.tolerances[MEAN_LONGITUDE]
    shape, plane = norm2(miss[F], miss[G]) / work.tolerances[F], norm2(miss[H], miss[K]) / work.tolerances[H]
    return max(size, shape, plane, place) if size + shape + plane + place < math.inf else math.inf


def refine(
    fly_trial: Callable[[Task, Scheduler], Trial],
    task: Task,
    mission: Mission,
    work: Scheduler,
    trial: Trial,
    refinement: Refinement,
) -> Trial:
    """`trial` is the latest flight, and the weights of the miss are in the workspace. Returns the last flight."""
    radius, penalty = refinement.radius, 1.0
    for _ in range(MAX_PASSES):
        if not trial.is_whole or work.evaluations_left <= 0 or radius < LEAST_RADIUS:
            break
        merit = trial.delta_v + cost_of_miss(work, work.miss)
        if radius >= SEARCH_RADIUS and refinement.add_price < math.inf:
            predicted = improve(mission, work, radius, refinement.drop_price, refinement.add_price)
        else:
            predicted = polish(mission, work, radius)
        predicted_share = worst_share_of(work, work.residual)
        has_stalled = predicted_share > max(STALLED_SHARE * trial.worst_share, FAR_OFF)
        is_hopeless = has_stalled and cost_of_miss(work, work.residual) > trial.delta_v
        trial = fly_trial(task, work)
        ratio = (merit - trial.delta_v - cost_of_miss(work, work.miss)) / (merit - predicted)

        agrees = trial.worst_share < predicted_share + AGREEMENT * min(refinement.share, 1.0)
        if agrees and trial.worst_share <= refinement.share:
            break
        if agrees and predicted_share > refinement.share * (1.0 - AGREEMENT):
            if penalty >= MOST_PENALTY or is_hopeless:
                break
            penalty *= PENALTY_GROWTH
            for k in range(CONDITIONS):
                work.inverse_weights[k] /= PENALTY_GROWTH
            radius = refinement.radius
        elif not ratio > POOR_RATIO or not predicted < merit:
            radius *= SHRINKING
        elif ratio > GOOD_RATIO:
            radius = min(GROWTH * radius, refinement.radius)
    return trial
