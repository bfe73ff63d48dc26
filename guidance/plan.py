"""A planned manoeuvre, and its file."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self, cast

import numpy as np

from guidance.belt import Belt
from guidance.core.algebra import Vector
from guidance.core.codes import Law
from guidance.core.orbit.elements import elements_of, is_plausible
from guidance.core.orbit.frames import Triple
from guidance.core.records import Floats, allocate
from guidance.envelope import PLAN, seal_record, unseal_record
from guidance.errors import FormatError
from guidance.vehicle import Vehicle, require_same_vehicle

LawName = Literal["optimal", "tangential"]


@dataclass(frozen=True)
class Programme:
    """The part of a plan that only the core reads, in canonical units."""

    start: Vector
    normal: Triple
    target_longitude: float
    costates: Vector
    reversal_s: float = 0.0


class PlanFile:
    law: int
    mass_kg: float
    thrust_n: float
    isp_s: float
    dry_mass_kg: float
    radius_km: float
    axes: Annotated[Floats, 3, 3]
    epoch_s: float
    start: Annotated[Floats, 4]
    normal: Annotated[Floats, 3]
    target_longitude: float
    costates: Annotated[Floats, 4]
    reversal_s: float
    duration_s: float
    min_altitude_km: float
    lowest_altitude_km: float
    final_eccentricity: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Made by `plan_station_change` or read by `from_bytes`, never built by hand. It starts at the belt's epoch."""

    vehicle: Vehicle
    belt: Belt
    law: LawName
    duration_s: float
    min_altitude_km: float
    lowest_altitude_km: float
    final_eccentricity: float
    _programme: Programme = field(repr=False)

    @property
    def propellant_kg(self) -> float:
        return self.vehicle.mass_flow_kg_s * self.duration_s

    @property
    def final_mass_kg(self) -> float:
        return self.vehicle.mass_kg - self.propellant_kg

    @property
    def delta_v_m_s(self) -> float:
        return self.vehicle.exhaust_speed_m_s * math.log1p(self.propellant_kg / self.final_mass_kg)

    @property
    def target_longitude_deg(self) -> float:
        return math.remainder(math.degrees(self._programme.target_longitude), 360.0)

    @property
    def delta_deg(self) -> float:
        """From the mean longitude at the start."""
        return math.degrees(self._programme.target_longitude - elements_of(self._programme.start).mean_longitude)

    @property
    def costates(self) -> Vector:
        """(lambda_r, lambda_u, lambda_v, lambda_theta) at the start, in canonical units."""
        return self._programme.costates

    def to_bytes(self) -> bytes:
        record = allocate(PlanFile)
        values = vars(self) | vars(self.vehicle) | vars(self.belt) | vars(self._programme)
        for name in PlanFile.__annotations__:
            setattr(record, name, Law[self.law.upper()] if name == "law" else values[name])
        return seal_record(PLAN, record)

    @classmethod
    def from_bytes(cls, data: bytes, vehicle: Vehicle | None = None) -> Self:
        """Raises FormatError if the plan is damaged, truncated, too new, or not for `vehicle`."""
        record = unseal_record(PLAN, data, PlanFile)
        values: dict[str, Any] = {name: np.array(getattr(record, name)).tolist() for name in PlanFile.__annotations__}

        def take(*names: str) -> dict[str, Any]:
            return {name: tuple(v) if isinstance(v := values.pop(name), list) else v for name in names}

        try:
            if not all(np.isfinite(value).all() for value in values.values()):
                raise ValueError("a number is not finite")
            plan = cls(
                law=cast(LawName, Law(values.pop("law")).name.lower()),
                vehicle=Vehicle(**take(*Vehicle.__annotations__)),
                belt=Belt(**take(*Belt.__annotations__)),
                _programme=Programme(**take(*Programme.__annotations__)),
                **values,
            )
            with np.errstate(all="ignore"):
                if not (is_plausible(tuple(record.start)) and plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
                    raise ValueError("its start or its duration is impossible")
        except ValueError as error:
            raise FormatError(f"this plan is damaged: {error}") from None
        require_same_vehicle("plan", plan.vehicle, vehicle)
        return plan
