"""Fill in a requested plan, by whichever solver it takes."""

import dataclasses
import math
from typing import Any

import numpy as np

from guidance.compiler import compiled
from guidance.constants import EARTH_RADIUS_KM
from guidance.core import entries
from guidance.core.algebra import Vector, norm
from guidance.core.codes import Order, Reason
from guidance.core.memory import read
from guidance.core.orbit.elements import Elements, elements_of, orbit_of
from guidance.core.records import allocate, cell_of
from guidance.core.solving.by_date import MOST_TIME_GIVEN_UP
from guidance.core.solving.initial_plan import PLAN_BOX
from guidance.core.solving.integrator import SPENT
from guidance.core.solving.problem import FINEST_ACCURACY, MAX_MASS_SHARE, MAX_REVOLUTIONS, NO_DEADLINE, Problem
from guidance.core.workspace import Workspace
from guidance.errors import InfeasibleError
from guidance.planning import limits
from guidance.plans.station_change import Plan
from guidance.settings import Settings
from guidance.snapshot import final_da, is_plain, memory_from_plan

ON_STATION = 1e-9  # canonical: 4 cm at the geostationary radius
PLAIN_TIGHTNESS = 20.0  # times PLAN_BOX, of which the executive allows a share
SKY_TIGHTNESS = 0.05  # of the flight's tolerances


def solved(request: Plan, settings: Settings) -> Plan:
    dr, u, dv, longitude = request._programme.start
    orbit: Vector = (dr, u, dv, longitude - request._programme.target_longitude)
    has_forces = request.sky and request.sky.forces
    if has_forces and (request.twin or request.law == "tangential"):
        da, mean_longitude = mean_offsets(request)
        orbit = orbit_of(Elements(da + final_da(request), 0.0, 0.0, mean_longitude))
    problem = Problem(
        orbit, limits.checked_engine(request.vehicle, request.belt), final_da(request), NO_DEADLINE, FINEST_ACCURACY
    )
    is_there = norm(orbit) + abs(problem.final_da) + request.arrival.eccentricity <= ON_STATION
    if is_there and (request.twin or not has_forces):
        return _filled(request, lowest_dr=dr)
    limits.require_within_reach(problem, request.belt)
    if request.law == "tangential":
        return _tangential(request, problem)
    if is_plain(request) and not (request.allowed_s or settings.max_slew_deg_s):
        return _fastest(request, problem)
    return _by_the_executive(request, settings)


def mean_offsets(request: Plan) -> tuple[float, float]:
    """da and mean longitude from the target, as the onboard force model averages them."""
    *_, (_, longitude_deg, axis_km, *_), _ = compiled(entries.telemetry)(cell_of(memory_from_plan(request, Settings())))
    return axis_km / request.belt.radius_km, math.radians(longitude_deg)


def _fastest(request: Plan, problem: Problem) -> Plan:
    work = cell_of(allocate(Workspace))
    converged, costates, figures = compiled(entries.plan)(work, problem.orbit, *problem.engine, problem.final_da)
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


def _by_the_executive(request: Plan, settings: Settings) -> Plan:
    """Its own cold re-solve, held to tighter tolerances. The limits are judged afterwards, to give their figures."""
    at_once = dataclasses.replace(
        settings, start_delay_s=0.0, min_off_s=min(settings.min_off_s + settings.start_delay_s, 86400.0)
    )
    memory, work = memory_from_plan(request, at_once), allocate(Workspace)
    mission, solution = memory.mission, memory.solution
    mission.dry_mass_kg, mission.floor_dr, solution.whole_s = 0.0, -1.0, 1e12
    box = np.array([mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_longitude])
    box = PLAIN_TIGHTNESS * np.array(PLAN_BOX) if mission.surroundings.is_plain else SKY_TIGHTNESS * box
    mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_longitude = box
    if compiled(entries.order)(cell_of(memory), cell_of(work), int(Order.PLAN), 0.0) != Reason.NONE:
        raise _not_converged()
    # Burns that the thruster cannot make are a reason to arrive much earlier. Nothing else is.
    has_limits = settings.min_on_s or at_once.min_off_s or settings.max_slew_deg_s
    if work.time_given_up > MOST_TIME_GIVEN_UP and not has_limits:
        raise InfeasibleError("the solver did not converge for this date. Try one a little earlier, or less thrust")
    _, e_cos, e_sin, _ = read(work.miss)
    edges_s = solution.coasts.edges[: solution.coasts.count] / request.belt.rate_rad_s
    return _filled(
        request,
        {"reference": tuple(solution.orbit.tolist()), "costates": tuple(solution.costates.tolist())},
        duration=solution.to_go_s * request.belt.rate_rad_s,
        spent=work.state[SPENT],
        lowest_dr=work.lowest_dr,
        widest_da=work.widest_da,
        ignitions=int(work.ignitions),
        coasts_s=tuple(map(tuple, edges_s.reshape(-1, 2).tolist())),
        final_eccentricity=math.hypot(e_cos, e_sin) * float(mission.tolerance_eccentricity),
    )


def _tangential(request: Plan, problem: Problem) -> Plan:
    from guidance.planning.tangential import fly_tangential, solve_tangential  # only this law needs scipy

    rate = request.belt.rate_rad_s
    programme = solve_tangential(problem, request.allowed_s * rate)
    end, lowest_dr = fly_tangential(problem, programme)
    with np.errstate(all="ignore"):
        _, e_cos, e_sin, mean_longitude = elements_of(end)
    if not math.isfinite(mean_longitude):
        raise InfeasibleError("tangential thrust this strong does not keep the satellite in orbit")
    first_leg, coast, second_leg = programme.first_leg, programme.coast, programme.second_leg
    return _filled(
        request,
        {"costates": (0.0, 0.0, programme.first_sense, 0.0), "reversal_s": first_leg / rate},
        duration=first_leg + coast + second_leg,
        spent=problem.engine.flow * (first_leg + second_leg),
        lowest_dr=lowest_dr,
        widest_da=programme.peak_da,
        ignitions=1 + (coast > 0.0 and first_leg > 0.0),
        coasts_s=((first_leg / rate, (first_leg + coast) / rate),) if coast > 0.0 else (),
        final_eccentricity=math.hypot(e_cos, e_sin),
    )


def _filled(
    request: Plan,
    programme: dict[str, Any] | None = None,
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
        _programme=dataclasses.replace(request._programme, **(programme or {})),
        **{"coasts_s": (), **figures},
    )


def _not_converged() -> InfeasibleError:
    return InfeasibleError(
        f"the solver did not converge: the move may need more than {MAX_MASS_SHARE:.0%} of the mass or "
        f"{MAX_REVOLUTIONS} revolutions, stray too far from a circle, or be too hemmed in by eclipses, windows and "
        "the slew limit. Try a smaller move, or more duration_days"
    )
