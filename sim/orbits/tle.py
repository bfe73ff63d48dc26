"""Two-line element sets, with or without name lines."""

import functools
import re
from datetime import datetime, timedelta

from sgp4.api import Satrec
from sgp4.io import compute_checksum

from guidance.constants import J2000_JULIAN_DATE
from sim.errors import InputError, excerpt
from sim.orbits.element_set import SGP4_XP, ElementSet
from sim.orbits.entry import Entry
from sim.orbits.epoch import Epoch
from sim.orbits.identity import catalogue_number
from sim.orbits.rows import Row

LINE_LENGTH = 69

# The checksum counts a letter as zero and sgp4 reads what it can, so check the columns too.
_NUMBER, _ANGLE, _POWER = r"[0-9A-HJ-NP-Z ][0-9 ]{3}\d", r"[0-9 ]{3}\.[0-9 ]{4}", r"[-+ ][0-9 ]{5}[-+ 0][0-9 ]"
_LAYOUTS = (
    re.compile(
        rf"1 {_NUMBER}[A-Z ] .{{8}} \d\d[0-9 ]{{3}}\.\d{{8}} [-+ 0]\.\d{{8}} {_POWER} {_POWER} [0-9 ] [0-9 ]{{4}}\d"
    ),
    re.compile(rf"2 {_NUMBER} {_ANGLE} {_ANGLE} [0-9 ]{{7}} {_ANGLE} {_ANGLE} [0-9 ]\d\.[0-9 ]{{8}}[0-9 ]{{5}}\d"),
)
_ELEMENT_LINE = re.compile(r"^[ \t]*([12]) +[0-9A-Za-z]\d{0,4}[A-Za-z ]\s*\S.{20}", re.MULTILINE)
_CUT_LINE = re.compile(r"1( +[0-9A-Z]?\d{0,4}([A-Z ]( .*)?)?)?", re.IGNORECASE)


def is_tle(text: str) -> bool:
    return bool(_ELEMENT_LINE.search(text))


def tle_entries(text: str) -> list[Entry]:
    entries: list[Entry] = []
    name, number = "", 0
    stripped = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    lines = ((number, line) for number, line in stripped if line and not line.startswith("#"))
    for number, line in lines:
        if not _ELEMENT_LINE.match(line):
            name = line.removeprefix("0 ").strip()
            continue
        second = next(lines, (number + 1, ""))
        if not (line.startswith("1") and second[1].startswith("2 ")):
            wrong, wanted = (second[0], 2) if line.startswith("1") else (number, 1)
            raise InputError(f"line {wrong}: expected line {wanted} of a TLE here. Copy the whole element set again")
        track = functools.partial(_element_set, ((number, line), second))
        entries.append(Entry(name, catalogue_number(line[2:7]), _designator(line[9:17]), f"line {number}", track))
        name = ""
    # The set that was lost may be the one that is wanted. Any other last line is a footer.
    if name and (_CUT_LINE.fullmatch(name) or any(entry.name.startswith(name) for entry in entries)):
        raise InputError(f"line {number}: the file ends inside an element set. Get it again")
    return entries


def _designator(columns: str) -> str:
    launch = re.fullmatch(r"(\d\d)(\d{3}[A-Z]+)", columns := columns.strip().upper())
    return f"{19 if launch[1] > '56' else 20}{launch[1]}-{launch[2]}" if launch else columns


def _element_set(lines: tuple[Row, Row], ut1_utc_s: float) -> ElementSet:
    first, second = (_checked(line, layout) for line, layout in zip(lines, _LAYOUTS, strict=True))
    if first[2:7] != second[2:7]:
        raise InputError(f"line {lines[1][0]}: its catalogue number is not line 1's. Copy the whole element set again")
    if first[62] == SGP4_XP:
        raise InputError(f"line {lines[0][0]}: these are SGP4-XP elements, which plain SGP4 misreads. Use an SGP4 set")
    satellite = Satrec.twoline2rv(first, second)
    return ElementSet(f"line {lines[0][0]}", satellite, _epoch_of(satellite), ut1_utc_s)


def _epoch_of(satellite: Satrec) -> Epoch:
    """A TLE's day has 86,400 s, even if it ends in a leap second."""
    midnight = datetime(2000, 1, 1, 12) + timedelta(satellite.jdsatepoch - J2000_JULIAN_DATE)
    return Epoch.from_datetime(midnight + timedelta(satellite.jdsatepochF))


def _checked(line: Row, layout: re.Pattern[str]) -> str:
    number, text = line
    text = text.upper()[:LINE_LENGTH] if text[LINE_LENGTH:][:1] in ("", " ", "\t") else text
    if not (text.isascii() and layout.fullmatch(text)):
        raise InputError(
            f"line {number}: {excerpt(text, 75)} does not fit a TLE's {LINE_LENGTH} columns, checksum last. "
            "Copy it again, keeping every space"
        )
    if (checksum := compute_checksum(text)) != int(text[-1]):
        raise InputError(f"line {number}: its checksum is {text[-1]} but its digits give {checksum}. Copy it again")
    return text
