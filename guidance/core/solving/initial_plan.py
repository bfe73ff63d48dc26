"""The first solution of a manoeuvre: solved from no guess, and validated as any re-solve is."""

from guidance.core.algebra import Vector
from guidance.core.codes import Reason
from guidance.core.executive.resolve import COLD_EVALUATIONS
from guidance.core.orbit.elements import Box
from guidance.core.solving.problem import Extremal, Problem
from guidance.core.solving.solver import solve
from guidance.core.solving.validator import Limits, validate
from guidance.core.workspace import Workspace

PLAN_BOX = Box(da=1e-9, eccentricity=1e-9, longitude=1.5e-7)


def solve_initial(work: Workspace, problem: Problem) -> tuple[bool, Extremal, Vector, float]:
    """Whether it converged, the programme, the orbit at its end, and the lowest dr on the way."""
    work.evaluations_left = COLD_EVALUATIONS
    _, extremal = solve(work, problem)
    verdict, end = validate(work, problem, extremal, Limits(PLAN_BOX, 1.0, 1.0, -1.0))
    return verdict == Reason.NONE, extremal, end, work.lowest_dr
