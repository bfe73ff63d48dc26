"""The fastest move: keep the stored profile, else trim it, else warm Newton, else start afresh."""

from typing import NamedTuple

from guidance.core.actuator.duty import on_share
from guidance.core.actuator.no_thrust import end_of_windows
from guidance.core.actuator.switching import present_firing
from guidance.core.approval import NOT_CONVERGED, Assessment
from guidance.core.astro.planar import Box, Elements, in_tolerances, is_inside, orbit_of, planar_of
from guidance.core.codes import Law
from guidance.core.interface import Proposal, Purpose, Request, Situation
from guidance.core.maneuvers.station_change.arrival import box_of, miss_of, state_at_start
from guidance.core.maneuvers.station_change.memory import Profile, StationSolution, is_two_body
from guidance.core.maneuvers.station_change.prediction import (
    PREDICTION_EVALUATIONS,
    Move,
    corrected,
    list_no_thrust,
    predict_profile,
)
from guidance.core.maneuvers.station_change.profile import LOOK_EVALUATIONS, look_ahead
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.integrator import costates_in, orbit_in
from guidance.core.maneuvers.station_change.solver.newton import MAX_SHOTS, newton, solve_fastest
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, Extremal, Problem
from guidance.core.maneuvers.station_change.solver.trim import NEGLIGIBLE_MISS, trim
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.validator import VALIDATOR_EVALUATIONS, assess_profile
from guidance.core.math.algebra import Vector, norm, read, write
from guidance.core.math.elementary import TAU, clamp

WARM_EVALUATIONS = 500_000
COLD_EVALUATIONS = 8_000_000
KEEP, TRIM, NEWTON, COLD = range(4)
MAX_CORRECTIONS = 40
# No pass through the force model begins after this much work, which so bounds the whole re-solve.
CORRECTION_EVALUATIONS = 12_000_000
TWO_BODY_EVALUATIONS = 2 * WARM_EVALUATIONS + COLD_EVALUATIONS + (COLD + 1) * VALIDATOR_EVALUATIONS
MAX_EVALUATIONS = LOOK_EVALUATIONS + CORRECTION_EVALUATIONS + PREDICTION_EVALUATIONS + TWO_BODY_EVALUATIONS

# Of what the remaining thrust can do. The correction of a miss within it needs no other pass through the force model.
TRUSTED_SHARE = 0.002
ACCURACY_SHARE = 3e-4  # of the tolerances, for each integration step


class Terms(NamedTuple):
    """What a profile is held to."""

    box: Box
    share: float  # of the box, within which it must end
    mass_kg: float  # at its start
    whole_duration: float  # of the manoeuvre


class Attempt(NamedTuple):
    problem: Problem
    extremal: Extremal
    assessment: Assessment


def solve_profile(situation: Situation, candidate: StationSolution, work: Workspace, request: Request) -> Proposal:
    mission, navigator, actuator, progress, tolerances = situation
    station, profile, rate = candidate.station, candidate.profile, mission.rate_rad_s
    start = state_at_start(mission, navigator, request)
    move = Move(mission, station, actuator.cycled_from_s, start, present_firing(mission, actuator))
    terms = Terms(box_of(tolerances), request.share, request.spacecraft.mass_kg, progress.whole_s * rate)
    work.evaluations_spent = work.no_thrust.count = 0
    work.slew_rate = mission.limits.max_slew_rad_s / rate

    stored = _stored_profile(situation, profile, work, request)
    is_warm = stored.duration > 0.0 and request.purpose == Purpose.CORRECTION
    # An error in the semi-major axis grows into one of longitude for as long as the profile lasts.
    drift_time = max(progress.to_go_s, 1.0) * rate
    accuracy = ACCURACY_SHARE * min(tolerances.axis, tolerances.eccentricity, tolerances.angle / drift_time)
    accuracy = max(accuracy, FINEST_ACCURACY) if is_warm else FINEST_ACCURACY
    if is_two_body(mission, actuator, station):
        dr, u, dv, longitude = planar_of(start.orbit, start.time)
        problem = Problem((dr, u, dv, longitude - station.target_longitude), request.engine, station.final_da, accuracy)
        found = _solve_two_body(work, problem, stored, is_warm, terms)
        work.ignitions = 1
    else:
        orbit = orbit_in(work.state, 0) if is_warm else _mean_start(move)
        problem = Problem(orbit, request.engine, station.final_da, accuracy)
        found = _solve_under_forces(move, work, problem, stored, is_warm, terms, request.purpose == Purpose.PLAN)

    work.duration = found.extremal.duration
    candidate.law, profile.coasts.count = Law.OPTIMAL.value, 0
    write(profile.orbit, found.problem.orbit)
    write(profile.costates, found.extremal.costates)
    profile.acceleration, profile.flow = request.engine
    return Proposal(found.assessment, work.duration / rate, 0.0, actuator.cycled_from_s, work.evaluations_spent)


