"""Equations of motion, compiled. Units are km, s and kg."""

import math

import numpy as np
from numpy.typing import NDArray

from guidance.constants import EARTH_MU_KM3_S2
from sim.truth.almanac import SUN, Table, body_at
from sim.truth.forces import Forces, perturbing_acceleration, shadow_angles
from sim.truth.vectors import Triple, cross, cubed, dot, length, plus, times, unit

STEP_RAD = 0.005  # fourth-order error at this step is under a metre in a month
SHADOW_RESOLUTION_S = 0.25


def acceleration(
    mu: float, forces: Forces, time_s: float, r: Triple, v: Triple, mass_kg: float, local_thrust_n: Triple
) -> Triple:
    radial, normal = unit(r), unit(cross(r, v))
    up, ahead, out = times(1e-3 / mass_kg, local_thrust_n)
    total = plus(plus(times(up - mu / dot(r, r), radial), ahead, cross(normal, radial)), out, normal)
    if not forces.is_perturbed:
        return total
    return plus(total, 1.0, perturbing_acceleration(forces, time_s, r, v, mass_kg))


def advance(
    state: NDArray[np.float64],
    mu: float,
    forces: Forces,
    time_s: float,
    duration_s: float,
    local_thrust_n: Triple,
    flow_kg_s: float,
) -> tuple[Triple, Triple, float]:
    """Advance (position, velocity, mass) in place by classical Runge-Kutta, and return it."""
    r, v, mass_kg = (state[0], state[1], state[2]), (state[3], state[4], state[5]), state[6]
    steps = 1 + int(abs(duration_s) * math.sqrt(max(dot(v, v), mu / length(r))) / length(r) / STEP_RAD)
    h = duration_s / steps
    for _ in range(steps):
        middle_kg, end_kg = mass_kg - 0.5 * h * flow_kg_s, mass_kg - h * flow_kg_s
        a1 = acceleration(mu, forces, time_s, r, v, mass_kg, local_thrust_n)
        v2 = plus(v, 0.5 * h, a1)
        a2 = acceleration(mu, forces, time_s + 0.5 * h, plus(r, 0.5 * h, v), v2, middle_kg, local_thrust_n)
        v3 = plus(v, 0.5 * h, a2)
        a3 = acceleration(mu, forces, time_s + 0.5 * h, plus(r, 0.5 * h, v2), v3, middle_kg, local_thrust_n)
        v4 = plus(v, h, a3)
        a4 = acceleration(mu, forces, time_s + h, plus(r, h, v3), v4, end_kg, local_thrust_n)
        r = plus(r, h / 6.0, plus(plus(plus(v, 2.0, v2), 2.0, v3), 1.0, v4))
        v = plus(v, h / 6.0, plus(plus(plus(a1, 2.0, a2), 2.0, a3), 1.0, a4))
        time_s, mass_kg = time_s + h, end_kg
    state[0], state[1], state[2] = r
    state[3], state[4], state[5] = v
    state[6] = mass_kg
    return r, v, mass_kg


def darkness(table: Table, time_s: float, duration_s: float, r: Triple, v: Triple) -> tuple[float, float]:
    """When, in the coming seconds, any of the Sun is first and last hidden; equal times if never.

    Near the shadow it looks at every instant, so a graze far shorter than the step is found all the same.
    """
    rate = math.sqrt(EARTH_MU_KM3_S2 / cubed(length(r)))
    first_s, last_s, ahead_s = duration_s, duration_s, 0.0
    while ahead_s < duration_s:
        position = plus(times(math.cos(rate * ahead_s), r), math.sin(rate * ahead_s) / rate, v)
        sun_radius, earth_radius, separation = shadow_angles(position, body_at(table, SUN, time_s + ahead_s))
        clearance = separation - earth_radius - sun_radius
        later_s = min(ahead_s + max(abs(clearance) / (2.0 * rate), SHADOW_RESOLUTION_S), duration_s)
        if clearance < 0.0:
            first_s, last_s = min(first_s, ahead_s), later_s
        ahead_s = later_s
    return time_s + first_s, time_s + last_s
