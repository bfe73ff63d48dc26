"""The cycle: take in time, telemetry and navigation, choose the mode, and command the thruster."""

from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.elementary import clamp
from guidance.core.executive.estimator import orbit_from_target, predict, propellant_for
from guidance.core.executive.events import log
from guidance.core.executive.modes import Trigger, abort, fire, is_burning, is_flying
from guidance.core.executive.navigation import Fix, is_fresh, navigation_age_s, stale_age_s, take_in
from guidance.core.executive.resolve import ARRIVAL_SHARE, is_resolve_due
from guidance.core.executive.steering import SHORTEST_CYCLE_S, advance_solution, box_of, is_open_loop, steer
from guidance.core.executive.thruster import Report, follow_thruster
from guidance.core.memory import Memory
from guidance.core.orbit.elements import is_inside
from guidance.core.orbit.frames import Triple, inertial_direction
from guidance.core.solving.integrator import DR, SIGMA
from guidance.core.workspace import Workspace

LONGEST_GAP_S = 400 * 86400.0  # a longer jump is a broken clock
MAX_MISSED_CUT_OFFS = 8
# The terminal mode begins this long before the end, or this share of the manoeuvre if that is less.
TERMINAL_RADIANS, TERMINAL_SHARE_OF_WHOLE = 1.0, 0.25

# thrust, duration, local direction, inertial direction, mode, re-solve due, events so far
Reply = tuple[bool, float, Triple, Triple, int, bool, int]


def step(memory: Memory, work: Workspace, time_s: float, fix: Fix, report: Report) -> Reply:
    status = memory.status
    elapsed_s = time_s - status.time_s
    if not 0.0 <= elapsed_s <= LONGEST_GAP_S:
        if not status.time_rejected:
            log(memory, EventKind.TIME_REJECTED, 0, 0.0)
        status.time_rejected = True
        return _reply(memory, False, memory.mission.step_s, False)
    status.time_s, status.time_rejected = time_s, False

    burn_s = follow_thruster(memory, report, elapsed_s)
    if elapsed_s > 0.0:
        predict(memory, work, elapsed_s, burn_s)
        _follow_solution(memory, work, burn_s)
    take_in(memory, work, fix)

    was_on = memory.output.thrust
    _guard(memory)
    if is_burning(memory):
        _burn(memory, work, elapsed_s)
    if status.mode == Mode.COASTING:
        _coast(memory, work, was_on)
    _settle_output(memory, was_on)
    return _reply(memory, memory.output.thrust, memory.output.duration_s, is_resolve_due(memory))


def _follow_solution(memory: Memory, work: Workspace, burn_s: float) -> None:
    mission, solution, status = memory.mission, memory.solution, memory.status
    since_solution_s = status.time_s - solution.time_s
    if min(burn_s, since_solution_s) > 0.0:
        advance_solution(memory, work, min(burn_s, since_solution_s))
    if is_open_loop(mission):
        return
    if memory.output.thrust:
        solution.time_s = max(solution.time_s, status.time_s)
    elif since_solution_s > stale_age_s(mission):
        solution.is_current = False
    age_s = status.time_s - solution.approved_time_s
    if is_burning(memory) and age_s > 2.0 * max(mission.resolve_period_s, mission.step_s) and not status.solution_old:
        status.solution_old = True
        log(memory, EventKind.SOLUTION_OLD, 0, age_s)


def _guard(memory: Memory) -> None:
    """The limits that stop the thruster whatever the programme says."""
    mission, estimate = memory.mission, memory.estimate
    if is_burning(memory) and estimate.mass_kg <= mission.dry_mass_kg + propellant_for(memory, SHORTEST_CYCLE_S):
        abort(memory, Reason.PROPELLANT_RESERVE.value)
    elif is_burning(memory) and estimate.state[DR] < mission.floor_dr:
        abort(memory, Reason.ALTITUDE_FLOOR.value)
    elif is_flying(memory) and navigation_age_s(memory) > mission.max_navigation_age_s:
        fire(memory, Trigger.LOSE_NAVIGATION)
    elif memory.status.mode == Mode.HOLDING and is_fresh(memory):
        fire(memory, Trigger.REGAIN_NAVIGATION)
    elif is_burning(memory) and not memory.thruster.available:
        fire(memory, Trigger.CUT_OFF)


