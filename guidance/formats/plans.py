"""The plan file, as named fields."""

from guidance.core.codes import Kind
from guidance.formats import version_1
from guidance.formats.envelope import PLAN, seal, unseal, version_of
from guidance.formats.layouts import Fields, first_code, pack, unpack

_SETTINGS = """
    step_s:f8 resolve_period_s:f8 longitude_tolerance_deg:f8 plane_tolerance_deg:f8 eccentricity_tolerance:f8
    semi_major_axis_tolerance_km:f8 max_navigation_age_s:f8 start_delay_s:f8 min_on_s:f8 min_off_s:f8 max_slew_deg_s:f8
"""
LAYOUTS = {
    Kind.STATION_CHANGE: f"maneuver:i8 {_SETTINGS} {version_1.STATION_CHANGE_PLAN}",
    Kind.TRANSFER: f"maneuver:i8 {_SETTINGS} {version_1.TRANSFER_PLAN}",
}


def write_plan(fields: Fields) -> bytes:
    return seal(PLAN, pack(LAYOUTS[fields["maneuver"]], fields))


def stored_plan(data: bytes) -> Fields:
    """The fields that its own version has, and the kind of manoeuvre. Raises ValueError if it is damaged."""
    body = unseal(PLAN, data)
    if version_of(data) > 1:
        return unpack(LAYOUTS[Kind(first_code(body))], body)
    if first_code(body) == version_1.TRANSFER_LAW:
        return {"maneuver": int(Kind.TRANSFER)} | unpack(version_1.TRANSFER_PLAN, body)
    return {"maneuver": int(Kind.STATION_CHANGE)} | unpack(version_1.STATION_CHANGE_PLAN, body)
