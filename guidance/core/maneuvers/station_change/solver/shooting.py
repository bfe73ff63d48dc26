"""One shot: where a steering profile ends, and how that end moves with the profile.

Three of the four unknowns turn the scaled costates on their unit sphere. The sphere serves where fixing lambda_theta
would not: that costate passes through zero in final corrections. The fourth buys more thrust. With no coasts it is
the relative change of duration; with them it lowers the threshold of the switching function, and every unknown then
moves the coasts' edges as that function would.
"""

from typing import NamedTuple

from guidance.core.astro.engine import MAX_MASS_SHARE, Engine
from guidance.core.astro.planar import Elements, elements_of, linear_orbit, slow_elements
from guidance.core.maneuvers.station_change.solver.dynamics import orbit_rates
from guidance.core.maneuvers.station_change.solver.integrator import (
    DV,
    SIGMA,
    SPENT,
    Drive,
    U,
    advance,
    load,
    orbit_in,
    primer_length,
    primer_speeds,
    thrust_acceleration,
)
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, is_sane, leverage, on_off
from guidance.core.maneuvers.station_change.solver.schedule import after_thrusting, edge_at, keeps_timing, spread_out
from guidance.core.maneuvers.station_change.solver.workspace import MAX_LANES, VARIABLES, Workspace
from guidance.core.math.algebra import Vector, dot, moved, norm, over, read, tangents, times, unit
from guidance.core.math.elementary import clamp

NUDGE = 1e-8  # of each unknown, for its finite difference
SMALL_DELTA_V = 1e-3  # in smaller moves the accuracy is relative
SMOOTHED_ACCURACY = 1e-6  # of the delta-v, while only the order of burns and coasts is sought
LARGEST_TURN = 0.5
LARGEST_STRETCH = 0.25
LARGEST_EDGE_SHIFT = 0.7


class Shot(NamedTuple):
    flown: bool
    end: Elements
    nudged_ends: tuple[Elements, Elements, Elements, Elements]


def drive_for(problem: Problem, extremal: Extremal, fineness: float) -> Drive:
    duration = extremal.duration
    delta_v = problem.engine.acceleration * duration
    accuracy = problem.accuracy * min(1.0, delta_v / SMALL_DELTA_V)
    if extremal.smoothing > 0.0:
        delta_v = norm(over(linear_orbit(elements_of(problem.orbit)), leverage(duration))) + abs(problem.final_da)
        accuracy = (
            SMOOTHED_ACCURACY * delta_v * clamp(10.0 * extremal.smoothing, 1e-5, 1.0)
        )  # the throttle magnifies errors
    return Drive(problem.engine, extremal.smoothing, extremal.penalty, duration, accuracy / fineness, delta_v)


def nudge_for(extremal: Extremal) -> float:
    """A sharp throttle answers the least nudge, and the rest of the flight magnifies its answer."""
    return NUDGE * clamp(300.0 * extremal.smoothing, 1e-4, 1.0) if extremal.smoothing > 0.0 else NUDGE


def coasting(drive: Drive) -> Drive:
    return Drive(Engine(0.0, 0.0), drive.smoothing, drive.penalty, drive.duration, drive.accuracy, drive.delta_v)


def fly_profile(work: Workspace, drive: Drive) -> bool:
    """Fly the loaded lanes through every no-thrust interval and coast. A smoothed flight only lists its coasts."""
    no_thrust, coasts, duration = work.no_thrust, work.schedule.coasts, drive.duration
    coast_edges = coasts.count if drive.smoothing == 0.0 else 0
    forbidden = coast = 0  # edges passed
    for _ in range(no_thrust.count + coast_edges + 1):
        next_no_thrust, next_coast = (
            edge_at(no_thrust.edges, no_thrust.count, forbidden),
            edge_at(coasts.edges, coast_edges, coast),
        )
        is_on = forbidden % 2 == 0 and coast % 2 == 0
        if not advance(work, drive if is_on else coasting(drive), min(next_no_thrust, next_coast, duration)):
            return False
        if work.time >= duration:
            break
        if next_no_thrust < next_coast:
            forbidden += 1
        else:
            _shift_edge(work, drive.engine, duration, coast, next_coast > 0.0 and forbidden % 2 == 0)
            coast += 1
    return bool(work.state[SPENT] <= MAX_MASS_SHARE)


