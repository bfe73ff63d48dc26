"""A first guess that needs none: the problem linearised about the station is convex.

There the primer p(t) is linear in the initial costates l, and thrust along it gives l . x(0) + J(l) = 0 at arrival,
where J is the integral of A(t) |p(t)|. For a fixed time, the l that minimises J^2 / 2 + l . x(0) steers to the
station, and J there is the throttle that it takes. The least time is the one whose throttle is 1.
"""

from typing import NamedTuple

from guidance.core.astro.engine import Engine, acceleration_at
from guidance.core.astro.planar import Elements, elements_of, linear_orbit
from guidance.core.maneuvers.station_change.solver.no_thrust_list import after_thrusting, time_forbidden
from guidance.core.maneuvers.station_change.solver.problem import (
    MAX_REVOLUTIONS,
    Extremal,
    Problem,
    leverage,
    longest_burn,
)
from guidance.core.maneuvers.station_change.solver.workspace import NoThrust, Workspace
from guidance.core.math.algebra import Vector, dot, moved, norm, over, scaled, solve_linear, times, unit, write
from guidance.core.math.elementary import TAU, clamp, cos, norm2, sin, sqrt

MAX_TIME_ITERATIONS = 30
MAX_COSTATE_ITERATIONS = 30
MAX_HALVINGS = 10
THROTTLE_TOLERANCE = 1e-3
FEWEST_NODES = 48
NODES_PER_RADIAN = 2.0


class Steering(NamedTuple):
    direction: Vector  # the scaled unit costates
    throttle: float


class Effort(NamedTuple):
    value: float  # J
    gradient: Vector


class Allowed(NamedTuple):
    on_time: float
    next_interval: int  # the first no-thrust interval that can reach past the span


def convex_guess(work: Workspace, problem: Problem, refinement: int) -> Extremal:
    """The linearised problem's solution, on a grid `refinement` times finer than the coarsest."""
    longest = min(after_thrusting(work.no_thrust, 0.0, longest_burn(problem.engine)), MAX_REVOLUTIONS * TAU)
    too_short, too_long = 0.0, longest
    duration = min(after_thrusting(work.no_thrust, 0.0, rough_duration(problem)), 0.9 * longest)
    direction = unit(over(_change(problem, duration), leverage(duration)))
    for _ in range(MAX_TIME_ITERATIONS):
        change, nodes = _change(problem, duration), refinement * _nodes(work, duration)
        direction, throttle = _steer(work, problem.engine, duration, nodes, change, direction)
        if not abs(throttle - 1.0) > THROTTLE_TOLERANCE / refinement or work.evaluations_left <= 0:
            break
        if throttle > 1.0:
            too_short = duration
        else:
            too_long = duration
        # Newton's step on 1/throttle, whose slope is the share of J that the last instant adds.
        radial, transverse = _primer_basis(duration, cos(duration), sin(duration), _per_leverage(duration))
        final_primer = norm2(dot(radial, direction), dot(transverse, direction))
        needed = dot(over(change, leverage(duration)), direction)
        slope = (
            acceleration_at(problem.engine, duration - time_forbidden(work.no_thrust, 0.0, duration))
            * final_primer
            / needed
        )
        duration = after_thrusting(
            work.no_thrust, duration, clamp((1.0 - 1.0 / throttle) / slope, -0.75 * duration, 2.0 * duration)
        )
        if not too_short < duration < too_long:
            duration = 0.5 * (too_short + too_long)
    return Extremal(over(direction, leverage(duration)), duration)


def _nodes(work: Workspace, duration: float) -> int:
    return FEWEST_NODES + int(NODES_PER_RADIAN * duration) + 2 * work.no_thrust.count


def _change(problem: Problem, duration: float) -> Vector:
    """What thrust must do: from the start to the orbit that would drift onto the target in `duration`."""
    target = Elements(problem.final_da, 0.0, 0.0, 1.5 * problem.final_da * duration)
    return moved(linear_orbit(target), -1.0, linear_orbit(elements_of(problem.orbit)))


def rough_duration(problem: Problem) -> float:
    da, e_cos, e_sin, mean_longitude = elements_of(problem.orbit)
    acceleration = problem.engine.acceleration
    to_stop = max(0.5 * abs(da - problem.final_da), 0.65 * norm2(e_cos, e_sin)) / acceleration
    to_move = sqrt(4.0 * abs(mean_longitude) / (3.0 * acceleration))  # eq. 29
    return clamp(max(to_stop, to_move), 1e-12, 1e12)


