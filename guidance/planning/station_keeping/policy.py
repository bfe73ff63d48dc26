"""Share out the room in the box: to the errors of navigation, to swings that are left alone, and to control."""

import math
from typing import NamedTuple

import numpy as np

from guidance.constants import DAY_S
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, normal_of
from guidance.core.astro.forces import figure_of_earth, spacecraft_of
from guidance.core.maneuvers.station_keeping.aim import FASTEST_TILT, plane_reach
from guidance.core.maneuvers.station_keeping.drag import SUNK_SHARE, decay_rate_at
from guidance.core.mission import Mission
from guidance.core.navigation.fixes import SPARSE_S
from guidance.core.navigation.uncertainty import SIGMAS, Sigmas
from guidance.core.scheduling.sensitivities import PENDULUM
from guidance.planning.limits import checked_engine
from guidance.planning.navigation import best_sigmas
from guidance.planning.sunlight import natural_eccentricity
from guidance.plans.station_keeping import NO_OFFSETS, YEAR_S, KeepingPlan, PlannedPolicy, Sides
from guidance.settings import directions_of

# At GEO: the Sun's and the Moon's swings of the longitude and of the latitude within a month; the Sun's swing of the
# plane in half a year; and the nutation, which the force model lacks.
SWING_ALONG, SWING_ACROSS, SUN_SWING, NUTATION = map(math.radians, (0.008, 0.005, 0.023, 0.004))
STEEPEST = math.radians(15.0)  # the inclination that a free orbit gains at most
UNKNOWN_DRAG = 0.3  # of the drag, between ground solutions
LEAST_ROOM = 0.25  # of the box

# Shares of the room in longitude. Canted thrusters push the satellite about more, and mend its eccentricity for free.
ECCENTRICITY_SHARE, CANTED_ECCENTRICITY_SHARE, ECCENTRICITY_TOLERANCE, PLACE_TOLERANCE = 0.45, 0.15, 0.1, 0.15
SPARE_SHARE = 0.25
DRIFT_CYCLE_SHARE, CALM_SHARE = 0.35, 0.1  # At an equilibrium, the second goes from the first to the eccentricity.
COARSE_BURN = 0.5  # If the shortest burn drifts further in a revolution, it is too risky to fire near an edge.
COLLOCATED_SHARE = 0.55  # for the eccentricity's offset and its circle together
COLLOCATED_TOLERANCE = 6e-6  # of the eccentricity, which is 250 m of height
AMPLE_CONTROL = math.radians(0.06)  # In a wider box, the eccentricity may have all the room beyond this.
MOONS_ECCENTRICITY = 5e-5  # that it gives and takes back in a month
OFTEN_CORRECTED = math.radians(0.2)  # With less room in latitude, the burns for the plane also steer the longitude.
# Shares of the room in latitude.
SWING_SHARE, TILT_BAND, TILT_TOLERANCE = 0.7, 0.4, 0.1
SIZE_TOLERANCE = 0.25  # of an altitude band
FEWEST_REVOLUTIONS, FEWEST_BURNS, LONGEST_HORIZON_S = 2, 3.0, 14 * DAY_S
LOW_REVOLUTIONS, LOW_ECCENTRICITY_TOLERANCE = (4, 30), 5e-5
SUNS_TILT_RAD_S = math.radians(0.047) / YEAR_S  # the fastest that the Sun tilts a sun-synchronous orbit
NODE_BAND = 0.5  # of the room in local time
IGNITION_PRICE = 0.02  # of a day's delta-v for the plane


class Shares(NamedTuple):
    """Of the room in longitude."""

    eccentricity: float
    drift_cycle: float


class EccentricityRoom(NamedTuple):
    circle: float
    """The radius of that on which the perigee follows the Sun."""
    band: float
    tolerance: float
    along: float
    """The room in longitude that the tolerances are shares of. It is less if the eccentricity takes much."""


def unseen(plan: KeepingPlan, rehearsed_s: float) -> Sides:
    """How much further from the middle the real satellite may be than the rehearsal was."""
    mission = plan._memory(plan.settings).mission
    source, sigmas, drag_error = mission.source, Sigmas(0.0, 0.0, 0.0, 0.0), 0.0
    age = (source.period_s + source.latency_s) * mission.rate_rad_s
    if source.period_s >= SPARSE_S:
        sigmas, drag_error = (
            best_sigmas(mission, source.period_s + source.latency_s),
            UNKNOWN_DRAG * _decay(plan, mission),
        )
    if not plan.box.longitude_deg:
        along = SIGMAS * sigmas.place + 0.75 * drag_error * age**2
        return Sides(along, SIGMAS * sigmas.plane, SIGMAS * sigmas.size + drag_error * age)
    later_eight = _figure_of_eight(plan, plan.duration_s) - _figure_of_eight(plan, rehearsed_s)
    along = SIGMAS * math.hypot(sigmas.place, 2.0 * sigmas.shape) + later_eight
    return Sides(along, SIGMAS * sigmas.plane + NUTATION * mission.environment.has_forces, 0.0)


