"""Fly states and costates under the thrust-angle law, with an adaptive eighth-order method.

Four trajectories advance side by side on the same steps. The first sets the step; the others are its neighbours,
so their differences are derivatives free of step-size noise, and the processor's vector unit makes them nearly free.
"""

from guidance.core.algebra import Vector
from guidance.core.elementary import clamp, norm2, sqrt
from guidance.core.orbit.dynamics import Engine, acceleration_at, costate_rates, orbit_rates, thrust_direction
from guidance.core.records import Floats
from guidance.core.solving.tableau import FIFTH_ORDER_ERROR, NODES, STAGES, THIRD_ORDER_ERROR, WEIGHTS
from guidance.core.workspace import LANES, VARIABLES, Workspace

DR, U, DV, SIGMA, LAMBDA_R, LAMBDA_U, LAMBDA_V, LAMBDA_THETA = range(8)

LONGEST_STEP = 1.5
# The thrust turns fast where the primer passes near zero. A step may cover this share of the time |p| / |p'|, so
# that steps shrink into the turn and cannot straddle it.
PRIMER_TIME_SHARE = 0.7


def load(work: Workspace, lane: int, orbit: Vector, costates: Vector) -> None:
    for k in range(4):
        work.state[DR + k, lane] = orbit[k]
        work.state[LAMBDA_R + k, lane] = costates[k]


def orbit_in(variables: Floats, lane: int) -> Vector:
    return (variables[DR, lane], variables[U, lane], variables[DV, lane], variables[SIGMA, lane])


def costates_in(variables: Floats, lane: int) -> Vector:
    return (
        variables[LAMBDA_R, lane],
        variables[LAMBDA_U, lane],
        variables[LAMBDA_V, lane],
        variables[LAMBDA_THETA, lane],
    )


def fly(work: Workspace, orbit: Vector, costates: Vector, engine: Engine, duration: float, accuracy: float) -> bool:
    """Fly one trajectory; its end is left in lane 0."""
    for lane in range(LANES):
        load(work, lane, orbit, costates)
    return fly_lanes(work, engine, duration, accuracy)


def fly_lanes(work: Workspace, engine: Engine, duration: float, accuracy: float) -> bool:
    """Advance the loaded lanes, keeping each step's error under `accuracy`. False if the budget or the orbit fails."""
    time, step = 0.0, 0.5 * LONGEST_STEP
    work.lowest_dr = work.state[DR, 0]
    # Even a step that reverses the thrust is accurate enough when it is this short.
    shortest_step = accuracy / engine.acceleration
    for _ in range(work.evaluations_left // STAGES):
        if time >= duration:
            break
        step = min(step, max(PRIMER_TIME_SHARE * _primer_time(work), shortest_step))
        is_last = step >= duration - time
        if is_last:
            step = duration - time
        _try_step(work, engine, time, step)
        error = _step_error(work, step, engine.acceleration * duration) / accuracy
        if error <= 1.0:
            _accept_step(work, step)
            time = duration if is_last else time + step
        if not (error >= 0.0 and -0.9 < work.state[DR, 0] < 9.0):
            return False
        eighth_root = sqrt(sqrt(sqrt(error)))
        step = min(LONGEST_STEP, step * clamp(0.85 / eighth_root, 0.2, 4.0))
    return time >= duration


def _primer_time(work: Workspace) -> float:
    costates = costates_in(work.state, 0)
    _, lambda_u, lambda_v, _ = costates
    _, lambda_u_rate, lambda_v_rate, _ = costate_rates(orbit_in(work.state, 0), costates)
    return norm2(lambda_u, lambda_v) / norm2(lambda_u_rate, lambda_v_rate)


def _try_step(work: Workspace, engine: Engine, time: float, step: float) -> None:
    for stage in range(STAGES):
        _combine_rates(work, stage, step)
        acceleration = acceleration_at(engine, time + NODES[stage] * step)
        for lane in range(LANES):
            orbit, costates = orbit_in(work.trial, lane), costates_in(work.trial, lane)
            radial, transverse = thrust_direction(costates)
            orbit_rate = orbit_rates(orbit, acceleration * radial, acceleration * transverse)
            costate_rate = costate_rates(orbit, costates)
            for k in range(4):
                work.rates[stage, DR + k, lane] = orbit_rate[k]
                work.rates[stage, LAMBDA_R + k, lane] = costate_rate[k]
    _combine_rates(work, STAGES, step)
    work.evaluations_left -= STAGES


def _combine_rates(work: Workspace, stage: int, step: float) -> None:
    for variable in range(VARIABLES):
        for lane in range(LANES):
            work.trial[variable, lane] = work.state[variable, lane]
    for earlier in range(stage):
        weight = step * WEIGHTS[stage, earlier]
        if weight != 0.0:
            for variable in range(VARIABLES):
                for lane in range(LANES):
                    work.trial[variable, lane] += weight * work.rates[earlier, variable, lane]


def _step_error(work: Workspace, step: float, delta_v: float) -> float:
    """DOP853's estimate. An error in costates of about unit length misdirects that share of the flight's delta-v."""
    fifth_squared = third_squared = 0.0
    for variable in range(VARIABLES):
        fifth = third = 0.0
        for stage in range(STAGES):
            fifth += FIFTH_ORDER_ERROR[stage] * work.rates[stage, variable, 0]
            third += THIRD_ORDER_ERROR[stage] * work.rates[stage, variable, 0]
        weight = 1.0 if variable < LAMBDA_R else delta_v * delta_v
        fifth_squared += weight * fifth * fifth
        third_squared += weight * third * third
    return step * fifth_squared / sqrt(fifth_squared + 0.01 * third_squared + 1e-300)


def _accept_step(work: Workspace, step: float) -> None:
    dr_before, u_before = work.state[DR, 0], work.state[U, 0]
    dr_after, u_after = work.trial[DR, 0], work.trial[U, 0]
    work.lowest_dr = min(work.lowest_dr, dr_after)
    if u_before < 0.0 < u_after:  # a perigee inside the step: take it from the cubic through both ends
        share = u_before / (u_before - u_after)
        rest = 1.0 - share
        from_before = rest * rest * (dr_before * (1.0 + 2.0 * share) + step * u_before * share)
        from_after = share * share * (dr_after * (1.0 + 2.0 * rest) - step * u_after * rest)
        work.lowest_dr = min(work.lowest_dr, from_before + from_after)
    for variable in range(VARIABLES):
        for lane in range(LANES):
            work.state[variable, lane] = work.trial[variable, lane]
