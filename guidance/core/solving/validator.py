"""Approve a steering programme by flying it again, more finely. It takes nothing on the solver's word."""

from typing import NamedTuple

from guidance.core.algebra import Vector
from guidance.core.codes import Reason
from guidance.core.orbit.elements import Box, is_inside
from guidance.core.solving.integrator import fly, orbit_in
from guidance.core.solving.problem import Extremal, Problem, longest_duration
from guidance.core.solving.shooting import accuracy_for
from guidance.core.workspace import Workspace

VALIDATOR_EVALUATIONS = 500_000


class Limits(NamedTuple):
    box: Box
    share: float  # of the box, within which the programme must end
    spendable: float  # share of the mass
    floor_dr: float


def validate(work: Workspace, problem: Problem, extremal: Extremal, limits: Limits) -> tuple[Reason, Vector]:
    """Why the programme must not be flown (NONE approves it), and where it ends."""
    work.evaluations_left = VALIDATOR_EVALUATIONS
    duration = extremal.duration
    if not 0.0 < duration < longest_duration(problem.engine):
        return Reason.NOT_CONVERGED, problem.orbit
    flown = fly(
        work, problem.orbit, extremal.costates, problem.engine, duration, 0.25 * accuracy_for(problem, duration)
    )
    end = orbit_in(work.state, 0)
    if not (flown and is_inside(end, limits.box, limits.share)):
        return Reason.MISSED, end
    if problem.engine.flow * duration > limits.spendable:
        return Reason.PROPELLANT_RESERVE, end
    if work.lowest_dr < limits.floor_dr:
        return Reason.ALTITUDE_FLOOR, end
    return Reason.NONE, end
