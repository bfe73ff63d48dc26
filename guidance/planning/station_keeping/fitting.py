"""See that the box holds, and if it does not, find one that would."""

import dataclasses
import math

from guidance.constants import DAY_S
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_keeping.aim import FASTEST_TILT, plane_reach
from guidance.core.thrusters import LEAST_COMPONENT
from guidance.errors import InfeasibleError
from guidance.planning.binding import require_power, within_limits
from guidance.planning.limits import checked_engine
from guidance.planning.station_keeping.low_slot import starting_offsets
from guidance.planning.station_keeping.policy import policy_for, unseen
from guidance.planning.station_keeping.recovery import require_start_near, return_time_s
from guidance.planning.station_keeping.rehearsal import Rehearsal, drag_and_thrust_n, rehearse
from guidance.plans.station_keeping import BOX_RANGES, NO_OFFSETS, Box, KeepingPlan, Sides
from guidance.settings import limit_names, share_across

KEYS = {
    "longitude_deg": "longitude_box_deg",
    "latitude_deg": "latitude_box_deg",
    "phase_deg": "phase_box_deg",
    "altitude_km": "altitude_band_km",
    "ground_track_km": "ground_track_box_km",
    "ltan_hours": "ltan_box_hours",
}
FIRST_YEAR_S, LONGEST_LOW_S = 366 * DAY_S, 30 * DAY_S
MAX_WIDENINGS, WIDER = 6, 1.15
NOTABLE_HEIGHT_KM = 0.2
NAVIGATION_BLAME = 0.3  # of the box: errors that take more are named as a cause


def fitted(request: KeepingPlan) -> tuple[KeepingPlan, Rehearsal]:
    """The plan with its policy. Raises InfeasibleError if the box would not hold."""
    require_start_near(request)
    if request.box.ltan_hours and share_across(request.settings) <= LEAST_COMPONENT:
        raise InfeasibleError(
            "the local time is held by thrust across the plane: add such a direction, or leave it out"
        )
    require_power(request)
    _require_enough_thrust(request)
    box = request.box
    for _ in range(MAX_WIDENINGS):
        plan = dataclasses.replace(request, box=box)
        plan = dataclasses.replace(plan, _policy=policy_for(plan))
        plan, rehearsal = _rehearsed(plan)
        short = _shortfalls(plan, rehearsal)
        if short or rehearsal.stopped_by is not Reason.NONE:
            _require_thrust_for_the_drag(plan)
        if rehearsal.stopped_by is Reason.ALTITUDE_FLOOR:
            raise InfeasibleError(
                f"the orbit would dip below min_altitude_km = {plan.min_altitude_km:g}: lower that, or start higher"
            )
        if rehearsal.stopped_by is not Reason.NONE:
            break
        if not short:
            if box != request.box:
                raise InfeasibleError(
                    f"the box is too tight for {_causes(request)}. It would hold with {_changes(request.box, box)}"
                )
            return plan, rehearsal
        if any(WIDER * need > 0.9 * BOX_RANGES[name][1] for name, need in short.items()):
            break
        box = dataclasses.replace(box, **{name: _rounded_up(WIDER * need) for name, need in short.items()})
    raise InfeasibleError(
        f"no box was found that holds with {_causes(request)}. Raise thrust_n, or relax the thruster's limits: it must "
        "be able to thrust both forwards and backwards"
    )


def _require_thrust_for_the_drag(plan: KeepingPlan) -> None:
    drag_mn, most_mn = (1e3 * force_n for force_n in drag_and_thrust_n(plan))
    if drag_mn > most_mn > 0.0:
        limits, raised = within_limits(plan.settings), "array_w or thrust_n" if plan.settings.power else "thrust_n"
        raise InfeasibleError(
            f"the drag is {drag_mn:.3g} mN, and the thruster can cancel {most_mn:.3g} mN{limits}: it falls short by "
            f"{drag_mn - most_mn:.3g} mN. Start higher, raise {raised}, or allow it more of the time"
        )


