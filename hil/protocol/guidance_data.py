"""Guidance's plan, settings, events and telemetry as they cross the link."""

import dataclasses
import itertools
import math
import struct

from guidance import Estimate, Event, EventKind, Mode, Navigation, Reason, Settings, Telemetry, TransferPlan
from guidance.formats.envelope import PLAN
from guidance.messages import Burn, ThrusterStatus
from guidance.plans.base import AnyPlan
from guidance.settings import NO_LIMITS
from hil.protocol.messages import Boot, Load, PlanPart

PART_BYTES = 3800  # what a frame holds beside the settings
LONGEST_FILE_BYTES, SNAPSHOT_PART_BYTES = 65536, 1024
_LOADED = [field.name for field in dataclasses.fields(Load) if field.name != "plan"]
_EVENT = struct.Struct("<QdBBd")
_TELEMETRY = struct.Struct("<dBB8d4Q")
_ESTIMATE, _BURN, _THRUSTER = struct.Struct("<45d"), struct.Struct("<6dQ"), struct.Struct("<?5d")


def load_requests(plan: AnyPlan, settings: Settings) -> list[PlanPart | Load]:
    """NaN stands for a default. A transfer's tolerance of the plane goes in the place of the longitude's."""
    given = {name: math.nan if value is None else value for name, value in vars(settings).items()}
    if isinstance(plan, TransferPlan):
        given["longitude_tolerance_deg"] = given["plane_tolerance_deg"]
    *parts, last = parts_of(plan.to_bytes())
    return [*parts, Load(**{name: given[name] for name in _LOADED}, plan=last.part)]


def is_loadable(plan: AnyPlan, settings: Settings) -> bool:
    """Whether `Load` carries every limit in which the settings differ from the plan's."""
    return all(getattr(settings, name) == getattr(plan.settings, name) for name in NO_LIMITS if name not in _LOADED)


def boot_requests(file: bytes) -> list[PlanPart | Boot]:
    """Of a plan or a snapshot."""
    return [*parts_of(file), Boot()]


def parts_of(file: bytes) -> list[PlanPart]:
    return [PlanPart(offset, file[offset : offset + PART_BYTES]) for offset in range(0, len(file), PART_BYTES)]


def loaded(request: Load, earlier_parts: bytes = b"") -> tuple[AnyPlan, Settings]:
    """The settings that it does not carry are the plan's. Raises ValueError if either is impossible."""
    plan = AnyPlan.from_bytes(request.plan if request.plan.startswith(PLAN.tag) else earlier_parts + request.plan)
    given = {
        name: getattr(Settings, name) if math.isnan(value := getattr(request, name)) else value for name in _LOADED
    }
    if isinstance(plan, TransferPlan):
        given["plane_tolerance_deg"] = given["longitude_tolerance_deg"]
    return plan, dataclasses.replace(plan.settings, **given)


def pack_events(events: list[Event]) -> bytes:
    return b"".join(_EVENT.pack(*event) for event in events)


def unpack_events(data: bytes) -> list[Event]:
    return [
        Event(number, time_s, EventKind(kind), Mode(detail) if kind == EventKind.MODE else Reason(detail), value)
        for number, time_s, kind, detail, value in _EVENT.iter_unpack(data)
    ]


def pack_telemetry(telemetry: Telemetry) -> bytes:
    return _TELEMETRY.pack(*telemetry)


def unpack_telemetry(data: bytes) -> Telemetry:
    time_s, mode, reason, *rest = _TELEMETRY.unpack(data)
    return Telemetry(time_s, Mode(mode), Reason(reason), *rest)


def pack_estimate(estimate: Estimate) -> bytes:
    (time_s, position_km, velocity_km_s), covariance, *areas_m2 = estimate
    return _ESTIMATE.pack(time_s, *position_km, *velocity_km_s, *itertools.chain(*covariance), *areas_m2)


def unpack_estimate(data: bytes) -> Estimate:
    time_s, x, y, z, vx, vy, vz, *covariance, drag_area_m2, pressure_area_m2 = _ESTIMATE.unpack(data)
    rows = tuple(tuple(covariance[first : first + 6]) for first in range(0, len(covariance), 6))
    return Estimate(Navigation(time_s, (x, y, z), (vx, vy, vz)), rows, drag_area_m2, pressure_area_m2)


def pack_burn(burn: Burn | None) -> bytes:
    if burn is None:
        return bytes(_BURN.size)
    return _BURN.pack(burn.start_s, burn.duration_s, *burn.direction, burn.delta_v_m_s, burn.thruster)


def pack_thrusters(thrusters: list[ThrusterStatus]) -> bytes:
    return b"".join(_THRUSTER.pack(*figures, *direction) for *figures, direction in thrusters)
