"""A snapshot is guidance's memory, field by field, less its scratch records. The core writes and restores it."""

import functools

import numpy as np

from guidance.compiler import compiled
from guidance.constants import STANDARD_GRAVITY_M_S2
from guidance.core.codes import FileStatus, Kind
from guidance.core.executive.startup import complete_older_state
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import Bytes, allocate, bytes_of
from guidance.core.storage.checks import file_status, first_impossible
from guidance.core.storage.envelope import ENVELOPE_BYTES, VERSION
from guidance.core.storage.files import write_snapshot
from guidance.core.storage.tables import fields_in, table_of
from guidance.errors import reading
from guidance.formats import version_1
from guidance.formats.envelope import SNAPSHOT, unseal, version_of
from guidance.formats.layouts import Fields, first_code, unpack
from guidance.formats.migration import from_version_1, start_filter
from guidance.vehicle import Vehicle, require_same_vehicle


def stored_snapshot(data: bytes) -> Fields:
    """The fields that its own version has. Raises ValueError if it is damaged."""
    body = unseal(SNAPSHOT, data)
    if version_of(data) > 1:
        return unpack(snapshot_layout(Kind(first_code(body)), version_of(data)), body)
    is_transfer = first_code(body) == version_1.TRANSFER_LAW
    return unpack(version_1.TRANSFER_SNAPSHOT if is_transfer else version_1.STATION_CHANGE_SNAPSHOT, body)


def read_snapshot(data: bytes, vehicle: Vehicle | None) -> tuple[Kind, bytes]:
    """Its kind, and the snapshot in a version that the core loads. Raises FormatError if the core would refuse it."""
    with reading(SNAPSHOT.name):
        fields = stored_snapshot(data)
        if version_of(data) == 1:
            data = _migrated(fields := from_version_1(fields))
        require_possible(kind := Kind(fields["mission.kind"]), data, is_plan=False)
        mass_kg, thrust_n, exhaust_speed_m_s, dry_mass_kg = (
            fields[f"mission.{name}"] for name in ("initial_mass_kg", "thrust_n", "exhaust_speed_m_s", "dry_mass_kg")
        )
        mass_kg = fields.get("mission.stated_mass_kg") or mass_kg
        thrust_n = fields.get("mission.thrusters.vehicle_thrust_n", thrust_n)
        exhaust_speed_m_s = fields.get("mission.thrusters.vehicle_exhaust_speed_m_s", exhaust_speed_m_s)
        stored = Vehicle(mass_kg, thrust_n, exhaust_speed_m_s / STANDARD_GRAVITY_M_S2, dry_mass_kg)
    require_same_vehicle(SNAPSHOT.name, stored, vehicle)
    return kind, data


def require_possible(kind: Kind, data: bytes, is_plan: bool) -> None:
    """The core's own checks, for a file whose envelope is good. Raises ValueError with the reason."""
    file = np.frombuffer(bytearray(data), np.uint8)
    status = compiled(file_status)(file, is_plan)
    if status is FileStatus.IMPOSSIBLE:
        number = max(compiled(first_impossible)(file, is_plan), 0)  # or else it is the kind, which comes first
        field = fields_in(kind, version_of(data))[number]
        raise ValueError(f"its {field.name} is impossible")
    if status is not FileStatus.GOOD:
        raise ValueError("its parts do not fit each other")


def room_for_snapshot(kind: int) -> Bytes:
    return np.empty(ENVELOPE_BYTES + table_of(kind, VERSION).body_bytes, np.uint8)


@functools.cache
def snapshot_layout(kind: Kind, version: int = VERSION) -> str:
    return " ".join(
        f"{field.name}:{field.dtype.base.str[1:]}{list(field.dtype.shape) or ''}".replace(" ", "")
        for field in fields_in(kind, version)
    )


def _migrated(fields: Fields) -> bytes:
    """`fields` are those of a snapshot of version 1, under their names in version 2."""
    kind = fields["mission.kind"]
    memory, data = allocate(KINDS[kind].memory), room_for_snapshot(kind)
    for field in fields_in(kind, 2):
        if field.name in fields:
            numbers = np.asarray(fields[field.name], field.dtype.base).tobytes()
            bytes_of(memory)[field.offset : field.offset + len(numbers)] = np.frombuffer(numbers, np.uint8)
    start_filter(memory, fields)
    complete_older_state(memory)
    write_snapshot(memory, data)
    return data.tobytes()
