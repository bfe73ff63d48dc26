"""Keep to four ignitions in any day at GEO, where that costs little: the satellite passes each node once a day."""

import math

from guidance.constants import DAY_S
from guidance.core.constraints.duty import has_duty_limits
from guidance.core.maneuvers.station_keeping.memory import DAILY_IGNITIONS, KeepingMemory
from guidance.core.memory import canonical_time
from guidance.core.scheduling.polish import polish
from guidance.core.scheduling.schedule import MAX_ARCS, START, is_joined, last_of_burn, remove_arcs, span_of
from guidance.core.scheduling.timing import goes_on, make_flyable

SPARE_S = 3600.0  # polishing moves the burns a little
MAX_DROPS = MAX_ARCS // 16


def note_ignition(memory: KeepingMemory) -> None:
    lit_s, latest_s = memory.thruster.lit_time_s, memory.ignitions_s
    if memory.output.thrust and (memory.ignition_count == 0 or lit_s != latest_s[0]):
        for k in range(DAILY_IGNITIONS - 1, 0, -1):
            latest_s[k] = latest_s[k - 1]
        latest_s[0], memory.ignition_count = lit_s, memory.ignition_count + 1


def limit_ignitions(memory: KeepingMemory) -> None:
    """Drop the shortest burn of each day that has too many. A thruster that must rest needs them all."""
    mission, work = memory.mission, memory.schedule_work
    for _ in range(MAX_DROPS if memory.slot.is_geostationary and not has_duty_limits(mission.limits) else 0):
        surplus = -1
        for arc in range(work.trial.count):
            surplus = _surplus_until(memory, arc) if surplus < 0 else surplus
        if surplus < 0:
            break
        remove_arcs(work.trial, surplus, last_of_burn(work.trial, surplus) + 1 - surplus)
        make_flyable(mission, work)
        polish(mission, work, 0)


def _surplus_until(memory: KeepingMemory, last: int) -> int:
    """The shortest burn of the day that ends as this arc starts, if that day has too many; else -1."""
    mission, work, trial = memory.mission, memory.schedule_work, memory.schedule_work.trial
    since, count, found, shortest = trial.arcs[last, START] - (DAY_S + SPARE_S) * mission.rate_rad_s, 0, -1, math.inf
    for k in range(min(memory.ignition_count, DAILY_IGNITIONS)):
        count += canonical_time(mission, memory.ignitions_s[k]) > since
    for arc in range(last + 1):
        start, end = trial.arcs[arc, START], span_of(trial, last_of_burn(trial, arc))[1]
        if start > since and not (is_joined(trial, arc) or goes_on(work, arc)):
            count += 1
            if end - start < shortest:
                found, shortest = arc, end - start
    return found if count > DAILY_IGNITIONS else -1
