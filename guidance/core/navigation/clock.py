"""Judge each time stamp, against the commands given, the thruster's reports and navigation."""

import math

from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import into_axes
from guidance.core.codes import Reason
from guidance.core.math.algebra import length
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.math.vectors import combined, norm3
from guidance.core.memory import Memory
from guidance.core.navigation.estimator import orbit_after
from guidance.core.navigation.fixes import GATE_SIGMAS, Fix, is_finite, stale_age_s
from guidance.core.navigation.thruster import Report

LONGEST_STEP_S = 400 * 86400.0
STUCK_CYCLES = 3  # a host may well call twice at one time
COARSEST_TICK_S = 1.0  # of a sound clock
FOR, SILENT, AGAINST = 1, 0, -1  # what navigation says of a stamp


def judge_time(memory: Memory, time_s: float, fix: Fix, report: Report) -> tuple[Reason, bool]:
    """Why the stamp cannot be believed, or NONE; and whether navigation shows that time has run on as commanded."""
    clock, mission, elapsed_s = memory.clock, memory.mission, time_s - memory.status.time_s
    tick_s, usual_s = time_s - clock.stamp_s, 2.0 * max(mission.step_s, clock.tick_s, COARSEST_TICK_S)
    clock.held_s += clock.hold_s
    clock.stalls = clock.stalls + 1 if _is_stalled(memory, time_s, fix, report) else 0
    clock.steady_ticks = clock.steady_ticks + 1 if 0.0 < tick_s <= usual_s else 0
    if math.isfinite(time_s):
        clock.stamp_s, clock.tick_s = time_s, clamp(tick_s, 0.0, LONGEST_STEP_S)
    if fix.present and is_finite(fix):
        clock.fix_time_s = fix.time_s

    if not (abs(elapsed_s) <= LONGEST_STEP_S and time_s >= mission.epoch_s):
        return Reason.CLOCK_JUMPED, False
    if clock.stalls >= STUCK_CYCLES and clock.held_s > 2.0 * COARSEST_TICK_S:
        return Reason.CLOCK_STUCK, False
    if 0.0 <= elapsed_s <= usual_s and clock.fault == Reason.NONE:
        return Reason.NONE, False
    testimony = _testimony(memory, time_s, fix)
    if elapsed_s < 0.0:  # only to undo a false step forwards
        is_believed = testimony == FOR and clock.steady_ticks >= STUCK_CYCLES
    elif testimony == SILENT:
        is_believed = clock.steady_ticks > 0 or elapsed_s <= clock.held_s + 2.0 * mission.step_s
    else:
        is_believed = testimony == FOR
    return Reason.NONE if is_believed else Reason.CLOCK_JUMPED, testimony == AGAINST and elapsed_s > 0.0


def reported_burn_s(memory: Memory, report: Report) -> float:
    """In the last cycle, going by the command and not by the clock."""
    burn_s, hold_s = report.impulse_n_s / memory.mission.thrust_n, memory.clock.hold_s
    is_plausible = report.present and 0.0 <= burn_s <= 2.0 * max(hold_s, memory.mission.step_s)
    return burn_s if is_plausible else hold_s * memory.output.thrust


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


def _testimony(memory: Memory, time_s: float, fix: Fix) -> int:
    """The rival to the stamp is the time reckoned from the commands. A fix may carry the same bad clock's stamp."""
    mission, now_s = memory.mission, memory.status.time_s
    if not (fix.present and is_finite(fix)) or fix.time_s == memory.screen.offered_time_s:
        return SILENT
    reckoned_s, age_s = now_s + memory.clock.held_s, time_s - fix.time_s
    if not -COARSEST_TICK_S <= age_s <= stale_age_s(mission):
        return AGAINST if abs(reckoned_s - fix.time_s) <= stale_age_s(mission) else SILENT
    by_stamp, by_reckoning = (
        _distance(memory, fix, fix.time_s - now_s),
        _distance(memory, fix, reckoned_s - age_s - now_s),
    )
    noise = GATE_SIGMAS * sqrt(length(memory.screen.noise.white))
    return AGAINST if by_stamp > 2.0 * by_reckoning + noise else FOR


def _distance(memory: Memory, fix: Fix, coast_s: float) -> float:
    """Of the fix from where the satellite would be after that coast."""
    position, _ = state_from(orbit_after(memory, coast_s, 0.0))
    measured = into_axes(memory.mission.axes, fix.position_km, 1.0 / memory.mission.radius_km)
    return norm3(combined(1.0, measured, -1.0, position))
