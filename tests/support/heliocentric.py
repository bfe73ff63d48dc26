"""Fly a rendezvous's tables again, with nothing of the product's: scipy's DOP853, and ERFA's planets."""

import math

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

SUN_MU_KM3_S2, AU_KM, DAY_S = 132712440018.0, 149597870.7, 86400.0
ERFA_NUMBERS = {"venus": 2, "earth": 3, "mars": 4}


def planet(name, julian_date):
    found = erfa.plan94(*julian_date, ERFA_NUMBERS[name])
    return AU_KM * np.concatenate([found["p"], found["v"] / DAY_S])


def asteroid(target, julian_date):
    """Integrated from its last perihelion, so that Kepler's equation is not used."""
    a_km, e = AU_KM * target.semi_major_axis_au, target.eccentricity
    node, tilt, argument = np.radians([target.node_deg, target.inclination_deg, target.argument_of_perihelion_deg])
    axes = erfa.rz(argument, erfa.rx(tilt, erfa.rz(node, erfa.rx(erfa.obl80(2451545.0, 0.0), np.eye(3)))))
    perihelion = [*a_km * (1 - e) * axes[0], *math.sqrt(SUN_MU_KM3_S2 / a_km * (1 + e) / (1 - e)) * axes[1], 1.0]
    rate = math.sqrt(SUN_MU_KM3_S2 / a_km**3)
    elapsed_s = (julian_date[0] - 2400000.5 - target.epoch_mjd + julian_date[1]) * DAY_S
    return _fly(perihelion, (0.0, (math.radians(target.mean_anomaly_deg) + rate * elapsed_s) % math.tau / rate))[:6]


def flown_again(leg, thruster):
    """From the leg's first row, with the thrust following the sunlight and a spline through the table's directions."""
    state = leg.trajectory[0, 1:]
    for rows in np.split(leg.thrust, np.flatnonzero(np.diff(leg.thrust[:, 2] > 0)) + 1):
        middles_s, steering = rows[:, 0] + rows[:, 1] / 2, None
        if rows[0, 2] > 0:
            steering = CubicSpline(middles_s, rows[:, 3:]) if len(rows) > 1 else lambda _, rows=rows: rows[0, 3:]
        state = _fly(state, (rows[0, 0], rows[-1, 0] + rows[-1, 1]), steering, thruster)
    return state


def leg_misses_km(scenario, departure, legs):
    """How far from its planet or target each leg ends. `departure` is a two-part Julian date."""
    misses_km = []
    for leg, flyby in zip(legs, [*scenario.flybys, None], strict=True):
        end, day = flown_again(leg, scenario.thruster)[:3], departure[1] + leg.trajectory[-1, 0] / DAY_S
        if flyby:
            misses_km.append(math.dist(end, planet(flyby.planet, (departure[0], day))[:3]))
        elif scenario.maneuver.arrive == "at-target":
            misses_km.append(math.dist(end, asteroid(scenario.target, (departure[0], day))[:3]))
        else:
            misses_km.append(_distance_to_orbit_km(end, asteroid(scenario.target, departure)))
    return misses_km


def _distance_to_orbit_km(position, state):
    r, v = state[:3], state[3:]
    momentum = np.cross(r, v)
    eccentricity = np.cross(v, momentum) / SUN_MU_KM3_S2 - r / np.linalg.norm(r)
    ahead = np.cross(momentum, position)
    ahead /= np.linalg.norm(ahead)
    outward = np.cross(ahead, momentum) / np.linalg.norm(momentum)

    def distance_km(angle):
        direction = math.cos(angle) * outward + math.sin(angle) * ahead
        return math.dist(position, momentum @ momentum / SUN_MU_KM3_S2 / (1 + eccentricity @ direction) * direction)

    return minimize_scalar(distance_km, bounds=(-0.1, 0.1), options={"xatol": 1e-12}).fun


def _fly(state, span_s, steering=None, thruster=None):
    def rates(time_s, y):
        r, v, mass_kg = y[:3], y[3:6], y[6]
        acceleration = -SUN_MU_KM3_S2 * r / (r @ r) ** 1.5
        if steering is None:
            return [*v, *acceleration, 0.0]
        radial, normal = r / np.linalg.norm(r), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
        direction, thrust_n = (
            steering(time_s) @ [radial, np.cross(normal, radial), normal],
            thruster.thrust_n * AU_KM**2 / (r @ r),
        )
        return [*v, *acceleration + 1e-3 * thrust_n / mass_kg * direction, -thrust_n / (9.80665 * thruster.isp_s)]

    return solve_ivp(rates, span_s, state, method="DOP853", rtol=1e-12, atol=1e-9).y[:, -1]
