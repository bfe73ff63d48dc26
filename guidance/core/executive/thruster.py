"""Follow what the thruster is really doing, from its telemetry or, with none, from what it was told."""

from typing import NamedTuple

from guidance.core.codes import EventKind, Reason, ThrusterState
from guidance.core.elementary import TAU, clamp
from guidance.core.executive.events import log
from guidance.core.memory import Mission
from guidance.core.transfer.memory import AnyMemory

OVERDUE_S = 5.0  # a start that is late is expected this much later again


class Report(NamedTuple):
    present: bool
    state: int
    impulse_n_s: float  # since the last cycle


def follow_thruster(memory: AnyMemory, report: Report, elapsed_s: float) -> float:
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
        restart_s = mission.start_delay_s if was_firing else min(mission.start_delay_s, OVERDUE_S)
        thruster.lit_time_s = max(thruster.lit_time_s, now_s + restart_s)
    if was_available and not thruster.available:
        log(memory, EventKind.THRUST_LOST, Reason.THRUSTER_UNAVAILABLE.value, 0.0)
    elif output.thrust and was_firing and not thruster.firing:
        log(memory, EventKind.THRUST_LOST, Reason.NONE.value, 0.0)
    return burn_s


def half_turn_s(mission: Mission) -> float:
    slew_rad_s = mission.surroundings.max_slew_rad_s
    return 0.5 * TAU / slew_rad_s if slew_rad_s > 0.0 else 0.0


def next_start_s(memory: AnyMemory, from_stored: bool) -> tuple[float, float]:
    """When thrust can next be steered, and the seconds of thrust that the command in force has left."""
    mission, output, now_s = memory.mission, memory.output, memory.status.time_s
    next_cycle_s = now_s + output.duration_s
    if output.thrust:
        lit_s = max(memory.thruster.lit_time_s, now_s)
        return max(lit_s, next_cycle_s), clamp(next_cycle_s - lit_s, 0.0, output.duration_s)
    ready_s = max(next_cycle_s, memory.thruster.off_time_s + mission.min_off_s)
    if from_stored:
        return max(ready_s + mission.start_delay_s, memory.solution.time_s), 0.0
    if output.duration_s > 0.0:  # before the first command the satellite may point anywhere
        ready_s = max(ready_s, next_cycle_s + half_turn_s(mission))
    return ready_s + mission.start_delay_s, 0.0
