"""Between Cartesian navigation states and the planar orbit.

Longitude is counted in the orbit's own plane from the equinoctial axis, so inclination is left alone.
"""

from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import atan2, cos, sin, sqrt, wrap
from guidance.core.math.vectors import Triple, combined, cross3, dot3
from guidance.core.records import Matrix


def planar_state(
    axes: Matrix, radius_km: float, rate_rad_s: float, elapsed_s: float, position_km: Triple, velocity_km_s: Triple
) -> tuple[Vector, Triple]:
    """The orbit, with its longitude in (-pi, pi], and the unit normal of its plane."""
    position = into_axes(axes, position_km, 1.0 / radius_km)
    velocity = into_axes(axes, velocity_km_s, 1.0 / (radius_km * rate_rad_s))
    momentum = cross3(position, velocity)
    r, h = sqrt(dot3(position, position)), sqrt(dot3(momentum, momentum))
    normal = (momentum[0] / h, momentum[1] / h, momentum[2] / h)
    f, g = equinoctial_axes(normal)
    longitude = wrap(atan2(dot3(position, g), dot3(position, f)) - rate_rad_s * elapsed_s)
    return (r - 1.0, dot3(position, velocity) / r, h / r - 1.0, longitude), normal


def rtn_axes(normal: Triple, true_longitude: float) -> tuple[Triple, Triple]:
    """The radial and the transverse unit vector, in the belt's axes."""
    f, g = equinoctial_axes(normal)
    c, s = cos(true_longitude), sin(true_longitude)
    return combined(c, f, s, g), combined(-s, f, c, g)


def out_of_axes(axes: Matrix, vector: Triple) -> Triple:
    x, y, z = vector
    return (
        x * axes[0, 0] + y * axes[1, 0] + z * axes[2, 0],
        x * axes[0, 1] + y * axes[1, 1] + z * axes[2, 1],
        x * axes[0, 2] + y * axes[1, 2] + z * axes[2, 2],
    )


def equinoctial_axes(normal: Triple) -> tuple[Triple, Triple]:
    x, y, z = normal
    k = 1.0 / (1.0 + z)
    return (1.0 - k * x * x, -k * x * y, -x), (-k * x * y, 1.0 - k * y * y, -y)


def into_axes(axes: Matrix, vector: Triple, scale: float) -> Triple:
    return (
        scale * dot3((axes[0, 0], axes[0, 1], axes[0, 2]), vector),
        scale * dot3((axes[1, 0], axes[1, 1], axes[1, 2]), vector),
        scale * dot3((axes[2, 0], axes[2, 1], axes[2, 2]), vector),
    )
