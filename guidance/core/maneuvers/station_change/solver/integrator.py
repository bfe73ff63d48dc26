"""Advance states and costates under the thrust-angle law.

Several trajectories advance side by side on the same steps. The first lane sets the step; the others are its
neighbours, so their differences are derivatives free of step-size noise.
"""

from typing import NamedTuple

from guidance.core.astro.engine import Engine
from guidance.core.astro.planar import da_of
from guidance.core.maneuvers.station_change.solver.dynamics import costate_rates, lag_matters, orbit_rates, primer_of
from guidance.core.maneuvers.station_change.solver.workspace import VARIABLES, Workspace
from guidance.core.math.algebra import Vector
from guidance.core.math.dop853 import STAGES, next_step, step_error, try_step
from guidance.core.math.elementary import TAU, clamp, norm2
from guidance.core.math.vectors import Triple, along, angle_between
from guidance.core.records import Floats

# The orbit and its costates.
DR, U, DV, SIGMA, LAMBDA_R, LAMBDA_U, LAMBDA_V, LAMBDA_THETA = range(VARIABLES)

LONGEST_STEP = 1.5
# The thrust turns fast where the primer passes near zero. A step may cover this share of the time to that, so that
# steps shrink into the turn and cannot straddle it.
APPROACH_SHARE = 0.7


class Drive(NamedTuple):
    engine: Engine  # as at the start of the profile; all zero for a coast
    duration: float
    accuracy: float  # of each step
    delta_v: float  # of the whole flight: an error in costates of about unit length misdirects that share of it


def load(work: Workspace, lane: int, orbit: Vector, costates: Vector) -> None:
    """Lanes are loaded in order: the last one loaded is the last one flown."""
    first = lane * VARIABLES
    for k in range(4):
        work.state[first + DR + k] = orbit[k]
        work.state[first + LAMBDA_R + k] = costates[k]
    work.lanes = lane + 1
    work.time = 0.0
    work.spent = 0.0
    work.lag = work.worst_lag = 0.0
    work.lowest_dr, work.widest_da = orbit[DR], da_of(orbit)


def orbit_in(variables: Floats, lane: int) -> Vector:
    first = lane * VARIABLES
    return (variables[first + DR], variables[first + U], variables[first + DV], variables[first + SIGMA])


def costates_in(variables: Floats, lane: int) -> Vector:
    first = lane * VARIABLES + LAMBDA_R
    return (variables[first], variables[first + 1], variables[first + 2], variables[first + 3])


def thrust_acceleration(work: Workspace, engine: Engine) -> Triple:
    """The first lane's acceleration, at full thrust."""
    return along(primer_of(costates_in(work.state, 0)), engine.acceleration / (1.0 - work.spent))


def advance(work: Workspace, drive: Drive, until: float) -> bool:
    """Advance the loaded lanes to the time `until`. False if the budget or the orbit fails."""
    step, size = 0.5 * LONGEST_STEP, work.lanes * VARIABLES
    weights = (1.0, 1.0, 1.0, 1.0, drive.delta_v, drive.delta_v, drive.delta_v)  # the first lane sets the step
    for _ in range(work.evaluations_left // STAGES):
        if work.time >= until:
            break
        if drive.engine.acceleration > 0.0:
            # Even a step that reverses the thrust is accurate enough when it is as short as the second term.
            step = min(step, max(APPROACH_SHARE * time_to_reversal(work), drive.accuracy / drive.engine.acceleration))
        is_last = step >= until - work.time
        if is_last:
            step = until - work.time
        try_step(
            _derivatives, (drive.engine, work.spent, work.lanes), 0.0, step, size, work.state, work.rates, work.trial
        )
        work.evaluations_left -= STAGES
        error = step_error(work.rates, step, weights) / drive.accuracy
        if error <= 1.0:
            _accept_step(work, drive, step)
            work.time = until if is_last else work.time + step
        if not (error >= 0.0 and -0.9 < work.state[DR] < 9.0):
            return False
        step = min(LONGEST_STEP, next_step(step, error))
    return work.time >= until


def time_to_reversal(work: Workspace) -> float:
    """The least time in which the first lane's primer could reach zero, at its present speed."""
    _, lambda_u, lambda_v, _ = costates = costates_in(work.state, 0)
    _, lambda_u_rate, lambda_v_rate, _ = costate_rates(orbit_in(work.state, 0), costates)
    return norm2(lambda_u, lambda_v) / norm2(lambda_u_rate, lambda_v_rate)


def _derivatives(model: tuple[Engine, float, int], time_in_step: float, variables: Floats, rates: Floats) -> None:
    engine, spent, lanes = model
    acceleration = engine.acceleration / (1.0 - spent - engine.flow * time_in_step)
    for lane in range(lanes):
        first = lane * VARIABLES
        orbit, costates = orbit_in(variables, lane), costates_in(variables, lane)
        _, lambda_u, lambda_v, _ = costates
        push = acceleration / (norm2(lambda_u, lambda_v) + 1e-300)  # along the primer: eq. 20
        orbit_rate, costate_rate = orbit_rates(orbit, push * lambda_u, push * lambda_v), costate_rates(orbit, costates)
        for k in range(4):
            rates[first + DR + k], rates[first + LAMBDA_R + k] = orbit_rate[k], costate_rate[k]


def _accept_step(work: Workspace, drive: Drive, step: float) -> None:
    work.spent += drive.engine.flow * step
    _note_extremes(work, step)
    if work.slew_rate > 0.0:
        _note_lag(work, drive, step)
    for k in range(work.lanes * VARIABLES):
        work.state[k] = work.trial[k]


def _note_extremes(work: Workspace, step: float) -> None:
    dr_before, u_before = work.state[DR], work.state[U]
    dr_after, u_after = work.trial[DR], work.trial[U]
    work.lowest_dr = min(work.lowest_dr, dr_after)
    if u_before < 0.0 < u_after:  # a perigee inside the step: take it from the cubic through both ends
        share = u_before / (u_before - u_after)
        rest = 1.0 - share
        from_before = rest * rest * (dr_before * (1.0 + 2.0 * share) + step * u_before * share)
        from_after = share * share * (dr_after * (1.0 + 2.0 * rest) - step * u_after * rest)
        work.lowest_dr = min(work.lowest_dr, from_before + from_after)
    da = da_of(orbit_in(work.trial, 0))
    if abs(da) > abs(work.widest_da):
        work.widest_da = da


def _note_lag(work: Workspace, drive: Drive, step: float) -> None:
    turn = angle_between(primer_of(costates_in(work.state, 0)), primer_of(costates_in(work.trial, 0)))
    work.lag = clamp(work.lag + turn - work.slew_rate * step, 0.0, 0.5 * TAU)
    if drive.engine.acceleration == 0.0:  # it takes the short way to where it will be needed, and has time for that
        work.lag = 0.0
    if lag_matters(drive.duration - work.time, work.slew_rate):
        work.worst_lag = max(work.worst_lag, work.lag)
