"""Take a late state in at its own time.

The track holds the estimate's path since its anchor, in legs of nearly constant thrust. A late state moves the anchor
up to its epoch and corrects it there. The correction and the covariance are then carried along the legs to the present.
"""

import math

from guidance.core.astro.equinoctial import is_possible, radian_time, read_orbit, write_orbit
from guidance.core.astro.propagation import NO_THRUST
from guidance.core.math.algebra import copy_into
from guidance.core.math.elementary import sqrt
from guidance.core.math.vectors import Triple, combined, norm3, read3, write3
from guidance.core.memory import TRACK_LENGTH, Belief, Memory, Track, canonical_time
from guidance.core.navigation.belief import copy_belief, flown, fly_on, orbit_in
from guidance.core.navigation.deviation import displaced
from guidance.core.navigation.fixes import SAME_TIME_S, latest_age_s
from guidance.core.navigation.transition import Leg, add_kick, carry

# The columns of a leg: its start, its orbit then, its mean command, the variance of a kick at its start, and the
# error in speed that joining legs has left within it.
START_S, ORBIT, COMMANDED, KICK, BLUR = 0, 1, 7, 10, 11
LONGEST_LEG = 1.0  # radians, on a circle
SAME_COMMAND = 1e-5
KICK_IN_SIGMAS = 20.0  # an impulse is about this many times its own error
LENGTH_PRICE = 1e-10  # so that of two coasts, the shorter are joined first


def earliest_s(memory: Memory) -> float:
    track = memory.estimate.track
    return track.anchor.time_s if track.count > 0 else memory.estimate.now.time_s


def begin_leg(memory: Memory, commanded: Triple, kick_variance: float) -> None:
    """At the estimate's own time and orbit, before its covariance has had the kick."""
    now, track, rate = memory.estimate.now, memory.estimate.track, memory.mission.rate_rad_s
    if track.count == 0:
        copy_belief(now, track.anchor)
    elif kick_variance == 0.0:
        last = track.legs[track.count - 1]
        is_same = norm3(combined(1.0, commanded, -1.0, read3(last[COMMANDED:]))) <= SAME_COMMAND * norm3(commanded)
        if is_same and (now.time_s - last[START_S]) * rate < LONGEST_LEG * radian_time(orbit_in(now)):
            return
    _pass_legs(memory, now.time_s - latest_age_s(memory.mission))
    _insert(memory, track.count, now, commanded, kick_variance)


def reach_back(memory: Memory, time_s: float) -> None:
    """To before the plan's start, along a coast. The first state may well be older than the plan."""
    mission, estimate, anchor = memory.mission, memory.estimate, memory.estimate.track.anchor
    if estimate.track.count == 0:
        copy_belief(estimate.now, anchor)
    leg = Leg((time_s - anchor.time_s) * mission.rate_rad_s, NO_THRUST, estimate.mass_kg)
    write_orbit(anchor.state, flown(mission, anchor, memory.filter_work, leg))
    anchor.time_s = time_s
    _insert(memory, 0, anchor, NO_THRUST, 0.0)


def move_anchor(memory: Memory, time_s: float) -> float:
    """Up to a state's epoch. Returns the error in speed of the track there."""
    mission, estimate, track, work = memory.mission, memory.estimate, memory.estimate.track, memory.filter_work
    if time_s >= estimate.now.time_s - SAME_TIME_S:
        copy_belief(estimate.now, track.anchor)
        track.count = 0
        return 0.0
    _pass_legs(memory, time_s)
    first, anchor = track.legs[0], track.anchor
    add_kick(anchor, work, orbit_in(anchor), first[KICK])
    fly_on(
        mission,
        anchor,
        work,
        Leg((time_s - anchor.time_s) * mission.rate_rad_s, read3(first[COMMANDED:]), estimate.mass_kg),
    )
    anchor.time_s = first[START_S] = time_s
    first[KICK] = 0.0
    write_orbit(first[ORBIT:], orbit_in(anchor))
    return float(first[BLUR])


