"""Titus and Alfano's state and costate equations and their thrust-angle law.

An orbit is (dr, u, dv, sigma): radius - 1, radial speed, transverse speed - 1, and the angle east of the station.
Carrying the offsets, not r and v, keeps full precision however small the move.
Costates are (lambda_r, lambda_u, lambda_v, lambda_theta); only their direction matters.
"""

from typing import NamedTuple

from guidance.core.algebra import Vector
from guidance.core.elementary import norm2


class Engine(NamedTuple):
    acceleration: float  # at time zero
    flow: float  # share of the mass at time zero that is spent per unit time


def acceleration_at(engine: Engine, time: float) -> float:
    """Eq. 3."""
    return engine.acceleration / (1.0 - engine.flow * time)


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


def thrust_direction(costates: Vector) -> tuple[float, float]:
    """Eq. 20: (radial, transverse) along the primer vector (lambda_u, lambda_v)."""
    _, lambda_u, lambda_v, _ = costates
    inverse_length = 1.0 / (norm2(lambda_u, lambda_v) + 1e-300)  # the primer may pass through zero
    return lambda_u * inverse_length, lambda_v * inverse_length
