"""Vaz and Prado's eq. 39: the rates of the elements, averaged over the sunlit part of a revolution."""

import math
from typing import NamedTuple

from guidance.constants import EARTH_RADIUS_KM, EARTH_SPIN_RAD_S
from guidance.core.actuator.duty import on_share
from guidance.core.actuator.no_thrust import (
    MAX_WINDOWS_MET,
    Span,
    coasted,
    is_shadow_forbidden,
    next_window,
    relit_time,
    share_clear_of_windows,
)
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
from guidance.core.astro.forces import Spacecraft, drag_factor, precession
from guidance.core.astro.shadow import shadow_arc
from guidance.core.maneuvers.transfer.arcs import arc_at, time_to
from guidance.core.maneuvers.transfer.memory import SIDES, Arcs, Transfer
from guidance.core.maneuvers.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    costates_at,
    path_at,
    progress_at,
    spacecraft_at,
    unturned,
    with_orbit,
)
from guidance.core.maneuvers.transfer.thruster_blend import blend_of, softmax_of
from guidance.core.math.elementary import TAU, atan2, cos, floor_divide, modulo, sin, sqrt
from guidance.core.math.vectors import along, scaled3
from guidance.core.mission import Mission, quickest_start_s
from guidance.core.records import Matrix
from guidance.core.thrusters import is_steerable

NODES, ARC_PANELS, DRAG_NODES = 64, 12, 32
GAUSS_POINT = 0.5 / math.sqrt(3.0)
LEAST_LIT = 0.01  # of a revolution
LEAST_THRUST_SHARE = 0.01  # that changes of thruster leave of the time
THIN_AIR_KM = 1500.0
STEP_EVALUATIONS = 4 * NODES
WHOLE_TURN = TAU - 1e-9


class MeanRates(NamedTuple):
    """Over a part of a revolution."""

    rates: Orbit  # per unit of thrusting time
    time: float  # that the part takes
    thrust_time: float  # the same, less the time for changes of thruster
    flow: float  # over the mean thruster's
    changes: float  # of thruster


def averaged_rates(
    transfer: Transfer, orbit: Orbit, costates: Five, acceleration: float, span: Span, nodes: int
) -> MeanRates:
    """The rates under thrust between two longitudes. The midpoint rule suits a periodic sum."""
    mission, spacing = transfer.mission, (span.end - span.start) / nodes
    c, s = cos(span.start + 0.5 * spacing), sin(span.start + 0.5 * spacing)
    cos_spacing, sin_spacing = cos(spacing), sin(spacing)
    time_unit = spacing * orbit.p * sqrt(orbit.p)  # of the weights
    former = softmax_of(
        mission, transfer.performance, primer(levers(orbit, cos(span.start), sin(span.start)), costates)
    )
    total = STILL
    whole = lit = flow = changes = waiting = 0.0
    for _ in range(nodes):
        wanted, r_over_p = primer(levers(orbit, c, s), costates), 1.0 / (1.0 + orbit.f * c + orbit.g * s)
        weight = lit_weight = r_over_p * r_over_p  # The time goes as r squared.
        thrust, node_flow = along(wanted, acceleration), 1.0
        if not is_steerable(mission.thrusters):
            softmax = softmax_of(mission, transfer.performance, wanted)
            thrust, node_flow, change, wait = blend_of(mission, transfer.performance, former, softmax)
            changes, waiting = changes + change, waiting + wait / time_unit
            lit_weight = max(weight - waiting, LEAST_THRUST_SHARE * weight)  # The next thruster lights after the wait.
            waiting -= weight - lit_weight
            thrust, former = scaled3(thrust, acceleration), softmax
        total = shifted(total, lit_weight, rates(orbit, c, s, thrust))
        whole, lit = whole + weight, lit + lit_weight
        flow += lit_weight * node_flow
        c, s = c * cos_spacing - s * sin_spacing, s * cos_spacing + c * sin_spacing
    # A wait that outlasts a whole turn goes on at its start. Any other is spent in the coast that follows.
    thrust_weight = max(lit - waiting, LEAST_THRUST_SHARE * lit) if span.end - span.start >= WHOLE_TURN else lit
    return MeanRates(
        shifted(STILL, 1.0 / lit, total), whole * time_unit, thrust_weight * time_unit, flow / lit, changes
    )


