"""A transfer between near-circular orbits, as the scheduler's conditions."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, inverse_axis, perigee_of, write_orbit
from guidance.core.astro.propagation import mean_orbit
from guidance.core.astro.slow_elements import MEAN_LONGITUDE, Slow, moved, nudged, orbit_at, slow_of
from guidance.core.maneuvers.transfer.goal import miss_of, of_date
from guidance.core.maneuvers.transfer.memory import Goal
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import atan2, cos, norm2, sin, wrap
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.state import Navigator
from guidance.core.scheduling.dated.task import Task, fly_for, trial_of
from guidance.core.scheduling.dated.tolerances import FREE, Margins, margins_of
from guidance.core.scheduling.driver import Trial
from guidance.core.scheduling.model import horizon_of, scales_for
from guidance.core.scheduling.schedule import CONDITIONS, NODES, Scheduler

NUDGE = 1e-8  # for finite differences
STEEP_TILT = 0.02  # From this tan(i/2) on, the inclination and the node are conditions of their own.


class Aim(NamedTuple):
    task: Task
    goal: Goal
    perigee: float  # the longitude towards which the eccentricity is to grow, if the goal leaves that free


def transfer_margins(mission: Mission, navigator: Navigator, tolerances: Tolerances, goal: Goal) -> Margins:
    has_size, has_shape = goal.has_axis or goal.perigee_radius > 0.0, goal.has_eccentricity or goal.has_perigee
    shape = tolerances.eccentricity if has_shape else FREE
    if goal.perigee_radius > 0.0:
        shape = min(shape, tolerances.axis)
    plane = tolerances.angle if goal.has_tilt or goal.has_node else FREE
    return margins_of(mission, navigator, tolerances.axis if has_size else FREE, shape, plane, FREE)


def eccentricity_to_gain(goal: Goal, orbit: Orbit) -> float:
    """By how much it must grow, in whatever direction."""
    if goal.has_perigee:
        return 0.0
    if goal.has_eccentricity:
        return max(goal.eccentricity - norm2(orbit.f, orbit.g), 0.0)
    return max(0.5 * (perigee_of(orbit) - goal.perigee_radius), 0.0) if goal.perigee_radius > 0.0 else 0.0


def fly_trial(aim: Aim, work: Scheduler) -> Trial:
    """It leaves the linear model, the miss and the tolerances in the workspace."""
    mission, navigator, _, _, tolerances = aim.task.situation
    flown = fly_for(aim.task, work)
    end = flown.orbit if work.is_averaged else mean_orbit(mission, flown.orbit, work.trial.end, flown.spacecraft)
    end = of_date(mission, end, work.trial.end)
    _note_conditions(aim, work, end)
    trial = trial_of(aim.task, transfer_margins(mission, navigator, tolerances, aim.goal), work, flown)
    write_orbit(work.forecast.orbit, end)
    return trial


def _note_conditions(aim: Aim, work: Scheduler, end: Orbit) -> None:
    """Write the miss, and its gradients by the slow elements at the end.

    The size of the eccentricity has no gradient on a circle. So both are taken where it will be once it has grown.
    """
    tolerances, gain = aim.task.situation.tolerances, eccentricity_to_gain(aim.goal, end)
    growth = Slow(0.0, gain * cos(aim.perigee), gain * sin(aim.perigee), 0.0, 0.0, 0.0)
    grown, scales = moved(slow_of(end), 1.0, growth), scales_for(horizon_of(work))
    gradients, offsets = work.sensitivities[NODES], offsets_of(aim.goal, tolerances, orbit_at(grown))
    for k in range(CONDITIONS):
        fill(gradients[k], 0.0)
        work.miss[k] = scales[k] * offsets[k]
    for element in range(MEAN_LONGITUDE):
        nearby = offsets_of(aim.goal, tolerances, orbit_at(nudged(grown, element, NUDGE)))
        for k in range(CONDITIONS):
            gradients[k, element] = scales[k] * (nearby[k] - offsets[k]) / NUDGE
            work.miss[k] -= gradients[k, element] * growth[element]


def offsets_of(goal: Goal, tolerances: Tolerances, orbit: Orbit) -> Slow:
    """The miss of the size, two figures for the shape and two for the plane, in radians.

    J2 turns the node far, so a steep plane's miss is counted along that turn.
    """
    size, shape_x, shape_y, plane_x, plane_y = miss_of(goal, tolerances, orbit)
    size, shape = size * tolerances.axis, tolerances.eccentricity
    plane_x, plane_y = plane_x * tolerances.angle, plane_y * tolerances.angle
    if goal.has_tilt and goal.has_node and goal.tilt > STEEP_TILT:
        per_tilt = 2.0 / (1.0 + goal.tilt * goal.tilt)
        plane_x = per_tilt * (norm2(orbit.h, orbit.k) - goal.tilt)
        plane_y = per_tilt * goal.tilt * wrap(atan2(orbit.k, orbit.h) - goal.node)
    if goal.has_axis:
        size = 1.0 / inverse_axis(orbit) - 1.0
    return Slow(size, shape * shape_x, shape * shape_y, plane_x, plane_y, 0.0)
