"""Propagate an orbit under thrust that is held in the local frame."""

from guidance.core.algebra import Vector, moved
from guidance.core.elementary import clamp
from guidance.core.orbit.dynamics import Engine, acceleration_at, orbit_rates

MAX_SUBSTEPS = 4096
LONGEST_SUBSTEP = 0.07
MAX_PIECES = 200_000
LONGEST_PIECE = 0.02


def substeps_for(duration: float) -> tuple[int, float]:
    substeps = 1 + int(clamp(duration / LONGEST_SUBSTEP, 0.0, MAX_SUBSTEPS - 1.0))
    return substeps, min(duration / substeps, 4.0 * LONGEST_SUBSTEP)


def drift(orbit: Vector, radial: float, transverse: float, duration: float) -> Vector:
    """The orbit after `duration` under an acceleration held in the local frame, by classical Runge-Kutta."""
    substeps, h = substeps_for(duration)
    for _ in range(substeps):
        k1 = orbit_rates(orbit, radial, transverse)
        k2 = orbit_rates(moved(orbit, 0.5 * h, k1), radial, transverse)
        k3 = orbit_rates(moved(orbit, 0.5 * h, k2), radial, transverse)
        k4 = orbit_rates(moved(orbit, h, k3), radial, transverse)
        orbit = moved(orbit, h / 6.0, moved(moved(moved(k1, 2.0, k2), 2.0, k3), 1.0, k4))
    return orbit


def fly_transverse(orbit: Vector, engine: Engine, sense: float, start: float, end: float) -> tuple[Vector, float]:
    """The orbit after transverse thrust from time `start` to `end`, and the lowest dr on the way."""
    pieces = 1 + int(clamp((end - start) / LONGEST_PIECE, 0.0, MAX_PIECES - 1.0))
    piece = (end - start) / pieces
    lowest_dr, _, _, _ = orbit
    for k in range(pieces):
        orbit = drift(orbit, 0.0, sense * acceleration_at(engine, start + (k + 0.5) * piece), piece)
        dr, _, _, _ = orbit
        lowest_dr = min(lowest_dr, dr)
    return orbit, lowest_dr
