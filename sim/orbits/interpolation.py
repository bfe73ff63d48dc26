"""A state between the rows of an ephemeris.

Only the departure from a two-body orbit is interpolated. So widely spaced rows still give an orbit, and the size of
that departure says how far to trust it.
"""

import math

import numpy as np

from guidance.constants import EARTH_MU_KM3_S2
from sim.orbits.elements import kepler_states
from sim.orbits.frames import Floats

LAGRANGE_ROWS, FEWEST_LAGRANGE_ROWS, HERMITE_ROWS = 8, 6, 4
WIDEST_STEP_RAD = 1.0  # beyond this, further rows say nothing of what happens between two
TRUSTED_KM = 0.1


def interpolate(times_s: Floats, states: Floats, *, is_lagrange: bool) -> tuple[Floats, float]:
    """The inertial state at time zero, which lies among the rows, and roughly how far off it may be, in km."""
    before = int(np.clip(np.searchsorted(times_s, 0.0) - 1, 0, len(times_s) - 2))
    pair = slice(before, before + 2)
    reference = kepler_states(states[before], np.append(times_s, 0.0) - times_s[before])
    step_s, departures = times_s[before + 1] - times_s[before], states - reference[:-1]
    local = _hermite(times_s[pair], departures[pair], step_s)
    radius_km = np.linalg.norm(states[pair, :3], axis=1).min()
    if step_s * math.sqrt(EARTH_MU_KM3_S2 / radius_km**3) > WIDEST_STEP_RAD:
        return reference[-1] + local, math.hypot(*departures[before + 1, :3])
    if is_lagrange and len(times_s) >= FEWEST_LAGRANGE_ROWS:
        wide = _polynomial(times_s / step_s, departures, 1)[0]
    else:
        near = rows_around(before, HERMITE_ROWS, len(times_s))
        wide = _hermite(times_s[near], departures[near], step_s)
    # A burn among the rows makes the wider fit ring.
    doubt_km = math.dist(wide[:3], local[:3])
    return reference[-1] + (wide if doubt_km <= TRUSTED_KM else local), doubt_km


def rows_around(before: int, count: int, rows: int) -> slice:
    """As evenly as the ends allow, about the gap that follows row `before`."""
    first = max(min(before + 1 - count // 2, rows - count), 0)
    return slice(first, min(first + count, rows))


def _hermite(times_s: Floats, states: Floats, step_s: float) -> Floats:
    scale = np.repeat([1.0, step_s], 3)
    scaled = _polynomial(np.repeat(times_s / step_s, 2), (states * scale).reshape(-1, 3), 2)
    return np.asarray(scaled.ravel() / scale)


def _polynomial(nodes: Floats, values: Floats, orders: int) -> Floats:
    """Its value and derivatives at zero. A repeated node carries the slope."""
    from scipy.interpolate import KroghInterpolator  # slow to load

    return np.asarray(KroghInterpolator(nodes, values).derivatives(0.0, orders))