def policy_for(plan: KeepingPlan) -> PlannedPolicy:
    box, taken = plan._sides, unseen(plan, plan.duration_s)
    if not plan.box.longitude_deg:
        room = Sides(*map(_room, box, taken))
        return _with_the_node(plan, _low_policy(plan, room.along, room.height), room.across)
    along = _room(box.along, taken.along + SWING_ALONG + _figure_of_eight(plan, plan.duration_s))
    tilt_offset = math.radians(math.hypot(*plan.offsets.inclination_deg))
    across = _room(box.across, taken.across + SWING_ACROSS + tilt_offset)
    shares = _shares_of_longitude(plan, along, across)
    shape = _eccentricity_room(plan, along, shares.eccentricity)
    return _geostationary_policy(plan, shape, across)._replace(
        widest_swing=box.along - taken.along - SPARE_SHARE * shape.along,
        longitude_band=shares.drift_cycle * shape.along,
        longitude_acceleration=_longitude_acceleration(plan),
    )


def _room(side: float, taken: float) -> float:
    return max(side - taken, LEAST_ROOM * side)


def _shares_of_longitude(plan: KeepingPlan, along: float, across: float) -> Shares:
    """Daily burns for the plane hold the longitude in the middle for nothing. Without them, it coasts in a drift cycle.

    Near an equilibrium that cycle needs little room, and the eccentricity gets more.
    """
    has_daily_burns = 0.0 < across < OFTEN_CORRECTED
    is_coarse = 3.0 * _shortest_burn(plan) * math.tau > COARSE_BURN * along
    if has_daily_burns or is_coarse or plan.offsets != NO_OFFSETS:
        is_canted = across and directions_of(plan.settings)
        return Shares(CANTED_ECCENTRICITY_SHARE if is_canted else ECCENTRICITY_SHARE, 0.0)
    spare = CALM_SHARE * max(1.0 - abs(_longitude_acceleration(plan)) / PENDULUM, 0.0)
    return Shares(ECCENTRICITY_SHARE + spare, DRIFT_CYCLE_SHARE - spare)


def _shortest_burn(plan: KeepingPlan) -> float:
    """Its delta-v."""
    return checked_engine(plan._mean_vehicle, plan.belt).acceleration * plan.settings.min_on_s * plan.belt.rate_rad_s


def _eccentricity_room(plan: KeepingPlan, along: float, share: float) -> EccentricityRoom:
    """An eccentricity swings the longitude by twice itself. It is left alone if that fits for the whole duration."""
    offsets = plan.offsets
    usual = 0.5 * share * along
    widest = max(usual, 0.5 * (along - AMPLE_CONTROL))
    if offsets != NO_OFFSETS:
        offset = math.hypot(*offsets.eccentricity)
        circle = min(natural_eccentricity(plan, plan.belt), usual, max(0.5 * COLLOCATED_SHARE * along - offset, 0.0))
        circle = circle if offsets.eccentricity_circle is None else offsets.eccentricity_circle
        band, taken = 0.0, offset + circle
    elif (free := _largest_free_eccentricity(plan)) <= widest:
        circle, band, taken = 0.0, max(free, usual), free
    else:
        circle = min(natural_eccentricity(plan, plan.belt), widest)
        band, taken = widest - circle, widest
    along = min(_room(along, 2.0 * taken) / (1.0 - share), along)
    tolerance = ECCENTRICITY_TOLERANCE * along
    if offsets != NO_OFFSETS:  # Its error comes off the distance from its neighbours.
        tolerance = min(tolerance, COLLOCATED_TOLERANCE)
    return EccentricityRoom(circle, max(band, 0.5 * tolerance), tolerance, along)


