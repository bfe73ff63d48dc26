"""The thruster's timing in a schedule: how far each edge may move, and how to make a rough schedule keep it."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.no_thrust import MAX_LOOKS, Span
from guidance.core.actuator.pointing import STEERING_ANGLE
from guidance.core.actuator.slew import settling_s, turn_time, turning_s
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import Triple, angle_between, read3
from guidance.core.mission import Mission
from guidance.core.scheduling.model import allowed_from
from guidance.core.scheduling.schedule import (
    END,
    START,
    Schedule,
    Scheduler,
    direction_of,
    drop_before,
    first_of_burn,
    insert_arc,
    is_joined,
    last_of_burn,
    remove_arcs,
    set_arc,
    span_of,
)
from guidance.core.thrusters import direction_of_thruster, is_steerable, nearest_in_use

SHORTEST_BURN_S = 1.0
SPARE_S = 0.01  # so that rounding breaks no limit
SPARE_TURN = 0.1
LONGEST_LAG, LAG_SHARE = 0.15, 0.1  # for which an arc may point the wrong way: in radians of the orbit, and of itself
NEARBY = 0.7
TINY_ARCS = 4  # as many as there are conditions in the plane
SLIVER = 0.03  # of the arc that it is joined to


class Room(NamedTuple):
    """How far something may move in each sense."""

    back: float
    forth: float


def shortest_burn(mission: Mission) -> float:
    return (max(mission.limits.min_on_s, SHORTEST_BURN_S) + SPARE_S) * mission.rate_rad_s


def goes_on(work: Scheduler, arc: int) -> bool:
    """Whether the arc goes on with the burn that is under way at the start."""
    return arc == 0 and work.initial.is_lit and bool(work.trial.arcs[0, START] == work.initial.time)


def is_ignition(work: Scheduler, arc: int) -> bool:
    """Whether the thruster is lit for this arc, which is then the first of a burn."""
    return not (is_joined(work.trial, arc) or goes_on(work, arc))


def largest_joint(mission: Mission, length: float) -> float:
    """The angle by which a burn can turn, without stopping, into an arc of that length."""
    limits = mission.limits
    if not is_steerable(mission.thrusters):
        return 1e-6
    lag = min(LONGEST_LAG, max(LAG_SHARE * length, mission.step_s * mission.rate_rad_s))
    return lag * limits.max_slew_rad_s / mission.rate_rad_s if limits.max_slew_rad_s > 0.0 else math.inf


def room_to_turn(mission: Mission, work: Scheduler, arc: int) -> float:
    """The angle by which an arc may turn before it parts from those that it is joined to, which may turn too."""
    trial, room = work.trial, math.inf
    for joint in range(arc, min(arc + 2, trial.count)):
        if not is_ignition(work, joint):
            start, end = span_of(trial, joint)
            held = direction_of(trial, joint - 1) if joint > 0 else read3(work.initial.held)
            room = min(room, largest_joint(mission, end - start) - angle_between(held, direction_of(trial, joint)))
    return 0.35 * max(room, 0.0)


def _can_join(mission: Mission, work: Scheduler, arc: int, held: Triple) -> bool:
    """Whether a burn along `held` can turn into the arc. One that is joined has leeway, as its length changes."""
    start, end = span_of(work.trial, arc)
    leeway = 1.0 if is_ignition(work, arc) else 2.0
    return angle_between(held, direction_of(work.trial, arc)) < leeway * largest_joint(mission, end - start)


def shortest_coast(mission: Mission, held: Triple, direction: Triple) -> float:
    """The least time between two burns. The thruster rests and starts up, and meanwhile the satellite turns."""
    limits, rate = mission.limits, mission.rate_rad_s
    turning = 0.0
    if is_steerable(mission.thrusters) or angle_between(held, direction) >= 1e-6:
        turning = turn_time(mission, held, direction) + (turning_s(mission, SPARE_TURN) + settling_s(mission)) * rate
    return max(max(limits.min_off_s, SHORTEST_REST_S) * rate, turning) + (limits.start_delay_s + SPARE_S) * rate


def earliest_start(mission: Mission, work: Scheduler, arc: int, direction: Triple) -> float:
    """The earliest start of a new burn in this place of the list."""
    initial = work.initial
    if arc > 0:
        return span_of(work.trial, arc - 1).end + shortest_coast(mission, direction_of(work.trial, arc - 1), direction)
    if initial.is_lit:
        return initial.time + shortest_coast(mission, read3(initial.held), direction)
    turning = turn_time(mission, read3(initial.held), direction)
    if angle_between(read3(initial.held), direction) > STEERING_ANGLE:
        turning += mission.limits.settle_s * mission.rate_rad_s
    return max(initial.time, initial.free_to_turn + turning)


def latest_end(mission: Mission, work: Scheduler, following: int, direction: Triple) -> float:
    """The latest end of a burn before that arc."""
    if following == work.trial.count:
        return work.trial.end
    return span_of(work.trial, following).start - shortest_coast(
        mission, direction, direction_of(work.trial, following)
    )


def allowed_around(mission: Mission, work: Scheduler, time: float, is_end: bool) -> Span:
    """The allowed span that holds this edge. For one in a no-thrust interval, the span on its burn's side."""
    near = (-1.0 if is_end else 1.0) * SPARE_S * mission.rate_rad_s
    asked = time - NEARBY - shortest_burn(mission)
    opens = closes = asked
    for _ in range(MAX_LOOKS):
        next_opens, next_closes = allowed_from(mission, work, asked)
        if is_end and next_opens >= time + near:
            break
        if next_opens != closes:
            opens = next_opens
        closes = asked = next_closes
        if closes > time + NEARBY + shortest_burn(mission) or (
            closes > time + near and _is_real_edge(mission, work, closes)
        ):
            break
    return Span(opens, closes)


