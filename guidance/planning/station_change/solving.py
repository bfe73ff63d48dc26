"""Fill in a requested plan, by whichever solver it takes."""

import dataclasses
import math
from typing import Any

import numpy as np

from guidance.compiler import compiled
from guidance.constants import EARTH_RADIUS_KM
from guidance.core import entries
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.planar import Elements, elements_of, orbit_of
from guidance.core.codes import Kind, Order, Reason
from guidance.core.maneuvers.station_change.ground import PLAN_BOX, plan_fastest
from guidance.core.maneuvers.station_change.memory import is_two_body
from guidance.core.maneuvers.station_change.solver.by_date import MOST_TIME_GIVEN_UP
from guidance.core.maneuvers.station_change.solver.integrator import SPENT
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, MAX_REVOLUTIONS, NO_DEADLINE, Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import Vector, norm, read
from guidance.core.records import allocate, cell_of
from guidance.errors import InfeasibleError
from guidance.onboard import entry_for
from guidance.planning import limits
from guidance.plans.station_change import Plan

ON_STATION = 1e-9  # canonical: 4 cm at the geostationary radius
PLAIN_TIGHTNESS = 20.0  # times PLAN_BOX, of which the executive allows a share
SKY_TIGHTNESS = 0.05  # of the flight's tolerances


def solved(request: Plan) -> Plan:
    dr, u, dv, longitude = request._profile.start
    orbit: Vector = (dr, u, dv, longitude - request._profile.target_longitude)
    has_forces = request.sky and request.sky.forces
    if has_forces and (request.twin or request.law == "tangential"):
        da, mean_longitude = mean_offsets(request)
        orbit = orbit_of(Elements(da + request._final_da, 0.0, 0.0, mean_longitude))
    problem = Problem(
        orbit, limits.checked_engine(request.vehicle, request.belt), request._final_da, NO_DEADLINE, FINEST_ACCURACY
    )
    is_there = norm(orbit) + abs(problem.final_da) + request.arrival.eccentricity <= ON_STATION
    if is_there and (request.twin or not has_forces):
        return _filled(request, lowest_dr=dr)
    limits.require_within_reach(problem, request.belt)
    if request.law == "tangential":
        return _tangential(request, problem)
    if _is_two_body(request) and not (request.allowed_s or request.settings.max_slew_deg_s):
        return _fastest(request, problem)
    return _by_the_executive(request)


def _is_two_body(request: Plan) -> bool:
    """As the core judges it, without the cost of filling its memory."""
    has_sky = request.sky and (request.sky.forces or request.sky.eclipse)
    return not (has_sky or request.no_thrust_s or request.arrival.eccentricity)


def mean_offsets(request: Plan) -> tuple[float, float]:
    """da and mean longitude from the target, as the onboard force model averages them."""
    telemetry = entry_for(Kind.STATION_CHANGE, entries.telemetry)
    *_, (_, longitude_deg, axis_km, *_), _ = telemetry(cell_of(request._memory(request.settings)))
    return axis_km / request.belt.radius_km, math.radians(longitude_deg)


def _fastest(request: Plan, problem: Problem) -> Plan:
    work = cell_of(allocate(Workspace))
    converged, costates, figures = compiled(plan_fastest)(work, problem.orbit, *problem.engine, problem.final_da)
    duration, eccentricity, lowest_dr, widest_da = figures
    if not converged:
        raise _not_converged()
    return _filled(
        request,
        {"reference": problem.orbit, "costates": costates},
        duration=duration,
        spent=problem.engine.flow * duration,
        lowest_dr=lowest_dr,
        widest_da=widest_da,
        ignitions=1,
        final_eccentricity=eccentricity,
    )


