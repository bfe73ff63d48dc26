"""Fly the table revolution by revolution: through the forces, the no-thrust intervals and the slew limit."""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import NEAR_S, relit_time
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
    path_at,
    progress_at,
    spacecraft_at,
    steering_at,
)
from guidance.core.maneuvers.transfer.thruster_choice import (
    best_thruster,
    lead_of,
    time_to_change,
    until_overtaken,
)
from guidance.core.math.elementary import norm2, sqrt
from guidance.core.math.vectors import Triple, along, angle_between, combined, norm3, scaled3
from guidance.core.mission import Mission
from guidance.core.performance import expected_flow, expected_thrust
from guidance.core.thrusters import direction_of_thruster, is_steerable, nearest_in_use

MAX_STEPS = 200_000  # in each segment
LARGEST_TURN, SHORTEST_STEP = 0.3, 0.02  # of the thrust in a step; of the usual step
STRONG = 0.01  # of gravity. Under stronger thrust, the error of such a turn can exceed the tolerances
CAUGHT_UP = 0.05  # a lag beyond this angle is flown in short steps
OVERTAKEN = 1e-7  # A thruster's lead that is so small is gone.
CREEP = 0.3  # A step stops short of an arc's edge by up to the square of this share.


class Flying(NamedTuple):
    """A flight under way."""

    path: Path
    cut_off: Path  # where the latest thrust ended
    firing: Firing
    direction: Triple  # of the latest thrust, from which the satellite turns


class Wanted(NamedTuple):
    """Whether the table wants thrust, and for how long at least that holds."""

    is_on: bool
    lasts: float


class Chosen(NamedTuple):
    """What a fixed thruster does, where thrust is wanted and allowed."""

    firing: Firing
    until: float
    direction: Triple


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
    is_fixed = not is_steerable(mission.thrusters)
    segment_end = (segment + 1) * burn.length / SEGMENTS
    if burn.coasts:  # A step may have passed over the whole segment.
        note_extremes(work, segment, path, math.inf)
    for _ in range(MAX_STEPS):
        keeps_shortest_burn = firing.is_lit and (burn.coasts or is_fixed)
        must_burn = earliest_cut_off(mission, firing) - path.time if keeps_shortest_burn else 0.0
        is_at_end = length_flown(burn, path) >= segment_end - (REACHED if burn.coasts else 0.0)
        if is_at_end and not (must_burn > near and segment == SEGMENTS - 1):
            return Flying(path, cut_off, firing, direction)
        if work.evaluations_left <= 0 or not is_possible(path.orbit):
            break
        work.evaluations_left -= 4
        if must_burn > near and (burn.coasts or is_at_end):
            wanted = Wanted(True, must_burn)
        elif burn.coasts:
            wanted = _wanted_by_arcs(transfer, burn, path, firing.is_lit)
        else:
            wanted = Wanted(True, segment_end - path.burnt)
        was_lit, before = firing.is_lit, path
        firing, until = next_switch(
            mission, transfer.actuator.cycled_from_s, firing, path.orbit, path.time, wanted.is_on
        )
        if is_fixed and firing.is_lit:
            left = wanted.lasts if burn.coasts else burn.length - path.burnt
            chosen = _choose_thruster(mission, work, burn, Flying(path, cut_off, firing, direction), was_lit, left)
            firing, until, direction = chosen.firing, min(until, chosen.until), chosen.direction
        usual = step * radian_time(path.orbit)
        if firing.is_lit:
            path, h, direction = _steered_step(
                mission, work, burn, path, direction, usual, min(until - path.time, wanted.lasts)
            )
            if h >= wanted.lasts and not (burn.coasts or is_at_end):  # Rounding must not leave a sliver of the segment.
                path = Path(path.orbit, path.time, path.perigee_turn, path.node_turn, segment_end, path.spent)
            cut_off = path
            if not was_lit:
                work.ignitions += 1.0
        else:
            h = min(usual, until - path.time, wanted.lasts if burn.coasts else math.inf)
            orbit = runge_kutta_step(mission, path.orbit, path.time, h, COASTING, spacecraft_at(burn, path))
            path, direction = later(mission, path, orbit, h), direction if is_fixed else ANYWHERE
        note_extremes(work, segment, path, _lowest_radius(before, path))
    return Flying(path_at(path.orbit, math.inf, 0.0, 0.0), cut_off, firing, direction)


