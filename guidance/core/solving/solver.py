"""Solve the minimum-time problem: damped Newton on the shot, started from the convex guess."""

from guidance.core.algebra import Vector, norm, over, scaled, solve_linear
from guidance.core.elementary import sqrt
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.elements import Elements, elements_of, linear_orbit
from guidance.core.solving.first_guess import convex_guess
from guidance.core.solving.problem import Extremal, Problem, leverage, longest_duration
from guidance.core.solving.shooting import NUDGE, accuracy_for, adjusted, shoot
from guidance.core.workspace import Workspace

MAX_SHOTS = 40
MAX_CONTINUATION_STEPS = 60
LARGEST_TURN = 0.5
LARGEST_STRETCH = 0.25
CONVERGED = 10.0  # times the accuracy of one integration step
FINE_GRID = 8


def solve(work: Workspace, problem: Problem) -> tuple[bool, Extremal]:
    """The minimum-time programme from no guess, and whether it converged."""
    converged, extremal = newton(work, problem, convex_guess(work, problem, 1))
    if converged:
        return converged, extremal
    return _continue_from_linear(work, problem)


def newton(work: Workspace, problem: Problem, guess: Extremal) -> tuple[bool, Extremal]:
    scale = leverage(guess.duration)
    best, trial, best_miss = guess, guess, 1e300
    step, length = (0.0, 0.0, 0.0, 0.0), 0.0
    for _ in range(MAX_SHOTS):
        if not 0.0 < trial.duration < longest_duration(problem.engine):
            break
        shot = shoot(work, problem, trial)
        residual = _residual(shot.end, scale)
        if shot.flown and norm(residual) < best_miss * (1.0 - 0.1 * length):
            best, best_miss = trial, norm(residual)
            if best_miss <= CONVERGED * accuracy_for(problem, best.duration):
                return True, best
            for column in range(4):
                nudged = _residual(shot.nudged_ends[column], scale)
                for row in range(4):
                    work.system[row, column] = (nudged[row] - residual[row]) / NUDGE
                work.system[column, 4] = -residual[column]
            step = solve_linear(work.system)
            _, _, _, stretch = step
            length = min(1.0, LARGEST_TURN / norm(step), LARGEST_STRETCH / abs(stretch))
        else:
            length *= 0.4
        if not length > 1e-4:
            break
        trial = adjusted(best, scaled(step, length))
    return False, best


def _residual(end: Elements, scale: Vector) -> Vector:
    return over(linear_orbit(end), scale)


def _continue_from_linear(work: Workspace, problem: Problem) -> tuple[bool, Extremal]:
    """Shrinking the offsets and the thrust together leaves the linear solution as it is, and makes it exact.

    So start small and grow the problem back to its size.
    """
    extremal = convex_guess(work, problem, FINE_GRID)
    solved_size, growth = 0.0, 0.25
    for _ in range(MAX_CONTINUATION_STEPS):
        size = min(1.0, solved_size + growth)
        converged, trial = newton(work, _resized(problem, size), extremal)
        if converged and size == 1.0:
            return True, trial
        if converged:
            extremal, solved_size, growth = trial, size, 1.5 * growth
        else:
            growth = 0.4 * (size - solved_size)
        if growth < 1e-3:
            break
    return False, extremal


def _resized(problem: Problem, size: float) -> Problem:
    """The problem with its elements and its acceleration times `size`; the longitude to first order."""
    if size == 1.0:
        return problem
    da, e_cos, e_sin, mean_longitude = elements_of(problem.orbit)
    root_a = 1.0 / (1.0 - size * (1.0 - 1.0 / sqrt(1.0 + da)))
    e_cos, e_sin = size * e_cos, size * e_sin
    momentum = root_a * sqrt(1.0 - e_cos * e_cos - e_sin * e_sin)
    r = momentum * momentum / (1.0 + e_cos)
    orbit = (r - 1.0, e_sin / momentum, momentum / r - 1.0, size * mean_longitude + 2.0 * e_sin)
    return Problem(orbit, Engine(size * problem.engine.acceleration, problem.engine.flow))
