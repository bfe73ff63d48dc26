"""The limits of the station-change method, and what a plan must respect."""

import dataclasses
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from guidance.belt import Belt
from guidance.constants import DAY_S
from guidance.core.actuator.duty import needs_rests
from guidance.core.actuator.regular_cycle import longest_unbroken_s
from guidance.core.astro.engine import MAX_MASS_SHARE, Engine
from guidance.core.astro.planar import elements_of
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.problem import MAX_REVOLUTIONS, Problem, longest_burn
from guidance.core.math.algebra import Vector
from guidance.errors import InfeasibleError, require_between
from guidance.plans.base import AnyPlan
from guidance.plans.station_change import Plan
from guidance.settings import directions_of, limits_of, without_limits
from guidance.vehicle import Vehicle

P = TypeVar("P", bound=AnyPlan)
SLIGHT_LOSS = 0.05  # of the thrusting time
LONGEST_DATED_DAYS, MAX_DATED_REVOLUTIONS = 120.0, 2000
DEFAULT_MIN_ALTITUDE_KM = 200.0
MAX_ECCENTRICITY = 0.05
MAX_SEMI_MAJOR_AXIS_OFFSET = 0.05  # of the belt's radius
MAX_INCLINATION_DEG, MAX_TWIN_INCLINATION_DEG = 60.0, 160.0
MAX_ACCELERATION = 0.5  # of the local gravity


def longest_s(belt: Belt) -> float:
    period_s = math.tau / belt.rate_rad_s
    return max(MAX_REVOLUTIONS * period_s, min(LONGEST_DATED_DAYS * DAY_S, MAX_DATED_REVOLUTIONS * period_s))


def checked_duration_s(duration_days: float, belt: Belt) -> float:
    require_between(
        f"duration_days (at most {MAX_REVOLUTIONS} revolutions, or {LONGEST_DATED_DAYS:g} days if that is more)",
        duration_days,
        1e-6,
        longest_s(belt) / DAY_S,
    )
    return duration_days * DAY_S


def too_soon(allowed_s: float, earliest_s: float, cause: str) -> InfeasibleError:
    earliest_days = math.ceil(earliest_s / DAY_S * 1e4) / 1e4  # up, so that it can be used as printed
    return InfeasibleError(
        f"duration_days = {allowed_s / DAY_S:g} cannot be met{cause}: the earliest arrival is after "
        f"{earliest_days:.4f} days",
        earliest_s=earliest_s,
    )


def checked_engine(vehicle: Vehicle, belt: Belt) -> Engine:
    gravity_m_s2 = 1e3 * belt.radius_km * belt.rate_rad_s**2
    acceleration_m_s2 = vehicle.thrust_n / vehicle.mass_kg
    if acceleration_m_s2 > MAX_ACCELERATION * gravity_m_s2:
        raise ValueError(
            f"thrust_n over mass_kg is {acceleration_m_s2:.3g} m/s2; this low-thrust method allows at most "
            f"{MAX_ACCELERATION * gravity_m_s2:.3g} m/s2 here. Check that the thrust is in newtons, not millinewtons"
        )
    return Engine(acceleration_m_s2 / gravity_m_s2, vehicle.mass_flow_kg_s / vehicle.mass_kg / belt.rate_rad_s)


def require_near_circle(orbit: Vector, what: str = "a station change") -> float:
    """Returns da."""
    if not math.isfinite(sum(orbit)):
        raise ValueError(
            "the starting state is not an orbit: its position and velocity must be finite, and not parallel"
        )
    with np.errstate(all="ignore"):
        da, e_cos, e_sin, _ = elements_of(tuple(np.array(orbit)))
    if (eccentricity := math.hypot(e_cos, e_sin)) > MAX_ECCENTRICITY:
        raise ValueError(
            f"the orbit is too eccentric for {what}: its eccentricity is {eccentricity:.3g} and the limit "
            f"is {MAX_ECCENTRICITY}. Start from a near-circular orbit"
        )
    return float(da)


