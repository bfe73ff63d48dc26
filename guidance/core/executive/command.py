"""Choose the submode for this cycle, and the command that goes with it."""

import math

from guidance.core.astro.equinoctial import anomaly_of
from guidance.core.codes import EventKind, Mode, Reason, Submode
from guidance.core.constraints.burns import on_time_left_s
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.constraints.stops import may_light, until_forbidden_s, until_rest_due_s
from guidance.core.events import log
from guidance.core.executive.arrival import (
    MOST_UNCERTAINTY,
    allow_for_uncertainty,
    await_navigation,
    is_far_off,
    is_settled,
)
from guidance.core.executive.liveness import give_up, report_drift
from guidance.core.executive.modes import Trigger, fire, is_burning, is_flying, mode_of
from guidance.core.maneuvers.kinds import has_arrived, next_coast_s, point_ahead, steer
from guidance.core.math.elementary import TAU, clamp
from guidance.core.memory import Memory, is_open_loop
from guidance.core.navigation.clock import unseen_time_s
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.fixes import is_fresh, navigation_age_s
from guidance.core.navigation.host import is_timing_known, longest_command_s

MAX_MISSED_CUT_OFFS = 8
# The terminal mode begins this long before the end, or this share of the manoeuvre if that is less.
TERMINAL_RADIANS, TERMINAL_SHARE_OF_WHOLE = 1.0, 0.25


def command(memory: Memory, elapsed_s: float, stopped_s: float) -> None:
    """`stopped_s` is when the thruster stopped against its command, or infinity."""
    output, slew_rad_s = memory.output, memory.mission.limits.max_slew_rad_s
    is_first = output.duration_s == 0.0  # the satellite starts out pointing the right way
    free_turn = TAU if slew_rad_s == 0.0 or is_first else slew_rad_s * min(elapsed_s, output.duration_s) * (1.0 - 1e-9)
    is_over = output.ends_burn and elapsed_s >= output.duration_s - NEAR_S
    if output.thrust:
        memory.thruster.off_time_s = min(stopped_s, memory.status.time_s + unseen_time_s(memory))
    output.duration_s, output.ends_burn = memory.mission.step_s, False
    memory.status.awaits_navigation = False
    needs_rest = stopped_s < math.inf and memory.mission.limits.min_off_s > 0.0 and not is_over
    _interrupt(memory, needs_rest)
    no_thrust_s = until_forbidden_s(memory)
    for _ in range(2):  # a burn may end in a coast, and a coast in a burn, within one cycle
        if mode_of(memory) == Mode.COASTING:
            _coast(memory, no_thrust_s, free_turn, False)
        if not is_burning(memory):
            break
        if _burn(memory, no_thrust_s, is_over, free_turn):
            _coast(memory, no_thrust_s, free_turn, True)
            break
        if is_burning(memory):
            break
    _settle_output(memory, no_thrust_s[0])


def may_thrust_for(memory: Memory, burn_s: float) -> bool:
    """Whether nothing would end the burn within that time."""
    (forbidden_in_s, _), (coast_in_s, _) = until_forbidden_s(memory), next_coast_s(memory)
    ends_in_s = min(forbidden_in_s, coast_in_s, memory.solution.to_go_s, until_rest_due_s(memory))
    return is_burning(memory) and burn_s < ends_in_s


def _radius(memory: Memory) -> float:
    orbit = estimated_orbit(memory.estimate)
    e_cos, _ = anomaly_of(orbit)
    return orbit.p / (1.0 + e_cos)


def _interrupt(memory: Memory, needs_rest: bool) -> None:
    """Stop for the altitude floor, for lost navigation, or for a thruster that has stopped by itself."""
    mission = memory.mission
    if is_burning(memory) and _radius(memory) - 1.0 < mission.floor_dr:
        give_up(memory, Reason.ALTITUDE_FLOOR.value)
    elif is_flying(memory) and navigation_age_s(memory) > mission.max_navigation_age_s:
        fire(memory, Trigger.LOSE_NAVIGATION)
        report_drift(memory)
    elif mode_of(memory) == Mode.HOLDING and is_fresh(memory):
        fire(memory, Trigger.REGAIN_NAVIGATION)
    elif is_burning(memory) and (needs_rest or not memory.thruster.available):
        fire(memory, Trigger.CUT_OFF)


def _burn(memory: Memory, no_thrust_s: tuple[float, float], is_over: bool, free_turn: float) -> bool:
    """True if the solution has just been flown to its end."""
    solution, output = memory.solution, memory.output
    (forbidden_in_s, _), (coast_in_s, _) = no_thrust_s, next_coast_s(memory)
    until_coast_s, until_rest_s = min(forbidden_in_s, max(coast_in_s, on_time_left_s(memory))), until_rest_due_s(memory)
    if not is_over and until_coast_s <= NEAR_S:
        fire(memory, Trigger.BEGIN_COAST)
    elif not (is_over or (until_rest_s > NEAR_S and steer(memory, min(until_coast_s, until_rest_s), free_turn))):
        fire(memory, Trigger.CUT_OFF)
        solution.is_current = False
    elif is_over or output.duration_s < NEAR_S:
        fire(memory, Trigger.CUT_OFF)
        solution.to_go_s, output.duration_s = 0.0, memory.mission.step_s
        solution.is_current, solution.is_complete = False, True
        return True
    else:
        terminal_s = min(TERMINAL_RADIANS / memory.mission.rate_rad_s, TERMINAL_SHARE_OF_WHOLE * solution.whole_s)
        if solution.to_go_s < terminal_s:
            fire(memory, Trigger.CLOSE_IN)
        elif solution.to_go_s > 2.0 * terminal_s:
            fire(memory, Trigger.DIVERT)
    return False


