"""Fill in a requested plan for one date, or for none, by whichever solver it takes."""

import dataclasses
import math
from typing import Any, NamedTuple

import numpy as np

from guidance.compiler import compiled
from guidance.constants import EARTH_RADIUS_KM
from guidance.core import library
from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.no_thrust import is_cycled
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.planar import Elements, elements_of, orbit_of
from guidance.core.astro.slow_elements import F, G, Slow
from guidance.core.codes import Law, Reason
from guidance.core.ground import solve_for_plan
from guidance.core.maneuvers.station_change.arrival import box_of
from guidance.core.maneuvers.station_change.ground import PLAN_BOX, fly_transverse, plan_fastest
from guidance.core.maneuvers.station_change.memory import StationMemory, is_two_body
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, MAX_REVOLUTIONS, Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import Vector, norm, read
from guidance.core.mission import Mission
from guidance.core.records import allocate
from guidance.core.storage.integrity import protect
from guidance.errors import InfeasibleError
from guidance.planning import limits
from guidance.plans.schedule import PlannedSchedule
from guidance.plans.station_change import Plan, coasts_between
from guidance.settings import directions_of, limits_of, longest_on_s, with_thruster

ON_STATION = 1e-9  # canonical: 4 cm at the geostationary radius
BOTH_WAYS = {(0.0, 1.0, 0.0), (0.0, -1.0, 0.0)}
PLAIN_TIGHTNESS = 20.0  # times PLAN_BOX, of which the executive allows a share
SMALL_MOVE = 0.03  # radians
SKY_TIGHTNESS = 0.05  # of the flight's tolerances


def at_once(request: Plan) -> Plan | None:
    """The plan that needs no optimiser: by the tangential law, or for a satellite that is there already."""
    problem = _problem(request)
    is_there = norm(problem.orbit) + abs(problem.final_da) + request.arrival.eccentricity <= ON_STATION
    if (
        is_there
        and request.arrival.inclination_deg is None
        and (request.twin or not (request.sky and request.sky.forces))
    ):
        return _filled(request, lowest_dr=request._profile.start[0])
    limits.require_within_reach(problem, request.belt)
    return _tangential(request, problem) if request.law == "tangential" else None


def _problem(request: Plan) -> Problem:
    dr, u, dv, longitude = request._profile.start
    orbit: Vector = (dr, u, dv, longitude - request._profile.target_longitude)
    if request.sky and request.sky.forces and (request.twin or request.law == "tangential"):
        da, mean_longitude = mean_offsets(request)
        orbit = orbit_of(Elements(da + request._final_da, 0.0, 0.0, mean_longitude))
    return Problem(
        orbit, limits.checked_engine(request._mean_vehicle, request.belt), request._final_da, FINEST_ACCURACY
    )


def fastest(request: Plan) -> Plan:
    """By the Titus-Alfano law. Where the satellite cannot follow that, the earliest date that can be scheduled.

    If the thruster must rest, that law is flown in the regular cycle, unless the scheduler's burns arrive sooner.
    """
    settings, plan = request.settings, None
    if not (directions_of(settings) or request.arrival.inclination_deg is not None):
        is_plain = _is_two_body(request) and not (settings.max_slew_deg_s or settings.start_delay_s)
        verdict, plan = _shot(request) if is_plain else _steered(request)
        if plan and limits_of(settings) and plan._needs_rests(plan._memory(settings).mission):
            plans = (scheduled(request, 0.0).plan, _steered(dataclasses.replace(request, _is_cycled=True))[1])
            if not (plan := min(filter(None, plans), key=lambda each: each.duration_s, default=None)):
                raise not_converged()
        elif not plan and verdict is not Reason.TOO_FAST_A_TURN:
            raise not_converged()
    if not (plan := plan or scheduled(request, 0.0).plan):
        raise not_converged()
    return plan


def _is_two_body(request: Plan) -> bool:
    """As the core judges it, without the cost of filling its memory."""
    has_sky = request.sky and (request.sky.forces or request.sky.eclipse)
    return not (has_sky or request.no_thrust_s or request.arrival.eccentricity)


