"""SGP4 elements, from a TLE or an OMM."""

from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from sim.errors import InputError
from sim.orbits.entry import SAME_INSTANT_S, Propagator, propagation
from sim.orbits.epoch import Epoch
from sim.orbits.frames import teme_axes
from sim.orbits.state import Craft, OrbitState, Origin

SGP4_XP = "4"
DRAG_CEILING_EARTH_RADII = 0.3
CHECKS = 1000


class ElementSet(NamedTuple):
    where: str
    satellite: Satrec
    start: Epoch
    ut1_utc_s: float
    has_drag: bool = True
    craft: Craft = Craft()

    def reaches(self, epoch: Epoch) -> bool:
        return True

    def state_at(self, epoch: Epoch, propagate: Propagator) -> OrbitState:
        origin, minutes = Origin("by SGP4, at the elements' epoch", craft=self.craft), [0.0]
        if abs(epoch - self.start) > SAME_INSTANT_S:
            method, cautions = propagation(self.start, epoch, "by SGP4")
            if not self.has_drag and self.satellite.altp < DRAG_CEILING_EARTH_RADII:
                raise InputError(
                    f"{self.where}: so low an orbit cannot be propagated without a number for BSTAR. Add it"
                )
            # Some time after a re-entry, SGP4 gives states again with no error.
            minutes = np.linspace(0.0, (epoch - self.start) / 60.0, CHECKS).tolist()
            origin = origin._replace(method=method, cautions=cautions)
        for minute in minutes:
            error, r_km, v_km_s = self.satellite.sgp4_tsince(minute)
            if error or not np.isfinite([*r_km, *v_km_s]).all():
                raise InputError(
                    f"{self.where}: these elements are no orbit at {self.start.to_the_second(60.0 * minute)} "
                    f"({SGP4_ERRORS.get(error, 'SGP4 gives no state')}): get fresh ones"
                )
        to_gcrf = teme_axes(epoch).T
        return OrbitState("", to_gcrf @ r_km, to_gcrf @ v_km_s, epoch, self.ut1_utc_s, _origin=origin)
