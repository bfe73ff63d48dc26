"""The convex problem: cut the time into slots, each with a throttle from 0 to 1 and any direction that is allowed.

Given the multipliers, each slot decides alone: it fires along its primer if that is longer than 1. So nothing is
stored for a slot, and the memory does not grow with the days. The switch is smoothed, and sharpened in stages.
"""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import Span
from guidance.core.actuator.slew import turn_time
from guidance.core.math.algebra import copy_into, fill, length
from guidance.core.math.elementary import TAU, clamp, cos, exp, sin, sqrt
from guidance.core.math.vectors import ZERO, Triple, along, angle_between, combined, dot3, norm3, read3, scaled3, write3
from guidance.core.mission import Mission
from guidance.core.scheduling.dual import clear_response, maximise
from guidance.core.scheduling.model import (
    MAX_SPANS,
    acceleration_near,
    add_effect,
    allowed_from,
    clear_effect,
    flow_for,
    horizon_of,
    note_costates,
    primer_at,
    thrust_for,
)
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    MAX_ARCS,
    Scheduler,
    direction_of,
    insert_arc,
    set_arc,
    span_of,
)
from guidance.core.thrusters import direction_of_thruster, is_in_use, is_steerable

FINEST_SLOT, COARSEST_SLOT = TAU / 48.0, TAU / 16.0
FEWEST_SLOTS, USUAL_SLOTS = 128.0, 4000.0
SMOOTHEST, SHARPENING, MAX_STAGES = 0.2, 0.3, 12
STEPS_A_STAGE = 25
OFF = -20.0  # a switching function so many smoothings below zero gives no thrust
MISS_PRICE = 1e4  # a miss of the whole change is priced at so many times its delta-v
HOPELESS_MISS = 0.02  # of the change
# Thrust in mid-course costs this much more, which settles ties in favour of few burns. It rises if they do not fit.
MID_COURSE_PENALTIES = (0.002, 0.02, 0.2, 1.0)
# An arc ends where the primer has turned by one of these angles. The first that gives few enough arcs is taken.
TURNS, FEW_ARCS = (0.1, 0.25, 0.6, 1.5), 64
LEAST_SHARE = 1e-3  # of the whole delta-v or of a full slot, for a slot to count


class Pricing(NamedTuple):
    mission: Mission
    smoothing: float
    mid_course_penalty: float
    largest_turn: float  # above 0, the slots are listed as arcs


class Throttling(NamedTuple):
    """A slot's cheapest answer to its primer."""

    throttle: float
    thrust: Triple  # the mean, over the full thrust
    direction: Triple  # for an arc


class Sharpened(NamedTuple):
    smoothing: float  # the last
    is_reachable: bool


def slot_length(work: Scheduler) -> float:
    horizon = horizon_of(work)
    return clamp(horizon / USUAL_SLOTS, min(FINEST_SLOT, horizon / FEWEST_SLOTS), COARSEST_SLOT)


def relax(mission: Mission, work: Scheduler) -> bool:
    """Replace the trial's arcs by the convex problem's. False if the conditions are out of reach even so."""
    fill(work.inverse_weights, length(work.required) / MISS_PRICE)
    return relax_softly(mission, work)


def relax_softly(mission: Mission, work: Scheduler) -> bool:
    """Replace the trial's arcs by the convex problem's, with a miss priced by the weights in the workspace."""
    trial, is_reachable = work.trial, False
    for attempt in range(len(MID_COURSE_PENALTIES)):
        penalty = MID_COURSE_PENALTIES[attempt]
        smoothing, is_reachable = _sharpen(mission, work, penalty)
        for coarseness in range(len(TURNS)):
            trial.count, turn = 0, TURNS[coarseness]
            _respond(Pricing(mission, smoothing, penalty, turn), work)
            if trial.count <= FEW_ARCS and turn_time(mission, (1.0, 0.0, 0.0), (cos(turn), sin(turn), 0.0)) < turn:
                break
        if trial.count < MAX_ARCS or not is_reachable:
            break
    copy_into(trial.multipliers, work.multipliers)
    return is_reachable


