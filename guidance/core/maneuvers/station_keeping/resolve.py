"""Schedule the burns of one horizon. A miss of the aim is priced and not forbidden, so there is always an answer."""

import math

from guidance.core.astro.equinoctial import Orbit, stretch_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K, Slow
from guidance.core.codes import Reason
from guidance.core.constraints.no_thrust import window_at
from guidance.core.maneuvers.interface import Request
from guidance.core.maneuvers.station_keeping.aim import aim_of
from guidance.core.maneuvers.station_keeping.ignitions import limit_ignitions
from guidance.core.maneuvers.station_keeping.memory import ACROSS, ALONG, KeepingMemory
from guidance.core.maneuvers.station_keeping.offsets import mean_offsets
from guidance.core.maneuvers.station_keeping.validator import validate, widest_swing
from guidance.core.math.algebra import fill, length
from guidance.core.math.elementary import TAU
from guidance.core.memory import Mission, canonical_time
from guidance.core.navigation.estimator import orbit_after
from guidance.core.navigation.thrust import propellant_for
from guidance.core.scheduling.choosing import choose_directions
from guidance.core.scheduling.flight import Flown, chain_back, fly
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.gathering import gather, prune
from guidance.core.scheduling.model import evaluate, horizon_of, scales_for
from guidance.core.scheduling.polish import polish
from guidance.core.scheduling.relaxation import relax_softly
from guidance.core.scheduling.rests import insert_rests
from guidance.core.scheduling.schedule import CONDITIONS, NODES, copy_schedule, first_of_burn, span_of
from guidance.core.scheduling.search import improve
from guidance.core.scheduling.timing import goes_on, make_flyable, round_off, shortest_burn

KEEPING_EVALUATIONS = 10_000_000
MAX_HORIZONS, NARROWER = 4, 0.95
LONG_WINDOW, LONGEST_HORIZON = 0.4, 10.0  # in usual horizons
MISS_IN_BURNS, MISS_IN_TOLERANCES = 3.0, 4.0  # a miss of one tolerance is priced at half the sum of these
SECOND_ROUND = 3  # of polishing: its steps are small enough for the model to hold


def solve_horizon(memory: KeepingMemory, request: Request) -> Reason:
    """The aim says nothing of the way to it. If that runs too near the box's edge, a shorter horizon is tried."""
    mission, work, policy = memory.mission, memory.schedule_work, memory.policy
    orbit = orbit_after(memory, request.start_s - request.burn_s - memory.status.time_s, request.burn_s)
    mass_kg = memory.estimate.mass_kg - propellant_for(memory, request.burn_s)
    describe_start(memory, work, request.start_s, mass_kg)
    work.steers_out_of_plane, work.evaluations_left = memory.slot.box[ACROSS] > 0.0, KEEPING_EVALUATIONS
    verdict, least_swing, horizon = Reason.NOT_CONVERGED, math.inf, policy.horizon
    for _ in range(MAX_HORIZONS):
        trial_verdict = validate(mission, work, _solve_for(memory, orbit, mass_kg, horizon), mass_kg)
        swing = widest_swing(memory)
        if trial_verdict == Reason.NONE and swing < NARROWER * least_swing:
            copy_schedule(work.trial, work.best)
            least_swing, memory.horizon = swing, horizon
        verdict = trial_verdict if least_swing == math.inf else Reason.NONE
        if least_swing <= policy.widest_swing or horizon <= TAU:
            break
        horizon = max(0.5 * horizon, TAU)
    memory.status.most_evaluations = max(memory.status.most_evaluations, KEEPING_EVALUATIONS - work.evaluations_left)
    if verdict == Reason.NONE:
        _store(memory)
    return verdict


def _solve_for(memory: KeepingMemory, orbit: Orbit, mass_kg: float, horizon: float) -> Flown:
    mission, work, trial = memory.mission, memory.schedule_work, memory.schedule_work.trial
    trial.count, trial.end = 0, _end_of_horizon(mission, work.before.time, horizon)
    flown, coasted = _fly_trial(memory, orbit, mass_kg)
    now = mean_offsets(mission, memory.slot, orbit, work.before.time, mass_kg)
    aim = aim_of(memory, now, coasted, trial.end, horizon_of(work), work.before.acceleration)
    _note_miss(memory, coasted, aim)
    _price_miss(memory)
    if flown.is_whole and 0.0 < length(work.wanted) < math.inf:
        _schedule(memory, memory.policy.burn_price * horizon / memory.policy.horizon)
        flown, offsets = _fly_trial(memory, orbit, mass_kg)
        _note_miss(memory, offsets, aim)
        polish(mission, work, SECOND_ROUND)
        insert_rests(memory, work)
        flown, offsets = _fly_trial(memory, orbit, mass_kg)
        _note_miss(memory, offsets, aim)
    return flown