def mean_offsets(request: Plan) -> tuple[float, float]:
    """da and mean longitude from the target, as the onboard force model averages them."""
    memory, telemetry = request._memory(request.settings), allocate(library.Telemetry)
    protect(memory)
    compiled(library.read_telemetry)(memory, telemetry)
    axis_km, longitude_deg = float(telemetry.semi_major_axis_error_km), float(telemetry.longitude_error_deg)
    return axis_km / request.belt.radius_km, math.radians(longitude_deg)


def _shot(request: Plan) -> tuple[Reason, Plan | None]:
    work, problem = allocate(Workspace), _problem(request)
    converged, costates, figures = compiled(plan_fastest)(work, problem.orbit, *problem.engine, problem.final_da)
    duration, eccentricity, lowest_dr, widest_da = figures
    if not converged:
        return Reason.NOT_CONVERGED, None
    return Reason.NONE, _filled(
        request,
        {"reference": problem.orbit, "costates": costates},
        duration=duration,
        spent=problem.engine.flow * duration,
        lowest_dr=lowest_dr,
        widest_da=widest_da,
        ignitions=1,
        final_eccentricity=eccentricity,
    )


def _ordered(memory: StationMemory) -> Reason:
    """The executive's own cold re-solve. The tank and the floor are judged afterwards, to give their figures."""
    memory.mission.dry_mass_kg, memory.mission.floor_dr, memory.progress.whole_s = 0.0, -1.0, 1e12
    return Reason(compiled(solve_for_plan)(memory))


def _sees_all(memory: StationMemory) -> bool:
    return is_two_body(memory.mission, memory.actuator, memory.solution.station)


def _steered(request: Plan) -> tuple[Reason, Plan | None]:
    memory = request._memory(request.settings)
    tolerances, profile, work = memory.tolerances, memory.solution.profile, memory.shooting_work
    box = PLAIN_TIGHTNESS * np.array(PLAN_BOX) if _sees_all(memory) else SKY_TIGHTNESS * np.array(box_of(tolerances))
    tolerances.axis, tolerances.eccentricity, tolerances.angle = box
    if (verdict := _ordered(memory)) is not Reason.NONE:
        return verdict, None
    _, e_cos, e_sin, _ = read(work.miss)
    return verdict, _filled(
        request,
        {"reference": tuple(profile.orbit.tolist()), "costates": tuple(profile.costates.tolist())},
        duration=(request.settings.start_delay_s + memory.progress.to_go_s) * request.belt.rate_rad_s,
        spent=work.spent,
        lowest_dr=work.lowest_dr,
        widest_da=work.widest_da,
        ignitions=int(work.ignitions),
        final_eccentricity=math.hypot(e_cos, e_sin) * float(tolerances.eccentricity),
    )


class Scheduled(NamedTuple):
    plan: Plan | None
    least_m_s: float
    """The delta-v of the convex problem: with burns of any length, and no time lost in turning."""


def scheduled(request: Plan, date_s: float) -> Scheduled:
    """For arrival on that date, or with 0 on the earliest."""
    memory, belt = request._memory(request.settings), request.belt
    work = memory.schedule_work
    memory.solution.law, memory.solution.station.allowed_s = Law.SCHEDULED, date_s
    if _sees_all(memory) and not request.settings.min_on_s:  # a small move must not hide in the tolerances
        share = min(abs(request._profile.target_longitude - request._profile.start[-1]) / SMALL_MOVE + 0.01, 1.0)
        memory.tolerances.axis *= share
        memory.tolerances.eccentricity *= share
        memory.tolerances.angle *= share
    verdict = _ordered(memory)
    least_m_s = float(work.least_delta_v) * 1e3 * belt.radius_km * belt.rate_rad_s
    if verdict is not Reason.NONE:
        return Scheduled(None, least_m_s)
    schedule, forecast, miss = PlannedSchedule.found_in(memory.solution), work.forecast, memory.solution.expected.miss
    of_elements = Slow(*(schedule.multipliers @ work.sensitivities[0]).tolist())
    start_da = 0.0 if request.twin else elements_of(request._profile.start).da
    plan = _filled(
        request,
        {} if schedule.listed_until else {"costates": _planar_costates(of_elements, request._profile.start)},
        duration=schedule.end if schedule.listed_until else memory.solution.burns.arrival,
        spent=work.initial.flow * forecast.burnt,
        lowest_dr=forecast.lowest_radius - 1.0,
        widest_da=max(start_da + forecast.highest_da, start_da + forecast.lowest_da, key=abs),
        ignitions=int(forecast.ignitions),
        coasts_s=coasts_between(schedule.arcs, belt),
        final_eccentricity=math.hypot(miss[F], miss[G]),
        _schedule=schedule,
        _is_cycled=bool(is_cycled(memory.actuator.cycled_from_s)),
    )
    least_m_s = plan.delta_v_m_s if schedule.listed_until else least_m_s
    return Scheduled(plan, least_m_s)