def averaged_step(transfer: Transfer, table: Matrix, burn: Burn, path: Path, h: float) -> Path:
    """A Runge-Kutta step over `h` of the burn's length. It is taken in the table's frames, in which J2 does nothing."""
    share = on_share(transfer.mission.limits, transfer.actuator.cycled_from_s)
    if burn.coasts:
        share *= share_clear_of_windows(transfer.mission, path.time, h / mean_motion(path.orbit))
    path = _reframed(path, -1.0)
    k1 = _rates(transfer, table, burn, path, share)
    k2 = _rates(transfer, table, burn, advanced(path, 0.5 * h, k1), share)
    k3 = _rates(transfer, table, burn, advanced(path, 0.5 * h, k2), share)
    k4 = _rates(transfer, table, burn, advanced(path, h, k3), share)
    end = after_stages(path, h, k1, k2, k3, k4)
    return _reframed(end if burn.coasts else _after_windows(transfer.mission, path.time, end), 1.0)


def _reframed(path: Path, sense: float) -> Path:
    return with_orbit(path, precessed(path.orbit, sense * path.perigee_turn, sense * path.node_turn))


def _rates(transfer: Transfer, table: Matrix, burn: Burn, path: Path, share: float) -> Path:
    """The rates by the burn's length, if the thruster is allowed that share of the sunlit time."""
    mission, here = transfer.mission, _reframed(path, 1.0)
    orbit, sunlit = here.orbit, _sunlit(transfer, here)
    rate, time, thrust_time, flow, _ = _over_a_revolution(transfer, table, burn, here, sunlit)
    if burn.coasts:
        rate = shifted(STILL, share / TAU, rate)
        time_rate, burn_rate = 1.0 / mean_motion(orbit), share * thrust_time / TAU
    else:
        period = TAU / mean_motion(orbit) if sunlit.end - sunlit.start < WHOLE_TURN else time
        time_rate, burn_rate = period / thrust_time / share, 1.0
    if mission.environment.has_forces and perigee_of(orbit) * mission.radius_km < EARTH_RADIUS_KM + THIN_AIR_KM:
        rate = shifted(rate, time_rate, _averaged_drag(mission, orbit, spacecraft_at(burn, path)))
    orbit_rate = at_longitude(precessed(rate, -path.perigee_turn, -path.node_turn), time_rate * mean_motion(orbit))
    perigee_rate, node_rate = precession(mission, orbit)
    return Path(orbit_rate, time_rate, time_rate * perigee_rate, time_rate * node_rate, burn_rate, burn_rate * flow)