def catch_up(memory: Memory, is_restarted: bool) -> None:
    """Bring the corrected anchor to the present. A restart is too large for the linear model, so it is flown again."""
    mission, now, track, work = memory.mission, memory.estimate.now, memory.estimate.track, memory.filter_work
    now_s, uncorrected = now.time_s, orbit_in(now)
    copy_belief(track.anchor, now)
    for row in range(track.count):
        leg = _leg(memory, row, now_s)
        write_orbit(track.legs[row, ORBIT:], orbit_in(now))
        add_kick(now, work, orbit_in(now), track.legs[row, KICK])
        if is_restarted:
            fly_on(mission, now, work, leg)
        else:
            carry(mission, now, work, orbit_in(now), leg)
            end = read_orbit(track.legs[row + 1, ORBIT:]) if row + 1 < track.count else uncorrected
            write_orbit(now.state, displaced(mission, end, canonical_time(mission, now.time_s), work.correction))
    now.time_s = now_s
    if not is_possible(orbit_in(now)):
        write_orbit(now.state, uncorrected)


def _leg(memory: Memory, row: int, now_s: float) -> Leg:
    track = memory.estimate.track
    end_s = track.legs[row + 1, START_S] if row + 1 < track.count else now_s
    duration = (end_s - track.legs[row, START_S]) * memory.mission.rate_rad_s
    return Leg(duration, read3(track.legs[row, COMMANDED:]), memory.estimate.mass_kg)


def _pass_legs(memory: Memory, time_s: float) -> None:
    """Move the anchor over those that end by then, but never over the last."""
    track, work, passed = memory.estimate.track, memory.filter_work, 0
    for row in range(track.count - 1):
        if track.legs[row + 1, START_S] > time_s:
            break
        orbit = read_orbit(track.legs[row, ORBIT:])
        add_kick(track.anchor, work, orbit, track.legs[row, KICK])
        carry(memory.mission, track.anchor, work, orbit, _leg(memory, row, time_s))
        passed += 1
    _remove(track, 0, passed)
    if track.count > 0:
        track.anchor.time_s = track.legs[0, START_S]
        write_orbit(track.anchor.state, read_orbit(track.legs[0, ORBIT:]))


def _remove(track: Track, first: int, count: int) -> None:
    track.count -= count
    for row in range(first, track.count if count > 0 else first):
        copy_into(track.legs[row], track.legs[row + count])


def _insert(memory: Memory, place: int, start: Belief, commanded: Triple, kick_variance: float) -> None:
    track = memory.estimate.track
    if track.count == TRACK_LENGTH:
        _join_closest(track, memory.mission.rate_rad_s)
    place = min(place, track.count)
    for row in range(track.count, place, -1):
        copy_into(track.legs[row], track.legs[row - 1])
    leg = track.legs[place]
    leg[START_S], leg[KICK], leg[BLUR] = start.time_s, kick_variance, 0.0
    write_orbit(leg[ORBIT:], orbit_in(start))
    write3(leg[COMMANDED:], commanded)
    track.count += 1


def _join_closest(track: Track, rate_rad_s: float) -> None:
    best, least_price, best_blur, best_share = 0, math.inf, 0.0, 0.0
    for row in range(track.count - 2):
        first, second = track.legs[row], track.legs[row + 1]
        before, after = (
            (second[START_S] - first[START_S]) * rate_rad_s,
            (track.legs[row + 2, START_S] - second[START_S]) * rate_rad_s,
        )
        step, share = (
            norm3(combined(1.0, read3(first[COMMANDED:]), -1.0, read3(second[COMMANDED:]))),
            after / (before + after),
        )
        blur = step * before * share + KICK_IN_SIGMAS * sqrt(second[KICK]) + max(first[BLUR], second[BLUR])
        if blur + LENGTH_PRICE * (before + after) < least_price:
            best, least_price, best_blur, best_share = row, blur + LENGTH_PRICE * (before + after), blur, share
    first, second = track.legs[best], track.legs[best + 1]
    write3(
        first[COMMANDED:], combined(1.0 - best_share, read3(first[COMMANDED:]), best_share, read3(second[COMMANDED:]))
    )
    first[KICK], first[BLUR] = first[KICK] + second[KICK], best_blur
    _remove(track, best + 1, 1)
