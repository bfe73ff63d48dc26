"""How a plan is to be flown."""

from dataclasses import dataclass, fields
from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.errors import require_between

RANGES = {
    "step_s": (0.1, 3600.0),
    "resolve_period_s": (0.0, 400 * DAY_S),
    "longitude_tolerance_deg": (1e-5, 10.0),
    "plane_tolerance_deg": (1e-5, 10.0),
    "eccentricity_tolerance": (1e-7, 0.1),
    "semi_major_axis_tolerance_km": (1e-3, 1e7),
    "max_navigation_age_s": (1.0, 400 * DAY_S),
    "start_delay_s": (0.0, DAY_S),
    "min_on_s": (0.0, DAY_S),
    "min_off_s": (0.0, DAY_S),
    "max_slew_deg_s": (0.005, 1000.0),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    step_s: float = 60.0
    """The longest cycle."""
    resolve_period_s: float = 3600.0
    """The longest time between re-solves; 0 flies the stored costates with none."""
    longitude_tolerance_deg: float | None = None
    """Left out, each tolerance suits the plan's world."""
    plane_tolerance_deg: float | None = None
    """A transfer has this one in place of the longitude's."""
    eccentricity_tolerance: float | None = None
    semi_major_axis_tolerance_km: float | None = None
    max_navigation_age_s: float = 21600.0
    """With no accepted navigation for longer than this, hold with the thruster off."""
    start_delay_s: float = 0.0
    """From the command to the thrust."""
    min_on_s: float = 0.0
    min_off_s: float = 0.0
    max_slew_deg_s: float | None = None
    """How fast the direction may turn in RTN."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                require_between(field.name, value, *RANGES[field.name])


class Tolerances(NamedTuple):
    angle_deg: float
    """Of longitude; in a transfer, of the orbit's plane."""
    eccentricity: float
    semi_major_axis_km: float

    def unless_given(self, angle_deg: float | None, settings: Settings) -> "Tolerances":
        given = (angle_deg, settings.eccentricity_tolerance, settings.semi_major_axis_tolerance_km)
        return Tolerances._make(value or usual for value, usual in zip(given, self, strict=True))
