"""A planned station change."""

import math
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from guidance.belt import Belt, longitude_of
from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.core.astro.engine import engine_of
from guidance.core.astro.planar import da_for_drift, elements_of, in_space, is_plausible
from guidance.core.codes import Kind, Law
from guidance.core.executive.startup import start_up
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.maneuvers.station_change.solver.workspace import MAX_COAST_EDGES
from guidance.core.math.algebra import Vector
from guidance.core.math.vectors import Triple
from guidance.core.records import allocate
from guidance.formats.layouts import Fields
from guidance.plans.base import AnyPlan, Spans, built
from guidance.settings import Settings, Tolerances
from guidance.sky import Arrival

LawName = Literal["optimal", "tangential"]

TWO_BODY = Tolerances(0.002, 2e-5, 0.5)
# Together these keep each day's mean longitude within 0.01 deg for three days.
UNDER_FORCES = Tolerances(0.004, 5e-5, 0.15)
UNDER_FORCES_WITH_REFERENCE = Tolerances(0.02, 1e-4, 0.08)
# Near the least time, propellant climbs steeply as the date nears it, and a weak thruster brings the two closer.
TIGHT_DUTY, GRACE_SHARE = 0.5, 0.008


@dataclass(frozen=True)
class PlannedProfile:
    """The part of a plan that only the core reads. What has no unit is canonical."""

    start: Vector
    normal: Triple
    target_longitude: float
    reference: Vector = (0.0, 0.0, 0.0, 0.0)
    costates: Vector = (0.0, 0.0, 1.0, 0.0)
    reversal_s: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Plan(AnyPlan):
    """Made by `plan_station_change` or read by `from_bytes`, never built by hand. It starts at the belt's epoch."""

    _KIND = Kind.STATION_CHANGE

    belt: Belt
    law: LawName
    twin: bool
    """The target is counted from a reference orbit: a twin that does not manoeuvre."""
    arrival: Arrival
    allowed_s: float = 0.0
    """The time by which to arrive; 0 for as soon as possible."""
    coasts_s: Spans = ()
    """The coasts that it chooses, in seconds from its start; eclipses and windows come on top."""
    peak_offset_km: float = 0.0
    """Of the semi-major axis from the station's, where that is largest."""
    final_eccentricity: float = 0.0
    """Less the wanted eccentricity vector, or the twin's."""
    _profile: PlannedProfile = field(repr=False)

    @property
    def peak_drift_deg_day(self) -> float:
        relative_rate = (1.0 + self.peak_offset_km / self.belt.radius_km) ** -1.5 - 1.0
        return math.degrees(relative_rate * self.belt.rate_rad_s) * DAY_S

    @property
    def target_longitude_deg(self) -> float:
        """With a twin, the phase to gain on it."""
        return math.remainder(math.degrees(self._profile.target_longitude), 360.0)

    @property
    def delta_deg(self) -> float:
        """From the mean longitude at the start, or from the twin."""
        here = 0.0 if self.twin else elements_of(self._profile.start).mean_longitude
        return math.degrees(self._profile.target_longitude - here)

    @property
    def costates(self) -> Vector:
        """(lambda_r, lambda_u, lambda_v, lambda_theta) at the start, in canonical units."""
        return self._profile.costates

    @property
    def _final_da(self) -> float:
        return da_for_drift(math.radians(self.arrival.drift_deg_day) / DAY_S / self.belt.rate_rad_s)

    def _own_fields(self) -> Fields:
        return (vars(self.belt) | vars(self.arrival) | vars(self._profile)) | {
            "law": Law[self.law.upper()],
            "has_perigee": self.arrival.perigee_deg is not None,
            "perigee_deg": self.arrival.perigee_deg or 0.0,
            "coast_count": len(self.coasts_s),
        }

    @classmethod
    def _from_fields(cls, fields: Fields) -> Self:
        with np.errstate(all="ignore"):
            if not is_plausible(tuple(np.array(fields["start"]))) or 2 * fields["coast_count"] > MAX_COAST_EDGES:
                raise ValueError("its start or its number of coasts is impossible")
        arrival = built(Arrival, fields, perigee_deg=fields["perigee_deg"] if fields["has_perigee"] else None)
        law = Law(fields["law"]).name.lower()
        return built(
            cls, fields, belt=built(Belt, fields), law=law, arrival=arrival, _profile=built(PlannedProfile, fields)
        )

    def _tolerances(self, settings: Settings) -> Tolerances:
        usual = (
            TWO_BODY
            if not (self.sky and self.sky.forces)
            else UNDER_FORCES_WITH_REFERENCE
            if self.twin
            else UNDER_FORCES
        )
        return usual.unless_given(settings.longitude_tolerance_deg, settings)

    def _memory(self, settings: Settings) -> StationMemory:
        memory, belt, planned, arrival = allocate(StationMemory), self.belt, self._profile, self.arrival
        mission, station, profile = memory.mission, memory.station, memory.profile
        mission.radius_km = mission.noise_unit_km = belt.radius_km
        mission.rate_rad_s, mission.epoch_s, mission.axes = belt.rate_rad_s, belt.epoch_s, np.array(belt.axes)
        self._describe_mission(mission, settings)
        mission.floor_dr = (EARTH_RADIUS_KM + self.min_altitude_km) / belt.radius_km - 1.0
        mission.environment.has_reference = mission.environment.has_forces and self.twin  # or it stays on the belt
        if self.law == "tangential":
            mission.resolve_period_s, memory.solution.ignores_no_thrust = 0.0, True

        station.target_longitude, station.final_da = planned.target_longitude, self._final_da
        station.final_eccentricity = arrival.eccentricity
        station.final_perigee = longitude_of(belt.axes, arrival.perigee_deg or 0.0)
        station.perigee_faces_sun = arrival.eccentricity > 0.0 and arrival.perigee_deg is None
        is_tight = self.propellant_kg > TIGHT_DUTY * self.vehicle.mass_flow_kg_s * self.allowed_s
        station.allowed_s, station.grace_s = self.allowed_s, GRACE_SHARE * self.allowed_s * is_tight

        profile.law, profile.to_reversal_s = Law[self.law.upper()], planned.reversal_s
        profile.orbit, profile.costates = np.array(planned.reference), np.array(planned.costates)
        profile.acceleration, profile.flow = engine_of(mission, 1.0, self.vehicle.mass_kg)
        profile.coasts.count = 2 * len(self.coasts_s)
        profile.coasts.edges[: profile.coasts.count] = np.ravel(self.coasts_s) * belt.rate_rad_s
        start_up(memory, in_space(planned.start, planned.normal, 0.0), self.duration_s)
        return memory
