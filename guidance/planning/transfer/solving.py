"""Solve a transfer by the method that suits it, and fill in its plan."""

import dataclasses
import math
from typing import Any

import numpy as np

from guidance.core.actuator.no_thrust import is_plain
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import Orbit, normal_of, perigee_of, state_from
from guidance.errors import InfeasibleError
from guidance.planning.transfer.circle_limits import Circles, rough_time
from guidance.planning.transfer.circles import shoot, solve_circles
from guidance.planning.transfer.coasting import flown_arrivals, solve_coasting
from guidance.planning.transfer.extremal import Extremal, fly_extremal
from guidance.planning.transfer.hybrid import solve_hybrid
from guidance.planning.transfer.model import Model, Trial
from guidance.planning.transfer.suboptimal import (
    ROUGHLY,
    SETTLED,
    SHORT_REVOLUTIONS,
    improved,
    keeps_limits,
    solve_suboptimal,
    stretched,
)
from guidance.plans.transfer import ALREADY_THERE, Method, PlannedSteering, TransferPlan

PLANNED_SHARE = 0.995  # of the time allowed: the rest is left to the flight
CYCLED_LOSS = 1.02  # in flight, since the cycle's rests fall where they will
BEST_PLACED = 0.6  # No arcs need less than this share of the thrust that is spread all round the orbit.
ROUND = 1e-7  # an eccentricity that counts as a circle's
MAX_EXACT_REVOLUTIONS = 2000.0  # beyond, the averaged solution is the same to a part in a million
MAX_FLOWN_REVOLUTIONS, MAX_FLOWN_REVOLUTIONS_UNDER_FORCES = 400.0, 60.0  # a longer plan stays averaged


def fastest(request: TransferPlan, method: Method | None) -> TransferPlan:
    """If the thruster must rest, it fires in arcs where thrust does most good, unless the regular cycle is faster."""
    plan = _always_on(request, method)
    if not plan._needs_rests(plan._memory(plan.settings).mission):
        return plan
    cycled = _always_on(dataclasses.replace(request, _is_cycled=True), method)
    with np.errstate(all="ignore"):
        bounded = Model(request, bounds_arcs=True)
        trial = solve_coasting(bounded, math.inf) if _may_beat(bounded, plan, cycled) else None
        in_arcs = _with_arcs(request, bounded, trial) if trial else None
    return in_arcs if in_arcs and in_arcs.duration_s < cycled.duration_s else cycled


def _may_beat(model: Model, unbroken: TransferPlan, cycled: TransferPlan) -> bool:
    """Whether arcs could give so much thrust that, well placed, it does what the cycle does in less time."""
    trial = model.fly(model.guessed_table, model.guessed_burn, 1)
    burn_s = BEST_PLACED * unbroken.propellant_kg / unbroken._mean_vehicle.mass_flow_kg_s
    return bool(np.isfinite(trial.miss).all()) and burn_s < model.most_share(trial) * cycled.duration_s


def coasting(request: TransferPlan, date_s: float) -> TransferPlan | None:
    """The cheapest by the date or, with none, the fastest that may coast.

    Arcs that would need a rest are either shortened, or cut up by the regular cycle.
    """
    with np.errstate(all="ignore"):
        model = Model(request)
        due = PLANNED_SHARE * date_s * model.mission.rate_rad_s
        if not (trial := solve_coasting(model, due)):
            return None
        if not model.needs_rests(trial):
            return _with_arcs(request, model, trial)
        bounded, cycled = Model(request, bounds_arcs=True), dataclasses.replace(request, _is_cycled=True)
        plans = []
        if trial.burn < model.most_share(trial) * due and (trial := solve_coasting(bounded, due)):
            plans.append(_with_arcs(request, bounded, trial))
        if trial := solve_coasting(model := Model(cycled), due):
            plans.append(_with_arcs(cycled, model, trial))
        return min(
            filter(None, plans), key=lambda plan: plan.propellant_kg * CYCLED_LOSS**plan._is_cycled, default=None
        )


def _with_arcs(request: TransferPlan, model: Model, trial: Trial) -> TransferPlan | None:
    if trial.substeps and model.revolutions(trial) <= _most_flown_revolutions(model):
        trial = next((each for each in flown_arrivals(model, trial) if keeps_limits(model, each)), trial)
    return _filled(request, model, trial, "vaz-prado-suboptimal") if model.is_approved(trial) else None


