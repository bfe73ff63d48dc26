"""Break a schedule's burns by the rests that the longest burn and the duty cycle ask for, where they stand."""

from guidance.core.constraints.duty import forget_before, has_duty_limits, longest_burn_s, note_burn
from guidance.core.memory import Memory
from guidance.core.scheduling.flight import begin_history
from guidance.core.scheduling.schedule import (
    MAX_ARCS,
    Scheduler,
    direction_of,
    insert_arc,
    is_joined,
    remove_arcs,
    set_arc,
    span_of,
)
from guidance.core.scheduling.timing import SPARE_S, goes_on, shortest_burn, shortest_coast


def insert_rests(memory: Memory, work: Scheduler) -> None:
    """What a burn loses follows it after a rest, as far as there is room and duty left."""
    mission, limits, trial, rate, arc = memory.mission, memory.mission.limits, work.trial, memory.mission.rate_rad_s, 0
    begin_history(memory, work)
    for _ in range(2 * MAX_ARCS if has_duty_limits(limits) else 0):
        if arc >= trial.count:
            break
        (start, end), direction = span_of(trial, arc), direction_of(trial, arc)
        start_s = mission.epoch_s + start / rate
        forget_before(work.history, start_s - limits.duty_window_s)
        cut = min(start + (longest_burn_s(limits, work.history, start_s) - SPARE_S) * rate, end)
        is_new = not (is_joined(trial, arc) or goes_on(work, arc))
        if cut <= start or (is_new and cut < min(start + shortest_burn(mission), end)):
            remove_arcs(trial, arc, 1)
            continue
        set_arc(trial, arc, (start, cut), direction)
        note_burn(work.history, start_s, mission.epoch_s + cut / rate)
        arc, rest = arc + 1, shortest_coast(mission, direction, direction)
        room_end = trial.end
        if arc < trial.count:
            room_end = span_of(trial, arc)[0] - shortest_coast(mission, direction, direction_of(trial, arc))
        if min(end + rest, room_end) > cut + rest + shortest_burn(mission):
            insert_arc(trial, arc, (cut + rest, min(end + rest, room_end)), direction)
