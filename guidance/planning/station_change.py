"""Plan a station change."""

import math

import numpy as np

from guidance.belt import Belt, at_epoch, planar
from guidance.compiler import compiled
from guidance.constants import DAY_S, EARTH_RADIUS_KM
from guidance.core import entries
from guidance.core.algebra import Vector, norm
from guidance.core.elementary import wrap
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.elements import elements_of
from guidance.core.records import allocate, cell_of
from guidance.core.solving.first_guess import rough_duration
from guidance.core.solving.problem import MAX_MASS_SHARE, MAX_REVOLUTIONS, Problem, longest_duration
from guidance.core.workspace import Workspace
from guidance.errors import InfeasibleError, require_between
from guidance.messages import Navigation
from guidance.plan import LawName, Plan, Programme
from guidance.vehicle import Vehicle

DEFAULT_MIN_ALTITUDE_KM = 200.0
MAX_ECCENTRICITY = 0.05
MAX_SEMI_MAJOR_AXIS_OFFSET = 0.05  # of the belt's radius
MAX_INCLINATION_DEG = 60.0
MAX_ACCELERATION = 0.5  # of the local gravity
ON_STATION = 1e-9  # canonical: 4 cm at the geostationary radius

_GEOSTATIONARY = Belt()


def plan_station_change(
    vehicle: Vehicle,
    delta_deg: float | None = None,
    *,
    target_longitude_deg: float | None = None,
    start: Navigation | None = None,
    belt: Belt = _GEOSTATIONARY,
    law: LawName = "optimal",
    min_altitude_km: float = DEFAULT_MIN_ALTITUDE_KM,
) -> Plan:
    """The fastest move by `delta_deg` east, or to `target_longitude_deg` the shorter way round.

    Both refer to the mean longitude. `start` defaults to rest on the belt at longitude 0.
    Raises ValueError for a request outside the method's limits, and InfeasibleError if there is no acceptable plan.
    """
    if law not in ("optimal", "tangential"):
        raise ValueError(f"law must be 'optimal' or 'tangential', not {law!r}")
    require_between("min_altitude_km", min_altitude_km, 0.0, 1e6)
    if start is None:
        start_orbit, normal = (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 1.0)
    else:
        require_between("start.time_s", start.time_s, -1e10, 1e10)
        belt = at_epoch(belt, start.time_s)
        start_orbit, normal = planar(belt, start)
        _require_near_belt(belt, start_orbit, normal[2])
    target = _target_longitude(start_orbit, delta_deg, target_longitude_deg)
    dr, u, dv, longitude = start_orbit
    problem = Problem((dr, u, dv, longitude - target), _engine(vehicle, belt))

    costates, reversal, duration, end, lowest_dr = (0.0, 0.0, 1.0, 0.0), 0.0, 0.0, problem.orbit, dr
    if norm(problem.orbit) > ON_STATION:
        _require_within_reach(problem, belt)
        solve = _solve_optimal if law == "optimal" else _solve_tangential
        costates, reversal, duration, end, lowest_dr = solve(problem)
    _, e_cos, e_sin, _ = elements_of(end)
    plan = Plan(
        vehicle=vehicle,
        belt=belt,
        law=law,
        duration_s=float(duration / belt.rate_rad_s),
        min_altitude_km=float(min_altitude_km),
        lowest_altitude_km=float((1.0 + lowest_dr) * belt.radius_km - EARTH_RADIUS_KM),
        final_eccentricity=math.hypot(e_cos, e_sin),
        _programme=Programme(start_orbit, normal, target, costates, reversal / belt.rate_rad_s),
    )
    _require_affordable(plan)
    return plan


def _solve_optimal(problem: Problem) -> tuple[Vector, float, float, Vector, float]:
    converged, extremal, end, lowest_dr = compiled(entries.plan)(cell_of(allocate(Workspace)), problem)
    if not converged:
        raise InfeasibleError(
            f"the solver did not converge: the move may need more than {MAX_MASS_SHARE:.0%} of the mass or "
            f"{MAX_REVOLUTIONS} revolutions, or stray too far from a circle. Try a smaller move"
        )
    return extremal.costates, 0.0, extremal.duration, end, lowest_dr


