"""Cut the time into revolutions from midnight to midnight, and give each its budget of thrust."""

import math
from typing import NamedTuple

from guidance.core.actuator.budget import Budget, most_thrust_s, revolution_budget
from guidance.core.actuator.duty import fired_since_s
from guidance.core.actuator.energy import MARGIN, depth_for_thrust_j, sunlit_drain_w, usable_j
from guidance.core.actuator.no_thrust import Span, is_cycled, is_shadow_forbidden
from guidance.core.astro.equinoctial import at_longitude, mean_longitude_of, mean_motion
from guidance.core.astro.shadow import shadow_arc
from guidance.core.astro.slow_elements import AXIS, orbit_at
from guidance.core.math.elementary import TAU, clamp, modulo
from guidance.core.mission import Mission, has_battery
from guidance.core.scheduling.model import costates_near, elements_near, horizon_of
from guidance.core.scheduling.schedule import NODES, Scheduler

PLANNED_SHARE = 0.988  # of each budget. The rest lets the burns be trimmed, and move as the orbit turns.
# The worth of thrust at the end, over its worth now: below which the store is all spent, and above which all kept.
SPENT_WORTH, KEPT_WORTH = 0.3, 0.9


class Revolution(NamedTuple):
    start: float  # at midnight
    period: float
    shadow: float  # its length, of which half is at each end
    budget: Budget


def revolution_at(mission: Mission, work: Scheduler, time: float) -> Revolution:
    """The one that holds this time. With no Sun, midnight is at longitude 0."""
    work.evaluations_left -= 8
    slow = elements_near(work, time)
    orbit = orbit_at(slow)
    entry, leaving = shadow_arc(mission, orbit, time) if mission.environment.has_sun else (0.0, 0.0)
    first, last = mean_longitude_of(at_longitude(orbit, entry)), mean_longitude_of(at_longitude(orbit, leaving))
    motion, rate = mean_motion(orbit), mission.rate_rad_s
    period, shadow = TAU / motion, max(last - first, 0.0) / motion
    since_midnight = modulo(slow.mean_longitude - 0.5 * (first + last), TAU) / motion
    burns = 2 if work.rationing.has_two_burns else 1
    budget = revolution_budget(mission, work.initial.array_w, period / rate, shadow / rate, burns)
    return Revolution(time - since_midnight, period, shadow, budget)


def usable_part(mission: Mission, work: Scheduler, revolution: Revolution) -> Span:
    """What the battery's depth leaves of it. On an averaged model, the shadow is taken out here too."""
    start, period, shadow, budget = revolution
    before = after = 0.0
    if not is_cycled(work.initial.cycled_from_s):
        before = after = max(0.5 * shadow + budget.clearance_s * mission.rate_rad_s, 0.0)
    if work.is_averaged and shadow > 0.0 and is_shadow_forbidden(mission.limits, work.initial.cycled_from_s):
        half = 0.5 * shadow + mission.limits.eclipse_margin_s * mission.rate_rad_s
        relit = period - budget.allowed_s * mission.rate_rad_s - half
        before, after = max(before, half, relit), max(after, half)
    return Span(start + before, start + period - after)


def energy_of(mission: Mission, revolution: Revolution) -> float:
    """The thrust that is planned on the array's energy."""
    return PLANNED_SHARE * revolution.budget.energy_s * mission.rate_rad_s


def energy_at_start(mission: Mission, work: Scheduler, first: Revolution) -> float:
    """The thrust that the charge and the rest of the first revolution pay for, if the next is to begin as usual."""
    power, initial, rate = mission.power, work.initial, mission.rate_rad_s
    if not has_battery(power):
        return math.inf
    dusk = first.start + first.period - 0.5 * first.shadow
    sunlit_s = clamp(dusk - initial.time, 0.0, first.period - first.shadow) / rate
    until_dawn_s = (dusk + first.shadow - initial.time) / rate
    drain_j = sunlit_drain_w(power, initial.array_w) * most_thrust_s(first.budget)
    depth_j = depth_for_thrust_j(power, first.shadow / rate)
    kept_j = 0.5 * min(drain_j, depth_j)  # for a burn soon after that dawn
    left_j = usable_j(power, initial.charge, MARGIN) + initial.array_w * sunlit_s - power.bus_w * until_dawn_s
    return PLANNED_SHARE * max(left_j - kept_j, 0.0) / power.thruster_w * rate


def thrust_allowed(
    mission: Mission, work: Scheduler, revolution: Revolution, energy: float, count: float, is_first: bool
) -> float:
    """The budget of each of so many revolutions like this one, which have that energy and a part of the store."""
    if is_cycled(work.initial.cycled_from_s):
        return math.inf
    budget, rate = revolution.budget, mission.rate_rad_s
    most = PLANNED_SHARE * _by_duty_s(mission, work, revolution, is_first) * rate
    if budget.unbroken_s < budget.allowed_s:
        most = min(most, PLANNED_SHARE * budget.unbroken_s * rate)
    return min(most, energy + _released(work, revolution, min(most, budget.allowed_s * rate) - energy, count))


def _by_duty_s(mission: Mission, work: Scheduler, revolution: Revolution, is_first: bool) -> float:
    """A manoeuvre that is shorter than the window may have all that the window has left."""
    limits, initial, rate = mission.limits, work.initial, mission.rate_rad_s
    if limits.duty_window_s == 0.0:
        return math.inf
    steady_s, start_s = revolution.budget.duty_s, mission.epoch_s + initial.time / rate
    if is_first:
        steady_s -= fired_since_s(initial.history, mission.epoch_s + revolution.start / rate)
    left_s = limits.duty_budget_s - fired_since_s(initial.history, start_s - limits.duty_window_s)
    return max(steady_s, left_s / (horizon_of(work) / revolution.period + 1.0), 0.0)


def _released(work: Scheduler, revolution: Revolution, most_needed: float, count: float) -> float:
    """A phasing spends the store at once while thrust is worth more than it will be at the end, and else keeps it.

    Any other manoeuvre spends it evenly.
    """
    store, middle = work.sweep.store, revolution.start + 0.5 * revolution.period
    revolutions_left = (work.trial.end - middle) / revolution.period
    if not work.is_phasing:
        return store / max(revolutions_left + 0.5 * count, count, 1.0)
    later_worth = work.costates[NODES, AXIS] / costates_near(work, middle).a
    kept = clamp((later_worth - SPENT_WORTH) / (KEPT_WORTH - SPENT_WORTH), 0.0, 1.0)
    needed_later = max(most_needed, 0.0) * max(revolutions_left - 0.5 * count, 0.0)
    return (store - kept * min(needed_later, store)) / count
