"""Plan a station change."""

import dataclasses
import math

from guidance.arguments import checked_arguments
from guidance.belt import Belt, at_epoch, planar
from guidance.constants import DAY_S
from guidance.core.astro.planar import elements_of
from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import wrap
from guidance.earth import belt_under
from guidance.errors import InfeasibleError, require_between
from guidance.messages import Navigation
from guidance.planning import limits
from guidance.planning.air import air_along
from guidance.planning.binding import binding_limit, require_power
from guidance.planning.limits import DEFAULT_MIN_ALTITUDE_KM, too_soon
from guidance.planning.navigation import require_arrival_can_be_known
from guidance.planning.station_change.clearing import cleared
from guidance.planning.station_change.dates import meets_its_date, solved
from guidance.planning.station_change.reference_orbit import reference_belt, with_reference
from guidance.planning.station_change.solving import ON_STATION
from guidance.plans.station_change import LawName, Plan, PlannedProfile
from guidance.settings import Settings
from guidance.sky import Arrival, Sky
from guidance.vehicle import Vehicle
from guidance.windows import GivenWindows, merged_windows

MAX_CAP_SEARCHES = 24
CLEARANCE_RANGE_KM = (1.0, 500.0)
LATER_FOR_A_CLEARANCE = (1.0, 1.15, 1.4, 3.0)

_AT_REST, _USUAL = Arrival(), Settings()


@checked_arguments
def plan_station_change(
    vehicle: Vehicle,
    delta_deg: float | None = None,
    *,
    target_longitude_deg: float | None = None,
    duration_days: float | None = None,
    start: Navigation | None = None,
    belt: Belt | None = None,
    twin: bool = False,
    reference: Navigation | None = None,
    sky: Sky | None = None,
    arrival: Arrival = _AT_REST,
    no_thrust_s: GivenWindows = (),
    settings: Settings = _USUAL,
    law: LawName = "optimal",
    min_altitude_km: float = DEFAULT_MIN_ALTITUDE_KM,
    max_drift_deg_day: float | None = None,
    max_altitude_offset_km: float | None = None,
    clearance_km: float | None = None,
) -> Plan:
    """Plan a move to another station on the same orbit: the fastest, or the cheapest that arrives by a date.

    - `delta_deg` is how far to move east, in mean longitude.
    - `target_longitude_deg` is where to go instead, the shorter way round. Give one of the two.
    - `duration_days` is the time allowed. Without it, the move is the fastest.
    - `start` is the state at the start. The default is at rest on `belt` at longitude 0.
    - `belt` is the circle on which the stations lie. The default is the geostationary belt, as at the sky's date.
    - `twin` makes `delta_deg` the phase to gain on a twin that stays on the starting orbit, of any size and plane.
    - `reference` is the state of a real satellite or slot at the time of `start`. The move ends `delta_deg` ahead.
    - `sky` is the environment. The default is two-body motion with no eclipses.
    - `arrival` is the orbit to end on. The default is a circle, at rest on the station.
    - `no_thrust_s` lists the (start, end) of each window in which thrust is forbidden, on the flight's clock. A window
      that recurs is (start, end, period).
    - `settings` has the thruster's limits, which the plan keeps, and the tolerances. The plan carries them.
    - `law` is "optimal", or "tangential" for the open-loop baseline.
    - `min_altitude_km` is the altitude floor.
    - `max_drift_deg_day` and `max_altitude_offset_km` cap the drift orbit. With no date, they set the earliest one.
    - `clearance_km` is the distance to keep from the belt's radius, while over 0.5 deg from the start and the target.

    Raises ValueError for a request outside the method's limits, and InfeasibleError if there is no acceptable plan.
    """
    if law not in ("optimal", "tangential"):
        raise ValueError(f"law must be 'optimal' or 'tangential', not {law!r}")
    twin = twin or reference is not None
    if (delta_deg is None) == (target_longitude_deg is None) or (twin and delta_deg is None):
        raise ValueError(
            "with a twin or a reference, give delta_deg and no target_longitude_deg"
            if twin
            else "give either delta_deg or target_longitude_deg"
        )
    if arrival.eccentricity > 0.0 and arrival.perigee_deg is None and sky is None:
        raise ValueError("a perigee that faces the Sun needs a sky, which gives the date: pass sky, or perigee_deg")
    if arrival.inclination_deg is not None and duration_days is None:
        raise ValueError(
            "inclination_deg is corrected during the drift of a dated move: give duration_days, or use a transfer"
        )
    require_between("min_altitude_km", min_altitude_km, 0.0, 1e6)
    if clearance_km is not None:
        require_between("clearance_km", clearance_km, *CLEARANCE_RANGE_KM)
        if twin:
            raise ValueError("clearance_km is from the geostationary belt, so it goes with no twin: leave it out")
    belt = belt or belt_under(sky, start)
    start_orbit, normal = (0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 1.0)
    if start is not None or twin:
        start = start or belt.station(0.0)
        belt = at_epoch(belt, start.time_s)
        belt = reference_belt(vehicle, belt, start, sky, reference) if twin else belt
        start_orbit, normal = planar(belt, start)
        limits.require_near_belt(belt, start_orbit, normal[2], twin)
    target = _target_longitude(start_orbit, delta_deg, target_longitude_deg, twin)
    request = Plan(
        vehicle=vehicle,
        belt=belt,
        law=law,
        twin=twin,
        sky=sky,
        arrival=arrival,
        no_thrust_s=merged_windows(no_thrust_s, belt.epoch_s),
        min_altitude_km=float(min_altitude_km),
        allowed_s=0.0 if duration_days is None else limits.checked_duration_s(duration_days, belt),
        settings=settings,
        clearance_km=clearance_km,
        _air=air_along(sky, start, (duration_days or 0.0) * DAY_S),
        _profile=PlannedProfile(start_orbit, normal, target),
    )
    if reference is not None:
        request = with_reference(request, reference)
    require_arrival_can_be_known(request)
    require_power(request)
    plan = solved(request)
    if plan.duration_s > request.allowed_s * (1.0 + 1e-9) > 0.0:
        raise too_soon(request.allowed_s, plan.duration_s, binding_limit(request, meets_its_date))
    if max_drift_deg_day is not None or max_altitude_offset_km is not None:
        plan = _within_cap(request, plan, max_drift_deg_day, max_altitude_offset_km)
        request = dataclasses.replace(request, allowed_s=plan.allowed_s)
    if clearance_km is not None:
        plan = _cleared_within_caps(request, plan, duration_days is not None, max_drift_deg_day, max_altitude_offset_km)
    limits.require_affordable(plan)
    if plan._profile.waypoints:
        return plan
    return limits.priced(plan, request, solved, plan.allowed_s > 0.0)


