"""How far a satellite is from its station, once the daily oscillations are averaged out.

Under real forces an orbit's elements swing by more than the tolerances in a revolution, and chasing them would only
waste propellant. So a state is judged by where it would coast over the next three revolutions: by the straight line
that fits its longitude, and by its average eccentricity vector.
"""

from guidance.constants import EARTH_SPIN_RAD_S
from guidance.core.elementary import TAU, atan2, cos, sin
from guidance.core.memory import Mission
from guidance.core.orbit.elements import Elements, da_for_drift, elements_of
from guidance.core.orbit.frames import Triple, dot3, equinoctial_axes
from guidance.core.world.ephemeris import bodies_at, sun_at
from guidance.core.world.motion import NO_THRUST, Body, stride

WINDOW = 3.0 * TAU
SAMPLES = 96


def miss_of(mission: Mission, body: Body, twin: Body, time: float, mass_kg: float) -> Elements:
    """The elements less the target's, with the anomaly counted at the satellite."""
    surroundings = mission.surroundings
    da, e_cos, e_sin, longitude = elements_of(body.orbit)
    if surroundings.is_plain:
        return Elements(da - mission.final_da, e_cos, e_sin, longitude - mission.target_longitude)
    _, _, _, sigma = body.orbit
    e_x, e_y = _mirrored(e_cos, e_sin, sigma + time)
    if surroundings.has_forces:
        drift, e_x, e_y, longitude = _averages(mission, body, time, mass_kg)
        if surroundings.has_twin:
            twin_drift, twin_e_x, twin_e_y, twin_longitude = _averages(mission, twin, time, mission.initial_mass_kg)
            drift, e_x, e_y = drift - twin_drift, e_x - twin_e_x, e_y - twin_e_y
            longitude -= twin_longitude + _longitude_of_node_shift(body.normal, twin.normal)
        elif abs(EARTH_SPIN_RAD_S / mission.rate_rad_s - 1.0) < 1e-6:  # the Earth gains 0.002 deg a year on the belt
            longitude -= (EARTH_SPIN_RAD_S / mission.rate_rad_s - 1.0) * time
        da = da_for_drift(drift)
    perigee = surroundings.final_perigee
    if surroundings.perigee_faces_sun:
        sun = sun_at(mission, time)
        f, g = equinoctial_axes(body.normal)
        perigee = atan2(dot3(sun, g), dot3(sun, f))
    e_x -= surroundings.final_eccentricity * cos(perigee)
    e_y -= surroundings.final_eccentricity * sin(perigee)
    e_cos, e_sin = _mirrored(e_x, e_y, sigma + time)
    return Elements(da - mission.final_da, e_cos, e_sin, longitude - mission.target_longitude)


def _averages(mission: Mission, body: Body, time: float, mass_kg: float) -> tuple[float, float, float, float]:
    """Drift, eccentricity vector, and the fitted longitude now. A raised-cosine weight keeps oscillations out."""
    spacing = WINDOW / SAMPLES
    drift = mean_e_x = mean_e_y = mean_longitude = 0.0
    for sample in range(1, SAMPLES):
        body = stride(mission, bodies_at(mission, time + 0.5 * spacing), body, time, spacing, NO_THRUST, mass_kg)
        time += spacing
        _, e_cos, e_sin, longitude = elements_of(body.orbit)
        _, _, _, sigma = body.orbit
        e_x, e_y = _mirrored(e_cos, e_sin, sigma + time)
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


def _mirrored(first: float, second: float, true_longitude: float) -> tuple[float, float]:
    """From e (cos, sin) of the true anomaly to those of the perigee's longitude, and equally back."""
    c, s = cos(true_longitude), sin(true_longitude)
    return first * c + second * s, first * s - second * c


def _longitude_of_node_shift(normal: Triple, twin_normal: Triple) -> float:
    """(1 - cos i) times the difference of the nodes: what longitude gains without any motion along the track."""
    x, y, z = normal
    twin_x, twin_y, twin_z = twin_normal
    return (twin_x * y - twin_y * x) / (1.0 + 0.5 * (z + twin_z))
