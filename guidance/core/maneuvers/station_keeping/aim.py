"""Where to be at the end of the horizon: near the middle of the box, less what is not worth chasing or is too far."""

import math
from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.core.actuator.duty import regular_share
from guidance.core.astro.drift import WINDOW
from guidance.core.astro.ephemeris import moon_at, sun_at
from guidance.core.astro.forces import MOON_MU, SUN_MU
from guidance.core.astro.slow_elements import Slow
from guidance.core.maneuvers.station_keeping.memory import ACROSS, ALONG, Policy, Slot
from guidance.core.math.elementary import TAU, clamp, cos, norm2, sin, sqrt
from guidance.core.math.vectors import Triple, dot3
from guidance.core.mission import Limits, Mission
from guidance.core.navigation.calibration import along_track_sigma
from guidance.core.navigation.fixes import state_interval_s
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import SIGMAS

Pair = tuple[float, float]

YEAR_S, MONTH_S = 365.256 * DAY_S, 27.3217 * DAY_S
FASTEST_TILT = math.radians(0.95) * 86164.1 / (TAU * YEAR_S)  # of the secular drift, over a radian of the orbit
CATCH_UP = 1.6  # times that: the fastest that the plane is corrected while the satellite is well inside
WELL_INSIDE, WELL_LEVEL = 0.5, 0.8  # of the box, in longitude and in latitude
UNSEEN_SHARE = 0.6  # of the box in longitude
# Shares of all the delta-v that the thruster could give within the horizon.
PLANE_SHARE, SHAPE_SHARE, DRIFT_SHARE = 0.55, 0.1, 0.15
SHAPE_FOR_FREE = 0.7  # Burns that change the size can change the eccentricity by so much of that, at no extra cost.
CROSSING_SHARE = 0.8  # Of the longitude's band. A burn at one edge sends the satellite back across so much of it.
FASTEST_CROSSING = 1.35  # It may be sent back so much faster, so as to use up the shortest burn.
SLOWEST_CROSSING = 40.0 * TAU  # where no acceleration turns it round
SHAPE_OF_A_PAIR = 4.4  # times the shortest burn: what two opposed ones do to the eccentricity, and a tenth more


class Reach(NamedTuple):
    """What the thruster can do."""

    acceleration: float
    share: float  # of the time, for which it may fire
    fastest_tilt: float
    least_delta_v: float  # of the shortest burn


def aim_of(
    mission: Mission, slot: Slot, policy: Policy, now: Slow, coasted: Slow, time: float, horizon: float, reach: Reach
) -> Slow:
    """The mean offsets to have at that time. `coasted` has them with no burns."""
    delta_v = reach.acceleration * horizon * reach.share
    has_drift_cycle = policy.longitude_band > 0.0
    if has_drift_cycle and abs(now.mean_longitude) < WELL_INSIDE * slot.box[ALONG] + policy.longitude_band:
        place, drift = _drift_cycle(policy, coasted, horizon, reach.least_delta_v)
    else:
        place, drift = _way_back(now.mean_longitude, slot.box[ALONG], horizon, 3.0 * DRIFT_SHARE * delta_v)
    size = clamp(-drift / 1.5, coasted.a - 2.0 * delta_v, coasted.a + 2.0 * delta_v)
    most_turn = plane_reach(mission.limits, reach.acceleration * horizon)
    if not slot.is_geostationary:
        most_shape = SHAPE_FOR_FREE * abs(size - coasted.a)
        e_x, e_y = _towards((coasted.f, coasted.g), (0.0, 0.0), policy.eccentricity_band, most_shape)
        turn = clamp(_turn_for_the_node(slot, policy, coasted), -most_turn, most_turn)
        return Slow(size, e_x, e_y, coasted.h + turn, coasted.k, place)

    middle = time + 0.5 * WINDOW
    centre, band = _eccentricity_aim(mission, slot, policy, middle), policy.eccentricity_band
    most_shape = 2.0 * SHAPE_SHARE * delta_v
    if has_drift_cycle:
        band = _band_for_rare_burns(policy, coasted, centre, size, reach.least_delta_v)
    e_x, e_y = _towards((coasted.f, coasted.g), centre, band, most_shape)
    tilt_x, tilt_y = coasted.h, coasted.k
    if slot.box[ACROSS] > 0.0:
        excess = max(norm2(tilt_x, tilt_y) - WELL_LEVEL * slot.box[ACROSS], 0.0)
        most = min(reach.fastest_tilt * horizon + excess, most_turn)
        tilt_x, tilt_y = _towards((tilt_x, tilt_y), tilt_aim(mission, slot, policy, middle), policy.tilt_band, most)
    return Slow(size, e_x, e_y, tilt_x, tilt_y, place)


def _eccentricity_aim(mission: Mission, slot: Slot, policy: Policy, time: float) -> Pair:
    """On a circle about its offset, with the perigee towards the Sun."""
    sun_x, sun_y, _ = sun_at(mission, time)
    scale = policy.eccentricity / norm2(sun_x, sun_y)
    return slot.eccentricity_offset[0] + scale * sun_x, slot.eccentricity_offset[1] + scale * sun_y


def tilt_aim(mission: Mission, slot: Slot, policy: Policy, time: float) -> Pair:
    swing_x, swing_y = _swing(mission, policy, time)
    return slot.tilt_offset[0] + swing_x, slot.tilt_offset[1] + swing_y


