"""Fly a two-body steering profile through the force model.

The solver knows only two bodies and a list of no-thrust intervals. This flight finds those, and shows how much farther
from the station the real satellite ends. That difference is moved into the orbit that the solver starts from.
"""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.planar import Elements, elements_of, orbit_of, planar_of, turned
from guidance.core.astro.propagation import NO_THRUST, runge_kutta_step
from guidance.core.constraints.no_thrust import NEAR_S, next_no_thrust
from guidance.core.maneuvers.station_change.arrival import Start, miss_of
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.maneuvers.station_change.solver.dynamics import time_to_turn
from guidance.core.maneuvers.station_change.solver.integrator import (
    SIGMA,
    advance,
    costates_in,
    load,
    orbit_in,
    thrust_acceleration,
)
from guidance.core.maneuvers.station_change.solver.problem import MAX_REVOLUTIONS, Extremal, Problem
from guidance.core.maneuvers.station_change.solver.shooting import coasting, drive_for, miss_at_end
from guidance.core.maneuvers.station_change.solver.workspace import MAX_NO_THRUST_EDGES, NoThrust
from guidance.core.math.elementary import TAU
from guidance.core.memory import Mission
from guidance.core.navigation.reference import reference_forces

PREDICTION_EVALUATIONS = 1_000_000
LONGEST_PIECE = 0.2
TAN_LARGEST_TURN = 0.2  # of the thrust, in one piece


class Prediction(NamedTuple):
    flown: bool
    miss: Elements  # both with the anomaly counted from where the profile started
    two_body_miss: Elements
    lowest_dr: float
    ignitions: int


def predict(memory: StationMemory, problem: Problem, extremal: Extremal, start: Start) -> Prediction:
    mission, work = memory.mission, memory.shooting_work
    work.evaluations_left, work.no_thrust.count = PREDICTION_EVALUATIONS, 0
    load(work, 0, problem.orbit, extremal.costates)
    drive = drive_for(problem, extremal, 1.0)
    orbit, reference = start.orbit, start.reference
    lowest_dr, _, _, _ = planar_of(orbit, 0.0)
    ignitions, was_on, flown = 0, False, True
    for _ in range(PREDICTION_EVALUATIONS // 24):
        now = work.time
        if now >= extremal.duration or not flown:
            break
        next_edge, is_forbidden = _note_no_thrust(mission, work.no_thrust, orbit, start.time, now)
        is_on = not is_forbidden
        until = min(extremal.duration, next_edge, now + LONGEST_PIECE)
        piece = drive if is_on else coasting(drive)
        if is_on:
            turn_time = time_to_turn(orbit_in(work.state, 0), costates_in(work.state, 0), TAN_LARGEST_TURN)
            until = min(until, now + max(turn_time, 1e-4 * min(extremal.duration, 1.0)))
        first = thrust_acceleration(work, piece.engine)
        flown = advance(work, piece, 0.5 * (now + until) if is_on else now)
        middle = thrust_acceleration(work, piece.engine)
        flown = flown and advance(work, piece, until)
        thrusts, mass_kg = (
            (first, middle, thrust_acceleration(work, piece.engine)),
            start.mass_kg * (1.0 - work.spent),
        )
        ignitions, was_on = ignitions + (is_on and not was_on), is_on

        orbit = runge_kutta_step(mission, orbit, start.time + now, until - now, thrusts, mass_kg)
        if mission.environment.has_reference:
            forces, no_thrusts = reference_forces(memory), (NO_THRUST, NO_THRUST, NO_THRUST)
            reference = runge_kutta_step(
                forces, reference, start.time + now, until - now, no_thrusts, mission.initial_mass_kg
            )
        dr, _, _, _ = planar_of(orbit, 0.0)
        lowest_dr = min(lowest_dr, dr)

    end, time = orbit_in(work.state, 0), work.time
    miss = miss_of(memory, Start(start.time + time, orbit, reference, start.mass_kg * (1.0 - work.spent)))
    list_no_thrust(mission, work.no_thrust, orbit, start.time, time, 1.5 * time + 3.0 * TAU)
    swept_angle = time + end[SIGMA] - problem.orbit[SIGMA]
    flown = flown and time >= extremal.duration
    return Prediction(flown, turned(miss, swept_angle), miss_at_end(problem, end, time), lowest_dr, ignitions)


def corrected(problem: Problem, prediction: Prediction, duration: float) -> Problem:
    """The problem whose two-body flight of that profile would miss as the real one does."""
    da, e_cos, e_sin, longitude = elements_of(problem.orbit)
    real, two_body = prediction.miss, prediction.two_body_miss
    more_da = real.da - two_body.da
    elements = Elements(
        da + more_da,
        e_cos + real.e_cos - two_body.e_cos,
        e_sin + real.e_sin - two_body.e_sin,
        longitude + real.mean_longitude - two_body.mean_longitude + 1.5 * more_da * duration,
    )
    return Problem(orbit_of(elements), problem.engine, problem.final_da, problem.accuracy)


def list_no_thrust(
    mission: Mission, no_thrust: NoThrust, orbit: Orbit, origin: float, now: float, horizon: float
) -> None:
    """Add those that a satellite left on a circle at this longitude would meet. Times count from `origin`."""
    limits, since = mission.limits, now
    for _ in range(12 * MAX_REVOLUTIONS if limits.avoids_eclipse or limits.window_count > 0 or limits.is_cycled else 0):
        if now >= horizon:
            break
        circling = Orbit(1.0, 0.0, 0.0, orbit.h, orbit.k, orbit.longitude + now - since)
        next_edge, _ = _note_no_thrust(mission, no_thrust, circling, origin, now)
        now = min(next_edge, now + TAU)


def _note_no_thrust(
    mission: Mission, no_thrust: NoThrust, orbit: Orbit, origin: float, now: float
) -> tuple[float, bool]:
    """Keep the list up to date; returns the next edge, and whether it is an end. Each lasts until thrust is back."""
    rate = mission.rate_rad_s
    start, end = next_no_thrust(mission, orbit, origin + now, 0.0)
    start, end = start - origin, end - origin
    listed_end = no_thrust.edges[no_thrust.count - 1] if no_thrust.count > 0 else -1.0
    delay, near = mission.limits.start_delay_s * rate, NEAR_S * rate
    if listed_end >= now - near and start < max(listed_end, now) + mission.limits.min_on_s * rate + near:
        listed_end = no_thrust.edges[no_thrust.count - 1] = max(listed_end, end + delay)
    elif start <= now + near and no_thrust.count < MAX_NO_THRUST_EDGES:
        listed_end = max(end, now + mission.limits.min_off_s * rate) + delay
        no_thrust.edges[no_thrust.count], no_thrust.edges[no_thrust.count + 1] = now, listed_end
        no_thrust.count += 2
    return (listed_end, True) if listed_end > now else (start, False)
