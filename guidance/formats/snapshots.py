"""A snapshot is guidance's memory, field by field, less its scratch records."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from guidance.constants import STANDARD_GRAVITY_M_S2
from guidance.core.codes import Kind, Law, Reason, Submode
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.maneuvers.station_change.memory import MAX_COAST_EDGES
from guidance.core.memory import MAX_DIRECTIONS, MAX_WINDOWS, REMEMBERED_BURNS, TRACK_LENGTH, Memory
from guidance.core.records import Cell, allocate
from guidance.core.scheduling.schedule import MAX_ARCS
from guidance.errors import reading
from guidance.formats import version_1
from guidance.formats.envelope import SNAPSHOT, seal, unseal, version_of
from guidance.formats.layouts import Fields, first_code, parsed, unpack
from guidance.formats.migration import from_version_1, start_filter
from guidance.vehicle import Vehicle, require_same_vehicle

# These index arrays, and machine code checks no bounds.
_COUNTS = {
    "mission.limits.window_count": range(MAX_WINDOWS + 1),
    "mission.limits.direction_count": range(MAX_DIRECTIONS + 1),
    "estimate.track.count": range(TRACK_LENGTH + 1),
    "thruster.history.count": range(REMEMBERED_BURNS + 1),
    "course.schedule.count": range(MAX_ARCS + 1),
    "profile.coasts.count": range(0, MAX_COAST_EDGES + 1, 2),
}
_CODES = {
    "status.submode": Submode,
    "status.abort_reason": Reason,
    "screen.rejection": Reason,
    "clock.fault": Reason,
    "profile.law": Law,
}


def write_snapshot(cell: Cell[Memory]) -> bytes:
    array = np.asarray(cell)
    packed = _packed(array.dtype)
    return seal(SNAPSHOT, array[list(packed.names or ())].astype(packed).tobytes())


def stored_snapshot(data: bytes) -> Fields:
    """The fields that its own version has. Raises ValueError if it is damaged."""
    body = unseal(SNAPSHOT, data)
    if version_of(data) > 1:
        return unpack(snapshot_layout(Kind(first_code(body))), body)
    is_transfer = first_code(body) == version_1.TRANSFER_LAW
    return unpack(version_1.TRANSFER_SNAPSHOT if is_transfer else version_1.STATION_CHANGE_SNAPSHOT, body)


def read_snapshot(data: bytes, vehicle: Vehicle | None) -> Memory:
    with reading(SNAPSHOT.name):
        fields = stored_snapshot(data)
        fields = from_version_1(fields) if version_of(data) == 1 else fields
        memory = allocate(KINDS[fields["mission.kind"]].memory)
        for name, _, _ in parsed(snapshot_layout(fields["mission.kind"])):
            if name in fields:
                *records, last = name.split(".")
                setattr(functools.reduce(getattr, records, memory), last, _checked(name, fields[name]))
        if version_of(data) == 1:
            start_filter(memory, fields)
        mission = memory.mission
        isp_s = mission.exhaust_speed_m_s / STANDARD_GRAVITY_M_S2
        stored = Vehicle(mission.initial_mass_kg, mission.thrust_n, isp_s, mission.dry_mass_kg)
    require_same_vehicle(SNAPSHOT.name, stored, vehicle)
    return memory


@functools.cache
def snapshot_layout(kind: Kind) -> str:
    return " ".join(_fields(_packed(np.asarray(allocate(KINDS[kind].memory)).dtype), ""))


def _checked(name: str, value: Any) -> Any:
    if (name in _COUNTS and value not in _COUNTS[name]) or (name == "steering.progress" and not 0.0 <= value <= 1.0):
        raise ValueError(f"its {name} is impossible")
    return _CODES[name](value) if name in _CODES else value


def _fields(dtype: np.dtype[Any], prefix: str) -> Iterator[str]:
    for name in dtype.names or ():
        if dtype[name].names:
            yield from _fields(dtype[name], f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}:{dtype[name].base.str[1:]}{list(dtype[name].shape) or ''}".replace(" ", "")


@functools.cache
def _packed(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Little-endian, with no padding and no scratch records."""
    if not dtype.names:
        return dtype.newbyteorder("<")
    return np.dtype([(name, _packed(dtype[name])) for name in dtype.names if not name.endswith("work")])
