"""Titus and Alfano's state and costate equations and their thrust-angle law.

An orbit is a planar state, with its longitude counted from the station.
Costates are (lambda_r, lambda_u, lambda_v, lambda_theta); only their direction matters.
"""

from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import Triple, cross3, dot3, norm3


def orbit_rates(orbit: Vector, radial_acceleration: float, transverse_acceleration: float) -> Vector:
    """Eqs. 1 and 2."""
    dr, u, dv, _ = orbit
    r, v = 1.0 + dr, 1.0 + dv
    inverse_r = 1.0 / r
    centrifugal_less_gravity = (dr + r * dv * (2.0 + dv)) * inverse_r * inverse_r  # v^2/r - 1/r^2
    return (
        u,
        centrifugal_less_gravity + radial_acceleration,
        -u * v * inverse_r + transverse_acceleration,
        (dv - dr) * inverse_r,
    )


def costate_rates(orbit: Vector, costates: Vector) -> Vector:
    """Eq. 21, with lambda_theta kept so that it holds east and west."""
    dr, u, dv, _ = orbit
    lambda_r, lambda_u, lambda_v, lambda_theta = costates
    v, inverse_r = 1.0 + dv, 1.0 / (1.0 + dr)
    return (
        (lambda_u * (v * v - 2.0 * inverse_r) - lambda_v * u * v + lambda_theta * v) * inverse_r * inverse_r,
        lambda_v * v * inverse_r - lambda_r,
        (lambda_v * u - 2.0 * lambda_u * v - lambda_theta) * inverse_r,
        0.0,
    )


def primer_of(costates: Vector) -> Triple:
    _, lambda_u, lambda_v, _ = costates
    return lambda_u, lambda_v, 0.0


def time_to_turn(orbit: Vector, costates: Vector, tan_angle: float) -> float:
    """How long the primer, moving at its present velocity, takes to turn by an angle."""
    primer, velocity = primer_of(costates), primer_of(costate_rates(orbit, costates))
    closing = norm3(cross3(primer, velocity)) - tan_angle * dot3(primer, velocity)
    return tan_angle * dot3(primer, primer) / max(closing, 1e-300)


def lag_matters(time_to_go: float, slew_rate: float) -> bool:
    """Thrust misdirected during a turn is made good by later re-solves, if there is time for many such turns."""
    return time_to_go * slew_rate < 25.0 * 0.5 * TAU
