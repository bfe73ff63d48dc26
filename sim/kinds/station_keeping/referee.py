"""Whether the true satellite stays in its box. It shares no code with guidance's own view of that."""

import math
from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from guidance import KeepingPlan
from guidance.constants import DAY_S
from sim.mission import Check, Miss, Referee
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.truth.world import World

MOST_ROWS = 40_000  # of the record, beside the burns
COARSE_SPACING = 0.5  # radians of the orbit, beyond which the record cannot be interpolated
LATE_RETURN = 1.25  # times the planned, and a revolution more: errors may delay a return to the box by so much
BINS = 1500  # of the envelope that the report draws


class Side(NamedTuple):
    """One of the offsets that are watched."""

    name: str
    unit: str
    sense: str
    """What a positive offset means."""
    half_width: float | None
    final_key: str
    """Of the summary, for the offset at the end."""


class BoxReferee(Referee):
    def __init__(self, plan: KeepingPlan, world: World, sides: list[Side]) -> None:
        self._plan, self._world, self.sides = plan, world, sides
        self.spacing_s, self.end_s = plan.duration_s / MOST_ROWS, plan.duration_s
        self._box = np.array([side.half_width or math.inf for side in sides])
        self._bin_s = max(plan.duration_s / BINS, DAY_S if plan.duration_s > 60 * DAY_S else 0.0)
        self._lowest, self._highest = (np.full((2 * BINS, len(sides)), bound) for bound in (math.inf, -math.inf))
        self._outside_s, self._last, self._last_offsets = 0.0, np.empty(0), np.zeros(len(sides))
        # The last revolution is always judged, so a flight that never gets back does not pass.
        self._judged_from_s = min(_due_back_s(plan), max(plan.duration_s - math.tau / plan.belt.rate_rad_s, 0.0))
        self._extremes = np.zeros((2, len(sides)))
        self._last_outside_s = 0.0

    @abstractmethod
    def _offsets(self, rows: Floats) -> tuple[Floats, Floats]:
        """Times, and at each an offset for each side."""

    def note(self, rows: Floats) -> None:
        self._last, (time_s, offsets) = rows[-1].copy(), self._offsets(rows)
        if len(offsets):
            self._last_offsets = offsets[-1].copy()
        is_outside = np.asarray((~(abs(offsets) <= self._box)).any(axis=1))
        self._outside_s += float(np.diff(time_s) @ is_outside[1:])
        self._last_outside_s = float(time_s[is_outside].max(initial=self._last_outside_s))
        judged = np.vstack([self._extremes, offsets[time_s >= self._judged_from_s]])
        self._extremes = np.array([judged.min(axis=0), judged.max(axis=0)])
        bins = np.minimum(time_s // self._bin_s, len(self._lowest) - 1).astype(int)
        np.minimum.at(self._lowest, bins, offsets)
        np.maximum.at(self._highest, bins, offsets)

    def envelope(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the least and the greatest offset of each side about them."""
        bins = np.flatnonzero(self._lowest[:, 0] <= self._highest[:, 0])
        return np.minimum((bins + 0.5) * self._bin_s, self._last[0]), self._lowest[bins], self._highest[bins]

    def largest_offsets(self) -> list[float]:
        """The size for each side, over the whole flight."""
        _, lowest, highest = self.envelope()
        return list(np.maximum(-lowest, highest).max(axis=0, initial=0.0).tolist())

    def _worst(self) -> list[float]:
        """A flight that ends before it is due back in its box is judged on where it ends."""
        return [float(max(side, key=abs)) for side in np.vstack([self._extremes, self._last_offsets]).T]

    def _standing(self) -> dict[str, Any]:
        """For how long the satellite was outside its box, and where it is at the end."""
        sides = zip(self.sides, self._last_offsets.tolist(), strict=True)
        offsets = {side.final_key: offset for side, offset in sides if side.half_width}
        is_inside = bool((abs(self._last_offsets) <= self._box).all())
        returned = {"last_outside_s": self._last_outside_s} if self._plan.return_s else {}
        return {"time_outside_s": self._outside_s, **returned, "ends_inside": is_inside, **offsets}

    def miss(self) -> Miss:
        is_returning = bool(self._last[0] < _due_back_s(self._plan) + math.tau / self._plan.belt.rate_rad_s)
        return self._miss()._replace(is_returning=is_returning and self._plan.return_s > 0.0)

    @abstractmethod
    def _miss(self) -> Miss: ...

    def _cautions(self) -> tuple[str, ...]:
        cautions = []
        if self._plan.return_s and self._outside_s:
            worst = (
                f"{offset:.3g} {side.unit} in {side.name}"
                for side, offset in zip(self.sides, self.largest_offsets(), strict=True)
                if side.half_width
            )
            cautions.append(
                f"It was up to {' and '.join(worst)} from the middle, and last outside the box after "
                f"{self._last_outside_s / DAY_S:.3g} days. The box is judged from day "
                f"{self._judged_from_s / DAY_S:.3g} on."
            )
        if self.spacing_s * self._plan.belt.rate_rad_s > COARSE_SPACING:
            cautions.append(
                f"The trajectory files have a state every {self.spacing_s / 60.0:.0f} minutes, which is too few to "
                "interpolate. The box was judged on every cycle."
            )
        return tuple(cautions)


def _due_back_s(plan: KeepingPlan) -> float:
    if not plan.return_s:
        return 0.0
    return LATE_RETURN * plan.return_s + math.tau / plan.belt.rate_rad_s + (plan.settings.navigation_period_s or 0.0)


class GeostationaryReferee(BoxReferee):
    def __init__(self, plan: KeepingPlan, world: World, target_deg: float) -> None:
        longitude = Side(
            "longitude", "deg", "east of the station", plan.box.longitude_deg, "final_longitude_offset_deg"
        )
        latitude = Side("latitude", "deg", "north", plan.box.latitude_deg, "final_latitude_offset_deg")
        super().__init__(plan, world, [longitude, latitude])
        self._target_deg = target_deg

    def _offsets(self, rows: Floats) -> tuple[Floats, Floats]:
        return rows[:, 0], self.true_offsets(rows)

    def true_offsets(self, rows: Floats) -> Floats:
        x, y, z = self._world.earth_fixed(rows[:, 0], rows[:, 1:4]).T
        longitude_deg = (np.degrees(np.arctan2(y, x)) - self._target_deg + 180.0) % 360.0 - 180.0
        return np.column_stack([longitude_deg, np.degrees(np.arctan2(z, np.hypot(x, y)))])

    def _miss(self) -> Miss:
        (longitude_deg, latitude_deg), box_deg = self._worst(), self._plan.box.latitude_deg
        more = (Check("Largest latitude", "latitude_error_deg", latitude_deg, box_deg),) if box_deg else ()
        eccentricity = float(elements_of(self._last[1:4], self._last[4:7], np.eye(3)).eccentricity[0])
        extras = self._standing() | {"target_longitude_deg": self._target_deg}
        return Miss(
            longitude_deg, None, None, eccentricity, extras, more=more, cautions=self._cautions(), is_osculating=True
        )
