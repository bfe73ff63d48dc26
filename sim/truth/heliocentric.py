"""The true Solar System: the Sun's gravity, and planets that turn a spacecraft in an instant. Units are km, s and kg.

States are about the Sun, in the axes of the ICRF.
"""

import math
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S, EARTH_MU_KM3_S2, EARTH_RADIUS_KM, SUN_MU_KM3_S2
from sim.orbits.frames import OBLIQUITY_RAD
from sim.truth.vectors import Triple, cross, dot, length, plus, times, unit

Floats = NDArray[np.float64]

STEP_RAD = 0.003


class Planet(NamedTuple):
    erfa_number: int
    mu_km3_s2: float
    radius_km: float

    def state(self, tt: tuple[float, float]) -> Floats:
        found = erfa.plan94(*tt, self.erfa_number)
        return np.asarray(ASTRONOMICAL_UNIT_KM * np.concatenate([found["p"], found["v"] / DAY_S]))

    def swing(self, state: Floats, tt: tuple[float, float], altitude_km: float, normal: Floats) -> Floats:
        """The state after a hyperbola of that height and plane. Outside the sphere of influence, nothing happens."""
        own = self.state(tt)
        influence_km = math.hypot(*own[:3]) * (self.mu_km3_s2 / SUN_MU_KM3_S2) ** 0.4
        if math.dist(state[:3], own[:3]) > influence_km:
            return state
        excess = state[3:] - own[3:]
        eccentricity = 1.0 + (self.radius_km + altitude_km) * (excess @ excess) / self.mu_km3_s2
        turn, aside = 2.0 * math.asin(1.0 / eccentricity), np.cross(normal, excess)
        aside *= math.hypot(*excess) / math.hypot(*aside)
        return np.concatenate([state[:3], own[3:] + math.cos(turn) * excess + math.sin(turn) * aside])


PLANETS = {
    "venus": Planet(2, 324858.592, 6051.8),
    "earth": Planet(3, EARTH_MU_KM3_S2, EARTH_RADIUS_KM),
    "mars": Planet(4, 42828.37, 3396.19),
}


class Ellipse(NamedTuple):
    """The angles are in the ecliptic of J2000."""

    semi_major_axis_km: float
    eccentricity: float
    inclination_rad: float
    node_rad: float
    argument_of_perihelion_rad: float
    mean_anomaly_rad: float

    def state(self, after_s: float) -> Floats:
        mean = (self.mean_anomaly_rad + after_s * math.sqrt(SUN_MU_KM3_S2 / self.semi_major_axis_km**3)) % math.tau
        e, eccentric = self.eccentricity, math.pi
        for _ in range(50):
            eccentric -= (eccentric - e * math.sin(eccentric) - mean) / (1.0 - e * math.cos(eccentric))
        return self._at(math.atan2(math.sqrt(1.0 - e * e) * math.sin(eccentric), math.cos(eccentric) - e))

    def nearest_state(self, position_km: Floats) -> Floats:
        x, y, _ = self._axes @ position_km
        abreast = math.atan2(y, x)
        found = minimize_scalar(
            lambda offset: math.dist(self._at(abreast + offset)[:3], position_km) ** 2,
            bounds=(-1.0, 1.0),
            options={"xatol": 1e-12},
        )
        return self._at(abreast + found.x)

    def _at(self, true_anomaly_rad: float) -> Floats:
        e, cos, sin = self.eccentricity, math.cos(true_anomaly_rad), math.sin(true_anomaly_rad)
        latus_km = self.semi_major_axis_km * (1.0 - e * e)
        position = latus_km / (1.0 + e * cos) * np.array([cos, sin, 0.0])
        velocity = math.sqrt(SUN_MU_KM3_S2 / latus_km) * np.array([-sin, e + cos, 0.0])
        return np.concatenate([position @ self._axes, velocity @ self._axes])

    @property
    def _axes(self) -> Floats:
        to_node = erfa.rz(self.node_rad, erfa.rx(OBLIQUITY_RAD, np.eye(3)))
        return np.asarray(erfa.rz(self.argument_of_perihelion_rad, erfa.rx(self.inclination_rad, to_node)))


def sunlight(r: Triple) -> float:
    """As a share of that at one astronomical unit."""
    return ASTRONOMICAL_UNIT_KM**2 / dot(r, r)


def cruise(
    r: Triple, v: Triple, mass_kg: float, duration_s: float, local_thrust_n: Triple, flow_kg_s: float
) -> tuple[Triple, Triple]:
    """By the Runge-Kutta-Nystrom method, with the thrust held in the local orbit frame."""

    def acceleration(r: Triple, v: Triple, after_s: float) -> Triple:
        radial, normal = unit(r), unit(cross(r, v))
        up, ahead, out = times(1e-3 / (mass_kg - flow_kg_s * after_s), local_thrust_n)
        return plus(plus(times(up - SUN_MU_KM3_S2 / dot(r, r), radial), ahead, cross(normal, radial)), out, normal)

    steps = 1 + int(duration_s * length(v) / length(r) / STEP_RAD)
    h = duration_s / steps
    for step in range(steps):
        a1 = acceleration(r, v, step * h)
        middle = plus(plus(r, 0.5 * h, v), h * h / 8.0, a1)
        a2 = acceleration(middle, plus(v, 0.5 * h, a1), (step + 0.5) * h)
        a3 = acceleration(middle, plus(v, 0.5 * h, a2), (step + 0.5) * h)
        a4 = acceleration(plus(plus(r, h, v), 0.5 * h * h, a3), plus(v, h, a3), (step + 1) * h)
        inner = plus(a2, 1.0, a3)
        r = plus(plus(r, h, v), h * h / 6.0, plus(a1, 1.0, inner))
        v = plus(v, h / 6.0, plus(plus(a1, 2.0, inner), 1.0, a4))
    return r, v
