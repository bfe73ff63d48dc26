"""Follow what the thruster is really doing, from its telemetry or, with none, from what it was told."""

from typing import NamedTuple

from guidance.core.codes import EventKind, Reason, ThrusterState
from guidance.core.events import log
from guidance.core.math.elementary import clamp
from guidance.core.memory import Memory

OVERDUE_S = 5.0  # a start that is late is expected this much later again


class Report(NamedTuple):
    present: bool
    state: int
    impulse_n_s: float  # since the last cycle


def follow_thruster(memory: Memory, report: Report, elapsed_s: float) -> float:
    """Update the thruster's state; returns the seconds of full thrust delivered in the cycle that ends now."""
    mission, thruster, output, now_s = memory.mission, memory.thruster, memory.output, memory.status.time_s
    was_firing, was_available = thruster.firing, thruster.available
    commanded_end_s = now_s - elapsed_s + min(output.duration_s, elapsed_s)
    burn_s = clamp(commanded_end_s - max(thruster.lit_time_s, now_s - elapsed_s), 0.0, elapsed_s) * output.thrust
    thruster.available = True
    thruster.firing = output.thrust and now_s >= thruster.lit_time_s
    if report.present and ThrusterState.OFF <= report.state <= ThrusterState.UNAVAILABLE:
        thruster.available = report.state != ThrusterState.UNAVAILABLE
        thruster.firing = report.state == ThrusterState.FIRING
        if 0.0 <= report.impulse_n_s <= 2.0 * mission.thrust_n * elapsed_s:
            burn_s = min(report.impulse_n_s / mission.thrust_n, elapsed_s)

    if thruster.firing and not was_firing:
        if (
            abs(now_s - burn_s - thruster.lit_time_s) > OVERDUE_S
            or now_s > memory.solution.resume_s + 2.0 * mission.step_s
        ):
            memory.solution.learning_since_s = now_s - burn_s
        thruster.lit_time_s = now_s - burn_s
    elif output.thrust and not thruster.firing:
        restart_s = mission.limits.start_delay_s if was_firing else min(mission.limits.start_delay_s, OVERDUE_S)
        thruster.lit_time_s = max(thruster.lit_time_s, now_s + restart_s)
    if was_available and not thruster.available:
        log(memory, EventKind.THRUST_LOST, Reason.THRUSTER_UNAVAILABLE.value, 0.0)
    elif output.thrust and was_firing and not thruster.firing:
        log(memory, EventKind.THRUST_LOST, Reason.NONE.value, 0.0)
    return burn_s
