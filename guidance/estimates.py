"""Instant estimates for circular orbits. All but `dash` and `chemical_transfer` assume many revolutions."""

import math
from collections.abc import Callable
from typing import NamedTuple

from guidance.arguments import checked_arguments
from guidance.belt import RADIUS_RANGE_KM, Belt
from guidance.bodies import BODIES, BodyName
from guidance.constants import DAY_S, EARTH_MU_KM3_S2, STANDARD_GRAVITY_M_S2
from guidance.core.configuration import ISP_RANGE_S, MASS_RANGE_KG
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, Problem
from guidance.errors import InfeasibleError, require_between
from guidance.planning.limits import checked_engine
from guidance.planning.station_change.hydrazine import HYDRAZINE_ISP_S
from guidance.planning.transfer.circle_limits import Circles, high_thrust_time, spiral_time
from guidance.vehicle import Vehicle

__all__ = [
    "Estimate",
    "Phasing",
    "chemical_transfer",
    "dash",
    "edelbaum",
    "fixed_radius_plane_change",
    "phasing",
    "spiral",
    "thrust_from_power",
]


class Estimate(NamedTuple):
    """The approximate cost of a transfer."""

    duration_s: float
    """The time that it takes."""
    delta_v_m_s: float
    """Its delta-v."""
    propellant_kg: float
    """The propellant that it uses."""
    final_mass_kg: float
    """The mass on arrival."""


class Phasing(NamedTuple):
    """The approximate cost of a phasing manoeuvre: a burn, a coast on a drift orbit, and a burn back."""

    duration_s: float
    """The time of all three parts."""
    delta_v_m_s: float
    """The delta-v of both burns."""
    propellant_kg: float
    """The propellant of both burns."""
    final_mass_kg: float
    """The mass on arrival."""
    first_leg_s: float
    """The length of the first burn."""
    loiter_s: float
    """The length of the coast."""
    second_leg_s: float
    """The length of the second burn."""
    altitude_offset_km: float
    """The drift orbit's height above the starting orbit; negative if it is below."""


@checked_arguments
def thrust_from_power(power_w: float, efficiency: float, isp_s: float) -> float:
    """The thrust in newtons, from the electrical power and the fraction of it that becomes jet power."""
    require_between("power_w", power_w, 0.0, 1e9)
    require_between("efficiency", efficiency, 0.0, 1.0)
    require_between("isp_s", isp_s, *ISP_RANGE_S)
    return 2.0 * efficiency * power_w / (isp_s * STANDARD_GRAVITY_M_S2)


@checked_arguments
def edelbaum(vehicle: Vehicle, radius_km: float, final_radius_km: float, plane_change_deg: float = 0.0) -> Estimate:
    """Edelbaum's formula for a change of radius, plane or both. A large plane change climbs first, to turn cheaply."""
    start_m_s, end_m_s = _speed_m_s(radius_km), _speed_m_s(final_radius_km)
    # From 114.6 deg on, the cheapest way is out to infinity and back.
    half_turn = min(0.25 * math.pi * _plane_change(plane_change_deg), 0.5 * math.pi)
    return _burn(vehicle, math.hypot(start_m_s - end_m_s, 2.0 * math.sqrt(start_m_s * end_m_s) * math.sin(half_turn)))


@checked_arguments
def spiral(vehicle: Vehicle, radius_km: float, final_radius_km: float, central_body: BodyName = "earth") -> Estimate:
    """A transfer between circles in the limit of weak thrust (Alfano and Thorne's eq. 20)."""
    return _in_the_limit(spiral_time, vehicle, radius_km, final_radius_km, central_body)


@checked_arguments
def dash(vehicle: Vehicle, radius_km: float, final_radius_km: float, central_body: BodyName = "earth") -> Estimate:
    """A transfer between circles in the limit of thrust far above gravity (Alfano and Thorne's eq. 21).

    If the mass runs out, the delta-v is infinite.
    """
    return _in_the_limit(high_thrust_time, vehicle, radius_km, final_radius_km, central_body)


def _in_the_limit(
    time_of: Callable[[Circles], float],
    vehicle: Vehicle,
    radius_km: float,
    final_radius_km: float,
    central_body: BodyName,
) -> Estimate:
    if central_body not in BODIES:
        raise ValueError(f"central_body must be one of {tuple(BODIES)}, not {central_body!r}")
    body = BODIES[central_body]
    require_between("radius_km", radius_km, body.radius_km, body.farthest_km)
    require_between("final_radius_km", final_radius_km, body.radius_km, body.farthest_km)
    unit_s, gravity_m_s2 = math.sqrt(radius_km**3 / body.mu_km3_s2), 1e3 * body.mu_km3_s2 / radius_km**2
    flow = vehicle.mass_flow_kg_s / vehicle.mass_kg * unit_s
    duration = time_of(Circles(final_radius_km / radius_km, vehicle.thrust_n / vehicle.mass_kg / gravity_m_s2, flow))
    spent = min(flow * duration, 1.0)
    delta_v_m_s = -vehicle.exhaust_speed_m_s * math.log1p(-spent) if spent < 1.0 - 1e-12 else math.inf
    return Estimate(duration * unit_s, delta_v_m_s, spent * vehicle.mass_kg, (1.0 - spent) * vehicle.mass_kg)


