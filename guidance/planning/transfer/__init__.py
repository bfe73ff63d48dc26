"""Plan a transfer between orbits."""

import dataclasses
import math
from collections.abc import Callable

from guidance.arguments import checked_arguments
from guidance.belt import NAVIGATION_AXES, Axes, checked_axes
from guidance.bodies import BODIES, BodyName, CentralBody
from guidance.constants import DAY_S
from guidance.core.astro.equinoctial import Orbit, inverse_axis, perigee_of
from guidance.earth import belt_under
from guidance.errors import InfeasibleError, require_between
from guidance.messages import Navigation
from guidance.planning.air import air_along
from guidance.planning.binding import binding_limit, require_power
from guidance.planning.limits import DEFAULT_MIN_ALTITUDE_KM, priced, require_propellant, too_soon
from guidance.planning.mean_elements import means_of
from guidance.planning.navigation import require_arrival_can_be_known
from guidance.planning.transfer.aim import Aim, target_of
from guidance.planning.transfer.scheduling import Request, scheduled
from guidance.planning.transfer.to_slot import (
    aimed_at_slot,
    plane_left_deg,
    scheduled_to_slot,
    why_out_of_reach,
    within_reach,
)
from guidance.plans.slot import Slot
from guidance.plans.target import Target
from guidance.plans.transfer import METHODS, Method, TransferPlan, starting_orbit
from guidance.settings import Settings
from guidance.sky import NO_SKY, Sky
from guidance.vehicle import Vehicle
from guidance.windows import GivenWindows, merged_windows

LOWEST_PERIGEE_KM = 100.0  # of altitude, at either end
USUAL_ROOM_KM, LEAST_ROOM_KM = 50.0, 1.0  # under the lower perigee, for a floor that is not given and one that is
LONGEST_DAYS = 10_000.0

_USUAL = Settings()


@checked_arguments
def plan_transfer(
    vehicle: Vehicle,
    start: Navigation,
    target: Target | None = None,
    *,
    duration_days: float | None = None,
    target_longitude_deg: float | None = None,
    perigee_altitude_km: float | None = None,
    slot: Slot | None = None,
    central_body: BodyName = "earth",
    axes: Axes | None = None,
    sky: Sky | None = None,
    no_thrust_s: GivenWindows = (),
    settings: Settings = _USUAL,
    min_altitude_km: float | None = None,
    method: Method | None = None,
) -> TransferPlan:
    """The fastest transfer from `start` to `target`, by the method that suits it unless one is named.

    With `duration_days` it arrives by then on the least propellant. With `target_longitude_deg` it ends at rest there
    on the geostationary belt, whose elements `target` may leave out. `perigee_altitude_km` takes the place of the
    target's semi-major axis. A `slot` takes the place of the whole target, and gives a phase as well.

    The target's plane is measured against the equator of `axes`, from the navigation frame's x axis. With real
    forces or a longitude they must be the Earth-fixed axes at the start, which a `sky` gives by default.
    `min_altitude_km` is a floor for the perigee: by default 200 km, or 50 km under the lower of the two perigees.

    Raises ValueError for a request outside the limits, and InfeasibleError if there is no acceptable plan.
    """
    if central_body not in BODIES or method not in (None, *METHODS):
        raise ValueError(f"central_body must be one of {tuple(BODIES)}, and method None or one of {METHODS}")
    if method not in (None, "vaz-prado-suboptimal", "scheduled") and (duration_days, target_longitude_deg) != (
        None,
        None,
    ):
        raise ValueError(f"method = {method!r} takes no duration_days or target_longitude_deg: leave the method out")
    if target and target._low_orbit_keys and not (sky and sky.forces):
        raise ValueError(f"{target._low_orbit_keys[0]} needs the Earth's oblateness: plan with real forces")
    if axes is None:
        needs_the_earth = sky is not None and (sky.forces or target_longitude_deg is not None)
        axes = belt_under(sky, start).axes if needs_the_earth else NAVIGATION_AXES
    aim = Aim(target, target_longitude_deg, perigee_altitude_km, slot and within_reach(slot, settings))
    request = transfer_request(vehicle, start, aim, central_body, axes, sky, no_thrust_s, min_altitude_km)
    if duration_days is not None:
        require_between("duration_days", duration_days, 1e-6, LONGEST_DAYS)
    allowed_s = (duration_days or 0.0) * DAY_S
    request = dataclasses.replace(
        request, settings=settings, allowed_s=allowed_s, _air=air_along(sky, start, allowed_s)
    )
    if slot:
        request = dataclasses.replace(request, _plane_left_deg=plane_left_deg(request, slot))
    require_power(request)
    try:
        plan = solved(request, method)
    except InfeasibleError:
        _blame_the_shortest_burn(request, lambda free: solved(free, method))
        raise
    require_propellant(plan, "Carry more, raise isp_s, or allow more duration_days")
    _require_room_to_burn(plan, settings)
    require_arrival_can_be_known(plan)  # only now, since its tolerances depend on its delta-v
    if plan.lowest_altitude_km < plan.min_altitude_km:
        raise InfeasibleError(
            f"the path dips to an altitude of {plan.lowest_altitude_km:.1f} km, below min_altitude_km = "
            f"{plan.min_altitude_km:g}. Leave the method out, or lower the floor"
        )
    return priced(plan, request, lambda free: solved(free, method), bool(duration_days))


