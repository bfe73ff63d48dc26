"""Make a schedule keep the longest burn, the duty and the battery: cut its burns, and put off what they lose."""

import math

from guidance.core.actuator.duty import until_duty_spent_s
from guidance.core.actuator.no_thrust import Span
from guidance.core.astro.slow_elements import orbit_at
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import Triple
from guidance.core.mission import Mission
from guidance.core.scheduling.model import MAX_SPANS, elements_near, is_path_known
from guidance.core.scheduling.replay import allowance_from, begin_replay, longest_of, places_rests, replay_burn
from guidance.core.scheduling.schedule import (
    MAX_ARCS,
    Scheduler,
    direction_of,
    insert_arc,
    is_joined,
    last_of_burn,
    remove_arcs,
    set_arc,
    span_of,
)
from guidance.core.scheduling.timing import (
    SPARE_S,
    allowed_around,
    earliest_start,
    is_ignition,
    keep_timing,
    latest_end,
    shortest_burn,
    shortest_coast,
)

DELAY_STEP, DELAY_STEPS = TAU / 96.0, 24
WORTH_LIGHTING = 0.4  # of a burn. If the limits allow less of it, it waits for more.
WORTH_RELIGHTING = 0.08  # of the burn that was cut
WORTH_A_START_S = 120.0  # for a part of a burn


def make_flyable(mission: Mission, work: Scheduler) -> None:
    """Move, lengthen, cut and if need be drop the trial's arcs, until the thruster can fly them."""
    keep_timing(mission, work)
    if not (places_rests(mission, work) and is_path_known(work)):
        return
    begin_replay(mission, work)
    arc = 0
    for _ in range(4 * MAX_ARCS):
        if arc >= work.trial.count:
            break
        if _begin_in_time(mission, work, arc):
            _end_in_time(mission, work, arc)
            arc += 1
        else:
            remove_arcs(work.trial, arc, 1)


def fire_whenever_allowed(mission: Mission, work: Scheduler, direction: Triple, most: float) -> None:
    """Replace the trial's arcs by the most thrust that the limits allow, up to so much time of it.

    Its burns drift round the orbit, so it gives more than any that are the same in each revolution.
    """
    trial, worthwhile = work.trial, max(shortest_burn(mission), WORTH_A_START_S * mission.rate_rad_s)
    trial.count = 0
    begin_replay(mission, work)
    time = work.initial.time
    for _ in range(MAX_SPANS):
        opens, closes = allowed_around(mission, work, time, False)
        start = max(time, opens, earliest_start(mission, work, trial.count, direction))
        if start + worthwhile > trial.end or most < worthwhile or trial.count == MAX_ARCS:
            break
        end = min(start + min(longest_from(mission, work, start), most), closes, trial.end)
        time = start + DELAY_STEP
        if end >= start + worthwhile:
            insert_arc(trial, trial.count, Span(start, end), direction)
            replay_burn(mission, work, orbit_at(elements_near(work, start)), Span(start, end))
            time, most = end, most - (end - start)


def longest_from(mission: Mission, work: Scheduler, time: float) -> float:
    """The longest burn from that time on, after those that have been replayed."""
    allowance = allowance_from(mission, work, orbit_at(elements_near(work, time)), time)
    return longest_of(allowance) - SPARE_S * mission.rate_rad_s


