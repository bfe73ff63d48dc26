"""How far a satellite is from its station, once the daily oscillations are averaged out."""

from typing import NamedTuple

from guidance.core.astro.drift import coasting_averages, earth_gain
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, anomaly_of, normal_of
from guidance.core.astro.forces import pole_at
from guidance.core.astro.frames import equinoctial_axes
from guidance.core.astro.planar import Box, Elements, da_for_drift, is_inside
from guidance.core.astro.slow_elements import Slow, slow_of
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import atan2, cos, norm2, sin
from guidance.core.math.vectors import Triple, angle_between, dot3
from guidance.core.memory import Memory, Mission, canonical_time
from guidance.core.navigation.estimator import estimated_orbit, orbit_after
from guidance.core.navigation.reference import reference_after, reference_forces, reference_orbit
from guidance.core.navigation.thrust import propellant_for


class Start(NamedTuple):
    """The satellite at some time, and its reference orbit if it has one."""

    time: float
    orbit: Orbit
    reference: Orbit
    mass_kg: float


def start_after(memory: Memory, coast_s: float, burn_s: float) -> Start:
    now_s, mass_kg = memory.status.time_s, memory.estimate.mass_kg - propellant_for(memory, burn_s)
    time = canonical_time(memory.mission, now_s + coast_s + burn_s)
    reference = reference_after(memory, coast_s + burn_s)
    return Start(time, orbit_after(memory, coast_s, burn_s), reference, mass_kg)


def box_of(mission: Mission) -> Box:
    return Box(mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_angle)


def present(memory: StationMemory) -> Start:
    estimate, now = memory.estimate, canonical_time(memory.mission, memory.status.time_s)
    return Start(now, estimated_orbit(estimate), reference_orbit(memory), estimate.mass_kg)


def present_miss(memory: StationMemory) -> Elements:
    return miss_of(memory, present(memory))


def is_on_station(memory: StationMemory, share: float) -> bool:
    da, e_x, e_y, tilt_x, tilt_y, longitude = offsets_of(memory, present(memory))
    is_level = norm2(tilt_x, tilt_y) <= share * memory.station.tolerance_plane
    return is_level and is_inside(Elements(da, e_x, e_y, longitude), box_of(memory.mission), share)


def miss_of(memory: StationMemory, at: Start) -> Elements:
    """The offsets in the plane, with the anomaly counted at the satellite."""
    da, e_x, e_y, _, _, longitude = offsets_of(memory, at)
    e_cos, e_sin = anomaly_of(Orbit(1.0, e_x, e_y, 0.0, 0.0, at.orbit.longitude))
    return Elements(da, e_cos, e_sin, longitude)


def offsets_of(memory: StationMemory, at: Start) -> Slow:
    """The elements less the target's. In the place of h and k it has the tilt in radians, or zero for a free plane."""
    mission, station, (time, orbit, reference, mass_kg) = memory.mission, memory.station, at
    a, e_x, e_y, h, k, longitude = slow_of(orbit)
    da, longitude = a - 1.0, longitude - time
    if mission.environment.has_forces:
        drift, e_x, e_y, h, k, longitude = coasting_averages(mission, orbit, time, mass_kg)
        if mission.environment.has_reference:
            forces = reference_forces(memory)
            its_drift, its_e_x, its_e_y, _, _, its_longitude = coasting_averages(
                forces, reference, time, mission.initial_mass_kg
            )
            drift, e_x, e_y = drift - its_drift, e_x - its_e_x, e_y - its_e_y
            longitude -= its_longitude + _longitude_of_node_shift(normal_of(orbit), normal_of(reference))
        else:
            longitude -= earth_gain(mission, time)
        da = da_for_drift(drift)
    perigee = station.final_perigee
    if station.perigee_faces_sun:
        sun, (f_axis, g_axis) = sun_at(mission, time), equinoctial_axes(normal_of(orbit))
        perigee = atan2(dot3(sun, g_axis), dot3(sun, f_axis))
    e_x, e_y = e_x - station.final_eccentricity * cos(perigee), e_y - station.final_eccentricity * sin(perigee)
    tilt_x, tilt_y = _tilt(memory, h, k, time) if station.has_inclination else (0.0, 0.0)
    return Slow(da - station.final_da, e_x, e_y, tilt_x, tilt_y, longitude - station.target_longitude)


def _tilt(memory: StationMemory, h: float, k: float, time: float) -> tuple[float, float]:
    """The excess of inclination to the equator of date, along the line of nodes. The node stays where it is."""
    pole_x, pole_y, _ = pole = pole_at(memory.mission, time)
    inclination = angle_between(normal_of(Orbit(1.0, 0.0, 0.0, h, k, 0.0)), pole)
    excess, node = inclination - memory.station.inclination, atan2(k - 0.5 * pole_x, h + 0.5 * pole_y)
    return excess * cos(node), excess * sin(node)


def _longitude_of_node_shift(normal: Triple, reference_normal: Triple) -> float:
    """(1 - cos i) times the difference of the nodes: what longitude gains without any motion along the track."""
    x, y, z = normal
    its_x, its_y, its_z = reference_normal
    return (its_x * y - its_y * x) / (1.0 + 0.5 * (z + its_z))
