"""Fly the table revolution by revolution: through the forces, the no-thrust intervals and the slew limit."""

import math

from guidance.core.actuator.directions import mean_thrust
from guidance.core.actuator.no_thrust import NEAR_S, next_no_thrust
from guidance.core.actuator.slew import ANYWHERE, slewed
from guidance.core.astro.engine import acceleration_at
from guidance.core.astro.ephemeris import Bodies
from guidance.core.astro.equinoctial import anomaly_of, is_possible, perigee_of, radian_time
from guidance.core.astro.forces import precession
from guidance.core.astro.propagation import COASTING, STEP, bodies_for, perturbed_rates, runge_kutta_step
from guidance.core.maneuvers.transfer.arcs import REACHED, next_arc, time_to
from guidance.core.maneuvers.transfer.memory import SEGMENTS, Transfer, TransferWorkspace
from guidance.core.maneuvers.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    later,
    length_flown,
    progress_at,
    spacecraft_after,
    steering_at,
)
from guidance.core.math.elementary import norm2, sqrt
from guidance.core.math.vectors import Triple, angle_between, combined, norm3, read3, write3
from guidance.core.mission import Mission

MAX_STEPS = 200_000  # in each segment
LARGEST_TURN, SHORTEST_STEP = 0.3, 0.02  # of the thrust in a step; of the usual step
STRONG = 0.01  # of gravity. Under stronger thrust, the error of such a turn can exceed the tolerances
CAUGHT_UP = 0.05  # a lag beyond this angle is flown in short steps
CREEP = 0.3


def fly_segment(
    transfer: Transfer, work: TransferWorkspace, burn: Burn, path: Path, cut_off: Path, segment: int, step: float
) -> tuple[Path, Path]:
    """Returns its end, and that of the latest thrust.

    Steps vary smoothly with the state, so that differences of flights are derivatives.
    """
    mission, until, rate = transfer.mission, (segment + 1) * burn.length / SEGMENTS, transfer.mission.rate_rad_s
    limits, near = mission.limits, NEAR_S * rate
    if burn.coasts:  # a step may have passed over the whole segment
        note_extremes(work, segment, path, math.inf)
    for _ in range(MAX_STEPS):
        is_held = burn.coasts and work.is_lit and work.on_until > path.time + near
        if length_flown(burn, path) >= until - (REACHED if burn.coasts else 0.0) and not (
            is_held and segment == SEGMENTS - 1
        ):
            return path, cut_off
        if work.evaluations_left <= 0 or not is_possible(path.orbit):
            break
        work.evaluations_left -= 4
        forbidden_from, forbidden_until = next_no_thrust(mission, transfer.cycled_from_s, path.orbit, path.time, 0.0)
        is_wanted, switch_in = True, until - path.burnt
        if burn.coasts:
            is_wanted, switch_in = _next_switch(transfer, work, burn, path, is_held, forbidden_from - path.time)
        is_forbidden = forbidden_from <= path.time + near
        if (is_forbidden or not is_wanted) and work.off_until < path.time - near and (work.is_lit or not burn.coasts):
            work.off_until = path.time + (limits.min_off_s + limits.start_delay_s) * rate
        if is_forbidden:
            work.off_until = max(work.off_until, forbidden_until + limits.start_delay_s * rate)
        since, h, (_, sinking) = path.time, step * radian_time(path.orbit), anomaly_of(path.orbit)
        is_off = work.off_until > path.time + 0.5 * near
        if is_off or not is_wanted:
            h = min(h, work.off_until - path.time if is_off else h, switch_in if burn.coasts else h)
            path = later(
                mission,
                path,
                runge_kutta_step(mission, path.orbit, path.time, h, COASTING, spacecraft_after(burn, path.burnt)),
                h,
            )
            write3(work.direction, ANYWHERE)
            work.is_lit = False
        else:
            if not work.is_lit:
                work.is_lit, work.on_until = True, path.time + limits.min_on_s * rate
                work.ignitions += 1.0
            path, h = _steered_step(mission, work, burn, path, h, min(forbidden_from - path.time, switch_in))
            if h >= switch_in and not burn.coasts:
                path = Path(path.orbit, path.time, path.perigee_turn, path.node_turn, until)
            cut_off = path
        e_cos, e_sin = anomaly_of(path.orbit)
        radius = path.orbit.p / (1.0 + e_cos)
        if sinking < 0.0 <= e_sin:  # it was lowest within the step
            radius = max(perigee_of(path.orbit), radius - e_sin / sqrt(path.orbit.p) * (path.time - since))
        note_extremes(work, segment, path, radius)
    return Path(path.orbit, math.inf, 0.0, 0.0, 0.0), cut_off


