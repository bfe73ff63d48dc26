"""Planned station keeping."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from guidance.arguments import array_or_empty, make_fields_plain
from guidance.belt import Belt, longitude_of
from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.core.astro.equinoctial import Orbit, is_possible, spun
from guidance.core.codes import Kind
from guidance.core.executive.following import leave_solution
from guidance.core.maneuvers.station_keeping.aim import Pair
from guidance.core.maneuvers.station_keeping.memory import KeepingMemory
from guidance.core.navigation.reference import begin_reference
from guidance.core.navigation.state import STATES
from guidance.core.records import allocate
from guidance.errors import require_between
from guidance.formats.layouts import Fields
from guidance.messages import Burn
from guidance.plans.base import AnyPlan, built, listed_burn
from guidance.plans.configuration import describe
from guidance.plans.slot import PlannedSlot
from guidance.settings import Settings, Tolerances
from guidance.sky import DEG_AN_HOUR, frame_cautions
from guidance.windows import window_spans

YEAR_S = 365.25 * DAY_S
BOX_RANGES = {
    "longitude_deg": (1e-4, 30.0),
    "latitude_deg": (1e-4, 30.0),
    "phase_deg": (1e-4, 30.0),
    "altitude_km": (1e-3, 200.0),
    "ground_track_km": (1e-2, 200.0),
    "ltan_hours": (1e-4, 2.0),
}
RELEASED_LENGTHS = {"box": 4, "slot": 4, "policy": 11}  # Version 2 stored so many numbers of each; the rest come later.
MOST_ECCENTRICITY_OFFSET, MOST_TILT_OFFSET_DEG = 0.01, 5.0
SHORTEST_STALL_S = 60 * DAY_S  # giving up does not keep a station, so it waits long for a thruster to come back


@dataclass(frozen=True, kw_only=True)
class Box:
    """How far the satellite may stray to either side. Give the first two at GEO, or the others in low orbit."""

    longitude_deg: float | None = None
    """The half-width in true longitude."""
    latitude_deg: float | None = None
    """The half-width in latitude. None leaves the inclination alone."""
    phase_deg: float | None = None
    """The half-width in phase, averaged over a revolution, about a slot that orbits with no drag."""
    altitude_km: float | None = None
    """The half-width in semi-major axis, averaged over a revolution."""
    ground_track_km: float | None = None
    """The half-width about the slot's ground track, along the equator. It takes the place of `phase_deg`."""
    ltan_hours: float | None = None
    """The half-width in the local time of the ascending node, of a sun-synchronous orbit."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        for name, bounds in BOX_RANGES.items():
            if (value := getattr(self, name)) is not None:
                require_between(f"the box's {name}", value, *bounds)
        is_low = bool(self.phase_deg or self.altitude_km or self.ground_track_km)
        is_mixed = (self.latitude_deg and is_low) or (self.ltan_hours and not is_low)
        if bool(self.longitude_deg) == is_low or is_mixed:
            raise ValueError(
                "a box needs either longitude_deg, with or without latitude_deg, at GEO; "
                "or altitude_km, phase_deg or ground_track_km, with or without ltan_hours, in low orbit"
            )
        if self.phase_deg and self.ground_track_km:
            raise ValueError("ground_track_km is held through the phase, so it goes with no phase_deg: keep one")


@dataclass(frozen=True, kw_only=True)
class Offsets:
    """Where a satellite that shares a geostationary box keeps its two vectors. Both are in the equator of date."""

    eccentricity: Pair = (0.0, 0.0)
    """e times the cosine and the sine of the perigee's right ascension."""
    inclination_deg: Pair = (0.0, 0.0)
    """i times the cosine and the sine of the node's right ascension."""
    eccentricity_circle: float | None = None
    """The radius of the circle about the offset on which the perigee follows the Sun. None leaves it to the planner."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        for name, most in (("eccentricity", MOST_ECCENTRICITY_OFFSET), ("inclination_deg", MOST_TILT_OFFSET_DEG)):
            pair = array_or_empty(getattr(self, name))
            if pair.shape != (2,):
                raise ValueError(f"the offset of {name} must be a pair of numbers")
            require_between(f"the size of the offset of {name}", math.hypot(*pair), 0.0, most)
            object.__setattr__(self, name, tuple(pair.tolist()))
        require_between("eccentricity_circle", self.eccentricity_circle or 0.0, 0.0, MOST_ECCENTRICITY_OFFSET)


NO_OFFSETS = Offsets()


class Sides(NamedTuple):
    """Canonical, for each side of the box."""

    along: float
    across: float
    height: float


class PlannedPolicy(NamedTuple):
    """As in the core's memory."""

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
    node_lead: float = 0.0
    longitude_band: float = 0.0
    longitude_acceleration: float = 0.0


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
    return_s: float = 0.0
    """For a start outside the box, the time until the satellite is back in it to stay. Otherwise 0."""
    offsets: Offsets = NO_OFFSETS
    """Of the eccentricity and inclination vectors, at GEO."""
    _start: tuple[float, ...] = field(repr=False)
    _slot: PlannedSlot = field(repr=False)
    _policy: PlannedPolicy = field(default=PlannedPolicy(), repr=False)
    _reference: tuple[float, ...] = field(default=(), repr=False)
    """The equinoctial elements of a real satellite that the box moves with, if any."""
    _ahead: float = field(default=0.0, repr=False)
    """The phase to hold ahead of that one."""

    @property
    def target_longitude_deg(self) -> float | None:
        """The middle of the box, or None in low orbit."""
        return math.remainder(math.degrees(self._slot.longitude), 360.0) if self.box.longitude_deg else None

    @property
    def yearly_delta_v_m_s(self) -> float:
        """The delta-v for a year, at the mean rate of the whole duration."""
        return self.delta_v_m_s * YEAR_S / self.duration_s

    @property
    def _units(self) -> dict[str, tuple[str, float]]:
        """For each field of the box: its side, and the canonical size of its unit."""
        degree = math.radians(1.0)
        return {
            "longitude_deg": ("along", degree),
            "latitude_deg": ("across", degree),
            "phase_deg": ("along", degree),
            "altitude_km": ("height", 1.0 / self.belt.radius_km),
            "ground_track_km": ("along", self._slot.node_weight / EARTH_RADIUS_KM),
            "ltan_hours": ("across", DEG_AN_HOUR * degree * math.sin(self._slot.inclination)),
        }

    @property
    def _sides(self) -> Sides:
        """The box, with 0 for a free side."""
        given = {side: size * unit for name, (side, unit) in self._units.items() if (size := getattr(self.box, name))}
        return Sides(0.0, 0.0, 0.0)._replace(**given)

    def _cautions(self) -> Iterator[str]:
        if self.return_s:
            later = ", which is after this plan ends" if self.return_s > self.duration_s else ""
            yield (
                "The satellite starts outside the box, or cannot be kept from leaving it. The first burns bring it "
                f"back in {self.return_s / DAY_S:.3g} days{later}."
            )
        if self.box.longitude_deg:
            yield from frame_cautions(self.sky, self.belt.axes, self.belt.epoch_s)
        if not (self.sky and self.sky.forces):
            yield "Nothing disturbs a two-body orbit, so this budget says nothing about a real station."
        elif not (self.box.longitude_deg or self.sky.area_m2):
            yield "The sky's area_m2 is 0, so this budget has no drag in it. Give the satellite's cross-section."
        yield from self._plane_cautions()
        if self._reference:
            yield "The budget is for a reference that has the same drag, and that does not manoeuvre."
        rehearsed_until_s, end_s = self.belt.epoch_s + self.rehearsed_s, self.belt.epoch_s + self.duration_s
        if any(window_spans(self.no_thrust_s, rehearsed_until_s, end_s)) and rehearsed_until_s < end_s:
            yield (
                f"The planner simulated only the first {self.rehearsed_s / DAY_S:.0f} days, so it has not shown "
                "that the box holds through the no-thrust windows after them."
            )

    def _own_fields(self) -> Fields:
        fields = dict(vars(self.belt))
        box = [side or 0.0 for side in dataclasses.astuple(self.box)]
        for (name, length), numbers in zip(RELEASED_LENGTHS.items(), (box, self._slot, self._policy), strict=True):
            fields |= {name: numbers[:length], f"more_{name}": numbers[length:]}
        return fields | {
            "start": self._start,
            "eccentricity_offset": self.offsets.eccentricity,
            "inclination_offset_deg": self.offsets.inclination_deg,
            "has_circle": self.offsets.eccentricity_circle is not None,
            "eccentricity_circle": self.offsets.eccentricity_circle or 0.0,
            "ahead": self._ahead,
            "reference_orbit": self._reference or (0.0,) * STATES,
            "burn_count": len(self.burns),
            "burns": [
                (start_s, duration_s, *direction, delta_v) for start_s, duration_s, direction, delta_v in self.burns
            ],
        }

    @classmethod
    def _from_fields(cls, fields: Fields) -> Self:
        sides, of_slot, of_policy = (fields[name] + fields.get(f"more_{name}", ()) for name in RELEASED_LENGTHS)
        box = Box(**{name: side or None for name, side in zip(BOX_RANGES, sides, strict=False)})
        slot, policy, reference = PlannedSlot(*of_slot), PlannedPolicy(*of_policy), fields.get("reference_orbit", ())
        if not (is_possible(Orbit(*fields["start"])) and fields["duration_s"] > 0.0 and policy.horizon > 0.0):
            raise ValueError("its start, its duration or its horizon is impossible")
        burns = tuple(listed_burn(fields["settings"], row) for row in fields["burns"])
        offsets = NO_OFFSETS
        if "has_circle" in fields:
            offsets = Offsets(
                eccentricity=fields["eccentricity_offset"],
                inclination_deg=fields["inclination_offset_deg"],
                eccentricity_circle=fields["eccentricity_circle"] if fields["has_circle"] else None,
            )
        return built(
            cls,
            fields,
            belt=built(Belt, fields),
            box=box,
            burns=burns,
            offsets=offsets,
            _start=fields["start"],
            _slot=slot,
            _policy=policy,
            _reference=reference if any(reference) else (),
            _ahead=fields.get("ahead", 0.0),
        )

    def _own_delay(self, by_s: float) -> Fields:
        return {"belt": dataclasses.replace(self.belt, epoch_s=self.belt.epoch_s + by_s)}

    def _tolerances(self, settings: Settings) -> Tolerances:
        """The box takes their place. With no band, that of the size only sets the drift to report at a hold."""
        box = self.box
        return Tolerances(
            box.longitude_deg or box.phase_deg or math.degrees(self._sides.along) or 180.0,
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
        slot.box, slot.ahead = np.array(self._sides), self._ahead
        describe(slot, self._slot)
        equinox = longitude_of(belt.axes, 0.0)
        slot.eccentricity_offset = np.array(spun(*self.offsets.eccentricity, equinox))
        slot.tilt_offset = np.radians(spun(*self.offsets.inclination_deg, equinox))
        describe(memory.policy, self._policy)
        memory.solution.burns.arrival = self.duration_s * belt.rate_rad_s
        self._begin(memory, Orbit(*self._start), self.duration_s, is_cycled=False)  # Each schedule has its own rests.
        if self._reference:
            mission.environment.has_reference = memory.navigator.reference.is_real = True
            begin_reference(mission, memory.navigator.reference, Orbit(*self._reference))
        leave_solution(memory)
        return memory
