"""The Earth's axes and the time scale, from a date."""

from datetime import UTC, datetime
from typing import NamedTuple

from guidance.arguments import LATEST_EPOCH_S, checked_arguments
from guidance.belt import Belt
from guidance.constants import DAY_S
from guidance.errors import require_between
from guidance.messages import Navigation
from guidance.sky import Sky


class Earth(NamedTuple):
    """The Earth's orientation and the time scale at a date."""

    belt: Belt
    """The geostationary belt, for navigation in GCRF."""
    julian_date_tt: float
    """The Julian date, in days of Terrestrial Time, at which the flight's clock reads zero. Pass it to `Sky`."""


@checked_arguments
def earth_at(utc: datetime | str, *, clock_s: float = 0.0, ut1_utc_s: float = 0.0) -> Earth:
    """The geostationary belt and the time scale, for a flight whose clock reads `clock_s` at the date `utc`.

    A date with no time zone is in UTC. `ut1_utc_s` is UT1 minus UTC on that date.
    """
    import erfa  # the flight code does not need it

    require_between("ut1_utc_s", ut1_utc_s, -1.0, 1.0)
    require_between("clock_s", clock_s, -LATEST_EPOCH_S, LATEST_EPOCH_S)
    try:
        date = datetime.fromisoformat(utc) if isinstance(utc, str) else utc
        date = date.astimezone(UTC) if date.tzinfo else date
    except (ValueError, AttributeError):
        raise ValueError(f"{utc!r} is not a date: give a datetime, or text such as 2026-03-20T00:00:00Z") from None
    if not 1960 <= date.year < 2100:
        raise ValueError(f"{date:%Y-%m-%d} is outside the years 1960 to 2099: check the date")
    *day, _ = erfa.ufunc.dtf2d(b"UTC", *date.timetuple()[:5], date.second + 1e-6 * date.microsecond)
    tt, ut1 = erfa.ufunc.taitt(*erfa.ufunc.utctai(*day)[:2])[:2], erfa.ufunc.utcut1(*day, ut1_utc_s)[:2]
    x, y, z = erfa.c2t06a(*tt, *ut1, 0.0, 0.0).tolist()
    return Earth(Belt(axes=(x, y, z), epoch_s=clock_s), float(sum(tt)) - clock_s / DAY_S)


def belt_under(sky: Sky | None, start: Navigation | None) -> Belt:
    """The geostationary belt for a plan that is given none. A sky's date says where the Earth is at the start."""
    if sky is None:
        return Belt()
    import erfa

    epoch_s = start.time_s if start else 0.0
    tt = sky.julian_date_tt, epoch_s / DAY_S
    utc = erfa.ufunc.taiutc(*erfa.ufunc.tttai(*tt)[:2])[:2]
    ut1 = erfa.ufunc.utcut1(*utc, 0.0)[:2]
    x, y, z = erfa.c2t06a(*tt, *ut1, 0.0, 0.0).tolist()
    return Belt(axes=(x, y, z), epoch_s=epoch_s)
