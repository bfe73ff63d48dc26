"""Plan a move that keeps clear of the belt: as it is if that does, and otherwise through two waypoints."""

import dataclasses
import math
from typing import NamedTuple

from guidance.constants import EARTH_RADIUS_KM
from guidance.core.actuator.duty import regular_share
from guidance.core.astro.planar import elements_of
from guidance.core.maneuvers.station_change.waypoints import apsis_tolerance
from guidance.core.navigation.fixes import SPARSE_S
from guidance.core.thrusters import LEAST_COMPONENT
from guidance.errors import InfeasibleError
from guidance.planning.limits import checked_engine
from guidance.planning.station_change.solving import scheduled
from guidance.planning.sunlight import natural_eccentricity
from guidance.plans.clearance import STATION_REACH_DEG, least_clearance_km, rehearsed_path
from guidance.plans.station_change import Plan, Waypoint
from guidance.plans.station_keeping import YEAR_S
from guidance.settings import directions_of

NEAR_END = math.radians(0.4)  # In a hurry, the first leg goes as far out as it can within this of the start.
LONGITUDE_ERROR_DEG = 0.06  # that the flight may have where the clearance begins and ends
# What errors may take from the clearance: a share of itself on ground solutions, and of what sunlight does on the way.
UNSEEN_THRUST_ERROR, PRESSURE_ERROR = 0.03, 0.1
APSIS_TOLERANCES = 1.5  # and so many of the waypoints' tolerances
# With no waypoints, a re-solve may choose quite another eccentricity for the drift.
UNGUIDED_SHARE, UNGUIDED_KM = 0.1, 5.0
SPARE_TIME, SPARE_AT_THE_END = 1.1, 0.6  # a factor on a leg's time, and radians before the date
MAX_ADJUSTMENTS, NEAR_ENOUGH_KM = 5, 0.5
FASTEST_DUTY = 0.6  # of the thrust, in the middle leg of a move with no date
IGNITION_PRICE = 0.003  # of the whole cost
CHEAP_ENOUGH, FEW_BURNS = 1.2, 16  # The first is in times the least delta-v that could do.


class Legs(NamedTuple):
    """How the first and the last leg are laid out, in radians of the orbit."""

    wait: float
    """The time that each has beyond what its burns need."""
    entry_haste: float
    """How much sooner than possible the drift is wanted. That draws the thrust into few burns, next to the station."""


HASTE = 0.35  # The last leg always has it, since it would otherwise brake early.
LAYOUTS = (
    Legs(math.tau, HASTE),
    Legs(math.tau, -0.5),
    Legs(0.5 * math.pi, 0.0),
    Legs(0.0, 0.0),
    Legs(3 * math.tau, -1.0),
)


class Move(NamedTuple):
    """Sizes are canonical, and a drift is 1.5 times its orbit's offset from the belt."""

    start: float
    target: float
    acceleration: float
    """Of the longitude, under as much thrust as the limits allow."""
    along: float
    """The share of the thrust that is along the track."""
    delay: float
    """That the thruster's limits add to a leg."""


def cleared(request: Plan, direct: Plan) -> Plan:
    """`direct` is the plan that does not look at the clearance. Raises InfeasibleError if none keeps it."""
    assert request.clearance_km
    least_km = direct.least_clearance_km
    if least_km is None or least_km > (1.0 + UNGUIDED_SHARE) * request.clearance_km + UNGUIDED_KM:
        return direct
    if request.law == "tangential" or not request.settings.resolve_period_s:
        raise InfeasibleError(
            f"the move comes within {least_km:.1f} km of the belt. To keep clearance_km it must be flown closed loop, "
            "by the optimal law"
        )
    best, move = None, _move_of(request)
    least_m_s = max(direct.delta_v_m_s, 1e3 * request.clearance_km * request.belt.rate_rad_s / move.along)
    for legs in LAYOUTS:
        plan = _adjusted(request, move, legs)
        if plan and not (best and _cost(best) <= _cost(plan)):
            best = plan
        if best and request.allowed_s and best.delta_v_m_s < CHEAP_ENOUGH * least_m_s and best.ignitions <= FEW_BURNS:
            break
    if not best:
        sooner = ", allow more duration_days" if request.allowed_s else ""
        raise InfeasibleError(
            f"no move was found that is {request.clearance_km:g} km clear of the belt from {STATION_REACH_DEG:g} deg "
            f"after its start until as far before its target. Lower clearance_km{sooner}, or raise thrust_n"
        )
    return best


def _cost(plan: Plan) -> float:
    return (plan.propellant_kg if plan.allowed_s else plan.duration_s) * (1.0 + IGNITION_PRICE * plan.ignitions)


def _move_of(request: Plan) -> Move:
    settings, rate = request.settings, request.belt.rate_rad_s
    parts = [transverse for _, transverse, _ in directions_of(settings)] or [1.0, -1.0]
    along = max(min(max(parts), -min(parts)), LEAST_COMPONENT)
    share = along * regular_share(request._memory(settings).mission.limits)
    acceleration = 3.0 * share * checked_engine(request._mean_vehicle, request.belt).acceleration
    delay = (settings.start_delay_s + settings.min_on_s) * rate
    start = float(elements_of(request._profile.start).mean_longitude)
    return Move(start, request._profile.target_longitude, acceleration, along, delay)