def _sharpen(mission: Mission, work: Scheduler, penalty: float) -> Sharpened:
    """Solve with ever less smoothing."""
    change, sharpest = length(work.required), 0.2 * slot_length(work) / horizon_of(work)
    smoothing = SMOOTHEST
    fill(work.multipliers, 0.0)
    for stage in range(MAX_STAGES):
        is_last = smoothing <= sharpest * max(length(work.multipliers), 1.0)
        enough = (1e-3 if is_last else 1e-2) * change
        maximise(_respond, Pricing(mission, smoothing, penalty, 0.0), work, work.required, enough, STEPS_A_STAGE)
        if is_last or work.evaluations_left <= 0:
            break
        smoothing *= SHARPENING
        for k in range(CONDITIONS):  # the multipliers move nearly linearly with the smoothing
            latest = work.multipliers[k]
            work.multipliers[k] += SHARPENING * (latest - work.former_multipliers[k]) if stage > 1 else 0.0
            work.former_multipliers[k] = latest
    return Sharpened(smoothing, length(work.multipliers) <= HOPELESS_MISS * MISS_PRICE)


def _respond(pricing: Pricing, work: Scheduler) -> None:
    """Fire each slot as the present multipliers make cheapest."""
    mission, slot = pricing.mission, slot_length(work)
    time, end = work.initial.time, work.trial.end
    clear_response(work)
    note_costates(work)
    work.least_delta_v, reached = 0.0, -math.inf
    for _ in range(MAX_SPANS):
        if not time < end or work.evaluations_left <= 0:
            break
        opens, closes = allowed_from(mission, work, time)
        was_on_until, time = reached == time, min(closes, end)
        slots = 1 + int((time - opens) / slot) if opens < time else 0
        for k in range(slots):
            span = Span(
                opens + (time - opens) * k / slots,
                time if k + 1 == slots else opens + (time - opens) * (k + 1) / slots,
            )
            reached = _fire_slot(pricing, work, span, was_on_until if k == 0 else reached == span.start)


def _fire_slot(pricing: Pricing, work: Scheduler, span: Span, follows_on: bool) -> float:
    """Add what the slot achieves. Returns the time until which the listed arcs now reach."""
    start, end = span
    middle, share = 0.5 * (start + end), (0.5 * (start + end) - work.initial.time) / horizon_of(work)
    price = 1.0 + 4.0 * pricing.mid_course_penalty * share * (1.0 - share)
    primer = primer_at(work, middle)
    if _most_gain(pricing.mission, work, primer, price) < OFF * pricing.smoothing:
        return -math.inf
    if is_steerable(pricing.mission.thrusters):
        throttle, thrust, direction = _steer(pricing, work, primer, price)
    else:
        throttle, thrust, direction = _choose_thruster(pricing, work, primer, price)
    delta_v = (end - start) * acceleration_near(work, middle)
    work.least_delta_v += throttle * delta_v * flow_for(pricing.mission, work, direction)
    if pricing.largest_turn > 0.0:
        if throttle < LEAST_SHARE * min(length(work.required) / delta_v, 1.0):
            return -math.inf
        return _list_slot(pricing, work, span, throttle, direction, follows_on)
    clear_effect(work)
    add_effect(work, middle, 1.0)
    for row in range(CONDITIONS):
        effect = read3(work.effect[row])
        work.achieved[row] += delta_v * dot3(effect, thrust)
        spread = (
            dot3(read3(work.thrust_jacobian[0]), effect),
            dot3(read3(work.thrust_jacobian[1]), effect),
            dot3(read3(work.thrust_jacobian[2]), effect),
        )
        for column in range(CONDITIONS):
            work.system[row, column] += delta_v * dot3(spread, read3(work.effect[column]))
    return -math.inf


def _most_gain(mission: Mission, work: Scheduler, primer: Triple, price: float) -> float:
    """A bound on what thrust is worth above its price."""
    if is_steerable(mission.thrusters):
        return norm3(primer) - price
    return _gain_of(work, _best_thruster(mission, work, primer, price), primer, price)


def _gain_of(work: Scheduler, thruster: int, primer: Triple, price: float) -> float:
    """What a fixed thruster's thrust is worth, less the price of its propellant."""
    performance = work.performance
    return dot3(primer, read3(performance.thrusts[thruster])) - price * float(performance.flows[thruster])


