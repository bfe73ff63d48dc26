"""Judge each time stamp, against the commands given, the thruster's reports and navigation."""

import math
from enum import IntEnum
from typing import NamedTuple

from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import into_axes
from guidance.core.codes import Reason
from guidance.core.inputs import Fix
from guidance.core.math.algebra import length
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.math.vectors import combined, norm3
from guidance.core.mission import LONG_AGO_S, Mission
from guidance.core.navigation.fixes import GATE_SIGMAS, LONGEST_LEAD_S, is_finite, latest_age_s, stale_age_s
from guidance.core.navigation.prediction import orbit_after_coast
from guidance.core.navigation.state import Clock, Navigator

LONGEST_STEP_S = 400 * 86400.0
STUCK_CYCLES = 3  # A host may well call twice at one time.
COARSEST_TICK_S = 1.0  # of a sound clock
LONGEST_WAIT_S = 3600.0  # for a clock that has jumped to come back, when navigation is too sparse to judge it


class Evidence(IntEnum):
    """What a navigation state says of a time stamp."""

    NONE = 0
    FOR = 1
    AGAINST = 2


class TimeCheck(NamedTuple):
    fault: Reason  # NONE if the stamp is accepted
    has_run_on: bool  # The stamp is rejected, and navigation shows that time has run on as commanded.
    step_s: float  # The stamp is accepted, but this much of its change is a step of the clock, not time that passed.


def judge_time(mission: Mission, navigator: Navigator, time_s: float, fix: Fix, reported_s: float) -> TimeCheck:
    """Compare the stamp with the time reckoned from the commands. Navigation decides between them, if it can.

    `reported_s` is the thrust that the thruster reports for the last cycle, or 0 if there is no report.
    """
    clock = navigator.clock
    elapsed_s = time_s - clock.time_s
    usual_s = 2.0 * max(mission.step_s, clock.tick_s, COARSEST_TICK_S)
    is_new_fix = (
        fix.present and is_finite(fix) and fix.time_s not in (clock.fix_time_s, navigator.screen.offered_time_s)
    )
    _note_stamp(clock, time_s, fix, reported_s, usual_s)
    if not (abs(elapsed_s) <= LONGEST_STEP_S and time_s >= mission.epoch_s):
        return TimeCheck(Reason.CLOCK_JUMPED, False, 0.0)
    if clock.stalls >= STUCK_CYCLES and clock.held_s > 2.0 * COARSEST_TICK_S:
        return TimeCheck(Reason.CLOCK_STUCK, False, 0.0)

    is_regular = 0.0 <= elapsed_s <= usual_s and clock.fault == Reason.NONE
    if is_regular and clock.unconfirmed_step_s == 0.0:
        if is_new_fix and navigator.screen.noise.samples > 0 and _is_usable_age(mission, time_s - fix.time_s):
            clock.fix_age_s = min(clock.fix_age_s, time_s - fix.time_s)
        return TimeCheck(Reason.NONE, False, 0.0)
    ahead_s = clock.unconfirmed_step_s if is_regular else clock.unconfirmed_step_s + elapsed_s - clock.held_s
    evidence = _evidence(mission, navigator, time_s, time_s - ahead_s, fix) if is_new_fix else Evidence.NONE
    if evidence != Evidence.NONE:
        clock.is_refuted = evidence == Evidence.AGAINST
    if clock.is_refuted:
        has_run_on = evidence == Evidence.AGAINST and elapsed_s > 0.0 and not is_regular
        return TimeCheck(Reason.CLOCK_JUMPED, has_run_on, 0.0)
    if is_regular and evidence == Evidence.NONE:
        return TimeCheck(Reason.NONE, False, 0.0)
    return _judge_step(mission, navigator, elapsed_s, ahead_s, evidence == Evidence.FOR)


def _note_stamp(clock: Clock, time_s: float, fix: Fix, reported_s: float, usual_s: float) -> None:
    tick_s = time_s - clock.stamp_s
    clock.held_s += clock.hold_s
    clock.stalls = clock.stalls + 1 if _is_stalled(clock, time_s, fix, reported_s) else 0
    if 0.0 < tick_s <= usual_s:
        clock.steady_ticks += 1
    else:
        clock.steady_ticks = 0
        clock.is_refuted = clock.is_refuted and tick_s == 0.0
    if math.isfinite(time_s):
        clock.stamp_s, clock.tick_s = time_s, clamp(tick_s, 0.0, LONGEST_STEP_S)
    if fix.present and is_finite(fix):
        clock.fix_time_s = fix.time_s


def _is_stalled(clock: Clock, time_s: float, fix: Fix, reported_s: float) -> bool:
    """Whether the clock has stood still, or all but, while the thruster or navigation went on."""
    tick_s = time_s - clock.stamp_s
    if not 0.0 < tick_s < 0.5 * clock.hold_s:
        return tick_s == 0.0
    is_fix_ahead = fix.present and fix.time_s > time_s + COARSEST_TICK_S
    passed_s = max(reported_s, fix.time_s - clock.fix_time_s if is_fix_ahead else 0.0)
    return 2.0 * tick_s + COARSEST_TICK_S < passed_s <= 2.0 * clock.hold_s


