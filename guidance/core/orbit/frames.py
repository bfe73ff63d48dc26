"""Between Cartesian navigation states and the planar orbit.

Longitude is counted in the orbit's own plane from the equinoctial axis, so inclination is left alone.
"""

from guidance.core.algebra import Vector
from guidance.core.elementary import atan2, cos, sin, sqrt, wrap
from guidance.core.records import Floats

Triple = tuple[float, float, float]


def planar_state(
    axes: Floats, radius_km: float, rate_rad_s: float, elapsed_s: float, position_km: Triple, velocity_km_s: Triple
) -> tuple[Vector, Triple]:
    """The orbit, with its longitude in (-pi, pi], and the unit normal of its plane."""
    position = _into_axes(axes, position_km, 1.0 / radius_km)
    velocity = _into_axes(axes, velocity_km_s, 1.0 / (radius_km * rate_rad_s))
    x, y, z = position
    vx, vy, vz = velocity
    momentum = (y * vz - z * vy, z * vx - x * vz, x * vy - y * vx)
    r, h = sqrt(_dot(position, position)), sqrt(_dot(momentum, momentum))
    normal = (momentum[0] / h, momentum[1] / h, momentum[2] / h)
    f, g = _equinoctial_axes(normal)
    longitude = wrap(atan2(_dot(position, g), _dot(position, f)) - rate_rad_s * elapsed_s)
    return (r - 1.0, _dot(position, velocity) / r, h / r - 1.0, longitude), normal


def inertial_direction(axes: Floats, normal: Triple, true_longitude: float, radial: float, transverse: float) -> Triple:
    f, g = _equinoctial_axes(normal)
    c, s = cos(true_longitude), sin(true_longitude)
    along_f, along_g = radial * c - transverse * s, radial * s + transverse * c
    x, y, z = along_f * f[0] + along_g * g[0], along_f * f[1] + along_g * g[1], along_f * f[2] + along_g * g[2]
    return (
        x * axes[0, 0] + y * axes[1, 0] + z * axes[2, 0],
        x * axes[0, 1] + y * axes[1, 1] + z * axes[2, 1],
        x * axes[0, 2] + y * axes[1, 2] + z * axes[2, 2],
    )


def _equinoctial_axes(normal: Triple) -> tuple[Triple, Triple]:
    x, y, z = normal
    k = 1.0 / (1.0 + z)
    return (1.0 - k * x * x, -k * x * y, -x), (-k * x * y, 1.0 - k * y * y, -y)


def _into_axes(axes: Floats, vector: Triple, scale: float) -> Triple:
    return (
        scale * _dot((axes[0, 0], axes[0, 1], axes[0, 2]), vector),
        scale * _dot((axes[1, 0], axes[1, 1], axes[1, 2]), vector),
        scale * _dot((axes[2, 0], axes[2, 1], axes[2, 2]), vector),
    )


def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
