"""What every plan has."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np

from guidance.constants import DAY_S, J2000_JULIAN_DATE
from guidance.core.codes import Kind
from guidance.core.memory import MAX_WINDOWS, Memory, Mission
from guidance.errors import FormatError, reading
from guidance.formats.envelope import PLAN
from guidance.formats.layouts import Fields
from guidance.formats.plans import stored_plan, write_plan
from guidance.settings import Settings, Tolerances
from guidance.sky import Sky
from guidance.vehicle import Vehicle, require_same_vehicle

T = TypeVar("T")
Spans = tuple[tuple[float, float], ...]

_NO_SKY = Sky(julian_date_tt=J2000_JULIAN_DATE, forces=False)
_OPTIONAL_SETTINGS = {setting.name for setting in dataclasses.fields(Settings) if setting.default is None}


@dataclass(frozen=True, kw_only=True)
class AnyPlan(ABC):
    _KIND: ClassVar[Kind]

    vehicle: Vehicle
    sky: Sky | None
    no_thrust_s: Spans
    min_altitude_km: float
    settings: Settings = field(default_factory=Settings)
    """Those that it was planned with. `Guidance` flies by them unless it is given others."""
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

    @property
    def cautions(self) -> tuple[str, ...]:
        """In plain sentences: where the plan answers an easier question than was asked, or pays for a limit."""
        return tuple(self._cautions())

    def to_bytes(self) -> bytes:
        settings = {name: 0.0 if value is None else value for name, value in vars(self.settings).items()}
        counts = {"maneuver": self._KIND, "has_sky": self.sky is not None, "window_count": len(self.no_thrust_s)}
        return write_plan(
            vars(self) | vars(self.vehicle) | vars(self.sky or _NO_SKY) | settings | counts | self._own_fields()
        )

    @classmethod
    def from_bytes(cls, data: bytes, vehicle: Vehicle | None = None) -> Self:
        """Raises FormatError if the plan is damaged, truncated, too new, of another kind, or not for `vehicle`."""
        with reading(PLAN.name):
            fields = stored_plan(data)
            if not all(np.isfinite(value).all() for value in fields.values()) or fields["window_count"] > MAX_WINDOWS:
                raise ValueError("a number is not finite, or it has too many windows")
            fields |= {name: fields.get(name) or None for name in _OPTIONAL_SETTINGS}
            fields |= {"vehicle": built(Vehicle, fields), "settings": built(Settings, fields)}
            (kind,) = (kind for kind in AnyPlan.__subclasses__() if fields["maneuver"] == kind._KIND)
            plan = kind._from_fields(fields | {"sky": built(Sky, fields) if fields["has_sky"] else None})
            if not (plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
                raise ValueError("its duration or its propellant is impossible")
        require_same_vehicle(PLAN.name, plan.vehicle, vehicle)
        if not isinstance(plan, cls):
            raise FormatError(f"this is a plan of another kind: read it with {kind.__name__}.from_bytes")
        return plan

    def _cautions(self) -> Iterator[str]:
        least_kg = self.settings.min_on_s * self.vehicle.mass_flow_kg_s
        if 0.0 < self.propellant_kg < 0.999 * least_kg:
            yield f"The burn is shorter than thruster.min_on_s, so the flight will use at least {least_kg:.4g} kg."

    @abstractmethod
    def _own_fields(self) -> Fields: ...

    @classmethod
    @abstractmethod
    def _from_fields(cls, fields: Fields) -> Self: ...

    @abstractmethod
    def _tolerances(self, settings: Settings) -> Tolerances: ...

    @abstractmethod
    def _memory(self, settings: Settings) -> Memory:
        """The core's memory at start-up."""

    def _describe_mission(self, mission: Mission, settings: Settings) -> None:
        """What is alike in every manoeuvre. The units and the epoch must be set."""
        vehicle, tolerances, environment, limits = (
            self.vehicle,
            self._tolerances(settings),
            mission.environment,
            mission.limits,
        )
        mission.kind = self._KIND
        mission.thrust_n, mission.exhaust_speed_m_s = vehicle.thrust_n, vehicle.exhaust_speed_m_s
        mission.initial_mass_kg, mission.dry_mass_kg = vehicle.mass_kg, vehicle.dry_mass_kg
        mission.tolerance_da = tolerances.semi_major_axis_km / mission.radius_km
        mission.tolerance_eccentricity, mission.tolerance_angle = (
            tolerances.eccentricity,
            math.radians(tolerances.angle_deg),
        )
        mission.step_s, mission.resolve_period_s = settings.step_s, settings.resolve_period_s
        # One missed state must not stop the flight, however long the cycle.
        mission.max_navigation_age_s = max(settings.max_navigation_age_s, settings.step_s)
        limits.start_delay_s, limits.min_on_s, limits.min_off_s = (
            settings.start_delay_s,
            settings.min_on_s,
            settings.min_off_s,
        )
        limits.max_slew_rad_s = math.radians(settings.max_slew_deg_s or 0.0)
        limits.window_count = len(self.no_thrust_s)
        limits.windows_s[: limits.window_count] = np.reshape(self.no_thrust_s, (-1, 2))
        if sky := self.sky:
            environment.has_forces, limits.avoids_eclipse = sky.forces, sky.eclipse
            environment.epoch_days = sky.julian_date_tt - J2000_JULIAN_DATE + mission.epoch_s / DAY_S
            environment.pressure_area_m2 = sky.area_m2 * sky.reflectivity
            environment.drag_area_m2 = sky.area_m2 * sky.drag_coefficient


def built(kind: type[T], fields: Fields, **others: Any) -> T:
    """A dataclass from the fields of its names. One that an earlier version did not store keeps its default."""
    given = fields | others
    return kind(**{each.name: given[each.name] for each in dataclasses.fields(cast(Any, kind)) if each.name in given})
