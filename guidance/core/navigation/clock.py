"""Judge each time stamp, against the commands given, the thruster's reports and navigation."""

import math
from typing import NamedTuple

from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import into_axes
from guidance.core.codes import Reason
from guidance.core.math.algebra import length
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.math.vectors import combined, norm3
from guidance.core.memory import LONG_AGO_S, Memory, Mission
from guidance.core.navigation.estimator import orbit_after
from guidance.core.navigation.fixes import GATE_SIGMAS, LONGEST_LEAD_S, Fix, is_finite, latest_age_s, stale_age_s
from guidance.core.navigation.thruster import Report

LONGEST_STEP_S = 400 * 86400.0
STUCK_CYCLES = 3  # a host may well call twice at one time
COARSEST_TICK_S = 1.0  # of a sound clock
LONGEST_WAIT_S = 3600.0  # for a clock that has jumped to come back, when navigation is too sparse to judge it
FOR, SILENT, AGAINST = 1, 0, -1  # what navigation says of a stamp


class Verdict(NamedTuple):
    fault: Reason  # NONE if the stamp is believed
    has_run_on: bool  # it is not believed, and navigation shows that time has run on as commanded
    step_s: float  # it is believed, but this much of its change is a step of the clock and not time that has passed


def judge_time(memory: Memory, time_s: float, fix: Fix, report: Report) -> Verdict:
    """The rival to the stamp is the time reckoned from the commands. Navigation decides between them, if it can."""
    clock, mission, elapsed_s = memory.clock, memory.mission, time_s - memory.status.time_s
    usual_s = 2.0 * max(mission.step_s, clock.tick_s, COARSEST_TICK_S)
    is_new_fix = fix.present and is_finite(fix) and fix.time_s not in (clock.fix_time_s, memory.screen.offered_time_s)
    _note_stamp(memory, time_s, fix, report, usual_s)
    if not (abs(elapsed_s) <= LONGEST_STEP_S and time_s >= mission.epoch_s):
        return Verdict(Reason.CLOCK_JUMPED, False, 0.0)
    if clock.stalls >= STUCK_CYCLES and clock.held_s > 2.0 * COARSEST_TICK_S:
        return Verdict(Reason.CLOCK_STUCK, False, 0.0)

    is_regular = 0.0 <= elapsed_s <= usual_s and clock.fault == Reason.NONE
    if is_regular and clock.unconfirmed_step_s == 0.0:
        if is_new_fix and memory.screen.noise.samples > 0 and _is_usable_age(mission, time_s - fix.time_s):
            clock.fix_age_s = min(clock.fix_age_s, time_s - fix.time_s)
        return Verdict(Reason.NONE, False, 0.0)
    ahead_s = clock.unconfirmed_step_s if is_regular else clock.unconfirmed_step_s + elapsed_s - clock.held_s
    testimony = _testimony(memory, time_s, time_s - ahead_s, fix) if is_new_fix else SILENT
    if testimony != SILENT:
        clock.is_refuted = testimony == AGAINST
    if clock.is_refuted:
        return Verdict(Reason.CLOCK_JUMPED, testimony == AGAINST and elapsed_s > 0.0 and not is_regular, 0.0)
    if is_regular and testimony == SILENT:
        return Verdict(Reason.NONE, False, 0.0)
    return _judge_step(memory, elapsed_s, ahead_s, testimony == FOR)


def _note_stamp(memory: Memory, time_s: float, fix: Fix, report: Report, usual_s: float) -> None:
    clock, tick_s = memory.clock, time_s - memory.clock.stamp_s
    clock.held_s += clock.hold_s
    clock.stalls = clock.stalls + 1 if _is_stalled(memory, time_s, fix, report) else 0
    if 0.0 < tick_s <= usual_s:
        clock.steady_ticks += 1
    else:
        clock.steady_ticks, clock.is_refuted = 0, clock.is_refuted and tick_s == 0.0
    if math.isfinite(time_s):
        clock.stamp_s, clock.tick_s = time_s, clamp(tick_s, 0.0, LONGEST_STEP_S)
    if fix.present and is_finite(fix):
        clock.fix_time_s = fix.time_s


