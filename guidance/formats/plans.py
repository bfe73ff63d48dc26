"""The plan file: a description in named fields, and then the core's memory at start-up, which is all that is flown."""

import functools
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from guidance.core.codes import Kind
from guidance.core.memory import Memory
from guidance.core.records import WORD_BYTES, bytes_of
from guidance.core.storage.contents import list_at
from guidance.core.storage.envelope import BODY, VERSION
from guidance.core.storage.tables import field_at, table_of
from guidance.formats import version_1
from guidance.formats.envelope import PLAN, seal, unseal, version_of
from guidance.formats.layouts import Fields, first_code, pack, unpack
from guidance.settings import Settings, fixed_thrusters
from guidance.thrusters import Thruster

_SETTINGS = """
    step_s:f8 resolve_period_s:f8 longitude_tolerance_deg:f8 plane_tolerance_deg:f8 eccentricity_tolerance:f8
    semi_major_axis_tolerance_km:f8 max_navigation_age_s:f8 navigation_period_s:f8 navigation_latency_s:f8
    navigation_correlation_s:f8 navigation_sigma_m:f8 max_stall_s:f8 start_delay_s:f8 min_on_s:f8 min_off_s:f8
    max_on_s:f8 max_duty:f8 duty_window_s:f8 max_slew_deg_s:f8 direction_count:i8 directions:f8[direction_count,3]
    is_cycled:b1 unlimited:f8[2]
"""
_SCHEDULE = """
    has_inclination:b1 inclination_deg:f8 schedule_end:f8 multipliers:f8[6] arc_count:i8 arcs:f8[arc_count,5]
    has_real_reference:b1 reference_orbit:f8[6]
"""
_COASTING = """
    allowed_s:f8 has_longitude:b1 target_longitude_deg:f8 perigee_altitude_km:f8 arcs:f8[9,4] arc_span:f8
    follows_node:b1 trim:f8[2,3] longitudes:f8[2] anywhere_kg:f8
"""
_KEEPING = """
    mass_kg:f8 thrust_n:f8 isp_s:f8 dry_mass_kg:f8 radius_km:f8 axes:f8[3,3] epoch_s:f8 has_sky:b1 julian_date_tt:f8
    forces:b1 eclipse:b1 area_m2:f8 reflectivity:f8 drag_coefficient:f8 min_altitude_km:f8 duration_s:f8
    propellant_kg:f8 ignitions:i8 lowest_altitude_km:f8 rehearsed_s:f8 box:f8[4] start:f8[6] slot:f8[4] policy:f8[11]
    window_count:i8 no_thrust_s:f8[window_count,2] burn_count:i8 burns:f8[burn_count,6]
"""
_SINCE_VERSION_3 = """
    warm_start_s:f8 settle_s:f8 thrusts_n:f8[direction_count] isps_s:f8[direction_count] name_bytes:i8
    names:i1[name_bytes] array_w:f8 bus_w:f8 thruster_w:f8 battery_wh:f8 min_charge:f8
    f107_sfu:f8 ap:f8 zonal_degree:i8 air:f8[20] plane_left_deg:f8 eclipse_margin_s:f8 window_periods_s:f8[window_count]
"""
_OWN_SINCE_VERSION_3 = {
    Kind.STATION_CHANGE: """
        listed_until:f8 clearance_km:f8 waypoint_count:i8 waypoints:f8[waypoint_count,3] last_date_s:f8
    """,
    Kind.TRANSFER: """
        date:f8 schedule_end:f8 listed_until:f8 multipliers:f8[6] arc_count:i8 burn_arcs:f8[arc_count,5]
        sun_synchronous:b1 frozen:b1 has_ltan:b1 ltan_hours:f8 slot:f8[13]
    """,
    Kind.STATION_KEEPING: """
        more_box:f8[2] more_slot:f8[9] more_policy:f8[3] ahead:f8 reference_orbit:f8[6] return_s:f8
        eccentricity_offset:f8[2] inclination_offset_deg:f8[2] has_circle:b1 eccentricity_circle:f8
    """,
}
LAYOUTS = {
    Kind.STATION_CHANGE: f"maneuver:i8 {_SETTINGS} {version_1.STATION_CHANGE_PLAN} {_SCHEDULE}",
    Kind.TRANSFER: f"maneuver:i8 {_SETTINGS} {version_1.TRANSFER_PLAN} {_COASTING}",
    Kind.STATION_KEEPING: f"maneuver:i8 {_SETTINGS} {_KEEPING}",
}


