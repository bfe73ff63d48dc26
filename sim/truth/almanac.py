"""The Sun, the Moon and the Earth's axis, tabulated from ERFA, which is too slow to call at every step."""

import math

import numpy as np
from erfa import ufunc as erfa

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S
from sim.orbits.epoch import Epoch
from sim.truth.vectors import Triple, plus, times

SPACING_S = 21600.0
SUN, MOON, AXES = 0, 6, 12  # first columns: two states in km and km/s, then the matrix from GCRF to CIRS by rows

Table = np.ndarray[tuple[int, int], np.dtype[np.float64]]


def tabulate(epoch: Epoch, until_s: float) -> Table:
    tt = epoch.tt(SPACING_S * np.arange(math.ceil(until_s / SPACING_S) + 2))
    earth, _, _ = erfa.epv00(*tt)
    moon = erfa.moon98(*tt)
    states = ASTRONOMICAL_UNIT_KM * np.hstack([-earth["p"], -earth["v"] / DAY_S, moon["p"], moon["v"] / DAY_S])
    return np.hstack([states, erfa.c2i00b(*tt).reshape(-1, 9)])


def body_at(table: Table, column: int, time_s: float) -> Triple:
    """By cubic Hermite interpolation, good to 20 m."""
    row, x = _place(table, time_s)
    y = 1.0 - x
    position = plus(
        times(y * y * (1.0 + 2.0 * x), _triple(table, row, column)),
        x * x * (1.0 + 2.0 * y),
        _triple(table, row + 1, column),
    )
    position = plus(position, SPACING_S * x * y * y, _triple(table, row, column + 3))
    return plus(position, -SPACING_S * x * x * y, _triple(table, row + 1, column + 3))


def earth_axes_at(table: Table, time_s: float, rotation_angle: float) -> tuple[Triple, Triple, Triple]:
    """The axis moves by 0.03 arcseconds from one row to the next, so the nearest serves."""
    row, x = _place(table, time_s)
    if x > 0.5:
        row += 1
    origin, east, pole = _triple(table, row, AXES), _triple(table, row, AXES + 3), _triple(table, row, AXES + 6)
    c, s = math.cos(rotation_angle), math.sin(rotation_angle)
    return plus(times(c, origin), s, east), plus(times(c, east), -s, origin), pole


def _place(table: Table, time_s: float) -> tuple[int, float]:
    row = min(max(int(time_s / SPACING_S), 0), len(table) - 2)
    return row, time_s / SPACING_S - row


def _triple(table: Table, row: int, column: int) -> Triple:
    return table[row, column], table[row, column + 1], table[row, column + 2]