def _adjusted(request: Plan, move: Move, legs: Legs) -> Plan | None:
    """Move the waypoints' orbit in or out until the flight has the clearance, and little more.

    If the thruster's limits make it late, the date is brought forward by as much.
    """
    assert request.clearance_km
    radius_km, best, spare = request.belt.radius_km, None, SPARE_AT_THE_END
    wanted_km = offset_km = request.clearance_km + _margin_km(request, move)
    for _ in range(MAX_ADJUSTMENTS):
        flown = _flown(_with_waypoints(request, move, offset_km / radius_km, legs, spare), move)
        if not flown:
            break
        plan, least_km = flown
        late_s = plan.duration_s - (request.allowed_s or math.inf)
        if late_s > 0.0:
            spare += late_s * request.belt.rate_rad_s + 0.5 * SPARE_AT_THE_END
        elif least_km >= wanted_km and not (best and _cost(best) <= _cost(plan)):
            best = plan
        if best and least_km < wanted_km + NEAR_ENOUGH_KM:
            break
        offset_km = max(offset_km + wanted_km + 0.5 * NEAR_ENOUGH_KM - least_km, wanted_km)
    return best


def _margin_km(request: Plan, move: Move) -> float:
    assert request.clearance_km
    radius_km = request.belt.radius_km
    tolerances = request._memory(request.settings).mission.tolerances
    left_km = APSIS_TOLERANCES * apsis_tolerance(tolerances, request.clearance_km / radius_km) * radius_km
    thrust_error = UNSEEN_THRUST_ERROR if (request.settings.navigation_period_s or 0.0) >= SPARSE_S else 0.0
    drifting = abs(move.target - move.start) / (1.5 * request.clearance_km / radius_km)
    if request.allowed_s:
        drifting = min(drifting, request.allowed_s * request.belt.rate_rad_s)
    return (
        left_km + thrust_error * request.clearance_km + PRESSURE_ERROR * _sunlit_change(request, drifting) * radius_km
    )


def _sunlit_change(request: Plan, duration: float) -> float:
    """The most by which solar pressure moves the eccentricity vector in that time."""
    half_angle = min(math.pi * duration / (YEAR_S * request.belt.rate_rad_s), 0.5 * math.pi)
    return 2.0 * natural_eccentricity(request, request.belt) * math.sin(half_angle)


def _leg_time(move: Move, offset: float) -> float:
    """To enter a circular orbit so far off: two burns half a revolution apart, or one for at least a whole one."""
    burning = 1.5 * offset / move.acceleration
    return SPARE_TIME * max(math.pi + 0.5 * burning, burning) + move.delay


def _with_waypoints(request: Plan, move: Move, offset: float, legs: Legs, spare: float) -> Plan:
    """The middle leg runs a little further out than the waypoints. Those burns undo the Sun's work for nothing."""
    rate, size = request.belt.rate_rad_s, abs(move.target - move.start)
    allowed = request.allowed_s * rate
    hurried = size / (1.5 * allowed) if allowed else math.inf
    while 1.05 * offset < hurried and 0.75 * offset * _leg_time(move, 1.05 * offset) < NEAR_END:
        offset *= 1.05
    leg, burning = _leg_time(move, offset) + legs.wait, 1.5 * offset / move.acceleration
    middle_of_burns = move.delay + max(0.5 * math.pi + 0.25 * burning, 0.5 * burning)
    drift = 1.5 * offset
    first, last = (min(drift * (leg - middle_of_burns + haste), 0.45 * size) for haste in (legs.entry_haste, HASTE))
    distance = size - first - last
    middle = distance / (drift + 0.75 * _sunlit_change(request, distance / drift))
    if allowed:
        middle = min(middle, allowed - 2.0 * leg - spare)
    else:
        spurt = FASTEST_DUTY * move.acceleration
        middle = min(middle, 2.0 * (math.sqrt(drift * drift + spurt * distance) - drift) / spurt + math.pi)
    sense = math.copysign(1.0, move.target - move.start)
    entry = Waypoint(leg / rate, move.start + sense * first, -sense * offset)
    leaving = Waypoint((leg + middle) / rate, move.target - sense * last, -sense * offset)
    profile = dataclasses.replace(request._profile, waypoints=(entry, leaving), last_date_s=(2.0 * leg + middle) / rate)
    return dataclasses.replace(request, _profile=profile)


def _flown(request: Plan, move: Move) -> tuple[Plan, float] | None:
    """The plan, with the figures of its rehearsal, and the least clearance in that. None if it does not arrive."""
    (entry, leaving), date_s, belt = request._profile.waypoints, request._profile.last_date_s, request.belt
    if leaving.date_s <= entry.date_s or not (first_leg := scheduled(request, date_s).plan):
        return None
    first_leg = dataclasses.replace(first_leg, duration_s=date_s)
    path = rehearsed_path(first_leg, first_leg._longest_s)
    duration_s = float(path.times_s[-1])
    telemetry, tolerances = path.rehearser.telemetry(), request._tolerances(request.settings)
    errors = (telemetry.longitude_error_deg, telemetry.eccentricity, telemetry.semi_major_axis_error_km)
    if not all(abs(error) <= tolerance for error, tolerance in zip(errors, tolerances, strict=True)):
        return None
    plan = dataclasses.replace(
        first_leg,
        duration_s=duration_s,
        propellant_kg=float(request.vehicle.mass_kg - telemetry.mass_kg),
        ignitions=len(path.burns),
        lowest_altitude_km=float(belt.radius_km + path.heights_km.min() - EARTH_RADIUS_KM),
        peak_offset_km=float(max(path.das, key=abs) * belt.radius_km),
        final_eccentricity=float(telemetry.eccentricity),
    )
    least_km = least_clearance_km(path, move.start, move.target, STATION_REACH_DEG - LONGITUDE_ERROR_DEG)
    return plan, math.inf if least_km is None else least_km
