"""Break a schedule's burns by the rests that the longest burn and the duty cycle ask for, where they stand."""

from guidance.core.actuator.duty import forget_before, has_duty_limits, longest_burn_s, note_burn
from guidance.core.actuator.no_thrust import Span
from guidance.core.actuator.state import History
from guidance.core.mission import Mission
from guidance.core.scheduling.flight import begin_history
from guidance.core.scheduling.schedule import (
    MAX_ARCS,
    Scheduler,
    direction_of,
    insert_arc,
    remove_arcs,
    set_arc,
    span_of,
)
from guidance.core.scheduling.timing import SPARE_S, is_ignition, latest_end, shortest_burn, shortest_coast


def insert_rests(mission: Mission, work: Scheduler, history: History) -> None:
    """What a burn loses follows it after a rest, as far as there is room and duty left."""
    limits, rate, trial = mission.limits, mission.rate_rad_s, work.trial
    if not has_duty_limits(limits):
        return
    begin_history(mission, work, history)
    arc = 0
    for _ in range(2 * MAX_ARCS):
        if arc >= trial.count:
            break
        start, end = span_of(trial, arc)
        direction, start_s = direction_of(trial, arc), mission.epoch_s + start / rate
        forget_before(work.history, start_s - limits.duty_window_s)
        cut = min(start + (longest_burn_s(limits, work.history, start_s) - SPARE_S) * rate, end)
        if cut <= start or (is_ignition(work, arc) and cut < min(start + shortest_burn(mission), end)):
            remove_arcs(trial, arc, 1)
            continue
        set_arc(trial, arc, Span(start, cut), direction)
        note_burn(work.history, start_s, mission.epoch_s + cut / rate)
        arc += 1
        rest = shortest_coast(mission, direction, direction)
        remainder = Span(cut + rest, min(end + rest, latest_end(mission, work, arc, direction)))
        if remainder.end > remainder.start + shortest_burn(mission):
            insert_arc(trial, arc, remainder, direction)