def shoot(work: Workspace, problem: Problem, extremal: Extremal, fineness: float, has_neighbours: bool) -> Shot:
    """Without neighbours it is three times as fast, and its nudged ends mean nothing."""
    duration, coasts = extremal.duration, work.schedule.coasts
    is_smoothed = extremal.smoothing > 0.0
    is_scheduled = coasts.count > 0 and not is_smoothed
    scale = leverage(duration)
    direction = unit(times(extremal.costates, scale))
    turns, nudge = tangents(direction), nudge_for(extremal)
    for lane in range(4 if has_neighbours else 1):
        nudged = direction if lane == 0 else moved(direction, nudge, turns[lane - 1])
        load(work, lane, problem.orbit, over(nudged, scale), extremal.threshold)
    if has_neighbours and (is_smoothed or is_scheduled):
        load(work, 4, problem.orbit, over(direction, scale), extremal.threshold - nudge * _threshold_unit(extremal))
    flown = is_sane(duration) and (not is_scheduled or keeps_timing(coasts, duration, problem.timing))
    flown = flown and fly_profile(work, drive_for(problem, extremal, fineness))
    if not has_neighbours:
        end = miss_at_end(problem, orbit_in(work.state, 0), duration)
        return Shot(flown, end, (end, end, end, end))

    if is_scheduled:
        _shift_edge(work, problem.engine, duration, coasts.count, not 0.0 < problem.timing.deadline <= duration)
    if is_smoothed or is_scheduled:
        fourth = miss_at_end(problem, orbit_in(work.state, 4), duration)
    else:
        last = orbit_in(work.state, 0)
        radial, transverse, _ = thrust_acceleration(work, problem.engine)
        fourth = miss_at_end(
            problem, moved(last, NUDGE * duration, orbit_rates(last, radial, transverse)), duration + NUDGE * duration
        )
    nudged_ends = (
        miss_at_end(problem, orbit_in(work.state, 1), duration),
        miss_at_end(problem, orbit_in(work.state, 2), duration),
        miss_at_end(problem, orbit_in(work.state, 3), duration),
        fourth,
    )
    return Shot(flown, miss_at_end(problem, orbit_in(work.state, 0), duration), nudged_ends)


def miss_at_end(problem: Problem, end: Vector, duration: float) -> Elements:
    """With the anomaly counted from where the profile started."""
    da, e_cos, e_sin, mean_longitude = slow_elements(end, duration + end[SIGMA] - problem.orbit[SIGMA])
    return Elements(da - problem.final_da, e_cos, e_sin, mean_longitude)


def safe_length(work: Workspace, extremal: Extremal, step: Vector) -> float:
    """The share of `step` over which the best shot's derivatives can be trusted."""
    first, second, third, fourth = step
    length = min(1.0, LARGEST_TURN / norm((first, second, third, 0.0)), LARGEST_STRETCH / abs(fourth))
    schedule = work.best_schedule
    for edge in range(schedule.coasts.count + 1 if schedule.coasts.count > 0 and extremal.smoothing == 0.0 else 0):
        length = min(length, LARGEST_EDGE_SHIFT / abs(dot(read(schedule.shifts[edge]), step)))
    return length


def adjusted(work: Workspace, problem: Problem, best: Extremal, step: Vector) -> Extremal:
    """The best profile after a change `step` of the four unknowns; its coasts are left in the workspace."""
    first_turn, second_turn, third_turn, more_thrust = step
    scale = leverage(best.duration)
    direction = unit(times(best.costates, scale))
    first, second, third = tangents(direction)
    direction = moved(moved(moved(direction, first_turn, first), second_turn, second), third_turn, third)
    costates = over(unit(direction), scale)
    if best.smoothing > 0.0:
        threshold = (best.threshold - more_thrust * _threshold_unit(best)) / norm(direction)
        return Extremal(costates, best.duration, threshold, best.smoothing, best.penalty)
    schedule = work.best_schedule
    count = schedule.coasts.count
    if count == 0:
        return on_off(costates, after_thrusting(work.no_thrust, best.duration, more_thrust * best.duration))
    for edge in range(count):
        shift = dot(read(schedule.shifts[edge]), step)
        work.schedule.coasts.edges[edge] = after_thrusting(work.no_thrust, schedule.coasts.edges[edge], shift)
    duration = after_thrusting(work.no_thrust, best.duration, dot(read(schedule.shifts[count]), step))
    duration = spread_out(work.schedule.coasts, duration, problem.timing)
    return on_off(costates, min(duration, problem.timing.deadline) if problem.timing.deadline > 0.0 else duration)


def _threshold_unit(extremal: Extremal) -> float:
    return max(1.0, 20.0 * extremal.smoothing)


def _shift_edge(work: Workspace, engine: Engine, duration: float, edge: int, is_free: bool) -> None:
    """Give each neighbour the impulse by which its own switching function would lengthen the burn at this edge."""
    if work.lanes < MAX_LANES:
        return
    primer = primer_length(work.state, 0)
    growth, _ = primer_speeds(work)
    slope = max(abs(growth), 0.3 * primer / max(duration, 3.0))  # at the top of a peak the edge would run away
    radial, transverse, _ = thrust_acceleration(work, engine)
    for lane in range(1, MAX_LANES):
        rise = primer_length(work.state, lane) - primer + (NUDGE * primer if lane == MAX_LANES - 1 else 0.0)
        longer = rise / slope if is_free else 0.0
        work.state[lane * VARIABLES + U] += longer * radial
        work.state[lane * VARIABLES + DV] += longer * transverse
        work.state[lane * VARIABLES + SPENT] += longer * engine.flow
        work.schedule.shifts[edge, lane - 1] = (longer if edge % 2 == 0 else -longer) / NUDGE
