"""Fly the table revolution by revolution: through the forces, the no-thrust intervals and the slew limit."""

import math
from typing import NamedTuple

from guidance.core.actuator.directions import mean_thrust
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.slew import ANYWHERE, slewed
from guidance.core.actuator.switching import Firing, earliest_cut_off, next_switch
from guidance.core.astro.engine import acceleration_at
from guidance.core.astro.ephemeris import Bodies
from guidance.core.astro.equinoctial import anomaly_of, is_possible, perigee_of, radian_time, radius_of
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
from guidance.core.math.vectors import Triple, angle_between, combined, norm3
from guidance.core.mission import Mission

MAX_STEPS = 200_000  # in each segment
LARGEST_TURN, SHORTEST_STEP = 0.3, 0.02  # of the thrust in a step; of the usual step
STRONG = 0.01  # of gravity. Under stronger thrust, the error of such a turn can exceed the tolerances
CAUGHT_UP = 0.05  # a lag beyond this angle is flown in short steps
CREEP = 0.3  # A step stops short of an arc's edge by up to the square of this share.


class Flying(NamedTuple):
    """A flight under way."""

    path: Path
    cut_off: Path  # where the latest thrust ended
    firing: Firing
    direction: Triple  # of the thrust, from which a slew limit lets it turn


class Wanted(NamedTuple):
    """Whether the table wants thrust, and for how long at least that holds."""

    is_on: bool
    lasts: float


class Stepped(NamedTuple):
    path: Path
    length: float
    direction: Triple


def fly_segment(
    transfer: Transfer, work: TransferWorkspace, burn: Burn, flying: Flying, segment: int, step: float
) -> Flying:
    """Fly on to the end of a segment. Steps vary smoothly with the state, so differences of flights are derivatives."""
    mission, near = transfer.mission, NEAR_S * transfer.mission.rate_rad_s
    path, cut_off, firing, direction = flying
    segment_end = (segment + 1) * burn.length / SEGMENTS
    if burn.coasts:  # A step may have passed over the whole segment.
        note_extremes(work, segment, path, math.inf)
    for _ in range(MAX_STEPS):
        must_burn = earliest_cut_off(mission, firing) - path.time if burn.coasts and firing.is_lit else 0.0
        is_at_end = length_flown(burn, path) >= segment_end - (REACHED if burn.coasts else 0.0)
        if is_at_end and not (must_burn > near and segment == SEGMENTS - 1):
            return Flying(path, cut_off, firing, direction)
        if work.evaluations_left <= 0 or not is_possible(path.orbit):
            break
        work.evaluations_left -= 4
        if must_burn > near:
            wanted = Wanted(True, must_burn)
        elif burn.coasts:
            wanted = _wanted_by_arcs(transfer, burn, path, firing.is_lit)
        else:
            wanted = Wanted(True, segment_end - path.burnt)
        was_lit, before = firing.is_lit, path
        firing, until = next_switch(
            mission, transfer.actuator.cycled_from_s, firing, path.orbit, path.time, wanted.is_on
        )
        usual = step * radian_time(path.orbit)
        if firing.is_lit:
            path, h, direction = _steered_step(
                mission, work, burn, path, direction, usual, min(until - path.time, wanted.lasts)
            )
            if h >= wanted.lasts and not burn.coasts:  # Rounding must not leave a sliver of the segment.
                path = Path(path.orbit, path.time, path.perigee_turn, path.node_turn, segment_end)
            cut_off = path
            if not was_lit:
                work.ignitions += 1.0
        else:
            h = min(usual, until - path.time, wanted.lasts if burn.coasts else math.inf)
            orbit = runge_kutta_step(mission, path.orbit, path.time, h, COASTING, spacecraft_after(burn, path.burnt))
            path, direction = later(mission, path, orbit, h), ANYWHERE
        note_extremes(work, segment, path, _lowest_radius(before, path))
    return Flying(Path(path.orbit, math.inf, 0.0, 0.0, 0.0), cut_off, firing, direction)


