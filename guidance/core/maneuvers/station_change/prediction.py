"""Fly a two-body steering profile through the force model.

The solver knows only two bodies and a list of no-thrust intervals. This flight finds those, and shows how much farther
from the station the real satellite ends. That difference is moved into the orbit that the solver starts from.
"""

from typing import NamedTuple

from guidance.core.actuator.no_thrust import is_ever_forbidden
from guidance.core.actuator.switching import Firing, Switch, next_switch
from guidance.core.astro.equinoctial import Orbit, radius_of
from guidance.core.astro.forces import after_spending
from guidance.core.astro.planar import Elements, elements_of, orbit_of, turned
from guidance.core.astro.propagation import COASTING, runge_kutta_step
from guidance.core.maneuvers.station_change.arrival import State, miss_of, state_at_end
from guidance.core.maneuvers.station_change.memory import Station
from guidance.core.maneuvers.station_change.solver.dynamics import time_to_turn
from guidance.core.maneuvers.station_change.solver.integrator import (
    APPROACH_SHARE,
    SIGMA,
    advance,
    costates_in,
    load,
    orbit_in,
    thrust_acceleration,
    time_to_reversal,
)
from guidance.core.maneuvers.station_change.solver.problem import MAX_REVOLUTIONS, Extremal, Problem
from guidance.core.maneuvers.station_change.solver.shooting import coasting, drive_for, miss_at_end
from guidance.core.maneuvers.station_change.solver.workspace import MAX_NO_THRUST_EDGES, NoThrust, Workspace
from guidance.core.math.elementary import TAU
from guidance.core.mission import Mission

PREDICTION_EVALUATIONS = 1_000_000
LONGEST_PIECE = 0.2
TAN_LARGEST_TURN = 0.2  # of the thrust, in one piece


class Move(NamedTuple):
    """The real move, which the solver's problem stands for."""

    mission: Mission
    station: Station
    cycled_from_s: float
    start: State
    firing: Firing  # at the start


class Prediction(NamedTuple):
    flown: bool
    miss: Elements  # with the anomaly counted from where the profile started
    two_body_miss: Elements  # likewise
    lowest_dr: float
    ignitions: int


def predict_profile(move: Move, work: Workspace, problem: Problem, extremal: Extremal) -> Prediction:
    mission, start = move.mission, move.start
    work.evaluations_left, work.no_thrust.count = PREDICTION_EVALUATIONS, 0
    load(work, 0, problem.orbit, extremal.costates)
    drive = drive_for(problem, extremal, 1.0)
    orbit, reference = start.orbit, start.reference
    lowest_dr, ignitions = radius_of(orbit) - 1.0, 0
    firing, flown = move.firing, True
    for _ in range(PREDICTION_EVALUATIONS // 24):
        now = work.time
        if now >= extremal.duration or not flown:
            break
        was_on = firing.is_lit and now > 0.0
        firing, next_edge = _next_switch(move, work.no_thrust, firing, orbit, now)
        is_on = firing.is_lit
        until = min(extremal.duration, next_edge, now + LONGEST_PIECE)
        piece = drive if is_on else coasting(drive)
        if is_on:
            turn_time = time_to_turn(orbit_in(work.state, 0), costates_in(work.state, 0), TAN_LARGEST_TURN)
            # A primer that heads for zero hardly turns until it is there, so no piece may reach as far as that.
            turn_time = min(turn_time, APPROACH_SHARE * time_to_reversal(work))
            until = min(until, now + max(turn_time, 1e-4 * min(extremal.duration, 1.0)))
        if is_on and not was_on:
            ignitions += 1
        first = thrust_acceleration(work, piece.engine)
        flown = advance(work, piece, 0.5 * (now + until) if is_on else now)
        middle = thrust_acceleration(work, piece.engine)
        flown = flown and advance(work, piece, until)
        last = thrust_acceleration(work, piece.engine)

        time, h = start.time + now, until - now
        orbit = runge_kutta_step(
            mission, orbit, time, h, (first, middle, last), after_spending(start.spacecraft, work.spent)
        )
        if mission.environment.has_reference:
            reference = runge_kutta_step(mission, reference, time, h, COASTING, start.reference_spacecraft)
        lowest_dr = min(lowest_dr, radius_of(orbit) - 1.0)

    end, duration = orbit_in(work.state, 0), work.time
    miss = miss_of(mission, move.station, state_at_end(start, start.time + duration, orbit, reference, work.spent))
    list_no_thrust(move, work.no_thrust, firing, orbit, duration, 1.5 * duration + 3.0 * TAU)
    swept_angle = duration + end[SIGMA] - problem.orbit[SIGMA]
    flown = flown and duration >= extremal.duration
    return Prediction(flown, turned(miss, swept_angle), miss_at_end(problem, end, duration), lowest_dr, ignitions)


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


def list_no_thrust(move: Move, no_thrust: NoThrust, firing: Firing, orbit: Orbit, since: float, horizon: float) -> None:
    """Add the intervals that a satellite left on a circle at this longitude would meet. Times count from the start."""
    if not is_ever_forbidden(move.mission.limits, move.cycled_from_s):
        return
    now = since
    for _ in range(12 * MAX_REVOLUTIONS):
        if now >= horizon:
            break
        circling = Orbit(1.0, 0.0, 0.0, orbit.h, orbit.k, orbit.longitude + now - since)
        firing, next_edge = _next_switch(move, no_thrust, firing, circling, now)
        now = min(next_edge, now + TAU)


def _next_switch(move: Move, no_thrust: NoThrust, firing: Firing, orbit: Orbit, now: float) -> Switch:
    """The actuator's answer, with its time counted from the start. The time without thrust is added to the list."""
    firing, until = next_switch(move.mission, move.cycled_from_s, firing, orbit, move.start.time + now, True)
    until -= move.start.time
    if not firing.is_lit:
        count = no_thrust.count
        if count > 0 and no_thrust.edges[count - 1] >= now:
            no_thrust.edges[count - 1] = until
        elif count < MAX_NO_THRUST_EDGES:
            no_thrust.edges[count], no_thrust.edges[count + 1] = now, until
            no_thrust.count += 2
    return Switch(firing, until)