def _begin_in_time(mission: Mission, work: Scheduler, arc: int) -> bool:
    """Put off the start of an arc until the limits allow it. Returns False if nothing is left of it."""
    trial, direction = work.trial, direction_of(work.trial, arc)
    start, end = span_of(trial, arc)
    opens, closes = allowed_around(mission, work, start, False)
    near = 0.5 * SPARE_S * mission.rate_rad_s
    if not is_ignition(work, arc) and opens <= start + near and longest_from(mission, work, start) > near:
        return True

    earliest = max(opens, earliest_start(mission, work, arc, direction))
    still_resting = max(earliest - max(start, opens), 0.0)  # after what the burn before had to put off
    if earliest > start + near:
        start = earliest
        opens, closes = allowed_around(mission, work, start, False)
        start = max(start, opens)
    wanted = min(span_of(trial, last_of_burn(trial, arc)).end, closes) - start
    shortest = shortest_burn(mission) - near
    latest = end if is_joined(trial, arc + 1) else max(latest_end(mission, work, arc + 1, direction), end)
    delay = _delay_until_allowed(mission, work, start, max(WORTH_LIGHTING * wanted, shortest), min(latest, closes))
    if still_resting + delay > near and end <= closes and not _has_lost_its_turn(mission, work, start):
        end = min(end + still_resting + delay, latest, closes)
    set_arc(trial, arc, Span(start + delay, end), direction)
    is_long_enough = min(span_of(trial, last_of_burn(trial, arc)).end, closes) - (start + delay) >= shortest
    if not is_long_enough and end > closes + shortest:  # Only its part before the shadow or the window is lost.
        set_arc(trial, arc, Span(allowed_around(mission, work, closes, False).start, end), direction)
        start = span_of(trial, arc).start
        return end - start >= shortest and longest_from(mission, work, start) >= shortest
    return is_long_enough and start + delay < end


def _has_lost_its_turn(mission: Mission, work: Scheduler, time: float) -> bool:
    """Whether a rationed schedule's duty is spent. Thrust that was put off would then put off every later burn."""
    left_s = until_duty_spent_s(mission.limits, work.replay.history, mission.epoch_s + time / mission.rate_rad_s)
    return work.rationing.is_on and left_s * mission.rate_rad_s < max(shortest_burn(mission), DELAY_STEP)


def _delay_until_allowed(mission: Mission, work: Scheduler, start: float, enough: float, latest: float) -> float:
    """The least after which a burn may be long enough, or else that of the longest. Infinite if none can be made."""
    best_delay, best_length = math.inf, max(shortest_burn(mission), WORTH_A_START_S * mission.rate_rad_s)
    for step in range(DELAY_STEPS + 1):
        delay = step * DELAY_STEP
        length = min(longest_from(mission, work, start + delay), latest - start - delay if step > 0 else math.inf)
        if length >= enough:
            return delay
        if length > 1.1 * best_length or (length > best_length and best_delay == math.inf):
            best_delay, best_length = delay, length
        if start + delay + best_length > latest:
            break
    return best_delay


def _end_in_time(mission: Mission, work: Scheduler, arc: int) -> None:
    """Cut an arc where thrust is forbidden or a limit is reached, replay it, and make the rest of it the next arc."""
    trial, direction = work.trial, direction_of(work.trial, arc)
    start, end = span_of(trial, arc)
    near = 0.5 * SPARE_S * mission.rate_rad_s
    closes, rest_due = allowed_around(mission, work, start, False).end, start + longest_from(mission, work, start)
    cut = min(closes, rest_due)
    if cut >= end - near:
        replay_burn(mission, work, orbit_at(elements_near(work, start)), Span(start, end))
        return
    goes_on = is_joined(trial, arc + 1)
    set_arc(trial, arc, Span(start, cut), direction)
    replay_burn(mission, work, orbit_at(elements_near(work, start)), Span(start, cut))
    rest = shortest_coast(mission, direction, direction)
    if rest_due < closes and _has_lost_its_turn(mission, work, cut):
        return
    if not goes_on and rest_due < closes:
        end = min(end + rest, latest_end(mission, work, arc + 1, direction))
    least = 0.0 if goes_on else max(shortest_burn(mission), _worth_relighting(mission, cut - start))
    if end > cut + rest + least:
        insert_arc(trial, arc + 1, Span(cut + rest, end), direction)


def _worth_relighting(mission: Mission, burn: float) -> float:
    return max(WORTH_RELIGHTING * burn, min(WORTH_A_START_S * mission.rate_rad_s, 0.5 * burn))
