"""Turn the stored table into the command for one cycle."""

from guidance.core.elementary import TAU, clamp, cos, sin
from guidance.core.executive.burns import (
    SHORTEST_CYCLE_S,
    backs_away,
    end_burn,
    is_open_loop,
    slow_for_slew,
)
from guidance.core.executive.propulsion import compensated
from guidance.core.orbit.frames import Triple, combined, cross3, norm3, out_of_axes, scaled3
from guidance.core.transfer.equinoctial import Orbit, radian_time, rates, shifted
from guidance.core.transfer.estimator import commanded_acceleration, felt_in_space, halves, path_at
from guidance.core.transfer.goal import dot5, less, miss_of
from guidance.core.transfer.memory import SEGMENTS, TransferMemory, TransferWorkspace
from guidance.core.transfer.motion import NO_THRUST, STEP, glide, mean_orbit
from guidance.core.transfer.path import Path, steering_at
from guidance.core.transfer.pointing import along, angle_between, slewed
from guidance.core.transfer.programme import haste, progress_after

LARGEST_TURN = 0.07  # of the wanted direction within a cycle, which holds one direction
LONGEST_CYCLE = 0.25  # radians, on a circle
LARGEST_PUSH = 0.01  # of the transverse speed, in a cycle
LAST_CYCLES_S = 20.0  # before these, a hasty end is approached in ever shorter cycles


def steer(memory: TransferMemory, work: TransferWorkspace, until_pause_s: float, free_turn: float) -> bool:
    """Set the direction and the duration of a thrusting cycle. Always True: the table allows for any lag in turning."""
    mission, solution, output, hurry = memory.mission, memory.solution, memory.output, haste(memory)
    path, rate = path_at(memory, memory.status.time_s), mission.rate_rad_s
    position, velocity = halves(memory.estimate.state)
    now = steering_at(solution.table, solution.progress, path)
    acceleration = norm3(felt_in_space(memory.estimate, commanded_acceleration(memory, 0.0)))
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
    if mission.surroundings.max_slew_rad_s > 0.0:  # shorter cycles would not turn it any faster
        turn_s = max(turn_s, 0.1 * LARGEST_TURN / mission.surroundings.max_slew_rad_s)
    output.duration_s = clamp(turn_s, min(max(SHORTEST_CYCLE_S / hurry, 0.01), longest_s), longest_s)
    is_last = solution.to_go_s < output.duration_s
    wanted = _primer_after(memory, path, motion, 0.5 * clamp(solution.to_go_s, 0.0, output.duration_s))

    if backs_away(memory, longest_s):
        _point(memory, scaled3(wanted, -1.0), free_turn)
        return True
    _point(memory, wanted, free_turn)
    if is_last:
        end_burn(memory, longest_s, _time_to_nearest(memory, path))
    return True


def point_ahead(memory: TransferMemory, work: TransferWorkspace, pause_s: float, free_turn: float) -> None:
    """With the thruster off, turn to where it will be needed."""
    mission, solution = memory.mission, memory.solution
    horizon = min(pause_s, 0.5 * TAU / mission.surroundings.max_slew_rad_s + mission.step_s) * mission.rate_rad_s
    path = glide(mission, path_at(memory, memory.status.time_s), horizon, NO_THRUST, memory.estimate.mass_kg, STEP)
    _point(memory, steering_at(solution.table, solution.progress, path), free_turn)


def directions(memory: TransferMemory) -> tuple[Triple, Triple]:
    """Of the command in force: in the local frame, and in the navigation frame."""
    output, (position, velocity) = memory.output, halves(memory.estimate.state)
    up, pole = along(position, 1.0), along(cross3(position, velocity), 1.0)
    inertial = combined(1.0, combined(output.radial, up, output.transverse, cross3(pole, up)), output.normal, pole)
    return (output.radial, output.transverse, output.normal), out_of_axes(memory.mission.axes, inertial)


def _change(orbit: Orbit, thrust: Triple) -> Orbit:
    return rates(orbit, cos(orbit.longitude), sin(orbit.longitude), thrust)


def _primer_after(memory: TransferMemory, path: Path, motion: Orbit, burn_s: float) -> Triple:
    later = Path(
        shifted(path.orbit, burn_s * memory.mission.rate_rad_s, motion), path.time, path.perigee_turn, path.node_turn
    )
    return steering_at(memory.solution.table, progress_after(memory, burn_s), later)


def _point(memory: TransferMemory, primer: Triple, free_turn: float) -> None:
    output, wanted = memory.output, along(primer, 1.0)
    if not abs(norm3(wanted) - 1.0) < 1e-9:  # the primer is exactly zero: keep the last direction
        return
    if not is_open_loop(memory.mission):
        radial, transverse = compensated(memory.estimate, wanted[0], wanted[1])
        wanted = (radial, transverse, wanted[2])
    held = (output.radial, output.transverse, output.normal)
    output.radial, output.transverse, output.normal = slewed(held, wanted, free_turn)
    slow_for_slew(memory, angle_between(held, wanted) - free_turn)


def _time_to_nearest(memory: TransferMemory, path: Path) -> float:
    """Seconds until the command in force brings the orbit nearest to the goal."""
    mission, estimate, duration_s = memory.mission, memory.estimate, memory.output.duration_s
    thrust = felt_in_space(estimate, commanded_acceleration(memory, duration_s))
    ahead_s = clamp(memory.solution.to_go_s, 0.1 * duration_s, duration_s)
    later = glide(mission, path, ahead_s * mission.rate_rad_s, thrust, estimate.mass_kg, STEP)
    miss = miss_of(memory, mean_orbit(mission, path, estimate.mass_kg))
    change = less(miss_of(memory, mean_orbit(mission, later, estimate.mass_kg)), miss)
    return clamp(-dot5(miss, change) / dot5(change, change) * ahead_s, 0.0, 2.0 * duration_s)
