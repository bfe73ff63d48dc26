"""Rules that every burn obeys, whatever steers it: when it can begin, its shortest length, and its cut-off."""

from guidance.core.constraints.duty import forget_before, has_duty_limits, note_burn
from guidance.core.constraints.slew import half_turn_s
from guidance.core.constraints.stops import SHORTEST_CYCLE_S
from guidance.core.math.elementary import clamp
from guidance.core.memory import Memory, is_open_loop

LONGEST_OVERRUN_S = 120.0


def on_time_left_s(memory: Memory) -> float:
    min_on_s = memory.mission.limits.min_on_s
    return min(memory.thruster.lit_time_s + min_on_s - memory.status.time_s, min_on_s)


def backs_away(memory: Memory, longest_s: float) -> bool:
    """A burn shorter than the thruster allows is first flown backwards, until the way home is long enough."""
    solution, left_s = memory.solution, on_time_left_s(memory)
    if not left_s > max(solution.to_go_s, 0.0) or is_open_loop(memory.mission):
        return False
    memory.output.duration_s = min(max(0.125 * (left_s - solution.to_go_s), 1.0), longest_s)
    solution.is_current = False
    return True


def end_burn(memory: Memory, longest_s: float, nearest_s: float) -> None:
    """The countdown has run out within this cycle. The orbit comes nearest the target's after `nearest_s`."""
    output, to_go_s, left_s = memory.output, memory.solution.to_go_s, on_time_left_s(memory)
    nearest_s = max(nearest_s, left_s)
    if not memory.thruster.firing:
        output.duration_s = min(max(to_go_s, SHORTEST_CYCLE_S), longest_s)
    elif nearest_s < output.duration_s or (to_go_s < -LONGEST_OVERRUN_S and left_s <= 0.0):
        output.duration_s = clamp(nearest_s, 0.0, output.duration_s)
        output.ends_burn = True


def next_start_s(memory: Memory, from_stored: bool) -> tuple[float, float]:
    """When thrust can next be steered, and the seconds of thrust that the command in force has left."""
    mission, output, now_s = memory.mission, memory.output, memory.status.time_s
    next_cycle_s = now_s + output.duration_s
    if output.thrust:
        lit_s = max(memory.thruster.lit_time_s, now_s)
        return max(lit_s, next_cycle_s), clamp(next_cycle_s - lit_s, 0.0, output.duration_s)
    ready_s = max(next_cycle_s, memory.thruster.off_time_s + mission.limits.min_off_s)
    if from_stored:
        return max(ready_s + mission.limits.start_delay_s, memory.solution.time_s), 0.0
    if output.duration_s > 0.0:  # before the first command the satellite may point anywhere
        ready_s = max(ready_s, next_cycle_s + half_turn_s(mission))
    return ready_s + mission.limits.start_delay_s, 0.0


def remember_burn(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """That of the cycle which ends now. While it ramps up, a thruster fires for longer than its impulse shows."""
    limits, thruster, now_s = memory.mission.limits, memory.thruster, memory.status.time_s
    if burn_s > 0.0 and has_duty_limits(limits):
        start_s = max(now_s - elapsed_s, min(thruster.lit_time_s, now_s - burn_s))
        forget_before(thruster.history, now_s - limits.duty_window_s)
        note_burn(thruster.history, start_s, now_s if thruster.firing else start_s + burn_s)
