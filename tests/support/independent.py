"""Second opinions: Cartesian equations under scipy's integrator, sharing no code with the project."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

MU_KM3_S2, EARTH_RATE_RAD_S, G0_M_S2 = 398600.4418, 7.292115e-5, 9.80665
SLOT_KM = (MU_KM3_S2 / EARTH_RATE_RAD_S**2) ** (1 / 3)
SLOT_GRAVITY_M_S2 = 1e3 * SLOT_KM * EARTH_RATE_RAD_S**2


class End(NamedTuple):
    eccentricity: float
    longitude_deg: float
    semi_major_axis_error_km: float
    lowest_radius_km: float
    propellant_kg: float


def fly_costates(plan):
    """Fly a plan that starts at rest on longitude 0, steering by Lawden's primer equation p'' = G p."""
    acceleration = plan.vehicle.thrust_n / plan.vehicle.mass_kg / SLOT_GRAVITY_M_S2
    flow = plan.vehicle.thrust_n / (plan.vehicle.isp_s * G0_M_S2 * plan.vehicle.mass_kg * EARTH_RATE_RAD_S)
    lambda_r, lambda_u, lambda_v, lambda_theta = plan.costates

    def rates(_, state):
        x, y, vx, vy, px, py, qx, qy, mass = state
        r = math.hypot(x, y)
        push, tide = acceleration / mass / math.hypot(px, py), 3 * (x * px + y * py) / r**5
        gravity = -1 / r**3
        primer_rates = (qx, qy, gravity * px + tide * x, gravity * py + tide * y)
        return vx, vy, gravity * x + push * px, gravity * y + push * py, *primer_rates, -flow

    duration = plan.duration_s * EARTH_RATE_RAD_S
    start = [1, 0, 0, 1, lambda_u, lambda_v, -lambda_r, -lambda_theta - lambda_u, 1]
    path = solve_ivp(rates, (0, duration), start, "DOP853", rtol=1e-13, atol=1e-14, max_step=0.05).y
    return _end_of(plan, path, duration)


def fly_arcs(plan):
    """Likewise a scheduled plan in the equator's plane."""
    acceleration = plan.vehicle.thrust_n / plan.vehicle.mass_kg / SLOT_GRAVITY_M_S2
    flow = plan.vehicle.thrust_n / (plan.vehicle.isp_s * G0_M_S2 * plan.vehicle.mass_kg * EARTH_RATE_RAD_S)

    def rates(_, state, radial, transverse):
        x, y, vx, vy, mass = state
        r = math.hypot(x, y)
        out, on = acceleration / mass * radial / r - 1 / r**3, acceleration / mass * transverse / r
        return vx, vy, out * x - on * y, out * y + on * x, -flow * math.hypot(radial, transverse)

    path, time = np.array([[1.0, 0, 0, 1, 1]]).T, 0
    for start, end, radial, transverse, _ in plan._schedule.arcs:
        for span, thrust in (((time, start), (0, 0)), ((start, end), (radial, transverse))):
            arc = solve_ivp(rates, span, path[:, -1], "DOP853", args=thrust, rtol=1e-13, atol=1e-14, max_step=0.2)
            path, time = np.hstack([path, arc.y]), end
    return _end_of(plan, path, time)


def _end_of(plan, path, duration):
    x, y, vx, vy = path[:4, -1]
    r, h = math.hypot(x, y), x * vy - y * vx
    return End(
        math.hypot(h * vy - x / r, -h * vx - y / r),
        math.degrees(np.unwrap(np.arctan2(path[1], path[0]))[-1] - duration),
        SLOT_KM * (1 / (2 / r - vx**2 - vy**2) - 1),
        SLOT_KM * np.hypot(path[0], path[1]).min(),
        plan.vehicle.mass_kg * (1 - path[-1, -1]),
    )


def two_body_rates(_, state, thrust_n, direction, isp_s):
    r, v, mass_kg = state[:3], state[3:6], state[6]
    radial, momentum = r / np.linalg.norm(r), np.cross(r, v)
    normal = momentum / np.linalg.norm(momentum)
    push = 1e-3 * thrust_n / mass_kg * (np.asarray(direction) @ [radial, np.cross(normal, radial), normal])
    return [*v, *(push - MU_KM3_S2 * radial / (r @ r)), -thrust_n / (isp_s * G0_M_S2)]


def fly_thrust_table(start, thrust_rows, isp_s):
    """The state (position, velocity, mass) after the rows of a thrust.csv."""
    state = np.array(start)
    for _, duration_s, thrust_n, *direction in np.array(thrust_rows)[:, :6]:
        load = (thrust_n, direction, isp_s)
        flown = solve_ivp(
            two_body_rates, (0, duration_s), state, "DOP853", args=load, rtol=1e-12, atol=1e-12, first_step=duration_s
        )
        state = flown.y[:, -1]
    return state


def shape_of(state, mu=MU_KM3_S2):
    """Semi-major axis, eccentricity and inclination in degrees."""
    r, v = np.array(state[:3]), np.array(state[3:6])
    momentum = np.cross(r, v)
    eccentricity = np.linalg.norm(np.cross(v, momentum) / mu - r / np.linalg.norm(r))
    inclination_deg = math.degrees(math.atan2(math.hypot(*momentum[:2]), momentum[2]))
    return 1 / (2 / np.linalg.norm(r) - v @ v / mu), eccentricity, inclination_deg
