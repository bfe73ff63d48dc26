"""Rules that every burn obeys, whatever steers it: the shortest on-time, the slew limit, and the cut-off."""

from guidance.core.codes import Law
from guidance.core.elementary import clamp
from guidance.core.memory import Mission
from guidance.core.transfer.memory import AnyMemory

LARGEST_SLEW = 0.11  # in one cycle, while the pointing is catching up
SHORTEST_CYCLE_S = 0.1
LONGEST_OVERRUN_S = 120.0


def is_open_loop(mission: Mission) -> bool:
    return mission.law == Law.TANGENTIAL or mission.resolve_period_s == 0.0


def on_time_left_s(memory: AnyMemory) -> float:
    min_on_s = memory.mission.min_on_s
    return min(memory.thruster.lit_time_s + min_on_s - memory.status.time_s, min_on_s)


def backs_away(memory: AnyMemory, longest_s: float) -> bool:
    """A burn shorter than the thruster allows is first flown backwards, until the way home is long enough."""
    solution, left_s = memory.solution, on_time_left_s(memory)
    if not left_s > max(solution.to_go_s, 0.0) or is_open_loop(memory.mission):
        return False
    memory.output.duration_s = min(max(0.125 * (left_s - solution.to_go_s), 1.0), longest_s)
    solution.is_current = False
    return True


def slow_for_slew(memory: AnyMemory, lag: float) -> None:
    if lag > 1e-6:
        output = memory.output
        output.duration_s = min(output.duration_s, LARGEST_SLEW / memory.mission.surroundings.max_slew_rad_s)


def end_burn(memory: AnyMemory, longest_s: float, nearest_s: float) -> None:
    """The countdown has run out within this cycle. The orbit comes nearest the target's after `nearest_s`."""
    output, to_go_s, left_s = memory.output, memory.solution.to_go_s, on_time_left_s(memory)
    nearest_s = max(nearest_s, left_s)
    if not memory.thruster.firing:
        output.duration_s = min(max(to_go_s, SHORTEST_CYCLE_S), longest_s)
    elif nearest_s < output.duration_s or (to_go_s < -LONGEST_OVERRUN_S and left_s <= 0.0):
        output.duration_s = clamp(nearest_s, 0.0, output.duration_s)
        output.ends_burn = True