def _planar_costates(of: Slow, start: Vector) -> Vector:
    """On a circle da = 2 dr + 2 dv, e cos = dr + 2 dv, e sin = u, and the mean longitude is sigma - 2 u."""
    *_, longitude = start
    c, s = math.cos(longitude), math.sin(longitude)
    of_cos, of_sin = of.f * c + of.g * s, of.f * s - of.g * c
    return 2.0 * of.a + of_cos, of_sin - 2.0 * of.mean_longitude, 2.0 * (of.a + of_cos), of.mean_longitude


def _tangential(request: Plan, problem: Problem) -> Plan:
    from guidance.planning.station_change.tangential import (  # only this law needs scipy
        fly_tangential,
        solve_tangential,
        with_coast,
    )

    rate, settings = request.belt.rate_rad_s, request.settings
    delay = settings.start_delay_s * rate
    problem = (
        problem._replace(
            orbit=compiled(fly_transverse)(allocate(Mission), problem.orbit, problem.engine, 0.0, -delay, 0.0)[0]
        )
        if delay
        else problem
    )
    profile = solve_tangential(problem, max(request.allowed_s * rate - delay, 0.0))
    if directions := directions_of(settings):
        profile = with_coast(
            problem, profile, (max(settings.min_off_s, SHORTEST_REST_S, settings.settle_s) * rate + delay)
        )
    are_alike = len({with_thruster(request.vehicle, settings, k) for k in range(len(directions))}) == 1
    has_both_ways = not directions or (set(directions) >= BOTH_WAYS and are_alike and not settings.max_slew_deg_s)
    has_room = profile.first_leg + profile.second_leg <= longest_on_s(settings) * rate
    if not (has_both_ways and has_room and request.arrival.inclination_deg is None):
        raise InfeasibleError(
            "the tangential law is two burns along the track: it cannot rest, keep to other directions or change the "
            "inclination. Use the optimal law"
        )
    end, lowest_dr = fly_tangential(problem, profile)
    with np.errstate(all="ignore"):
        _, e_cos, e_sin, mean_longitude = elements_of(end)
    if not math.isfinite(mean_longitude):
        raise InfeasibleError("tangential thrust this strong does not keep the satellite in orbit")
    first_leg, coast, second_leg = profile.first_leg, profile.coast, profile.second_leg
    return _filled(
        request,
        {"costates": (0.0, 0.0, profile.first_sense, 0.0), "reversal_s": first_leg / rate},
        duration=delay + first_leg + coast + second_leg,
        spent=problem.engine.flow * (first_leg + second_leg),
        lowest_dr=lowest_dr,
        widest_da=profile.peak_da,
        ignitions=1 + (coast > 0.0 and first_leg > 0.0),
        coasts_s=(((delay + first_leg) / rate, (delay + first_leg + coast) / rate),) if coast > 0.0 else (),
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


def not_converged() -> InfeasibleError:
    return InfeasibleError(
        f"the solver did not converge: the move may need more than {MAX_MASS_SHARE:.0%} of the mass or "
        f"{MAX_REVOLUTIONS} revolutions, stray too far from a circle, or be too constrained by eclipses, windows and "
        "the thruster's limits. Try a smaller move, or more duration_days"
    )
