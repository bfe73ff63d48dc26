"""Thrust along Lawden's primer vector, in Cartesian coordinates. mu is 1.

scipy's integrators would spend a hundred times as long in their callbacks, and a spiral takes a million of them.
"""

import math

from guidance.core.astro.engine import Engine, acceleration_at
from guidance.core.math.dop853 import STAGES, next_step, step_error, try_step
from guidance.core.math.vectors import Triple, combined, cross3, dot3, norm3, scaled3
from guidance.core.records import Floats, Matrix

POSITION, VELOCITY, PRIMER, PRIMER_RATE, VARIABLES = 0, 3, 6, 9, 12  # the costates are -PRIMER_RATE and PRIMER
ACCURACY = 1e-13
MAX_STEPS = 20_000  # between two rows


def integrate(rows: Matrix, stages: Matrix, engine: Engine, duration: float) -> tuple[float, float, float]:
    """Fill the rows, at equal times, from the first. Returns the angle swept, the lowest radius and lowest perigee.

    `stages` is scratch, with one row more than the method has stages. The angle is no number if the flight fails.
    """
    time, step, swept, lowest_radius, lowest_perigee = 0.0, 0.01, 0.0, math.inf, math.inf
    trial = stages[STAGES]
    for row in range(1, len(rows)):
        state, until = rows[row], duration * row / (len(rows) - 1)
        for k in range(VARIABLES):
            state[k] = rows[row - 1, k]
        for _ in range(MAX_STEPS):
            h = min(step, until - time)
            try_step(_rates, engine, time, h, VARIABLES, state, stages, trial)
            error = step_error(stages, h, _relative(state)) / ACCURACY
            if not error >= 0.0:
                break
            if error <= 1.0:
                before, position, velocity = _part(state, POSITION), _part(trial, POSITION), _part(trial, VELOCITY)
                swept += math.atan2(norm3(cross3(before, position)), dot3(before, position))
                momentum = cross3(position, velocity)
                eccentricity = norm3(combined(1.0, cross3(velocity, momentum), -1.0 / norm3(position), position))
                perigee = dot3(momentum, momentum) / (1.0 + eccentricity)
                radius, rising = norm3(position), dot3(position, velocity) / norm3(position)
                if dot3(before, _part(state, VELOCITY)) < 0.0 < rising:  # it was lowest within the step
                    radius = max(perigee, radius - rising * h)
                lowest_radius, lowest_perigee = min(lowest_radius, radius), min(lowest_perigee, perigee)
                for k in range(VARIABLES):
                    state[k] = trial[k]
                time = until if h < step else time + h
                if time >= until:
                    break
            step = next_step(h, error)
        if time < until:
            return math.nan, lowest_radius, lowest_perigee
    return swept, lowest_radius, lowest_perigee


def _part(state: Floats, first: int) -> Triple:
    return state[first], state[first + 1], state[first + 2]


def _relative(state: Floats) -> tuple[float, ...]:
    """Weights that make each variable's error relative."""
    r, v = 1.0 / norm3(_part(state, POSITION)), 1.0 / norm3(_part(state, VELOCITY))
    c = 1.0 / (norm3(_part(state, PRIMER)) + norm3(_part(state, PRIMER_RATE)))
    return r, r, r, v, v, v, c, c, c, c, c, c


def _rates(engine: Engine, time: float, state: Floats, rates: Floats) -> None:
    position, primer, acceleration = _part(state, POSITION), _part(state, PRIMER), acceleration_at(engine, time)
    r = norm3(position)
    up, gravity_gradient = scaled3(position, 1.0 / r), 1.0 / (r * r * r)
    pull = combined(-gravity_gradient, position, acceleration / (norm3(primer) + 1e-300), primer)
    tide = combined(3.0 * gravity_gradient * dot3(up, primer), up, -gravity_gradient, primer)
    for k in range(3):
        rates[POSITION + k], rates[VELOCITY + k] = state[VELOCITY + k], pull[k]
        rates[PRIMER + k], rates[PRIMER_RATE + k] = state[PRIMER_RATE + k], tide[k]
