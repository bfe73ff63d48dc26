"""The fastest two-body plan: solved from no guess, and validated as any re-solve is."""

from guidance.core.codes import Reason
from guidance.core.elementary import clamp
from guidance.core.orbit.elements import Box, Elements
from guidance.core.solving.first_guess import rough_duration
from guidance.core.solving.problem import Extremal, Problem
from guidance.core.solving.solver import MAX_SHOTS, newton, solve_fastest
from guidance.core.solving.validator import Limits, validate
from guidance.core.workspace import Workspace

FASTEST_EVALUATIONS = 2_000_000
PLAN_BOX = Box(da=1e-9, eccentricity=1e-9, longitude=1.5e-7)


def plan_accuracy(problem: Problem) -> float:
    """The errors of the steps add up, so a short move can afford larger ones."""
    return problem.accuracy * clamp(150.0 / rough_duration(problem), 1.0, 10.0)


def solve_initial(work: Workspace, problem: Problem) -> tuple[bool, Extremal, Elements]:
    """Whether it converged, the programme, and its miss."""
    finest = problem
    work.evaluations_left, work.gaps.count = FASTEST_EVALUATIONS, 0
    problem = Problem(problem.orbit, problem.engine, problem.final_da, problem.timing, plan_accuracy(problem))
    _, extremal = solve_fastest(work, problem)
    verdict, miss = validate(work, problem, extremal, Limits(PLAN_BOX, 0.3, 1.0, -1.0))
    if verdict != Reason.NONE:
        _, extremal = newton(work, finest, extremal, MAX_SHOTS)
        verdict, miss = validate(work, finest, extremal, Limits(PLAN_BOX, 1.0, 1.0, -1.0))
    return verdict == Reason.NONE, extremal, miss
