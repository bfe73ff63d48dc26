"""Guidance makes progress, or says why it cannot and aborts."""

import math

from guidance.constants import DAY_S
from guidance.core.actuator.battery import lacks_energy
from guidance.core.actuator.no_thrust import is_in_window
from guidance.core.codes import ArrivalCheck, EventKind, Mode, Reason, Submode
from guidance.core.executive.events import log
from guidance.core.executive.modes import Trigger, fire, is_burning, is_under_way, mode_of
from guidance.core.maneuvers.kinds import errors
from guidance.core.math.elementary import TAU, sqrt
from guidance.core.memory import Memory
from guidance.core.navigation.thrust import is_dead


def watch_progress(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Progress is thrust. A coast that the solution or the operator asked for is no stall."""
    mission, status, clock = memory.mission, memory.status, memory.navigator.clock
    cycle_s = min(elapsed_s, max(clock.hold_s, mission.step_s))
    has_thrust = burn_s > 0.0 and not is_dead(mission, memory.navigator, memory.actuator.output.thruster)
    if has_thrust or not is_under_way(status):
        status.stalled_s = 0.0
    elif status.submode != Submode.PLANNED_COAST and not is_in_window(mission, clock.time_s):
        status.stalled_s += cycle_s
    if status.stalled_s > mission.max_stall_s:
        give_up(memory, _cause_of_stall(memory))
    _watch_holds(memory, cycle_s)


def _watch_holds(memory: Memory, cycle_s: float) -> None:
    """Thrust that is cut short again and again for want of navigation can spend the whole tank, and get nowhere."""
    status = memory.status
    if not memory.guard.is_over_budget:
        status.held_over_budget_s = 0.0
    elif status.submode == Submode.HOLDING:
        status.held_over_budget_s += cycle_s
        if status.held_over_budget_s > memory.mission.max_stall_s:
            give_up(memory, _cause_of_stall(memory))


def _cause_of_stall(memory: Memory) -> int:
    if hindrance(memory) != Reason.NONE:
        return hindrance(memory)
    return Reason.NO_THRUST.value if is_burning(memory.status) else Reason.NOT_CONVERGED.value


def hindrance(memory: Memory) -> int:
    """The Reason for which guidance gave up, or what it lacks now."""
    navigator = memory.navigator
    if mode_of(memory.status) == Mode.ABORTED:
        return memory.status.abort_reason
    if navigator.clock.fault != Reason.NONE:
        return navigator.clock.fault
    if not memory.actuator.thruster.is_available:
        return Reason.THRUSTER_UNAVAILABLE.value
    if is_under_way(memory.status) and lacks_energy(memory.mission, memory.actuator.battery):
        return Reason.NO_ENERGY.value
    if memory.progress.arrival_check == ArrivalCheck.AWAITING_NAVIGATION and navigator.screen.rejection == Reason.NONE:
        return Reason.NAVIGATION_TOO_POOR.value
    return navigator.screen.rejection


def give_up(memory: Memory, reason: int) -> bool:
    """Abort for this Reason. Returns False if there is nothing to abort."""
    if not fire(memory, Trigger.ABORT):
        return False
    memory.status.abort_reason = reason
    log(memory, EventKind.ABORTED, reason, 0.0)
    report_drift(memory)
    return True


def report_drift(memory: Memory) -> None:
    """Raise an event with the drift that a satellite keeps if its thruster goes off in mid-move."""
    longitude, da, _ = errors(memory)
    if math.isfinite(longitude) and abs(da) > memory.mission.tolerances.axis:
        drift_rad_s = (1.0 / ((1.0 + da) * sqrt(1.0 + da)) - 1.0) * memory.mission.rate_rad_s
        log(memory, EventKind.DRIFTING, 0, drift_rad_s * DAY_S * 360.0 / TAU)
