"""Planned station keeping."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from guidance.arguments import make_fields_plain
from guidance.belt import Belt
from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.core.astro.equinoctial import Orbit, is_possible
from guidance.core.codes import Kind
from guidance.core.executive.following import leave_solution
from guidance.core.maneuvers.station_keeping.memory import KeepingMemory
from guidance.core.records import allocate
from guidance.errors import require_between
from guidance.formats.layouts import Fields
from guidance.messages import Burn
from guidance.plans.base import AnyPlan, built, listed_burn
from guidance.settings import Settings, Tolerances
from guidance.sky import frame_cautions

YEAR_S = 365.25 * DAY_S
BOX_RANGES = {
    "longitude_deg": (1e-4, 30.0),
    "latitude_deg": (1e-4, 30.0),
    "phase_deg": (1e-4, 30.0),
    "altitude_km": (1e-3, 200.0),
}
SHORTEST_STALL_S = 60 * DAY_S  # giving up does not keep a station, so it waits long for a thruster to come back


@dataclass(frozen=True, kw_only=True)
class Box:
    """How far the satellite may stray to either side. Give the first two at GEO, or the last two in low orbit."""

    longitude_deg: float | None = None
    """The half-width in true longitude."""
    latitude_deg: float | None = None
    """The half-width in latitude. None leaves the inclination alone."""
    phase_deg: float | None = None
    """The half-width in phase, averaged over a revolution, about a slot that orbits with no drag."""
    altitude_km: float | None = None
    """The half-width in semi-major axis, averaged over a revolution."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        for name, bounds in BOX_RANGES.items():
            if (value := getattr(self, name)) is not None:
                require_between(f"the box's {name}", value, *bounds)
        if (self.longitude_deg is None) == (self.phase_deg is None and self.altitude_km is None) or (
            self.latitude_deg and not self.longitude_deg
        ):
            raise ValueError(
                "a box needs either longitude_deg, with or without latitude_deg, at GEO; "
                "or altitude_km, phase_deg or both, in low orbit"
            )

    def _sides(self, radius_km: float) -> tuple[float, float, float]:
        """As the core has them."""
        along_deg = self.longitude_deg or self.phase_deg or 0.0
        return math.radians(along_deg), math.radians(self.latitude_deg or 0.0), (self.altitude_km or 0.0) / radius_km


class PlannedSlot(NamedTuple):
    """This and the policy are as in the core's memory."""

    longitude: float
    rate: float = 0.0
    axis: float = 0.0
    counts_from_node: float = 0.0


class PlannedPolicy(NamedTuple):
    horizon: float = 1.0
    eccentricity: float = 0.0
    swing_share: float = 0.0
    eccentricity_band: float = 0.0
    tilt_band: float = 0.0
    size_tolerance: float = 1.0
    eccentricity_tolerance: float = 1.0
    tilt_tolerance: float = 1.0
    place_tolerance: float = 1.0
    widest_swing: float = 1.0
    burn_price: float = 0.0


