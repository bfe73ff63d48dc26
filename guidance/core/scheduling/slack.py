"""How far each burn may grow or slide before it meets the longest burn, the duty or the battery's floor."""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import Span
from guidance.core.astro.slow_elements import orbit_at
from guidance.core.math.algebra import fill_matrix
from guidance.core.math.elementary import TAU
from guidance.core.mission import Mission
from guidance.core.scheduling.model import elements_near
from guidance.core.scheduling.replay import allowance_from, begin_replay, places_rests, replay_burn
from guidance.core.scheduling.schedule import ARCS_AT_A_TIME, Scheduler, is_joined, last_of_burn, span_of
from guidance.core.scheduling.timing import SPARE_S

TO_GROW, TO_SLIDE, BY_BATTERY = range(3)
NEIGHBOURS_SHARE = 0.5  # of what is spare, for a burn whose neighbours draw on the same


class Slack(NamedTuple):
    to_grow: float
    to_slide: float
    by_battery: float  # which it shares with every burn since the battery was last full
    follows_a_full_battery: bool


def is_moved(work: Scheduler, arc: int, turn: int) -> bool:
    """Of a long schedule, each round of polishing takes the first and last arcs, and a few others in turn."""
    stride = 1 + work.trial.count // (ARCS_AT_A_TIME - 2)
    return arc % stride == turn % stride or arc == 0 or arc == work.trial.count - 1


def note_slack(mission: Mission, work: Scheduler, turn: int) -> None:
    """Write a row for each arc that is moved. Energy that a burn takes is missing until the battery is next full."""
    rows, row, first_row = work.slack, 0, 0
    fill_matrix(rows, math.inf)
    if not places_rests(mission, work):
        return
    begin_replay(mission, work)
    slack = Slack(math.inf, math.inf, math.inf, False)
    for arc in range(work.trial.count):
        if not is_joined(work.trial, arc):
            slack = _replay_for_slack(mission, work, arc)
            if slack.follows_a_full_battery:
                _share_the_battery(work, first_row, row)
                first_row = row
        if is_moved(work, arc, turn):
            rows[row, TO_GROW], rows[row, TO_SLIDE] = slack.to_grow, slack.to_slide
            row += 1
        for earlier in range(first_row, row):
            rows[earlier, BY_BATTERY] = min(rows[earlier, BY_BATTERY], slack.by_battery)
    _share_the_battery(work, first_row, row)


def _share_the_battery(work: Scheduler, first_row: int, end_row: int) -> None:
    for row in range(first_row, end_row):
        work.slack[row, TO_GROW] = min(work.slack[row, TO_GROW], work.slack[row, BY_BATTERY] / (end_row - first_row))


def _replay_for_slack(mission: Mission, work: Scheduler, first_arc: int) -> Slack:
    """The slack of the burn that is next in the replay, which then has it too."""
    trial, last_arc = work.trial, last_of_burn(work.trial, first_arc)
    burn = Span(span_of(trial, first_arc).start, span_of(trial, last_arc).end)
    orbit, length = orbit_at(elements_near(work, burn.start)), burn.end - burn.start + SPARE_S * mission.rate_rad_s
    allowance = allowance_from(mission, work, orbit, burn.start)
    by_longest_burn, by_duty = max(allowance.by_longest_burn - length, 0.0), max(allowance.by_duty - length, 0.0)
    by_battery = max(allowance.by_battery - length, 0.0)
    has_been_full = replay_burn(mission, work, orbit, burn)

    nearby = max(mission.limits.duty_window_s * mission.rate_rad_s, TAU)
    follows_another = first_arc > 0 and burn.start - span_of(trial, first_arc - 1).end < nearby
    leads_another = last_arc + 1 < trial.count and span_of(trial, last_arc + 1).start - burn.end < nearby
    if not (follows_another or leads_another):
        return Slack(min(by_longest_burn, by_duty), math.inf, by_battery, has_been_full)
    by_duty *= NEIGHBOURS_SHARE
    return Slack(min(by_longest_burn, by_duty), min(by_duty, NEIGHBOURS_SHARE * by_battery), by_battery, has_been_full)
