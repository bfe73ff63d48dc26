"""Plan a transfer between orbits."""

import dataclasses
import math
from collections.abc import Iterable

from guidance.belt import LATEST_EPOCH_S, NAVIGATION_AXES, Axes, checked_axes
from guidance.bodies import BODIES, BodyName, CentralBody
from guidance.core.astro.equinoctial import Orbit, inverse_axis, perigee_of
from guidance.errors import InfeasibleError, require_between
from guidance.messages import Navigation
from guidance.planning.limits import DEFAULT_MIN_ALTITUDE_KM, merged_windows, priced, require_propellant
from guidance.plans.transfer import METHODS, Method, Target, TransferPlan, starting_orbit
from guidance.settings import Settings
from guidance.sky import Sky
from guidance.vehicle import Vehicle

LOWEST_PERIGEE_KM = 100.0  # of altitude, at either end
USUAL_ROOM_KM, LEAST_ROOM_KM = 50.0, 1.0  # under the lower perigee, for a floor that is not given and one that is
FLAT = 1e-5  # an eccentricity or a tan(i/2) at which the perigee or the node is lost

_USUAL = Settings()


def plan_transfer(
    vehicle: Vehicle,
    start: Navigation,
    target: Target,
    *,
    central_body: BodyName = "earth",
    axes: Axes = NAVIGATION_AXES,
    sky: Sky | None = None,
    no_thrust_s: Iterable[tuple[float, float]] = (),
    settings: Settings = _USUAL,
    min_altitude_km: float | None = None,
    method: Method | None = None,
) -> TransferPlan:
    """The fastest transfer from `start` to `target`, by the method that suits it unless one is named.

    The target's plane is measured against the equator of `axes`, from the navigation frame's x axis. With real
    forces they must be the Earth-fixed axes at the start. `min_altitude_km` is a floor for the perigee: by default
    200 km, or 50 km under the lower of the two orbits' perigees.

    Raises ValueError for a request outside the limits, and InfeasibleError if there is no acceptable plan.
    """
    from guidance.planning.transfer.solving import solved  # only this needs scipy

    if central_body not in BODIES or method not in (None, *METHODS):
        raise ValueError(f"central_body must be one of {tuple(BODIES)}, and method None or one of {METHODS}")
    request = transfer_request(vehicle, start, target, central_body, axes, sky, no_thrust_s, min_altitude_km)
    request = dataclasses.replace(request, settings=settings)
    plan = solved(request, method)
    if plan._needs_rests(settings):
        plan = solved(dataclasses.replace(request, _is_cycled=True), method)
    require_propellant(plan, "Carry more, or raise isp_s")
    _require_room_to_burn(plan, settings)
    if plan.lowest_altitude_km < plan.min_altitude_km:
        raise InfeasibleError(
            f"the path dips to an altitude of {plan.lowest_altitude_km:.1f} km, below min_altitude_km = "
            f"{plan.min_altitude_km:g}. Leave the method out, or lower the floor"
        )
    return priced(plan, request, lambda free: solved(free, method), False)


def _require_room_to_burn(plan: TransferPlan, settings: Settings) -> None:
    """Guidance does not light for less than the shortest burn. The first and the last spell may be partial."""
    burn_s = plan.propellant_kg / plan.vehicle.mass_flow_kg_s
    spells = min(max(plan.revolutions, plan.ignitions - 2), plan.ignitions)
    if plan.ignitions > 2 and burn_s / spells < settings.min_on_s:
        raise InfeasibleError(
            f"eclipses and windows leave about {burn_s / spells:.0f} s of thrust at a time, which is under "
            f"min_on_s = {settings.min_on_s:g}. Lower it, or start in another season"
        )


def transfer_request(
    vehicle: Vehicle,
    start: Navigation,
    target: Target,
    central_body: BodyName,
    axes: Axes,
    sky: Sky | None,
    no_thrust_s: Iterable[tuple[float, float]],
    min_altitude_km: float | None,
) -> TransferPlan:
    """A plan that is checked, and not yet solved."""
    if sky and central_body != "earth":
        raise ValueError("real forces and eclipses are modelled only about the Earth: leave them out")
    require_between("start.time_s", start.time_s, -LATEST_EPOCH_S, LATEST_EPOCH_S)
    start = Navigation(
        float(start.time_s), tuple(map(float, start.position_km)), tuple(map(float, start.velocity_km_s))
    )
    axes, body = checked_axes(axes), BODIES[central_body]
    orbit = starting_orbit(start, axes, central_body)
    return TransferPlan(
        vehicle=vehicle,
        start=start,
        target=_with_defined_angles(target, orbit),
        central_body=central_body,
        axes=axes,
        sky=sky,
        no_thrust_s=merged_windows(no_thrust_s, start.time_s),
        min_altitude_km=_floor_km(body, orbit, target, min_altitude_km),
    )


def _with_defined_angles(target: Target, start: Orbit) -> Target:
    """A circle has no perigee and the equator no node, so an angle of either needs a size that is not zero."""
    is_round = target.eccentricity is None and math.hypot(start.f, start.g) < FLAT
    is_flat = target.inclination_deg is None and math.hypot(start.h, start.k) < FLAT
    if target.eccentricity == 0.0:
        target = dataclasses.replace(target, argument_of_perigee_deg=None)
    if target.argument_of_perigee_deg is not None and is_round:
        raise ValueError(
            "a circle has no perigee: give an eccentricity with argument_of_perigee_deg, or leave that out"
        )
    if target.raan_deg is not None and is_flat:
        raise ValueError("an equatorial orbit has no node: give inclination_deg with raan_deg, or leave that out")
    return (
        dataclasses.replace(target, inclination_deg=0.0)
        if is_flat and target.argument_of_perigee_deg is not None
        else target
    )


def _floor_km(body: CentralBody, start: Orbit, target: Target, min_altitude_km: float | None) -> float:
    ends = {"the starting orbit": (perigee_of(start), 2.0 / inverse_axis(start) - perigee_of(start))}
    if a_km := target.semi_major_axis_km:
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
