"""Whether the true satellite stays in its box. It shares no code with guidance's own view of that."""

import math
from typing import Any

import numpy as np

from guidance import KeepingPlan
from guidance.constants import DAY_S
from sim.mission import Check, Miss, Referee
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.truth.world import World

MOST_ROWS = 40_000  # of the record, beside the burns
COARSE_SPACING = 0.5  # radians of the orbit, beyond which the record cannot be interpolated
BINS = 1500  # of the envelope that the report draws
FINAL_OFFSETS = ("final_longitude_offset_deg", "final_latitude_offset_deg", "final_altitude_offset_km")


class BoxReferee(Referee):
    """The sides are longitude or phase in degrees, latitude in degrees, and the mean semi-major axis in km."""

    def __init__(self, plan: KeepingPlan, world: World, target_deg: float) -> None:
        box, self._plan, self._world, self._target_deg = plan.box, plan, world, target_deg
        self.spacing_s, self.end_s = plan.duration_s / MOST_ROWS, plan.duration_s
        self.box = np.array(
            [side or math.inf for side in (box.longitude_deg or box.phase_deg, box.latitude_deg, box.altitude_km)]
        )
        self._bin_s = max(plan.duration_s / BINS, DAY_S if plan.duration_s > 60 * DAY_S else 0.0)
        self._lowest, self._highest = np.full((2 * BINS, 3), math.inf), np.full((2 * BINS, 3), -math.inf)
        self._outside_s, self._last, self._unaveraged = 0.0, np.empty(0), np.empty((0, 4))
        self._last_offsets = np.zeros(3)

    def note(self, rows: Floats) -> None:
        self._last, time_s = rows[-1].copy(), rows[:, 0]
        time_s, offsets = (
            (time_s, self.true_offsets(rows)) if self._plan.box.longitude_deg else self._mean_offsets(rows)
        )
        if len(offsets):
            self._last_offsets = offsets[-1].copy()
        self._outside_s += float(np.diff(time_s) @ (~(abs(offsets[1:]) <= self.box)).any(axis=1))
        bins = np.minimum(time_s // self._bin_s, len(self._lowest) - 1).astype(int)
        np.minimum.at(self._lowest, bins, offsets)
        np.maximum.at(self._highest, bins, offsets)

    def envelope(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the least and the greatest offset of each side about them."""
        bins = np.flatnonzero(self._lowest[:, 0] <= self._highest[:, 0])
        return np.minimum((bins + 0.5) * self._bin_s, self._last[0]), self._lowest[bins], self._highest[bins]

    def miss(self) -> Miss:
        (_, lowest, highest), box, plan = self.envelope(), self._plan.box, self._plan
        along, across, height = (float(max(side, key=abs, default=0.0)) for side in np.vstack([lowest, highest]).T)
        extras = {"time_outside_s": self._outside_s} | self._standing()
        if box.longitude_deg:
            extras["target_longitude_deg"] = self._target_deg
        is_coarse = self.spacing_s * plan.belt.rate_rad_s > COARSE_SPACING
        thinned = (
            f"The trajectory files have a state every {self.spacing_s / 60.0:.0f} minutes, which is too few to "
            "interpolate. The box was judged on every cycle."
        )
        return Miss(
            along if box.longitude_deg or box.phase_deg else None,
            height if box.altitude_km else None,
            None,
            float(elements_of(self._last[1:4], self._last[4:7], np.eye(3)).eccentricity[0]),
            extras,
            more=(Check("Largest latitude", "latitude_error_deg", across, box.latitude_deg),)
            if box.latitude_deg
            else (),
            cautions=(thinned,) * is_coarse,
        )

    def _standing(self) -> dict[str, Any]:
        """Where the satellite is in its box at the end."""
        sides = zip(FINAL_OFFSETS, self._last_offsets.tolist(), self.box, strict=True)
        offsets = {key: offset for key, offset, half_width in sides if half_width < math.inf}
        return {"ends_inside": bool((abs(self._last_offsets) <= self.box).all()), **offsets}

    def true_offsets(self, rows: Floats) -> Floats:
        x, y, z = self._world.earth_fixed(rows[:, 0], rows[:, 1:4]).T
        longitude_deg = (np.degrees(np.arctan2(y, x)) - self._target_deg + 180.0) % 360.0 - 180.0
        return np.column_stack([longitude_deg, np.degrees(np.arctan2(z, np.hypot(x, y))), np.zeros(len(rows))])

    def _mean_offsets(self, rows: Floats) -> tuple[Floats, Floats]:
        """The mean over the revolution that ends at each row, once there has been a whole one."""
        belt, slot = self._plan.belt, self._plan._slot
        rate_rad_s, elements = slot.rate * belt.rate_rad_s, elements_of(rows[:, 1:4], rows[:, 4:7], np.array(belt.axes))
        phase = elements.mean_longitude_rad - slot.counts_from_node * elements.node_rad - slot.longitude
        phase_deg = np.degrees((phase - rate_rad_s * rows[:, 0] + math.pi) % math.tau - math.pi)
        height_km = elements.semi_major_axis_km - slot.axis * belt.radius_km
        samples = np.vstack([self._unaveraged[:-1], np.column_stack([rows[:, 0], phase_deg, 0.0 * phase, height_km])])
        time_s, values, period_s = samples[:, 0], samples[:, 1:], math.tau / rate_rad_s
        self._unaveraged = samples[time_s > time_s[-1] - 1.2 * period_s]
        integrals = np.cumsum(
            np.vstack([np.zeros(3), 0.5 * np.diff(time_s)[:, None] * (values[1:] + values[:-1])]), axis=0
        )
        is_whole = (time_s >= rows[0, 0]) & (time_s >= time_s[0] + period_s)
        before = np.column_stack([np.interp(time_s[is_whole] - period_s, time_s, side) for side in integrals.T])
        return time_s[is_whole], (integrals[is_whole] - before) / period_s
