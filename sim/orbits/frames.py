"""Rotations from GCRF. Polar motion is left out (15 m at the surface, nothing in longitude at the equator)."""

import numpy as np
from erfa import ufunc as erfa
from numpy.typing import NDArray

from sim.orbits.epoch import Epoch

Floats = NDArray[np.float64]


def earth_fixed_axes(epoch: Epoch, ut1_utc_s: float = 0.0) -> Floats:
    ut1_day, ut1_fraction, _ = erfa.utcut1(*epoch.utc(), ut1_utc_s)
    return np.asarray(erfa.c2t06a(*epoch.tt(), ut1_day, ut1_fraction, 0.0, 0.0))


def teme_axes(epoch: Epoch) -> Floats:
    """SGP4's frame is defined by the 1982 sidereal angle from the Earth-fixed one. UT1 cancels."""
    ut1_day, ut1_fraction, _ = erfa.utcut1(*epoch.utc(), 0.0)
    return np.asarray(erfa.rz(-erfa.gmst82(ut1_day, ut1_fraction), earth_fixed_axes(epoch)))
