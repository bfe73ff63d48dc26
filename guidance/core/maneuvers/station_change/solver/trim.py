"""Trim a profile that nearly arrives.

Near arrival the exact least time jumps with every small error: a miss of metres can call for an hour's detour. So
Newton's step is damped by a price on turning the costates and on time, set against the miss counted in tolerances.
What is cheap to correct is corrected, and the rest is left for the tolerance to absorb.
"""

from guidance.core.astro.planar import Box, in_tolerances
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem
from guidance.core.maneuvers.station_change.solver.shooting import NUDGE, adjusted, safe_length, shoot
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import dot, moved, norm, read, scaled, solve_linear, write

MAX_TRIM_SHOTS = 5
NEGLIGIBLE_MISS, TRUSTED_LEFT_OVER = 0.002, 0.05  # tolerances
# A miss of one tolerance is worth this turn of the costates, or this share of the whole manoeuvre's time.
TURN_WORTH = 0.3
TIME_WORTH = 0.01


def trim(work: Workspace, problem: Problem, stored: Extremal, box: Box, whole_duration: float) -> Extremal:
    turn_price = 1.0 / TURN_WORTH
    thrust_price = stored.duration / (TIME_WORTH * whole_duration)
    price = (turn_price, turn_price, turn_price, thrust_price)
    best = trial = stored
    best_miss = 1e300
    for _ in range(MAX_TRIM_SHOTS):
        shot = shoot(work, problem, trial, 1.0, True)
        miss = in_tolerances(shot.end, box)
        if not (shot.flown and norm(miss) < best_miss):
            break
        has_stalled = norm(miss) > 0.7 * best_miss
        best, best_miss = trial, norm(miss)
        if has_stalled or best_miss < NEGLIGIBLE_MISS:
            break
        for unknown in range(4):
            write(
                work.jacobian[unknown],
                scaled(moved(in_tolerances(shot.nudged_ends[unknown], box), -1.0, miss), 1.0 / NUDGE),
            )
        for row in range(4):
            for column in range(4):
                work.system[row, column] = dot(read(work.jacobian[row]), read(work.jacobian[column]))
            work.system[row, row] += price[row] * price[row]
            work.system[row, 4] = -dot(read(work.jacobian[row]), miss)
        step = solve_linear(work.system)
        length = safe_length(step)
        trial = adjusted(work, best, scaled(step, length))
        # What a step leaves is of second order: the square of its turn, times all that the thrust does.
        left_over = (
            dot(step, step)
            * problem.engine.acceleration
            * best.duration
            * max(1.0 / box.da, best.duration / box.longitude)
        )
        if length == 1.0 and left_over < TRUSTED_LEFT_OVER:
            return trial
    return best