def _end_of_horizon(mission: Mission, start: float, horizon: float) -> float:
    """Before a long window it is the window's middle, so that the drift through it uses both sides of the box."""
    end = start + horizon
    for window in range(mission.limits.window_count):
        opens, closes = window_at(mission, window)
        if closes - opens > LONG_WINDOW * horizon and opens < start + horizon and closes > start:
            end = max(end, 0.5 * (opens + closes) if opens > start else closes + horizon)
    return min(end, start + LONGEST_HORIZON * horizon)


def _fly_trial(memory: KeepingMemory, orbit: Orbit, mass_kg: float) -> tuple[Flown, Slow]:
    """It leaves the linear model in the workspace. Also returns the mean offsets at the end."""
    work, box = memory.schedule_work, memory.slot.box
    flown, gradients, scales = (
        fly(memory, work, orbit, mass_kg, 1.0, work.moves[:0]),
        work.sensitivities[NODES],
        scales_for(horizon_of(work)),
    )
    for k in range(CONDITIONS):
        fill(gradients[k], 0.0)
        gradients[k, k] = scales[k]
    gradients[H, H] = gradients[K, K] = (box[ACROSS] > 0.0) / stretch_of(flown.orbit)
    gradients[MEAN_LONGITUDE, MEAN_LONGITUDE] *= box[ALONG] > 0.0
    if memory.slot.counts_from_node and box[ALONG] > 0.0:
        across = scales.mean_longitude / (flown.orbit.h * flown.orbit.h + flown.orbit.k * flown.orbit.k)
        gradients[MEAN_LONGITUDE, H], gradients[MEAN_LONGITUDE, K] = across * flown.orbit.k, -across * flown.orbit.h
    chain_back(work)
    return flown, mean_offsets(memory.mission, memory.slot, flown.orbit, work.trial.end, mass_kg)


def _note_miss(memory: KeepingMemory, offsets: Slow, aim: Slow) -> None:
    work, box, scales = memory.schedule_work, memory.slot.box, scales_for(horizon_of(memory.schedule_work))
    fill(work.wanted, 0.0)
    evaluate(memory.mission, work)
    for k in range(CONDITIONS):
        is_free = box[ACROSS] == 0.0 if k in (H, K) else k == MEAN_LONGITUDE and box[ALONG] == 0.0
        work.miss[k] = 0.0 if is_free else scales[k] * (offsets[k] - aim[k])
        work.wanted[k] = -work.residual[k] - work.miss[k]


def _price_miss(memory: KeepingMemory) -> None:
    work, policy, scales = memory.schedule_work, memory.policy, scales_for(horizon_of(memory.schedule_work))
    burn = shortest_burn(memory.mission) * work.before.acceleration + policy.burn_price
    work.tolerances[AXIS], work.tolerances[MEAN_LONGITUDE] = policy.size_tolerance, policy.place_tolerance
    work.tolerances[F] = work.tolerances[G] = policy.eccentricity_tolerance
    work.tolerances[H] = work.tolerances[K] = policy.tilt_tolerance
    for k in range(CONDITIONS):
        tolerance = scales[k] * work.tolerances[k]
        work.softness[k] = tolerance * tolerance / (MISS_IN_BURNS * burn + MISS_IN_TOLERANCES * tolerance)


def _schedule(memory: KeepingMemory, price: float) -> None:
    mission, work = memory.mission, memory.schedule_work
    relax_softly(mission, work)
    gather(mission, work)
    round_off(mission, work)
    make_flyable(mission, work)
    choose_directions(mission, work)
    make_flyable(mission, work)
    insert_rests(memory, work)
    prune(mission, work, price)
    improve(mission, work, 0, price, price)
    limit_ignitions(memory)
    insert_rests(memory, work)


def _store(memory: KeepingMemory) -> None:
    """Without the burns that would outlast the manoeuvre."""
    mission, work, course, schedule = memory.mission, memory.schedule_work, memory.course, memory.course.schedule
    last = memory.slot.duration_s * mission.rate_rad_s
    course.solved_s = memory.status.time_s
    copy_schedule(work.best, work.trial)
    copy_schedule(work.best, schedule)
    course.arrival = min(schedule.end, last) if last > canonical_time(mission, memory.status.time_s) else schedule.end
    for arc in range(schedule.count):
        if span_of(schedule, arc)[1] > course.arrival and not goes_on(work, first_of_burn(schedule, arc)):
            schedule.count = first_of_burn(schedule, arc)
            break
    memory.solution.to_go_s = (course.arrival - work.before.time) / mission.rate_rad_s
    memory.solution.pauses_s = max(last - course.arrival, 0.0) / mission.rate_rad_s