def _coast(memory: Memory, no_thrust_s: tuple[float, float], free_turn: float, has_cut_off: bool) -> None:
    """With the thruster off: end the manoeuvre, light the thruster, or wait."""
    mission, limits, solution, thruster = memory.mission, memory.mission.limits, memory.solution, memory.thruster
    now_s, (forbidden_in_s, allowed_in_s), (coast_in_s, coast_ends_in_s) = (
        memory.status.time_s,
        no_thrust_s,
        next_coast_s(memory),
    )
    is_forbidden = forbidden_in_s <= NEAR_S + limits.start_delay_s + limits.min_on_s
    pause_s = max(allowed_in_s if is_forbidden else 0.0, coast_ends_in_s if coast_in_s <= NEAR_S else 0.0)
    if not _has_more_to_fly(memory, pause_s, has_cut_off):
        fire(memory, Trigger.STALL)
        return
    rest_s = thruster.off_time_s + limits.min_off_s - now_s
    wait_s = max(pause_s, rest_s, solution.time_s - limits.start_delay_s - now_s)
    if wait_s <= NEAR_S and may_light(memory) and (memory.status.submode == Submode.PLANNED_COAST or is_fresh(memory)):
        _ignite(memory)
        return
    memory.output.duration_s = min(wait_s, mission.step_s) if wait_s > NEAR_S else mission.step_s
    if limits.max_slew_rad_s > 0.0:
        point_ahead(memory, pause_s + limits.start_delay_s * (pause_s > 0.0), free_turn)
    if max(pause_s, rest_s) <= NEAR_S or (is_forbidden and solution.ignores_no_thrust):
        fire(memory, Trigger.STALL)
    elif pause_s > 0.0:
        fire(memory, Trigger.BEGIN_COAST)
    if memory.status.submode == Submode.PLANNED_COAST:
        solution.resume_s = now_s + memory.output.duration_s + limits.start_delay_s


def _has_more_to_fly(memory: Memory, pause_s: float, has_cut_off: bool) -> bool:
    """If not, declare arrival or give up, where navigation allows; or else a re-solve is needed."""
    solution, is_open = memory.solution, is_open_loop(memory.mission)
    has_run_out = solution.is_current and solution.to_go_s <= 0.0
    solution.is_current, solution.is_complete = (
        solution.is_current and not has_run_out,
        solution.is_complete or has_run_out,
    )
    uncertainty = allow_for_uncertainty(memory)
    is_sure = uncertainty <= MOST_UNCERTAINTY
    is_in_doubt = solution.is_complete and not (is_sure or is_far_off(memory))
    is_there = (has_cut_off or not is_in_doubt) and has_arrived(memory, pause_s)  # once a cycle, since it is long work
    if has_cut_off and not is_there:
        memory.status.missed_cut_offs += 1
        log(memory, EventKind.CUT_OFF_MISSED, 0, 0.0)
    if is_in_doubt or is_there:
        if is_sure and is_settled(memory):
            fire(memory, Trigger.ARRIVE)
        else:
            await_navigation(memory, uncertainty)
        return False
    memory.status.missed_cut_offs += has_run_out
    is_spent = is_open and solution.to_go_s <= 0.0
    if (is_spent and is_fresh(memory)) or memory.status.missed_cut_offs >= MAX_MISSED_CUT_OFFS:
        give_up(memory, Reason.MISSED.value)
        return False
    return not is_spent and (solution.is_current or is_open)


def _ignite(memory: Memory) -> None:
    """If it was cut off only in this cycle, the thruster never sees that, and needs no new start-up."""
    mission, thruster, now_s = memory.mission, memory.thruster, memory.status.time_s
    if memory.output.thrust:
        thruster.lit_time_s = max(thruster.lit_time_s, now_s)
    else:
        thruster.lit_time_s = now_s + mission.limits.start_delay_s
    thruster.firing = thruster.lit_time_s == now_s
    if memory.status.submode == Submode.WAITING or memory.estimate.mass_kg == mission.initial_mass_kg:
        memory.solution.learning_since_s = thruster.lit_time_s
    fire(memory, Trigger.IGNITE)


def _settle_output(memory: Memory, forbidden_in_s: float) -> None:
    output, thruster, step_s = memory.output, memory.thruster, memory.mission.step_s
    if output.thrust and not (is_burning(memory) or memory.status.submode == Submode.PLANNED_COAST):
        memory.solution.is_current = False  # the thruster stops where the solution would have it burn
    output.thrust = is_burning(memory)
    if not output.thrust:
        output.ends_burn = False
        return
    if thruster.firing and is_timing_known(memory):  # the steering has already kept to the stops
        return
    stop_in_s = min(forbidden_in_s, until_rest_due_s(memory))
    if not thruster.firing:  # no need to look again before it can have started
        output.duration_s = clamp(thruster.lit_time_s - memory.status.time_s, output.duration_s, step_s)
    output.duration_s = min(output.duration_s, longest_command_s(memory, stop_in_s))
