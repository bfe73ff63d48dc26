"""How far a satellite is from its station, once the daily oscillations are averaged out."""

from typing import NamedTuple

from guidance.core.astro.drift import coasting_averages, earth_gain
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, anomaly_of, normal_of
from guidance.core.astro.forces import Spacecraft, after_spending, pole_at
from guidance.core.astro.frames import equinoctial_axes
from guidance.core.astro.planar import Box, Elements, da_for_drift, is_inside
from guidance.core.astro.slow_elements import Slow, slow_of
from guidance.core.interface import ARRIVAL_SHARE, Request
from guidance.core.maneuvers.station_change.memory import Station
from guidance.core.math.elementary import atan2, cos, norm2, sin
from guidance.core.math.vectors import Triple, angle_between, dot3
from guidance.core.mission import Mission, Tolerances, canonical_time
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import state_interval_s
from guidance.core.navigation.prediction import estimated_spacecraft, present_time
from guidance.core.navigation.reference import reference_after, reference_spacecraft
from guidance.core.navigation.state import Navigator


class State(NamedTuple):
    """The satellite at some time, and its reference orbit if it has one."""

    time: float
    orbit: Orbit
    spacecraft: Spacecraft
    reference: Orbit
    reference_spacecraft: Spacecraft


def present_state(mission: Mission, navigator: Navigator) -> State:
    return State(
        present_time(mission, navigator),
        estimated_orbit(navigator.estimate),
        estimated_spacecraft(navigator),
        estimated_orbit(navigator.reference.estimate),
        reference_spacecraft(mission, navigator.reference),
    )


def state_at_start(mission: Mission, navigator: Navigator, request: Request) -> State:
    now_s = navigator.clock.time_s
    coast_s = request.start_s - request.burn_s - now_s
    return State(
        canonical_time(mission, now_s + coast_s + request.burn_s),
        request.orbit,
        request.spacecraft,
        reference_after(mission, navigator.reference, coast_s + request.burn_s),
        reference_spacecraft(mission, navigator.reference),
    )


def state_at_end(start: State, time: float, orbit: Orbit, reference: Orbit, mass_share: float) -> State:
    """The state after a flight that has spent this share of the mass."""
    return State(time, orbit, after_spending(start.spacecraft, mass_share), reference, start.reference_spacecraft)


def box_of(tolerances: Tolerances) -> Box:
    return Box(tolerances.axis, tolerances.eccentricity, tolerances.angle)


def present_miss(mission: Mission, navigator: Navigator, station: Station) -> Elements:
    return miss_of(mission, station, present_state(mission, navigator))


def is_on_station(mission: Mission, navigator: Navigator, tolerances: Tolerances, station: Station) -> bool:
    da, e_x, e_y, tilt_x, tilt_y, longitude = offsets_of(mission, station, present_state(mission, navigator))
    is_level = norm2(tilt_x, tilt_y) <= ARRIVAL_SHARE * station.tolerance_plane
    return is_level and is_inside(Elements(da, e_x, e_y, longitude), box_of(tolerances), ARRIVAL_SHARE)


def drifts_off_unseen(mission: Mission, navigator: Navigator, station: Station) -> bool:
    """Whether the drift that is asked for on arrival would use up the tolerance between two ground solutions."""
    interval = state_interval_s(mission, navigator) * mission.rate_rad_s
    return 1.5 * abs(station.final_da) * interval > mission.tolerances.angle


def miss_of(mission: Mission, station: Station, state: State) -> Elements:
    """The offsets in the plane, with the anomaly counted at the satellite."""
    da, e_x, e_y, _, _, longitude = offsets_of(mission, station, state)
    e_cos, e_sin = anomaly_of(Orbit(1.0, e_x, e_y, 0.0, 0.0, state.orbit.longitude))
    return Elements(da, e_cos, e_sin, longitude)


def offsets_of(mission: Mission, station: Station, state: State) -> Slow:
    """The elements less the target's. In the place of h and k it has the tilt in radians, or zero for a free plane."""
    return _less_the_target(mission, station, state, _mean_elements(mission, state))


def mean_offsets_of(mission: Mission, station: Station, state: State) -> Slow:
    """The same, for a state whose orbits are already mean ones."""
    a, e_x, e_y, h, k, longitude = slow_of(state.orbit)
    its = slow_of(state.reference) if mission.environment.has_reference else Slow(1.0, 0.0, 0.0, h, k, state.time)
    longitude -= its.mean_longitude
    if mission.environment.has_reference:
        longitude -= _longitude_of_node_shift(normal_of(state.orbit), normal_of(state.reference))
    return _less_the_target(mission, station, state, Slow(a - its.a, e_x - its.f, e_y - its.g, h, k, longitude))


def _less_the_target(mission: Mission, station: Station, state: State, means: Slow) -> Slow:
    da, e_x, e_y, h, k, longitude = means
    perigee = station.final_perigee
    if station.perigee_faces_sun:
        sun = sun_at(mission, state.time)
        f_axis, g_axis = equinoctial_axes(normal_of(state.orbit))
        perigee = atan2(dot3(sun, g_axis), dot3(sun, f_axis))
    e_x -= station.final_eccentricity * cos(perigee)
    e_y -= station.final_eccentricity * sin(perigee)
    tilt_x = tilt_y = 0.0
    if station.has_inclination:  # It is counted from the equator of date, and the node stays where it is.
        pole = pole_at(mission, state.time)
        pole_x, pole_y, _ = pole
        excess = angle_between(normal_of(Orbit(1.0, 0.0, 0.0, h, k, 0.0)), pole) - station.inclination
        node = atan2(k - 0.5 * pole_x, h + 0.5 * pole_y)
        tilt_x, tilt_y = excess * cos(node), excess * sin(node)
    if station.is_waypoint:  # It drifts on with its orbit, so a later date never means turning back.
        longitude += 1.5 * station.final_da * (state.time - station.allowed_s * mission.rate_rad_s)
    return Slow(da - station.final_da, e_x, e_y, tilt_x, tilt_y, longitude - station.target_longitude)


def _mean_elements(mission: Mission, state: State) -> Slow:
    """The mean elements. The size, the eccentricity and the longitude are counted from the belt or the reference."""
    time, orbit = state.time, state.orbit
    if not mission.environment.has_forces:
        a, e_x, e_y, h, k, longitude = slow_of(orbit)
        return Slow(a - 1.0, e_x, e_y, h, k, longitude - time)
    drift, e_x, e_y, h, k, longitude = coasting_averages(mission, orbit, time, state.spacecraft)
    if not mission.environment.has_reference:
        return Slow(da_for_drift(drift), e_x, e_y, h, k, longitude - earth_gain(mission, time))
    its_drift, its_e_x, its_e_y, _, _, its_longitude = coasting_averages(
        mission, state.reference, time, state.reference_spacecraft
    )
    longitude -= its_longitude + _longitude_of_node_shift(normal_of(orbit), normal_of(state.reference))
    return Slow(da_for_drift(drift - its_drift), e_x - its_e_x, e_y - its_e_y, h, k, longitude)


def _longitude_of_node_shift(normal: Triple, reference_normal: Triple) -> float:
    """(1 - cos i) times the difference of the nodes: what longitude gains without any motion along the track."""
    x, y, z = normal
    its_x, its_y, its_z = reference_normal
    return (its_x * y - its_y * x) / (1.0 + 0.5 * (z + its_z))
