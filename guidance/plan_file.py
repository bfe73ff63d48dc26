"""The plan file: a fixed record, then the windows and the coasts. docs/formats.md describes each field."""

import dataclasses
from typing import Annotated, Any, TypeVar, cast

import numpy as np

from guidance.belt import Belt
from guidance.core.codes import Law
from guidance.core.memory import MAX_COAST_EDGES, MAX_WINDOWS
from guidance.core.orbit.elements import is_plausible
from guidance.core.records import Floats, allocate
from guidance.envelope import PLAN, pack_record, seal, unpack_record, unseal
from guidance.errors import FormatError
from guidance.plan import LawName, Plan, Programme, Spans
from guidance.sky import Arrival, Sky
from guidance.vehicle import Vehicle, require_same_vehicle

T = TypeVar("T")
_NO_SKY = Sky(julian_date_tt=2451545.0, forces=False)


class PlanRecord:
    law: int
    mass_kg: float
    thrust_n: float
    isp_s: float
    dry_mass_kg: float
    radius_km: float
    axes: Annotated[Floats, 3, 3]
    epoch_s: float
    twin: bool
    has_sky: bool
    julian_date_tt: float
    forces: bool
    eclipse: bool
    area_m2: float
    reflectivity: float
    drag_coefficient: float
    eccentricity: float
    has_perigee: bool
    perigee_deg: float
    drift_deg_day: float
    min_altitude_km: float
    allowed_s: float
    start: Annotated[Floats, 4]
    normal: Annotated[Floats, 3]
    target_longitude: float
    reference: Annotated[Floats, 4]
    costates: Annotated[Floats, 4]
    reversal_s: float
    duration_s: float
    propellant_kg: float
    ignitions: int
    lowest_altitude_km: float
    peak_offset_km: float
    final_eccentricity: float
    window_count: int
    coast_count: int


def plan_fields(plan: Plan) -> dict[str, Any]:
    """Every stored value, by its name in the file."""
    values = (
        vars(plan)
        | vars(plan.vehicle)
        | vars(plan.belt)
        | vars(plan.sky or _NO_SKY)
        | vars(plan.arrival)
        | vars(plan._programme)
    )
    values |= {
        "law": int(Law[plan.law.upper()]),
        "has_sky": plan.sky is not None,
        "has_perigee": plan.arrival.perigee_deg is not None,
        "perigee_deg": plan.arrival.perigee_deg or 0.0,
        "window_count": len(plan.no_thrust_s),
        "coast_count": len(plan.coasts_s),
    }
    return {name: values[name] for name in (*PlanRecord.__annotations__, "no_thrust_s", "coasts_s")}


def write_plan(plan: Plan) -> bytes:
    record, values = allocate(PlanRecord), plan_fields(plan)
    for name in PlanRecord.__annotations__:
        setattr(record, name, values[name])
    return seal(PLAN, pack_record(record) + np.array([*plan.no_thrust_s, *plan.coasts_s], "<f8").tobytes())


def read_plan(data: bytes, vehicle: Vehicle | None) -> Plan:
    body = unseal(PLAN, data)
    try:
        plan = _plan_from(*unpack_record(body, PlanRecord))
    except ValueError as error:
        raise FormatError(f"this plan is damaged: {error}") from None
    require_same_vehicle("plan", plan.vehicle, vehicle)
    return plan


def _plan_from(record: PlanRecord, tail: bytes) -> Plan:
    values = {name: _frozen(np.array(getattr(record, name)).tolist()) for name in PlanRecord.__annotations__}
    spans: Spans = _frozen(np.frombuffer(tail, "<f8").reshape(-1, 2).tolist())
    has_room = 0 <= record.window_count <= MAX_WINDOWS and 0 <= 2 * record.coast_count <= MAX_COAST_EDGES
    if not (has_room and len(spans) == record.window_count + record.coast_count):
        raise ValueError("its counts of windows and coasts do not fit its length")
    if not all(np.isfinite(value).all() for value in (*values.values(), spans)):
        raise ValueError("a number is not finite")

    def part(kind: type[T], **others: Any) -> T:
        names = [field.name for field in dataclasses.fields(cast(Any, kind))]
        return kind(**{name: others[name] if name in others else values[name] for name in names})

    plan = part(
        Plan,
        vehicle=part(Vehicle),
        belt=part(Belt),
        law=cast(LawName, Law(record.law).name.lower()),
        sky=part(Sky) if record.has_sky else None,
        arrival=part(Arrival, perigee_deg=values["perigee_deg"] if record.has_perigee else None),
        no_thrust_s=spans[: record.window_count],
        coasts_s=spans[record.window_count :],
        _programme=part(Programme),
    )
    with np.errstate(all="ignore"):
        if not (is_plausible(tuple(record.start)) and plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
            raise ValueError("its start or its duration is impossible")
    return plan


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