def _geostationary_policy(plan: KeepingPlan, shape: EccentricityRoom, across: float) -> PlannedPolicy:
    """The horizon is as long as the Earth's pull on the longitude allows, or just long enough for the plane."""
    along = shape.along
    rate, settings = plan.belt.rate_rad_s, plan.settings
    revolutions = min(math.sqrt(along / PENDULUM), LONGEST_HORIZON_S * rate) / math.tau
    acceleration = checked_engine(plan._mean_vehicle, plan.belt).acceleration
    if across:
        revolutions = min(revolutions, math.ceil(FEWEST_BURNS * _shortest_burn(plan) / (math.tau * FASTEST_TILT)))
    horizon, place = math.tau * max(math.floor(revolutions), FEWEST_REVOLUTIONS), PLACE_TOLERANCE * along
    swing = min(SWING_SHARE * across, SUN_SWING)
    # No horizon aims to turn the plane further than this, so with a wider tolerance no turn would be worth a burn.
    largest_turn = plane_reach(plan._memory(settings).mission.limits, acceleration * horizon)
    return PlannedPolicy(
        horizon=horizon,
        eccentricity=shape.circle,
        swing_share=swing / SUN_SWING,
        eccentricity_band=shape.band,
        tilt_band=TILT_BAND * (across - swing),
        size_tolerance=place / (1.5 * horizon),
        eccentricity_tolerance=shape.tolerance,
        tilt_tolerance=min(TILT_TOLERANCE * across, largest_turn) or 1.0,
        place_tolerance=place,
        burn_price=IGNITION_PRICE * math.tau * FASTEST_TILT if across else place / (6.0 * horizon),
    )


def _low_policy(plan: KeepingPlan, along: float, height: float) -> PlannedPolicy:
    """In the horizon, drag uses up half of the room."""
    decay = max(_decay(plan, plan._memory(plan.settings).mission), 1e-30)
    horizon = min(math.sqrt(along / (3.0 * decay)) or math.inf, SUNK_SHARE * height / decay or math.inf)
    horizon = math.tau * min(max(math.floor(horizon / math.tau), LOW_REVOLUTIONS[0]), LOW_REVOLUTIONS[1])
    place = PLACE_TOLERANCE * along
    size = min(place / (1.5 * horizon) or math.inf, SIZE_TOLERANCE * height or math.inf)
    return PlannedPolicy(
        horizon=horizon,
        size_tolerance=size,
        eccentricity_tolerance=LOW_ECCENTRICITY_TOLERANCE,
        place_tolerance=place or 1.0,
        burn_price=0.25 * size,
    )


def _with_the_node(plan: KeepingPlan, policy: PlannedPolicy, across: float) -> PlannedPolicy:
    """The Sun's steady tilting makes the node's offset grow as the square of the time. Guidance looks ahead by half of
    the time in which that would fill the room.
    """
    if not across:
        return policy
    slot = plan._slot
    per_tilt = abs(slot.node_rate * math.tan(slot.inclination))
    lead = 0.5 * math.sqrt(across / (per_tilt * SUNS_TILT_RAD_S / plan.belt.rate_rad_s))
    tolerance = TILT_TOLERANCE * across / (per_tilt * lead)
    return policy._replace(node_lead=lead, tilt_band=NODE_BAND * across, tilt_tolerance=tolerance)


def _decay(plan: KeepingPlan, mission: Mission) -> float:
    """The rate at which drag lowers the orbit."""
    spacecraft = spacecraft_of(mission.areas, plan.vehicle.mass_kg)
    return 0.0 if plan.box.longitude_deg else float(decay_rate_at(mission, plan._slot.axis or 1.0, spacecraft))


def _largest_free_eccentricity(plan: KeepingPlan) -> float:
    """With no burns, the vector goes round a circle of the natural radius, in step with the Sun."""
    mission, start = plan._memory(plan.settings).mission, Orbit(*plan._start)
    sun_x, sun_y, _ = sun_at(mission, 0.0)
    suns = math.atan2(sun_y, sun_x) + np.linspace(0.0, math.tau * min(plan.duration_s / YEAR_S, 1.0))
    vectors = complex(start.f, start.g) + natural_eccentricity(plan, plan.belt) * (
        np.exp(1j * suns) - np.exp(1j * suns[0])
    )
    return float(abs(vectors).max()) + MOONS_ECCENTRICITY


def _longitude_acceleration(plan: KeepingPlan) -> float:
    """A push to the east raises the orbit, and so drives the satellite west, three times as hard."""
    if not (plan.sky and plan.sky.forces):
        return 0.0
    c, s = math.cos(plan._slot.longitude), math.sin(plan._slot.longitude)
    x, y, _ = figure_of_earth(plan._memory(plan.settings).mission, 0.0, 1.0, (c, s, 0.0))
    return float(-3.0 * (c * y - s * x))


def _figure_of_eight(plan: KeepingPlan, after_s: float) -> float:
    """The swing of the longitude that comes of the inclination, at its largest until then."""
    if plan.box.latitude_deg:
        return math.radians(plan.box.latitude_deg) ** 2 / 4.0
    growth = min(FASTEST_TILT * after_s * plan.belt.rate_rad_s, STEEPEST) * bool(plan.sky and plan.sky.forces)
    return (math.acos(min(normal_of(Orbit(*plan._start))[2], 1.0)) + growth) ** 2 / 4.0
