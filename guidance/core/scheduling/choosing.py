"""Choose between fixed directions where the convex problem shares a burn among them.

Canted thrusters that correct the plane equally well push the satellite east and west. The convex problem fires both at
once, and a real burn takes one. So the burns take turns, in the order that misses the conditions least.
"""

from guidance.core.math.vectors import Triple, angle_between, read3, write3
from guidance.core.mission import Mission
from guidance.core.scheduling.model import effect_along, evaluate, integrate_arc, note_costates, primer_at, thrust_for
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    MAX_MOVES,
    Scheduler,
    direction_of,
    set_arc,
    span_of,
)
from guidance.core.scheduling.slots import worth_of
from guidance.core.thrusters import direction_of_thruster, is_in_use

RIVAL_WORTH = 0.7  # of a unit of delta-v, for a direction to be tried
MAX_SWAPS = 32


def choose_directions(mission: Mission, work: Scheduler) -> None:
    """After a relaxation, swap one or two arcs at a time for their next best directions."""
    trial = work.trial
    count = min(trial.count, MAX_MOVES) if mission.thrusters.count > 1 else 0
    evaluate(mission, work)
    note_costates(work)
    for arc in range(count):
        direction, rival = direction_of(trial, arc), _rival_of(mission, work, arc)
        integrate_arc(mission, work, arc, 0.0)
        write3(work.moves[arc], rival)
        own_thrust, rival_thrust = thrust_for(mission, work, direction), thrust_for(mission, work, rival)
        for k in range(CONDITIONS):
            work.move_effects[arc, k] = effect_along(work, k, rival_thrust) - effect_along(work, k, own_thrust)
    for _ in range(MAX_SWAPS):
        first, second = _best_swap(work, count)
        if first < 0:
            break
        _swap(work, first)
        if second != first:
            _swap(work, second)


def _rival_of(mission: Mission, work: Scheduler, arc: int) -> Triple:
    """The arc's next best direction, or its own if no other is worth enough."""
    start, end = span_of(work.trial, arc)
    own, thrusters = direction_of(work.trial, arc), mission.thrusters
    primer = primer_at(work, 0.5 * (start + end))
    rival, most = own, RIVAL_WORTH
    for k in range(thrusters.count):
        direction = direction_of_thruster(thrusters, k)
        worth = worth_of(mission, work, primer, direction)
        if is_in_use(thrusters, k) and worth > most and angle_between(own, direction) > 1e-6:
            rival, most = direction, worth
    return rival


def _best_swap(work: Scheduler, count: int) -> tuple[int, int]:
    """The two arcs, which are the same for a swap of one, or -1 if none helps."""
    best, least_change = (-1, -1), 0.0
    work.evaluations_left -= count * count // 4
    for first in range(count):
        for second in range(first, count):
            change = 0.0
            for k in range(CONDITIONS):
                effect = work.move_effects[first, k] + (work.move_effects[second, k] if second != first else 0.0)
                change += effect * (effect - 2.0 * work.residual[k]) / work.inverse_weights[k]
            if change < least_change:
                best, least_change = (first, second), change
    return best


def _swap(work: Scheduler, arc: int) -> None:
    former = direction_of(work.trial, arc)
    set_arc(work.trial, arc, span_of(work.trial, arc), read3(work.moves[arc]))
    write3(work.moves[arc], former)
    for k in range(CONDITIONS):
        work.residual[k] -= work.move_effects[arc, k]
        work.move_effects[arc, k] = -work.move_effects[arc, k]
