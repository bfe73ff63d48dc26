"""The plan file: a fixed record, then the windows and the coasts."""

import dataclasses
from typing import Any, TypeVar, cast

import numpy as np

from guidance.belt import Belt, checked_axes
from guidance.bodies import BODIES
from guidance.core.codes import Law
from guidance.core.memory import MAX_COAST_EDGES, MAX_WINDOWS
from guidance.core.orbit.elements import is_plausible
from guidance.core.records import allocate
from guidance.errors import FormatError
from guidance.formats.envelope import PLAN, is_of_transfer, pack_record, seal, unpack_record, unseal
from guidance.formats.plan_records import PlanRecord, TransferRecord
from guidance.messages import Navigation
from guidance.plans import AnyPlan
from guidance.plans.station_change import LawName, Plan, Programme, Spans
from guidance.plans.transfer import METHODS, Steering, Target, TransferPlan, starting_orbit
from guidance.sky import Arrival, Sky
from guidance.vehicle import Vehicle, require_same_vehicle

T = TypeVar("T")
_NO_SKY = Sky(julian_date_tt=2451545.0, forces=False)


def plan_fields(plan: AnyPlan) -> dict[str, Any]:
    """Every stored value, by its name in the file."""
    return _station_fields(plan) if isinstance(plan, Plan) else _transfer_fields(plan)


def _station_fields(plan: Plan) -> dict[str, Any]:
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


def _transfer_fields(plan: TransferPlan) -> dict[str, Any]:
    target = dataclasses.astuple(plan.target)
    values = vars(plan) | vars(plan.vehicle) | vars(plan.sky or _NO_SKY) | vars(plan._steering) | plan.start._asdict()
    values |= {
        "law": int(Law.TRANSFER),
        "method": METHODS.index(plan.method),
        "central_body": list(BODIES).index(plan.central_body),
        "has_sky": plan.sky is not None,
        "is_given": [float(element is not None) for element in target],
        "target": [element or 0.0 for element in target],
        "window_count": len(plan.no_thrust_s),
    }
    return {name: values[name] for name in (*TransferRecord.__annotations__, "no_thrust_s")}


def write_plan(plan: AnyPlan) -> bytes:
    values, description = plan_fields(plan), PlanRecord if isinstance(plan, Plan) else TransferRecord
    record = allocate(description)
    for name in description.__annotations__:
        setattr(record, name, values[name])
    spans = np.array([*plan.no_thrust_s, *values.get("coasts_s", ())], "<f8")
    return seal(PLAN, pack_record(record) + spans.tobytes())


def read_plan(data: bytes, vehicle: Vehicle | None = None) -> AnyPlan:
    body = unseal(PLAN, data)
    try:
        plan = _transfer_from(body) if is_of_transfer(body) else _plan_from(body)
    except ValueError as error:
        raise FormatError(f"this plan is damaged: {error}") from None
    require_same_vehicle("plan", plan.vehicle, vehicle)
    return plan


def read_plan_of(kind: type[T], data: bytes, vehicle: Vehicle | None) -> T:
    if not isinstance(plan := read_plan(data, vehicle), kind):
        raise FormatError(f"this is a plan of another kind: read it with {type(plan).__name__}.from_bytes")
    return plan


class _Stored:
    """The values of a plan's record, and the spans after it."""

    def __init__(self, body: bytes, description: type) -> None:
        record: object
        record, tail = unpack_record(body, description)
        self.values = {name: _frozen(np.array(getattr(record, name)).tolist()) for name in description.__annotations__}
        spans: Spans = _frozen(np.frombuffer(tail, "<f8").reshape(-1, 2).tolist())
        windows, coasts = self["window_count"], self.values.get("coast_count", 0)
        if not (0 <= windows <= MAX_WINDOWS and 0 <= 2 * coasts <= MAX_COAST_EDGES and len(spans) == windows + coasts):
            raise ValueError("its counts of windows and coasts do not fit its length")
        if not all(np.isfinite(value).all() for value in (*self.values.values(), spans)):
            raise ValueError("a number is not finite")
        self.values |= {"no_thrust_s": spans[:windows], "coasts_s": spans[windows:]}
        self.values |= {"vehicle": self.part(Vehicle), "sky": self.part(Sky) if self["has_sky"] else None}

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def part(self, kind: type[T], **others: Any) -> T:
        names = [field.name for field in dataclasses.fields(cast(Any, kind))]
        return kind(**{name: others[name] if name in others else self[name] for name in names})


def _plan_from(body: bytes) -> Plan:
    stored = _Stored(body, PlanRecord)
    plan = stored.part(
        Plan,
        belt=stored.part(Belt),
        law=cast(LawName, Law(stored["law"]).name.lower()),
        arrival=stored.part(Arrival, perigee_deg=stored["perigee_deg"] if stored["has_perigee"] else None),
        _programme=stored.part(Programme),
    )
    with np.errstate(all="ignore"):
        if not (is_plausible(tuple(np.array(stored["start"]))) and plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
            raise ValueError("its start or its duration is impossible")
    return plan


def _transfer_from(body: bytes) -> TransferPlan:
    stored = _Stored(body, TransferRecord)
    if stored["method"] not in range(len(METHODS)) or stored["central_body"] not in range(len(BODIES)):
        raise ValueError("its method or its central body is unknown")
    elements = [
        value if is_given else None for value, is_given in zip(stored["target"], stored["is_given"], strict=True)
    ]
    plan = stored.part(
        TransferPlan,
        method=METHODS[stored["method"]],
        central_body=list(BODIES)[stored["central_body"]],
        axes=checked_axes(stored["axes"]),
        start=Navigation._make(stored[name] for name in Navigation._fields),
        target=Target(**dict(zip(Target.__annotations__, elements, strict=True))),
        _steering=stored.part(Steering),
    )
    starting_orbit(plan.start, plan.axes, plan.central_body)
    if not (plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
        raise ValueError("its duration or its propellant is impossible")
    return plan


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
