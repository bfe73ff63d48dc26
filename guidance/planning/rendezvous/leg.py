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
    hamiltonian: float
    miss: Floats


class Leg:
    def __init__(
        self, start: Floats, log_mass: float, goal: Floats, sweep: float, duration: float, model: Model
    ) -> None:
        self._start, self._duration, self._model = [*start.tolist(), log_mass], duration, model
        self._goal = np.array([*_slow_elements(goal), sweep])
        self._scratch = np.empty(SCRATCH_SHAPE)
        self._outward = complex(start[0], start[1]) / math.hypot(start[0], start[1])

    def flown(self, costates: Floats) -> Flown:
        """The costates are in axes that turn with the starting longitude, so they stay good when the date moves.

        The miss is in equinoctial elements and longitude swept, which answer to thrust almost linearly.
        """
        lx, ly, lz, px, py, pz = costates.tolist()
        position, primer = complex(lx, ly) * self._outward, complex(px, py) * self._outward
        start = np.array([*self._start, position.real, position.imag, lz, primer.real, primer.imag, pz, 1.0])
        end = start.copy()
        sweep, hamiltonian, _ = compiled(fly)(end, self._duration, self._model, self._scratch, _NO_ROOM)
        reached = np.array([*_slow_elements(end[STATE]), sweep]) if math.isfinite(sweep) else math.nan
        return Flown(start, end, hamiltonian, reached - self._goal)

    def miss(self, costates: Floats) -> Floats:
        return self.flown(costates).miss


def _slow_elements(state: Floats) -> tuple[float, float, float, float, float]:
    """The angular momentum, and the eccentricity vector's two components in the ecliptic."""
    x, y, z, vx, vy, vz = state.tolist()
    hx, hy, hz, r = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx, math.hypot(x, y, z)
    return hx, hy, hz, vy * hz - vz * hy - x / r, vz * hx - vx * hz - y / r
