"""A planned transfer, and the orbit that it goes to."""

import math
from dataclasses import astuple, dataclass, field
from typing import Literal, get_args

import numpy as np

from guidance.belt import Axes
from guidance.bodies import BODIES, BodyName
from guidance.core.transfer.equinoctial import Orbit, orbit_from
from guidance.core.transfer.memory import COLUMNS, SEGMENTS
from guidance.errors import require_between
from guidance.messages import Navigation
from guidance.plans.station_change import Manoeuvre

# The order is stored in plan files: add to it, never reorder.
Method = Literal["alfano-thorne", "vaz-prado-suboptimal", "vaz-prado-optimal"]
METHODS: tuple[Method, ...] = get_args(Method)

MAX_ECCENTRICITY, MAX_INCLINATION_DEG = 0.95, 175.0


@dataclass(frozen=True, kw_only=True)
class Target:
    """An element that is left out is free. Under real forces these are means over a revolution."""

    semi_major_axis_km: float | None = None
    eccentricity: float | None = None
    inclination_deg: float | None = None
    raan_deg: float | None = None
    argument_of_perigee_deg: float | None = None

    def __post_init__(self) -> None:
        if all(element is None for element in astuple(self)):
            raise ValueError("a target needs at least one element")
        ranges = ((1.0, 1e11), (0.0, MAX_ECCENTRICITY), (0.0, 180.0), (-360.0, 360.0), (-360.0, 360.0))
        for (name, element), bounds in zip(vars(self).items(), ranges, strict=True):
            if element is not None:
                require_between(name, element, *bounds)
        require_prograde_enough("the target", self.inclination_deg or 0.0)


@dataclass(frozen=True)
class Steering:
    """The part of a plan that only the core reads."""

    table: tuple[tuple[float, ...], ...] = ((1.0, *[0.0] * (COLUMNS - 1)),) * (SEGMENTS + 1)
    burn_s: float = 0.0
    is_averaged: bool = False


@dataclass(frozen=True, kw_only=True)
class TransferPlan(Manoeuvre):
    """Made by `plan_transfer` or read by `from_bytes`, never built by hand."""

    start: Navigation
    target: Target
    central_body: BodyName
    axes: Axes
    method: Method = "alfano-thorne"
    revolutions: float = 0.0
    final_semi_major_axis_km: float = 0.0
    final_eccentricity: float = 0.0
    final_inclination_deg: float = 0.0
    _steering: Steering = field(default=Steering(), repr=False)


def starting_orbit(start: Navigation, axes: Axes, central_body: BodyName) -> Orbit:
    """With p in km. Raises ValueError if a transfer cannot start there."""
    position_km, velocity_km_s = np.array(start[1:], dtype=float) @ np.transpose(axes)
    with np.errstate(all="ignore"):
        momentum = np.cross(position_km, velocity_km_s)
        if not 0.0 < np.linalg.norm(momentum) < math.inf:
            raise ValueError(
                "the starting state is not an orbit: its position and velocity must be finite, and not parallel"
            )
        require_prograde_enough("the starting orbit", math.degrees(math.atan2(math.hypot(*momentum[:2]), momentum[2])))
        orbit = orbit_from(tuple(position_km), tuple(velocity_km_s / math.sqrt(BODIES[central_body].mu_km3_s2)))
    if not (eccentricity := math.hypot(orbit.f, orbit.g)) <= MAX_ECCENTRICITY + 1e-9:
        raise ValueError(f"the starting orbit's eccentricity is {eccentricity:.3g}; the limit is {MAX_ECCENTRICITY}")
    return orbit


def require_prograde_enough(what: str, inclination_deg: float) -> None:
    if inclination_deg > MAX_INCLINATION_DEG + 1e-9:
        raise ValueError(
            f"{what} is retrograde and nearly equatorial (inclination_deg = {inclination_deg:.4g}), where equinoctial "
            f"elements are singular. The limit is {MAX_INCLINATION_DEG:g} deg"
        )
