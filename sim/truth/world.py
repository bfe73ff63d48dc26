"""Everything about the true world that does not move with the satellite."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from erfa import ufunc as erfa
from numpy.typing import NDArray

from guidance.atmosphere import Activity
from guidance.bodies import CentralBody
from guidance.compiler import compiled
from guidance.constants import DAY_S, EARTH_RADIUS_KM, EARTH_SPIN_RAD_S, GRAVITY_DEGREE, HOUR_S, SUN_RADIUS_KM
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.truth.air import FIXED_AIR, air_on
from sim.truth.almanac import AXES, SPACING_S, SUN, Table, tabulate
from sim.truth.forces import TWO_BODY, Forces, room_for_harmonics
from sim.truth.motion import advance


class Spell(NamedTuple):
    """A time for which something is so many times what it usually is."""

    start_s: float
    end_s: float
    scale: float


def scale_at(spells: Sequence[Spell], time_s: float) -> float:
    return math.prod(spell.scale for spell in spells if spell.start_s <= time_s < spell.end_s) if spells else 1.0


class Weather(NamedTuple):
    """What sets the air."""

    activity: Activity | None = None
    """None for the fixed exponential atmosphere."""
    thickenings: Sequence[Spell] = ()
    """Storms that multiply the density."""
    geomagnetic_storms: Sequence[tuple[float, float, float]] = ()
    """The start, the end and the Ap of each."""

    def air_at(self, time_s: float, julian_date: float) -> Table:
        if self.activity is None:
            return FIXED_AIR
        aps = [ap for start_s, end_s, ap in self.geomagnetic_storms if start_s <= time_s < end_s]
        return air_on(self.activity._replace(ap=max(aps)) if aps else self.activity, round(julian_date))


CALM = Weather()


class World:
    def __init__(
        self,
        epoch: Epoch,
        ut1_utc_s: float,
        *,
        body: CentralBody,
        has_forces: bool,
        has_eclipse: bool,
        pressure_area_m2: float,
        drag_area_m2: float,
        weather: Weather = CALM,
        zonal_degree: int = GRAVITY_DEGREE,
    ) -> None:
        self.body, self.has_forces, self.has_eclipse, self._epoch = body, has_forces, has_eclipse, epoch
        self._start_angle = float(erfa.era00(*erfa.utcut1(*epoch.utc(), ut1_utc_s)[:2]))
        self._ut1_utc_s = ut1_utc_s
        self._areas_m2, self._harmonics = (pressure_area_m2, drag_area_m2), room_for_harmonics()
        self._weather, self._zonal_degree, self._julian_date = weather, zonal_degree, float(sum(epoch.tt()))
        self._table, self._until_s = np.empty((0, 0)), -1.0

    def table(self, until_s: float) -> Table:
        if until_s > self._until_s:
            self._until_s = 2.0 * until_s + 8.0 * DAY_S
            self._table = tabulate(self._epoch, self._until_s)
        return self._table

    def forces(self, until_s: float) -> Forces:
        if not self.has_forces:
            return TWO_BODY
        pressure_m2, drag_m2 = self._areas_m2
        drag_m2 *= scale_at(self._weather.thickenings, until_s)
        table, air = self.table(until_s), self._weather.air_at(until_s, self._julian_date + until_s / DAY_S)
        return Forces(True, table, self._harmonics, self._start_angle, pressure_m2, drag_m2, air, self._zonal_degree)

    def of_date(self, times_s: Floats, vectors: Floats) -> Floats:
        """A vector for each time, on the equator of date. The pole hardly moves between two rows of the almanac."""
        axes = self.table(float(times_s.max()))[np.rint(np.maximum(times_s, 0.0) / SPACING_S).astype(int), AXES:]
        return np.asarray(np.einsum("nij,nj->ni", axes.reshape(-1, 3, 3), vectors))

    def earth_fixed(self, times_s: Floats, r_km: Floats) -> Floats:
        (x, y, z), angle = self.of_date(times_s, r_km).T, self._start_angle + EARTH_SPIN_RAD_S * times_s
        return np.column_stack([x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle), z])

    def is_in_shadow(self, times_s: Floats, r_km: Floats) -> NDArray[np.bool_]:
        """Whether the Earth hides any of the Sun, at each time. The penumbra is a cone that widens behind it."""
        table = self.table(float(times_s.max()))
        tabulated_s = SPACING_S * np.arange(len(table))
        sun_km = np.column_stack([np.interp(times_s, tabulated_s, table[:, SUN + axis]) for axis in range(3)])
        distance_km = np.linalg.norm(sun_km, axis=1)
        behind_km = -np.sum(r_km * sun_km, axis=1) / distance_km
        radius_km = EARTH_RADIUS_KM + behind_km * SUN_RADIUS_KM / distance_km
        return np.asarray((behind_km > 0.0) & (np.sum(r_km**2, axis=1) - behind_km**2 < radius_km**2))

    def local_time_hours(self, time_s: float, right_ascension_deg: float) -> float:
        """The mean local time is the universal time, and an hour more for each 15 deg of east longitude."""
        longitude_deg = right_ascension_deg - math.degrees(self._start_angle + EARTH_SPIN_RAD_S * time_s)
        day, fraction = self._epoch.utc(time_s)
        universal_hours = 24.0 * ((day - 0.5) % 1.0 + fraction) + self._ut1_utc_s / HOUR_S
        return float(universal_hours + longitude_deg / 15.0) % 24.0

    def coast(self, state: Floats, start_s: float, times_s: Floats) -> Floats:
        """The states (position, velocity, mass) at the given times of a satellite that does not thrust."""
        moving, states = np.array(state), np.empty((len(times_s), len(state)))
        for row, time_s in enumerate(times_s.tolist()):
            parts = 1 if self._weather == CALM else 1 + int(abs(time_s - start_s) / HOUR_S)  # The air changes.
            for part in range(parts):
                from_s, step_s = start_s + part * (time_s - start_s) / parts, (time_s - start_s) / parts
                forces = self.forces(max(from_s + step_s, from_s))
                compiled(advance)(moving, self.body.mu_km3_s2, forces, from_s, step_s, (0.0, 0.0, 0.0), 0.0)
            states[row], start_s = moving, time_s
        return states