def _over_a_revolution(transfer: Transfer, table: Matrix, burn: Burn, path: Path, sunlit: Span) -> MeanRates:
    """If the transfer coasts, it has the change that the arcs make in the place of the rates.

    An arc does not end where it began, as the midpoint rule would need, so it takes two shifted sums: Gauss's rule.
    """
    acceleration = acceleration_at(burn.engine, path.spent)
    costates = unturned(costates_at(table, progress_at(burn, path)), path)
    if not burn.coasts:
        return averaged_rates(transfer, path.orbit, costates, acceleration, sunlit, NODES)
    spans, change = _spans(transfer.arcs, burn, path), STILL
    time = thrust_time = spent = changes = 0.0
    for piece in range(2 * SIDES):
        start, end = _lit_piece(spans[piece // 2], piece % 2, sunlit.start, sunlit.end)
        if not end > start:
            continue
        for sense in (-1.0, 1.0):
            offset = sense * GAUSS_POINT * (end - start) / ARC_PANELS
            span = Span(start + offset, end + offset)
            mean = averaged_rates(transfer, path.orbit, costates, acceleration, span, ARC_PANELS)
            change = shifted(change, 0.5 * mean.thrust_time, mean.rates)
            time, thrust_time = time + 0.5 * mean.time, thrust_time + 0.5 * mean.thrust_time
            spent, changes = spent + 0.5 * mean.thrust_time * mean.flow, changes + 0.5 * mean.changes
    return MeanRates(change, time, thrust_time, spent / thrust_time if thrust_time > 0.0 else 1.0, changes)


def changes_a_revolution(transfer: Transfer, table: Matrix, burn: Burn, path: Path) -> float:
    return _over_a_revolution(transfer, table, burn, path, _sunlit(transfer, path)).changes


def _spans(arcs: Arcs, burn: Burn, path: Path) -> tuple[Span, Span]:
    """The longitudes of the revolution's two arcs. The second gives way where they overlap."""
    centre, half = arc_at(arcs, burn.trim, 0, path.orbit.longitude, path)
    other, its_half = arc_at(arcs, burn.trim, 1, path.orbit.longitude, path)
    other = centre + modulo(other - centre, TAU)
    second = Span(max(other - its_half, centre + half), min(other + its_half, centre + TAU - half))
    return Span(centre - half, centre + half), second


def _lit_piece(span: Span, piece: int, first: float, last: float) -> Span:
    """One of the two into which a shadow may cut an arc."""
    turns = TAU * (floor_divide(span.start - first, TAU) + piece)
    return Span(max(span.start - turns, first), min(span.end - turns, last))


def burns_a_revolution(transfer: Transfer, burn: Burn, path: Path) -> float:
    first, last = _sunlit(transfer, path)
    count = 0.0
    for span in _spans(transfer.arcs, burn, path):
        before, after = _lit_piece(span, 0, first, last), _lit_piece(span, 1, first, last)
        if before.end > before.start:
            count += 1.0
        if after.end > after.start and last - first < WHOLE_TURN:
            count += 1.0
    return count


def _sunlit(transfer: Transfer, path: Path) -> Span:
    """The longitudes between which the thruster can fire. A short shadow leaves no time to rest and start up."""
    mission = transfer.mission
    if not is_shadow_forbidden(mission.limits, transfer.actuator.cycled_from_s):
        return Span(0.0, TAU)
    entry, leaving = shadow_arc(mission, path.orbit, path.time)
    if leaving > entry:
        margin = mission.limits.eclipse_margin_s * mission.rate_rad_s
        at_entry, at_exit = at_longitude(path.orbit, entry), at_longitude(path.orbit, leaving)
        until_exit = margin + time_to(at_entry, leaving)
        start_up = until_exit + margin - quickest_start_s(mission.limits) * mission.rate_rad_s
        relit = coasted(at_exit, relit_time(mission, 0.0, start_up) - until_exit)
        entry = coasted(at_entry, -margin).longitude
        leaving = min(relit.longitude, entry + (1.0 - LEAST_LIT) * TAU)
    return Span(leaving, entry + TAU)


def _averaged_drag(mission: Mission, orbit: Orbit, spacecraft: Spacecraft) -> Orbit:
    """The rates under drag, averaged over the whole revolution. The air turns with the Earth."""
    root_p, perigee = sqrt(orbit.p), atan2(orbit.g, orbit.f)
    _, _, cos_i = normal_of(orbit)
    total, spin = STILL, EARTH_SPIN_RAD_S / mission.rate_rad_s * cos_i
    for node in range(DRAG_NODES):
        c, s = cos(perigee + TAU * node / DRAG_NODES), sin(perigee + TAU * node / DRAG_NODES)
        r = orbit.p / (1.0 + orbit.f * c + orbit.g * s)
        wind = ((orbit.f * s - orbit.g * c) / root_p, root_p / r - spin * r, 0.0)
        drag = scaled3(wind, drag_factor(mission, r * mission.radius_km - EARTH_RADIUS_KM, wind, spacecraft))
        total = shifted(total, r * r / root_p * mean_motion(orbit) / DRAG_NODES, rates(orbit, c, s, drag))
    return total


def _after_windows(mission: Mission, since: float, path: Path) -> Path:
    """Wait out every window that has begun since then."""
    perigee_rate, node_rate = precession(mission, path.orbit)
    waiting = path_at(at_longitude(STILL, mean_motion(path.orbit)), 1.0, perigee_rate, node_rate)
    for _ in range(MAX_WINDOWS_MET):
        start, end = next_window(mission, since)
        if start >= path.time:
            break
        path = advanced(path, relit_time(mission, start, end) - max(start, since), waiting)
        since = end
    return path
