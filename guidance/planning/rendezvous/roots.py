"""Roots by Powell's hybrid method, of equations that are not finite where a flight is lost."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from guidance.planning.rendezvous.units import Floats

LOST = 1e3
FIRST_STRIDE, LEAST_STRIDE, MAX_STRIDES = 0.25, 0.01, 30


class Effort(NamedTuple):
    tolerance: float
    nudge: float
    """The step of the Jacobian's differences."""
    first_step: float
    """The trust region at the start, as a share of the guess's length."""
    max_trials: int


class _Found(Exception):
    pass


def find_root(
    residual: Callable[[Floats], Floats], guess: Floats, effort: Effort, stiffening: Floats | float = 0.0
) -> Floats | None:
    """A point at which no residual is above the tolerance, or None. `stiffening` is added to the Jacobian."""

    def checked(x: Floats) -> Floats:
        error = residual(x)
        worst = np.abs(error).max()
        if worst <= effort.tolerance:
            raise _Found(x.copy())  # MINPACK has no test of its own on the residuals
        return error if worst < LOST else np.full(len(x), LOST)

    def differenced(x: Floats) -> Floats:
        error = error_at(x)
        return (
            np.transpose([checked(x + step) - error for step in effort.nudge * np.eye(len(x))]) / effort.nudge
            + stiffening
        )

    error_at, jacobian_at = _remembering(checked), _remembering(differenced)
    options = {"maxfev": effort.max_trials, "xtol": 1e-15, "factor": effort.first_step, "diag": np.ones(len(guess))}
    try:
        root(error_at, guess, jac=jacobian_at, method="hybr", options=options)
    except _Found as found:
        return np.asarray(found.args[0])
    return None


def _remembering(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """scipy asks about the first point more than once."""
    by_bytes = functools.lru_cache(maxsize=1)(lambda data: function(np.frombuffer(data)))
    return lambda x: by_bytes(x.tobytes()).copy()


def creep_to_root(residual: Callable[[Floats], Floats], guess: Floats, effort: Effort) -> Floats | None:
    """For a guess that is too far off: take its error away a share at a time."""
    first_error, left, stride = residual(guess), 1.0, FIRST_STRIDE

    def part_way(x: Floats) -> Floats:
        return residual(x) - max(left - stride, 0.0) * first_error

    for _ in range(MAX_STRIDES):
        found = find_root(part_way, guess, effort)
        if found is None:
            stride *= 0.3
        else:
            guess, left, stride = found, left - stride, 1.5 * stride
        if left <= 0.0 or stride < LEAST_STRIDE:
            break
    return guess if left <= 0.0 else None
