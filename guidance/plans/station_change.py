"""A planned manoeuvre."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, Self, cast

from guidance.belt import Belt
from guidance.constants import DAY_S
from guidance.core.algebra import Vector
from guidance.core.orbit.elements import elements_of
from guidance.core.orbit.frames import Triple
from guidance.sky import Arrival, Sky
from guidance.vehicle import Vehicle

LawName = Literal["optimal", "tangential"]
Spans = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Programme:
    """The part of a plan that only the core reads. What has no unit is canonical."""

    start: Vector
    normal: Triple
    target_longitude: float
    reference: Vector = (0.0, 0.0, 0.0, 0.0)
    costates: Vector = (0.0, 0.0, 1.0, 0.0)
    reversal_s: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Manoeuvre:
    """What every plan has."""

    vehicle: Vehicle
    sky: Sky | None
    no_thrust_s: Spans
    min_altitude_km: float
    duration_s: float = 0.0
    propellant_kg: float = 0.0
    ignitions: int = 0
    lowest_altitude_km: float = 0.0

    @property
    def final_mass_kg(self) -> float:
        return self.vehicle.mass_kg - self.propellant_kg

    @property
    def delta_v_m_s(self) -> float:
        return self.vehicle.exhaust_speed_m_s * math.log1p(self.propellant_kg / self.final_mass_kg)

    def to_bytes(self) -> bytes:
        from guidance.formats.plan_file import write_plan

        return write_plan(cast(Any, self))

    @classmethod
    def from_bytes(cls, data: bytes, vehicle: Vehicle | None = None) -> Self:
        """Raises FormatError if the plan is damaged, truncated, too new, of another kind, or not for `vehicle`."""
        from guidance.formats.plan_file import read_plan_of

        return read_plan_of(cls, data, vehicle)


@dataclass(frozen=True, kw_only=True)
class Plan(Manoeuvre):
    """Made by `plan_station_change` or read by `from_bytes`, never built by hand. It starts at the belt's epoch."""

    belt: Belt
    law: LawName
    twin: bool
    arrival: Arrival
    allowed_s: float = 0.0
    """The time by which to arrive; 0 for as soon as possible."""
    coasts_s: Spans = ()
    """The coasts that it chooses, in seconds from its start; eclipses and windows come on top."""
    peak_offset_km: float = 0.0
    """Of the semi-major axis from the station's, where that is largest."""
    final_eccentricity: float = 0.0
    """Less the wanted eccentricity vector, or the twin's."""
    _programme: Programme = field(repr=False)

    @property
    def peak_drift_deg_day(self) -> float:
        relative_rate = (1.0 + self.peak_offset_km / self.belt.radius_km) ** -1.5 - 1.0
        return math.degrees(relative_rate * self.belt.rate_rad_s) * DAY_S

    @property
    def target_longitude_deg(self) -> float:
        """With a twin, the phase to gain on it."""
        return math.remainder(math.degrees(self._programme.target_longitude), 360.0)

    @property
    def delta_deg(self) -> float:
        """From the mean longitude at the start, or from the twin."""
        here = 0.0 if self.twin else elements_of(self._programme.start).mean_longitude
        return math.degrees(self._programme.target_longitude - here)

    @property
    def costates(self) -> Vector:
        """(lambda_r, lambda_u, lambda_v, lambda_theta) at the start, in canonical units."""
        return self._programme.costates
