"""Go through the slots, and fire each as the present multipliers make cheapest.

Where thrust is rationed, its price rises within each revolution until that revolution's budget holds. On an averaged
model, one revolution at each node stands for all those near it.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from guidance.core.actuator.duty import on_share
from guidance.core.actuator.no_thrust import Span, is_cycled, share_clear_of_windows
from guidance.core.astro.slow_elements import thrust_rates
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import TAU, clamp, cos, exp
from guidance.core.math.vectors import Triple, dot3, read3
from guidance.core.mission import Mission
from guidance.core.navigation.state import STATES
from guidance.core.scheduling.averaged import asked_until, clear_averages
from guidance.core.scheduling.dual import clear_response
from guidance.core.scheduling.listing import list_slot
from guidance.core.scheduling.model import (
    MAX_SPANS,
    acceleration_near,
    add_effect,
    allowed_from,
    clear_effect,
    elements_near,
    flow_for,
    horizon_of,
    node_time,
    node_weight,
    note_costates,
    primer_at,
)
from guidance.core.scheduling.revolutions import (
    Revolution,
    energy_at_start,
    energy_of,
    revolution_at,
    thrust_allowed,
    usable_part,
)
from guidance.core.scheduling.schedule import CONDITIONS, MAX_SLOTS, NODES, Scheduler, Sweep
from guidance.core.scheduling.slots import Price, most_gain, offer_of, slot_length, throttling_of

OFF = -20.0  # A gain so many smoothings below zero gives no thrust.
MAX_PRICE_STEPS, PRICE_TOLERANCE = 60, 1e-6  # the second is of the budget
LARGEST_SUBSIDY = 0.3  # Of the price. Thrust that is worth less than the rest of it is never listed.
BRAKING_LEAD = 0.5  # Of a revolution. Braking a little early is soon made good, but an overshoot has to come back.
LIT = 0.2  # A slot with this throttle counts as part of a burn.


class Tally(IntEnum):
    """What a sweep is for."""

    EFFECTS = 0  # on the conditions, with their derivatives
    ARCS = 1
    ARCS_AS_AVERAGED = 2  # with as much thrust in each revolution as the averaged answer has there
    AVERAGES = 3


class Pricing(NamedTuple):
    mission: Mission
    of_propellant: float
    mid_course_penalty: float
    preference: float  # the extra price at the worst time of day, which gathers a flat primer's thrust into burns
    smoothing: float


class Stretch(NamedTuple):
    """The slots of one revolution or, where thrust is not rationed, all of them."""

    pricing: Pricing
    tally: Tally
    largest_turn: float  # within an arc that is listed
    midnight: float
    period: float
    of_time: float  # the price that keeps the budget
    weight: float  # the number of revolutions that it stands for
    node: int  # that it is averaged for


def respond(pricing: Pricing, work: Scheduler) -> None:
    """Leave what the cheapest answer achieves, and the derivatives of that, in the workspace."""
    _begin(work)
    if work.is_averaged:
        _sample_revolutions(pricing, work, Tally.EFFECTS)
    else:
        _sweep_until(pricing, work, Tally.EFFECTS, 0.0, work.trial.end, MAX_SPANS)


def note_averages(pricing: Pricing, work: Scheduler) -> None:
    _begin(work)
    clear_averages(work.sweep)
    _sample_revolutions(pricing, work, Tally.AVERAGES)


def list_arcs(
    pricing: Pricing, work: Scheduler, tally: Tally, largest_turn: float, until: float, most_arcs: int
) -> float:
    """Replace the trial's arcs. It ends with the revolution that reaches that time or so many. Returns when."""
    _begin(work)
    work.trial.count = 0
    return _sweep_until(pricing, work, tally, largest_turn, until, most_arcs)


def _begin(work: Scheduler) -> None:
    clear_response(work)
    note_costates(work)
    work.least_delta_v, work.sweep.reached = 0.0, -math.inf
    work.sweep.pulse, work.sweep.pulse_duty = math.inf, 1.0


def _sweep_until(
    pricing: Pricing, work: Scheduler, tally: Tally, largest_turn: float, until: float, most_arcs: int
) -> float:
    mission, time = pricing.mission, work.initial.time
    if not work.rationing.is_on:
        _each_slot(_fire_slot, Stretch(pricing, tally, largest_turn, 0.0, 0.0, 0.0, 1.0, 0), work, Span(time, until))
        return until
    revolution = revolution_at(mission, work, time)
    energy, listed = _begin_store(mission, work, revolution), 0.0
    for _ in range(MAX_SPANS):
        usable, midnight = usable_part(mission, work, revolution), revolution.start + revolution.period
        start = max(usable.start, time) if usable.start > revolution.start else time
        stretch = Stretch(pricing, tally, largest_turn, revolution.start, revolution.period, 0.0, 1.0, 0)
        budget = thrust_allowed(mission, work, revolution, energy, 1.0, time == work.initial.time)
        time = min(midnight, work.trial.end)
        if tally == Tally.ARCS_AS_AVERAGED:
            lead = BRAKING_LEAD * revolution.period if time > 0.5 * work.trial.end else 0.0
            budget = min(asked_until(work, time + lead) - listed, budget)
        _fire_revolution(stretch, work, revolution, Span(start, min(usable.end, work.trial.end)), energy, budget)
        listed += work.sweep.used
        if not time < until or work.evaluations_left <= 0 or (tally != Tally.EFFECTS and work.trial.count >= most_arcs):
            break
        revolution = revolution_at(mission, work, time + 0.5 * revolution.period)
        energy = energy_of(mission, revolution)
    return time


