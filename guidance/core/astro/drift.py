"""Where an orbit near the unit circle is, and how it drifts, once the daily oscillations are averaged out.

Under real forces an orbit's elements swing by more than the tolerances in a revolution, and chasing them would only
waste propellant. So a state is judged by where it would coast over the next three revolutions: by the straight line
that fits its longitude, and by its average eccentricity vector.
"""

from guidance.constants import EARTH_SPIN_RAD_S
from guidance.core.astro.equinoctial import STILL, Orbit, at_longitude, mean_longitude_of, shifted
from guidance.core.astro.forces import Spacecraft
from guidance.core.astro.propagation import COASTING, runge_kutta_step
from guidance.core.astro.slow_elements import Slow
from guidance.core.math.elementary import TAU, cos, sin
from guidance.core.mission import Mission

WINDOW = 3.0 * TAU
SAMPLES = 96


def coasting_averages(mission: Mission, orbit: Orbit, time: float, spacecraft: Spacecraft) -> Slow:
    """The mean elements of a coast, with the drift in the place of a, and the fitted longitude now.

    A raised-cosine weight keeps the oscillations out.
    """
    spacing, total = WINDOW / SAMPLES, STILL
    drift = 0.0
    for sample in range(1, SAMPLES):
        orbit = runge_kutta_step(mission, orbit, time, spacing, COASTING, spacecraft)
        time += spacing
        longitude, phase = mean_longitude_of(orbit) - time, TAU * sample / SAMPLES
        total = shifted(total, (1.0 - cos(phase)) / SAMPLES, at_longitude(orbit, longitude))
        drift -= sin(phase) * longitude  # the weighted mean of its rate, by parts
    # The sum's exact response to a unit slope.
    drift /= 0.5 * WINDOW * cos(0.5 * TAU / SAMPLES) / sin(0.5 * TAU / SAMPLES)
    return Slow(drift, total.f, total.g, total.h, total.k, total.longitude - 0.5 * WINDOW * drift)


def earth_gain(mission: Mission, time: float) -> float:
    """The angle by which the real Earth has turned further than the geostationary belt: 0.002 deg a year."""
    excess = EARTH_SPIN_RAD_S / mission.rate_rad_s - 1.0
    return excess * time if mission.environment.has_forces and abs(excess) < 1e-6 else 0.0
