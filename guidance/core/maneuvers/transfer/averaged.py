"""Vaz and Prado's eq. 39: the rates of the elements, averaged over the sunlit part of a revolution."""

import math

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
from guidance.core.maneuvers.transfer.arcs import arc_at
from guidance.core.maneuvers.transfer.memory import SIDES, TransferMemory
from guidance.core.maneuvers.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    costates_at,
    mass_after,
    progress_at,
    unturned,
    with_orbit,
)
from guidance.core.math.elementary import TAU, atan2, cos, floor_divide, modulo, sin, sqrt
from guidance.core.math.vectors import scaled3
from guidance.core.memory import Limits, Mission
from guidance.core.records import Matrix

NODES, ARC_PANELS, DRAG_NODES = 64, 12, 32
GAUSS_POINT = 0.5 / math.sqrt(3.0)
LEAST_LIT = 0.01  # of a revolution
THIN_AIR_KM = 1500.0
STEP_EVALUATIONS = 4 * NODES
WHOLE_TURN = TAU - 1e-9

Span = tuple[float, float]  # of longitude


def averaged_rates(
    limits: Limits, orbit: Orbit, costates: Five, acceleration: float, first: float, last: float, nodes: int
) -> tuple[Orbit, float]:
    """Per unit of thrusting time, between two longitudes; and that time. The midpoint rule suits a periodic sum."""
    spacing = (last - first) / nodes
    c, s, cos_spacing, sin_spacing = cos(first + 0.5 * spacing), sin(first + 0.5 * spacing), cos(spacing), sin(spacing)
    total, lit = STILL, 0.0
    for _ in range(nodes):
        rate = rates(orbit, c, s, mean_thrust(limits, primer(levers(orbit, c, s), costates), acceleration))
        r_over_p = 1.0 / (1.0 + orbit.f * c + orbit.g * s)
        total, lit = shifted(total, r_over_p * r_over_p, rate), lit + r_over_p * r_over_p  # dt goes as r squared
        c, s = c * cos_spacing - s * sin_spacing, s * cos_spacing + c * sin_spacing
    return shifted(STILL, 1.0 / lit, total), lit * spacing * orbit.p * sqrt(orbit.p)


def averaged_step(memory: TransferMemory, table: Matrix, burn: Burn, path: Path, h: float) -> Path:
    """Over `h` of the burn's length. It is taken in the table's frames, in which J2 does nothing."""
    share = on_share(memory.mission.limits)
    if burn.coasts:
        share *= _share_clear_of_windows(memory.mission, path.time, h / mean_motion(path.orbit))
    path = _reframed(path, -1.0)
    k1 = _rates(memory, table, burn, path, share)
    k2 = _rates(memory, table, burn, advanced(path, 0.5 * h, k1), share)
    k3 = _rates(memory, table, burn, advanced(path, 0.5 * h, k2), share)
    k4 = _rates(memory, table, burn, advanced(path, h, k3), share)
    end = after_stages(path, h, k1, k2, k3, k4)
    return _reframed(end if burn.coasts else _after_windows(memory.mission, path.time, end), 1.0)


def _reframed(path: Path, sense: float) -> Path:
    return with_orbit(path, precessed(path.orbit, sense * path.perigee_turn, sense * path.node_turn))