def _is_real_edge(mission: Mission, work: Scheduler, closes: float) -> bool:
    """A shadow is seen only so far ahead, so a span may close where the next one opens."""
    return allowed_from(mission, work, closes).start > closes


def start_room(mission: Mission, work: Scheduler, arc: int) -> Room:
    """How much earlier and later a burn's first arc may start."""
    trial = work.trial
    start, end = span_of(trial, arc)
    opens, closes = allowed_around(mission, work, start, False)
    spell = min(span_of(trial, last_of_burn(trial, arc)).end, closes) - start
    earlier = start - max(opens, earliest_start(mission, work, arc, direction_of(trial, arc)))
    return Room(max(earlier, 0.0), clamp(spell - shortest_burn(mission), 0.0, 0.9 * (end - start)))


def end_room(mission: Mission, work: Scheduler, arc: int) -> Room:
    """How much earlier and later a burn's last arc may end."""
    trial, first = work.trial, first_of_burn(work.trial, arc)
    start, end = span_of(trial, arc)
    opens, closes = allowed_around(mission, work, end, True)
    lit = max(span_of(trial, first).start, opens)
    is_under_way = goes_on(work, first) and lit == work.initial.time
    shortest = work.initial.on_time_left + SPARE_S * mission.rate_rad_s if is_under_way else shortest_burn(mission)
    later = min(closes, latest_end(mission, work, arc + 1, direction_of(trial, arc))) - end
    return Room(clamp(end - lit - shortest, 0.0, 0.9 * (end - start)), max(later, 0.0))


def round_off(mission: Mission, work: Scheduler) -> None:
    """Drop or lengthen the burns that are too short, so that the total stays nearly the same."""
    trial = work.trial
    arc, owed = 0, 0.0
    shortest = max(shortest_burn(mission), min(0.002 * work.least_delta_v / work.initial.acceleration, 0.1))
    # Fixed thrusters can make a tiny change only as the difference of opposed burns, so a few short ones stay. The
    # first burns of an averaged schedule are not the whole change, and later ones make up for them.
    is_tiny = work.least_delta_v < shortest * work.initial.acceleration and not work.is_averaged
    if is_tiny and not is_steerable(mission.thrusters):
        _keep_the_longest(trial)
        return
    for _ in range(trial.count):
        if arc >= trial.count:
            break
        last = last_of_burn(trial, arc)
        burn = span_of(trial, last).end - span_of(trial, arc).start
        if burn < shortest and burn + owed < 0.5 * shortest:
            owed += burn
            remove_arcs(trial, arc, last + 1 - arc)
        else:
            owed, arc = owed - max(shortest_burn(mission) - burn, 0.0), last + 1


def _keep_the_longest(trial: Schedule) -> None:
    """Each arc that stays becomes a whole shortest burn, which others must then undo."""
    for _ in range(trial.count - TINY_ARCS):
        shortest, least = 0, math.inf
        for arc in range(trial.count):
            start, end = span_of(trial, arc)
            if end - start < least:
                shortest, least = arc, end - start
        remove_arcs(trial, shortest, 1)


def keep_to_thrusters(mission: Mission, work: Scheduler) -> None:
    """Give each arc to the nearest thruster in use, as the trial may have been made for others."""
    thrusters, trial = mission.thrusters, work.trial
    for arc in range(0 if is_steerable(thrusters) else trial.count):
        thruster = nearest_in_use(thrusters, direction_of(trial, arc))
        set_arc(trial, arc, span_of(trial, arc), direction_of_thruster(thrusters, thruster))