def _burn(memory: Memory, work: Workspace, elapsed_s: float) -> None:
    solution, output = memory.solution, memory.output
    is_over = output.ends_burn and elapsed_s >= output.duration_s - 1e-3
    output.ends_burn = False
    if not is_over:
        steer(memory, work)
    if is_over or output.duration_s < 1e-3:
        fire(memory, Trigger.CUT_OFF)
        solution.to_go_s, solution.is_current = 0.0, False
        if not _is_on_station(memory):
            memory.status.missed_cut_offs += 1
            log(memory, EventKind.CUT_OFF_MISSED, 0, 0.0)
        return
    terminal_s = min(TERMINAL_RADIANS / memory.mission.rate_rad_s, TERMINAL_SHARE_OF_WHOLE * solution.whole_s)
    if solution.to_go_s < terminal_s:
        fire(memory, Trigger.CLOSE_IN)
    elif solution.to_go_s > 2.0 * terminal_s:
        fire(memory, Trigger.DIVERT)


def _coast(memory: Memory, work: Workspace, was_on: bool) -> None:
    """With the thruster off: declare arrival, give up, light it, or wait."""
    mission, solution, status, thruster = memory.mission, memory.solution, memory.status, memory.thruster
    if _is_on_station(memory):
        if is_fresh(memory):
            fire(memory, Trigger.ARRIVE)
        return
    if is_open_loop(mission) and solution.to_go_s <= 0.0:
        if is_fresh(memory):
            abort(memory, Reason.MISSED.value)
        return
    if status.missed_cut_offs >= MAX_MISSED_CUT_OFFS:
        abort(memory, Reason.MISSED.value)
        return
    has_rested = not was_on and status.time_s >= thruster.off_time_s + mission.min_off_s
    has_programme = solution.is_current or is_open_loop(mission)
    if has_rested and has_programme and thruster.available and is_fresh(memory):
        fire(memory, Trigger.IGNITE)
        thruster.lit_time_s = status.time_s + mission.start_delay_s
        thruster.firing = mission.start_delay_s == 0.0
        _burn(memory, work, 0.0)


def _is_on_station(memory: Memory) -> bool:
    return is_inside(orbit_from_target(memory), box_of(memory.mission), ARRIVAL_SHARE)


def _settle_output(memory: Memory, was_on: bool) -> None:
    mission, output, thruster, now_s = memory.mission, memory.output, memory.thruster, memory.status.time_s
    output.thrust = is_burning(memory)
    if not output.thrust:
        output.duration_s, output.ends_burn = mission.step_s, False
        if was_on:
            thruster.off_time_s, memory.solution.is_current = now_s, False
        return
    if not thruster.firing:  # no need to look again before it can have started
        output.duration_s = clamp(thruster.lit_time_s - now_s, output.duration_s, mission.step_s)
    reserve_s = (memory.estimate.mass_kg - mission.dry_mass_kg) / propellant_for(memory, 1.0)
    if reserve_s < output.duration_s:
        output.duration_s, output.ends_burn = max(reserve_s, 1e-3), False


def _reply(memory: Memory, thrust: bool, duration_s: float, resolve_due: bool) -> Reply:
    mission, estimate, output, status = memory.mission, memory.estimate, memory.output, memory.status
    true_longitude = estimate.state[SIGMA] + mission.rate_rad_s * (status.time_s - mission.epoch_s)
    normal = (estimate.normal[0], estimate.normal[1], estimate.normal[2])
    inertial = inertial_direction(mission.axes, normal, true_longitude, output.radial, output.transverse)
    local = (output.radial, output.transverse, 0.0)
    return thrust, duration_s, local, inertial, status.mode, resolve_due, memory.events.count