def _sample_revolutions(pricing: Pricing, work: Scheduler, tally: Tally) -> None:
    mission = pricing.mission
    _begin_store(mission, work, revolution_at(mission, work, work.initial.time))
    for node in range(NODES + 1):
        revolution, duration = revolution_at(mission, work, node_time(work, node)), node_weight(work, node)
        since = 0.5 * (node_time(work, max(node - 1, 0)) + node_time(work, node))
        share = share_clear_of_windows(mission, since, duration) * on_share(mission.limits, work.initial.cycled_from_s)
        unreserved = 1.0 - work.rationing.reserve if node_time(work, node) > 0.5 * work.trial.end else 1.0
        weight = work.rationing.efficiency * unreserved * share * duration / revolution.period
        if weight > 0.0:
            stretch = Stretch(pricing, tally, 0.0, revolution.start, revolution.period, 0.0, weight, node)
            usable, energy = usable_part(mission, work, revolution), energy_of(mission, revolution)
            budget = thrust_allowed(mission, work, revolution, energy, weight, False)
            _fire_revolution(stretch, work, revolution, usable, energy, budget)
            if tally == Tally.AVERAGES:
                work.sweep.mean_duties[node] = unreserved * work.sweep.used / revolution.period
                pulses = weight * work.sweep.used / work.sweep.pulse / duration
                work.sweep.mean_ignitions[node] = max(work.sweep.mean_ignitions[node], pulses)


def _begin_store(mission: Mission, work: Scheduler, first: Revolution) -> float:
    """Returns the first revolution's energy. What the battery has beyond the usual goes into the store."""
    whole, usual = energy_at_start(mission, work, first), energy_of(mission, first)
    work.sweep.store = clamp(whole - usual, 0.0, first.budget.store_s * mission.rate_rad_s)
    return min(whole, usual)


def _fire_revolution(
    stretch: Stretch, work: Scheduler, revolution: Revolution, span: Span, energy: float, budget: float
) -> None:
    pricing, tally, largest_turn, midnight, period, _, weight, node = stretch
    mission, sweep, of_time = pricing.mission, work.sweep, 0.0
    if not is_cycled(work.initial.cycled_from_s):
        sweep.pulse, sweep.pulse_duty = revolution.budget.pulse_s * mission.rate_rad_s, revolution.budget.pulse_duty
    if not budget > 0.0:
        span = Span(span.start, span.start)
    elif budget < sweep.pulse_duty * (span.end - span.start) or tally == Tally.ARCS_AS_AVERAGED:
        sweep.slot_count = 0
        _each_slot(_note_offer, stretch, work, span)
        of_time = _price_for(sweep, pricing.smoothing, budget, tally == Tally.ARCS_AS_AVERAGED)

    sweep.used = sweep.price_slope = 0.0
    sweep.was_on = span.start == midnight and sweep.was_on
    fill(sweep.price_effects, 0.0)
    _each_slot(_fire_slot, Stretch(pricing, tally, largest_turn, midnight, period, of_time, weight, node), work, span)
    most_stored = revolution.budget.store_s * mission.rate_rad_s
    sweep.store = clamp(sweep.store + weight * (energy - sweep.used), 0.0, most_stored)
    if of_time > 0.0 and sweep.price_slope > 0.0:  # The price follows the multipliers, so that the total stays.
        for row in range(CONDITIONS):
            for column in range(CONDITIONS):
                work.system[row, column] -= sweep.price_effects[row] * sweep.price_effects[column] / sweep.price_slope


def _each_slot(
    visit: Callable[[Stretch, Scheduler, Span], None], stretch: Stretch, work: Scheduler, span: Span
) -> None:
    """Visit the slots in which thrust is allowed. A listed arc goes on through an interval in which it is not."""
    slot, (time, end) = slot_length(work), span
    for _ in range(MAX_SPANS):
        if not time < end or work.evaluations_left <= 0:
            break
        opens, closes = span if work.is_averaged else allowed_from(stretch.pricing.mission, work, time)
        if work.sweep.reached == time:
            work.sweep.reached = opens
        time = min(closes, end)
        slots = 1 + int((time - opens) / slot) if opens < time else 0
        for k in range(slots):
            until = time if k + 1 == slots else opens + (time - opens) * (k + 1) / slots
            visit(stretch, work, Span(opens + (time - opens) * k / slots, until))


