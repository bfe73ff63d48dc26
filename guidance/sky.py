"""The real sky, and what to arrive on."""

from dataclasses import dataclass

from guidance.errors import require_between

MAX_FINAL_ECCENTRICITY = 0.01
MAX_FINAL_DRIFT_DEG_DAY = 10.0


@dataclass(frozen=True, kw_only=True)
class Sky:
    """With a sky, navigation must be in GCRF, and the belt's axes must be the Earth-fixed ones."""

    julian_date_tt: float
    """When the flight's clock reads zero."""
    forces: bool = True
    """Allow for the Earth's figure, the Sun, the Moon, solar pressure and drag."""
    eclipse: bool = False
    """Do not thrust in the Earth's shadow."""
    area_m2: float = 0.0
    reflectivity: float = 1.3
    drag_coefficient: float = 2.2

    def __post_init__(self) -> None:
        require_between("julian_date_tt", self.julian_date_tt, 2415020.0, 2488435.0)
        require_between("area_m2", self.area_m2, 0.0, 1e6)
        require_between("reflectivity", self.reflectivity, 0.0, 3.0)
        require_between("drag_coefficient", self.drag_coefficient, 0.0, 10.0)


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """The orbit to end on. The default is a circle, at rest on the station."""

    eccentricity: float = 0.0
    perigee_deg: float | None = None
    """Its right ascension; None points it at the Sun, which takes a `Sky`."""
    drift_deg_day: float = 0.0
    inclination_deg: float | None = None
    """To the equator of date. None leaves the plane alone."""

    def __post_init__(self) -> None:
        require_between("inclination_deg", self.inclination_deg or 0.0, 0.0, 180.0)
        require_between("eccentricity", self.eccentricity, 0.0, MAX_FINAL_ECCENTRICITY)
        require_between("perigee_deg", self.perigee_deg or 0.0, -360.0, 360.0)
        require_between("drift_deg_day", self.drift_deg_day, -MAX_FINAL_DRIFT_DEG_DAY, MAX_FINAL_DRIFT_DEG_DAY)