def solved(request: TransferPlan, method: Method | None) -> TransferPlan:
    """A small transfer goes to the scheduler. A large one, and one that the scheduler cannot solve, is steered."""
    small = Request(request)
    can_be_scheduled = small.is_near_circular and request.settings.resolve_period_s > 0.0
    insisting_key = "method = 'scheduled'" if method == "scheduled" else ""
    if request._ltan_hours is not None:  # The steering laws do not follow a node that moves.
        insisting_key = "ltan_hours"
    if request._slot:
        insisting_key = "the slot"
    if insisting_key and not (can_be_scheduled and method in (None, "scheduled")):
        raise ValueError(
            f"{insisting_key} is for a small, scheduled transfer between near-circular orbits about the Earth, "
            "flown closed loop, with no target_longitude_deg and of at most a year. Leave it out"
        )
    if insisting_key or (method is None and can_be_scheduled and not (small.is_free or small.is_there)):
        plan = _scheduled(small)
        if plan and plan.duration_s > request.allowed_s * (1.0 + 1e-9) > 0.0:
            raise too_soon(request.allowed_s, plan.duration_s, binding_limit(request, _meets_its_date))
        if plan:
            return plan
        if request._slot:
            raise InfeasibleError(why_out_of_reach(small))
        if insisting_key:
            raise InfeasibleError(f"no scheduled burns were found that reach the target. Leave {insisting_key} out")
    from guidance.planning.transfer.choosing import steered  # only this needs scipy

    return steered(request, method)


def _scheduled(request: Request) -> TransferPlan | None:
    return scheduled_to_slot(request) if request.plan._slot else scheduled(request)


def _meets_its_date(request: TransferPlan) -> bool:
    plan = _scheduled(Request(request))
    return plan is not None and plan.duration_s <= request.allowed_s * (1.0 + 1e-9)


def _blame_the_shortest_burn(request: TransferPlan, solve: Callable[[TransferPlan], TransferPlan]) -> None:
    """Raise the reason, if a transfer has no solution only because no spell of thrust is long enough."""
    settings = request.settings
    if not settings.min_on_s:
        return
    try:
        free = solve(dataclasses.replace(request, settings=dataclasses.replace(settings, min_on_s=0.0)))
    except InfeasibleError:
        return
    _require_room_to_burn(free, settings)


