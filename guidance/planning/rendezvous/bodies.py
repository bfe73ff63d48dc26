"""Where the planets and the target are."""

import functools
import math
from dataclasses import dataclass

import erfa
import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from guidance.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, J2000_JULIAN_DATE
from guidance.planning.rendezvous.units import TIME_DAYS, Floats

ECLIPTIC_TO_EQUATOR: Floats = Rotation.from_euler("x", erfa.obl80(J2000_JULIAN_DATE, 0.0)).as_matrix()
_RATE_STEP = 0.02


@dataclass(frozen=True)
class Planet:
    name: str
    erfa_number: int
    mu_km3_s2: float
    radius_km: float
    semi_major_axis: float
    longitude_at_j2000_deg: float

    def state(self, date: float) -> Floats:
        found = erfa.plan94(J2000_JULIAN_DATE, date * TIME_DAYS, self.erfa_number)
        return np.concatenate([found["p"] @ ECLIPTIC_TO_EQUATOR, TIME_DAYS * found["v"] @ ECLIPTIC_TO_EQUATOR])

    def rate(self, date: float) -> Floats:
        """Differenced, because the planetary theory's velocity is not quite the rate of its position."""
        near, far = (self.state(date + step) - self.state(date - step) for step in (_RATE_STEP, 2.0 * _RATE_STEP))
        return (8.0 * near - far) / (12.0 * _RATE_STEP)

    def mean_longitude(self, date: float) -> float:
        return math.radians(self.longitude_at_j2000_deg) + date / math.sqrt(self.semi_major_axis**3)


VENUS = Planet("venus", 2, 324858.592, 6051.8, 0.723332, 181.98)
EARTH = Planet("earth", 3, EARTH_MU_KM3_S2, EARTH_RADIUS_KM, 1.0, 100.47)  # placed at the Earth-Moon barycentre
MARS = Planet("mars", 4, 42828.37, 3396.19, 1.523679, 355.43)
PLANETS = {planet.name: planet for planet in (VENUS, EARTH, MARS)}


@dataclass(frozen=True)
class Target:
    """A body on a fixed ellipse."""

    epoch: float
    semi_major_axis: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    argument_of_perihelion_deg: float
    mean_anomaly_deg: float

    def state(self, date: float) -> Floats:
        a, e, mean = self.semi_major_axis, self.eccentricity, math.remainder(self._mean_anomaly(date), math.tau)
        eccentric = brentq(lambda x: x - e * math.sin(x) - mean, mean - 1.0, mean + 1.0, xtol=1e-15)
        cos, sin, squash = math.cos(eccentric), math.sin(eccentric), math.sqrt(1.0 - e * e)
        speed = 1.0 / (math.sqrt(a) * (1.0 - e * cos))
        in_plane = np.array([[a * (cos - e), a * squash * sin], [-speed * sin, speed * squash * cos]])
        return np.ravel(in_plane @ self._plane)

    def rate(self, date: float) -> Floats:
        position, velocity = self.state(date).reshape(2, 3)
        return np.array([*velocity, *(-position / math.hypot(*position) ** 3)])

    def mean_longitude(self, date: float) -> float:
        return math.radians(self.node_deg + self.argument_of_perihelion_deg) + self._mean_anomaly(date)

    def _mean_anomaly(self, date: float) -> float:
        return math.radians(self.mean_anomaly_deg) + (date - self.epoch) / math.sqrt(self.semi_major_axis**3)

    @functools.cached_property
    def _plane(self) -> Floats:
        """Two rows: towards the perihelion, and a quarter turn ahead of it."""
        angles_deg = (self.node_deg, self.inclination_deg, self.argument_of_perihelion_deg)
        return np.array(Rotation.from_euler("ZXZ", angles_deg, degrees=True).as_matrix().T[:2])


@functools.lru_cache(maxsize=256)
def whereabouts(body: Planet | Target, date: float) -> tuple[Floats, Floats, float]:
    """The state, its rate, and the longitude counted through whole turns."""
    state, mean_longitude = body.state(date), body.mean_longitude(date)
    longitude = mean_longitude + math.remainder(math.atan2(state[1], state[0]) - mean_longitude, math.tau)
    return state, body.rate(date), longitude
