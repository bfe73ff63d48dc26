"""Turn the stored table into a demand for one cycle."""

import math

from guidance.core.actuator.demand import NEVER, CutOff, Demand, Interval
from guidance.core.actuator.no_thrust import NEAR_S, coasted
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.stops import SHORTEST_CYCLE_S
from guidance.core.astro.equinoctial import STILL, Orbit, at_longitude, radian_time, rates, shifted, state_from
from guidance.core.maneuvers.transfer.arcs import next_whole_burn, time_to
from guidance.core.maneuvers.transfer.goal import dot5, less, miss_of, settled_orbit
from guidance.core.maneuvers.transfer.memory import SEGMENTS, Confirmation, Goal, TransferSolution, coasts
from guidance.core.maneuvers.transfer.path import Path, path_to, steering_at, stored_trim, with_orbit
from guidance.core.maneuvers.transfer.profile import is_past_its_arcs, share_after, speed_up_of
from guidance.core.maneuvers.transfer.thruster_choice import best_thruster, lead_of, rival_of, until_overtaken
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, along, angle_between, combined, cross3, norm3, read3
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.prediction import estimated_spacecraft, orbit_after_burn, orbit_after_coast, present_time
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import estimated_acceleration
from guidance.core.progress import Progress
from guidance.core.thrusters import direction_of_thruster, is_steerable

LARGEST_TURN = 0.07  # of the wanted direction within a cycle, which holds one direction
LONGEST_CYCLE = 0.25  # radians, on a circle
LARGEST_PUSH = 0.01  # of the transverse speed, in a cycle
CHANGE_S = 1.0  # A change of thruster that is this near is made now.
LOOK_STEP, LOOKS = 0.1, 64  # for the next change of thruster; the first is in radians, on a circle
LAST_CYCLES_S = 20.0  # Under strong thrust, the end is approached in ever shorter cycles until this is left.


def table_demand(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    solution: TransferSolution,
    stop_in_s: float,
) -> Demand:
    """The primer at the middle of the cycle. No lag is too large, since the table allows for the slew limit."""
    orbit, speed_up = estimated_orbit(navigator.estimate), speed_up_of(mission, navigator, tolerances)
    acceleration = norm3(estimated_acceleration(mission, navigator, read3(actuator.output.direction), 0.0))
    longest_s = min(mission.step_s, stop_in_s)
    natural_s = _natural_cycle_s(mission, progress, orbit, acceleration, speed_up)
    if natural_s < longest_s:
        longest_s = max(natural_s, min(SHORTEST_CYCLE_S / 10.0, longest_s))

    path = path_to(mission, navigator, solution.steering, orbit, 0.0)
    now = _primer_after(mission, progress, solution, path, STILL, 0.0)
    motion = rates(orbit, cos(orbit.longitude), sin(orbit.longitude), along(now, acceleration))
    probe_s = 0.05 * longest_s
    soon = _primer_after(mission, progress, solution, path, motion, probe_s)
    if not is_steerable(mission.thrusters):
        lit = actuator.output.thruster
        change_in_s = math.inf
        if actuator.thruster.is_firing and progress.to_go_s > mission.limits.min_on_s:
            lead = lead_of(mission, lit, now)
            change_in_s = until_overtaken(lead, lead_of(mission, lit, soon), probe_s) if lead > 0.0 else 0.0
        thruster = rival_of(mission, lit, now) if change_in_s <= CHANGE_S else lit
        direction, hold_s = (
            direction_of_thruster(mission.thrusters, thruster),
            clamp(change_in_s, min(CHANGE_S, longest_s), longest_s),
        )
        return Demand(direction, hold_s, longest_s, math.inf, CutOff.AT_THE_TARGET, progress.to_go_s, change_in_s)
    # A primer that heads for zero hardly turns until it is there, and then reverses.
    probes_to_halve = 0.5 * norm3(now) / norm3(combined(1.0, soon, -1.0, now))
    turn_s = probe_s * min(LARGEST_TURN / angle_between(now, soon), probes_to_halve)
    if mission.limits.max_slew_rad_s > 0.0:  # Shorter cycles would not turn it any faster.
        turn_s = max(turn_s, 0.1 * LARGEST_TURN / mission.limits.max_slew_rad_s)
    hold_s = clamp(turn_s, min(max(SHORTEST_CYCLE_S / speed_up, 0.01), longest_s), longest_s)
    primer = _primer_after(mission, progress, solution, path, motion, 0.5 * clamp(progress.to_go_s, 0.0, hold_s))
    return Demand(primer, hold_s, longest_s, math.inf, CutOff.AT_THE_TARGET, progress.to_go_s, math.inf)


