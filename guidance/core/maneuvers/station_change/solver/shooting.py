"""One shot: where a steering profile ends, and how that end moves with the profile.

Three of the four unknowns turn the scaled costates on their unit sphere. The sphere serves where fixing lambda_theta
would not: that costate passes through zero in final corrections. The fourth is the relative change of duration.
"""

from typing import NamedTuple

from guidance.core.astro.engine import MAX_MASS_SHARE, Engine
from guidance.core.astro.planar import Elements, slow_elements
from guidance.core.maneuvers.station_change.solver.dynamics import orbit_rates
from guidance.core.maneuvers.station_change.solver.integrator import (
    SIGMA,
    Drive,
    advance,
    load,
    orbit_in,
    thrust_acceleration,
)
from guidance.core.maneuvers.station_change.solver.no_thrust_list import after_thrusting
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, is_sane, leverage
from guidance.core.maneuvers.station_change.solver.workspace import MAX_LANES, Workspace
from guidance.core.math.algebra import Vector, moved, norm, over, tangents, times, unit

NUDGE = 1e-8  # of each unknown, for its finite difference
SMALL_DELTA_V = 1e-3  # in smaller moves the accuracy is relative
LARGEST_TURN = 0.5
LARGEST_STRETCH = 0.25


class Shot(NamedTuple):
    flown: bool
    end: Elements
    nudged_ends: tuple[Elements, Elements, Elements, Elements]


def drive_for(problem: Problem, extremal: Extremal, fineness: float) -> Drive:
    delta_v = problem.engine.acceleration * extremal.duration
    accuracy = problem.accuracy * min(1.0, delta_v / SMALL_DELTA_V)
    return Drive(problem.engine, extremal.duration, accuracy / fineness, delta_v)


def coasting(drive: Drive) -> Drive:
    return Drive(Engine(0.0, 0.0), drive.duration, drive.accuracy, drive.delta_v)


def fly_profile(work: Workspace, drive: Drive) -> bool:
    """Fly the loaded lanes through every no-thrust interval."""
    no_thrust = work.no_thrust
    for edge in range(no_thrust.count + 1):
        until = min(no_thrust.edges[edge], drive.duration) if edge < no_thrust.count else drive.duration
        if not advance(work, coasting(drive) if edge % 2 == 1 else drive, until):
            return False
        if work.time >= drive.duration:
            break
    return bool(work.spent <= MAX_MASS_SHARE)


def shoot(work: Workspace, problem: Problem, extremal: Extremal, fineness: float, has_neighbours: bool) -> Shot:
    """Without neighbours it is three times as fast, and its nudged ends mean nothing."""
    duration, scale = extremal.duration, leverage(extremal.duration)
    direction = unit(times(extremal.costates, scale))
    turns = tangents(direction)
    for lane in range(MAX_LANES if has_neighbours else 1):
        load(
            work, lane, problem.orbit, over(direction if lane == 0 else moved(direction, NUDGE, turns[lane - 1]), scale)
        )
    flown = is_sane(duration) and fly_profile(work, drive_for(problem, extremal, fineness))
    last = orbit_in(work.state, 0)
    end = miss_at_end(problem, last, duration)
    if not has_neighbours:
        return Shot(flown, end, (end, end, end, end))
    radial, transverse, _ = thrust_acceleration(work, problem.engine)
    later = moved(last, NUDGE * duration, orbit_rates(last, radial, transverse))
    nudged_ends = (
        miss_at_end(problem, orbit_in(work.state, 1), duration),
        miss_at_end(problem, orbit_in(work.state, 2), duration),
        miss_at_end(problem, orbit_in(work.state, 3), duration),
        miss_at_end(problem, later, duration + NUDGE * duration),
    )
    return Shot(flown, end, nudged_ends)


def miss_at_end(problem: Problem, end: Vector, duration: float) -> Elements:
    """The miss of the station, with the anomaly counted from where the profile started."""
    da, e_cos, e_sin, mean_longitude = slow_elements(end, duration + end[SIGMA] - problem.orbit[SIGMA])
    return Elements(da - problem.final_da, e_cos, e_sin, mean_longitude)


def safe_length(step: Vector) -> float:
    """The share of `step` over which a shot's derivatives can be trusted."""
    first, second, third, stretch = step
    return min(1.0, LARGEST_TURN / norm((first, second, third, 0.0)), LARGEST_STRETCH / abs(stretch))


def adjusted(work: Workspace, best: Extremal, step: Vector) -> Extremal:
    """The profile after a change `step` of the four unknowns."""
    first_turn, second_turn, third_turn, stretch = step
    scale = leverage(best.duration)
    direction = unit(times(best.costates, scale))
    first, second, third = tangents(direction)
    direction = moved(moved(moved(direction, first_turn, first), second_turn, second), third_turn, third)
    return Extremal(
        over(unit(direction), scale), after_thrusting(work.no_thrust, best.duration, stretch * best.duration)
    )
