"""The fastest two-body plan: solved from no guess, and validated as any re-solve is."""

from guidance.core.codes import Reason
from guidance.core.orbit.elements import Box, Elements
from guidance.core.solving.problem import Extremal, Problem
from guidance.core.solving.solver import solve_fastest
from guidance.core.solving.validator import Limits, validate
from guidance.core.workspace import Workspace

FASTEST_EVALUATIONS = 2_000_000
PLAN_BOX = Box(da=1e-9, eccentricity=1e-9, longitude=1.5e-7)


def solve_initial(work: Workspace, problem: Problem) -> tuple[bool, Extremal, Elements, float, float]:
    """Whether it converged, the programme, its miss, and the lowest dr and the widest da on the way."""
    work.evaluations_left, work.gaps.count = FASTEST_EVALUATIONS, 0
    _, extremal = solve_fastest(work, problem)
    verdict, miss = validate(work, problem, extremal, Limits(PLAN_BOX, 1.0, 1.0, -1.0))
    return verdict == Reason.NONE, extremal, miss, work.lowest_dr, work.widest_da
