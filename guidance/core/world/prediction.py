"""Fly a two-body steering programme through the onboard model of the real sky.

The solvers know only two bodies and a list of gaps. This flight finds the gaps, and shows how much farther from the
station the real satellite ends than theirs. That difference is moved into the orbit that they start from.
"""

from typing import NamedTuple

from guidance.core.elementary import TAU
from guidance.core.memory import Mission
from guidance.core.orbit.elements import Elements, elements_of, orbit_of, turned
from guidance.core.orbit.pointing import time_to_turn
from guidance.core.solving.integrator import (
    SIGMA,
    SPENT,
    advance,
    costates_in,
    load,
    orbit_in,
    thrust_acceleration,
)
from guidance.core.solving.problem import MAX_REVOLUTIONS, Extremal, Problem
from guidance.core.solving.schedule import edge_at
from guidance.core.solving.shooting import coasting, drive_for, miss_at_end
from guidance.core.workspace import MAX_GAP_EDGES, Gaps, Workspace
from guidance.core.world.arrival import miss_of
from guidance.core.world.ephemeris import bodies_at
from guidance.core.world.gaps import NEAR_S, next_gap
from guidance.core.world.motion import NO_THRUST, Body, stride

PREDICTION_EVALUATIONS = 1_000_000
LONGEST_PIECE = 0.2
TAN_LARGEST_TURN = 0.2  # of the thrust, in one piece


class Start(NamedTuple):
    """The real satellite when a programme begins."""

    time: float
    body: Body
    twin: Body
    mass_kg: float


class Prediction(NamedTuple):
    flown: bool
    miss: Elements  # both with the anomaly counted from where the programme started
    two_body_miss: Elements
    lowest_dr: float
    ignitions: int


def predict(mission: Mission, work: Workspace, problem: Problem, extremal: Extremal, start: Start) -> Prediction:
    work.evaluations_left, work.gaps.count = PREDICTION_EVALUATIONS, 0
    load(work, 0, problem.orbit, extremal.costates, 0.0)
    drive, coasts = drive_for(problem, extremal, 1.0), work.schedule.coasts
    body, twin = start.body, start.twin
    bodies = bodies_at(mission, start.time)
    lowest_dr, _, _, _ = body.orbit
    coast, ignitions, was_on, flown = 0, 0, False, True
    for _ in range(PREDICTION_EVALUATIONS // 24):
        now = work.time
        if now >= extremal.duration or not flown:
            break
        gap_edge, is_in_gap = _note_gap(mission, work.gaps, body, start.time, now)
        for _ in range(coasts.count - coast):
            if coasts.edges[coast] > now:
                break
            coast += 1
        is_on = coast % 2 == 0 and not is_in_gap
        until = min(extremal.duration, gap_edge, edge_at(coasts.edges, coasts.count, coast), now + LONGEST_PIECE)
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
            start.mass_kg * (1.0 - work.state[SPENT]),
        )
        ignitions, was_on = ignitions + (is_on and not was_on), is_on

        if mission.surroundings.has_forces:
            bodies = bodies_at(mission, start.time + 0.5 * (now + until))
        body = stride(mission, bodies, body, start.time + now, until - now, thrusts, mass_kg)
        if mission.surroundings.has_twin:
            twin = stride(mission, bodies, twin, start.time + now, until - now, NO_THRUST, mission.initial_mass_kg)
        dr, _, _, _ = body.orbit
        lowest_dr = min(lowest_dr, dr)

    end, time = orbit_in(work.state, 0), work.time
    miss = miss_of(mission, body, twin, start.time + time, start.mass_kg * (1.0 - work.state[SPENT]))
    list_gaps(mission, work.gaps, body, start.time, time, 1.5 * time + 3.0 * TAU)
    swept_angle = time + end[SIGMA] - problem.orbit[SIGMA]
    flown = flown and time >= extremal.duration
    return Prediction(flown, turned(miss, swept_angle), miss_at_end(problem, end, time), lowest_dr, ignitions)


def corrected(problem: Problem, prediction: Prediction, duration: float) -> Problem:
    """The problem whose two-body flight of that programme would miss as the real one does."""
    da, e_cos, e_sin, longitude = elements_of(problem.orbit)
    real, two_body = prediction.miss, prediction.two_body_miss
    more_da = real.da - two_body.da
    elements = Elements(
        da + more_da,
        e_cos + real.e_cos - two_body.e_cos,
        e_sin + real.e_sin - two_body.e_sin,
        longitude + real.mean_longitude - two_body.mean_longitude + 1.5 * more_da * duration,
    )
    return Problem(orbit_of(elements), problem.engine, problem.final_da, problem.timing, problem.accuracy)


def list_gaps(mission: Mission, gaps: Gaps, body: Body, origin: float, now: float, horizon: float) -> None:
    """Add the gaps that a satellite left on a circle at this longitude would meet. Times count from `origin`."""
    _, _, _, longitude = body.orbit
    circling = Body((0.0, 0.0, 0.0, longitude), body.normal)
    for _ in range(
        4 * MAX_REVOLUTIONS if mission.surroundings.has_eclipse or mission.surroundings.window_count > 0 else 0
    ):
        if now >= horizon:
            break
        gap_edge, _ = _note_gap(mission, gaps, circling, origin, now)
        now = min(gap_edge, now + TAU)


def _note_gap(mission: Mission, gaps: Gaps, body: Body, origin: float, now: float) -> tuple[float, bool]:
    """Keep the list up to date; returns the next edge, and whether it is an end. A gap lasts until thrust is back."""
    rate = mission.rate_rad_s
    start, end = next_gap(mission, body, origin + now)
    start, end = start - origin, end - origin
    listed_end = gaps.edges[gaps.count - 1] if gaps.count > 0 else -1.0
    delay, near = mission.start_delay_s * rate, NEAR_S * rate
    if listed_end >= now - near and start < max(listed_end, now) + mission.min_on_s * rate + near:
        listed_end = gaps.edges[gaps.count - 1] = max(listed_end, end + delay)
    elif start <= now + near and gaps.count < MAX_GAP_EDGES:
        listed_end = max(end, now + mission.min_off_s * rate) + delay
        gaps.edges[gaps.count], gaps.edges[gaps.count + 1] = now, listed_end
        gaps.count += 2
    return (listed_end, True) if listed_end > now else (start, False)
