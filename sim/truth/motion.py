"""Equations of motion, compiled. Units are km, s and kg."""

import math

import numpy as np
from numpy.typing import NDArray

Triple = tuple[float, float, float]

STEP_RAD = 0.005  # fourth-order error at this step is under a metre in a month


def plus(a: Triple, factor: float, b: Triple) -> Triple:
    return (a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2])


def times(factor: float, a: Triple) -> Triple:
    return (factor * a[0], factor * a[1], factor * a[2])


def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def unit(a: Triple) -> Triple:
    return times(1.0 / math.sqrt(dot(a, a)), a)


def acceleration(mu: float, r: Triple, v: Triple, mass_kg: float, local_thrust_n: Triple) -> Triple:
    radial, normal = unit(r), unit(cross(r, v))
    up, ahead, out = times(1e-3 / mass_kg, local_thrust_n)
    return plus(plus(times(up - mu / dot(r, r), radial), ahead, cross(normal, radial)), out, normal)


def advance(
    state: NDArray[np.float64], mu: float, duration_s: float, local_thrust_n: Triple, flow_kg_s: float
) -> tuple[Triple, Triple, float]:
    """Advance (position, velocity, mass) in place by classical Runge-Kutta, and return it."""
    r, v, mass_kg = (state[0], state[1], state[2]), (state[3], state[4], state[5]), state[6]
    radius = math.sqrt(dot(r, r))
    steps = 1 + int(duration_s * math.sqrt(max(dot(v, v), mu / radius)) / radius / STEP_RAD)
    h = duration_s / steps
    for _ in range(steps):
        middle_kg, end_kg = mass_kg - 0.5 * h * flow_kg_s, mass_kg - h * flow_kg_s
        a1 = acceleration(mu, r, v, mass_kg, local_thrust_n)
        v2 = plus(v, 0.5 * h, a1)
        a2 = acceleration(mu, plus(r, 0.5 * h, v), v2, middle_kg, local_thrust_n)
        v3 = plus(v, 0.5 * h, a2)
        a3 = acceleration(mu, plus(r, 0.5 * h, v2), v3, middle_kg, local_thrust_n)
        v4 = plus(v, h, a3)
        a4 = acceleration(mu, plus(r, h, v3), v4, end_kg, local_thrust_n)
        r = plus(r, h / 6.0, plus(plus(plus(v, 2.0, v2), 2.0, v3), 1.0, v4))
        v = plus(v, h / 6.0, plus(plus(plus(a1, 2.0, a2), 2.0, a3), 1.0, a4))
        mass_kg = end_kg
    state[0], state[1], state[2] = r
    state[3], state[4], state[5] = v
    state[6] = mass_kg
    return r, v, mass_kg