def _next_switch(
    transfer: Transfer, work: TransferWorkspace, burn: Burn, path: Path, is_held: bool, forbidden_in: float
) -> tuple[bool, float]:
    """Whether the executive would thrust, and for how long at least. Thrust moves an edge, so each is crept up to."""
    if is_held:
        return True, work.on_until - path.time
    mission, orbit = transfer.mission, path.orbit
    start, end = next_arc(mission, transfer.arcs, burn.trim, path, work.is_lit)
    is_on = start <= orbit.longitude
    time = time_to(orbit, min(end if is_on else start, burn.start.orbit.longitude + burn.length))
    time *= 1.0 - CREEP * min(time / radian_time(orbit), CREEP)
    if is_on and not work.is_lit and NEAR_S < forbidden_in / mission.rate_rad_s < mission.limits.min_on_s:
        return False, min(time, forbidden_in)
    return is_on, time


def _steered_step(
    mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, usual: float, most: float
) -> tuple[Path, float]:
    """It is shortened where the thrust turns fast, and where the thrust alone would soon stop the orbit."""
    bodies = bodies_for(mission, path.time + 0.5 * min(usual, most))
    held, slew_rate = read3(work.direction), mission.limits.max_slew_rad_s / mission.rate_rad_s
    k1 = _rates(mission, work, burn, bodies, path, 0.0)
    e_cos, _ = anomaly_of(path.orbit)
    usual = min(usual, 0.5 * STEP * (1.0 + e_cos) / sqrt(path.orbit.p) / acceleration_at(burn.engine, path.burnt))
    probe = SHORTEST_STEP * min(usual, burn.length / SEGMENTS)
    now, soon = _primer(work, burn, path), _primer(work, burn, advanced(path, probe, k1))
    turn = LARGEST_TURN * (0.5 if burn.engine.acceleration > STRONG else 1.0)
    h = min(usual, most, probe * max(turn * norm3(now) / norm3(combined(1.0, soon, -1.0, now)), 1.0))
    if slew_rate > 0.0:
        h = min(h, max(LARGEST_TURN / slew_rate, usual * (1.0 - angle_between(held, now) / CAUGHT_UP)))
    k2 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k1), 0.5 * h * slew_rate)
    k3 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k2), 0.5 * h * slew_rate)
    k4 = _rates(mission, work, burn, bodies, advanced(path, h, k3), h * slew_rate)
    path = after_stages(path, h, k1, k2, k3, k4)
    if slew_rate > 0.0:
        write3(work.direction, slewed(held, _primer(work, burn, path), h * slew_rate))
    return path, h


def _primer(work: TransferWorkspace, burn: Burn, path: Path) -> Triple:
    return steering_at(work.table, progress_at(burn, path), path)


def _rates(mission: Mission, work: TransferWorkspace, burn: Burn, bodies: Bodies, path: Path, free_turn: float) -> Path:
    """Under a slew limit the thrust pursues the primer, from where it was at the start of the step."""
    direction = _primer(work, burn, path)
    if mission.limits.max_slew_rad_s > 0.0:
        direction = slewed(read3(work.direction), direction, free_turn)
    thrust = mean_thrust(mission.limits, direction, acceleration_at(burn.engine, path.burnt))
    perigee_rate, node_rate = precession(mission, path.orbit)
    orbit_rate = perturbed_rates(mission, bodies, path.orbit, path.time, thrust, spacecraft_after(burn, path.burnt))
    return Path(orbit_rate, 1.0, perigee_rate, node_rate, 1.0)


def note_extremes(work: TransferWorkspace, segment: int, path: Path, radius: float) -> None:
    orbit = path.orbit
    work.lowest_radius = min(work.lowest_radius, radius)
    work.perigees[segment] = min(work.perigees[segment], perigee_of(orbit))
    work.inverse_apogees[segment] = min(work.inverse_apogees[segment], (1.0 - norm2(orbit.f, orbit.g)) / orbit.p)
