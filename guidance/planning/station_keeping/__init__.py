"""Plan station keeping."""

import math

from guidance.arguments import checked_arguments
from guidance.belt import Belt, at_epoch, planar
from guidance.constants import DAY_S
from guidance.core.astro.planar import elements_of, in_space
from guidance.earth import belt_under
from guidance.errors import require_between
from guidance.messages import Navigation
from guidance.planning import limits
from guidance.planning.air import air_along
from guidance.planning.limits import DEFAULT_MIN_ALTITUDE_KM
from guidance.planning.station_keeping.budget import with_budget
from guidance.planning.station_keeping.fitting import fitted
from guidance.planning.station_keeping.low_slot import centred, low_belt
from guidance.plans.slot import PlannedSlot, Slot
from guidance.plans.station_keeping import NO_OFFSETS, Box, KeepingPlan, Offsets
from guidance.settings import Settings, with_mean_thruster
from guidance.sky import Sky
from guidance.vehicle import Vehicle
from guidance.windows import GivenWindows, merged_windows

LONGEST_DAYS = 7500.0

_USUAL = Settings()


@checked_arguments
def plan_station_keeping(
    vehicle: Vehicle,
    box: Box,
    duration_days: float,
    *,
    sky: Sky | None,
    target_longitude_deg: float | None = None,
    start: Navigation | None = None,
    slot: Slot | None = None,
    frozen: bool = False,
    reference: Navigation | None = None,
    delta_deg: float | None = None,
    offsets: Offsets = NO_OFFSETS,
    belt: Belt | None = None,
    no_thrust_s: GivenWindows = (),
    settings: Settings = _USUAL,
    min_altitude_km: float = DEFAULT_MIN_ALTITUDE_KM,
) -> KeepingPlan:
    """Plan to hold `box` for `duration_days`. The planner simulates all of it at GEO, and 30 days in low orbit.

    - `sky` is the environment. With None nothing disturbs the orbit, so the budget says nothing of a real station.
    - `target_longitude_deg` is the middle of the box at GEO. By default the box is about the mean orbit at the start.
    - `start` is the state at the start. The default is at rest on `belt` at the target. From outside the box, the first
      burns return to it.
    - `slot` is the middle of the box in low orbit. By default it is where the satellite starts.
    - `frozen` holds the frozen eccentricity in low orbit, in the place of the slot's.
    - `reference` is the state of a real satellite at the time of `start`. The box then moves with that satellite, and
      is `delta_deg` ahead of it. By default that is as far ahead as at the start.
    - `offsets` keep it apart from other satellites in the same box, at GEO.
    - `belt`, `no_thrust_s`, `settings` and `min_altitude_km` are as for `plan_station_change`.

    Raises ValueError for a request outside the method's limits. Raises InfeasibleError if the box is too tight for the
    thruster, its limits or the navigation, and names one that would do.
    """
    require_between("duration_days", duration_days, 1e-3, LONGEST_DAYS)
    require_between("target_longitude_deg", target_longitude_deg or 0.0, -360.0, 360.0)
    require_between("min_altitude_km", min_altitude_km, 0.0, 1e6)
    is_geostationary = box.longitude_deg is not None
    if not is_geostationary and (start is None or target_longitude_deg is not None):
        raise ValueError("a box of altitude or phase is in low orbit: give start, and no target longitude")
    require_between("delta_deg", delta_deg or 0.0, -360.0, 360.0)
    if is_geostationary and (slot or frozen or reference):
        raise ValueError("a slot, frozen and a reference are for a box in low orbit: leave them out at GEO")
    if (slot or frozen) if reference else delta_deg is not None:
        raise ValueError("delta_deg goes only with a reference, and a slot or frozen only without one")
    if offsets != NO_OFFSETS and not is_geostationary:
        raise ValueError("offsets are for a box at GEO: leave them out in low orbit")
    if any(offsets.inclination_deg) and not box.latitude_deg:
        raise ValueError("an offset of the inclination is held only with a box of latitude: add one")
    belt = belt or belt_under(sky, start)
    start = start or belt.station(target_longitude_deg or 0.0)
    belt = at_epoch(belt, start.time_s)
    belt = belt if is_geostationary else low_belt(belt, start, settings)
    orbit, normal = planar(belt, start)
    limits.require_near_belt(belt, orbit, normal[2], not is_geostationary, "station keeping")
    limits.checked_engine(with_mean_thruster(vehicle, settings), belt)
    here = float(elements_of(orbit).mean_longitude)
    request = KeepingPlan(
        vehicle=vehicle,
        belt=belt,
        box=box,
        offsets=offsets,
        sky=sky,
        no_thrust_s=merged_windows(no_thrust_s, belt.epoch_s),
        min_altitude_km=float(min_altitude_km),
        settings=settings,
        duration_s=duration_days * DAY_S,
        _air=air_along(sky, start, duration_days * DAY_S),
        _start=tuple(map(float, in_space(orbit, normal, 0.0))),
        _slot=PlannedSlot(here if target_longitude_deg is None else math.radians(target_longitude_deg)),
    )
    if not is_geostationary:
        request = centred(request, start, slot, frozen, reference, delta_deg)
    plan = with_budget(*fitted(request))
    limits.require_propellant(plan, "A shorter duration_days needs less")
    return plan