def _natural_cycle_s(mission: Mission, progress: Progress, orbit: Orbit, acceleration: float, speed_up: float) -> float:
    """The longest cycle in which neither the orbit nor the table changes much."""
    position, velocity = state_from(orbit)
    push_time = LARGEST_PUSH * norm3(cross3(position, velocity)) / norm3(position) / acceleration
    cycle_s = min(LONGEST_CYCLE * radian_time(orbit), push_time) / mission.rate_rad_s
    cycle_s = min(cycle_s, max(progress.whole_s / SEGMENTS, 1.0))
    if speed_up > 1.0:
        cycle_s = min(cycle_s, max(0.25 * progress.to_go_s, LAST_CYCLES_S / speed_up))
    return cycle_s


def direction_after(
    mission: Mission, navigator: Navigator, progress: Progress, solution: TransferSolution, coast_s: float
) -> Triple:
    """The primer after a coast, or the direction of the fixed thruster that suits it."""
    path = path_to(mission, navigator, solution.steering, orbit_after_coast(mission, navigator, coast_s), coast_s)
    wanted = _primer_after(mission, progress, solution, path, STILL, 0.0)
    if is_steerable(mission.thrusters):
        return wanted
    return direction_of_thruster(mission.thrusters, best_thruster(mission, wanted))


def table_burn(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    solution: TransferSolution,
    after_s: float,
) -> Interval:
    """It ends with its arc, with the table, or at a change of thruster."""
    rate, is_lit = mission.rate_rad_s, actuator.output.thrust
    if not progress.to_go_s > 0.0:
        return NEVER
    orbit = coasted(estimated_orbit(navigator.estimate), after_s * rate)
    path, start_s, burn_s = path_to(mission, navigator, solution.steering, orbit, after_s), after_s, progress.to_go_s
    if is_lit:  # A new solution counts its thrust from the next cycle.
        burn_s += max(progress.time_s - navigator.clock.time_s - after_s, 0.0)
    if coasts(solution.arcs) and not is_past_its_arcs(navigator, solution.arcs):
        start, end = next_whole_burn(mission, solution.arcs, stored_trim(solution.arcs), path, is_lit)
        start_s += time_to(orbit, start) / rate
        burn_s = min(burn_s, (time_to(orbit, end) - time_to(orbit, start)) / rate)
        path = with_orbit(path, at_longitude(orbit, start))
    if mission.thrusters.count > 1:
        wanted = _primer_after(mission, progress, solution, path, STILL, 0.0)
        lit = actuator.output.thruster if is_lit else best_thruster(mission, wanted)
        burn_s = min(burn_s, _until_change_s(mission, progress, solution, path, lit))
    return Interval(start_s, start_s + burn_s)


def _until_change_s(mission: Mission, progress: Progress, solution: TransferSolution, path: Path, lit: int) -> float:
    """The time for which that thruster stays the best, or infinity if that is over a revolution."""
    burn_s, lead = 0.0, lead_of(mission, lit, _primer_after(mission, progress, solution, path, STILL, 0.0))
    for _ in range(LOOKS):
        step_s = LOOK_STEP * radian_time(path.orbit) / mission.rate_rad_s
        path = with_orbit(path, coasted(path.orbit, step_s * mission.rate_rad_s))
        later_lead = lead_of(mission, lit, _primer_after(mission, progress, solution, path, STILL, burn_s + step_s))
        if later_lead <= 0.0:
            return burn_s + (until_overtaken(lead, later_lead, step_s) if lead > 0.0 else 0.0)
        burn_s, lead = burn_s + step_s, later_lead
    return math.inf


def _primer_after(
    mission: Mission, progress: Progress, solution: TransferSolution, path: Path, motion: Orbit, burn_s: float
) -> Triple:
    then = with_orbit(path, shifted(path.orbit, burn_s * mission.rate_rad_s, motion))
    return steering_at(solution.steering.table, share_after(progress, solution, burn_s, then.orbit.longitude), then)


def time_to_nearest_s(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    goal: Goal,
    solution: TransferSolution,
) -> float:
    """The time until the command in force brings the orbit nearest to the goal."""
    duration_s = actuator.output.duration_s
    ahead_s = clamp(progress.to_go_s, 0.1 * duration_s, duration_s)
    settled = settled_now(mission, navigator, goal, solution.confirmation)
    pushed = orbit_after_burn(mission, navigator, 0.0, ahead_s, read3(actuator.output.direction))
    push = shifted(pushed, -1.0, orbit_after_coast(mission, navigator, ahead_s))
    miss = miss_of(goal, tolerances, settled)
    change = less(miss_of(goal, tolerances, shifted(settled, 1.0, push)), miss)
    least_s = NEAR_S if goal.has_longitude else 0.0  # Judging a station is long work, which is left to the next cycle.
    return clamp(-dot5(miss, change) / dot5(change, change) * ahead_s, least_s, 2.0 * duration_s)


def settled_now(mission: Mission, navigator: Navigator, goal: Goal, confirmation: Confirmation) -> Orbit:
    orbit, now = estimated_orbit(navigator.estimate), present_time(mission, navigator)
    return settled_orbit(mission, goal, confirmation, orbit, now, estimated_spacecraft(navigator))