def _lowest_radius(before: Path, after: Path) -> float:
    """The radius at the end of a step or, if the step has passed the perigee, a lower bound on it there."""
    _, e_sin_before = anomaly_of(before.orbit)
    _, e_sin = anomaly_of(after.orbit)
    if not e_sin_before < 0.0 <= e_sin:
        return radius_of(after.orbit)
    climb = e_sin / sqrt(after.orbit.p) * (after.time - before.time)
    return max(perigee_of(after.orbit), radius_of(after.orbit) - climb)


def _wanted_by_arcs(transfer: Transfer, burn: Burn, path: Path, is_lit: bool) -> Wanted:
    """Thrust moves the edge of an arc, so each edge is approached in ever shorter steps."""
    orbit = path.orbit
    start, end = next_arc(transfer.mission, transfer.arcs, burn.trim, path, is_lit)
    is_on = start <= orbit.longitude
    time = time_to(orbit, min(end if is_on else start, burn.start.orbit.longitude + burn.length))
    return Wanted(is_on, time * (1.0 - CREEP * min(time / radian_time(orbit), CREEP)))


def _steered_step(
    mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, held: Triple, usual: float, most: float
) -> Stepped:
    """A step under thrust. It is shortened where that turns fast, and where it alone would soon stop the orbit."""
    bodies = bodies_for(mission, path.time + 0.5 * min(usual, most))
    slew_rate = mission.limits.max_slew_rad_s / mission.rate_rad_s
    k1 = _rates(mission, work, burn, bodies, path, held, 0.0)
    e_cos, _ = anomaly_of(path.orbit)
    usual = min(usual, 0.5 * STEP * (1.0 + e_cos) / sqrt(path.orbit.p) / acceleration_at(burn.engine, path.burnt))
    probe = SHORTEST_STEP * min(usual, burn.length / SEGMENTS)
    now, soon = _primer(work, burn, path), _primer(work, burn, advanced(path, probe, k1))
    turn = LARGEST_TURN * (0.5 if burn.engine.acceleration > STRONG else 1.0)
    h = min(usual, most, probe * max(turn * norm3(now) / norm3(combined(1.0, soon, -1.0, now)), 1.0))
    if slew_rate > 0.0:
        h = min(h, max(LARGEST_TURN / slew_rate, usual * (1.0 - angle_between(held, now) / CAUGHT_UP)))
    k2 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k1), held, 0.5 * h * slew_rate)
    k3 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k2), held, 0.5 * h * slew_rate)
    k4 = _rates(mission, work, burn, bodies, advanced(path, h, k3), held, h * slew_rate)
    path = after_stages(path, h, k1, k2, k3, k4)
    return Stepped(path, h, slewed(held, _primer(work, burn, path), h * slew_rate) if slew_rate > 0.0 else held)


def _primer(work: TransferWorkspace, burn: Burn, path: Path) -> Triple:
    return steering_at(work.table, progress_at(burn, path), path)


def _rates(
    mission: Mission, work: TransferWorkspace, burn: Burn, bodies: Bodies, path: Path, held: Triple, free_turn: float
) -> Path:
    """The path's rates. Under a slew limit the thrust pursues the primer, from where it was `held` at first."""
    direction = _primer(work, burn, path)
    if mission.limits.max_slew_rad_s > 0.0:
        direction = slewed(held, direction, free_turn)
    thrust = mean_thrust(mission.limits, direction, acceleration_at(burn.engine, path.burnt))
    perigee_rate, node_rate = precession(mission, path.orbit)
    orbit_rate = perturbed_rates(mission, bodies, path.orbit, path.time, thrust, spacecraft_after(burn, path.burnt))
    return Path(orbit_rate, 1.0, perigee_rate, node_rate, 1.0)


def note_extremes(work: TransferWorkspace, segment: int, path: Path, radius: float) -> None:
    orbit = path.orbit
    work.lowest_radius = min(work.lowest_radius, radius)
    work.perigees[segment] = min(work.perigees[segment], perigee_of(orbit))
    work.inverse_apogees[segment] = min(work.inverse_apogees[segment], (1.0 - norm2(orbit.f, orbit.g)) / orbit.p)
