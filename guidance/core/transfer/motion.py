"""The osculating orbit under the onboard force model, and its mean over a revolution."""

from guidance.core.elementary import TAU, clamp, cos, sin
from guidance.core.memory import Mission
from guidance.core.orbit.frames import Triple, combined, cross3, dot3, norm3, scaled3
from guidance.core.transfer.equinoctial import (
    STILL,
    Orbit,
    inverse_axis,
    mean_motion,
    normal_of,
    radian_time,
    rates,
    shifted,
    state_from,
)
from guidance.core.transfer.path import Path, advanced, after_stages, precession
from guidance.core.world.ephemeris import Bodies, bodies_at
from guidance.core.world.forces import perturbation

STEP = 0.15  # radians, on a circle
MAX_STEPS = 4096
NO_THRUST = (0.0, 0.0, 0.0)


def sky_at(mission: Mission, time: float) -> Bodies:
    return bodies_at(mission, time) if mission.surroundings.has_forces else Bodies(NO_THRUST, NO_THRUST)


def path_rates(mission: Mission, bodies: Bodies, path: Path, thrust: Triple, mass_kg: float) -> Path:
    orbit = path.orbit
    if mission.surroundings.has_forces:
        (position, velocity), normal = state_from(orbit), normal_of(orbit)
        r = norm3(position)
        up = scaled3(position, 1.0 / r)
        force = perturbation(mission, bodies, path.time, r, up, velocity, mass_kg)
        thrust = combined(1.0, thrust, 1.0, (dot3(force, up), dot3(force, cross3(normal, up)), dot3(force, normal)))
    perigee_rate, node_rate = precession(mission, orbit)
    return Path(rates(orbit, cos(orbit.longitude), sin(orbit.longitude), thrust), 1.0, perigee_rate, node_rate)


def stride(mission: Mission, path: Path, h: float, thrust: Triple, mass_kg: float) -> Path:
    """One step, under an acceleration held in the local frame. The Sun and Moon stand still."""
    bodies = sky_at(mission, path.time + 0.5 * h)
    k1 = path_rates(mission, bodies, path, thrust, mass_kg)
    k2 = path_rates(mission, bodies, advanced(path, 0.5 * h, k1), thrust, mass_kg)
    k3 = path_rates(mission, bodies, advanced(path, 0.5 * h, k2), thrust, mass_kg)
    k4 = path_rates(mission, bodies, advanced(path, h, k3), thrust, mass_kg)
    return after_stages(path, h, k1, k2, k3, k4)


def glide(mission: Mission, path: Path, duration: float, thrust: Triple, mass_kg: float, step: float) -> Path:
    for _ in range(MAX_STEPS):
        if not duration > 0.0:
            break
        h = min(step * radian_time(path.orbit), duration)
        path, duration = stride(mission, path, h, thrust, mass_kg), duration - h
    return path


def mean_orbit(mission: Mission, path: Path, mass_kg: float) -> Orbit:
    """Under real forces, the average over a coasting revolution centred here; with two bodies, the orbit itself."""
    if not (mission.surroundings.has_forces and inverse_axis(path.orbit) > 0.0):
        return path.orbit
    period = TAU / mean_motion(path.orbit)
    total = STILL
    for sense in (-1.0, 1.0):
        here, left = path, 0.5 * period
        for _ in range(MAX_STEPS // 16):
            if not left > 0.0:
                break
            h = clamp(STEP * radian_time(here.orbit), 0.0, left)
            there = stride(mission, here, sense * h, NO_THRUST, mass_kg)
            ends = shifted(_with_axis(here.orbit), 1.0, _with_axis(there.orbit))
            total, here, left = shifted(total, 0.5 * h / period, ends), there, left - h
    a, f, g, h, k, _ = total
    return Orbit(a * (1.0 - f * f - g * g), f, g, h, k, path.orbit.longitude)


def _with_axis(orbit: Orbit) -> Orbit:
    """The semi-major axis in the place of p."""
    return Orbit(1.0 / inverse_axis(orbit), orbit.f, orbit.g, orbit.h, orbit.k, 0.0)
