"""Change which burns a schedule has: drop one that does not pay, and add one that does."""

import math

from guidance.core.math.algebra import copy_into
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import ZERO, dot3, norm3
from guidance.core.memory import Mission
from guidance.core.scheduling.model import MAX_SPANS, allowed_from, evaluate, horizon_of, note_costates, primer_at
from guidance.core.scheduling.polish import merit_of, polish
from guidance.core.scheduling.relaxation import best_direction, slot_length
from guidance.core.scheduling.schedule import (
    START,
    Scheduler,
    copy_schedule,
    delivered,
    direction_of,
    insert_arc,
    is_joined,
    last_of_burn,
    remove_arcs,
    set_arc,
    span_of,
)
from guidance.core.scheduling.timing import earliest_start, goes_on, latest_end, make_flyable, shortest_burn

FEWEST_ARCS, SHORTEST_SPLIT = 3, 0.1
MAX_CHANGES = 10
MAX_FAILED_DROPS = 3
MAX_FAILED_ADDITIONS = 2
LEAST_GAIN = 0.01  # of thrust's worth over its price, for a burn there to be tried
SMALL_SHARE = 0.1  # of the whole delta-v: a burn above this and twice the shortest is never dropped


def improve(mission: Mission, work: Scheduler, first_round: int, drop_price: float, add_price: float) -> float:
    """Polish the trial, and try changes of it. A burn must save `drop_price` to stay, and `add_price` to be added."""
    merit, shortest_tried, failed_drops, failed_additions = polish(mission, work, first_round), 0.0, 0, 0
    tried_at = -math.inf
    for _ in range(MAX_CHANGES):
        copy_schedule(work.trial, work.kept)
        burn, length_of_burn = _next_shortest(mission, work, shortest_tried, evaluate(mission, work))
        is_addition = failed_additions < MAX_FAILED_ADDITIONS and (
            merit - evaluate(mission, work) > add_price or burn < 0 or failed_drops >= MAX_FAILED_DROPS
        )
        if is_addition:
            tried_at = _add_best(mission, work, tried_at)
            if tried_at == -math.inf:
                failed_additions = MAX_FAILED_ADDITIONS
                continue
        elif burn >= 0 and failed_drops < MAX_FAILED_DROPS:
            remove_arcs(work.trial, burn, last_of_burn(work.trial, burn) + 1 - burn)
        else:
            break
        make_flyable(mission, work)
        changed = polish(mission, work, 0)
        if changed < merit + (-add_price if is_addition else drop_price):
            merit = changed
        else:
            copy_schedule(work.kept, work.trial)
            failed_additions, failed_drops = failed_additions + is_addition, failed_drops + (not is_addition)
            shortest_tried = shortest_tried if is_addition else length_of_burn
    return merit_of(mission, work)


def _next_shortest(mission: Mission, work: Scheduler, longer_than: float, delta_v: float) -> tuple[int, float]:
    """The first arc of the shortest small burn that has not been tried, or -1; and its length."""
    arc, burn = shortest_of(work, longer_than)
    is_small = burn < max(2.0 * shortest_burn(mission), SMALL_SHARE * delta_v / work.before.acceleration)
    return arc if is_small else -1, burn


def shortest_of(work: Scheduler, longer_than: float) -> tuple[int, float]:
    """The first arc of the shortest burn above that length, or -1; and its length."""
    trial, found, shortest = work.trial, -1, math.inf
    for arc in range(trial.count):
        if not (is_joined(trial, arc) or goes_on(work, arc)):
            burn = (span_of(trial, last_of_burn(trial, arc))[1] - span_of(trial, arc)[0]) * (1.0 + 1e-9 * arc)
            if longer_than < burn < shortest:
                found, shortest = arc, burn
    return found, shortest


def _add_best(mission: Mission, work: Scheduler, tried_at: float) -> float:
    """Insert the shortest burn where thrust is worth most, away from the last try. Returns its time, or -inf."""
    trial, time, slot, burn = work.trial, work.before.time, slot_length(work), shortest_burn(mission)
    best_worth, best_start, best_place, best_direction_found, place = 1.0 + LEAST_GAIN, -math.inf, 0, ZERO, 0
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
            if norm3(primer) <= best_worth or abs(start - tried_at) < 0.25 * min(TAU, horizon_of(work)):
                continue
            for _ in range(trial.count - place):
                if trial.arcs[place, START] > start:
                    break
                place += 1
            direction = best_direction(mission, work, primer)
            worth = dot3(primer, delivered(work, direction))
            if (
                worth > best_worth
                and earliest_start(mission, work, place, direction) <= start
                and start + burn <= latest_end(mission, work, place, direction)
            ):
                best_worth, best_start, best_place, best_direction_found = worth, start, place, direction
    if best_start > -math.inf:
        insert_arc(trial, best_place, (best_start, best_start + burn), best_direction_found)
    return best_start


def split_last_arc(mission: Mission, work: Scheduler) -> None:
    """A burn in one direction cannot meet every condition alone. Its halves are joined again if they stay alike."""
    trial, last = work.trial, work.trial.count - 1
    if 0 <= last < FEWEST_ARCS - 1 and mission.limits.direction_count == 0:
        (start, end), direction = span_of(trial, last), direction_of(trial, last)
        if end - start > SHORTEST_SPLIT:
            set_arc(trial, last, (start, 0.5 * (start + end)), direction)
            insert_arc(trial, trial.count, (0.5 * (start + end), end), direction)