@checked_arguments
def fixed_radius_plane_change(vehicle: Vehicle, radius_km: float, plane_change_deg: float) -> Estimate:
    """A plane change with all thrust normal to the orbit (King, Walker and Kluever's eq. 5)."""
    return _burn(vehicle, 0.5 * math.pi * _speed_m_s(radius_km) * _plane_change(plane_change_deg))


@checked_arguments
def phasing(vehicle: Vehicle, radius_km: float, delta_deg: float, duration_days: float | None = None) -> Phasing:
    """Gain `delta_deg` of phase by tangential thrust: the fastest way, or the cheapest that takes `duration_days`."""
    from guidance.planning.station_change.tangential import solve_tangential  # only this needs scipy

    require_between("delta_deg", delta_deg, -360.0, 360.0)
    require_between("duration_days", duration_days or 0.0, 0.0, 1e6)
    belt, allowed_s = Belt(radius_km), (duration_days or 0.0) * DAY_S
    problem = Problem((0.0, 0.0, 0.0, -math.radians(delta_deg)), checked_engine(vehicle, belt), 0.0, FINEST_ACCURACY)
    profile = solve_tangential(problem, allowed_s * belt.rate_rad_s)
    first_s, loiter_s, second_s = (
        leg / belt.rate_rad_s for leg in (profile.first_leg, profile.coast, profile.second_leg)
    )
    if 0.0 < allowed_s < first_s + second_s:
        earliest_days = (first_s + second_s) / DAY_S
        raise InfeasibleError(
            f"duration_days = {duration_days:g} cannot be met: it takes {earliest_days:.4f} days", first_s + second_s
        )
    propellant_kg = vehicle.mass_flow_kg_s * (first_s + second_s)
    final_mass_kg = vehicle.mass_kg - propellant_kg
    delta_v_m_s = vehicle.exhaust_speed_m_s * math.log1p(propellant_kg / final_mass_kg)
    legs_s = (first_s, loiter_s, second_s)
    return Phasing(sum(legs_s), delta_v_m_s, propellant_kg, final_mass_kg, *legs_s, profile.peak_da * radius_km)


@checked_arguments
def chemical_transfer(
    mass_kg: float,
    radius_km: float,
    final_radius_km: float,
    plane_change_deg: float = 0.0,
    isp_s: float = HYDRAZINE_ISP_S,
) -> Estimate:
    """A Hohmann transfer, with any plane change made in the higher of its two impulses."""
    require_between("mass_kg", mass_kg, *MASS_RANGE_KG)
    require_between("isp_s", isp_s, *ISP_RANGE_S)
    high_m_s, low_m_s = sorted((_speed_m_s(radius_km), _speed_m_s(final_radius_km)))
    low_km, high_km = sorted((radius_km, final_radius_km))
    a_km = 0.5 * (low_km + high_km)
    perigee_m_s, apogee_m_s = low_m_s * math.sqrt(high_km / a_km), high_m_s * math.sqrt(low_km / a_km)
    turn_m_s = 2.0 * math.sqrt(high_m_s * apogee_m_s) * math.sin(0.5 * _plane_change(plane_change_deg))
    delta_v_m_s = perigee_m_s - low_m_s + math.hypot(high_m_s - apogee_m_s, turn_m_s)
    propellant_kg = -mass_kg * math.expm1(-delta_v_m_s / (isp_s * STANDARD_GRAVITY_M_S2))
    duration_s = math.pi * math.sqrt(a_km**3 / EARTH_MU_KM3_S2) if high_km > low_km else 0.0
    return Estimate(duration_s, delta_v_m_s, propellant_kg, mass_kg - propellant_kg)


def _burn(vehicle: Vehicle, delta_v_m_s: float) -> Estimate:
    propellant_kg = -vehicle.mass_kg * math.expm1(-delta_v_m_s / vehicle.exhaust_speed_m_s)
    return Estimate(propellant_kg / vehicle.mass_flow_kg_s, delta_v_m_s, propellant_kg, vehicle.mass_kg - propellant_kg)


def _speed_m_s(radius_km: float) -> float:
    require_between("radius_km", radius_km, *RADIUS_RANGE_KM)
    return 1e3 * math.sqrt(EARTH_MU_KM3_S2 / radius_km)


def _plane_change(plane_change_deg: float) -> float:
    require_between("plane_change_deg", plane_change_deg, -180.0, 180.0)
    return math.radians(abs(plane_change_deg))
