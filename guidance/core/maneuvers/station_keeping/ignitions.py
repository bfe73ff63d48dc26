"""Keep to four ignitions in any day at GEO, where that costs little: the satellite passes each node once a day."""

import math

from guidance.constants import DAY_S
from guidance.core.actuator.state import Actuator
from guidance.core.maneuvers.station_keeping.memory import DAILY_IGNITIONS, Watch
from guidance.core.mission import Mission, canonical_time
from guidance.core.scheduling.polish import WHOLE_RADIUS, polish
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import MAX_ARCS, START, Scheduler, burn_length, remove_burn
from guidance.core.scheduling.timing import is_ignition

SPARE_S = 3600.0  # Polishing moves the burns a little.
MAX_DROPS = MAX_ARCS // 16


def note_ignition(actuator: Actuator, watch: Watch) -> None:
    lit_s, latest_s = actuator.thruster.lit_time_s, watch.ignitions_s
    if actuator.output.thrust and (watch.ignition_count == 0 or lit_s != latest_s[0]):
        for k in range(DAILY_IGNITIONS - 1, 0, -1):
            latest_s[k] = latest_s[k - 1]
        latest_s[0] = lit_s
        watch.ignition_count += 1


def limit_ignitions(mission: Mission, watch: Watch, work: Scheduler) -> None:
    """Drop the shortest burn of each day that has too many."""
    for _ in range(MAX_DROPS):
        surplus = _first_surplus(mission, watch, work)
        if surplus < 0:
            break
        remove_burn(work.trial, surplus)
        make_flyable(mission, work)
        polish(mission, work, WHOLE_RADIUS)


def _first_surplus(mission: Mission, watch: Watch, work: Scheduler) -> int:
    """The first arc of the shortest burn in the first day that has too many, or -1."""
    trial = work.trial
    for last in range(trial.count):
        since = trial.arcs[last, START] - (DAY_S + SPARE_S) * mission.rate_rad_s
        count = 0
        for k in range(min(watch.ignition_count, DAILY_IGNITIONS)):
            if canonical_time(mission, watch.ignitions_s[k]) > since:
                count += 1
        found, shortest = -1, math.inf
        for arc in range(last + 1):
            if trial.arcs[arc, START] > since and is_ignition(work, arc):
                count += 1
                if burn_length(trial, arc) < shortest:
                    found, shortest = arc, burn_length(trial, arc)
        if count > DAILY_IGNITIONS and found >= 0:
            return found
    return -1
