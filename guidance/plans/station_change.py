"""A planned station change."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import numpy as np

from guidance.belt import Belt, longitude_of
from guidance.compiler import compiled
from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.core.actuator.duty import on_share
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.planar import da_for_drift, elements_of, in_space, is_plausible
from guidance.core.codes import Kind, Law
from guidance.core.executive.following import leave_solution
from guidance.core.maneuvers.station_change.ground import list_burns
from guidance.core.maneuvers.station_change.memory import MAX_COAST_EDGES, StationMemory, StationSolution
from guidance.core.math.algebra import Vector
from guidance.core.math.vectors import Triple
from guidance.core.navigation.reference import begin_reference
from guidance.core.navigation.state import STATES
from guidance.core.records import allocate
from guidance.core.scheduling.flight import BURN_FIELDS
from guidance.core.scheduling.schedule import END, MAX_ARCS, START
from guidance.formats.layouts import Fields
from guidance.messages import Burn
from guidance.plans.base import AnyPlan, built, listed_burn
from guidance.plans.clearance import STATION_REACH_DEG, least_clearance_km, rehearsed_path
from guidance.plans.rehearsal import Rehearser, rehearsed_burns
from guidance.plans.schedule import PlannedSchedule
from guidance.settings import PLANE_TOLERANCE_DEG, Settings, Tolerances, directions_of, limits_of
from guidance.sky import Arrival, frame_cautions

LawName = Literal["optimal", "tangential"]
Spans = tuple[tuple[float, float], ...]

TWO_BODY = Tolerances(0.002, 2e-5, 0.5)
# Together these keep each day's mean longitude within 0.01 deg for three days.
UNDER_FORCES = Tolerances(0.004, 5e-5, 0.15)
UNDER_FORCES_WITH_REFERENCE = Tolerances(0.02, 1e-4, 0.08)
# While it waits for a ground solution, the Earth's figure moves the satellite by up to 0.13 km in size a day.
WIDENING_A_DAY = 1.5
# Near the least time, propellant climbs steeply as the date nears it, and a weak thruster brings the two closer.
TIGHT_DUTY, GRACE_SHARE = 0.3, 0.0075
SMALL_CLEARANCE_KM = 20.0  # A satellite that keeps station with an eccentricity of 5e-4 swings so far.
FAR_BEFORE = 0.8  # of the time allowed


class Waypoint(NamedTuple):
    """A circular drift orbit to pass through. What has no unit is canonical."""

    date_s: float
    longitude: float
    da: float


@dataclass(frozen=True)
class PlannedProfile:
    """The part of a plan that only the core reads. What has no unit is canonical."""

    start: Vector
    normal: Triple
    target_longitude: float
    reference: Vector = (0.0, 0.0, 0.0, 0.0)
    costates: Vector = (0.0, 0.0, 1.0, 0.0)
    reversal_s: float = 0.0
    has_real_reference: bool = False
    reference_orbit: tuple[float, ...] = (0.0,) * STATES  # the equinoctial elements of that one
    waypoints: tuple[Waypoint, ...] = ()  # none, or where it enters and leaves a drift orbit that is clear of the belt
    last_date_s: float = 0.0  # of the leg after them


@dataclass(frozen=True, kw_only=True)
class Plan(AnyPlan):
    """A planned station change. It starts at the belt's epoch.

    Get one from `plan_station_change` or `from_bytes`; do not construct it yourself.
    """

    _KIND = Kind.STATION_CHANGE

    belt: Belt
    """The circle on which the station lies."""
    law: LawName
    """The steering law."""
    twin: bool
    """Whether the target is a phase from a reference orbit: a real satellite, or a twin that does not manoeuvre."""
    arrival: Arrival
    """The orbit to end on."""
    allowed_s: float = 0.0
    """The time allowed until arrival, or 0 for the fastest move."""
    coasts_s: Spans = ()
    """The (start, end) of each planned coast, from the plan's start. Eclipses and windows stop thrust as well."""
    peak_offset_km: float = 0.0
    """The largest difference between the semi-major axis and the station's, with its sign."""
    final_eccentricity: float = 0.0
    """The size of the planned error in the eccentricity vector: from the one asked for, or from the twin's."""
    clearance_km: float | None = None
    """The distance from the belt's radius that it keeps while over 0.5 deg from both the start and the target."""
    _profile: PlannedProfile = field(repr=False)
    _schedule: PlannedSchedule = field(default=PlannedSchedule(), repr=False)

    @property
    def peak_drift_deg_day(self) -> float:
        """The fastest drift in longitude, positive east."""
        relative_rate = (1.0 + self.peak_offset_km / self.belt.radius_km) ** -1.5 - 1.0
        return math.degrees(relative_rate * self.belt.rate_rad_s) * DAY_S

    @property
    def target_longitude_deg(self) -> float:
        """The longitude to arrive at. With a twin, the phase to gain on it."""
        return math.remainder(math.degrees(self._profile.target_longitude), 360.0)

    @property
    def delta_deg(self) -> float:
        """The size of the move, east of the mean longitude at the start or ahead of the twin."""
        here = 0.0 if self.twin else elements_of(self._profile.start).mean_longitude
        return math.degrees(self._profile.target_longitude - here)

    @property
    def costates(self) -> Vector:
        """The costates (lambda_r, lambda_u, lambda_v, lambda_theta) at the start, in canonical units."""
        return self._profile.costates

    @functools.cached_property
    def burns(self) -> tuple[Burn, ...]:
        """The burns of a scheduled move. The fastest move by costates lists none.

        If the plan holds only its first burns, they are all found by flying it without errors, in about a second.
        """
        if self._schedule.listed_until or self._profile.waypoints:
            return tuple(rehearsed_burns(Rehearser(self, self.settings.step_s), self._longest_s))
        if not (self._schedule.arcs and self.ignitions):
            return ()
        rows, rate = np.zeros((self.ignitions + MAX_ARCS, BURN_FIELDS)), self.belt.rate_rad_s
        rows = rows[: compiled(list_burns)(self._memory(self.settings), rows)]
        rows[:, -3:] /= np.linalg.norm(rows[:, -3:], axis=1, keepdims=True)
        speed_m_s = 1e3 * self.belt.radius_km * rate
        return tuple(
            listed_burn(self.settings, (start / rate, (end - start) / rate, *direction, delta_v * speed_m_s))
            for start, end, delta_v, *direction in rows.tolist()
        )

    @functools.cached_property
    def least_clearance_km(self) -> float | None:
        """The least distance from the belt's radius while over 0.5 deg from both the start and the target.

        It is None for a move that never gets so far from both, or that has a twin.
        """
        if self.twin or abs(self.delta_deg) <= 2.0 * STATION_REACH_DEG:
            return None
        ends = elements_of(self._profile.start).mean_longitude, self._profile.target_longitude
        is_whole = not (self._schedule.listed_until or self._profile.waypoints)
        settings = dataclasses.replace(self.settings, resolve_period_s=0.0) if is_whole else self.settings
        path = rehearsed_path(dataclasses.replace(self, settings=settings), self._longest_s)
        return least_clearance_km(path, *ends, STATION_REACH_DEG)

    @property
    def _longest_s(self) -> float:
        """That a flight with no errors may take. Each waypoint may delay it a little."""
        return self.duration_s + len(self._profile.waypoints) * DAY_S

    def _cautions(self) -> Iterator[str]:
        yield from super()._cautions()
        yield from self._clearance_cautions()
        if not self.twin:
            yield from frame_cautions(self.sky, self.belt.axes, self.belt.epoch_s)
        if 0.0 < self.duration_s < FAR_BEFORE * self.allowed_s:
            why = "no later arrival was found that costs less"
            if self._profile.waypoints:
                why = "a slower drift would be too near the belt"
            yield (
                f"It arrives after {self.duration_s / DAY_S:.4g} of the {self.allowed_s / DAY_S:.4g} days allowed, as "
                f"{why}. It does not keep the station from then on."
            )
        if self.allowed_s and self.duration_s and self.law == "optimal" and not (self._schedule.end or self.coasts_s):
            yield "The date leaves no time to coast, so this is the fastest move. A later one would save propellant."

    @property
    def _final_da(self) -> float:
        return da_for_drift(math.radians(self.arrival.drift_deg_day) / DAY_S / self.belt.rate_rad_s)

    @property
    def _law(self) -> Law:
        return Law.SCHEDULED if self._schedule.end else Law[self.law.upper()]

    def _clearance_cautions(self) -> Iterator[str]:
        least_km = None if self.clearance_km else self.least_clearance_km
        if least_km is not None and least_km < SMALL_CLEARANCE_KM:
            yield (
                f"On its way it comes within {least_km:.1f} km of the belt's radius, where other satellites keep "
                "station. Give clearance_km to drift further from it."
            )
        if self._profile.waypoints and not self.allowed_s:
            yield "The fastest move would not keep clearance_km. This one does, but a faster one may do so too."

    def _own_fields(self) -> Fields:
        coasts_s = () if self._law is Law.SCHEDULED else self.coasts_s  # a schedule's follow from its arcs
        return (vars(self.belt) | vars(self.arrival) | vars(self._profile) | self._schedule.as_fields("arcs")) | {
            "law": self._law,
            "has_inclination": self.arrival.inclination_deg is not None,
            "inclination_deg": self.arrival.inclination_deg or 0.0,
            "has_perigee": self.arrival.perigee_deg is not None,
            "perigee_deg": self.arrival.perigee_deg or 0.0,
            "clearance_km": self.clearance_km or 0.0,
            "waypoint_count": len(self._profile.waypoints),
            "coast_count": len(coasts_s),
            "coasts_s": coasts_s,
        }

    @classmethod
    def _from_fields(cls, fields: Fields) -> Self:
        with np.errstate(all="ignore"):
            if not is_plausible(tuple(np.array(fields["start"]))) or 2 * fields["coast_count"] > MAX_COAST_EDGES:
                raise ValueError("its start or its number of coasts is impossible")
        perigee_deg = fields["perigee_deg"] if fields["has_perigee"] else None
        inclination_deg = fields["inclination_deg"] if fields.get("has_inclination") else None
        arrival = built(Arrival, fields, perigee_deg=perigee_deg, inclination_deg=inclination_deg)
        law = "tangential" if Law(fields["law"]) is Law.TANGENTIAL else "optimal"
        belt, schedule = built(Belt, fields), PlannedSchedule.from_fields(fields, "arcs")
        if schedule.arcs:
            fields = fields | {"coasts_s": coasts_between(schedule.arcs, belt)}
        profile = built(PlannedProfile, fields, waypoints=tuple(map(Waypoint._make, fields.get("waypoints", ()))))
        fields = fields | {"clearance_km": fields.get("clearance_km") or None}
        return built(cls, fields, belt=belt, law=law, arrival=arrival, _profile=profile, _schedule=schedule)

    def _own_delay(self, by_s: float) -> Fields:
        return {"belt": dataclasses.replace(self.belt, epoch_s=self.belt.epoch_s + by_s)}

    def _tolerances(self, settings: Settings) -> Tolerances:
        usual = (
            TWO_BODY
            if not (self.sky and self.sky.forces)
            else UNDER_FORCES_WITH_REFERENCE
            if self.twin
            else UNDER_FORCES
        )
        days = (settings.navigation_period_s or 0.0) / DAY_S
        if days > 1.0 and not self.twin:
            widened = np.multiply(UNDER_FORCES, 1.0 + WIDENING_A_DAY * (days - 1.0))
            usual = Tolerances._make(np.maximum(usual, widened).tolist())
        return usual.unless_given(settings.longitude_tolerance_deg, settings)

    def _memory(self, settings: Settings) -> StationMemory:
        memory, belt, planned, arrival = allocate(StationMemory), self.belt, self._profile, self.arrival
        mission, solution = memory.mission, memory.solution
        station, profile = solution.station, solution.profile
        mission.radius_km = mission.noise_unit_km = belt.radius_km
        mission.rate_rad_s, mission.epoch_s, mission.axes = belt.rate_rad_s, belt.epoch_s, np.array(belt.axes)
        self._describe_mission(mission, settings)
        is_cycled = self._keeps_regular_cycle(mission, settings)
        mission.floor_dr = (EARTH_RADIUS_KM + self.min_altitude_km) / belt.radius_km - 1.0
        mission.environment.has_reference = mission.environment.has_forces and self.twin  # or it stays on the belt
        if self.law == "tangential":
            mission.resolve_period_s, mission.ignores_no_thrust = 0.0, True

        station.target_longitude, station.final_da = planned.target_longitude, self._final_da
        station.final_eccentricity = arrival.eccentricity
        station.final_perigee = longitude_of(belt.axes, arrival.perigee_deg or 0.0)
        station.perigee_faces_sun = arrival.eccentricity > 0.0 and arrival.perigee_deg is None
        station.has_inclination, station.inclination = (
            arrival.inclination_deg is not None,
            math.radians(arrival.inclination_deg or 0.0),
        )
        station.tolerance_plane = math.radians(settings.plane_tolerance_deg or PLANE_TOLERANCE_DEG)
        duty = on_share(mission.limits, mission.epoch_s if is_cycled else math.inf)
        is_tight = self.propellant_kg > TIGHT_DUTY * duty * self._mean_vehicle.mass_flow_kg_s * self.allowed_s
        station.allowed_s, station.grace_s = self.allowed_s, GRACE_SHARE * self.allowed_s if is_tight else 0.0

        solution.law, profile.to_reversal_s = self._law, planned.reversal_s
        profile.orbit, profile.costates = np.array(planned.reference), np.array(planned.costates)
        profile.acceleration, profile.flow = engine_of(mission, 1.0, self.vehicle.mass_kg)
        covered_s = self._describe_waypoints(solution) if planned.waypoints else self.duration_s
        if planned.waypoints and not mission.resolve_period_s:
            raise ValueError("this move keeps clearance_km by re-solving, so resolve_period_s must be above 0")
        if self._law is Law.SCHEDULED:
            covered_s = self._schedule.describe(solution, mission, covered_s, self._log_mass_ratio)
            memory.progress.pauses_s = self.duration_s - covered_s
        else:
            profile.coasts.count = 2 * len(self.coasts_s)
            profile.coasts.edges[: profile.coasts.count] = (
                np.ravel(self.coasts_s) - self.settings.start_delay_s
            ) * belt.rate_rad_s
        self._begin(
            memory,
            in_space(planned.start, planned.normal, 0.0),
            max(covered_s - self.settings.start_delay_s, 0.0),
            is_cycled,
        )
        if planned.has_real_reference:
            begin_reference(mission, memory.navigator.reference, Orbit(*planned.reference_orbit))
            memory.navigator.reference.is_real = True
        is_for_others = limits_of(settings) != limits_of(self.settings)
        needs_another = self._law is Law.SCHEDULED or directions_of(settings) or is_cycled
        if is_for_others and needs_another and mission.resolve_period_s:
            leave_solution(memory)
        return memory

    def _describe_waypoints(self, solution: StationSolution) -> float:
        """The station must have been described. Returns the date of the first. The plane is turned between the two."""
        station, exit_, planned = solution.station, solution.exit, self._profile
        for record, waypoint in zip((solution.entry, exit_), planned.waypoints, strict=True):
            record.allowed_s, record.target_longitude, record.final_da = waypoint
            record.is_waypoint, record.tolerance_plane = True, station.tolerance_plane
        exit_.has_inclination, exit_.inclination = station.has_inclination, station.inclination
        solution.waypoints_left, station.allowed_s, station.grace_s = len(planned.waypoints), planned.last_date_s, 0.0
        return float(solution.entry.allowed_s)


def coasts_between(arcs: Sequence[Sequence[float]], belt: Belt) -> Spans:
    ends = [0.0, *(arc[END] for arc in arcs)]
    gaps = ((end, arc[START]) for end, arc in zip(ends, arcs, strict=False))
    return tuple((start / belt.rate_rad_s, end / belt.rate_rad_s) for start, end in gaps if end > start)
