"""Turn the stored table into the command for one cycle."""

from guidance.core.astro.equinoctial import STILL, Orbit, radian_time, rates, shifted, state_from
from guidance.core.constraints.burns import backs_away, end_burn
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.constraints.slew import half_turn_s, point
from guidance.core.constraints.stops import SHORTEST_CYCLE_S
from guidance.core.maneuvers.transfer.goal import dot5, less, miss_of, settled_orbit
from guidance.core.maneuvers.transfer.memory import SEGMENTS, TransferMemory
from guidance.core.maneuvers.transfer.path import Path, path_after, steering_at, with_orbit
from guidance.core.maneuvers.transfer.profile import haste, progress_after
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, along, angle_between, combined, cross3, norm3, scaled3
from guidance.core.navigation.thrust import commanded_acceleration, estimated_thrust

LARGEST_TURN = 0.07  # of the wanted direction within a cycle, which holds one direction
LONGEST_CYCLE = 0.25  # radians, on a circle
LARGEST_PUSH = 0.01  # of the transverse speed, in a cycle
LAST_CYCLES_S = 20.0  # before these, a hasty end is approached in ever shorter cycles


def steer(memory: TransferMemory, until_pause_s: float, free_turn: float) -> bool:
    """Always True: the table allows for any lag in turning."""
    mission, solution, output, hurry = memory.mission, memory.solution, memory.output, haste(memory)
    path, rate = path_after(memory, 0.0, 0.0), mission.rate_rad_s
    position, velocity = state_from(path.orbit)
    now = _primer_after(memory, path, STILL, 0.0)
    acceleration = norm3(estimated_thrust(memory.estimate, commanded_acceleration(memory, 0.0)))
    push_time = LARGEST_PUSH * norm3(cross3(position, velocity)) / norm3(position) / acceleration
    longest_s = min(mission.step_s, until_pause_s)
    natural_s = min(LONGEST_CYCLE * radian_time(path.orbit), push_time) / rate
    natural_s = min(natural_s, max(solution.whole_s / SEGMENTS, 1.0))
    if hurry > 1.0:
        natural_s = min(natural_s, max(0.25 * solution.to_go_s, LAST_CYCLES_S / hurry))
    if natural_s < longest_s:
        longest_s = max(natural_s, min(SHORTEST_CYCLE_S / 10.0, longest_s))

    probe_s = 0.05 * longest_s
    motion = _change(path.orbit, along(now, acceleration))
    soon = _primer_after(memory, path, motion, probe_s)
    # A primer that heads for zero hardly turns until it is there, and then reverses.
    turn_s = probe_s * min(
        LARGEST_TURN / angle_between(now, soon), 0.5 * norm3(now) / norm3(combined(1.0, soon, -1.0, now))
    )
    if mission.limits.max_slew_rad_s > 0.0:  # shorter cycles would not turn it any faster
        turn_s = max(turn_s, 0.1 * LARGEST_TURN / mission.limits.max_slew_rad_s)
    output.duration_s = clamp(turn_s, min(max(SHORTEST_CYCLE_S / hurry, 0.01), longest_s), longest_s)
    is_last = solution.to_go_s < output.duration_s
    wanted = _primer_after(memory, path, motion, 0.5 * clamp(solution.to_go_s, 0.0, output.duration_s))

    if backs_away(memory, longest_s):
        point(memory, scaled3(wanted, -1.0), free_turn)
        return True
    point(memory, wanted, free_turn)
    if is_last:
        end_burn(memory, longest_s, _time_to_nearest(memory))
    return True


def point_ahead(memory: TransferMemory, pause_s: float, free_turn: float) -> None:
    path = path_after(memory, min(pause_s, half_turn_s(memory.mission) + memory.mission.step_s), 0.0)
    point(memory, _primer_after(memory, path, STILL, 0.0), free_turn)


def _change(orbit: Orbit, thrust: Triple) -> Orbit:
    return rates(orbit, cos(orbit.longitude), sin(orbit.longitude), thrust)


def _primer_after(memory: TransferMemory, path: Path, motion: Orbit, burn_s: float) -> Triple:
    then = with_orbit(path, shifted(path.orbit, burn_s * memory.mission.rate_rad_s, motion))
    return steering_at(memory.steering.table, progress_after(memory, burn_s, then.orbit.longitude), then)


def _time_to_nearest(memory: TransferMemory) -> float:
    """Seconds until the command in force brings the orbit nearest to the goal."""
    duration_s = memory.output.duration_s
    ahead_s = clamp(memory.solution.to_go_s, 0.1 * duration_s, duration_s)
    settled = settled_now(memory).orbit
    pushed = shifted(path_after(memory, 0.0, ahead_s).orbit, -1.0, path_after(memory, ahead_s, 0.0).orbit)
    miss = miss_of(memory, settled)
    change = less(miss_of(memory, shifted(settled, 1.0, pushed)), miss)
    least_s = NEAR_S * memory.goal.has_longitude  # judging a station is long work: leave that to the next cycle
    return clamp(-dot5(miss, change) / dot5(change, change) * ahead_s, least_s, 2.0 * duration_s)


def settled_now(memory: TransferMemory) -> Path:
    path = path_after(memory, 0.0, 0.0)
    return with_orbit(path, settled_orbit(memory, path.orbit, path.time, memory.estimate.mass_kg))