def _drift_cycle(policy: Policy, coasted: Slow, horizon: float, least_delta_v: float) -> Pair:
    """The place and the drift after the horizon, if the satellite coasts until it reaches an edge of the band.

    There it is sent back, just fast enough for the Earth's pull to turn it round near the other edge.
    """
    place, drift, band = coasted.mean_longitude, -1.5 * coasted.a, policy.longitude_band
    if abs(place) <= band:
        return place, drift
    sense = 1.0 if place > 0.0 else -1.0
    pull, width = sense * policy.longitude_acceleration, 2.0 * CROSSING_SHARE * band
    since_edge = min((abs(place) - band) / max(sense * drift, 1e-30), horizon)
    speed = max(sqrt(2.0 * max(pull, 0.0) * width), width / SLOWEST_CROSSING)
    speed_at_edge = sense * drift - pull * since_edge
    speed_by_shortest = 3.0 * least_delta_v - speed_at_edge
    speed = clamp(speed_by_shortest, speed, FASTEST_CROSSING * speed)
    travelled = speed * since_edge - 0.5 * pull * since_edge * since_edge
    return sense * (band - min(travelled, 2.0 * band)), sense * (pull * since_edge - speed)


def _band_for_rare_burns(policy: Policy, coasted: Slow, centre: Pair, size: float, least_delta_v: float) -> float:
    """The distance from its aim at which to leave the eccentricity, where there are no daily burns to correct it.

    A burn for the drift brings it nearer for nothing. Otherwise it waits until it is worth two opposed burns, since a
    smaller change could only be made by radial thrust, at twice the price.
    """
    centre_x, centre_y = centre
    distance = norm2(coasted.f - centre_x, coasted.g - centre_y)
    half_step = min(0.5 * SHAPE_OF_A_PAIR * least_delta_v, policy.eccentricity_tolerance)
    band = distance - SHAPE_FOR_FREE * abs(size - coasted.a)
    if distance > policy.eccentricity_band + half_step:
        band = min(band, policy.eccentricity_band - half_step)
    return max(band, 0.0)


def _turn_for_the_node(slot: Slot, policy: Policy, coasted: Slow) -> float:
    """The least change of a low orbit's inclination with which its node will still be within the band later on."""
    if slot.box[ACROSS] == 0.0:
        return 0.0
    sine, cosine = sin(slot.inclination), cos(slot.inclination)
    precessed = sine * slot.node_rate * policy.node_lead
    per_tilt, per_size = -precessed * sine / cosine, -3.5 * precessed
    later = coasted.k + per_tilt * coasted.h + per_size * coasted.a
    return (clamp(later, -policy.tilt_band, policy.tilt_band) - later) / per_tilt


def fastest_tilt_of(mission: Mission, navigator: Navigator, slot: Slot) -> float:
    """The rate at which the plane may be corrected while the satellite is well inside.

    A fixed thruster's errors push along the track, and the drift grows unseen until the next ground solution. So the
    plane is corrected only so fast that what is still unknown of those errors takes a part of the box.
    """
    fastest, sigma = CATCH_UP * FASTEST_TILT, along_track_sigma(mission.thrusters, navigator.calibration)
    if not (sigma > 0.0 and slot.box[ALONG] > 0.0):
        return fastest
    unseen_time = (state_interval_s(mission, navigator) + mission.source.latency_s) * mission.rate_rad_s
    drift_per_rate = 1.5 * SIGMAS * sigma * unseen_time * unseen_time
    return min(UNSEEN_SHARE * slot.box[ALONG] / max(drift_per_rate, 1e-9), fastest)


def plane_reach(limits: Limits, delta_v: float) -> float:
    """The turn of the plane that may be planned for, if unbroken thrust would give so much delta-v.

    Short burns at the nodes lose nothing. Thrust all round the orbit turns the plane by 2 / pi of its delta-v.
    """
    return delta_v * min(regular_share(limits), PLANE_SHARE)


def _towards(vector: Pair, centre: Pair, band: float, most: float) -> Pair:
    """The vector, moved by at most so much to the edge of a band about the centre."""
    x, y = vector
    centre_x, centre_y = centre
    distance = norm2(x - centre_x, y - centre_y)
    share = min(distance - band, most) / distance if distance > band else 0.0
    return x - share * (x - centre_x), y - share * (y - centre_y)


def _way_back(place: float, box: float, horizon: float, fastest: float) -> Pair:
    """The place and the drift to have after the horizon. From far off it takes several, never too fast to stop."""
    excess = abs(place) - WELL_INSIDE * box
    if not (box > 0.0 and excess > 0.0):
        return 0.0, 0.0
    left, sense = max(0.5 * excess, excess - fastest * horizon), 1.0 if place > 0.0 else -1.0
    return sense * left, -sense * min(0.7 * left / horizon, fastest, sqrt(fastest * left / horizon))


def _swing(mission: Mission, policy: Policy, time: float) -> Pair:
    """The tilt that the Sun gives and takes back in half a year, and the Moon in a fortnight.

    Each is the integral of a second harmonic, and so follows from its rate an eighth of a period before and after.
    """
    if not mission.environment.has_forces:
        return 0.0, 0.0
    year, month = YEAR_S * mission.rate_rad_s, MONTH_S * mission.rate_rad_s
    x = y = 0.0
    for sense in (-1.0, 1.0):
        sun_x, sun_y = _tilt_rate(sun_at(mission, time + sense * year / 8.0), SUN_MU * policy.swing_share)
        moon_x, moon_y = _tilt_rate(moon_at(mission, time + sense * month / 8.0), MOON_MU)
        x -= sense * (sun_x * year + moon_x * month) / (4.0 * TAU)
        y -= sense * (sun_y * year + moon_y * month) / (4.0 * TAU)
    return x, y


def _tilt_rate(body: Triple, mu: float) -> Pair:
    """The rate at which a body tilts an equatorial unit circle, averaged over a revolution."""
    x, y, z = body
    squared = dot3(body, body)
    strength = 1.5 * mu * z / (squared * squared * sqrt(squared))
    return strength * x, strength * y
