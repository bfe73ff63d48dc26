"""STK's ephemeris files (.e), with positions and velocities."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from sim.errors import InputError, excerpt, suggestion
from sim.orbits.entry import Entry
from sim.orbits.ephemeris import Ephemeris, usable_ephemeris
from sim.orbits.epoch import Epoch
from sim.orbits.fields import Field, Fields
from sim.orbits.frames import Frame
from sim.orbits.rows import Clock, Row, read_states
from sim.orbits.segment import Segment

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_START = re.compile(r"^[ \t]*(stk\.v\.\d|BEGIN[ \t]+Ephemeris[ \t]*$)", re.IGNORECASE | re.MULTILINE)
_GREGORIAN = re.compile(r"(\d\d?) +([a-z]{3})[a-z]* +(\d{4}) +(\d\d?): ?(\d\d?): ?(\d\d?)(\.\d*)?(?: +UTCG?)?", re.I)
_WIDTHS = {"EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_UNITS_KM = {"METERS": 1e-3, "KILOMETERS": 1.0}
_FRAMES = {
    **{"FIXED": "ITRF", "ICRF": "GCRF", "INERTIAL": "GCRF", "J2000": "EME2000", "TEME": "TEME"},
    **{"MEANOFDATE": "MOD", "TRUEOFDATE": "TOD", "TEMEOFDATE": "TEME"},
    **{"MEANOFEPOCH": "MOD", "TRUEOFEPOCH": "TOD", "TEMEOFEPOCH": "TEME"},
}
# Any other keyword is refused: a misspelt frame or unit would leave the default in force.
_KEYWORDS = {
    keyword.upper(): keyword
    for keyword in (
        *("ScenarioEpoch", "CentralBody", "CoordinateSystem", "CoordinateSystemEpoch", "DistanceUnit", "TimeFormat"),
        *("NumberOfEphemerisPoints", "InterpolationMethod", "InterpolationOrder", "InterpolationSamplesM1"),
        *("WrittenBy", "MessageLevel", "BlockingFactor", "ComputeVelocity", "SmoothData", "TrendingControlStep"),
        *("NumberOfCovariancePoints", "CovarianceFormat", "CovarianceCoordinateSystem"),
        *("CovarianceInterpolationMethod", "CovarianceInterpolationOrder", "CovarianceInterpolationSamplesM1"),
    )
}


class Table(NamedTuple):
    fields: Fields
    boundaries: list[Row]
    width: int
    rows: list[Row]


def is_stk(head: str) -> bool:
    return bool(_START.search(head))


def stk_entries(text: str) -> list[Entry]:
    """The format has no place for a name."""
    start = found.start() if (found := _START.search(text)) else 0
    first_line, last_line = 1 + text.count("\n", 0, start), 1 + text.rstrip().count("\n")
    stripped = (
        (number, line.partition("#")[0].strip()) for number, line in enumerate(text[start:].split("\n"), first_line)
    )
    lines = (row for row in stripped if row[1])
    track = functools.partial(_ephemeris, _table(lines, last_line))
    if another := next((number for number, line in lines if _START.match(line)), None):
        raise InputError(f"line {another}: a second ephemeris begins here. Put each in a file of its own")
    return [Entry("", "", "", f"line {first_line}", track)]


def _table(lines: Iterator[Row], last_line: int) -> Table:
    fields, sections, section, heading = [], dict[str, list[Row]](), "", None
    for number, line in lines:
        if not line[0].isalpha() and section:
            sections[section].append((number, line))
            continue
        word, *rest = line.split(maxsplit=1)
        key, value = word.upper(), "".join(rest).strip('"')
        if (key, value.upper()) == ("END", "EPHEMERIS"):
            if heading is None or not sections[heading]:
                raise InputError(f"line {number}: the file has no states. Export it as EphemerisTimePosVel")
            found = Fields(fields, f"line {sections[heading][0][0]}: the states begin here, and")
            return Table(found, sections.get("SEGMENTBOUNDARYTIMES", []), _WIDTHS[heading], sections[heading])
        if key in _KEYWORDS:
            fields.append(Field(f"line {number}", _KEYWORDS[key], value))
            section = ""
        elif key == "END" or key.startswith("STK.V.") or (key, value.upper()) == ("BEGIN", "EPHEMERIS"):
            section = ""
        elif key == "BEGIN" or key.startswith(("COVARIANCETIME", "STATEERRORTRANSITION")):
            sections[section := value.upper() or key] = []
        elif key in _WIDTHS and heading is None and not value:
            sections[section := key], heading = [], key
        elif key.startswith("EPHEMERIS") and number < last_line:
            raise InputError(f"line {number}: {excerpt(line)} is not read. Export one table, as EphemerisTimePosVel")
        elif number < last_line:
            raise InputError(
                f"line {number}: {excerpt(word)} is not a known keyword of an ephemeris: "
                f"{suggestion(word, _KEYWORDS.values())}"
            )
    raise InputError(f"line {last_line}: the file ends here, before END Ephemeris. Get it again")


def _ephemeris(table: Table, ut1_utc_s: float) -> Ephemeris:
    """The defaults are STK's: metres, in the Earth-fixed frame."""
    fields, rows = table.fields, table.rows
    fields.word("CentralBody", ("EARTH",))
    name = fields.word("CoordinateSystem", tuple(_FRAMES))
    frozen_at = _epoch(fields["CoordinateSystemEpoch"]) if name.endswith("OFEPOCH") else None
    in_seconds = fields.word("TimeFormat", ("EPSEC", "ISO-YMD")) == "EPSEC"
    clock = Clock(_epoch(fields["ScenarioEpoch"]), "UTC", ut1_utc_s, takes_seconds=in_seconds)
    if stated := fields.get("NumberOfEphemerisPoints"):
        if not 1 <= stated.number() <= len(rows):
            raise stated.refusal(f"but {len(rows)} states follow, to line {rows[-1][0]}. Get the file again")
        rows = rows[: int(stated.number())]  # STK reads no further
    states = read_states(rows, clock.seconds, (table.width,), _UNITS_KM[fields.word("DistanceUnit", tuple(_UNITS_KM))])
    is_lagrange = not fields.label("InterpolationMethod").upper().startswith("HERMITE")
    boundaries_s = [clock.seconds_at(f"line {line}", tag) for line, tag in table.boundaries]
    segment = Segment(clock.origin, states, Frame(_FRAMES[name], frozen_at, ut1_utc_s), is_lagrange)
    return usable_ephemeris([segment], boundaries_s=boundaries_s)


def _epoch(field: Field) -> Epoch:
    text, date = field.text, _GREGORIAN.fullmatch(" ".join(field.text.split()))
    if date and date[2].title() in MONTHS:
        day, month, year, hour, minute, second, fraction = date.groups("")
        text = f"{year}-{MONTHS.index(month.title()) + 1}-{day}T{hour}:{minute:0>2}:{second:0>2}{fraction}"
    try:
        return Epoch.parse(text, "UTC")
    except InputError:
        raise field.refusal("is no date and time between 1957 and 2099. Write it as 20 Mar 2026 00:00:00.000") from None
