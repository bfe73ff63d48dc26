"""The Kalman update. A state measures the deviation; a frequent one has its lasting errors on top of that."""

import math

from guidance.core.astro.equinoctial import Orbit, at_longitude, is_possible, read_orbit, write_orbit
from guidance.core.math.algebra import cholesky, copy_into, fill, length, solve_lower
from guidance.core.math.elementary import wrap
from guidance.core.memory import (
    DRAG_AREA,
    ESTIMATED,
    LASTING_ERROR,
    PRESSURE_AREA,
    STATES,
    Belief,
    FilterWork,
    Mission,
    canonical_time,
)
from guidance.core.navigation.belief import forget_disturbance, restart
from guidance.core.navigation.deviation import LEAD, displaced

ORDINARY_MISFIT = 14.0  # of a chi-square with six degrees of freedom
MAX_DOUBLINGS = 24
RESTART_GAIN_SIGMA = 0.3


def misfit(belief: Belief, work: FilterWork, has_lasting_errors: bool, unrest: float) -> float:
    """The chi-square of the deviation in the workspace, if there had been so much more white acceleration.

    It leaves the covariance of the state with the deviation in `product`, ready for `correct`.
    """
    covariance, shared, root, lasting = belief.covariance, work.product, work.root, STATES * has_lasting_errors
    for row in range(STATES):
        copy_into(shared[row], covariance[row])
        for column in range(STATES):
            shared[row, column] += unrest * belief.disturbance[row, column]
        for k in range(lasting):
            for column in range(ESTIMATED):
                shared[row, column] += work.slopes[row, k] * covariance[LASTING_ERROR + k, column]
    for row in range(STATES):
        for column in range(row + 1):
            root[row, column] = shared[row, column] + work.noise[row, column]
            for k in range(lasting):
                root[row, column] += shared[row, LASTING_ERROR + k] * work.slopes[column, k]
    if not cholesky(root):
        return math.inf
    copy_into(work.whitened, work.deviation)
    solve_lower(root, work.whitened)
    size = length(work.whitened)
    return size * size if size < math.inf else math.inf


def correct(mission: Mission, belief: Belief, work: FilterWork, unrest: float) -> None:
    """Take in the deviation, as `misfit` has just weighed it. The correction is left in the workspace."""
    covariance, gain, correction, state = belief.covariance, work.product, work.correction, belief.state
    for row in range(STATES):
        for column in range(STATES):
            covariance[row, column] += unrest * belief.disturbance[row, column]
    fill(correction, 0.0)
    for k in range(STATES):
        for earlier in range(k):
            for column in range(ESTIMATED):
                gain[k, column] -= work.root[k, earlier] * gain[earlier, column]
        for column in range(ESTIMATED):
            gain[k, column] /= work.root[k, k]
        for row in range(ESTIMATED):
            correction[row] += gain[k, row] * work.whitened[k]
            for column in range(ESTIMATED):
                covariance[row, column] -= gain[k, row] * gain[k, column]
    for area in (DRAG_AREA, PRESSURE_AREA):
        correction[area] = max(correction[area], -state[area])
    orbit = displaced(mission, read_orbit(state), canonical_time(mission, belief.time_s), correction)
    write_orbit(state, orbit if is_possible(orbit) else read_orbit(state))
    for k in range(STATES, ESTIMATED):
        state[k] += correction[k]
    forget_disturbance(belief)


def unrest_to_explain(belief: Belief, work: FilterWork, has_lasting_errors: bool, least: float, most: float) -> float:
    """About the least white acceleration that makes the deviation ordinary, or 0 if none does.

    The bounds are of the change in speed that it makes, since the last state.
    """
    for doubling in range(MAX_DOUBLINGS):
        speed = min(least * (1 << doubling), most)
        unrest = speed * speed / belief.elapsed
        if misfit(belief, work, has_lasting_errors, unrest) < ORDINARY_MISFIT:
            return unrest
        if not speed < most:
            break
    return 0.0


def start_from_state(mission: Mission, belief: Belief, work: FilterWork, measured: Orbit) -> None:
    """Forget all that contradicts it. Whatever moved the orbit may have been the thruster."""
    turns = belief.state[LEAD] - measured.longitude
    restart(mission, belief, RESTART_GAIN_SIGMA, RESTART_GAIN_SIGMA)
    write_orbit(belief.state, at_longitude(measured, measured.longitude + (turns - wrap(turns))))
    for row in range(STATES):
        for column in range(STATES):
            belief.covariance[row, column] = 4.0 * work.noise[row, column]
