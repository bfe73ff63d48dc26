"""The environment, and the orbit to arrive on."""

from dataclasses import dataclass

from guidance.errors import require_between

MAX_FINAL_ECCENTRICITY = 0.01
MAX_FINAL_DRIFT_DEG_DAY = 10.0


@dataclass(frozen=True, kw_only=True)
class Sky:
    """The environment: the perturbing forces and the Earth's shadow. Without one, the motion is two-body.

    With a `Sky`, navigation must be in GCRF and the belt's axes must be the Earth-fixed ones, as `earth_at` gives them.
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

    def __post_init__(self) -> None:
        require_between("julian_date_tt", self.julian_date_tt, 2415020.0, 2488435.0)
        require_between("area_m2", self.area_m2, 0.0, 1e6)
        require_between("reflectivity", self.reflectivity, 0.0, 3.0)
        require_between("drag_coefficient", self.drag_coefficient, 0.0, 10.0)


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
        require_between("inclination_deg", self.inclination_deg or 0.0, 0.0, 180.0)
        require_between("eccentricity", self.eccentricity, 0.0, MAX_FINAL_ECCENTRICITY)
        require_between("perigee_deg", self.perigee_deg or 0.0, -360.0, 360.0)
        require_between("drift_deg_day", self.drift_deg_day, -MAX_FINAL_DRIFT_DEG_DAY, MAX_FINAL_DRIFT_DEG_DAY)