def _stored_profile(situation: Situation, profile: Profile, work: Workspace, request: Request) -> Extremal:
    """What is left of the profile at the start, with no duration if it fails. Its orbit is left in the workspace."""
    progress, rate = situation.progress, situation.mission.rate_rad_s
    since_s = max(progress.time_s, situation.navigator.clock.time_s)
    burn_s = clamp(request.start_s - since_s, 0.0, request.burn_s)
    coast_s = clamp(progress.resume_s - since_s, 0.0, max(request.start_s - since_s - burn_s, 0.0))
    flown = look_ahead(profile, work, coast_s * rate, burn_s * rate)
    work.evaluations_spent += LOOK_EVALUATIONS - work.evaluations_left
    return Extremal(costates_in(work.state, 0), (progress.to_go_s - coast_s - burn_s) * rate if flown else 0.0)


def _mean_start(move: Move) -> Vector:
    """The two-body state that has the satellite's mean offsets from the station."""
    da, e_cos, e_sin, longitude = miss_of(move.mission, move.station, move.start)
    return orbit_of(Elements(da + move.station.final_da, e_cos, e_sin, longitude))


def _solve_two_body(work: Workspace, problem: Problem, extremal: Extremal, is_warm: bool, terms: Terms) -> Attempt:
    assessment = NOT_CONVERGED
    for method in range(KEEP if is_warm else COLD, COLD + 1):
        budget = COLD_EVALUATIONS if method == COLD else WARM_EVALUATIONS
        work.evaluations_left = budget
        if method == TRIM:
            extremal = trim(work, problem, extremal, terms.box, terms.whole_duration)
        elif method == NEWTON:
            extremal = newton(work, problem, extremal, MAX_SHOTS).extremal
        elif method == COLD:
            extremal = solve_fastest(work, problem).extremal
        work.evaluations_spent += budget - work.evaluations_left
        assessment = assess_profile(work, problem, extremal, terms.box, terms.share, terms.mass_kg)
        work.evaluations_spent += VALIDATOR_EVALUATIONS - work.evaluations_left
        needs_trim = method == KEEP and norm(read(work.miss)) > NEGLIGIBLE_MISS
        if _is_flyable(assessment) and not needs_trim:
            break
    return Attempt(problem, extremal, assessment)


def _is_flyable(assessment: Assessment) -> bool:
    return assessment.is_converged and assessment.can_turn


def _solve_under_forces(
    move: Move, work: Workspace, problem: Problem, extremal: Extremal, is_warm: bool, terms: Terms, is_plan: bool
) -> Attempt:
    """Fly the profile through the force model, correct the two-body problem by the difference, and solve again."""
    mission, start = move.mission, move.start
    tighter = Terms(terms.box, 0.8 * terms.share, terms.mass_kg, terms.whole_duration)
    if not is_warm:
        horizon = 3.0 * rough_duration(problem) / on_share(mission.limits, move.cycled_from_s) + 3.0 * TAU
        list_no_thrust(
            move, work.no_thrust, move.firing, start.orbit, 0.0, max(horizon, end_of_windows(mission) - start.time)
        )
        found = _solve_two_body(work, problem, extremal, False, tighter)
        if not _is_flyable(found.assessment):
            return found
        extremal = found.extremal
    for _ in range(MAX_CORRECTIONS):
        if work.evaluations_spent > CORRECTION_EVALUATIONS:
            break
        prediction = predict_profile(move, work, problem, extremal)
        work.evaluations_spent += PREDICTION_EVALUATIONS - work.evaluations_left
        work.ignitions = prediction.ignitions
        final_mass_kg = terms.mass_kg * (1.0 - work.spent)
        delta_v = work.spent * problem.engine.acceleration / problem.engine.flow
        is_near = _is_within(prediction.miss, terms, 0.0 if is_plan else TRUSTED_SHARE * delta_v, extremal.duration)
        if not prediction.flown:
            break
        if not (is_near and is_plan):
            problem = corrected(problem, prediction, extremal.duration)
            found = _solve_two_body(work, problem, extremal, True, tighter)
            if not _is_flyable(found.assessment):
                return found
            extremal = found.extremal
        if is_near:
            work.lowest_dr = prediction.lowest_dr
            write(work.miss, in_tolerances(prediction.miss, terms.box))
            return Attempt(problem, extremal, Assessment(True, True, True, final_mass_kg, prediction.lowest_dr))
    return Attempt(problem, extremal, NOT_CONVERGED)


def _is_within(miss: Elements, terms: Terms, spare_delta_v: float, duration: float) -> bool:
    """Whether a miss is within the tolerances, widened by what so much delta-v could mend."""
    box, share = terms.box, terms.share
    wider = Box(
        share * box.da + spare_delta_v,
        share * box.eccentricity + spare_delta_v,
        share * box.longitude + spare_delta_v * duration,
    )
    return is_inside(miss, wider, 1.0)
