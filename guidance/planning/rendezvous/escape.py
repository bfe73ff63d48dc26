"""The share of the starting mass that is left after escaping from the Earth."""

import math
from dataclasses import dataclass

from guidance.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, STANDARD_GRAVITY_M_S2


@dataclass(frozen=True)
class FittedEscape:
    """a - b v - c v^2, of the excess speed v. The defaults make escape free."""

    constant: float = 1.0
    linear_s_km: float = 0.0
    quadratic_s2_km2: float = 0.0

    def share(self, speed_km_s: float) -> float:
        return self.constant - self.linear_s_km * speed_km_s - self.quadratic_s2_km2 * speed_km_s**2

    def slope_s_km(self, speed_km_s: float) -> float:
        return -self.linear_s_km - 2.0 * self.quadratic_s2_km2 * speed_km_s


@dataclass(frozen=True)
class ChemicalEscape:
    """One impulse from a circular parking orbit, by a stage that is then dropped."""

    isp_s: float
    structure_ratio: float
    """The empty stage's mass over its propellant's."""
    parking_altitude_km: float

    def share(self, speed_km_s: float) -> float:
        return 1.0 - (1.0 + self.structure_ratio) * (1.0 - self._unburnt(speed_km_s))

    def slope_s_km(self, speed_km_s: float) -> float:
        impulse_slope = speed_km_s / self._perigee_speed_km_s(speed_km_s)
        return -(1.0 + self.structure_ratio) * self._unburnt(speed_km_s) * impulse_slope / self._exhaust_speed_km_s

    @property
    def _exhaust_speed_km_s(self) -> float:
        return 1e-3 * self.isp_s * STANDARD_GRAVITY_M_S2

    @property
    def _circular_speed_km_s(self) -> float:
        return math.sqrt(EARTH_MU_KM3_S2 / (EARTH_RADIUS_KM + self.parking_altitude_km))

    def _perigee_speed_km_s(self, speed_km_s: float) -> float:
        return math.sqrt(speed_km_s**2 + 2.0 * self._circular_speed_km_s**2)

    def _unburnt(self, speed_km_s: float) -> float:
        return math.exp((self._circular_speed_km_s - self._perigee_speed_km_s(speed_km_s)) / self._exhaust_speed_km_s)
