"""Two-body elements of true states. It shares no code with guidance, whose arrival it judges."""

import math
from typing import NamedTuple

import numpy as np
from erfa import ufunc as erfa

from guidance.constants import EARTH_MU_KM3_S2
from sim.orbits.frames import Floats


class Elements(NamedTuple):
    """Equinoctial elements, one value a state."""

    semi_major_axis_km: Floats
    e_x: Floats
    e_y: Floats
    mean_longitude_rad: Floats
    inclination_rad: Floats
    node_rad: Floats

    @property
    def eccentricity(self) -> Floats:
        return np.hypot(self.e_x, self.e_y)


def elements_of(r_km: Floats, v_km_s: Floats, axes: Floats, mu_km3_s2: float = EARTH_MU_KM3_S2) -> Elements:
    """Elements of states (one a row) against the equator and the x axis of `axes`."""
    r, v = np.atleast_2d(r_km) @ axes.T, np.atleast_2d(v_km_s) @ axes.T
    with np.errstate(all="ignore"):  # an escape has no mean longitude
        radius, momentum = np.linalg.norm(r, axis=1), np.cross(r, v)
        a = 1.0 / (2.0 / radius - np.sum(v * v, axis=1) / mu_km3_s2)
        pole = momentum / np.linalg.norm(momentum, axis=1)[:, None]
        p, q = pole[:, 0] / (1.0 + pole[:, 2]), -pole[:, 1] / (1.0 + pole[:, 2])
        f = np.column_stack([1.0 - p * p + q * q, 2.0 * p * q, -2.0 * p]) / (1.0 + p * p + q * q)[:, None]
        g = np.cross(pole, f)
        e = np.cross(v, momentum) / mu_km3_s2 - r / radius[:, None]
        e_x, e_y = np.sum(e * f, axis=1), np.sum(e * g, axis=1)
        eccentricity, perigee = np.hypot(e_x, e_y), np.arctan2(e_y, e_x)
        anomaly = np.arctan2(np.sum(r * g, axis=1), np.sum(r * f, axis=1)) - perigee
        eccentric = np.arctan2(np.sqrt(1.0 - eccentricity**2) * np.sin(anomaly), eccentricity + np.cos(anomaly))
        inclination = np.arctan2(np.hypot(pole[:, 0], pole[:, 1]), pole[:, 2])
        return Elements(
            a, e_x, e_y, perigee + eccentric - eccentricity * np.sin(eccentric), inclination, np.arctan2(p, q)
        )


def perifocal_axes(inclination_deg: float, raan_deg: float, perigee_deg: float) -> Floats:
    node = erfa.rx(math.radians(inclination_deg), erfa.rz(math.radians(raan_deg), np.eye(3)))
    return np.asarray(erfa.rz(math.radians(perigee_deg), node))


def state_of(
    a_km: float, eccentricity: float, true_anomaly_deg: float, perifocal: Floats, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    c, s = math.cos(math.radians(true_anomaly_deg)), math.sin(math.radians(true_anomaly_deg))
    semi_latus_km = a_km * (1.0 - eccentricity**2)
    r_km = semi_latus_km / (1.0 + eccentricity * c) * np.array([c, s, 0.0])
    v_km_s = math.sqrt(mu_km3_s2 / semi_latus_km) * np.array([-s, eccentricity + c, 0.0])
    return r_km @ perifocal, v_km_s @ perifocal


def kepler_states(state: Floats, after_s: Floats) -> Floats:
    """A closed two-body orbit about the Earth, from position and velocity: one row for each time."""
    r, v = state[:3], state[3:]
    radius = float(np.linalg.norm(r))
    a = 1.0 / (2.0 / radius - float(v @ v) / EARTH_MU_KM3_S2)
    rate = math.sqrt(EARTH_MU_KM3_S2 / a**3)
    e_cos, e_sin = 1.0 - radius / a, float(r @ v) / (rate * a * a)
    e, first = math.hypot(e_cos, e_sin), math.atan2(e_sin, e_cos)
    mean = (first - e_sin + rate * after_s[:, None]) % math.tau
    eccentric = np.full_like(mean, math.pi)  # from here Newton's method converges at any eccentricity
    for _ in range(30):
        eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1.0 - e * np.cos(eccentric))
    sine, versine, later = np.sin(eccentric - first), 1.0 - np.cos(eccentric - first), a * (1.0 - e * np.cos(eccentric))
    positions = (1.0 - a / radius * versine) * r + (radius / a * sine + e_sin * versine) / rate * v
    velocities = -rate * a * a * sine / (radius * later) * r + (1.0 - a / later * versine) * v
    return np.hstack([positions, velocities])


def is_closed(state: Floats) -> bool:
    return bool(np.linalg.norm(state[:3]) * (state[3:] @ state[3:]) < 2.0 * EARTH_MU_KM3_S2)


def rtn_axes(r_km: Floats, v_km_s: Floats) -> Floats:
    """Rows: radial, transverse, normal."""
    radial, momentum = r_km / np.linalg.norm(r_km), np.cross(r_km, v_km_s)
    normal = momentum / np.linalg.norm(momentum)
    return np.array([radial, np.cross(normal, radial), normal])