def _most_flown_revolutions(model: Model) -> float:
    return MAX_FLOWN_REVOLUTIONS if _is_free(model) else MAX_FLOWN_REVOLUTIONS_UNDER_FORCES


def _always_on(request: TransferPlan, method: Method | None) -> TransferPlan:
    with np.errstate(all="ignore"):
        model = Model(request)
        circles = _as_circles(model)
        if method == "alfano-thorne" and not circles:
            raise ValueError(
                "method = 'alfano-thorne' joins two circles in one plane, with no real forces, eclipses, windows, "
                f"rests or fixed directions, in at most {MAX_EXACT_REVOLUTIONS:.0f} revolutions. Leave the method out"
            )
        if model.share_of_tolerance(model.mean_start) <= ALREADY_THERE:
            method = method or ("alfano-thorne" if circles else "vaz-prado-suboptimal")
            return _described(request, model, model.mean_start, perigee_of(model.mean_start), method=method)
        if circles and method in (None, "alfano-thorne"):
            extremal = _join_circles(model, circles)
            if extremal and (method or extremal.lowest_radius >= model.floor):
                return _exact(request, model, extremal, "alfano-thorne")
            if method:
                raise _not_converged()
        return _by_vaz_and_prado(request, model, method)


def _is_free(model: Model) -> bool:
    return is_plain(model.mission, model.memory.actuator.cycled_from_s) and not model.mission.thrusters.count


def _as_circles(model: Model) -> Circles | None:
    goal, start = model.memory.goal, model.start
    _, _, _, *plane_miss = model.miss_of(start)
    is_circle = goal.has_axis and goal.has_eccentricity and goal.eccentricity == 0.0
    is_coplanar = math.hypot(*plane_miss) <= ALREADY_THERE
    if goal.has_longitude or not (
        _is_free(model) and is_circle and is_coplanar and math.hypot(start.f, start.g) < ROUND
    ):
        return None
    circles = Circles(1.0 / start.p, model.engine.acceleration * start.p**2, model.engine.flow * start.p**1.5)
    revolutions = abs(1.0 - circles.ratio**-2.0) / (4.0 * math.tau * circles.acceleration)  # at constant mass
    return circles if revolutions <= MAX_EXACT_REVOLUTIONS else None


def _join_circles(model: Model, circles: Circles) -> Extremal | None:
    if circles.flow * rough_time(circles) > 1.05 * MAX_MASS_SHARE:
        raise _too_heavy()
    if (unknowns := solve_circles(circles)) is None:
        return None
    # From the paper's units and plane to the mission's.
    extremal, radius, (position, velocity) = shoot(circles, unknowns), model.start.p, np.array(state_from(model.start))
    up, pole = position / np.linalg.norm(position), normal_of(model.start)
    *_, primer, primer_rate = extremal.rows[0].reshape(4, 3) @ [up, np.cross(pole, up), pole]
    return fly_extremal(
        [position, velocity, primer, primer_rate / radius**1.5], model.engine, extremal.duration * radius**1.5
    )


def _by_vaz_and_prado(request: TransferPlan, model: Model, method: Method | None) -> TransferPlan:
    is_two_body = _is_free(model)
    if method == "vaz-prado-optimal" and not is_two_body:
        raise ValueError(
            "method = 'vaz-prado-optimal' allows no real forces, eclipses, windows, rests or fixed directions. "
            "Leave the method out"
        )
    may_be_exact = is_two_body and method != "vaz-prado-suboptimal"
    if not (trial := solve_suboptimal(model, ROUGHLY if may_be_exact else SETTLED)):
        raise _too_heavy() if model.engine.flow * model.guessed_burn > 0.9 * MAX_MASS_SHARE else _not_converged()
    if may_be_exact and not trial.substeps:
        extremal = solve_hybrid(model, trial)
        if extremal and extremal.lowest_perigee >= model.floor and extremal.duration <= trial.burn * (1.0 + 1e-4):
            return _exact(request, model, extremal, "vaz-prado-optimal")
        trial = improved(model, trial, SETTLED)
    if method == "vaz-prado-optimal":
        raise InfeasibleError(
            f"method = 'vaz-prado-optimal' found nothing better than the sub-optimal law: it is for at most "
            f"{SHORT_REVOLUTIONS:.0f} revolutions, clear of min_altitude_km. Leave the method out"
        )
    if trial.substeps and model.revolutions(trial) <= _most_flown_revolutions(model):
        flown = (model.correct(table, burn, 0) for table, burn in stretched(model, [(trial.table, trial.burn)]))
        trial = next((each for each in flown if each.arrives and each.lowest_radius >= model.floor), trial)
    return _filled(request, model, trial, "vaz-prado-suboptimal")


