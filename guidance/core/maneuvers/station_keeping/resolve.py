"""Schedule the burns of one horizon. A miss of the aim is priced and not forbidden, so there is always an answer."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import may_need_rests, regular_share
from guidance.core.actuator.no_thrust import MAX_WINDOWS_MET, next_window
from guidance.core.actuator.state import Actuator
from guidance.core.approval import NOT_CONVERGED, approve
from guidance.core.astro.equinoctial import stretch_of
from guidance.core.astro.slot import write_slot_gradients
from guidance.core.astro.slow_elements import H, K, Slow, moved, orbit_at
from guidance.core.codes import Reason
from guidance.core.interface import Proposal, Request
from guidance.core.maneuvers.station_keeping.aim import Reach, aim_of, fastest_tilt_of
from guidance.core.maneuvers.station_keeping.drag import give_no_ground, horizon_under_drag, note_drag
from guidance.core.maneuvers.station_keeping.ignitions import limit_ignitions
from guidance.core.maneuvers.station_keeping.memory import (
    ACROSS,
    ALONG,
    KeepingSolution,
    Policy,
    Slot,
    Watch,
)
from guidance.core.maneuvers.station_keeping.offsets import centre_at, geostationary_offsets, mean_offsets
from guidance.core.math.algebra import length
from guidance.core.math.elementary import TAU
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.state import Navigator
from guidance.core.scheduling.choosing import choose_directions
from guidance.core.scheduling.driver import Trial, linearise, refine, with_the_same_burns, worst_share_of
from guidance.core.scheduling.flight import Flown, assess, fly
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.gathering import gather, prune
from guidance.core.scheduling.model import elements_at, horizon_of, node_time, note_miss, scales_for, set_end
from guidance.core.scheduling.polish import WHOLE_RADIUS
from guidance.core.scheduling.rationing import begin_rationing, relax_within_limits, thrust_share
from guidance.core.scheduling.relaxation import COLD, Objective
from guidance.core.scheduling.replay import places_rests
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    NODES,
    BurnPlan,
    Initial,
    Scheduler,
    copy_schedule,
    first_of_burn,
    span_of,
)
from guidance.core.scheduling.search import improve
from guidance.core.scheduling.timing import round_off, shortest_burn

KEEPING_EVALUATIONS = 10_000_000
MAX_HORIZONS, NARROWER = 4, 0.95
LONG_WINDOW, LONGEST_HORIZON = 0.4, 10.0  # in usual horizons
MISS_IN_BURNS, MISS_IN_TOLERANCES = 3.0, 4.0  # A miss of one tolerance is priced at half the sum of these.
REFINING_RADIUS = 0.19


class KeepingTask(NamedTuple):
    """What the solve works from. It can only read all of it."""

    mission: Mission
    navigator: Navigator
    actuator: Actuator
    slot: Slot
    policy: Policy
    watch: Watch


class AimedTask(NamedTuple):
    """The task, once the horizon has been chosen."""

    task: KeepingTask
    centre: Slow  # of the box, at the end of the horizon
    aim: Slow  # the mean offsets to have from that


def solve_horizon(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    slot: Slot,
    policy: Policy,
    watch: Watch,
    candidate: KeepingSolution,
    schedule_work: Scheduler,
    request: Request,
) -> Proposal:
    """The aim says nothing of the way to it. If that runs too near the box's edge, a shorter horizon is tried."""
    work, start = schedule_work, canonical_time(mission, request.start_s)
    centre = centre_at(mission, navigator, slot, start)
    now = mean_offsets(mission, slot, centre, request.orbit, start, request.spacecraft)
    task = KeepingTask(mission, navigator, actuator, slot, policy, watch)
    describe_start(mission, navigator, actuator, work, request)
    work.steers_out_of_plane, work.evaluations_left = slot.box[ACROSS] > 0.0, KEEPING_EVALUATIONS
    begin_rationing(work, False)
    work.is_phasing, work.rationing.has_two_burns = False, True
    best, least_swing, cycled_from_s = NOT_CONVERGED, math.inf, actuator.cycled_from_s
    horizon = horizon_under_drag(mission, slot, policy, request.spacecraft)
    for _ in range(MAX_HORIZONS):
        assessment = _solve_for(task, work, candidate, now, horizon).assessment
        swing = _widest_swing(mission, slot, work)
        if approve(mission, assessment) == Reason.NONE and swing < NARROWER * least_swing:
            copy_schedule(work.trial, candidate.burns.schedule)
            candidate.horizon = horizon
            best, least_swing, cycled_from_s = assessment, swing, work.initial.cycled_from_s
        elif least_swing == math.inf:
            best = assessment
        if least_swing <= policy.widest_swing or horizon <= TAU:
            break
        horizon = max(0.5 * horizon, TAU)

    rate, burns = mission.rate_rad_s, candidate.burns
    last = slot.duration_s * rate
    burns.solved_s = navigator.clock.time_s
    burns.arrival = min(burns.schedule.end, last) if last > present_time(mission, navigator) else burns.schedule.end
    _drop_late_burns(work.initial, burns)
    to_go_s, pauses_s = (burns.arrival - work.initial.time) / rate, max(last - burns.arrival, 0.0) / rate
    return Proposal(best, to_go_s, pauses_s, cycled_from_s, KEEPING_EVALUATIONS - work.evaluations_left)