def _target_longitude(start: Vector, delta_deg: float | None, target_longitude_deg: float | None, twin: bool) -> float:
    here = 0.0 if twin else float(elements_of(start).mean_longitude)
    if target_longitude_deg is None:
        require_between("delta_deg", delta_deg, -360.0, 360.0)
        return here + math.radians(delta_deg or 0.0)
    require_between("target_longitude_deg", target_longitude_deg, -360.0, 360.0)
    # Half a turn goes east, the faster way, whichever side rounding puts it.
    return here + float(wrap(math.radians(target_longitude_deg) - here - ON_STATION)) + ON_STATION


def _excess(plan: Plan, max_drift_deg_day: float | None, max_offset_km: float | None) -> float:
    """The larger share that its drift orbit takes of either cap."""
    drift = abs(plan.peak_drift_deg_day) / (max_drift_deg_day or math.inf)
    return max(drift, abs(plan.peak_offset_km) / (max_offset_km or math.inf))


def _cleared_within_caps(
    request: Plan, direct: Plan, is_dated: bool, max_drift_deg_day: float | None, max_offset_km: float | None
) -> Plan:
    """Keeping clear takes time at both ends, so a date that only a cap has set may have to be later."""
    for later in (1.0,) if is_dated else LATER_FOR_A_CLEARANCE:
        plan = cleared(dataclasses.replace(request, allowed_s=later * request.allowed_s), direct)
        if not plan._profile.waypoints or _excess(plan, max_drift_deg_day, max_offset_km) <= 1.0:
            return plan
    raise InfeasibleError(
        f"keeping clearance_km takes a drift of {abs(plan.peak_drift_deg_day):.4g} deg/day "
        f"({abs(plan.peak_offset_km):.4g} km), which is over the cap. Raise the cap, or lower clearance_km"
    )


def _within_cap(request: Plan, plan: Plan, max_drift_deg_day: float | None, max_offset_km: float | None) -> Plan:
    """The later the date, the slower the drift: so a cap sets the earliest date."""
    caps = {"max_drift_deg_day": max_drift_deg_day, "max_altitude_offset_km": max_offset_km}
    for name, cap in caps.items():
        require_between(name, 1.0 if cap is None else cap, 1e-6, 1e6)
    named = " and ".join(f"{name} = {cap:g}" for name, cap in caps.items() if cap)

    def excess(candidate: Plan) -> float:
        return _excess(candidate, max_drift_deg_day, max_offset_km)

    if excess(plan) <= 1.0:
        return plan
    longest_s = limits.longest_s(plan.belt)
    too_soon_s, trial, best = max(plan.allowed_s, plan.duration_s), plan, None
    for _ in range(MAX_CAP_SEARCHES):
        if best is None:
            allowed_s = min(too_soon_s * max(math.sqrt(excess(trial)), 1.1), longest_s)
        else:
            allowed_s = math.sqrt(too_soon_s * best.allowed_s)
        trial = solved(dataclasses.replace(request, allowed_s=allowed_s))
        too_soon_s, best = (too_soon_s, trial) if excess(trial) <= 1.0 else (allowed_s, best)
        if too_soon_s >= longest_s or (best and best.allowed_s < 1.002 * too_soon_s):
            break
    if best is None:
        raise InfeasibleError(
            f"no date keeps within {named}: the drift still peaks at {abs(trial.peak_drift_deg_day):.4g} deg/day "
            f"({abs(trial.peak_offset_km):.4g} km), counting the drift at the start. Raise the cap"
        )
    if plan.allowed_s > 0.0:
        raise too_soon(request.allowed_s, best.allowed_s, f" within {named}")
    return best