def _steer(work: Workspace, engine: Engine, duration: float, nodes: int, change: Vector, direction: Vector) -> Steering:
    """The scaled unit costates that make `change` in a fixed time, and their throttle, by Newton's method."""
    wanted = over(change, leverage(duration))
    if not dot(wanted, direction) > 0.0:
        direction = unit(wanted)
    effort, gradient = _effort(work, engine, duration, nodes, direction)
    for _ in range(MAX_COSTATE_ITERATIONS):
        # At its best length along `direction`, l has J = throttle. Divide the Newton system by that length.
        throttle = dot(wanted, direction) / effort
        downhill = moved(scaled(wanted, 1.0 / throttle), -1.0, gradient)
        for row in range(4):
            for column in range(4):
                work.system[row, column] += gradient[row] * gradient[column] / effort
            work.system[row, 4] = downhill[row]
        step = solve_linear(work.system)
        if not dot(step, downhill) > 1e-6 * effort:
            break
        length = min(1.0, 1.0 / norm(step))
        trial = direction
        for _ in range(MAX_HALVINGS):
            trial = unit(moved(direction, length, step))
            effort, gradient = _effort(work, engine, duration, nodes, trial)
            if dot(wanted, trial) / effort > throttle:
                break
            length *= 0.4
        direction = trial
    return Steering(direction, dot(wanted, direction) / effort)


def _effort(work: Workspace, engine: Engine, duration: float, nodes: int, direction: Vector) -> Effort:
    """J and its gradient by the midpoint rule; its Hessian is left in `work.system`. NaN once the budget is spent."""
    gradient = (0.0, 0.0, 0.0, 0.0)
    if work.evaluations_left < nodes:
        work.evaluations_left = 0
        return Effort(sqrt(-1.0), gradient)
    work.evaluations_left -= nodes
    first = second = third = fourth = gradient
    effort = isotropic = burned = 0.0
    interval = 0
    spacing, per_scale = duration / nodes, _per_leverage(duration)
    rounding = 1.0 / (nodes * nodes)  # |p| has a corner at zero: round it off at the grid's own resolution
    c, s = cos(0.5 * spacing), sin(0.5 * spacing)
    turn_c, turn_s = cos(spacing), sin(spacing)
    for node in range(nodes):
        time = (node + 0.5) * spacing
        radial, transverse = _primer_basis(time, c, s, per_scale)
        p_radial, p_transverse = dot(radial, direction), dot(transverse, direction)
        primer = sqrt(p_radial * p_radial + p_transverse * p_transverse + rounding)
        per_primer = 1.0 / primer
        on_time, interval = _time_allowed(work.no_thrust, interval, time - 0.5 * spacing, time + 0.5 * spacing)
        weight = on_time * acceleration_at(engine, burned + 0.5 * on_time) * per_primer
        burned += on_time
        along = moved(moved(scaled(direction, rounding), p_radial, radial), p_transverse, transverse)
        effort += weight * primer * primer
        gradient = moved(gradient, weight, along)
        isotropic += weight * rounding
        along = scaled(along, per_primer)
        first = _with_row(first, 0, weight, radial, transverse, along)
        second = _with_row(second, 1, weight, radial, transverse, along)
        third = _with_row(third, 2, weight, radial, transverse, along)
        fourth = _with_row(fourth, 3, weight, radial, transverse, along)
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s
    rows = (first, second, third, fourth)
    for row in range(4):
        write(work.system[row], rows[row])
        work.system[row, row] += isotropic
    return Effort(effort, gradient)


def _with_row(total: Vector, row: int, weight: float, radial: Vector, transverse: Vector, along: Vector) -> Vector:
    """A row of the Hessian, with one more node's part. Sums in tuples stay in registers."""
    total = moved(moved(total, weight * radial[row], radial), weight * transverse[row], transverse)
    return moved(total, -weight * along[row], along)


def _time_allowed(no_thrust: NoThrust, first_interval: int, start: float, end: float) -> Allowed:
    """The time for which thrust is allowed between these two."""
    on_time = end - start
    for interval in range(first_interval, no_thrust.count, 2):
        on_time -= max(min(no_thrust.edges[interval + 1], end) - max(no_thrust.edges[interval], start), 0.0)
        if no_thrust.edges[interval + 1] > end:
            return Allowed(on_time, interval)
    return Allowed(on_time, no_thrust.count)


def _per_leverage(duration: float) -> Vector:
    return over((1.0, 1.0, 1.0, 1.0), leverage(duration))


def _primer_basis(time: float, c: float, s: float, per_scale: Vector) -> tuple[Vector, Vector]:
    """The radial and transverse primer per unit of each scaled initial costate; c and s are cos and sin of `time`."""
    radial = (-s, c, s, 2.0 * c - 2.0)
    transverse = (2.0 - 2.0 * c, -2.0 * s, 2.0 * c - 1.0, 3.0 * time - 4.0 * s)
    return times(radial, per_scale), times(transverse, per_scale)
