"""How a plan is to be flown."""

from dataclasses import dataclass, fields
from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.errors import require_between
from guidance.plans import AnyPlan
from guidance.plans.transfer import TransferPlan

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
    """How fast the direction may turn in the local orbit frame."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None or field.default is not None:
                require_between(field.name, value, *RANGES[field.name])


class Tolerances(NamedTuple):
    angle_deg: float
    """Of longitude; in a transfer, of the orbit's plane."""
    eccentricity: float
    semi_major_axis_km: float


TWO_BODY = Tolerances(0.002, 2e-5, 0.5)
# Together these keep each day's mean longitude within 0.01 deg for three days.
REAL_SKY = Tolerances(0.004, 5e-5, 0.15)
REAL_SKY_WITH_TWIN = Tolerances(0.02, 1e-4, 0.08)

TRANSFERS = {"earth": Tolerances(0.02, 1e-3, 10.0), "sun": Tolerances(0.002, 1e-4, 1000.0)}
# A transfer of less delta-v than this is held more tightly in proportion, down to a share of the usual.
LARGE_TRANSFER_M_S, TIGHTEST_SHARE = 200.0, 0.05


def tolerances_for(settings: Settings, plan: AnyPlan) -> Tolerances:
    if isinstance(plan, TransferPlan):
        share = min(max(plan.delta_v_m_s / LARGE_TRANSFER_M_S, TIGHTEST_SHARE), 1.0)
        usual = Tolerances._make(share * tolerance for tolerance in TRANSFERS[plan.central_body])
        angle_deg = settings.plane_tolerance_deg
    else:
        usual = TWO_BODY if not (plan.sky and plan.sky.forces) else REAL_SKY_WITH_TWIN if plan.twin else REAL_SKY
        angle_deg = settings.longitude_tolerance_deg
    given = (angle_deg, settings.eccentricity_tolerance, settings.semi_major_axis_tolerance_km)
    return Tolerances._make(value or default for value, default in zip(given, usual, strict=True))
