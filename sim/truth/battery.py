"""The true battery, and the record of its charge."""

import math
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from guidance.compiler import compiled
from guidance.constants import EARTH_MU_KM3_S2, HOUR_S
from sim.orbits.frames import Floats
from sim.truth.almanac import SUN, Table, body_at
from sim.truth.forces import shadow_angles, sunlit_share
from sim.truth.vectors import Triple, cubed, length, plus, times
from sim.truth.world import Spell, World, scale_at

PENUMBRA_STEP_S = 0.5
LONGEST_STEP_RAD = 0.05  # for which the satellite is taken to go round a circle
CHARGE_COLUMNS = ("t_s", "charge", "lowest_charge")


class PowerSystem(NamedTuple):
    """As it truly is."""

    array_w: float
    bus_w: float
    thruster_w: float
    battery_wh: float


class Battery:
    """It starts full, and what the array gives to a full battery is lost."""

    def __init__(self, power: PowerSystem, world: World, array_losses: Sequence[Spell]) -> None:
        self._power, self._world = power, world
        self._array_losses, self._charged = array_losses, compiled(charged)
        self.charge, self._record = 1.0, array("d", (0.0, 1.0, 1.0))

    def run(self, time_s: float, duration_s: float, r_km: Triple, v_km_s: Triple, is_firing: bool) -> None:
        """From this state on, for no longer than `longest_step_s`."""
        power, capacity_j = self._power, HOUR_S * self._power.battery_wh
        gain = power.array_w * scale_at(self._array_losses, time_s) / capacity_j
        loss = (power.bus_w + (power.thruster_w if is_firing else 0.0)) / capacity_j
        if self._world.body.mu_km3_s2 == EARTH_MU_KM3_S2:
            table = self._world.table(time_s + duration_s)
            self.charge, lowest = self._charged(table, time_s, duration_s, r_km, v_km_s, self.charge, gain, loss)
        else:
            self.charge = lowest = min(max(self.charge + (gain - loss) * duration_s, 0.0), 1.0)
        self._record.fromlist([time_s + duration_s, self.charge, lowest])

    def longest_step_s(self, r_km: Triple) -> float:
        return LONGEST_STEP_RAD * math.sqrt(cubed(length(r_km)) / self._world.body.mu_km3_s2)

    def record(self) -> Floats:
        """A row for each step: the time and the charge at its end, and the lowest charge within it."""
        return np.array(self._record).reshape(-1, len(CHARGE_COLUMNS))


def charged(
    table: Table, time_s: float, duration_s: float, r: Triple, v: Triple, charge: float, gain: float, loss: float
) -> tuple[float, float]:
    """The charge after so long, and its lowest on the way. It gains and loses so much a second, in full sunlight."""
    rate = math.sqrt(EARTH_MU_KM3_S2 / cubed(length(r)))
    sun = body_at(table, SUN, time_s + 0.5 * duration_s)
    lowest, ahead_s = 1.0, 0.0
    while ahead_s < duration_s:
        sun_radius, earth_radius, separation = shadow_angles(_ahead(r, v, rate, ahead_s), sun)
        to_penumbra = abs(separation - earth_radius) - sun_radius
        step_s = min(max(to_penumbra / (2.0 * rate), PENUMBRA_STEP_S), duration_s - ahead_s)
        light = sunlit_share(_ahead(r, v, rate, ahead_s + 0.5 * step_s), sun)
        charge = min(max(charge + (light * gain - loss) * step_s, 0.0), 1.0)
        lowest = min(lowest, charge)
        ahead_s += step_s
    return charge, lowest


def _ahead(r: Triple, v: Triple, rate: float, ahead_s: float) -> Triple:
    return plus(times(math.cos(rate * ahead_s), r), math.sin(rate * ahead_s) / rate, v)
