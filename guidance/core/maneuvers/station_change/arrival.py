"""How far a satellite is from its station, once the daily oscillations are averaged out.

Under real forces an orbit's elements swing by more than the tolerances in a revolution, and chasing them would only
waste propellant. So a state is judged by where it would coast over the next three revolutions: by the straight line
that fits its longitude, and by its average eccentricity vector.
"""

from typing import NamedTuple

from guidance.constants import EARTH_SPIN_RAD_S
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, anomaly_of, inverse_axis, mean_longitude_of, normal_of, read_orbit
from guidance.core.astro.frames import equinoctial_axes
from guidance.core.astro.planar import Box, Elements, da_for_drift
from guidance.core.astro.propagation import NO_THRUST, runge_kutta_step
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import TAU, atan2, cos, sin
from guidance.core.math.vectors import Triple, dot3
from guidance.core.memory import Memory, Mission, canonical_time
from guidance.core.navigation.estimator import estimated_orbit, orbit_after, reference_after
from guidance.core.navigation.thrust import propellant_for

WINDOW = 3.0 * TAU
SAMPLES = 96


class Start(NamedTuple):
    """The satellite at some time, and its reference orbit if it has one."""

    time: float
    orbit: Orbit
    reference: Orbit
    mass_kg: float


def start_after(memory: Memory, coast_s: float, burn_s: float) -> Start:
    now_s, mass_kg = memory.status.time_s, memory.estimate.mass_kg - propellant_for(memory, burn_s)
    time = canonical_time(memory.mission, now_s + coast_s + burn_s)
    return Start(time, orbit_after(memory, coast_s, burn_s), reference_after(memory, now_s, coast_s + burn_s), mass_kg)


def box_of(mission: Mission) -> Box:
    return Box(mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_angle)


def present_miss(memory: StationMemory) -> Elements:
    estimate, now = memory.estimate, canonical_time(memory.mission, memory.status.time_s)
    return miss_of(memory, Start(now, estimated_orbit(estimate), read_orbit(estimate.reference), estimate.mass_kg))


def miss_of(memory: StationMemory, at: Start) -> Elements:
    """The elements less the target's, with the anomaly counted at the satellite."""
    mission, station, (time, orbit, reference, mass_kg) = memory.mission, memory.station, at
    da, e_x, e_y, longitude = 1.0 / inverse_axis(orbit) - 1.0, orbit.f, orbit.g, mean_longitude_of(orbit) - time
    if mission.environment.has_forces:
        drift, e_x, e_y, longitude = _averages(mission, orbit, time, mass_kg)
        if mission.environment.has_reference:
            its_drift, its_e_x, its_e_y, its_longitude = _averages(mission, reference, time, mission.initial_mass_kg)
            drift, e_x, e_y = drift - its_drift, e_x - its_e_x, e_y - its_e_y
            longitude -= its_longitude + _longitude_of_node_shift(normal_of(orbit), normal_of(reference))
        elif abs(EARTH_SPIN_RAD_S / mission.rate_rad_s - 1.0) < 1e-6:  # the Earth gains 0.002 deg a year on the belt
            longitude -= (EARTH_SPIN_RAD_S / mission.rate_rad_s - 1.0) * time
        da = da_for_drift(drift)
    perigee = station.final_perigee
    if station.perigee_faces_sun:
        sun, (f_axis, g_axis) = sun_at(mission, time), equinoctial_axes(normal_of(orbit))
        perigee = atan2(dot3(sun, g_axis), dot3(sun, f_axis))
    e_x, e_y = e_x - station.final_eccentricity * cos(perigee), e_y - station.final_eccentricity * sin(perigee)
    e_cos, e_sin = anomaly_of(Orbit(1.0, e_x, e_y, 0.0, 0.0, orbit.longitude))
    return Elements(da - station.final_da, e_cos, e_sin, longitude - station.target_longitude)


def _averages(mission: Mission, orbit: Orbit, time: float, mass_kg: float) -> tuple[float, float, float, float]:
    """Drift, eccentricity vector, and the fitted longitude now. A raised-cosine weight keeps oscillations out."""
    spacing = WINDOW / SAMPLES
    drift = mean_e_x = mean_e_y = mean_longitude = 0.0
    for sample in range(1, SAMPLES):
        orbit = runge_kutta_step(mission, orbit, time, spacing, (NO_THRUST, NO_THRUST, NO_THRUST), mass_kg)
        time += spacing
        e_x, e_y, longitude = orbit.f, orbit.g, mean_longitude_of(orbit) - time
        phase = TAU * sample / SAMPLES
        weight = (1.0 - cos(phase)) / SAMPLES
        mean_e_x, mean_e_y, mean_longitude = (
            mean_e_x + weight * e_x,
            mean_e_y + weight * e_y,
            mean_longitude + weight * longitude,
        )
        drift -= sin(phase) * longitude  # the weighted mean of its rate, by parts
    # The sum's exact response to a unit slope.
    drift /= 0.5 * WINDOW * cos(0.5 * TAU / SAMPLES) / sin(0.5 * TAU / SAMPLES)
    return drift, mean_e_x, mean_e_y, mean_longitude - 0.5 * WINDOW * drift


def _longitude_of_node_shift(normal: Triple, reference_normal: Triple) -> float:
    """(1 - cos i) times the difference of the nodes: what longitude gains without any motion along the track."""
    x, y, z = normal
    its_x, its_y, its_z = reference_normal
    return (its_x * y - its_y * x) / (1.0 + 0.5 * (z + its_z))
