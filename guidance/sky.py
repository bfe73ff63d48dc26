"""The environment, and the orbit to arrive on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from guidance.arguments import make_fields_plain
from guidance.belt import Axes
from guidance.constants import DAY_S, GRAVITY_DEGREE, J2000_JULIAN_DATE, MAX_ZONAL_DEGREE
from guidance.errors import require_between

MAX_FINAL_ECCENTRICITY = 0.01
MAX_FINAL_DRIFT_DEG_DAY = 10.0
# The Earth rotation angle (IERS Conventions 2010, eq. 5.14), with TT - UT1 as in the 2020s. It is good to 0.3 deg.
ROTATION_AT_J2000_TURNS, ROTATION_TURNS_DAY, TT_LESS_UT1_S = 0.7790572732640, 1.00273781191135448, 69.0
MEAN_SUN_RATE_RAD_S = math.tau * (ROTATION_TURNS_DAY - 1.0) / DAY_S
F107_RANGE_SFU, AP_RANGE = (60.0, 400.0), (0.0, 400.0)
ECLIPSE_MARGIN_RANGE_S = (0.0, 7200.0)
DEG_AN_HOUR, SAME_MERIDIAN_DEG = 15.0, 0.5


@dataclass(frozen=True, kw_only=True)
class Sky:
    """The environment: the perturbing forces and the Earth's shadow. Without one, the motion is two-body.

    With a `Sky`, navigation must be in GCRF. A planner that is given no belt then takes the Earth's axes from the date.
    """

    julian_date_tt: float
    """The Julian date, in days of Terrestrial Time, at which the flight's clock reads zero."""
    forces: bool = True
    """Whether to model the Earth's gravity field, the Sun, the Moon, solar pressure and drag."""
    eclipse: bool = False
    """Whether to forbid thrust in the Earth's shadow."""
    area_m2: float = 0.0
    """The satellite's cross-section, for solar pressure and drag."""
    reflectivity: float = 1.3
    """The coefficient of solar radiation pressure."""
    drag_coefficient: float = 2.2
    """The coefficient of atmospheric drag."""
    f107_sfu: float | None = None
    """The Sun's radio flux F10.7, from 60 to 400. With it the air is NRLMSISE-00's, and otherwise a fixed model's."""
    ap: float = 15.0
    """The geomagnetic index Ap, from 0 to 400. It counts only with `f107_sfu`."""
    zonal_degree: int = GRAVITY_DEGREE
    """The degree, from 4 to 21, up to which the Earth's zonal terms count. A real frozen orbit needs 21."""
    eclipse_margin_s: float = 0.0
    """With `eclipse`, thrust is also forbidden for so long before and after each shadow, up to two hours."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        require_between("julian_date_tt", self.julian_date_tt, 2415020.0, 2488435.0)
        require_between("area_m2", self.area_m2, 0.0, 1e6)
        require_between("reflectivity", self.reflectivity, 0.0, 3.0)
        require_between("drag_coefficient", self.drag_coefficient, 0.0, 10.0)
        if self.f107_sfu is not None:
            require_between("f107_sfu", self.f107_sfu, *F107_RANGE_SFU)
        require_between("ap", self.ap, *AP_RANGE)
        require_between("eclipse_margin_s", self.eclipse_margin_s, *ECLIPSE_MARGIN_RANGE_S)
        if self.eclipse_margin_s and not self.eclipse:
            raise ValueError("eclipse_margin_s widens the ban on thrust in the shadow: set eclipse, or leave it out")
        if not isinstance(self.zonal_degree, int) or not GRAVITY_DEGREE <= self.zonal_degree <= MAX_ZONAL_DEGREE:
            raise ValueError(
                f"zonal_degree must be a whole number from {GRAVITY_DEGREE} to {MAX_ZONAL_DEGREE}, "
                f"not {self.zonal_degree!r}"
            )


NO_SKY = Sky(julian_date_tt=J2000_JULIAN_DATE, forces=False)  # It stands in for None, where a date is needed.


def _days_ut1(sky: Sky, time_s: float) -> float:
    """From the noon of J2000."""
    return sky.julian_date_tt - J2000_JULIAN_DATE + (time_s - TT_LESS_UT1_S) / DAY_S


def raan_at_local_time_deg(sky: Sky, time_s: float, ltan_hours: float) -> float:
    """It is counted from GCRF's x axis, and not from the equinox of date. The mean Sun is over Greenwich at noon."""
    mean_sun_deg = 360.0 * (ROTATION_AT_J2000_TURNS + (ROTATION_TURNS_DAY - 1.0) * _days_ut1(sky, time_s))
    return (mean_sun_deg + DEG_AN_HOUR * (ltan_hours - 12.0)) % 360.0


def frame_cautions(sky: Sky | None, axes: Axes, time_s: float) -> Iterator[str]:
    """A caution if these axes, which hold at that time, are clearly not the Earth's under this sky."""
    if sky is None:
        return
    greenwich_deg = 360.0 * (ROTATION_AT_J2000_TURNS + ROTATION_TURNS_DAY * _days_ut1(sky, time_s))
    (x, y, _), _, _ = axes
    off_deg = math.remainder(math.degrees(math.atan2(y, x)) - greenwich_deg, 360.0)
    if abs(off_deg) > SAME_MERIDIAN_DEG:
        yield (
            f"Longitude 0 of the axes given is {off_deg:+.1f} deg from Greenwich at the sky's date, so the longitudes "
            "are not the Earth's. Leave the belt or the axes out, or take them from earth_at with the sky's date."
        )


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """The orbit that a station change is to end on. The default is a circle, at rest on the station."""

    eccentricity: float = 0.0
    """The eccentricity to arrive with, at most 0.01."""
    perigee_deg: float | None = None
    """The right ascension of the perigee. None points it at the Sun, which needs a `Sky`."""
    drift_deg_day: float = 0.0
    """The drift in longitude to arrive with, positive east."""
    inclination_deg: float | None = None
    """The inclination to the equator of date. None leaves the orbit plane alone."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        require_between("inclination_deg", self.inclination_deg or 0.0, 0.0, 180.0)
        require_between("eccentricity", self.eccentricity, 0.0, MAX_FINAL_ECCENTRICITY)
        require_between("perigee_deg", self.perigee_deg or 0.0, -360.0, 360.0)
        require_between("drift_deg_day", self.drift_deg_day, -MAX_FINAL_DRIFT_DEG_DAY, MAX_FINAL_DRIFT_DEG_DAY)
