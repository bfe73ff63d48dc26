"""Take in a late state at its own epoch: an out-of-sequence measurement.

The track holds the estimate's path since its anchor, in legs of nearly constant thrust. A late state moves the anchor
up to its epoch and corrects it there. The correction and the covariance are then carried along the legs to the present.
"""

import math

from guidance.core.astro.equinoctial import is_possible, radian_time, read_orbit, write_orbit
from guidance.core.astro.propagation import NO_THRUST
from guidance.core.math.algebra import copy_into
from guidance.core.math.elementary import sqrt
from guidance.core.math.vectors import Triple, combined, norm3, read3, write3
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.calibration import propagate_error_correction, propagate_errors
from guidance.core.navigation.deviation import displaced
from guidance.core.navigation.estimate import estimated_orbit, orbit_after_leg, propagate_estimate
from guidance.core.navigation.fixes import SAME_TIME_S, latest_age_s
from guidance.core.navigation.state import TRACK_LENGTH, Estimate, FilterWork, Navigator, Track
from guidance.core.navigation.thrust import with_own_error
from guidance.core.navigation.transition import Leg, add_impulse_noise, propagate_covariance
from guidance.core.records import copy_record

# The columns of a leg: its start, its orbit then, its mean command, the variance of an impulse at its start, and the
# error in speed that merging legs has left within it.
START_S, ORBIT, COMMANDED, IMPULSE_VARIANCE, MERGE_ERROR = 0, 1, 7, 10, 11
LONGEST_LEG = 1.0  # radians, on a circle
SAME_COMMAND = 1e-5
IMPULSE_IN_SIGMAS = 20.0  # An impulse is about this many times its own error.
LENGTH_COST = 1e-10  # so that of two pairs of coasts, the shorter is merged first


def earliest_s(navigator: Navigator) -> float:
    return navigator.track.anchor.time_s if navigator.track.count > 0 else navigator.estimate.time_s


def _anchor_at_present(navigator: Navigator) -> None:
    copy_record(navigator.track.anchor, navigator.estimate)
    copy_record(navigator.calibration.with_anchor, navigator.calibration.with_estimate)


def calibrated(mission: Mission, navigator: Navigator, leg: Leg) -> Leg:
    """The leg, with its thruster's own error."""
    return Leg(leg.duration, with_own_error(mission.thrusters, navigator.calibration, leg.commanded), leg.mass_kg)


def begin_leg(
    mission: Mission, navigator: Navigator, work: FilterWork, commanded: Triple, impulse_variance: float
) -> None:
    """Begin one at the estimate, before its covariance has had the impulse, unless the last leg can go on."""
    estimate, track = navigator.estimate, navigator.track
    if track.count == 0:
        _anchor_at_present(navigator)
    elif impulse_variance == 0.0:
        last = track.legs[track.count - 1]
        is_same = norm3(combined(1.0, commanded, -1.0, read3(last[COMMANDED:]))) <= SAME_COMMAND * norm3(commanded)
        lasted = (estimate.time_s - last[START_S]) * mission.rate_rad_s
        if is_same and lasted < LONGEST_LEG * radian_time(estimated_orbit(estimate)):
            return
    _pass_legs(mission, navigator, work, estimate.time_s - latest_age_s(mission))
    _insert(mission, track, track.count, estimate, commanded, impulse_variance)


def move_anchor(mission: Mission, navigator: Navigator, work: FilterWork, time_s: float) -> float:
    """Move the anchor to a state's epoch. Returns the error in speed of the track there."""
    track, anchor = navigator.track, navigator.track.anchor
    if time_s < earliest_s(navigator):
        _extend_back(mission, navigator, time_s)
    if time_s >= navigator.estimate.time_s - SAME_TIME_S:
        _anchor_at_present(navigator)
        track.count = 0
        return 0.0
    _pass_legs(mission, navigator, work, time_s)
    first = track.legs[0]
    add_impulse_noise(anchor, work, estimated_orbit(anchor), first[IMPULSE_VARIANCE])
    leg = Leg((time_s - anchor.time_s) * mission.rate_rad_s, read3(first[COMMANDED:]), navigator.mass_kg)
    propagate_estimate(mission, anchor, work, calibrated(mission, navigator, leg))
    propagate_errors(mission.thrusters, navigator.calibration, navigator.calibration.with_anchor, anchor, work, leg)
    anchor.time_s = first[START_S] = time_s
    first[IMPULSE_VARIANCE] = 0.0
    write_orbit(first[ORBIT:], estimated_orbit(anchor))
    return float(first[MERGE_ERROR])


def _extend_back(mission: Mission, navigator: Navigator, time_s: float) -> None:
    """Add a coast before the track's start. The first state may well be older than the plan."""
    track, anchor = navigator.track, navigator.track.anchor
    if track.count == 0:
        _anchor_at_present(navigator)
    leg = Leg((time_s - anchor.time_s) * mission.rate_rad_s, NO_THRUST, navigator.mass_kg)
    write_orbit(anchor.state, orbit_after_leg(mission, anchor, leg))
    anchor.time_s = time_s
    _insert(mission, track, 0, anchor, NO_THRUST, 0.0)


