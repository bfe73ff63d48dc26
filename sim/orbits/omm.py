"""The mean elements of an OMM, in whichever notation they came."""

import math
from collections.abc import Mapping
from typing import Any

from sgp4.api import WGS72, Satrec

from sim.errors import InputError, excerpt
from sim.orbits.epoch import SCALES, Epoch
from sim.orbits.state import OrbitState
from sim.orbits.tle import SGP4_XP, sgp4_state

SGP4_EPOCH_JULIAN_DATE = 2433281.5
_RANGES = {
    "MEAN_MOTION": (0.01, 20.0),
    "ECCENTRICITY": (0.0, 0.9999),
    "INCLINATION": (0.0, 180.0),
    "RA_OF_ASC_NODE": (-360.0, 360.0),
    "ARG_OF_PERICENTER": (-360.0, 360.0),
    "MEAN_ANOMALY": (-360.0, 360.0),
}
ELEMENT_KEYS = ("EPOCH", *_RANGES)
_ACCEPTED = {
    "CENTER_NAME": ("EARTH",),
    "TIME_SYSTEM": tuple(SCALES),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP"),
}


def require_supported(key: str, value: Any) -> str:
    """A key that is left out, as CelesTrak does, has the first accepted value."""
    word = str(value or "").strip().upper() or _ACCEPTED[key][0]
    if word not in _ACCEPTED[key]:
        raise InputError(f"{key} = {excerpt(value)} is not supported: it must be {' or '.join(_ACCEPTED[key])}")
    return word


def omm_state(fields: Mapping[str, Any]) -> OrbitState:
    words = {key: require_supported(key, fields.get(key)) for key in _ACCEPTED}
    if str(fields.get("REF_FRAME") or "TEME").strip().upper() != "TEME":
        raise InputError(
            f"REF_FRAME = {excerpt(fields['REF_FRAME'])} does not go with SGP4 elements, which are in TEME"
        )
    if str(fields.get("EPHEMERIS_TYPE")).strip() == SGP4_XP:
        raise InputError("EPHEMERIS_TYPE = 4 marks SGP4-XP elements, which plain SGP4 misreads. Use an SGP4 set")
    if missing := [key for key in ELEMENT_KEYS if fields.get(key) in (None, "")]:
        raise InputError(f"{missing[0]} is missing: an OMM needs {', '.join(ELEMENT_KEYS)}")
    try:
        epoch = Epoch.parse(str(fields["EPOCH"]), words["TIME_SYSTEM"])
    except InputError as error:
        raise InputError(f"EPOCH = {error}") from None
    revolutions, eccentricity, *angles_deg = (_number(key, fields[key], *bounds) for key, bounds in _RANGES.items())
    inclination, node, perigee, anomaly = map(math.radians, angles_deg)
    day, fraction = epoch.utc()
    satellite = Satrec()
    # At the epoch itself the drag terms have had no time to act.
    days, rate = day - SGP4_EPOCH_JULIAN_DATE + fraction, revolutions * math.tau / 1440.0
    satellite.sgp4init(WGS72, "i", 0, days, 0.0, 0.0, 0.0, eccentricity, perigee, inclination, anomaly, rate, node)
    return sgp4_state(
        str(fields.get("OBJECT_NAME") or ""), str(fields.get("OBJECT_ID") or "").strip(), satellite, epoch
    )


def _number(key: str, value: Any, low: float, high: float) -> float:
    """No element reaches a thousand, so a comma can only be a decimal one."""
    try:
        number = float(str(value).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise InputError(f"{key} must be a number from {low:g} to {high:g}, not {excerpt(value)}")
    return number
