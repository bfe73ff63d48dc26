"""Follow what the thruster is really doing, from its telemetry or, with none, from what it was told."""

import math
from typing import NamedTuple

from guidance.core.codes import EventKind, Reason, ThrusterState
from guidance.core.events import log
from guidance.core.math.elementary import clamp
from guidance.core.memory import Memory
from guidance.core.navigation.host import is_timing_known

OVERDUE_S = 5.0  # a start that is late is expected this much later again, and a later call finds the thruster off
QUICKEST_REBOOT_S = 0.1


class Report(NamedTuple):
    present: bool
    state: int
    impulse_n_s: float  # since the last cycle


def follow_thruster(memory: Memory, report: Report, elapsed_s: float) -> tuple[float, float]:
    """Update the thruster's state over the cycle that ends now.

    Returns the seconds of full thrust that it delivered, and the time at which it stopped against its command. That
    time is infinite if it did not.
    """
    mission, thruster, output, now_s = memory.mission, memory.thruster, memory.output, memory.status.time_s
    was_firing, was_available, began_s = thruster.firing, thruster.available, now_s - elapsed_s
    commanded_end_s = began_s + min(output.duration_s, elapsed_s)
    has_run_out = _has_run_out(memory, elapsed_s)
    burn_s = clamp(commanded_end_s - max(thruster.lit_time_s, began_s), 0.0, elapsed_s) if output.thrust else 0.0
    is_reported = report.present and ThrusterState.OFF <= report.state <= ThrusterState.UNAVAILABLE
    thruster.available = not (is_reported and report.state == ThrusterState.UNAVAILABLE)
    if is_reported:
        thruster.firing = report.state == ThrusterState.FIRING
        if 0.0 <= report.impulse_n_s <= 2.0 * mission.thrust_n * elapsed_s:
            burn_s = min(report.impulse_n_s / mission.thrust_n, elapsed_s)
    else:
        thruster.firing = output.thrust and now_s >= thruster.lit_time_s and not has_run_out
    if output.thrust:
        thruster.is_assumed = not is_reported
    is_ramping_up = is_reported and report.state == ThrusterState.STARTING and not has_run_out
    has_fired = was_firing or (burn_s > 0.0 and not is_ramping_up)
    has_stopped = output.thrust and has_fired and not thruster.firing

    if thruster.firing and not was_firing:
        _note_ignition(memory, now_s - burn_s)
    elif has_stopped or (output.thrust and has_run_out and not is_reported):
        thruster.lit_time_s = now_s + mission.limits.start_delay_s
    elif output.thrust and is_reported and not thruster.firing:
        thruster.lit_time_s = max(thruster.lit_time_s, now_s + min(mission.limits.start_delay_s, OVERDUE_S))

    if was_available and not thruster.available:
        log(memory, EventKind.THRUST_LOST, Reason.THRUSTER_UNAVAILABLE.value, 0.0)
    elif has_stopped:
        log(memory, EventKind.THRUST_LOST, Reason.NONE.value, 0.0)
    if not has_stopped:
        return burn_s, math.inf
    return burn_s, max(commanded_end_s, began_s + burn_s) if is_reported and was_firing else now_s


def _has_run_out(memory: Memory, elapsed_s: float) -> bool:
    """Whether the last command ended before this call. A host that is a little late holds it, but a reboot does not."""
    if memory.uptime.cycles == 0:
        held_s = memory.clock.held_s if is_timing_known(memory) else max(memory.clock.held_s, memory.mission.step_s)
        if elapsed_s > held_s + QUICKEST_REBOOT_S:
            return True
    return elapsed_s > memory.clock.held_s + OVERDUE_S


def _note_ignition(memory: Memory, lit_s: float) -> None:
    thruster, solution = memory.thruster, memory.solution
    is_unexpected = abs(lit_s - thruster.lit_time_s) > OVERDUE_S
    if is_unexpected or memory.status.time_s > solution.resume_s + 2.0 * memory.mission.step_s:
        solution.learning_since_s = lit_s
    thruster.lit_time_s = lit_s