def _widest_swing(mission: Mission, slot: Slot, work: Scheduler) -> float:
    """The farthest that the latest flight's true longitude gets from the station. It is 0 in low orbit."""
    if not slot.is_geostationary:
        return 0.0
    widest = 0.0
    for node in range(NODES + 1):
        offsets = geostationary_offsets(mission, slot, orbit_at(elements_at(work, node)), node_time(work, node))
        widest = max(widest, abs(offsets[ALONG]))
    return widest


def _drop_late_burns(initial: Initial, burns: BurnPlan) -> None:
    """Drop the burns that would outlast the manoeuvre, except one that is already under way."""
    schedule = burns.schedule
    is_under_way = initial.is_lit and span_of(schedule, 0).start == initial.time
    for arc in range(schedule.count):
        first = first_of_burn(schedule, arc)
        if span_of(schedule, arc).end > burns.arrival and not (first == 0 and is_under_way):
            schedule.count = first
            break


def _solve_for(task: KeepingTask, work: Scheduler, candidate: KeepingSolution, now: Slow, horizon: float) -> Trial:
    """Coast to the end of the horizon, choose the aim from that, and schedule the burns that reach it."""
    mission, navigator, actuator, slot, policy, _ = task
    work.trial.count = 0
    set_end(work, _end_of_horizon(mission, work.initial.time, horizon), False)
    flown = fly(mission, work, actuator, 1.0, work.moves[:0])
    centre = centre_at(mission, navigator, slot, work.trial.end)
    coasted = mean_offsets(mission, slot, centre, flown.orbit, work.trial.end, flown.spacecraft)
    share = regular_share(mission.limits)
    if flown.is_whole and not slot.is_geostationary:
        most_share = thrust_share(mission, work)
        note_drag(mission, work, (now.a - coasted.a) / horizon_of(work), most_share, candidate)
        share = max(share, most_share)
    acceleration, fastest_tilt = work.initial.acceleration, fastest_tilt_of(mission, navigator, slot)
    reach = Reach(acceleration, share, fastest_tilt, acceleration * shortest_burn(mission))
    aim = aim_of(mission, slot, policy, now, coasted, work.trial.end, horizon_of(work), reach)
    aimed = AimedTask(task, centre, aim)
    _weigh_miss(task, work)
    trial = _trial_of(aimed, work, flown, coasted)
    if not (flown.is_whole and 0.0 < length(work.required) < math.inf):
        return trial
    price = policy.burn_price * horizon / policy.horizon
    _choose_burns(task, work, price)
    trial = _fly_trial(aimed, work)
    return refine(_fly_trial, aimed, mission, work, trial, with_the_same_burns(REFINING_RADIUS, math.inf))


