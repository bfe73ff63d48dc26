"""Choose the submode for this cycle, and have the actuator make the command that goes with it."""

import math

from guidance.core.actuator.command import (
    Opening,
    begin_command,
    end_burn,
    hold_for,
    ignite,
    mark_cut_off,
    must_change_thruster,
    steer,
    switch_off,
    switch_on,
)
from guidance.core.actuator.demand import CutOff, Demand, Interval
from guidance.core.actuator.duty import SHORTEST_REST_S
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.pointing import Attitude, is_along_selected, may_need_a_turn, turn_in_time
from guidance.core.actuator.stops import may_light, next_forbidden, until_rest_due_s
from guidance.core.actuator.timing import has_room_to_burn, on_time_left_s, rest_left_s
from guidance.core.approval import is_below_floor
from guidance.core.astro.equinoctial import radius_of
from guidance.core.codes import ArrivalCheck, Mode, Reason, Submode
from guidance.core.executive.arrival import has_more_to_fly
from guidance.core.executive.following import finish_solution, leave_solution
from guidance.core.executive.liveness import give_up, report_drift
from guidance.core.executive.modes import Trigger, fire, is_burning, is_flying, mode_of
from guidance.core.maneuvers.kinds import best_cut_off_s, demand, next_coast, next_direction
from guidance.core.memory import Memory
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.fixes import is_fresh, navigation_age_s

# The terminal mode begins this long before the end, or this share of the manoeuvre if that is less.
TERMINAL_RADIANS, TERMINAL_SHARE_OF_WHOLE = 1.0, 0.25


def choose_command(memory: Memory, elapsed_s: float, stopped_s: float) -> None:
    """`stopped_s` is when the thruster stopped against its command, or infinity."""
    mission, actuator, status = memory.mission, memory.actuator, memory.status
    opening = begin_command(mission, actuator, memory.navigator.clock, elapsed_s, stopped_s)
    if memory.progress.arrival_check == ArrivalCheck.AWAITING_NAVIGATION:
        memory.progress.arrival_check = ArrivalCheck.DUE.value
    _interrupt(memory, stopped_s < math.inf and mission.limits.min_off_s > 0.0 and not opening.has_ended_burn)
    forbidden = next_forbidden(mission, actuator, memory.navigator)
    for _ in range(2):  # A burn may end in a coast, and a coast in a burn, within one cycle.
        if mode_of(status) == Mode.COASTING:
            _coast(memory, forbidden, opening.attitude, False)
        if not is_burning(status):
            break
        has_finished = _burn(memory, forbidden, opening)
        if has_finished:
            _coast(memory, forbidden, opening.attitude, True)
        if has_finished or is_burning(status):
            break
    if is_burning(status):
        switch_on(mission, actuator, memory.navigator.clock, forbidden.start_s)
        return
    if actuator.output.thrust and status.submode != Submode.PLANNED_COAST:
        leave_solution(memory)  # The thruster stops where the solution would have it burn.
    switch_off(actuator)


def may_thrust_for(memory: Memory, burn_s: float) -> bool:
    """Whether nothing would end the burn within that time."""
    mission, actuator = memory.mission, memory.actuator
    forbidden_in_s = next_forbidden(mission, actuator, memory.navigator).start_s
    rest_in_s = until_rest_due_s(mission, actuator, memory.navigator.clock)
    ends_in_s = min(forbidden_in_s, next_coast(memory).start_s, memory.progress.to_go_s, rest_in_s)
    return is_burning(memory.status) and burn_s < ends_in_s


def _interrupt(memory: Memory, needs_rest: bool) -> None:
    """Stop for the altitude floor, for lost navigation, or for a thruster that has stopped by itself."""
    mission, navigator, status = memory.mission, memory.navigator, memory.status
    if is_burning(status) and is_below_floor(mission, radius_of(estimated_orbit(navigator.estimate)) - 1.0):
        give_up(memory, Reason.ALTITUDE_FLOOR.value)
    elif is_flying(status) and navigation_age_s(navigator) > mission.max_navigation_age_s:
        fire(memory, Trigger.LOSE_NAVIGATION)
        report_drift(memory)
    elif mode_of(status) == Mode.HOLDING and is_fresh(mission, navigator):
        fire(memory, Trigger.REGAIN_NAVIGATION)
    elif is_burning(status) and (needs_rest or not memory.actuator.thruster.is_available):
        fire(memory, Trigger.CUT_OFF)


def _burn(memory: Memory, forbidden: Interval, opening: Opening) -> bool:
    """With the thruster on: steer, or cut off. Returns whether the solution has just been flown to its end."""
    mission, actuator, clock = memory.mission, memory.actuator, memory.navigator.clock
    if not opening.has_ended_burn:
        must_burn_s = on_time_left_s(mission.limits, actuator.thruster, clock.time_s)
        coast_in_s = min(forbidden.start_s, max(next_coast(memory).start_s, must_burn_s))
        stop_in_s = min(coast_in_s, until_rest_due_s(mission, actuator, clock))
        if stop_in_s <= NEAR_S:
            fire(memory, Trigger.BEGIN_COAST)
            return False
        wanted = demand(memory, stop_in_s)
        if must_change_thruster(mission, actuator, clock.time_s, wanted):
            fire(memory, Trigger.BEGIN_COAST)
            return False
        if not _steer(memory, wanted, opening.attitude):
            fire(memory, Trigger.CUT_OFF)
            leave_solution(memory)
            return False
        if not actuator.output.duration_s < NEAR_S:
            _mark_terminal(memory)
            mark_cut_off(actuator, min(stop_in_s, max(wanted.change_in_s, must_burn_s)))
            return False
    fire(memory, Trigger.CUT_OFF)
    finish_solution(memory)
    memory.progress.to_go_s = 0.0
    hold_for(actuator, mission.step_s)
    return True


