"""Damped Newton, for equations that may be singular or not finite away from their root."""

from collections.abc import Callable

import numpy as np

from guidance.planning.rendezvous.units import Floats

MAX_JACOBIANS = 15
SINGULAR_BELOW = 1e-12
DAMPINGS = (1.0, 0.5, 0.25, 0.1, 0.03, 0.01)
REUSE_BELOW = 0.2


def find_root(
    residual: Callable[[Floats], Floats], guess: Floats, tolerance: float, nudge: float, diagonal: Floats | None = None
) -> Floats | None:
    """A point at which no residual is above the tolerance, or None. `diagonal` is added to the Jacobian."""
    x, error = guess, residual(guess)
    for _ in range(MAX_JACOBIANS):
        if not np.abs(error).max() > tolerance:
            break
        jacobian = np.array([residual(x + nudge * axis) - error for axis in np.eye(len(x))]).T / nudge
        if not np.isfinite(jacobian).all():
            return None
        added = 0.0 if diagonal is None else np.diag(diagonal)
        inverse = np.linalg.pinv(jacobian + added, SINGULAR_BELOW)
        step = -inverse @ error
        # Progress is judged by the next step's length (Deuflhard's test), which no scaling of the equations upsets.
        for damping in DAMPINGS:
            trial_error = residual(x + damping * step)
            onward = -inverse @ trial_error
            if onward @ onward < step @ step or trial_error @ trial_error < error @ error:
                break
        else:
            return None
        x, error = x + damping * step, trial_error
        while onward @ onward < REUSE_BELOW**2 * (step @ step) and np.abs(error).max() > tolerance:
            step, trial_error = onward, residual(x + onward)
            if not trial_error @ trial_error < error @ error:
                break
            x, error, onward = x + step, trial_error, -inverse @ trial_error
    return x if np.abs(error).max() <= tolerance else None