def _rates(memory: TransferMemory, table: Matrix, burn: Burn, path: Path, share: float) -> Path:
    """The thruster is allowed that share of the sunlit time."""
    mission, here = memory.mission, _reframed(path, 1.0)
    orbit, acceleration = here.orbit, acceleration_at(burn.engine, path.burnt)
    first, last = _sunlit(mission, here)
    costates = unturned(costates_at(table, progress_at(burn, path)), path)
    if burn.coasts:
        change, lit = _over_arcs(memory, burn, here, costates, first, last)
        rate, time_rate, burn_rate = shifted(STILL, share / TAU, change), 1.0 / mean_motion(orbit), share * lit / TAU
    else:
        rate, lit = averaged_rates(mission.limits, orbit, costates, acceleration, first, last, NODES)
        time_rate, burn_rate = (TAU / mean_motion(orbit) / lit if last - first < WHOLE_TURN else 1.0) / share, 1.0
    if mission.environment.has_forces and perigee_of(orbit) * mission.radius_km < EARTH_RADIUS_KM + THIN_AIR_KM:
        rate = shifted(rate, time_rate, _averaged_drag(mission, orbit, mass_after(burn, path.burnt)))
    orbit_rate = at_longitude(precessed(rate, -path.perigee_turn, -path.node_turn), time_rate * mean_motion(orbit))
    perigee_rate, node_rate = precession(mission, orbit)
    return Path(orbit_rate, time_rate, time_rate * perigee_rate, time_rate * node_rate, burn_rate)


def _over_arcs(
    memory: TransferMemory, burn: Burn, path: Path, costates: Five, first: float, last: float
) -> tuple[Orbit, float]:
    """What a revolution's arcs change between two longitudes, and their time. An arc does not end where it began, as
    the midpoint rule would need, so it takes two shifted sums: Gauss's rule.
    """
    orbit, acceleration, change, lit = path.orbit, acceleration_at(burn.engine, path.burnt), STILL, 0.0
    spans = _spans(memory, burn, path)
    for piece in range(2 * SIDES):
        start, end = _lit_piece(spans[piece // 2], piece % 2, first, last)
        for sense in range(-1, 2 if end > start else -1, 2):
            offset = sense * GAUSS_POINT * (end - start) / ARC_PANELS
            rate, time = averaged_rates(
                memory.mission.limits, orbit, costates, acceleration, start + offset, end + offset, ARC_PANELS
            )
            change, lit = shifted(change, 0.5 * time, rate), lit + 0.5 * time
    return change, lit


def _spans(memory: TransferMemory, burn: Burn, path: Path) -> tuple[Span, Span]:
    """The second arc gives way where they overlap."""
    centre, half = arc_at(memory.arcs, burn.trim, 0, path.orbit.longitude, path)
    other, its_half = arc_at(memory.arcs, burn.trim, 1, path.orbit.longitude, path)
    other = centre + modulo(other - centre, TAU)
    second = max(other - its_half, centre + half), min(other + its_half, centre + TAU - half)
    return (centre - half, centre + half), second


def _lit_piece(span: Span, piece: int, first: float, last: float) -> Span:
    """One of the two into which a shadow may cut an arc."""
    turns = TAU * (floor_divide(span[0] - first, TAU) + piece)
    return max(span[0] - turns, first), min(span[1] - turns, last)


def burns_a_revolution(memory: TransferMemory, burn: Burn, path: Path) -> float:
    (first, last), spans, count = _sunlit(memory.mission, path), _spans(memory, burn, path), 0.0
    for side in range(SIDES):
        (start, end), (next_start, next_end) = (
            _lit_piece(spans[side], 0, first, last),
            _lit_piece(spans[side], 1, first, last),
        )
        count += 1.0 * (end > start) + 1.0 * (next_end > next_start and last - first < WHOLE_TURN)
    return count


def _sunlit(mission: Mission, path: Path) -> Span:
    """The longitudes between which the thruster can fire."""
    entry, leaving = shadow_arc(mission, path.orbit, path.time) if mission.limits.avoids_eclipse else (0.0, 0.0)
    if leaving > entry:
        leaving = min(_relit(mission, path.orbit, entry, leaving), entry + (1.0 - LEAST_LIT) * TAU)
    return leaving, entry + TAU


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
            waiting = Path(at_longitude(STILL, mean_motion(path.orbit)), 1.0, perigee_rate, node_rate, 0.0)
            path = advanced(path, end + delay - max(start, since), waiting)
    return path


def _share_clear_of_windows(mission: Mission, time: float, duration: float) -> float:
    share = 1.0
    for window in range(mission.limits.window_count):
        start, end = window_at(mission, window)
        share -= max(min(end, time + duration) - max(start, time), 0.0) / duration
    return share