_HEADING, _ITEM, _TRAILER = struct.Struct("<IH"), struct.Struct("<Hq"), struct.Struct("<HHI")


def layout_of(kind: Kind, version: int) -> str:
    return LAYOUTS[kind] if version == 2 else f"{LAYOUTS[kind]} {_SINCE_VERSION_3} {_OWN_SINCE_VERSION_3[kind]}"


def thruster_fields(settings: Settings) -> Fields:
    """The names are lines of UTF-8, and there are none for the short form."""
    thrusters = fixed_thrusters(settings)
    names = "\n".join(thruster.name for thruster in settings.thrusters or ()).encode()
    return {
        "direction_count": len(thrusters),
        "directions": [thruster.direction for thruster in thrusters],
        "thrusts_n": [thruster.thrust_n or 0.0 for thruster in thrusters],
        "isps_s": [thruster.isp_s or 0.0 for thruster in thrusters],
        "name_bytes": len(names),
        "names": np.frombuffer(names, np.int8),
    }


def thruster_names(fields: Fields) -> list[str]:
    text = np.array(fields["names"], np.int8).tobytes().decode()
    return text.split("\n") if text else []


def thrusters_in(fields: Fields) -> Fields:
    """The settings that those fields stand for. Raises ValueError if they are impossible."""
    if not fields.get("names"):
        return {}
    rows = zip(thruster_names(fields), fields["directions"], fields["thrusts_n"], fields["isps_s"], strict=True)
    thrusters = [
        Thruster(name, direction, thrust_n or None, isp_s or None) for name, direction, thrust_n, isp_s in rows
    ]
    return {"directions": None, "thrusters": thrusters}


def write_plan(fields: Fields, memory: Memory) -> bytes:
    kind = fields["maneuver"]
    description, numbers = pack(layout_of(kind, VERSION), fields), _stored_numbers(kind)
    raw = bytes_of(memory)
    bits = np.where(numbers["size"] == 1, raw[numbers["offset"]], raw.view(np.int64)[numbers["offset"] // WORD_BYTES])
    listed = numbers[bits != 0]
    items: dict[int, list[bytes]] = {}
    for key, index, number in zip(
        listed["key"].tolist(), listed["index"].tolist(), bits[bits != 0].tolist(), strict=True
    ):
        items.setdefault(key, []).append(_ITEM.pack(index, number))
    state = b"".join(_HEADING.pack(key, len(own)) + b"".join(own) for key, own in items.items())
    return seal(PLAN, description + state + _TRAILER.pack(len(listed), len(items), zlib.crc32(description)))


@functools.cache
def _stored_numbers(kind: int) -> NDArray[Any]:
    """For each stored number: its field's key, its index in that field, its offset in memory and its size."""
    table = table_of(kind, VERSION)
    fields = (field_at(table, number) for number in range(table.field_count))
    rows = [(each.key, k, each.offset + k * each.size, each.size) for each in fields for k in range(each.numbers)]
    return np.array(rows, [(name, np.int64) for name in ("key", "index", "offset", "size")])


def stored_plan(data: bytes) -> Fields:
    """The fields that its own version has, and the kind of manoeuvre. Raises ValueError if it is damaged."""
    body = unseal(PLAN, data)
    if version_of(data) > 1:
        description_bytes = list_at(np.frombuffer(data, np.uint8)) - BODY
        return unpack(layout_of(Kind(first_code(body)), version_of(data)), body[: max(description_bytes, 0)])
    if first_code(body) == version_1.TRANSFER_LAW:
        return {"maneuver": int(Kind.TRANSFER)} | unpack(version_1.TRANSFER_PLAN, body)
    return {"maneuver": int(Kind.STATION_CHANGE)} | unpack(version_1.STATION_CHANGE_PLAN, body)