def _require_room_to_burn(plan: TransferPlan, settings: Settings) -> None:
    """Guidance does not light for less than the shortest burn. The first and the last spell may be partial."""
    burn_s = plan.propellant_kg / plan._mean_vehicle.mass_flow_kg_s
    spells = min(max(plan.revolutions, plan.ignitions - 2), plan.ignitions)
    if (
        plan.ignitions > 2
        and not (plan._steering.arc_span or plan._schedule.end)
        and burn_s / spells < settings.min_on_s
    ):
        raise InfeasibleError(
            f"eclipses and windows leave about {burn_s / spells:.0f} s of thrust at a time, which is under "
            f"min_on_s = {settings.min_on_s:g}. Lower it, or start in another season"
        )


def transfer_request(
    vehicle: Vehicle,
    start: Navigation,
    aim: Aim,
    central_body: BodyName,
    axes: Axes,
    sky: Sky | None,
    no_thrust_s: GivenWindows,
    min_altitude_km: float | None,
) -> TransferPlan:
    """A plan that is checked, and not yet solved."""
    if sky and central_body != "earth":
        raise ValueError("real forces and eclipses are modelled only about the Earth: leave them out")
    axes, body = checked_axes(axes), BODIES[central_body]
    orbit = starting_orbit(start, axes, central_body)
    planned = None
    if aim.slot:
        wanted, planned = aimed_at_slot(aim, aim.slot, sky, axes, start.time_s, orbit)
        aim = Aim(wanted)
    target = target_of(aim, orbit, central_body)
    if target and target.sun_synchronous and target.semi_major_axis_km is None:
        # That inclination depends on the size, so a size that is left free is kept.
        a_km = means_of(orbit, axes, start.time_s, sky or NO_SKY).a
        target = dataclasses.replace(target, semi_major_axis_km=round(a_km, 1))
    return TransferPlan(
        vehicle=vehicle,
        start=start,
        target=target,
        target_longitude_deg=None if aim.longitude_deg is None else math.remainder(aim.longitude_deg, 360.0),
        perigee_altitude_km=aim.perigee_altitude_km,
        central_body=central_body,
        axes=axes,
        sky=sky,
        no_thrust_s=merged_windows(no_thrust_s, start.time_s),
        min_altitude_km=_floor_km(body, orbit, target, aim.perigee_altitude_km, min_altitude_km),
        _slot=planned,
    )


def _floor_km(
    body: CentralBody,
    start: Orbit,
    target: Target | None,
    perigee_altitude_km: float | None,
    min_altitude_km: float | None,
) -> float:
    ends = {"the starting orbit": (perigee_of(start), 2.0 / inverse_axis(start) - perigee_of(start))}
    if perigee_altitude_km is not None:
        ends["the target"] = (body.radius_km + perigee_altitude_km,) * 2
    if target and (a_km := target.semi_major_axis_km):
        ends["the target"] = a_km * (1.0 - (target.eccentricity or 0.0)), a_km * (1.0 + (target.eccentricity or 0.0))
    for what, (perigee_km, apogee_km) in ends.items():
        if perigee_km < body.radius_km + LOWEST_PERIGEE_KM - 1e-6:
            where = "inside" if perigee_km < body.radius_km else f"under {LOWEST_PERIGEE_KM:g} km above"
            raise ValueError(
                f"{what} has its perigee {where} {body.title}, at a radius of {perigee_km:.6g} km. Raise it, and "
                "check that a radius was not given for an altitude"
            )
        if apogee_km > body.farthest_km:
            raise ValueError(
                f"{what} reaches {apogee_km:.6g} km from {body.title}; the limit is {body.farthest_km:.6g} km"
            )
    lowest_km = float(min(perigee_km for perigee_km, _ in ends.values())) - body.radius_km
    if min_altitude_km is None:
        return min(DEFAULT_MIN_ALTITUDE_KM, lowest_km - USUAL_ROOM_KM)
    require_between("min_altitude_km", min_altitude_km, 0.0, body.farthest_km)
    if min_altitude_km > lowest_km + 1e-6:
        raise InfeasibleError(
            f"min_altitude_km = {min_altitude_km:g} is above the perigee of the start or the target, at "
            f"{lowest_km:.1f} km. Lower it"
        )
    return min(float(min_altitude_km), lowest_km - LEAST_ROOM_KM)