@dataclass(frozen=True, kw_only=True)
class KeepingPlan(AnyPlan):
    """Planned station keeping. It starts at the belt's epoch.

    Get one from `plan_station_keeping` or `from_bytes`; do not construct it yourself.
    """

    _KIND = Kind.STATION_KEEPING

    belt: Belt
    """The circle on which the station lies."""
    box: Box
    """The box to hold."""
    burns: tuple[Burn, ...] = ()
    """The burns expected in the first two weeks. In flight, guidance schedules its own as it goes."""
    rehearsed_s: float = 0.0
    """How long the planner simulated, to check that the box holds. In low orbit, the rest is extrapolated."""
    _start: tuple[float, ...] = field(repr=False)
    _slot: PlannedSlot = field(repr=False)
    _policy: PlannedPolicy = field(default=PlannedPolicy(), repr=False)

    @property
    def target_longitude_deg(self) -> float | None:
        """The middle of the box, or None in low orbit."""
        return math.remainder(math.degrees(self._slot.longitude), 360.0) if self.box.longitude_deg else None

    @property
    def yearly_delta_v_m_s(self) -> float:
        """The delta-v for a year, at the mean rate of the whole duration."""
        return self.delta_v_m_s * YEAR_S / self.duration_s

    def _cautions(self) -> Iterator[str]:
        if self.box.longitude_deg:
            yield from frame_cautions(self.sky, self.belt.axes, self.belt.epoch_s)
        if not (self.sky and self.sky.forces):
            yield "Nothing disturbs a two-body orbit, so this budget says nothing about a real station."
        if any(
            end_s > self.belt.epoch_s + self.rehearsed_s and start_s < self.belt.epoch_s + self.duration_s
            for start_s, end_s in self.no_thrust_s
        ):
            yield (
                f"The planner simulated only the first {self.rehearsed_s / DAY_S:.0f} days, so it has not shown "
                "that the box holds through the no-thrust windows after them."
            )

    def _own_fields(self) -> Fields:
        return vars(self.belt) | {
            "box": [side or 0.0 for side in dataclasses.astuple(self.box)],
            "start": self._start,
            "slot": self._slot,
            "policy": self._policy,
            "burn_count": len(self.burns),
            "burns": [
                (start_s, duration_s, *direction, delta_v) for start_s, duration_s, direction, delta_v in self.burns
            ],
        }

    @classmethod
    def _from_fields(cls, fields: Fields) -> Self:
        box = Box(**{name: side or None for name, side in zip(BOX_RANGES, fields["box"], strict=True)})
        slot, policy = PlannedSlot(*fields["slot"]), PlannedPolicy(*fields["policy"])
        if not (is_possible(Orbit(*fields["start"])) and fields["duration_s"] > 0.0 and policy.horizon > 0.0):
            raise ValueError("its start, its duration or its horizon is impossible")
        burns = tuple(listed_burn(fields["settings"], row) for row in fields["burns"])
        return built(
            cls,
            fields,
            belt=built(Belt, fields),
            box=box,
            burns=burns,
            _start=fields["start"],
            _slot=slot,
            _policy=policy,
        )

    def _own_delay(self, by_s: float) -> Fields:
        return {"belt": dataclasses.replace(self.belt, epoch_s=self.belt.epoch_s + by_s)}

    def _tolerances(self, settings: Settings) -> Tolerances:
        """The box takes their place. With no band, that of the size only sets the drift to report at a hold."""
        box = self.box
        return Tolerances(
            box.longitude_deg or box.phase_deg or 180.0,
            1.0,
            box.altitude_km or self._policy.size_tolerance * self.belt.radius_km,
        )

    def _memory(self, settings: Settings) -> KeepingMemory:
        if not settings.resolve_period_s:
            raise ValueError("station keeping cannot be flown open loop: resolve_period_s must be above 0")
        memory, belt = allocate(KeepingMemory), self.belt
        mission, slot = memory.mission, memory.slot
        mission.radius_km = mission.noise_unit_km = belt.radius_km
        mission.rate_rad_s, mission.epoch_s, mission.axes = belt.rate_rad_s, belt.epoch_s, np.array(belt.axes)
        self._describe_mission(mission, settings)
        if settings.max_stall_s == Settings.max_stall_s:
            mission.max_stall_s = max(mission.max_stall_s, SHORTEST_STALL_S)
        mission.floor_dr = (EARTH_RADIUS_KM + self.min_altitude_km) / belt.radius_km - 1.0

        slot.is_geostationary, slot.duration_s = self.box.longitude_deg is not None, self.duration_s
        slot.box = np.array(self.box._sides(belt.radius_km))
        for record, planned in ((slot, self._slot), (memory.policy, self._policy)):
            for name, value in planned._asdict().items():
                setattr(record, name, value)
        memory.solution.burns.arrival = self.duration_s * belt.rate_rad_s
        self._begin(memory, Orbit(*self._start), self.duration_s, is_cycled=False)  # Each schedule has its own rests.
        leave_solution(memory)
        return memory
