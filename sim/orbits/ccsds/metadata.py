"""What the kinds of message say in the same way."""

import math
import re

from sim.orbits.epoch import Epoch
from sim.orbits.fields import Field, Fields
from sim.orbits.frames import Frame, frame_kind
from sim.orbits.rows import Clock
from sim.orbits.state import Craft

HEADER_KEYS = "CLASSIFICATION|CREATION_DATE|ORIGINATOR|MESSAGE_ID"
OBJECT_KEYS = "OBJECT_NAME|OBJECT_ID|CENTER_NAME|REF_FRAME|REF_FRAME_EPOCH|TIME_SYSTEM"
SPAN_KEYS = "USEABLE_START_TIME|USEABLE_STOP_TIME|INTERPOLATION|INTERPOLATION_DEGREE"
ROUNDED_STOP_S = 1.0  # a stated stop may be written with fewer digits than the last state's time


def frame_of(name: Field, frozen_at: Field | None, clock: Clock) -> Frame:
    if not (kind := frame_kind(name.text)):
        raise name.refusal("is not a known frame. Use GCRF, ICRF, EME2000, MOD, TOD, TEME, ITRF, TDR or GRC")
    return Frame(kind, instant(frozen_at, clock) if frozen_at else None, clock.ut1_utc_s)


def seconds(field: Field, clock: Clock) -> float:
    return clock.seconds_at(f"{field.where}: {field.key}", field.text.removesuffix("[s]").strip())


def instant(field: Field, clock: Clock) -> Epoch:
    return clock.origin + seconds(field, clock)


def usable_span_s(fields: Fields, clock: Clock) -> tuple[float, float]:
    start, stop = fields.get("USEABLE_START_TIME"), fields.get("USEABLE_STOP_TIME")
    return seconds(start, clock) if start else -math.inf, seconds(stop, clock) if stop else math.inf


def is_lagrange(fields: Fields) -> bool:
    return fields.label("INTERPOLATION").upper() == "LAGRANGE"


def listed(text: str) -> list[str]:
    return re.findall(r"[^\s,\[\]]+", text)


def craft_of(
    fields: Fields,
    mass: str = "MASS",
    pressure_area: str = "SOLAR_RAD_AREA",
    drag: tuple[str, str] = ("DRAG_AREA", "DRAG_COEFF"),
) -> Craft:
    """Writers put a mass of zero where they know none."""

    def effective_m2(area: str, coefficient: str) -> float | None:
        area_m2, factor = fields.number(area, "m**2"), fields.number(coefficient)
        return None if area_m2 is None or factor is None else max(area_m2 * factor, 0.0)

    mass_kg = max(fields.number(mass, "kg") or 0.0, 0.0)
    return Craft(mass_kg or None, effective_m2(pressure_area, "SOLAR_RAD_COEFF"), effective_m2(*drag))