def _price_at(stretch: Stretch, work: Scheduler, time: float) -> Price:
    """A single burn is drawn to noon, where the array feeds it. Two are drawn to dawn and dusk, which are opposite."""
    pricing, share = stretch.pricing, clamp((time - work.initial.time) / horizon_of(work), 0.0, 1.0)
    price = pricing.of_propellant + 4.0 * pricing.mid_course_penalty * share * (1.0 - share)
    if work.rationing.is_on:
        darkness = cos(TAU * (time - stretch.midnight) / stretch.period)
        price += pricing.preference * (darkness * darkness if work.rationing.has_two_burns else 0.5 + 0.5 * darkness)
    return Price(price, stretch.of_time, pricing.smoothing)


def _note_offer(stretch: Stretch, work: Scheduler, span: Span) -> None:
    sweep, middle = work.sweep, 0.5 * (span.start + span.end)
    primer = primer_at(work, middle)
    gain, multiplicity = offer_of(stretch.pricing.mission, work, primer, _price_at(stretch, work, middle))
    slot = min(sweep.slot_count, MAX_SLOTS - 1)
    merged = sweep.lengths[slot] if sweep.slot_count == MAX_SLOTS else 0.0
    sweep.lengths[slot] = merged + sweep.pulse_duty * (span.end - span.start)
    sweep.gains[slot], sweep.multiplicities[slot] = gain, multiplicity
    sweep.slot_count = slot + 1


def _price_for(sweep: Sweep, smoothing: float, budget: float, spends_all: bool) -> float:
    """The least price of time at which the slots take no more than the budget. It is Newton's method, bracketed."""
    low = high = 0.0
    for slot in range(sweep.slot_count):
        high = max(high, sweep.gains[slot] - OFF * smoothing)
    if spends_all:
        low = -LARGEST_SUBSIDY
    price = 0.0
    for _ in range(MAX_PRICE_STEPS):
        used, slope = _use_at(sweep, smoothing, price)
        if abs(used - budget) < PRICE_TOLERANCE * budget or (price == low and used < budget):
            break
        low, high = (price, high) if used > budget else (low, price)
        price += (used - budget) / slope
        if not low < price < high:
            price = 0.5 * (low + high)
    return price


def _use_at(sweep: Sweep, smoothing: float, price: float) -> tuple[float, float]:
    """The time that the slots take at that price, and how fast that falls with it."""
    used = slope = 0.0
    for slot in range(sweep.slot_count):
        exponent = (price - sweep.gains[slot]) / smoothing
        if exponent < OFF:
            used += sweep.lengths[slot]
        elif exponent < -OFF:
            throttle = sweep.multiplicities[slot] / (sweep.multiplicities[slot] + exp(exponent))
            used += sweep.lengths[slot] * throttle
            slope += sweep.lengths[slot] * throttle * (1.0 - throttle) / smoothing
    return used, slope


def _fire_slot(stretch: Stretch, work: Scheduler, span: Span) -> None:
    mission, sweep = stretch.pricing.mission, work.sweep
    middle, length = 0.5 * (span.start + span.end), sweep.pulse_duty * (span.end - span.start)
    primer = primer_at(work, middle)
    price, was_on = _price_at(stretch, work, middle), sweep.was_on
    sweep.was_on = False
    if most_gain(mission, work, primer, price.of_propellant) - price.of_time < OFF * price.smoothing:
        return
    throttle, thrust, direction = throttling_of(mission, work, primer, price)
    delta_v, flow = stretch.weight * length * acceleration_near(work, middle), flow_for(mission, work, direction)
    work.least_delta_v += throttle * delta_v * flow
    sweep.used, sweep.was_on = sweep.used + throttle * length, throttle > LIT
    if stretch.tally in (Tally.ARCS, Tally.ARCS_AS_AVERAGED):
        list_slot(mission, work, span, throttle, direction, stretch.largest_turn)
    elif stretch.tally == Tally.EFFECTS:
        _add_effects(work, middle, delta_v, thrust, (1.0 - throttle) / price.smoothing)
        sweep.price_slope += delta_v * throttle * (1.0 - throttle) / price.smoothing
    else:
        per_time, rates = 1.0 / node_weight(work, stretch.node), thrust_rates(elements_near(work, middle), thrust)
        for element in range(STATES):
            sweep.mean_rates[stretch.node, element] += per_time * delta_v * rates[element]
        sweep.mean_flows[stretch.node] += per_time * stretch.weight * length * throttle * flow
        if sweep.was_on and not was_on:
            sweep.mean_ignitions[stretch.node] += per_time * stretch.weight


def _add_effects(work: Scheduler, time: float, delta_v: float, thrust: Triple, by_price: float) -> None:
    """`by_price` is the share of the thrust that a unit more of the price of time would take away."""
    clear_effect(work)
    add_effect(work, time, 1.0)
    for row in range(CONDITIONS):
        effect = read3(work.effect[row])
        achieved = delta_v * dot3(effect, thrust)
        work.achieved[row] += achieved
        work.sweep.price_effects[row] += by_price * achieved
        spread = (
            dot3(read3(work.thrust_jacobian[0]), effect),
            dot3(read3(work.thrust_jacobian[1]), effect),
            dot3(read3(work.thrust_jacobian[2]), effect),
        )
        for column in range(CONDITIONS):
            work.system[row, column] += delta_v * dot3(spread, read3(work.effect[column]))
