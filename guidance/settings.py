"""How a plan is to be flown."""

from dataclasses import dataclass, fields

from guidance.constants import DAY_S
from guidance.errors import require_between

RANGES = {
    "step_s": (0.1, 3600.0),
    "resolve_period_s": (0.0, 400 * DAY_S),
    "longitude_tolerance_deg": (1e-5, 10.0),
    "eccentricity_tolerance": (1e-7, 0.1),
    "semi_major_axis_tolerance_km": (1e-3, 1000.0),
    "max_navigation_age_s": (1.0, 400 * DAY_S),
    "start_delay_s": (0.0, DAY_S),
    "min_on_s": (0.0, DAY_S),
    "min_off_s": (0.0, DAY_S),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    step_s: float = 60.0
    """The longest cycle."""
    resolve_period_s: float = 3600.0
    """The longest time between re-solves; 0 flies the stored costates with none."""
    longitude_tolerance_deg: float = 0.002
    eccentricity_tolerance: float = 2e-5
    semi_major_axis_tolerance_km: float = 0.5
    max_navigation_age_s: float = 21600.0
    """With no accepted navigation for longer than this, hold with the thruster off."""
    start_delay_s: float = 0.0
    """From the command to the thrust."""
    min_on_s: float = 0.0
    min_off_s: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            require_between(field.name, getattr(self, field.name), *RANGES[field.name])