def catch_up(mission: Mission, navigator: Navigator, work: FilterWork, is_restarted: bool) -> None:
    """Bring the corrected anchor to the present. A restart is too large for the linear model, so it is flown again."""
    estimate, track, calibration = navigator.estimate, navigator.track, navigator.calibration
    now_s, uncorrected = estimate.time_s, estimated_orbit(estimate)
    copy_record(estimate, track.anchor)
    copy_record(calibration.with_estimate, calibration.with_anchor)
    for row in range(track.count):
        leg, start = _leg_at(mission, navigator, row, now_s), estimated_orbit(estimate)
        write_orbit(track.legs[row, ORBIT:], start)
        add_impulse_noise(estimate, work, start, track.legs[row, IMPULSE_VARIANCE])
        if is_restarted:
            propagate_estimate(mission, estimate, work, calibrated(mission, navigator, leg))
        else:
            propagate_covariance(mission, estimate, work, start, calibrated(mission, navigator, leg))
            propagate_error_correction(mission.thrusters, work, leg)
            end = read_orbit(track.legs[row + 1, ORBIT:]) if row + 1 < track.count else uncorrected
            time = canonical_time(mission, estimate.time_s)
            write_orbit(estimate.state, displaced(mission, navigator.areas, end, time, work.correction))
        propagate_errors(mission.thrusters, calibration, calibration.with_estimate, estimate, work, leg)
    estimate.time_s = now_s
    if not is_possible(estimated_orbit(estimate)):
        write_orbit(estimate.state, uncorrected)


def _leg_at(mission: Mission, navigator: Navigator, row: int, now_s: float) -> Leg:
    track = navigator.track
    end_s = track.legs[row + 1, START_S] if row + 1 < track.count else now_s
    duration = (end_s - track.legs[row, START_S]) * mission.rate_rad_s
    return Leg(duration, read3(track.legs[row, COMMANDED:]), navigator.mass_kg)


def _pass_legs(mission: Mission, navigator: Navigator, work: FilterWork, time_s: float) -> None:
    """Move the anchor over the legs that end by then, but never over the last."""
    track, calibration, passed = navigator.track, navigator.calibration, 0
    for row in range(track.count - 1):
        if track.legs[row + 1, START_S] > time_s:
            break
        orbit, leg = read_orbit(track.legs[row, ORBIT:]), _leg_at(mission, navigator, row, time_s)
        add_impulse_noise(track.anchor, work, orbit, track.legs[row, IMPULSE_VARIANCE])
        propagate_covariance(mission, track.anchor, work, orbit, calibrated(mission, navigator, leg))
        propagate_errors(mission.thrusters, calibration, calibration.with_anchor, track.anchor, work, leg)
        passed += 1
    if passed > 0:
        _remove(track, 0, passed)
    if track.count > 0:
        track.anchor.time_s = track.legs[0, START_S]
        write_orbit(track.anchor.state, read_orbit(track.legs[0, ORBIT:]))


def _remove(track: Track, first: int, count: int) -> None:
    track.count -= count
    for row in range(first, track.count):
        copy_into(track.legs[row], track.legs[row + count])


def _insert(
    mission: Mission, track: Track, place: int, start: Estimate, commanded: Triple, impulse_variance: float
) -> None:
    if track.count == TRACK_LENGTH:
        _merge_closest(track, mission.rate_rad_s)
    place = min(place, track.count)
    for row in range(track.count, place, -1):
        copy_into(track.legs[row], track.legs[row - 1])
    leg = track.legs[place]
    leg[START_S] = start.time_s
    write_orbit(leg[ORBIT:], estimated_orbit(start))
    write3(leg[COMMANDED:], commanded)
    leg[IMPULSE_VARIANCE], leg[MERGE_ERROR] = impulse_variance, 0.0
    track.count += 1


def _merge_closest(track: Track, rate_rad_s: float) -> None:
    """Make room in a full track, by merging the two neighbours whose mean command leaves the least error."""
    best, least_cost = 0, math.inf
    best_error = best_share = 0.0
    for row in range(track.count - 2):
        first, second = track.legs[row], track.legs[row + 1]
        before = (second[START_S] - first[START_S]) * rate_rad_s
        after = (track.legs[row + 2, START_S] - second[START_S]) * rate_rad_s
        share = after / (before + after)
        change = norm3(combined(1.0, read3(first[COMMANDED:]), -1.0, read3(second[COMMANDED:])))
        of_impulse = IMPULSE_IN_SIGMAS * sqrt(second[IMPULSE_VARIANCE])
        error = change * before * share + of_impulse + max(first[MERGE_ERROR], second[MERGE_ERROR])
        cost = error + LENGTH_COST * (before + after)
        if cost < least_cost:
            best, least_cost = row, cost
            best_error, best_share = error, share
    first, second = track.legs[best], track.legs[best + 1]
    mean = combined(1.0 - best_share, read3(first[COMMANDED:]), best_share, read3(second[COMMANDED:]))
    write3(first[COMMANDED:], mean)
    first[IMPULSE_VARIANCE] += second[IMPULSE_VARIANCE]
    first[MERGE_ERROR] = best_error
    _remove(track, best + 1, 1)
