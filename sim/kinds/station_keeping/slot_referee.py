"""Whether the true satellite stays in its box in low orbit, by its means over each revolution."""

import math

import numpy as np

from guidance import KeepingPlan
from guidance.constants import EARTH_RADIUS_KM
from guidance.sky import DEG_AN_HOUR
from sim.flight.means import elements_of_date, low_orbit_means, offsets_from, running_means, wrapped
from sim.kinds.station_keeping.referee import BoxReferee, Side
from sim.mission import Check, Miss
from sim.orbits.frames import Floats
from sim.truth.world import World

WELL_HELD = 2e-4  # of the eccentricity vector


class SlotReferee(BoxReferee):
    def __init__(self, plan: KeepingPlan, world: World, reference: Floats | None) -> None:
        """`reference` is the true state at the start of a satellite that the box moves with."""
        box, self._reference, self._reference_s = plan.box, reference, 0.0
        along = Side("phase", "deg", "ahead of the slot", box.phase_deg, "final_longitude_offset_deg")
        self._per_phase_deg = 1.0
        if box.ground_track_km:
            along = Side("ground track", "km", "east", box.ground_track_km, "final_ground_track_offset_km")
            self._per_phase_deg = math.radians(EARTH_RADIUS_KM) / plan._slot.node_weight
        sides = [
            along,
            Side("local time", "h", "late", box.ltan_hours, "final_ltan_offset_hours"),
            Side("mean altitude", "km", "above the slot's", box.altitude_km, "final_altitude_offset_km"),
            Side("mean eccentricity vector", "", "distance from the slot's", None, ""),
        ]
        super().__init__(plan, world, sides)
        self._unaveraged, self._averaged_s = np.empty((0, 6)), -math.inf

    def _offsets(self, rows: Floats) -> tuple[Floats, Floats]:
        period_s = math.tau / (self._plan._slot.rate * self._plan.belt.rate_rad_s)
        samples = np.vstack([self._unaveraged[:-1], np.column_stack([rows[:, 0], self._osculating_offsets(rows)])])
        self._unaveraged = samples[samples[:, 0] > samples[-1, 0] - 1.5 * period_s]
        samples[:, 1] = np.unwrap(samples[:, 1], period=360.0)
        time_s, means = running_means(samples[:, 0], samples[:, 1:], period_s)
        is_new = time_s >= self._averaged_s
        self._averaged_s = time_s[-1] if len(time_s) else self._averaged_s
        phase_deg, node_deg, size_km, e_x, e_y = means[is_new].T
        along = self._per_phase_deg * np.degrees(wrapped(np.radians(phase_deg)))
        return time_s[is_new], np.column_stack([along, node_deg / DEG_AN_HOUR, size_km, np.hypot(e_x, e_y)])

    def _osculating_offsets(self, rows: Floats) -> Floats:
        offsets = self._from_the_slot(rows)
        if self._reference is not None:
            states = self._world.coast(self._reference, self._reference_s, rows[:, 0])
            self._reference, self._reference_s = states[-1], float(rows[-1, 0])
            offsets -= self._from_the_slot(np.column_stack([rows[:, 0], states]))
            offsets[:, 0] -= math.degrees(self._plan._ahead)
        return offsets

    def _from_the_slot(self, rows: Floats) -> Floats:
        plan = self._plan
        phase_deg, node_deg, size_km, _, e = offsets_from(
            plan._slot, plan.belt, rows[:, 0], elements_of_date(self._world, rows)
        )
        return np.column_stack([phase_deg, node_deg, size_km, e.real, e.imag])

    def _miss(self) -> Miss:
        (along, late_hours, height_km, eccentricity), box = self._worst(), self._plan.box
        more, cautions, extras = [], list(self._cautions()), self._standing()
        if box.ground_track_km:
            more.append(Check("Largest ground track", "ground_track_error_km", along, box.ground_track_km))
        if box.ltan_hours:
            more.append(Check("Largest local time", "ltan_error_hours", late_hours, box.ltan_hours))
        if self._plan._policy.eccentricity_band == 0.0:  # A plan of an earlier release leaves it alone.
            extras["largest_eccentricity_error"] = eccentricity
            if eccentricity > WELL_HELD:
                cautions.append(
                    f"The mean eccentricity vector was up to {eccentricity:.1e} from the slot's. It is held only with "
                    "the burns against drag: a transfer to the slot corrects it at once."
                )
        return Miss(
            along if box.phase_deg else None,
            height_km if box.altitude_km else None,
            None,
            low_orbit_means(self._world, float(self._last[0]), self._last[1:]).eccentricity,
            extras,
            more=tuple(more),
            cautions=tuple(cautions),
            angle_title="Largest phase",
        )
