"""The mean elements of an OMM, in whichever notation they came."""

import contextlib
import math

from sgp4.api import WGS72, Satrec

from sim.errors import InputError, excerpt
from sim.orbits.element_set import SGP4_XP, ElementSet
from sim.orbits.epoch import SCALES
from sim.orbits.fields import Field, Fields

SGP4_EPOCH_JULIAN_DATE = 2433281.5
THEORIES = ("SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE")
ELEMENTS = {
    "MEAN_MOTION": (0.01, 20.0, "rev/day"),
    "ECCENTRICITY": (0.0, 0.9999, ""),
    "INCLINATION": (0.0, 180.0, "deg"),
    "RA_OF_ASC_NODE": (-360.0, 360.0, "deg"),
    "ARG_OF_PERICENTER": (-360.0, 360.0, "deg"),
    "MEAN_ANOMALY": (-360.0, 360.0, "deg"),
}


def element_set(where: str, fields: Fields, ut1_utc_s: float) -> ElementSet:
    """CelesTrak leaves out the theory, the centre, the frame and the time scale."""
    fields.word("MEAN_ELEMENT_THEORY", THEORIES)
    fields.word("CENTER_NAME", ("EARTH",))
    if (frame := fields.get("REF_FRAME")) and frame.text.upper() != "TEME":
        raise frame.refusal("does not go with SGP4 elements, which are in TEME")
    if (kind := fields.get("EPHEMERIS_TYPE")) and kind.text == SGP4_XP:
        raise kind.refusal("marks SGP4-XP elements, which plain SGP4 misreads. Use an SGP4 set")
    epoch = fields["EPOCH"].epoch(fields.word("TIME_SYSTEM", SCALES), ut1_utc_s)
    revolutions, eccentricity, *angles_deg = (_element(fields[key], *limits) for key, limits in ELEMENTS.items())
    inclination, node, perigee, anomaly = map(math.radians, angles_deg)
    drag = None
    with contextlib.suppress(InputError):  # it matters only away from the epoch, and in low orbit
        drag = fields.number("BSTAR")
    day, fraction = epoch.utc()
    days, rate = day - SGP4_EPOCH_JULIAN_DATE + fraction, revolutions * math.tau / 1440.0
    satellite = Satrec()
    # SGP4 does not use the mean motion's derivatives.
    satellite.sgp4init(
        WGS72, "i", 0, days, drag or 0.0, 0.0, 0.0, eccentricity, perigee, inclination, anomaly, rate, node
    )
    return ElementSet(where, satellite, epoch, ut1_utc_s, has_drag=drag is not None)


def _element(field: Field, low: float, high: float, unit: str) -> float:
    if not low <= (number := field.number(unit)) <= high:
        raise InputError(
            f"{field.where}: {field.key} must be a number from {low:g} to {high:g}, not {excerpt(field.text)}"
        )
    return number
