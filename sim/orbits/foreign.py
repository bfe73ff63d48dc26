"""Formats that are recognised only to say what to give in their place."""

import re

from sim.errors import InputError

_FORMATS = (
    (
        r"^#[a-d][PV ] ?\d{4} ",
        "an SP3 file, which is not read. Export an OEM with velocities, or give the satellite's TLE",
    ),
    (
        r"\$\$SOE|Ephemeris / \w+ .*/ Horizons|NASA/JPL Horizons API|^Target body name:",
        "output of JPL Horizons, which is not read. Copy one geocentric ICRF state, in km and km/s, into an OPM "
        "with TIME_SYSTEM = TDB, or export an OEM",
    ),
    (
        r"^ephemeris_(start|source) ?:",
        "a Starlink ephemeris, which is not read. Give the satellite's supplemental TLE or OMM from CelesTrak, "
        "or export an OEM",
    ),
    (
        r"Ephemeris for Intelsat|\b(eleven|11)[- ]parameter ephemeris|\bLM0\b",
        "an Intelsat ephemeris, which is not read. Give the satellite's supplemental TLE or OMM from CelesTrak, "
        "or ask for an OEM",
    ),
)


def refuse_foreign(head: str) -> None:
    text = "\n".join(line for line in map(str.strip, head.split("\n")) if not line.startswith("# "))  # no comments
    for signature, what in _FORMATS:
        if re.search(signature, text, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"is {what}")
