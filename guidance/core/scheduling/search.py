"""Change which burns a schedule has: drop one that does not pay, and add one that does."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import may_need_rests
from guidance.core.actuator.no_thrust import Span
from guidance.core.astro.slow_elements import AXIS
from guidance.core.math.algebra import copy_into
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import ZERO
from guidance.core.mission import Mission
from guidance.core.scheduling.model import MAX_SPANS, allowed_from, evaluate, horizon_of, note_costates, primer_at
from guidance.core.scheduling.polish import WHOLE_RADIUS, merit_of, polish
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import (
    MAX_SAVED_ARCS,
    START,
    Scheduler,
    burn_length,
    direction_of,
    insert_arc,
    remove_burn,
    restore_trial,
    save_trial,
    set_arc,
    span_of,
)
from guidance.core.scheduling.slots import best_direction, slot_length, worth_of
from guidance.core.scheduling.timing import (
    earliest_start,
    is_ignition,
    latest_end,
    shortest_burn,
)
from guidance.core.thrusters import is_steerable

FEWEST_ARCS, SHORTEST_SPLIT = 3, 0.1
MAX_CHANGES = 10
MAX_FAILED_DROPS = 3
MAX_FAILED_ADDITIONS = 2
LEAST_GAIN = 0.01  # of thrust's worth over its price, for a burn there to be tried
SLIVER_SHARE = 0.01  # of the tolerance in size
SMALL_SHARE = 0.1  # of the whole delta-v: a burn above this and twice the shortest is never dropped


class Shortest(NamedTuple):
    first_arc: int  # -1 if there is no such burn
    length: float


def improve(mission: Mission, work: Scheduler, radius: float, drop_price: float, add_price: float) -> float:
    """Polish the trial, try changes of it, and return its merit.

    A burn must save `drop_price` of delta-v to stay, and `add_price` to be added.
    """
    merit = polish(mission, work, radius)
    if _drop_slivers(mission, work):
        merit = polish(mission, work, radius)
    shortest_tried, tried_at = 0.0, -math.inf
    failed_drops = failed_additions = 0
    for _ in range(MAX_CHANGES):
        if work.trial.count > MAX_SAVED_ARCS:  # Among so many, one more or less makes no difference.
            break
        save_trial(work)
        delta_v = evaluate(mission, work)
        small = _next_small_burn(mission, work, shortest_tried, delta_v)
        can_drop = small.first_arc >= 0 and failed_drops < MAX_FAILED_DROPS
        is_addition = failed_additions < MAX_FAILED_ADDITIONS and (
            merit - evaluate(mission, work) > add_price or not can_drop
        )
        if is_addition:
            tried_at = _add_best(mission, work, tried_at)
            if tried_at == -math.inf:
                failed_additions = MAX_FAILED_ADDITIONS
                continue
        elif can_drop:
            remove_burn(work.trial, small.first_arc)
        else:
            break
        make_flyable(mission, work)
        changed = polish(mission, work, WHOLE_RADIUS)
        if changed < merit + (-add_price if is_addition else drop_price):
            merit = changed
            continue
        restore_trial(work)
        if is_addition:
            failed_additions += 1
        else:
            failed_drops += 1
            shortest_tried = small.length
    return merit_of(mission, work)


def _drop_slivers(mission: Mission, work: Scheduler) -> bool:
    """With no shortest burn to speak of, polishing shrinks unwanted burns to nothing. They all go at once.

    They stay if the thruster needs rests, as the other burns then cannot grow to make a correction.
    """
    trial, sliver = work.trial, 1.01 * shortest_burn(mission)
    count = trial.count
    if may_need_rests(mission) or sliver * work.initial.acceleration > SLIVER_SHARE * work.tolerances[AXIS]:
        return False
    for arc in range(count - 1, 0, -1):
        if is_ignition(work, arc) and burn_length(trial, arc) < sliver:
            remove_burn(trial, arc)
    return trial.count < count


def _next_small_burn(mission: Mission, work: Scheduler, longer_than: float, delta_v: float) -> Shortest:
    """The shortest burn that has not been tried, if it is small enough to drop."""
    arc, burn = shortest_of(work, longer_than)
    is_small = burn < max(2.0 * shortest_burn(mission), SMALL_SHARE * delta_v / work.initial.acceleration)
    return Shortest(arc if is_small else -1, burn)


def shortest_of(work: Scheduler, longer_than: float) -> Shortest:
    """The shortest burn above that length."""
    shortest = Shortest(-1, math.inf)
    for arc in range(work.trial.count):
        if is_ignition(work, arc):
            burn = burn_length(work.trial, arc) * (1.0 + 1e-9 * arc)  # The factor orders burns of equal length.
            if longer_than < burn < shortest.length:
                shortest = Shortest(arc, burn)
    return shortest


def _add_best(mission: Mission, work: Scheduler, tried_at: float) -> float:
    """Insert the shortest burn where thrust is worth most, away from the last try. Returns its time, or -inf."""
    trial, time = work.trial, work.initial.time
    slot, burn = slot_length(work), shortest_burn(mission)
    best_worth, best_start = 1.0 + LEAST_GAIN, -math.inf
    best_place, best_direction_found = 0, ZERO
    place = 0
    copy_into(work.multipliers, trial.multipliers)
    note_costates(work)
    for _ in range(MAX_SPANS):
        if not time < trial.end or work.evaluations_left <= 0:
            break
        opens, closes = allowed_from(mission, work, time)
        time = min(closes, trial.end)
        slots = 1 + int((time - opens - burn) / slot) if opens + burn <= time else -1
        for k in range(slots + 1):
            start = opens + (time - opens - burn) * k / slots
            primer = primer_at(work, start + 0.5 * burn)
            direction = best_direction(mission, work, primer)
            worth = worth_of(mission, work, primer, direction)
            if worth <= best_worth or abs(start - tried_at) < 0.25 * min(TAU, horizon_of(work)):
                continue
            for _ in range(trial.count - place):
                if trial.arcs[place, START] > start:
                    break
                place += 1
            is_late_enough = earliest_start(mission, work, place, direction) <= start
            if is_late_enough and start + burn <= latest_end(mission, work, place, direction):
                best_worth, best_start = worth, start
                best_place, best_direction_found = place, direction
    if best_start > -math.inf:
        insert_arc(trial, best_place, Span(best_start, best_start + burn), best_direction_found)
    return best_start


def split_last_arc(mission: Mission, work: Scheduler) -> None:
    """A burn in one direction cannot meet every condition alone. Its halves are joined again if they stay alike."""
    trial, last = work.trial, work.trial.count - 1
    if 0 <= last < FEWEST_ARCS - 1 and is_steerable(mission.thrusters):
        start, end = span_of(trial, last)
        direction = direction_of(trial, last)
        if end - start > SHORTEST_SPLIT:
            set_arc(trial, last, Span(start, 0.5 * (start + end)), direction)
            insert_arc(trial, trial.count, Span(0.5 * (start + end), end), direction)