def _judge_step(
    mission: Mission, navigator: Navigator, elapsed_s: float, ahead_s: float, is_confirmed: bool
) -> TimeCheck:
    """Judge a stamp that is `ahead_s` later than the reckoned time, and that navigation has not contradicted."""
    clock = navigator.clock
    former_step_s = clock.unconfirmed_step_s
    is_on_time = abs(ahead_s) <= 2.0 * max(mission.step_s, COARSEST_TICK_S)
    if is_on_time and (elapsed_s >= 0.0 or former_step_s > 0.0):
        clock.unconfirmed_step_s = 0.0
        return TimeCheck(Reason.NONE, False, min(-former_step_s, elapsed_s))
    if is_confirmed and (elapsed_s >= 0.0 or clock.steady_ticks >= STUCK_CYCLES):
        clock.unconfirmed_step_s = 0.0
        return TimeCheck(Reason.NONE, False, min(elapsed_s, 0.0))
    # A jump that nothing confirms is accepted once it has lasted until the next navigation state was due.
    between_states_s = navigator.screen.overdue_age_s - stale_age_s(mission)
    has_lasted = clock.held_s >= min(abs(ahead_s), between_states_s, LONGEST_WAIT_S)
    if elapsed_s >= 0.0 and clock.steady_ticks > 0 and has_lasted:
        clock.unconfirmed_step_s = ahead_s
        return TimeCheck(Reason.NONE, False, ahead_s - former_step_s)
    return TimeCheck(Reason.CLOCK_JUMPED, False, 0.0)


def _is_usable_age(mission: Mission, age_s: float) -> bool:
    return -LONGEST_LEAD_S <= age_s <= latest_age_s(mission)


def _evidence(mission: Mission, navigator: Navigator, time_s: float, reckoned_s: float, fix: Fix) -> Evidence:
    """A state with a true epoch gives evidence by its age. One dated by the same bad clock does so by its position."""
    clock, age_s = navigator.clock, time_s - fix.time_s
    usual_age_s = clock.fix_age_s if clock.fix_age_s < LONG_AGO_S else mission.source.latency_s
    unusual_by_stamp_s = abs(age_s - usual_age_s)
    unusual_by_reckoning_s = abs(reckoned_s - fix.time_s - usual_age_s)
    fits_reckoning_better = unusual_by_stamp_s > 2.0 * unusual_by_reckoning_s + max(mission.step_s, COARSEST_TICK_S)
    if fits_reckoning_better and unusual_by_reckoning_s <= stale_age_s(mission):
        return Evidence.AGAINST
    if not _is_usable_age(mission, age_s):
        return Evidence.NONE
    by_stamp = _distance(mission, navigator, fix, fix.time_s - clock.time_s)
    by_reckoning = _distance(mission, navigator, fix, reckoned_s - age_s - clock.time_s)
    noise = GATE_SIGMAS * sqrt(length(navigator.screen.noise.white))
    return Evidence.AGAINST if by_stamp > 2.0 * by_reckoning + noise else Evidence.FOR


def _distance(mission: Mission, navigator: Navigator, fix: Fix, coast_s: float) -> float:
    """The distance of the fix from where the satellite would be after that coast."""
    position, _ = state_from(orbit_after_coast(mission, navigator, coast_s))
    measured = into_axes(mission.axes, fix.position_km, 1.0 / mission.radius_km)
    return norm3(combined(1.0, measured, -1.0, position))


def accept_time(clock: Clock, time_s: float) -> None:
    clock.time_s = time_s


def reject_time(clock: Clock, fault: Reason) -> bool:
    """Note a fault. Returns whether it is the first since a stamp was accepted."""
    is_first = clock.fault == Reason.NONE
    if is_first:
        clock.fault = fault.value
    return is_first


def note_hold(clock: Clock, hold_s: float) -> None:
    """Note for how long the host will hold the command that it is given now."""
    clock.hold_s = hold_s


def note_held(clock: Clock, held_s: float) -> None:
    """Note for how long a fixed-rate host has really held the last command."""
    clock.held_s = held_s


def note_uncounted_burn(clock: Clock, burn_s: float) -> None:
    """Note thrust that was delivered while the time stood still for guidance."""
    clock.uncounted_burn_s += burn_s


def with_uncounted_burn_s(clock: Clock, elapsed_s: float, burn_s: float) -> float:
    """A cycle's thrust, with that which was delivered while the time stood still."""
    if clock.fault == Reason.NONE:  # A call may have been repeated with no time between.
        return burn_s + clamp(elapsed_s - clock.hold_s, 0.0, clock.uncounted_burn_s)
    return burn_s + clock.uncounted_burn_s


def resume_counting(clock: Clock) -> None:
    """The time has moved on, and all thrust up to now has been counted."""
    clock.fault = Reason.NONE.value
    clock.held_s = clock.uncounted_burn_s = 0.0