def _steer(memory: Memory, wanted: Demand, attitude: Attitude) -> bool:
    """Pass the solution's demand to the actuator. Returns False if the pointing lags too far to go on thrusting."""
    mission, actuator = memory.mission, memory.actuator
    steered = steer(mission, actuator, memory.navigator, wanted, attitude)
    if steered.is_backing_away:
        leave_solution(memory)
        return True
    memory.progress.lost_thrust_s += steered.lag * actuator.output.duration_s
    if steered.lag > wanted.largest_lag:
        return False
    if wanted.cut_off == CutOff.AT_THE_TARGET and wanted.left_s < wanted.hold_s:
        nearest_s = best_cut_off_s(memory)
        end_burn(mission, actuator, memory.navigator.clock.time_s, wanted, nearest_s)
    return True


def _mark_terminal(memory: Memory) -> None:
    progress = memory.progress
    terminal_s = min(TERMINAL_RADIANS / memory.mission.rate_rad_s, TERMINAL_SHARE_OF_WHOLE * progress.whole_s)
    if progress.to_go_s < terminal_s:
        fire(memory, Trigger.CLOSE_IN)
    elif progress.to_go_s > 2.0 * terminal_s:
        fire(memory, Trigger.DIVERT)


def _coast(memory: Memory, forbidden: Interval, attitude: Attitude, has_cut_off: bool) -> None:
    """With the thruster off: end the manoeuvre, light the thruster, or wait."""
    mission, actuator, navigator = memory.mission, memory.actuator, memory.navigator
    limits, now_s = mission.limits, navigator.clock.time_s
    coast, is_forbidden = next_coast(memory), not has_room_to_burn(limits, forbidden.start_s)
    pause_s = max(forbidden.end_s if is_forbidden else 0.0, coast.end_s if coast.start_s <= NEAR_S else 0.0)
    if actuator.output.thrust and until_rest_due_s(mission, actuator, navigator.clock) <= NEAR_S:
        pause_s = max(pause_s, SHORTEST_REST_S)
    if not has_more_to_fly(memory, pause_s, has_cut_off):
        fire(memory, Trigger.STALL)
        return
    rest_s = rest_left_s(limits, actuator.thruster, now_s)
    wait_s = max(pause_s, rest_s, memory.progress.time_s - limits.start_delay_s - now_s)
    hold_for(actuator, mission.step_s)
    turn_s = _turn(memory, attitude, max(wait_s, 0.0))
    wait_s = max(wait_s, turn_s)
    # After a planned coast, the thruster lights again even without navigation.
    is_cleared = memory.status.submode == Submode.PLANNED_COAST or is_fresh(mission, navigator)
    if wait_s <= NEAR_S and is_cleared and _may_light(memory, min(forbidden.start_s, coast.start_s)):
        _ignite(memory)
        return
    if wait_s > NEAR_S:
        hold_for(actuator, min(wait_s, actuator.output.duration_s))
    if max(pause_s, rest_s, turn_s) <= NEAR_S or (is_forbidden and mission.ignores_no_thrust):
        fire(memory, Trigger.STALL)
    elif pause_s > 0.0:
        fire(memory, Trigger.BEGIN_COAST)
    if memory.status.submode == Submode.PLANNED_COAST:
        memory.progress.resume_s = now_s + actuator.output.duration_s + limits.start_delay_s


def _may_light(memory: Memory, off_in_s: float) -> bool:
    """Whether the thruster can make a burn that is to end in so many seconds, or with the solution."""
    mission, actuator = memory.mission, memory.actuator
    wanted_s = min(off_in_s - mission.limits.start_delay_s, memory.progress.to_go_s)
    is_ready = actuator.thruster.is_available and is_along_selected(mission.thrusters, actuator.output)
    return is_ready and may_light(mission, actuator, memory.navigator.clock, wanted_s)


def _turn(memory: Memory, attitude: Attitude, wait_s: float) -> float:
    """Select the thruster and turn for the next burn, if it is time to. Returns how long that bars the ignition."""
    mission, actuator = memory.mission, memory.actuator
    if not (actuator.thruster.is_available and may_need_a_turn(mission, actuator, wait_s)):
        return 0.0
    direction = next_direction(memory, wait_s + mission.limits.start_delay_s)
    return turn_in_time(mission, actuator, memory.navigator, direction, attitude, wait_s)


def _ignite(memory: Memory) -> None:
    ignite(memory.mission, memory.actuator, memory.navigator.clock.time_s)
    is_first_burn = memory.navigator.mass_kg == memory.mission.initial_mass_kg
    if memory.status.submode == Submode.WAITING or is_first_burn:
        memory.progress.learning_since_s = memory.actuator.thruster.lit_time_s
    fire(memory, Trigger.IGNITE)