def require_near_belt(
    belt: Belt, orbit: Vector, cos_inclination: float, twin: bool, what: str = "a station change"
) -> None:
    most_deg = MAX_TWIN_INCLINATION_DEG if twin else MAX_INCLINATION_DEG
    if cos_inclination < math.cos(math.radians(most_deg)):
        raise ValueError(
            f"the orbit's inclination to the belt is {math.degrees(math.acos(max(cos_inclination, -1.0))):.1f} deg; "
            f"beyond {most_deg:.0f} deg its longitude is too ill-defined to be a station"
        )
    if abs(da := require_near_circle(orbit, what)) > MAX_SEMI_MAJOR_AXIS_OFFSET:
        raise ValueError(
            f"the orbit's semi-major axis is {(1 + da) * belt.radius_km:.0f} km; {what} must start within "
            f"{MAX_SEMI_MAJOR_AXIS_OFFSET:.0%} of the station's {belt.radius_km:.0f} km"
        )


def require_within_reach(problem: Problem, belt: Belt) -> None:
    """Refuse from the closed-form estimate what the solver would only fail on slowly."""
    estimate, engine = rough_duration(problem), problem.engine
    if estimate <= longest_burn(engine):
        return
    if estimate <= MAX_REVOLUTIONS * math.tau:
        if engine.flow * estimate < 3.0:  # a lighter vehicle is faster than the estimate: let the solver say
            return
        raise InfeasibleError(
            f"too little propellant: the move needs more than {MAX_MASS_SHARE:.0%} of the mass. Raise isp_s"
        )
    day = belt.rate_rad_s * DAY_S
    raise ValueError(
        f"the move would take about {estimate / day:.0f} days; the limit is {MAX_REVOLUTIONS} revolutions "
        f"({MAX_REVOLUTIONS * math.tau / day:.0f} days). Raise thrust_n, or lower mass_kg or delta_deg"
    )


def require_propellant(plan: AnyPlan, advice: str) -> None:
    on_board_kg = plan.vehicle.mass_kg - plan.vehicle.dry_mass_kg
    if plan.propellant_kg > on_board_kg:
        raise InfeasibleError(
            f"too little propellant: the move needs {plan.propellant_kg:.4g} kg and {on_board_kg:.4g} kg is on board "
            f"(mass_kg less dry_mass_kg). {advice}"
        )


def require_affordable(plan: Plan) -> None:
    require_propellant(plan, "A later duration_days needs less")
    if plan.lowest_altitude_km < plan.min_altitude_km:
        raise InfeasibleError(
            f"the path dips to an altitude of {plan.lowest_altitude_km:.1f} km, below min_altitude_km = "
            f"{plan.min_altitude_km:g}. A move east goes down first: allow it more duration_days, or go west"
        )


def priced(plan: P, request: P, solve: Callable[[P], AnyPlan], is_dated: bool) -> P:
    """With what the request would take without the thruster's limits, for its cautions."""
    settings, burn_s = plan.settings, plan.propellant_kg / plan._mean_vehicle.mass_flow_kg_s
    stop_s = settings.start_delay_s + settings.min_off_s * (plan.ignitions > 1) + settings.min_on_s
    has_rests = limits_of(settings) and needs_rests(burn_s, longest_unbroken_s(plan._memory(settings).mission))
    may_cost = has_rests or directions_of(settings) or plan.ignitions * stop_s > SLIGHT_LOSS * burn_s
    if settings.max_slew_deg_s:
        may_cost = may_cost or (not is_dated and 180.0 / settings.max_slew_deg_s > SLIGHT_LOSS * burn_s)
    if not (may_cost and burn_s):
        return plan
    try:
        free = solve(dataclasses.replace(request, vehicle=request._mean_vehicle, settings=without_limits(settings)))
    except InfeasibleError:
        return plan
    return dataclasses.replace(plan, _unlimited=(0.0 if is_dated else free.duration_s, free.propellant_kg))
