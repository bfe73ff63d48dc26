"""Estimate the earliest date from the convex problem: the one at which it just reaches the conditions."""

import math
from collections.abc import Callable
from typing import TypeVar

from guidance.core.astro.forces import precession
from guidance.core.astro.slow_elements import H, K, orbit_at
from guidance.core.math.algebra import length
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.mission import Mission
from guidance.core.scheduling.averaged import clear_averages
from guidance.core.scheduling.dated.task import Task, move_end
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.model import elements_at
from guidance.core.scheduling.rationing import relax_within_limits
from guidance.core.scheduling.relaxation import ROUGH_SMOOTHING, SMOOTHEST, Effort, Objective
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Scheduler

Target = TypeVar("Target")

MAX_DATES = 20
NEAR_ENOUGH = 0.003  # of the conditions, or of the time
AGREEMENT = 0.05  # of the change, within which the last answer's flight must end for its model to be trusted
LARGEST_FACTOR = 4.0  # on the time, from one date to the next


def least_time(
    fly_trial: Callable[[Target, Scheduler], Trial], target: Target, task: Task, work: Scheduler, guess: float
) -> float:
    """The time from the start, or infinity if none is long enough. The workspace is left with its model and answer."""
    mission, duration = task.situation.mission, min(guess, task.longest)
    too_short, long_enough = 0.0, math.inf
    former_duration, former_reach, has_agreed = 0.0, 0.0, False
    for date in range(MAX_DATES):
        move_end(task, work, work.initial.time + duration)
        trial = fly_trial(target, work)
        if not trial.is_whole:  # So much thrust, or so long a fall, leaves the model's range.
            clear_averages(work.sweep)
            work.trial.count, long_enough, duration = 0, duration, 0.5 * (too_short + duration)
            continue
        if not length(work.required) > 0.0:
            return duration
        agrees = length(work.miss) < AGREEMENT * length(work.required)
        effort = Effort(ROUGH_SMOOTHING if agrees and date > 0 else SMOOTHEST, True)
        reach = relax_within_limits(mission, work, Objective.FASTEST, effort).reach
        if agrees and abs(reach - 1.0) < NEAR_ENOUGH:
            return duration
        if work.evaluations_left <= 0 or (reach < 1.0 and duration == task.longest == former_duration):
            return math.inf

        if agrees and not has_agreed:  # The models that gave the bounds were of flights that went elsewhere.
            too_short, long_enough, has_agreed = 0.0, math.inf, True
        precession_rate = _gain_by_precession(mission, work)
        has_passed = reach / duration + precession_rate < 0.0  # The node has gone by its target.
        too_short, long_enough = (too_short, duration) if reach > 1.0 or has_passed else (duration, long_enough)
        if long_enough < (1.0 + NEAR_ENOUGH) * too_short:
            if agrees:
                return too_short
            too_short, long_enough = 0.0, math.inf
        following = _next_duration(work, duration, reach, precession_rate)
        if not too_short < following < long_enough:
            following = 0.5 * (too_short + min(long_enough, LARGEST_FACTOR * duration))
        former_duration, former_reach, duration = duration, reach, min(following, task.longest)
    return duration if long_enough < math.inf or former_reach > 1.0 - AGREEMENT else math.inf


def _next_duration(work: Scheduler, duration: float, reach: float, precession_rate: float) -> float:
    """Newton's step. The reach grows as the time, or in a phasing as its square, and J2 moves a node's target too."""
    if work.is_phasing:
        following = duration / sqrt(reach)
    else:
        slope = reach / duration + (abs(precession_rate) if reach > 1.0 else precession_rate)
        following = duration + (1.0 - reach) / slope
    return clamp(following, duration / LARGEST_FACTOR, LARGEST_FACTOR * duration)


def _gain_by_precession(mission: Mission, work: Scheduler) -> float:
    """The share of the change that the node's precession makes, in each unit of time added at the end."""
    end = elements_at(work, NODES)
    _, node_rate = precession(mission, orbit_at(end))
    node_rate -= work.target_node_rate
    gain = worth = 0.0
    for k in range(CONDITIONS):
        gradient = work.sensitivities[NODES, k]
        gain += work.multipliers[k] * node_rate * (gradient[K] * end.h - gradient[H] * end.k)
        worth += work.multipliers[k] * work.required[k]
    return gain / worth
