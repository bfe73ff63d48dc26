"""Turn thrust that the convex problem spreads thinly into a few burns, since every ignition wears the thruster."""

import math

from guidance.core.actuator.no_thrust import Span
from guidance.core.math.vectors import along, angle_between, combined
from guidance.core.mission import Mission
from guidance.core.scheduling.polish import WHOLE_RADIUS, polish
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import (
    MAX_SAVED_ARCS,
    Scheduler,
    direction_of,
    remove_arcs,
    remove_burn,
    restore_trial,
    save_trial,
    set_arc,
    span_of,
)
from guidance.core.scheduling.search import shortest_of
from guidance.core.thrusters import is_steerable

# In radians: arcs this near each other, and turned by no more than this, make one of at most this length.
NEAR, MOST_TURN, LONGEST_ARC = 1.5, 1.2, 0.6
MOST_TRIED, SLIGHT_BURN = 12, 0.05  # of more burns than this, the slight ones are dropped untried
MAX_FAILED_DROPS = 4


def gather(mission: Mission, work: Scheduler) -> None:
    """Each group of arcs becomes one, as long as all of them and at their mean time."""
    trial = work.trial
    arc, since = 0, -math.inf
    most_turn = MOST_TURN if is_steerable(mission.thrusters) else 1e-6
    for _ in range(trial.count):
        start, end = span_of(trial, arc)
        former_start, former_end = span_of(trial, max(arc - 1, 0))
        direction, held = direction_of(trial, arc), direction_of(trial, max(arc - 1, 0))
        own, gathered = end - start, former_end - former_start
        if end - since > NEAR or own + gathered > LONGEST_ARC or angle_between(held, direction) > most_turn:
            arc, since = arc + 1, start
            continue
        middle = 0.5 * (gathered * (former_start + former_end) + own * (start + end)) / (own + gathered)
        mean = along(combined(gathered, held, own, direction), 1.0) if is_steerable(mission.thrusters) else held
        set_arc(trial, arc - 1, Span(middle - 0.5 * (own + gathered), middle + 0.5 * (own + gathered)), mean)
        remove_arcs(trial, arc, 1)


def prune(mission: Mission, work: Scheduler, price: float) -> None:
    """From the shortest up, drop each burn that does not save so much delta-v."""
    trial = work.trial
    for _ in range(trial.count - MOST_TRIED):
        arc, length = shortest_of(work, 0.0)
        if length < SLIGHT_BURN:
            remove_burn(trial, arc)
    merit = polish(mission, work, WHOLE_RADIUS)
    longest_kept, failures = 0.0, 0
    for _ in range(MOST_TRIED + MAX_FAILED_DROPS):
        arc, length = shortest_of(work, longest_kept)
        if arc < 0 or failures == MAX_FAILED_DROPS or trial.count > MAX_SAVED_ARCS:
            break
        save_trial(work)
        remove_burn(trial, arc)
        make_flyable(mission, work)
        changed = polish(mission, work, WHOLE_RADIUS)
        if changed < merit + price:
            merit = changed
        else:
            restore_trial(work)
            longest_kept, failures = length, failures + 1
