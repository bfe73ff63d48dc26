"""Solve the minimum-time problem: damped Newton on the shot, started from the convex guess."""

from typing import NamedTuple

from guidance.core.astro.engine import Engine
from guidance.core.astro.planar import Elements, elements_of, linear_orbit, orbit_of
from guidance.core.maneuvers.station_change.solver.first_guess import convex_guess
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, leverage
from guidance.core.maneuvers.station_change.solver.shooting import NUDGE, Shot, adjusted, drive_for, safe_length, shoot
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import Vector, moved, norm, over, scaled, solve_linear, write
from guidance.core.math.elementary import sqrt

MAX_SHOTS = 40
MAX_CONTINUATION_STEPS = 60
CONVERGED = 10.0  # times the accuracy of one integration step
MAX_COARSE_SHOTS, MAX_CHORD_SHOTS = 16, 6
COARSE_ACCURACY, NEAR, COARSE_MISS = 1e-6, 1e-3, 3e-5  # of the delta-v
FINE_GRID = 8


class Solved(NamedTuple):
    is_converged: bool
    extremal: Extremal


class Iterate(NamedTuple):
    best: Extremal
    miss: float
    step: Vector  # Newton's, from the best


def solve_fastest(work: Workspace, problem: Problem) -> Solved:
    """The minimum-time profile from no guess, and whether it converged.

    Shots are coarse while the miss is large, and the Jacobian is kept once the miss is small.
    """
    guess = convex_guess(work, problem, 1)
    drive = drive_for(problem, guess, 1.0)
    fineness, near = min(drive.accuracy / (COARSE_ACCURACY * drive.delta_v), 1.0), NEAR * drive.delta_v
    coarse, scale = _damped(work, problem, guess, MAX_COARSE_SHOTS, fineness, near), leverage(guess.duration)
    solved = _chords(work, problem, coarse, scale) if coarse.miss <= near else Solved(False, coarse.best)
    if not solved.is_converged:
        solved = newton(work, problem, solved.extremal, MAX_SHOTS)
    return solved if solved.is_converged else _continue_from_linear(work, problem)


def newton(work: Workspace, problem: Problem, guess: Extremal, most_shots: int) -> Solved:
    enough = CONVERGED * drive_for(problem, guess, 1.0).accuracy
    best, miss, _ = _damped(work, problem, guess, most_shots, 1.0, enough)
    return Solved(miss <= enough, best)


def _damped(
    work: Workspace, problem: Problem, guess: Extremal, most_shots: int, fineness: float, enough: float
) -> Iterate:
    """Newton's method, in which a step that does not reduce the miss is shortened."""
    scale = leverage(guess.duration)
    best = trial = guess
    best_miss = 1e300
    step, length = (0.0, 0.0, 0.0, 0.0), 0.0
    for _ in range(most_shots):
        shot = shoot(work, problem, trial, fineness, True)
        residual = _residual(shot.end, scale)
        if shot.flown and norm(residual) < best_miss * (1.0 - 0.1 * length):
            best, best_miss = trial, norm(residual)
            _note_jacobian(work, shot, scale)
            step = _newton_step(work, residual)
            length = safe_length(step)
        else:
            length *= 0.4
        if not (best_miss > enough and length > 1e-4 and norm(step) < 1e300):
            break
        trial = adjusted(work, best, scaled(step, length))
    return Iterate(best, best_miss, step)


def _chords(work: Workspace, problem: Problem, coarse: Iterate, scale: Vector) -> Solved:
    """Fine shots on the last coarse Jacobian. It gives up, with its best, at the first step that fails."""
    best, best_miss, step = coarse
    drive = drive_for(problem, best, 1.0)
    contraction = 0.1 * best_miss / (NEAR * drive.delta_v)  # the Jacobian's error grows with the miss it was taken at
    trial = adjusted(work, best, scaled(step, safe_length(step)))
    for _ in range(MAX_CHORD_SHOTS):
        shot = shoot(work, problem, trial, 1.0, False)
        residual = _residual(shot.end, scale)
        if not (shot.flown and norm(residual) < max(best_miss, COARSE_MISS * drive.delta_v)):
            break
        best, best_miss = trial, norm(residual)
        step = _newton_step(work, residual)
        trial = adjusted(work, best, scaled(step, safe_length(step)))
        if best_miss * contraction <= drive.accuracy:  # the validator's flight will be the last shot
            return Solved(True, trial)
    return Solved(False, best)


def _note_jacobian(work: Workspace, shot: Shot, scale: Vector) -> None:
    for unknown in range(4):
        change = moved(_residual(shot.nudged_ends[unknown], scale), -1.0, _residual(shot.end, scale))
        write(work.jacobian[unknown], scaled(change, 1.0 / NUDGE))


def _newton_step(work: Workspace, residual: Vector) -> Vector:
    for row in range(4):
        for column in range(4):
            work.system[row, column] = work.jacobian[column, row]
        work.system[row, 4] = -residual[row]
    return solve_linear(work.system)


def _residual(end: Elements, scale: Vector) -> Vector:
    return over(linear_orbit(end), scale)


def _continue_from_linear(work: Workspace, problem: Problem) -> Solved:
    """Shrinking the offsets and the thrust together leaves the linear solution as it is, and makes it exact.

    So start small and grow the problem back to its size.
    """
    extremal = convex_guess(work, problem, FINE_GRID)
    solved_size, growth = 0.0, 0.25
    for _ in range(MAX_CONTINUATION_STEPS):
        size = min(1.0, solved_size + growth)
        converged, trial = newton(work, _resized(problem, size), extremal, MAX_SHOTS)
        if converged and size == 1.0:
            return Solved(True, trial)
        if converged:
            extremal, solved_size = trial, size
            growth *= 1.5
        else:
            growth = 0.4 * (size - solved_size)
        if growth < 1e-3:
            break
    return Solved(False, extremal)


def _resized(problem: Problem, size: float) -> Problem:
    if size == 1.0:
        return problem
    da, e_cos, e_sin, mean_longitude = elements_of(problem.orbit)
    root_a = 1.0 / (1.0 - size * (1.0 - 1.0 / sqrt(1.0 + da)))
    orbit = orbit_of(Elements(root_a * root_a - 1.0, size * e_cos, size * e_sin, size * mean_longitude))
    engine = Engine(size * problem.engine.acceleration, problem.engine.flow)
    return Problem(orbit, engine, size * problem.final_da, problem.accuracy)
