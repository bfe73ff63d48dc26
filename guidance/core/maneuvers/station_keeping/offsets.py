"""How far a satellite is from its slot: at an instant, and once the swings of a revolution are averaged out."""

from guidance.constants import EARTH_SPIN_RAD_S
from guidance.core.astro.drift import coasting_averages
from guidance.core.astro.equinoctial import Orbit, inverse_axis, mean_longitude_of, normal_of, state_from
from guidance.core.astro.forces import Spacecraft, pole_at
from guidance.core.astro.planar import da_for_drift
from guidance.core.astro.propagation import COASTING, runge_kutta_step
from guidance.core.astro.slow_elements import Slow
from guidance.core.maneuvers.station_keeping.memory import Slot
from guidance.core.math.elementary import TAU, atan2, norm2, wrap
from guidance.core.math.vectors import Triple
from guidance.core.mission import Mission

SAMPLES = 32  # in a low revolution


def instant_offsets(mission: Mission, slot: Slot, orbit: Orbit, time: float) -> Triple:
    """The offset for each side of the box. At GEO they are the true longitude and latitude, on the equator of date."""
    if not slot.is_geostationary:
        node = atan2(orbit.k, orbit.h) if slot.counts_from_node else 0.0
        phase = mean_longitude_of(orbit) - node - slot.longitude - slot.rate * time
        return wrap(phase), 0.0, 1.0 / inverse_axis(orbit) - slot.axis
    (x, y, z), _ = state_from(orbit)
    pole_x, pole_y, _ = pole_at(mission, time)
    x, y, z = x - pole_x * z, y - pole_y * z, z + pole_x * x + pole_y * y
    return wrap(atan2(y, x) - _spin(mission) * time - slot.longitude), atan2(z, norm2(x, y)), 0.0


def mean_offsets(mission: Mission, slot: Slot, orbit: Orbit, time: float, spacecraft: Spacecraft) -> Slow:
    """The mean offsets of a coast from here. For h and k it has the tilt from the equator of date, in radians."""
    if not slot.is_geostationary:
        return _over_a_revolution(mission, slot, orbit, time, spacecraft)
    drift, e_x, e_y, h, k, longitude = coasting_averages(mission, orbit, time, spacecraft)
    pole_x, pole_y, _ = pole_at(mission, time)
    x, y, z = normal_of(orbit)
    excess = _spin(mission) - 1.0
    longitude += (pole_y * x - pole_x * y) / (1.0 + z) - excess * time - slot.longitude
    return Slow(da_for_drift(drift - excess), e_x, e_y, 2.0 * h + pole_y, 2.0 * k - pole_x, wrap(longitude))


def _spin(mission: Mission) -> float:
    return EARTH_SPIN_RAD_S / mission.rate_rad_s if mission.environment.has_forces else 1.0


def _over_a_revolution(mission: Mission, slot: Slot, orbit: Orbit, time: float, spacecraft: Spacecraft) -> Slow:
    """The mean offsets in low orbit. The size stands for the drift, which the Earth's field swings too much."""
    spacing, first = TAU / (slot.rate * SAMPLES), instant_offsets(mission, slot, orbit, time)[0]
    phase = size = e_x = e_y = 0.0
    for sample in range(SAMPLES):
        along, _, height = instant_offsets(mission, slot, orbit, time + sample * spacing)
        phase += wrap(along - first)
        size += height
        e_x, e_y = e_x + orbit.f, e_y + orbit.g
        orbit = runge_kutta_step(mission, orbit, time + sample * spacing, spacing, COASTING, spacecraft)
    size /= SAMPLES
    drifted = -1.5 * size * 0.5 * (SAMPLES - 1) * spacing
    return Slow(size, e_x / SAMPLES, e_y / SAMPLES, 0.0, 0.0, first + phase / SAMPLES - drifted)
