"""One leg as a boundary-value problem: six starting costates against six misses."""

import math
from typing import NamedTuple

import numpy as np

from guidance.compiler import compiled
from guidance.planning.rendezvous.extremal import SCRATCH_SHAPE, STATE, Model, fly
from guidance.planning.rendezvous.units import Floats

_NO_ROOM = np.empty(0)


class Flown(NamedTuple):
    start: Floats
    end: Floats
    miss: Floats


class Leg:
    """The solver sees the leg through unknowns and misses that are chosen to be nearly linear in each other.

    The unknowns are the costate of position outward and north, that of the phase along the orbit, and the primer
    outward, ahead and north. Only the phase's makes the primer grow with time, so it is scaled by the duration. The
    misses are in angular momentum, eccentricity and longitude swept.
    """

    def __init__(
        self, start: Floats, log_mass: float, goal: Floats, sweep: float, duration: float, model: Model
    ) -> None:
        self._start, self._duration, self._model = [*start.tolist(), log_mass], duration, model
        self._goal, self._sweep, self._drift = np.array([*slow_elements(goal), 0.0]), sweep, 1.0 + 1.5 * duration
        self._scratch = np.empty(SCRATCH_SHAPE)

    def flown(self, unknowns: Floats) -> Flown:
        start = np.array([*self._start, *self._costates(unknowns), 1.0])
        end = start.copy()
        sweep, _, _ = compiled(fly)(end, self._duration, self._model, self._scratch, _NO_ROOM)
        if not math.isfinite(sweep):
            return Flown(start, end, np.full(6, math.nan))
        return Flown(start, end, [*slow_elements(end[STATE]), (sweep - self._sweep) / self._drift] - self._goal)

    def miss(self, unknowns: Floats) -> Floats:
        return self.flown(unknowns).miss

    def _costates(self, unknowns: Floats) -> tuple[float, ...]:
        """Vectors in the ecliptic are complex numbers here, so that a product turns them."""
        l_out, lz, l_phase, p_out, p_ahead, pz = unknowns.tolist()
        x, y, z, vx, vy, vz, _ = self._start
        outward = complex(x, y) / math.hypot(x, y)
        velocity, gravity = complex(vx, vy) / outward, -(math.hypot(x, y, z) ** -3)
        # The costate of the phase is lambda_r . v + lambda_v . g, which leaves one component of lambda_r to find.
        others = l_out * velocity.real + lz * vz + gravity * (p_out * math.hypot(x, y) + pz * z)
        l_ahead = (l_phase / self._drift - others) / velocity.imag
        position, primer = complex(l_out, l_ahead) * outward, complex(p_out, p_ahead) * outward
        return position.real, position.imag, lz, primer.real, primer.imag, pz


def hamiltonian(point: Floats, model: Model) -> float:
    _, value, _ = compiled(fly)(point, 0.0, model, np.empty(SCRATCH_SHAPE), _NO_ROOM)
    return float(value)


def slow_elements(state: Floats) -> tuple[float, float, float, float, float]:
    """The angular momentum, and the eccentricity vector's two components in the ecliptic."""
    x, y, z, vx, vy, vz = state.tolist()
    hx, hy, hz, r = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx, math.hypot(x, y, z)
    return hx, hy, hz, vy * hz - vz * hy - x / r, vz * hx - vx * hz - y / r