def _by_the_executive(request: Plan) -> Plan:
    """Its own cold re-solve, held to tighter tolerances. The limits are judged afterwards, to give their figures."""
    settings = request.settings
    at_once = dataclasses.replace(
        settings, start_delay_s=0.0, min_off_s=min(settings.min_off_s + settings.start_delay_s, 86400.0)
    )
    memory = request._memory(at_once)
    mission, solution, profile, work = memory.mission, memory.solution, memory.profile, memory.shooting_work
    mission.dry_mass_kg, mission.floor_dr, solution.whole_s = 0.0, -1.0, 1e12
    box = np.array([mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_angle])
    box = PLAIN_TIGHTNESS * np.array(PLAN_BOX) if is_two_body(memory) else SKY_TIGHTNESS * box
    mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_angle = box
    if entry_for(Kind.STATION_CHANGE, entries.order)(cell_of(memory), int(Order.PLAN), 0.0) != Reason.NONE:
        raise _not_converged()
    # Burns that the thruster cannot make are a reason to arrive much earlier. Nothing else is.
    has_limits = settings.min_on_s or at_once.min_off_s or settings.max_slew_deg_s
    if work.time_given_up > MOST_TIME_GIVEN_UP and not has_limits:
        raise InfeasibleError("the solver did not converge for this date. Try one a little earlier, or less thrust")
    _, e_cos, e_sin, _ = read(work.miss)
    edges_s = profile.coasts.edges[: profile.coasts.count] / request.belt.rate_rad_s
    return _filled(
        request,
        {"reference": tuple(profile.orbit.tolist()), "costates": tuple(profile.costates.tolist())},
        duration=solution.to_go_s * request.belt.rate_rad_s,
        spent=work.state[SPENT],
        lowest_dr=work.lowest_dr,
        widest_da=work.widest_da,
        ignitions=int(work.ignitions),
        coasts_s=tuple(map(tuple, edges_s.reshape(-1, 2).tolist())),
        final_eccentricity=math.hypot(e_cos, e_sin) * float(mission.tolerance_eccentricity),
    )


def _tangential(request: Plan, problem: Problem) -> Plan:
    from guidance.planning.station_change.tangential import (  # only this law needs scipy
        fly_tangential,
        solve_tangential,
    )

    rate = request.belt.rate_rad_s
    profile = solve_tangential(problem, request.allowed_s * rate)
    end, lowest_dr = fly_tangential(problem, profile)
    with np.errstate(all="ignore"):
        _, e_cos, e_sin, mean_longitude = elements_of(end)
    if not math.isfinite(mean_longitude):
        raise InfeasibleError("tangential thrust this strong does not keep the satellite in orbit")
    first_leg, coast, second_leg = profile.first_leg, profile.coast, profile.second_leg
    return _filled(
        request,
        {"costates": (0.0, 0.0, profile.first_sense, 0.0), "reversal_s": first_leg / rate},
        duration=first_leg + coast + second_leg,
        spent=problem.engine.flow * (first_leg + second_leg),
        lowest_dr=lowest_dr,
        widest_da=profile.peak_da,
        ignitions=1 + (coast > 0.0 and first_leg > 0.0),
        coasts_s=((first_leg / rate, (first_leg + coast) / rate),) if coast > 0.0 else (),
        final_eccentricity=math.hypot(e_cos, e_sin),
    )


def _filled(
    request: Plan,
    profile: dict[str, Any] | None = None,
    *,
    lowest_dr: float,
    duration: float = 0.0,
    spent: float = 0.0,
    widest_da: float = 0.0,
    **figures: Any,
) -> Plan:
    belt = request.belt
    return dataclasses.replace(
        request,
        duration_s=float(duration / belt.rate_rad_s),
        propellant_kg=float(spent * request.vehicle.mass_kg),
        lowest_altitude_km=float((1.0 + lowest_dr) * belt.radius_km - EARTH_RADIUS_KM),
        peak_offset_km=float(widest_da * belt.radius_km),
        _profile=dataclasses.replace(request._profile, **(profile or {})),
        **{"coasts_s": (), **figures},
    )


def _not_converged() -> InfeasibleError:
    return InfeasibleError(
        f"the solver did not converge: the move may need more than {MAX_MASS_SHARE:.0%} of the mass or "
        f"{MAX_REVOLUTIONS} revolutions, stray too far from a circle, or be too hemmed in by eclipses, windows and "
        "the slew limit. Try a smaller move, or more duration_days"
    )