def _judge_step(memory: Memory, elapsed_s: float, ahead_s: float, is_confirmed: bool) -> Verdict:
    """Of a stamp that is `ahead_s` later than the reckoned time, and that navigation has not contradicted."""
    clock, former_step_s = memory.clock, memory.clock.unconfirmed_step_s
    is_on_time = abs(ahead_s) <= 2.0 * max(memory.mission.step_s, COARSEST_TICK_S)
    if is_on_time and (elapsed_s >= 0.0 or former_step_s > 0.0):
        clock.unconfirmed_step_s = 0.0
        return Verdict(Reason.NONE, False, min(-former_step_s, elapsed_s))
    if is_confirmed and (elapsed_s >= 0.0 or clock.steady_ticks >= STUCK_CYCLES):
        clock.unconfirmed_step_s = 0.0
        return Verdict(Reason.NONE, False, min(elapsed_s, 0.0))
    if elapsed_s >= 0.0 and clock.steady_ticks > 0 and clock.held_s >= _wait_s(memory, ahead_s):
        clock.unconfirmed_step_s = ahead_s
        return Verdict(Reason.NONE, False, ahead_s - former_step_s)
    return Verdict(Reason.CLOCK_JUMPED, False, 0.0)


def _wait_s(memory: Memory, jump_s: float) -> float:
    """How long a jump must last before it is believed unconfirmed. It is 0 if a state is expected every cycle."""
    between_states_s = memory.screen.overdue_age_s - stale_age_s(memory.mission)
    return min(abs(jump_s), between_states_s, LONGEST_WAIT_S)


def unseen_time_s(memory: Memory) -> float:
    """The time that may have passed while the stamps stood still."""
    clock = memory.clock
    if clock.stalls == 0:
        return 0.0
    return clock.uncounted_burn_s if memory.thruster.firing else clock.held_s


def reported_burn_s(memory: Memory, report: Report) -> float:
    """In the last cycle, going by the command and not by the clock."""
    burn_s, hold_s = report.impulse_n_s / memory.mission.thrust_n, memory.clock.hold_s
    is_plausible = report.present and 0.0 <= burn_s <= 2.0 * max(hold_s, memory.mission.step_s)
    if is_plausible:
        return burn_s
    return hold_s if memory.output.thrust else 0.0


def _is_stalled(memory: Memory, time_s: float, fix: Fix, report: Report) -> bool:
    """Whether the clock has stood still, or all but, while the thruster or navigation went on."""
    clock, tick_s = memory.clock, time_s - memory.clock.stamp_s
    if not 0.0 < tick_s < 0.5 * clock.hold_s:
        return tick_s == 0.0
    is_fix_ahead = fix.present and fix.time_s > time_s + COARSEST_TICK_S
    passed_s = max(
        reported_burn_s(memory, report) if report.present else 0.0,
        fix.time_s - clock.fix_time_s if is_fix_ahead else 0.0,
    )
    return 2.0 * tick_s + COARSEST_TICK_S < passed_s <= 2.0 * clock.hold_s


def _is_usable_age(mission: Mission, age_s: float) -> bool:
    return -LONGEST_LEAD_S <= age_s <= latest_age_s(mission)


def _testimony(memory: Memory, time_s: float, reckoned_s: float, fix: Fix) -> int:
    """A state with a true stamp testifies by its age. One stamped by the same bad clock testifies by its position."""
    mission, now_s, age_s = memory.mission, memory.status.time_s, time_s - fix.time_s
    usual_age_s = memory.clock.fix_age_s if memory.clock.fix_age_s < LONG_AGO_S else mission.source.latency_s
    unusual_by_stamp_s = abs(age_s - usual_age_s)
    unusual_by_reckoning_s = abs(reckoned_s - fix.time_s - usual_age_s)
    fits_reckoning_better = unusual_by_stamp_s > 2.0 * unusual_by_reckoning_s + max(mission.step_s, COARSEST_TICK_S)
    if fits_reckoning_better and unusual_by_reckoning_s <= stale_age_s(mission):
        return AGAINST
    if not _is_usable_age(mission, age_s):
        return SILENT
    by_stamp = _distance(memory, fix, fix.time_s - now_s)
    by_reckoning = _distance(memory, fix, reckoned_s - age_s - now_s)
    noise = GATE_SIGMAS * sqrt(length(memory.screen.noise.white))
    return AGAINST if by_stamp > 2.0 * by_reckoning + noise else FOR


def _distance(memory: Memory, fix: Fix, coast_s: float) -> float:
    """Of the fix from where the satellite would be after that coast."""
    position, _ = state_from(orbit_after(memory, coast_s, 0.0))
    measured = into_axes(memory.mission.axes, fix.position_km, 1.0 / memory.mission.radius_km)
    return norm3(combined(1.0, measured, -1.0, position))