def _best_thruster(mission: Mission, work: Scheduler, primer: Triple, price: float) -> int:
    best, most = 0, -math.inf
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k) and _gain_of(work, k, primer, price) > most:
            best, most = k, _gain_of(work, k, primer, price)
    return best


def _steer(pricing: Pricing, work: Scheduler, primer: Triple, price: float) -> Throttling:
    """A slot's answer where any direction is allowed. A logistic function smooths its switch."""
    smoothing, primer = pricing.smoothing, steerable(work, primer)
    worth = sqrt(dot3(primer, primer) + smoothing * smoothing)
    throttle, direction = 1.0 / (1.0 + exp((price - worth) / smoothing)), scaled3(primer, 1.0 / worth)
    lengthwise = throttle * (1.0 - throttle) / smoothing - throttle / worth
    for axis in range(3):
        write3(work.thrust_jacobian[axis], scaled3(direction, lengthwise * direction[axis]))
        if axis < 2 or work.steers_out_of_plane:
            work.thrust_jacobian[axis, axis] += throttle / worth
    return Throttling(throttle, scaled3(direction, throttle), along(primer, 1.0))


def _choose_thruster(pricing: Pricing, work: Scheduler, primer: Triple, price: float) -> Throttling:
    """A slot's answer where it is shared among fixed thrusters and idling, by a softmax."""
    thrusters, smoothing = pricing.mission.thrusters, pricing.smoothing
    best = _best_thruster(pricing.mission, work, primer, price)
    top = max(_gain_of(work, best, primer, price), 0.0)
    idle = total = exp(-top / smoothing)
    thrust = ZERO
    for axis in range(3):
        write3(work.thrust_jacobian[axis], ZERO)
    for k in range(thrusters.count):
        if not is_in_use(thrusters, k):
            continue
        direction = read3(work.performance.thrusts[k])
        weight = exp((_gain_of(work, k, primer, price) - top) / smoothing)
        total, thrust = total + weight, combined(1.0, thrust, weight, direction)
        for axis in range(3):
            write3(
                work.thrust_jacobian[axis],
                combined(1.0, read3(work.thrust_jacobian[axis]), weight * direction[axis], direction),
            )
    thrust = scaled3(thrust, 1.0 / total)
    for axis in range(3):
        write3(
            work.thrust_jacobian[axis],
            combined(1.0 / (total * smoothing), read3(work.thrust_jacobian[axis]), -thrust[axis] / smoothing, thrust),
        )
    return Throttling(1.0 - idle / total, thrust, direction_of_thruster(thrusters, best))


def steerable(work: Scheduler, primer: Triple) -> Triple:
    """The primer that is steered by. A plane that is left free is also left alone."""
    radial, transverse, normal = primer
    return radial, transverse, normal if work.steers_out_of_plane else 0.0


def best_direction(mission: Mission, work: Scheduler, primer: Triple) -> Triple:
    if is_steerable(mission.thrusters):
        return along(steerable(work, primer), 1.0)
    return direction_of_thruster(mission.thrusters, _best_thruster(mission, work, primer, 1.0))


def worth_of(mission: Mission, work: Scheduler, primer: Triple, direction: Triple) -> float:
    """What thrust along a direction is worth, over the price of its propellant."""
    return dot3(primer, thrust_for(mission, work, direction)) / flow_for(mission, work, direction)


def _list_slot(
    pricing: Pricing, work: Scheduler, span: Span, throttle: float, direction: Triple, follows_on: bool
) -> float:
    """Add a slot to the arcs. One that is partly on goes on from the arc before it, or else leads into the next."""
    trial, last = work.trial, work.trial.count - 1
    start, end = span
    idle = 0.0 if throttle > 0.995 else (1.0 - throttle) * (end - start)
    start, end = (start, end - idle) if follows_on or start == work.initial.time else (start + idle, end)
    can_steer = is_steerable(pricing.mission.thrusters)
    largest_turn = pricing.largest_turn if can_steer else 1e-6
    if follows_on and last >= 0 and angle_between(direction_of(trial, last), direction) <= 0.5 * largest_turn + 1e-6:
        since, until = span_of(trial, last)
        mean = along(combined(until - since, direction_of(trial, last), end - start, direction), 1.0)
        set_arc(trial, last, Span(since, end), mean if can_steer else direction)
    else:
        insert_arc(trial, trial.count, Span(start, end), direction)
    return end
