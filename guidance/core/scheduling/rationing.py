"""Choose how the convex problem keeps the duty, the longest burn and the battery.

Burns that the limits hardly touch are left as they are. Otherwise each revolution gets a budget. The regular cycle is
the other candidate, and does better if the duty's window is well under a revolution.
"""

from guidance.core.actuator.budget import Budget, most_thrust_s
from guidance.core.actuator.duty import first_cycle_s, regular_share
from guidance.core.math.algebra import copy_into, length
from guidance.core.math.elementary import sqrt
from guidance.core.mission import Mission
from guidance.core.scheduling.model import evaluate, horizon_of
from guidance.core.scheduling.relaxation import SMOOTHEST, Effort, Objective, Relaxed, relax
from guidance.core.scheduling.replay import places_rests
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.revolutions import revolution_at
from guidance.core.scheduling.schedule import CONDITIONS, MAX_ARCS, Scheduler
from guidance.core.scheduling.timing import keep_timing

SLIGHT_CHANGE = 0.04  # of what the burns do
MORE_THRUST = 1.05


def begin_rationing(work: Scheduler, is_on: bool) -> None:
    work.rationing.is_on, work.rationing.efficiency = is_on, 1.0


def relax_within_limits(mission: Mission, work: Scheduler, objective: Objective, effort: Effort) -> Relaxed:
    rationing = work.rationing
    relaxed = relax(mission, work, objective, effort)
    if not places_rests(mission, work):
        return relaxed
    if not rationing.is_on:
        if relaxed.reach == 0.0 or _is_hardly_touched(mission, work):
            return relaxed
        rationing.is_on = True
        relaxed = relax(mission, work, objective, effort)
    if not rationing.is_chosen and _has_cycle_more_thrust(mission, work):
        rationing.is_chosen, uncycled_from_s = True, work.initial.cycled_from_s
        begin_regular_cycle(mission, work)
        cycled = relax(mission, work, objective, Effort(SMOOTHEST, effort.is_rough))
        if cycled.cost < relaxed.cost:
            return cycled
        work.initial.cycled_from_s, rationing.is_on = uncycled_from_s, True
        relaxed = relax(mission, work, objective, Effort(SMOOTHEST, effort.is_rough))
    if work.trial.count == MAX_ARCS and not work.is_averaged:
        rationing.has_overflowed = True
    return relaxed


def begin_regular_cycle(mission: Mission, work: Scheduler) -> None:
    """Arcs then run through its rests. Only an averaged model still goes a revolution at a time."""
    initial = work.initial
    start_s = mission.epoch_s + initial.time / mission.rate_rad_s
    initial.cycled_from_s = first_cycle_s(mission.limits, initial.history, initial.is_lit, start_s)
    work.rationing.is_on = work.is_averaged


def _is_hardly_touched(mission: Mission, work: Scheduler) -> bool:
    """Give the trial its rests, and say whether it still does nearly the same."""
    keep_timing(mission, work)
    evaluate(mission, work)
    copy_into(work.step, work.residual)
    make_flyable(mission, work)
    evaluate(mission, work)
    squared = 0.0
    for k in range(CONDITIONS):
        squared += (work.residual[k] - work.step[k]) * (work.residual[k] - work.step[k])
    return sqrt(squared) <= SLIGHT_CHANGE * length(work.required)


def thrust_share(mission: Mission, work: Scheduler) -> float:
    """The largest share of the present revolution for which the thruster may fire."""
    revolution = revolution_at(mission, work, work.initial.time)
    most_s = max(most_thrust_s(revolution.budget), _cycled_s(mission, revolution.budget))
    return most_s * mission.rate_rad_s / revolution.period


def _has_cycle_more_thrust(mission: Mission, work: Scheduler) -> bool:
    budget = revolution_at(mission, work, work.initial.time).budget
    has_rests = horizon_of(work) > mission.limits.cycle_on_s * mission.rate_rad_s
    return has_rests and _cycled_s(mission, budget) > MORE_THRUST * most_thrust_s(budget)


def _cycled_s(mission: Mission, budget: Budget) -> float:
    """The thrust that the regular cycle gives in a revolution. It is made for the stated array, which may be weaker."""
    if mission.limits.cycle_s == 0.0:
        return 0.0
    return min(regular_share(mission.limits) * budget.allowed_s, budget.energy_s)
