"""Turn the convex problem's slots into arcs."""

from guidance.core.actuator.no_thrust import Span
from guidance.core.math.algebra import length
from guidance.core.math.vectors import Triple, along, angle_between, combined
from guidance.core.mission import Mission
from guidance.core.scheduling.model import acceleration_near
from guidance.core.scheduling.schedule import (
    END,
    START,
    Scheduler,
    burn_length,
    direction_of,
    first_of_burn,
    insert_arc,
    set_arc,
    span_of,
)
from guidance.core.thrusters import is_steerable

LEAST_SHARE = 1e-3  # of the whole delta-v or of a full slot, for a slot to count
FULL_THROTTLE = 0.995


def list_slot(
    mission: Mission, work: Scheduler, span: Span, throttle: float, direction: Triple, largest_turn: float
) -> None:
    """Add a slot to the arcs. One that is partly on goes on from the arc before it, or else leads into the next.

    A rationed answer has wide flanks of slots that are partly on, which are all gathered into their burn.
    """
    trial, last = work.trial, work.trial.count - 1
    start, end = span
    delta_v = (end - start) * acceleration_near(work, 0.5 * (start + end))
    if throttle < LEAST_SHARE * min(length(work.required) / delta_v, 1.0):
        return
    sweep, can_steer = work.sweep, is_steerable(mission.thrusters)
    follows_on = last >= 0 and sweep.reached == start
    if work.rationing.is_on and sweep.is_falling and sweep.throttle < min(throttle, 0.5):
        follows_on = False  # The throttle rises again, so this is another burn.
    sweep.is_falling, sweep.throttle = follows_on and throttle < sweep.throttle, throttle
    throttle *= sweep.pulse_duty
    if follows_on and burn_length(trial, first_of_burn(trial, last)) + 0.5 * throttle * (end - start) > sweep.pulse:
        follows_on = False
    idle = 0.0 if throttle > FULL_THROTTLE else (1.0 - throttle) * (end - start)
    start, end = (start, end - idle) if follows_on or start == work.initial.time else (start + idle, end)
    if follows_on and sweep.idle > 0.0:
        end -= _close_gap(work, sweep.idle, end - start)
        start = span_of(trial, last).end
    turn = 0.5 * largest_turn + 1e-6 if can_steer else 1e-6
    if follows_on and angle_between(direction_of(trial, last), direction) <= turn:
        since, until = span_of(trial, last)
        mean = along(combined(until - since, direction_of(trial, last), end - start, direction), 1.0)
        set_arc(trial, last, Span(since, end), mean if can_steer else direction)
    else:
        insert_arc(trial, trial.count, Span(start, end), direction)
    sweep.reached, sweep.idle = (span.end, span.end - end) if work.rationing.is_on else (end, 0.0)


def _close_gap(work: Scheduler, gap: float, added: float) -> float:
    """Move the last burn towards thrust that is added to it, so that their mean time stays. Returns the gap left."""
    trial = work.trial
    first = first_of_burn(trial, trial.count - 1)
    if span_of(trial, first).start == work.initial.time:
        return gap
    shift = gap * added / (added + burn_length(trial, first))
    for arc in range(first, trial.count):
        trial.arcs[arc, START] += shift
        trial.arcs[arc, END] += shift
    return gap - shift