def _solve_tangential(problem: Problem) -> tuple[Vector, float, float, Vector, float]:
    from guidance.planning.tangential import fly_tangential, solve_tangential  # only this law needs scipy

    programme = solve_tangential(problem)
    end, lowest_dr = fly_tangential(problem, programme)
    with np.errstate(all="ignore"):
        if not math.isfinite(sum(elements_of(end))):
            raise InfeasibleError("tangential thrust this strong does not keep the satellite in orbit")
    return (0.0, 0.0, programme.first_sense, 0.0), programme.reversal, programme.duration, end, lowest_dr


def _engine(vehicle: Vehicle, belt: Belt) -> Engine:
    gravity_m_s2 = 1e3 * belt.radius_km * belt.rate_rad_s**2
    acceleration_m_s2 = vehicle.thrust_n / vehicle.mass_kg
    if acceleration_m_s2 > MAX_ACCELERATION * gravity_m_s2:
        raise ValueError(
            f"thrust_n over mass_kg is {acceleration_m_s2:.3g} m/s2; this low-thrust method allows at most "
            f"{MAX_ACCELERATION * gravity_m_s2:.3g} m/s2 here. Check that the thrust is in newtons, not millinewtons"
        )
    return Engine(acceleration_m_s2 / gravity_m_s2, vehicle.mass_flow_kg_s / vehicle.mass_kg / belt.rate_rad_s)


def _target_longitude(start: Vector, delta_deg: float | None, target_longitude_deg: float | None) -> float:
    here = float(elements_of(start).mean_longitude)
    if delta_deg is not None and target_longitude_deg is None:
        require_between("delta_deg", delta_deg, -360.0, 360.0)
        return here + math.radians(delta_deg)
    if delta_deg is None and target_longitude_deg is not None:
        require_between("target_longitude_deg", target_longitude_deg, -360.0, 360.0)
        # Half a turn goes east, the faster way, whichever side rounding puts it.
        return here + float(wrap(math.radians(target_longitude_deg) - here - ON_STATION)) + ON_STATION
    raise ValueError("give either delta_deg or target_longitude_deg")


def _require_near_belt(belt: Belt, orbit: Vector, cos_inclination: float) -> None:
    if not math.isfinite(sum(orbit) + cos_inclination):
        raise ValueError(
            "the starting state is not an orbit: its position and velocity must be finite and not parallel"
        )
    with np.errstate(all="ignore"):
        da, e_cos, e_sin, _ = elements_of(tuple(np.array(orbit)))
    if (eccentricity := math.hypot(e_cos, e_sin)) > MAX_ECCENTRICITY:
        raise ValueError(
            f"the orbit is too eccentric for a station change: its eccentricity is {eccentricity:.3g} and the limit "
            f"is {MAX_ECCENTRICITY}. Start from a near-circular orbit"
        )
    if abs(da) > MAX_SEMI_MAJOR_AXIS_OFFSET:
        raise ValueError(
            f"the orbit's semi-major axis is {(1 + da) * belt.radius_km:.0f} km; a station change must start within "
            f"{MAX_SEMI_MAJOR_AXIS_OFFSET:.0%} of the station's {belt.radius_km:.0f} km"
        )
    if cos_inclination < math.cos(math.radians(MAX_INCLINATION_DEG)):
        raise ValueError(
            f"the orbit's inclination to the belt is {math.degrees(math.acos(max(cos_inclination, -1.0))):.1f} deg; "
            f"beyond {MAX_INCLINATION_DEG:.0f} deg it has no station to speak of"
        )


def _require_within_reach(problem: Problem, belt: Belt) -> None:
    """Refuse from the closed-form estimate what the solver would only fail on slowly."""
    estimate, engine = rough_duration(problem), problem.engine
    if estimate <= longest_duration(engine):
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


def _require_affordable(plan: Plan) -> None:
    on_board_kg = plan.vehicle.mass_kg - plan.vehicle.dry_mass_kg
    if plan.propellant_kg > on_board_kg:
        raise InfeasibleError(
            f"too little propellant: the move needs {plan.propellant_kg:.4g} kg and {on_board_kg:.4g} kg is on board "
            "(mass_kg less dry_mass_kg)"
        )
    if plan.lowest_altitude_km < plan.min_altitude_km:
        raise InfeasibleError(
            f"the path dips to an altitude of {plan.lowest_altitude_km:.1f} km, below min_altitude_km = "
            f"{plan.min_altitude_km:g}. A move east goes down first: use less thrust, or go west"
        )
