"""An instant, in whichever time scale."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Self

import numpy as np
from erfa import ufunc as erfa  # the plain routines return a status, where the wrappers warn of "dubious" years

from guidance.constants import DAY_S
from sim.errors import InputError, excerpt

SCALES = {"UTC": 0.0, "TAI": 32.184, "TT": 0.0, "GPS": 51.184}  # TT less each; UTC goes by the leap seconds

_DATE_AND_TIME = re.compile(
    r"(?P<year>\d{4})[-/](?:(?P<ordinal>\d{3})|(?P<month>\d\d?)[-/](?P<day>\d\d?))(?:T| +)"
    r"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d(?:[.,]\d*)?)"
    r" ?(?:Z|UTC|(?P<zone>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Epoch:
    """Terrestrial Time as a two-part Julian date. UTC beyond the leap-second table keeps its last offset."""

    day: float
    fraction: float

    @classmethod
    def from_utc(cls, day: float, fraction: float) -> Self:
        tt_day, tt_fraction, _ = erfa.taitt(*erfa.utctai(day, fraction)[:2])
        return cls(float(tt_day), float(tt_fraction))

    @classmethod
    def from_datetime(cls, utc: datetime) -> Self:
        seconds = utc.second + 1e-6 * utc.microsecond
        return cls.from_utc(*erfa.dtf2d(b"UTC", utc.year, utc.month, utc.day, utc.hour, utc.minute, seconds)[:2])

    @classmethod
    def parse(cls, text: str, scale: str) -> Self:
        """An ISO or day-of-year date and time, in one of SCALES. Raises InputError."""
        found = _DATE_AND_TIME.fullmatch(text.strip().upper())
        if not found or (found["zone"] and scale != "UTC"):
            raise InputError(
                f"{excerpt(text)} is not a date and time to the second. Write it as 2026-03-20T00:00:00.000"
            )
        year, hour, minute, second = int(found["year"]), int(found["hour"]), int(found["minute"]), found["second"]
        try:
            day = date(year, int(found["month"] or 1), int(found["day"] or 1)) + timedelta(
                int(found["ordinal"] or 1) - 1
            )
        except (ValueError, OverflowError):
            day = date.min
        whole, fraction, status = erfa.dtf2d(
            scale.encode(), day.year, day.month, day.day, hour, minute, float(second.replace(",", "."))
        )
        if day.year != year or status not in (0, 1) or not 1957 <= year < 2100:  # 1 is a year beyond the leap seconds
            raise InputError(f"{excerpt(text)} is no instant of {scale} between 1957 and 2099. Check the date")
        if scale != "UTC":
            return cls(float(whole), float(fraction) + SCALES[scale] / DAY_S)
        zone_s = (
            60.0
            * (60 * int(found["zone_hour"] or 0) + int(found["zone_minute"] or 0))
            * (-1 if found["zone"] == "-" else 1)
        )
        return cls.from_utc(whole, fraction - zone_s / DAY_S)

    def __sub__(self, other: "Epoch") -> float:
        return ((self.day - other.day) + (self.fraction - other.fraction)) * DAY_S

    def tt(self, after_s: Any = 0.0) -> tuple[float, Any]:
        return self.day, self.fraction + after_s / DAY_S

    def utc(self, after_s: Any = 0.0) -> tuple[Any, Any]:
        day, fraction, _ = erfa.taiutc(*erfa.tttai(*self.tt(after_s))[:2])
        return day, fraction

    def iso(self, after_s: float = 0.0) -> str:
        return self.stamps([after_s])[0] + "Z"

    def stamps(self, after_s: Any) -> list[str]:
        """UTC to the microsecond, as CCSDS messages write it."""
        years, months, days, times, _ = erfa.d2dtf(b"UTC", 6, *self.utc(np.asarray(after_s)))
        rows = zip(years.tolist(), months.tolist(), days.tolist(), times.tolist(), strict=True)
        return ["{:04d}-{:02d}-{:02d}T{:02d}:{:02d}:{:02d}.{:06d}".format(y, m, d, *time) for y, m, d, time in rows]
