"""Rotations from GCRF. Polar motion is left out (15 m at the surface, nothing in longitude at the equator)."""

import re

import numpy as np
from erfa import ufunc as erfa
from numpy.typing import NDArray

from guidance.constants import DAY_S, EARTH_SPIN_RAD_S, J2000_JULIAN_DATE
from sim.errors import InputError, excerpt
from sim.orbits.epoch import Epoch

Floats = NDArray[np.float64]

OBLIQUITY_RAD = float(np.radians(84381.448 / 3600))  # of the ecliptic of J2000


def earth_fixed_axes(epoch: Epoch, ut1_utc_s: float = 0.0, after_s: float = 0.0) -> Floats:
    """UT1 - UTC is that at the epoch: the Earth turns on evenly through any leap second after it."""
    ut1_day, ut1_fraction, _ = erfa.utcut1(*epoch.utc(), ut1_utc_s)
    return np.asarray(erfa.c2t06a(*epoch.tt(after_s), ut1_day, ut1_fraction + after_s / DAY_S, 0.0, 0.0))


def teme_axes(epoch: Epoch) -> Floats:
    """SGP4's frame is defined by the 1982 sidereal angle from the Earth-fixed one. UT1 cancels."""
    ut1_day, ut1_fraction, _ = erfa.utcut1(*epoch.utc(), 0.0)
    return np.asarray(erfa.rz(-erfa.gmst82(ut1_day, ut1_fraction), earth_fixed_axes(epoch)))


def to_gcrf(
    frame: str, r_km: Floats, v_km_s: Floats, epoch: Epoch, frame_epoch: Epoch | None, ut1_utc_s: float
) -> tuple[Floats, Floats]:
    """Raises InputError for a frame that is not known here."""
    name = frame.upper().replace("-", "").replace("_", "").replace(" ", "")
    if re.fullmatch(r"ITRF\d*", name):
        axes, v_km_s = earth_fixed_axes(epoch, ut1_utc_s), v_km_s + np.cross((0.0, 0.0, EARTH_SPIN_RAD_S), r_km)
    elif re.fullmatch(r"GCRF|ICRF\d?", name):
        axes = np.eye(3)
    elif name in ("EME2000", "J2000"):
        axes, _, _ = erfa.bp06(J2000_JULIAN_DATE, 0.0)
    elif name == "TEME":
        axes = teme_axes(frame_epoch or epoch)
    elif name == "TOD":
        axes = erfa.pnm06a(*(frame_epoch or epoch).tt())
    else:
        raise InputError(
            f"REF_FRAME = {excerpt(frame)} is not a known frame. Use GCRF, ICRF, EME2000, TEME, TOD or ITRF"
        )
    return r_km @ axes, v_km_s @ axes
