"""Fly the table revolution by revolution: through the forces, the no-thrust intervals and the slew limit."""

import math

from guidance.core.astro.engine import acceleration_at
from guidance.core.astro.ephemeris import Bodies
from guidance.core.astro.equinoctial import anomaly_of, is_possible, perigee_of, radian_time
from guidance.core.astro.forces import precession
from guidance.core.astro.propagation import NO_THRUST, STEP, bodies_for, perturbed_rates, runge_kutta_step
from guidance.core.constraints.directions import mean_thrust
from guidance.core.constraints.no_thrust import NEAR_S, next_no_thrust
from guidance.core.constraints.slew import ANYWHERE, slewed
from guidance.core.maneuvers.transfer.memory import SEGMENTS, TransferWorkspace
from guidance.core.maneuvers.transfer.path import (
    Burn,
    Path,
    advanced,
    after_stages,
    later,
    mass_after,
    progress_at,
    steering_at,
)
from guidance.core.math.elementary import norm2, sqrt
from guidance.core.math.vectors import angle_between, combined, norm3, read3, write3
from guidance.core.memory import Mission

MAX_STEPS = 200_000  # in each segment
LARGEST_TURN, SHORTEST_STEP = 0.3, 0.02  # of the thrust in a step; of the usual step
CAUGHT_UP = 0.05  # a lag beyond this angle is flown in short steps


def fly_segment(mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, segment: int, step: float) -> Path:
    """Steps vary smoothly with the state, so that differences of flights are derivatives."""
    burnt, until = segment * burn.duration / SEGMENTS, (segment + 1) * burn.duration / SEGMENTS
    rate, dark_until = mission.rate_rad_s, -math.inf
    for _ in range(MAX_STEPS):
        if burnt >= until or work.evaluations_left <= 0 or not is_possible(path.orbit):
            break
        work.evaluations_left -= 4
        forbidden_from, forbidden_until = next_no_thrust(mission, path.orbit, path.time, 0.0)
        if forbidden_from <= path.time + NEAR_S * rate:
            if dark_until < path.time - NEAR_S * rate:
                work.ignitions += burnt > 0.0
                dark_until = path.time + (mission.limits.min_off_s + mission.limits.start_delay_s) * rate
            dark_until = max(dark_until, forbidden_until + mission.limits.start_delay_s * rate)
        since, h, (_, sinking) = path.time, step * radian_time(path.orbit), anomaly_of(path.orbit)
        if dark_until > path.time + 0.5 * NEAR_S * rate:
            h, coasting = min(h, dark_until - path.time), (NO_THRUST, NO_THRUST, NO_THRUST)
            path = later(
                mission, path, runge_kutta_step(mission, path.orbit, path.time, h, coasting, mass_after(burn, burnt)), h
            )
            write3(work.direction, ANYWHERE)
        else:
            path, h = _steered_step(mission, work, burn, path, burnt, h, min(forbidden_from - path.time, until - burnt))
            burnt = until if h >= until - burnt else burnt + h
        e_cos, e_sin = anomaly_of(path.orbit)
        radius = path.orbit.p / (1.0 + e_cos)
        if sinking < 0.0 <= e_sin:  # it was lowest within the step
            radius = max(perigee_of(path.orbit), radius - e_sin / sqrt(path.orbit.p) * (path.time - since))
        note_extremes(work, segment, path, radius)
    return path if burnt >= until else Path(path.orbit, math.inf, 0.0, 0.0)


def _steered_step(
    mission: Mission, work: TransferWorkspace, burn: Burn, path: Path, burnt: float, usual: float, most: float
) -> tuple[Path, float]:
    """It is shortened where the thrust turns fast, and where the thrust alone would soon stop the orbit."""
    bodies = bodies_for(mission, path.time + 0.5 * min(usual, most))
    held, slew_rate = read3(work.direction), mission.limits.max_slew_rad_s / mission.rate_rad_s
    k1 = _rates(mission, work, burn, bodies, path, burnt, 0.0)
    e_cos, _ = anomaly_of(path.orbit)
    usual = min(usual, 0.5 * STEP * (1.0 + e_cos) / sqrt(path.orbit.p) / acceleration_at(burn.engine, burnt))
    probe = SHORTEST_STEP * min(usual, burn.duration / SEGMENTS)
    now = steering_at(work.table, progress_at(burn, burnt), path)
    soon = steering_at(work.table, progress_at(burn, burnt + probe), advanced(path, probe, k1))
    h = min(usual, most, probe * max(LARGEST_TURN * norm3(now) / norm3(combined(1.0, soon, -1.0, now)), 1.0))
    if slew_rate > 0.0:
        h = min(h, max(LARGEST_TURN / slew_rate, usual * (1.0 - angle_between(held, now) / CAUGHT_UP)))
    k2 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k1), burnt + 0.5 * h, 0.5 * h * slew_rate)
    k3 = _rates(mission, work, burn, bodies, advanced(path, 0.5 * h, k2), burnt + 0.5 * h, 0.5 * h * slew_rate)
    k4 = _rates(mission, work, burn, bodies, advanced(path, h, k3), burnt + h, h * slew_rate)
    path = after_stages(path, h, k1, k2, k3, k4)
    if slew_rate > 0.0:
        write3(work.direction, slewed(held, steering_at(work.table, progress_at(burn, burnt + h), path), h * slew_rate))
    return path, h


def _rates(
    mission: Mission, work: TransferWorkspace, burn: Burn, bodies: Bodies, path: Path, burnt: float, free_turn: float
) -> Path:
    """Under a slew limit the thrust pursues the primer, from where it was at the start of the step."""
    direction = steering_at(work.table, progress_at(burn, burnt), path)
    if mission.limits.max_slew_rad_s > 0.0:
        direction = slewed(read3(work.direction), direction, free_turn)
    thrust = mean_thrust(mission.limits, direction, acceleration_at(burn.engine, burnt))
    perigee_rate, node_rate = precession(mission, path.orbit)
    orbit_rate = perturbed_rates(mission, bodies, path.orbit, path.time, thrust, mass_after(burn, burnt))
    return Path(orbit_rate, 1.0, perigee_rate, node_rate)


def note_extremes(work: TransferWorkspace, segment: int, path: Path, radius: float) -> None:
    orbit = path.orbit
    work.lowest_radius = min(work.lowest_radius, radius)
    work.perigees[segment] = min(work.perigees[segment], perigee_of(orbit))
    work.inverse_apogees[segment] = min(work.inverse_apogees[segment], (1.0 - norm2(orbit.f, orbit.g)) / orbit.p)
