"""Rotations from GCRF. Polar motion is left out (15 m at the surface, nothing in longitude at the equator)."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from erfa import ufunc as erfa
from numpy.typing import NDArray

from guidance.constants import DAY_S, EARTH_SPIN_RAD_S, J2000_JULIAN_DATE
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


def rtn_axes(state: Floats) -> Floats:
    """Rows: the radial, transverse and normal directions of a position and velocity. numpy's cross product is slow."""
    x, y, z, vx, vy, vz = state[:6].tolist()
    a, b, c = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    r, h = math.hypot(x, y, z), math.hypot(a, b, c)
    x, y, z, a, b, c = x / r, y / r, z / r, a / h, b / h, c / h
    return np.array([[x, y, z], [b * z - c * y, c * x - a * z, a * y - b * x], [a, b, c]])


class Frame(NamedTuple):
    """The frame of a file's states."""

    kind: str
    """As `frame_kind` gives it."""
    epoch: Epoch | None
    """Of a frame that is frozen at one date."""
    ut1_utc_s: float

    def to_gcrf(self, state: Floats, epoch: Epoch) -> Floats:
        r_km, v_km_s = state[:3], state[3:]
        if self.kind == "ITRF":
            axes, v_km_s = earth_fixed_axes(epoch, self.ut1_utc_s), v_km_s + np.cross((0, 0, EARTH_SPIN_RAD_S), r_km)
        else:
            axes = _INERTIAL_AXES[self.kind](self.epoch or epoch)
        return np.concatenate([r_km @ axes, v_km_s @ axes])


_INERTIAL_AXES: dict[str, Callable[[Epoch], Floats]] = {
    "GCRF": lambda _: np.eye(3),
    "EME2000": lambda _: erfa.bp06(J2000_JULIAN_DATE, 0.0)[0],
    "MOD": lambda epoch: erfa.pmat06(*epoch.tt()),
    "TOD": lambda epoch: erfa.pnm06a(*epoch.tt()),
    "TEME": teme_axes,
}
# The rotating frames of date differ from ITRF by polar motion alone.
_SPELLINGS = {"GCRF": r"GCRF\d?|ICRF\d?", "EME2000": "EME2000|J2000", "ITRF": r"ITRF\d*|TDR|GRC|GTOD|EFG"}


def frame_kind(ccsds_name: str) -> str | None:
    name = re.sub("[-_ ]", "", ccsds_name.upper())
    return next((kind for kind in (*_INERTIAL_AXES, "ITRF") if re.fullmatch(_SPELLINGS.get(kind, kind), name)), None)