def _end_of_horizon(mission: Mission, start: float, horizon: float) -> float:
    """The horizon's end. Before a long window it is that window's middle, so that the drift uses all of the box."""
    end, time = start + horizon, start
    for _ in range(MAX_WINDOWS_MET):
        opens, closes = next_window(mission, time)
        if opens >= start + horizon:
            break
        if closes - opens > LONG_WINDOW * horizon:
            end = max(end, 0.5 * (opens + closes) if opens > start else closes + horizon)
        time = closes
    return min(end, start + LONGEST_HORIZON * horizon)


def _fly_trial(aimed: AimedTask, work: Scheduler) -> Trial:
    task = aimed.task
    flown = fly(task.mission, work, task.actuator, 1.0, work.moves[:0])
    offsets = mean_offsets(task.mission, task.slot, aimed.centre, flown.orbit, work.trial.end, flown.spacecraft)
    return _trial_of(aimed, work, flown, offsets)


def _trial_of(aimed: AimedTask, work: Scheduler, flown: Flown, offsets: Slow) -> Trial:
    """Write the flight's miss and its linear model. Burns that fall short of the aim are better than none."""
    task, _, aim = aimed
    slot, gradients = task.slot, work.sensitivities[NODES]
    write_slot_gradients(slot, flown.orbit, gradients)
    holds_place, holds_plane = 1.0 if slot.box[ALONG] > 0.0 else 0.0, 1.0 if slot.box[ACROSS] > 0.0 else 0.0
    if slot.is_geostationary:
        gradients[H, H] = gradients[K, K] = 1.0 / stretch_of(flown.orbit)
    # A low orbit's node is steered through its inclination, which costs far less than turning it.
    is_held = Slow(1.0, 1.0, 1.0, holds_plane, holds_plane if slot.is_geostationary else 0.0, holds_place)
    note_miss(work, moved(offsets, -1.0, aim), is_held)
    delta_v = linearise(task.mission, work)
    assessment = assess(flown, length(work.miss) < math.inf)
    return Trial(assessment, flown.is_whole, delta_v, worst_share_of(work, work.miss))


def _weigh_miss(task: KeepingTask, work: Scheduler) -> None:
    policy, scales = task.policy, scales_for(horizon_of(work))
    burn = shortest_burn(task.mission) * work.initial.acceleration + policy.burn_price
    shape, plane = policy.eccentricity_tolerance, policy.tilt_tolerance
    tolerances = Slow(policy.size_tolerance, shape, shape, plane, plane, policy.place_tolerance)
    for k in range(CONDITIONS):
        tolerance = scales[k] * tolerances[k]
        work.tolerances[k] = tolerance
        work.inverse_weights[k] = tolerance * tolerance / (MISS_IN_BURNS * burn + MISS_IN_TOLERANCES * tolerance)


def _choose_burns(task: KeepingTask, work: Scheduler, price: float) -> None:
    mission = task.mission
    relax_within_limits(mission, work, Objective.CHEAPEST_WITH_ITS_MISS, COLD)
    if not work.rationing.is_on:
        gather(mission, work)
    round_off(mission, work)
    make_flyable(mission, work)
    choose_directions(mission, work)
    make_flyable(mission, work)
    prune(mission, work, price)
    improve(mission, work, WHOLE_RADIUS, price, price)
    if not task.slot.is_geostationary and places_rests(mission, work):
        give_no_ground(mission, work)
    # A thruster that must rest needs every burn.
    if task.slot.is_geostationary and not may_need_rests(mission):
        limit_ignitions(mission, task.watch, work)
