"""An instant, in whichever time scale."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from erfa import ufunc as erfa  # the plain routines return a status, where the wrappers warn of "dubious" years

from guidance.constants import DAY_S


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

    def __sub__(self, other: "Epoch") -> float:
        return ((self.day - other.day) + (self.fraction - other.fraction)) * DAY_S

    def tt(self, after_s: Any = 0.0) -> tuple[float, Any]:
        return self.day, self.fraction + after_s / DAY_S

    def utc(self, after_s: Any = 0.0) -> tuple[Any, Any]:
        day, fraction, _ = erfa.taiutc(*erfa.tttai(*self.tt(after_s))[:2])
        return day, fraction

    def iso(self, after_s: float = 0.0) -> str:
        year, month, day, (hour, minute, second, microsecond), _ = erfa.d2dtf(b"UTC", 6, *self.utc(after_s))
        return f"{year:04d}-{month:02d}-{day:02d}T{hour:02d}:{minute:02d}:{second:02d}.{microsecond:06d}Z"