def _rehearsed(plan: KeepingPlan) -> tuple[KeepingPlan, Rehearsal]:
    """The plan gains the time of its return, if it starts outside the box and comes back.

    At GEO the whole duration is flown, since the first years may spend the box's slack and so hide what the rest costs.
    A box that is too tight nearly always shows it in the first year, so that is tried alone first.
    """
    first = rehearse(plan, min(plan.duration_s, FIRST_YEAR_S if plan.box.longitude_deg else LONGEST_LOW_S))
    if first.stopped_by is Reason.NONE and (return_s := return_time_s(plan, first)) < math.inf:
        plan = dataclasses.replace(plan, return_s=return_s)
    has_held = first.stopped_by is Reason.NONE and not _shortfalls(plan, first)
    has_more = plan.box.longitude_deg and plan.duration_s > FIRST_YEAR_S
    return plan, rehearse(plan, plan.duration_s) if has_held and has_more else first


def _shortfalls(plan: KeepingPlan, rehearsal: Rehearsal) -> dict[str, float]:
    """What each side of the box that is too narrow would need to be."""
    worst = rehearsal.worst_after(plan.return_s)
    reached = Sides(*map(sum, zip(worst, unseen(plan, rehearsal.duration_s), strict=True)))
    units = {name: unit for name, unit in plan._units.items() if getattr(plan.box, name)}
    needs = {name: getattr(reached, side) / unit for name, (side, unit) in units.items()}
    return {name: need for name, need in needs.items() if need > getattr(plan.box, name)}


def _rounded_up(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")


def _changes(given: Box, wider: Box) -> str:
    return " and ".join(
        f"{key} = {getattr(wider, name):g}"
        for name, key in KEYS.items()
        if getattr(wider, name) != getattr(given, name)
    )


def _causes(plan: KeepingPlan) -> str:
    limits = ", ".join(limit_names(plan.settings))
    start, height_km = "this starting orbit", 0.0
    if not plan.box.longitude_deg:
        height_km = starting_offsets(plan).a * plan.belt.radius_km
    if abs(height_km) > NOTABLE_HEIGHT_KM:
        start += f" (its mean size is {height_km:+.2f} km from the slot's: is it given in osculating elements?)"
    causes = [start, f"this thruster and its limits ({limits})" if limits else "this thruster"]
    causes += ["the no-thrust windows"] * bool(plan.no_thrust_s)
    if plan.offsets != NO_OFFSETS:
        causes.append("the offsets that keep it from its neighbours")
    sides = zip(unseen(plan, plan.duration_s), plan._sides, strict=True)
    if plan.settings.navigation_period_s and any(taken > NAVIGATION_BLAME * side > 0.0 for taken, side in sides):
        causes.append(f"navigation every {plan.settings.navigation_period_s / 3600.0:g} h")
    causes += ["the growth of the uncontrolled inclination"] * bool(
        plan.box.longitude_deg and not plan.box.latitude_deg and plan.duration_s > FIRST_YEAR_S
    )
    return f"{', '.join(causes[:-1])} and {causes[-1]}"


def _require_enough_thrust(plan: KeepingPlan) -> None:
    """A thruster that falls behind slowly takes years to leave the box. This refuses it without flying them."""
    if not (plan.box.latitude_deg and plan.sky and plan.sky.forces):
        return
    across = share_across(plan.settings)
    reach = plane_reach(
        plan._memory(plan.settings).mission.limits, across * checked_engine(plan._mean_vehicle, plan.belt).acceleration
    )
    lost_deg = math.degrees((FASTEST_TILT - reach) * plan.duration_s * plan.belt.rate_rad_s)
    if lost_deg > plan.box.latitude_deg:
        remedy = (
            f"Raise thrust_n to {_rounded_up(1.1 * plan._mean_vehicle.thrust_n * FASTEST_TILT / reach):g}"
            if reach
            else "Add a direction with an out-of-plane component"
        )
        raise InfeasibleError(
            f"the thruster cannot keep up with the drift of the plane, and would fall up to {lost_deg:.2g} deg behind. "
            f"{remedy}, or leave out latitude_box_deg"
        )
