"""An exact minimum-time trajectory, and its costates as a steering table."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from guidance.compiler import compiled
from guidance.core.astro.engine import Engine
from guidance.core.astro.equinoctial import Orbit, normal_of, orbit_from, shifted, state_from, stretch_of
from guidance.core.astro.frames import rtn_axes
from guidance.core.maneuvers.transfer.memory import COLUMNS, ELEMENTS, SEGMENTS
from guidance.core.math.dop853 import STAGES
from guidance.core.records import Floats
from guidance.planning.transfer.primer import POSITION, PRIMER, PRIMER_RATE, VARIABLES, VELOCITY, integrate

NUDGE = 1e-6
PRIMER_REVOLUTIONS = 0.4


class Extremal(NamedTuple):
    rows: Floats
    """Position, velocity, primer and its rate, at the times of a steering table's rows."""
    duration: float
    swept_angle: float
    """No number if the flight failed."""
    lowest_radius: float
    lowest_perigee: float

    def state(self, row: int) -> tuple[Floats, Floats]:
        return self.rows[row, POSITION:VELOCITY], self.rows[row, VELOCITY:PRIMER]

    def orbit(self, row: int) -> Orbit:
        return orbit_from(*map(tuple, self.state(row)))

    def tables(self) -> Iterator[Floats]:
        """The likelier first. Strong thrust changes the elements so fast that steering by them would chatter."""
        revolutions, costates = self.swept_angle / math.tau, self._costate_table()
        if revolutions > SEGMENTS:  # the rows would sample the swing of each revolution at random
            costates[:, 1:] = 0.0
        both = (self._primer_table(), costates)
        yield from both if revolutions < PRIMER_REVOLUTIONS else reversed(both)

    def _costate_table(self) -> Floats:
        """The costates of the elements. Longitude's acts only on normal thrust, so it folds into the plane's."""
        table = np.zeros((SEGMENTS + 1, COLUMNS))
        for row, variables in enumerate(self.rows):
            orbit, cartesian = self.orbit(row), np.append(-variables[PRIMER_RATE:], variables[PRIMER:PRIMER_RATE])
            of_p, of_f, of_g, of_h, of_k, of_longitude = state_gradients(orbit) @ cartesian
            table[row, :ELEMENTS] = of_p, of_f, of_g, of_h - orbit.k * of_longitude, of_k + orbit.h * of_longitude
        return table

    def _primer_table(self) -> Floats:
        table = np.zeros((SEGMENTS + 1, COLUMNS))
        for row, variables in enumerate(self.rows):
            orbit = self.orbit(row)
            axes = np.array([*rtn_axes(normal_of(orbit), orbit.longitude), normal_of(orbit)])
            table[row, ELEMENTS:] = axes @ variables[PRIMER:PRIMER_RATE]
        return table


def fly_extremal(start: ArrayLike, engine: Engine, duration: float) -> Extremal:
    rows = np.empty((SEGMENTS + 1, VARIABLES))
    rows[0] = np.ravel(start)
    engine = Engine(float(engine.acceleration), float(engine.flow))
    if engine.flow * duration >= 1.0:
        return Extremal(rows, duration, np.nan, np.nan, np.nan)
    return Extremal(
        rows, duration, *compiled(integrate)(rows, np.empty((STAGES + 1, VARIABLES)), engine, float(duration))
    )


def state_gradients(orbit: Orbit) -> Floats:
    """Of position and velocity, a row for each element as a steering table scales it, and then for longitude."""
    stretch = stretch_of(orbit)
    changes = map(Orbit._make, np.diag([2.0 * orbit.p, 1.0, 1.0, stretch, stretch, 1.0]))
    ends = [
        (state_from(shifted(orbit, NUDGE, change)), state_from(shifted(orbit, -NUDGE, change))) for change in changes
    ]
    return np.array([np.subtract(after, before).ravel() / (2.0 * NUDGE) for after, before in ends])
