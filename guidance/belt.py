"""The circle on which stations lie."""

import math
from dataclasses import dataclass

import numpy as np

from guidance.arguments import LATEST_EPOCH_S, array_or_empty, make_fields_plain
from guidance.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, GEO_RADIUS_KM
from guidance.core.astro.frames import planar_state
from guidance.core.math.algebra import Vector
from guidance.core.math.vectors import Triple, cross3, dot3
from guidance.errors import require_between
from guidance.messages import Navigation

RADIUS_RANGE_KM = (EARTH_RADIUS_KM + 100.0, 400_000.0)

Axes = tuple[Triple, Triple, Triple]
NAVIGATION_AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def checked_axes(rows: Axes) -> Axes:
    axes = array_or_empty(rows)
    if axes.shape != (3, 3) or not _is_rotation(*axes.tolist()):
        raise ValueError("axes must be the three rows of a rotation matrix, orthonormal to 1e-9 and right-handed")
    x, y, z = map(tuple, axes.tolist())
    return x, y, z


def _is_rotation(x: Triple, y: Triple, z: Triple) -> bool:
    """On plain floats, since numpy would take a fifth of a short plan's time over this."""
    errors = (dot3(x, x) - 1.0, dot3(y, y) - 1.0, dot3(z, z) - 1.0, dot3(x, y), dot3(y, z), dot3(z, x))
    return all(abs(error) <= 1e-9 for error in errors) and dot3(cross3(x, y), z) > 0.0


@dataclass(frozen=True)
class Belt:
    """The circular orbit on which stations lie, with a zero of longitude that goes round at its rate.

    The default is the geostationary belt.
    """

    radius_km: float = GEO_RADIUS_KM
    """The circle's radius."""
    axes: Axes = NAVIGATION_AXES
    """Three unit vectors in the navigation frame: towards longitude 0, longitude 90 deg and the pole, at the epoch.

    For the geostationary belt this is the matrix from the navigation frame to the Earth-fixed one.
    """
    epoch_s: float = 0.0
    """The time at which `axes` holds, on the flight's clock."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        require_between("radius_km", self.radius_km, *RADIUS_RANGE_KM)
        require_between("epoch_s", self.epoch_s, -LATEST_EPOCH_S, LATEST_EPOCH_S)
        object.__setattr__(self, "axes", checked_axes(self.axes))

    @property
    def rate_rad_s(self) -> float:
        """The two-body angular rate on the circle."""
        return math.sqrt(EARTH_MU_KM3_S2 / self.radius_km**3)

    def station(self, longitude_deg: float) -> Navigation:
        """The state, at the epoch, of a satellite at rest on this longitude."""
        c, s = math.cos(math.radians(longitude_deg)), math.sin(math.radians(longitude_deg))
        x, y, _ = np.array(self.axes)
        position_km, velocity_km_s = (
            self.radius_km * (c * x + s * y),
            self.radius_km * self.rate_rad_s * (c * y - s * x),
        )
        return Navigation(self.epoch_s, tuple(position_km.tolist()), tuple(velocity_km_s.tolist()))


def planar(belt: Belt, state: Navigation) -> tuple[Vector, Triple]:
    """A state as the core sees it: the canonical orbit with its longitude, and the normal of its plane."""
    x, y, z = map(float, state.position_km)
    vx, vy, vz = map(float, state.velocity_km_s)
    with np.errstate(all="ignore"):
        (dr, u, dv, longitude), (nx, ny, nz) = planar_state(
            np.array(belt.axes), belt.radius_km, belt.rate_rad_s, state.time_s - belt.epoch_s, (x, y, z), (vx, vy, vz)
        )
    return (float(dr), float(u), float(dv), float(longitude)), (float(nx), float(ny), float(nz))


def at_epoch(belt: Belt, epoch_s: float) -> Belt:
    """The same belt, described at another time."""
    angle = belt.rate_rad_s * (epoch_s - belt.epoch_s)
    c, s = math.cos(angle), math.sin(angle)
    x, y, z = np.array(belt.axes)
    return (
        belt if angle == 0.0 else Belt(belt.radius_km, (tuple(c * x + s * y), tuple(c * y - s * x), tuple(z)), epoch_s)
    )


def longitude_of(axes: Axes, right_ascension_deg: float) -> float:
    angle = math.radians(right_ascension_deg)
    x, y, _ = np.array(axes) @ (math.cos(angle), math.sin(angle), 0.0)
    return math.atan2(y, x)
