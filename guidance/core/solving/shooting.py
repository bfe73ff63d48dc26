"""One shot: where a steering programme ends, and how that end moves with the programme.

The four unknowns are three turns of the scaled costates on their unit sphere, and the relative change of duration.
The sphere serves where fixing lambda_theta would not: that costate passes through zero in final corrections.
"""

from typing import NamedTuple

from guidance.core.algebra import Vector, moved, over, tangents, times, unit
from guidance.core.orbit.dynamics import acceleration_at, orbit_rates, thrust_direction
from guidance.core.orbit.elements import Elements, slow_elements
from guidance.core.solving.integrator import SIGMA, costates_in, fly_lanes, load, orbit_in
from guidance.core.solving.problem import Extremal, Problem, leverage
from guidance.core.workspace import LANES, Workspace

NUDGE = 1e-7  # of each unknown, for its finite difference
ABSOLUTE_ACCURACY = 1e-11
RELATIVE_ACCURACY = 1e-8  # of the delta-v, which rules in the smallest moves


class Shot(NamedTuple):
    flown: bool
    end: Elements
    nudged_ends: tuple[Elements, Elements, Elements, Elements]


def accuracy_for(problem: Problem, duration: float) -> float:
    return min(ABSOLUTE_ACCURACY, RELATIVE_ACCURACY * problem.engine.acceleration * duration)


def shoot(work: Workspace, problem: Problem, extremal: Extremal) -> Shot:
    duration = extremal.duration
    scale = leverage(duration)
    direction = unit(times(extremal.costates, scale))
    turns = tangents(direction)
    for lane in range(LANES):
        nudged = direction if lane == 0 else moved(direction, NUDGE, turns[lane - 1])
        load(work, lane, problem.orbit, over(nudged, scale))
    flown = fly_lanes(work, problem.engine, duration, accuracy_for(problem, duration))

    end = orbit_in(work.state, 0)
    radial, transverse = thrust_direction(costates_in(work.state, 0))
    acceleration = acceleration_at(problem.engine, duration)
    later = moved(end, NUDGE * duration, orbit_rates(end, acceleration * radial, acceleration * transverse))
    nudged_ends = (
        _end_elements(problem, orbit_in(work.state, 1), duration),
        _end_elements(problem, orbit_in(work.state, 2), duration),
        _end_elements(problem, orbit_in(work.state, 3), duration),
        _end_elements(problem, later, duration + NUDGE * duration),
    )
    return Shot(flown, _end_elements(problem, end, duration), nudged_ends)


def adjusted(extremal: Extremal, step: Vector) -> Extremal:
    """The programme after a change `step` of the four unknowns."""
    first_turn, second_turn, third_turn, stretch = step
    scale = leverage(extremal.duration)
    direction = unit(times(extremal.costates, scale))
    first, second, third = tangents(direction)
    direction = moved(moved(moved(direction, first_turn, first), second_turn, second), third_turn, third)
    return Extremal(over(unit(direction), scale), extremal.duration * (1.0 + stretch))


def _end_elements(problem: Problem, end: Vector, duration: float) -> Elements:
    return slow_elements(end, duration + end[SIGMA] - problem.orbit[SIGMA])