def _exact(request: TransferPlan, model: Model, extremal: Extremal, method: Method) -> TransferPlan:
    """The figures are the extremal's. Its costates are tabulated, and corrected for what the table loses."""
    if model.engine.flow * extremal.duration > MAX_MASS_SHARE:
        raise _too_heavy()
    revolutions = extremal.swept_angle / math.tau
    trials = (
        model.correct(table, extremal.duration, int(revolutions > MAX_FLOWN_REVOLUTIONS)) for table in extremal.tables()
    )
    if not (trial := next((trial for trial in trials if trial.arrives), None) or solve_suboptimal(model)):
        raise _not_converged()
    if model.mission.limits.max_slew_rad_s and abs(trial.burn / extremal.duration - 1.0) > 1e-3:
        return _filled(request, model, trial, method)  # the extremal turns too fast to be flown
    delay = request.settings.start_delay_s * model.mission.rate_rad_s
    exact = trial._replace(
        duration=delay + extremal.duration,
        burn=extremal.duration,
        spent=extremal.duration,
        end=extremal.orbit(-1),
        lowest_radius=extremal.lowest_radius,
    )
    return dataclasses.replace(_filled(request, model, trial, method, exact), revolutions=revolutions)


def _steering(model: Model, trial: Trial) -> PlannedSteering:
    if not model.is_approved(trial):
        raise _not_converged()
    table = tuple(map(tuple, (trial.table / np.linalg.norm(trial.table, axis=1).mean()).tolist()))
    is_averaged = model.revolutions(trial) > SHORT_REVOLUTIONS
    steering = PlannedSteering(table, float(trial.burn / model.mission.rate_rad_s), is_averaged)
    if not (arcs := trial.arcs):
        return steering
    return dataclasses.replace(
        steering,
        arcs=tuple(map(tuple, arcs.table.tolist())),
        arc_span=float(arcs.span),
        follows_node=arcs.follows_node,
        trim=tuple(map(tuple, arcs.trim.tolist())),
        longitudes=(trial.first_longitude, trial.first_longitude + trial.length),
    )


def _filled(
    request: TransferPlan, model: Model, tabulated: Trial, method: Method, exact: Trial | None = None
) -> TransferPlan:
    trial = exact or tabulated
    return _described(
        request,
        model,
        trial.end,
        trial.lowest_radius,
        method=method,
        duration_s=float(trial.duration / model.mission.rate_rad_s),
        propellant_kg=float(model.engine.flow * trial.spent * request.vehicle.mass_kg),
        ignitions=round(trial.ignitions),
        revolutions=model.revolutions(trial),
        _steering=_steering(model, tabulated),
    )


def _described(request: TransferPlan, model: Model, end: Orbit, lowest_radius: float, **figures: Any) -> TransferPlan:
    unit_km, start_radius = float(model.mission.radius_km), math.hypot(*state_from(model.start)[0])
    return dataclasses.replace(request._ending_on(end, min(lowest_radius, start_radius), unit_km), **figures)


def _too_heavy() -> InfeasibleError:
    return InfeasibleError(
        f"too little propellant: the transfer needs more than {MAX_MASS_SHARE:.0%} of the mass. Raise isp_s"
    )


def _not_converged() -> InfeasibleError:
    return InfeasibleError(
        "the solver did not converge: no steering that it found reaches the target within the limits on altitude, "
        "mass, slew and directions. Under real forces, drag may outrun the thrust, or J2 turn a wanted node or perigee "
        "faster than it can. Give more thrust, leave an element free, lower min_altitude_km, or go in two transfers"
    )