def keep_timing(mission: Mission, work: Scheduler) -> None:
    """Move, lengthen and if need be drop the trial's arcs, for the shortest burn and for the coasts between burns."""
    trial, initial = work.trial, work.initial
    drop_before(trial, initial.time)
    if trial.count > 0:
        trial.arcs[0, START] = max(trial.arcs[0, START], initial.time)
    can_go_on = trial.count > 0 and goes_on(work, 0) and _can_join(mission, work, 0, read3(initial.held))
    if initial.is_lit and initial.on_time_left > 0.0 and not can_go_on:
        insert_arc(trial, 0, Span(initial.time, initial.time + initial.on_time_left), read3(initial.held))
    arc = 0
    for _ in range(trial.count):
        if _space(mission, work, arc):
            arc += 1
        else:
            remove_arcs(trial, arc, 1)
    arc = 0
    for _ in range(trial.count):
        if arc >= trial.count:
            break
        last = last_of_burn(trial, arc)
        if _fit(mission, work, arc, last):
            arc = last + 1
        else:  # The rest of a burn that runs through several shadows or rests may still be flown.
            remove_arcs(trial, last if trial.arcs[last, END] <= trial.arcs[last, START] else arc, 1)


def _space(mission: Mission, work: Scheduler, arc: int) -> bool:
    """Join an arc to the one before, or leave a proper coast between them. False if nothing is left of it."""
    trial, direction = work.trial, direction_of(work.trial, arc)
    start, end = span_of(trial, arc)
    since = span_of(trial, arc - 1).end if arc > 0 else work.initial.time
    held = direction_of(trial, arc - 1) if arc > 0 else read3(work.initial.held)
    earliest, keeps_end = earliest_start(mission, work, arc, direction), is_joined(trial, arc + 1)
    if start < earliest - 0.5 * SPARE_S * mission.rate_rad_s:
        joins = (arc > 0 or work.initial.is_lit) and _can_join(mission, work, arc, held)
        moved_start = since if joins else earliest
        if not keeps_end:
            following = span_of(trial, arc + 1).start if arc + 1 < trial.count else trial.end
            end = min(end + moved_start - start, max(following, end))
        start = moved_start
        if joins and arc > 0 and _absorbs(work, arc - 1, min(end, trial.end), direction):
            return False
    set_arc(trial, arc, Span(start, min(end, trial.end)), direction)
    return start < min(end, trial.end)


def _absorbs(work: Scheduler, arc: int, end: float, direction: Triple) -> bool:
    """Make one arc of this and the next, if their directions are the same or either is a sliver."""
    start, joint = span_of(work.trial, arc)
    held = direction_of(work.trial, arc)
    if angle_between(held, direction) > 1e-6 and min(joint - start, end - joint) > SLIVER * (end - start):
        return False
    set_arc(work.trial, arc, Span(start, max(end, joint)), held if joint - start > end - joint else direction)
    return True


def _fit(mission: Mission, work: Scheduler, first: int, last: int) -> bool:
    """Take a burn's edges out of the no-thrust intervals, and make its first and last firing long enough.

    Returns False if its first or its last arc cannot be flown.
    """
    trial, arcs = work.trial, work.trial.arcs
    shortest, near = shortest_burn(mission), 0.5 * SPARE_S * mission.rate_rad_s
    opens, closes = allowed_around(mission, work, arcs[first, START], False)
    latest = latest_end(mission, work, last + 1, direction_of(trial, last))
    if goes_on(work, first):
        arcs[last, END] = max(arcs[last, END], work.initial.time + work.initial.on_time_left)
    else:
        start = max(arcs[first, START], opens)
        lacking = shortest - (min(arcs[last, END], closes) - start)
        if lacking > near:
            earliest = max(opens, earliest_start(mission, work, first, direction_of(trial, first)))
            start = max(min(start - 0.5 * lacking, min(closes, max(latest, arcs[last, END])) - shortest), earliest)
            arcs[last, END] = max(arcs[last, END], start + shortest)
            if start + shortest > min(closes, max(latest, arcs[last, END] - lacking)) + near:
                return False
        arcs[first, START] = start
    if arcs[last, END] > closes + near:
        opens, closes = allowed_around(mission, work, arcs[last, END], True)
        arcs[last, END] = min(arcs[last, END], closes)
        if arcs[last, END] < opens + shortest - near:
            is_worth_it = arcs[last, END] > opens + 0.5 * shortest and opens + shortest <= min(closes, latest)
            arcs[last, END] = opens + shortest if is_worth_it else allowed_around(mission, work, opens, True).end
    return bool(arcs[first, START] < arcs[first, END] and arcs[last, START] < arcs[last, END])