def _choose_thruster(
    mission: Mission, work: TransferWorkspace, burn: Burn, flying: Flying, was_lit: bool, left: float
) -> Chosen:
    """Light the best thruster once there has been time to turn to it, or cut off one that has been overtaken.

    `left` is the time for which thrust is still wanted. A change must leave the next thruster its shortest burn.
    """
    path, cut_off, firing, held = flying
    thrusters, rate, wanted = mission.thrusters, mission.rate_rad_s, _primer(work, burn, flying.path)
    if not was_lit:
        direction = direction_of_thruster(thrusters, best_thruster(mission, wanted))
        ready = cut_off.time + time_to_change(mission, held, direction)
        if angle_between(held, direction) > 0.0 and ready > path.time + NEAR_S * rate:
            return Chosen(Firing(False, firing.lit_time, ready), ready, held)
        held = direction
    if earliest_cut_off(mission, firing) > path.time + NEAR_S * rate:
        return Chosen(firing, earliest_cut_off(mission, firing), held)
    lit = nearest_in_use(thrusters, held)
    lead = lead_of(mission, lit, wanted)
    if lead > OVERTAKEN:
        probe = SHORTEST_STEP * SHORTEST_STEP * radian_time(path.orbit)
        rates = _rates(mission, work, burn, bodies_for(mission, path.time), path, held, 0.0)
        later_lead = lead_of(mission, lit, _primer(work, burn, advanced(path, probe, rates)))
        return Chosen(firing, path.time + until_overtaken(lead, later_lead, probe), held)
    if left <= mission.limits.min_on_s * rate:
        return Chosen(firing, math.inf, held)
    relit = relit_time(mission, path.time, path.time)
    return Chosen(Firing(False, firing.lit_time, relit), relit, held)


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
    slew_rate = mission.limits.max_slew_rad_s / mission.rate_rad_s if is_steerable(mission.thrusters) else 0.0
    k1 = _rates(mission, work, burn, bodies, path, held, 0.0)
    e_cos, _ = anomaly_of(path.orbit)
    usual = min(usual, 0.5 * STEP * (1.0 + e_cos) / sqrt(path.orbit.p) / acceleration_at(burn.engine, path.spent))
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
    """The path's rates. Steered thrust pursues the primer from where it was `held`. A fixed thruster stays there."""
    acceleration = acceleration_at(burn.engine, path.spent)
    if is_steerable(mission.thrusters):
        direction = _primer(work, burn, path)
        if mission.limits.max_slew_rad_s > 0.0:
            direction = slewed(held, direction, free_turn)
        thrust, flow = along(direction, acceleration), 1.0
    else:
        thrust = scaled3(expected_thrust(mission.thrusters, work.performance, held), acceleration)
        flow = expected_flow(mission.thrusters, work.performance, held)
    perigee_rate, node_rate = precession(mission, path.orbit)
    orbit_rate = perturbed_rates(mission, bodies, path.orbit, path.time, thrust, spacecraft_at(burn, path))
    return Path(orbit_rate, 1.0, perigee_rate, node_rate, 1.0, flow)


def note_extremes(work: TransferWorkspace, segment: int, path: Path, radius: float) -> None:
    orbit = path.orbit
    work.lowest_radius = min(work.lowest_radius, radius)
    work.perigees[segment] = min(work.perigees[segment], perigee_of(orbit))
    work.inverse_apogees[segment] = min(work.inverse_apogees[segment], (1.0 - norm2(orbit.f, orbit.g)) / orbit.p)
