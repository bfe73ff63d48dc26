"""Guidance makes progress, or says why it cannot and aborts."""

import math

from guidance.constants import DAY_S
from guidance.core.codes import EventKind, Mode, Reason, Submode
from guidance.core.events import log
from guidance.core.executive.modes import abort, hindrance, is_burning, is_flying, mode_of
from guidance.core.maneuvers.kinds import errors
from guidance.core.math.elementary import TAU, sqrt
from guidance.core.memory import Memory
from guidance.core.navigation.thrust import thrust_gain

DEAD_GAIN = 0.2


def watch_progress(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Progress is thrust. A coast that the solution or the operator asked for is no stall."""
    status = memory.status
    if not (is_flying(memory) or mode_of(memory) == Mode.HOLDING) or (
        burn_s > 0.0 and thrust_gain(memory.estimate) > DEAD_GAIN
    ):
        status.stalled_s = 0.0
    elif status.submode != Submode.PLANNED_COAST and not _is_in_window(memory):
        status.stalled_s += min(elapsed_s, max(memory.clock.hold_s, memory.mission.step_s))
    if status.stalled_s > memory.mission.max_stall_s:
        give_up(memory, _cause(memory))


def _is_in_window(memory: Memory) -> bool:
    limits, now_s, is_inside = memory.mission.limits, memory.status.time_s, False
    for window in range(limits.window_count):
        is_inside = is_inside or limits.windows_s[window, 0] <= now_s < limits.windows_s[window, 1]
    return is_inside


def _cause(memory: Memory) -> int:
    if hindrance(memory) != Reason.NONE:
        return hindrance(memory)
    return Reason.NO_THRUST.value if is_burning(memory) else Reason.NOT_CONVERGED.value


def give_up(memory: Memory, reason: int) -> bool:
    if not abort(memory, reason):
        return False
    report_drift(memory)
    return True


def report_drift(memory: Memory) -> None:
    """With the thruster off, a satellite in mid-move goes on drifting. The operator must know how fast."""
    longitude, da, _ = errors(memory)
    if math.isfinite(longitude) and abs(da) > memory.mission.given_tolerances[0]:
        drift_rad_s = (1.0 / ((1.0 + da) * sqrt(1.0 + da)) - 1.0) * memory.mission.rate_rad_s
        log(memory, EventKind.DRIFTING, 0, drift_rad_s * DAY_S * 360.0 / TAU)
