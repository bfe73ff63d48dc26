"""An instant, in whichever time scale."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

import numpy as np
from erfa import ufunc as erfa  # the plain routines return a status, where the wrappers warn of "dubious" years

from guidance.constants import DAY_S
from sim.errors import InputError, excerpt

SCALES = ("UTC", "TAI", "TT", "GPS", "TDB", "UT1")

_BEHIND_TT_S = {"TAI": 32.184, "TT": 0.0, "GPS": 51.184}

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
    def parse(cls, text: str, scale: str, ut1_utc_s: float = 0.0) -> Self:
        """An ISO or day-of-year date and time, in one of SCALES. Raises InputError."""
        found = _DATE_AND_TIME.fullmatch(text.strip().upper())
        if not found or (found["zone"] and scale != "UTC"):
            raise InputError(
                f"{excerpt(text)} is not a date and time to the second. Write it as 2026-03-20T00:00:00.000"
            )
        year, second = int(found["year"]), float(found["second"].replace(",", "."))
        zone = timedelta(hours=int(found["zone_hour"] or 0), minutes=int(found["zone_minute"] or 0))
        try:
            clock = datetime(
                year, int(found["month"] or 1), int(found["day"] or 1), int(found["hour"]), int(found["minute"])
            ) + timedelta(int(found["ordinal"] or 1) - 1)
            # The zone shifts the clock and not the day's fraction, which a leap second stretches.
            utc = clock + zone if found["zone"] == "-" else clock - zone
        except (ValueError, OverflowError):
            clock = utc = datetime.min
        day, fraction, status = erfa.dtf2d(scale.encode(), utc.year, utc.month, utc.day, utc.hour, utc.minute, second)
        if clock.year != year or status not in (0, 1) or not 1957 <= year < 2100:  # 1: a year beyond the leap seconds
            raise InputError(f"{excerpt(text)} is no instant of {scale} between 1957 and 2099. Check the date")
        if scale == "UTC":
            return cls.from_utc(day, fraction)
        if scale == "UT1":
            return cls.from_utc(*erfa.ut1utc(day, fraction, ut1_utc_s)[:2])
        behind_s = -erfa.dtdb(day, fraction, 0.0, 0.0, 0.0, 0.0) if scale == "TDB" else _BEHIND_TT_S[scale]
        return cls(float(day), float(fraction + behind_s / DAY_S))

    def __add__(self, seconds: float) -> "Epoch":
        return Epoch(*self.tt(float(seconds)))

    def __sub__(self, other: "Epoch") -> float:
        return ((self.day - other.day) + (self.fraction - other.fraction)) * DAY_S

    def tt(self, after_s: Any = 0.0) -> tuple[float, Any]:
        return self.day, self.fraction + after_s / DAY_S

    def utc(self, after_s: Any = 0.0) -> tuple[Any, Any]:
        day, fraction, _ = erfa.taiutc(*erfa.tttai(*self.tt(after_s))[:2])
        return day, fraction

    def iso(self, after_s: float = 0.0) -> str:
        return self.stamps([after_s])[0] + "Z"

    def to_the_second(self, after_s: float = 0.0) -> str:
        """For a sentence."""
        return f"{self.iso(after_s + 0.5)[:19]} UTC"

    def stamps(self, after_s: Any) -> list[str]:
        """UTC to the microsecond, as CCSDS messages write it."""
        years, months, days, times, _ = erfa.d2dtf(b"UTC", 6, *self.utc(np.asarray(after_s)))
        rows = zip(years.tolist(), months.tolist(), days.tolist(), times.tolist(), strict=True)
        return ["{:04d}-{:02d}-{:02d}T{:02d}:{:02d}:{:02d}.{:06d}".format(y, m, d, *time) for y, m, d, time in rows]
