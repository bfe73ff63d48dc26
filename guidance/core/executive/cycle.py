"""The cycle: take in time, telemetry and navigation, choose the mode, and command the thruster."""

from guidance.core.codes import EventKind, Law, Mode, Reason
from guidance.core.elementary import TAU, clamp
from guidance.core.executive.approval import ARRIVAL_SHARE
from guidance.core.executive.burns import SHORTEST_CYCLE_S, is_open_loop, on_time_left_s
from guidance.core.executive.events import log
from guidance.core.executive.fixes import Fix, is_fresh, navigation_age_s
from guidance.core.executive.modes import Trigger, abort, fire, is_burning, is_flying
from guidance.core.executive.navigation import take_in
from guidance.core.executive.problems import (
    directions,
    is_too_low,
    is_within,
    may_be_there,
    next_coast_s,
    next_gap_s,
    point_ahead,
    predict,
    steer,
)
from guidance.core.executive.programme import follow_programme
from guidance.core.executive.propulsion import propellant_for
from guidance.core.executive.resolve import is_resolve_due
from guidance.core.executive.thruster import Report, follow_thruster
from guidance.core.orbit.frames import Triple
from guidance.core.transfer.memory import AnyMemory, AnyWorkspace
from guidance.core.world.gaps import NEAR_S

LONGEST_GAP_S = 400 * 86400.0  # a longer jump is a broken clock
MAX_MISSED_CUT_OFFS = 8
# The terminal mode begins this long before the end, or this share of the manoeuvre if that is less.
TERMINAL_RADIANS, TERMINAL_SHARE_OF_WHOLE = 1.0, 0.25

# thrust, duration, local direction, inertial direction, mode, re-solve due, events so far
Reply = tuple[bool, float, Triple, Triple, int, bool, int]


def step(memory: AnyMemory, work: AnyWorkspace, time_s: float, fix: Fix, report: Report) -> Reply:
    status, output = memory.status, memory.output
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
        follow_programme(memory, work, elapsed_s, burn_s)
    take_in(memory, work, fix)

    slew_rad_s = memory.mission.surroundings.max_slew_rad_s
    is_first = output.duration_s == 0.0  # the satellite starts out pointing the right way
    free_turn = TAU if slew_rad_s == 0.0 or is_first else slew_rad_s * min(elapsed_s, output.duration_s) * (1.0 - 1e-9)
    is_over = output.ends_burn and elapsed_s >= output.duration_s - NEAR_S
    was_on, was_pausing = output.thrust, memory.solution.resume_s >= time_s - NEAR_S
    output.duration_s, output.ends_burn = memory.mission.step_s, False
    _guard(memory)
    gap_s = next_gap_s(memory)
    is_pausing = False
    for _ in range(2):  # a burn may end in a coast, and a coast in a burn, within one cycle
        if status.mode == Mode.COASTING:
            is_pausing = _coast(memory, work, gap_s, was_on, was_pausing, free_turn)
            if not is_burning(memory):
                break
        if is_burning(memory):
            _burn(memory, work, gap_s, is_over and was_on, free_turn)
            if is_burning(memory):
                break
    _settle_output(memory, was_on, is_pausing)
    return _reply(memory, output.thrust, output.duration_s, is_resolve_due(memory))


def _guard(memory: AnyMemory) -> None:
    """The limits that stop the thruster whatever the programme says."""
    mission, estimate = memory.mission, memory.estimate
    if is_burning(memory) and estimate.mass_kg <= mission.dry_mass_kg + propellant_for(memory, SHORTEST_CYCLE_S):
        abort(memory, Reason.PROPELLANT_RESERVE.value)
    elif is_burning(memory) and is_too_low(memory):
        abort(memory, Reason.ALTITUDE_FLOOR.value)
    elif is_flying(memory) and navigation_age_s(memory) > mission.max_navigation_age_s:
        fire(memory, Trigger.LOSE_NAVIGATION)
    elif memory.status.mode == Mode.HOLDING and is_fresh(memory):
        fire(memory, Trigger.REGAIN_NAVIGATION)
    elif is_burning(memory) and not memory.thruster.available:
        fire(memory, Trigger.CUT_OFF)


