"""Vaz and Prado's eq. 39: the rates of the elements, averaged over the sunlit part of a revolution."""

from guidance.constants import EARTH_RADIUS_KM, EARTH_SPIN_RAD_S
from guidance.core.astro.engine import acceleration_at
from guidance.core.astro.equinoctial import (
    STILL,
    Five,
    Orbit,
    at_longitude,
    levers,
    mean_motion,
    normal_of,
    perigee_of,
    precessed,
    primer,
    rates,
    shifted,
)
from guidance.core.astro.forces import drag_factor, precession
from guidance.core.astro.shadow import shadow_arc
from guidance.core.constraints.directions import mean_thrust
from guidance.core.constraints.duty import on_share
from guidance.core.constraints.no_thrust import coasted, window_at
from guidance.core.maneuvers.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    costates_at,
    mass_after,
    progress_at,
    unturned,
)
from guidance.core.math.elementary import TAU, atan2, cos, sin, sqrt
from guidance.core.math.vectors import scaled3
from guidance.core.memory import Limits, Mission
from guidance.core.records import Floats

NODES, DRAG_NODES = 64, 32
LEAST_LIT = 0.01  # of a revolution
THIN_AIR_KM = 1500.0
STEP_EVALUATIONS = 4 * NODES


def averaged_rates(
    limits: Limits, orbit: Orbit, costates: Five, acceleration: float, first: float, last: float
) -> tuple[Orbit, float]:
    """Per unit of thrusting time, between two longitudes; and that time. The midpoint rule suits a periodic sum."""
    spacing = (last - first) / NODES
    c, s, cos_spacing, sin_spacing = cos(first + 0.5 * spacing), sin(first + 0.5 * spacing), cos(spacing), sin(spacing)
    total, lit = STILL, 0.0
    for _ in range(NODES):
        rate = rates(orbit, c, s, mean_thrust(limits, primer(levers(orbit, c, s), costates), acceleration))
        r_over_p = 1.0 / (1.0 + orbit.f * c + orbit.g * s)
        total, lit = shifted(total, r_over_p * r_over_p, rate), lit + r_over_p * r_over_p  # dt goes as r squared
        c, s = c * cos_spacing - s * sin_spacing, s * cos_spacing + c * sin_spacing
    return shifted(STILL, 1.0 / lit, total), lit * spacing * orbit.p * sqrt(orbit.p)


def averaged_step(mission: Mission, table: Floats, burn: Burn, path: Path, burnt: float, h: float) -> Path:
    """Over `h` of thrust. It is taken in the table's frames, in which J2 does nothing."""
    path = _reframed(path, -1.0)
    k1 = _rates(mission, table, burn, path, burnt)
    k2 = _rates(mission, table, burn, advanced(path, 0.5 * h, k1), burnt + 0.5 * h)
    k3 = _rates(mission, table, burn, advanced(path, 0.5 * h, k2), burnt + 0.5 * h)
    k4 = _rates(mission, table, burn, advanced(path, h, k3), burnt + h)
    return _reframed(_after_windows(mission, path.time, after_stages(path, h, k1, k2, k3, k4)), 1.0)


def _reframed(path: Path, sense: float) -> Path:
    _, time, perigee_turn, node_turn = path
    return Path(precessed(path.orbit, sense * perigee_turn, sense * node_turn), time, perigee_turn, node_turn)


def _rates(mission: Mission, table: Floats, burn: Burn, path: Path, burnt: float) -> Path:
    orbit = _reframed(path, 1.0).orbit
    entry, leaving = shadow_arc(mission, orbit, path.time) if mission.limits.avoids_eclipse else (0.0, 0.0)
    if leaving > entry:
        leaving = min(_relit(mission, orbit, entry, leaving), entry + (1.0 - LEAST_LIT) * TAU)
    costates = unturned(costates_at(table, progress_at(burn, burnt)), path)
    rate, lit = averaged_rates(
        mission.limits, orbit, costates, acceleration_at(burn.engine, burnt), leaving, entry + TAU
    )
    slowing = TAU / mean_motion(orbit) / lit if leaving > entry else 1.0
    slowing /= on_share(mission.limits)
    if mission.environment.has_forces and perigee_of(orbit) * mission.radius_km < EARTH_RADIUS_KM + THIN_AIR_KM:
        rate = shifted(rate, slowing, _averaged_drag(mission, orbit, mass_after(burn, burnt)))
    p_rate, f_rate, g_rate, h_rate, k_rate, _ = precessed(rate, -path.perigee_turn, -path.node_turn)
    perigee_rate, node_rate = precession(mission, orbit)
    orbit_rate = Orbit(p_rate, f_rate, g_rate, h_rate, k_rate, slowing * mean_motion(orbit))
    return Path(orbit_rate, slowing, slowing * perigee_rate, slowing * node_rate)


def _relit(mission: Mission, orbit: Orbit, entry: float, leaving: float) -> float:
    """The longitude at which thrust is back after a shadow: the thruster rests, and then starts up."""
    limits, rate = mission.limits, mission.rate_rad_s
    rested = max(leaving, _longitude_after(orbit, entry, limits.min_off_s * rate))
    return _longitude_after(orbit, rested, limits.start_delay_s * rate)


def _longitude_after(orbit: Orbit, longitude: float, duration: float) -> float:
    return coasted(at_longitude(orbit, longitude), duration).longitude


def _averaged_drag(mission: Mission, orbit: Orbit, mass_kg: float) -> Orbit:
    """Over the whole revolution. The air turns with the Earth."""
    root_p, perigee, (_, _, cos_i) = sqrt(orbit.p), atan2(orbit.g, orbit.f), normal_of(orbit)
    total, spin = STILL, EARTH_SPIN_RAD_S / mission.rate_rad_s * cos_i
    for node in range(DRAG_NODES):
        c, s = cos(perigee + TAU * node / DRAG_NODES), sin(perigee + TAU * node / DRAG_NODES)
        r = orbit.p / (1.0 + orbit.f * c + orbit.g * s)
        wind = ((orbit.f * s - orbit.g * c) / root_p, root_p / r - spin * r, 0.0)
        drag = scaled3(wind, drag_factor(mission, r * mission.radius_km - EARTH_RADIUS_KM, wind, mass_kg))
        total = shifted(total, r * r / root_p * mean_motion(orbit) / DRAG_NODES, rates(orbit, c, s, drag))
    return total


def _after_windows(mission: Mission, since: float, path: Path) -> Path:
    """Wait out every window that has begun since then."""
    perigee_rate, node_rate = precession(mission, path.orbit)
    delay = mission.limits.start_delay_s * mission.rate_rad_s
    for window in range(mission.limits.window_count):
        start, end = window_at(mission, window)
        if start < path.time and end > since:
            waiting = Path(STILL, 1.0, perigee_rate, node_rate)
            path = advanced(path, end + delay - max(start, since), waiting)
    return path