def _burn(memory: AnyMemory, work: AnyWorkspace, gap_s: tuple[float, float], is_over: bool, free_turn: float) -> None:
    solution, output = memory.solution, memory.output
    gap_start_s, _ = gap_s
    coast_start_s, _ = next_coast_s(memory)
    until_pause_s = min(gap_start_s, max(coast_start_s, on_time_left_s(memory)))
    if not is_over and (until_pause_s <= NEAR_S or not steer(memory, work, until_pause_s, free_turn)):
        solution.is_current = solution.is_current and until_pause_s <= NEAR_S
        fire(memory, Trigger.CUT_OFF)
        return
    if is_over or output.duration_s < NEAR_S:
        fire(memory, Trigger.CUT_OFF)
        solution.to_go_s, solution.is_current, output.duration_s = 0.0, False, memory.mission.step_s
        if not is_within(memory, ARRIVAL_SHARE):
            memory.status.missed_cut_offs += 1
            log(memory, EventKind.CUT_OFF_MISSED, 0, 0.0)
        return
    terminal_s = min(TERMINAL_RADIANS / memory.mission.rate_rad_s, TERMINAL_SHARE_OF_WHOLE * solution.whole_s)
    if solution.to_go_s < terminal_s:
        fire(memory, Trigger.CLOSE_IN)
    elif solution.to_go_s > 2.0 * terminal_s:
        fire(memory, Trigger.DIVERT)


def _coast(
    memory: AnyMemory, work: AnyWorkspace, gap_s: tuple[float, float], was_on: bool, was_pausing: bool, free_turn: float
) -> bool:
    """With the thruster off: declare arrival, give up, light it, or wait. True if the wait is a planned pause."""
    mission, solution, status, thruster = memory.mission, memory.solution, memory.status, memory.thruster
    now_s, (gap_start_s, gap_end_s), (coast_start_s, coast_end_s) = status.time_s, gap_s, next_coast_s(memory)
    is_in_gap = gap_start_s <= NEAR_S + (0.0 if was_on else mission.start_delay_s + mission.min_on_s)
    pause_s = max(gap_end_s if is_in_gap else 0.0, coast_end_s if coast_start_s <= NEAR_S else 0.0)
    if solution.to_go_s <= 0.0:
        solution.is_current = False
    if may_be_there(memory, pause_s) and is_within(memory, ARRIVAL_SHARE):
        if is_fresh(memory):
            fire(memory, Trigger.ARRIVE)
        return False
    is_open_loop_over = is_open_loop(mission) and solution.to_go_s <= 0.0
    if (is_open_loop_over and is_fresh(memory)) or status.missed_cut_offs >= MAX_MISSED_CUT_OFFS:
        abort(memory, Reason.MISSED.value)
    if status.mode == Mode.ABORTED or is_open_loop_over or not (solution.is_current or is_open_loop(mission)):
        return False

    rest_s = (now_s if was_on else thruster.off_time_s) + mission.min_off_s - now_s
    wait_s = max(pause_s, rest_s, solution.time_s - mission.start_delay_s - now_s)
    # A programme that is under way is resumed from the stored costates; a new one is not begun blind.
    if wait_s <= NEAR_S and not was_on and thruster.available and (is_fresh(memory) or was_pausing):
        fire(memory, Trigger.IGNITE)
        thruster.lit_time_s, thruster.firing = now_s + mission.start_delay_s, mission.start_delay_s == 0.0
        if not was_pausing or memory.estimate.mass_kg == mission.initial_mass_kg:
            solution.learning_since_s = thruster.lit_time_s
        return False
    memory.output.duration_s = min(wait_s, mission.step_s) if wait_s > NEAR_S else mission.step_s
    if mission.surroundings.max_slew_rad_s > 0.0:
        point_ahead(memory, work, pause_s + mission.start_delay_s * (pause_s > 0.0), free_turn)
    is_pausing = pause_s > 0.0 or (was_pausing and rest_s > NEAR_S)
    if is_pausing and not (is_in_gap and mission.law == Law.TANGENTIAL):  # that law has no plan for a gap: it waits
        solution.resume_s = now_s + memory.output.duration_s + mission.start_delay_s
    return is_pausing


def _settle_output(memory: AnyMemory, was_on: bool, is_pausing: bool) -> None:
    mission, output, thruster, now_s = memory.mission, memory.output, memory.thruster, memory.status.time_s
    output.thrust = is_burning(memory)
    if not output.thrust:
        output.ends_burn = False
        if was_on:
            thruster.off_time_s = now_s
            memory.solution.is_current = memory.solution.is_current and is_pausing
        return
    if not thruster.firing:  # no need to look again before it can have started
        output.duration_s = clamp(thruster.lit_time_s - now_s, output.duration_s, mission.step_s)
    reserve_s = (memory.estimate.mass_kg - mission.dry_mass_kg) / propellant_for(memory, 1.0)
    if reserve_s < output.duration_s:
        output.duration_s, output.ends_burn = max(reserve_s, NEAR_S), False


def _reply(memory: AnyMemory, thrust: bool, duration_s: float, resolve_due: bool) -> Reply:
    local, inertial = directions(memory)
    return thrust, duration_s, local, inertial, memory.status.mode, resolve_due, memory.events.count
