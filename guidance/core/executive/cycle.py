"""The cycle: take in the time, the thruster's report and navigation, choose the mode, and command the thruster."""

from typing import NamedTuple

from guidance.core.actuator.battery import follow_battery, watch_shortage
from guidance.core.actuator.command import hold_for, switch_off
from guidance.core.actuator.host import follow_host
from guidance.core.actuator.thruster import (
    OVERDUE_S,
    Delivery,
    follow_thruster,
    note_off_time,
    remember_burn,
    reported_burn_s,
    shift_times,
)
from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import out_of_axes
from guidance.core.codes import EventKind, Reason
from guidance.core.executive.background import watch_background
from guidance.core.executive.events import log
from guidance.core.executive.following import discard_solution, follow_solution, outdate, restart_timers, watch_age
from guidance.core.executive.guard import count_thrust, note_command
from guidance.core.executive.health import watch_thrusters
from guidance.core.executive.liveness import give_up, watch_progress
from guidance.core.executive.modes import Trigger, fire, is_burning, is_under_way
from guidance.core.executive.reserve import within_reserve_s
from guidance.core.executive.resolve import is_resolve_due
from guidance.core.executive.sequencing import choose_command, may_thrust_for
from guidance.core.inputs import Fix, Report
from guidance.core.maneuvers.kinds import monitor
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import Triple, along, combined, cross3, read3
from guidance.core.memory import Memory
from guidance.core.mission import has_battery
from guidance.core.navigation.clock import (
    TimeCheck,
    accept_time,
    judge_time,
    note_held,
    note_hold,
    note_uncounted_burn,
    reject_time,
    resume_counting,
    with_uncounted_burn_s,
)
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.prediction import Thrusting, predict, present_time, rewind
from guidance.core.navigation.reference import mark_reference
from guidance.core.navigation.screen import take_in
from guidance.core.navigation.thrust import spend_propellant

DOUBTFUL_CYCLE_S = 1.0  # After one bad time stamp, the next is asked for soon.


class Reply(NamedTuple):
    thrust: bool
    duration_s: float
    local_direction: Triple
    inertial_direction: Triple
    resolve_due: bool


def step(memory: Memory, time_s: float, fix: Fix, report: Report) -> Reply:
    mission, navigator, actuator = memory.mission, memory.navigator, memory.actuator
    clock, had_thrust = navigator.clock, actuator.output.thrust
    count_thrust(mission, memory.guard, time_s, report)
    check = _check_time(memory, time_s, fix, report)
    if check.fault != Reason.NONE:
        return _without_time(memory, check)
    passed_s = time_s - clock.time_s - check.step_s
    _follow_clock(memory, time_s, passed_s, check.step_s)
    elapsed_s = time_s - clock.time_s
    accept_time(clock, time_s)

    delivery = _follow_thruster(memory, report, elapsed_s)
    burn_s = _catch_up(memory, elapsed_s, delivery.burn_s) if clock.stalls == 0 else delivery.burn_s
    thruster, output = actuator.thruster, actuator.output
    thrusting = Thrusting(output.thruster, read3(output.direction), burn_s, thruster.is_firing, thruster.is_assumed)
    if elapsed_s > 0.0:
        remember_burn(mission.limits, actuator, delivery, time_s, passed_s, burn_s)
        predict(mission, navigator, memory.filter_work, thrusting, elapsed_s)
        follow_solution(memory, elapsed_s, burn_s)
        notice = monitor(memory, elapsed_s)
        if notice.is_raised:
            log(memory, notice.kind, 0, notice.value)
        watch_age(memory)
    _navigate(memory, fix, thrusting)
    _follow_battery(memory, clamp(passed_s, 0.0, elapsed_s), burn_s)
    watch_progress(memory, elapsed_s, burn_s)
    watch_thrusters(memory, delivery, max(passed_s, 0.0))

    choose_command(memory, elapsed_s, delivery.stopped_s)
    duration_s = within_reserve_s(memory, actuator.output.duration_s)
    hold_for(actuator, duration_s)
    watch_background(memory.background, burn_s, actuator.output.thrust != had_thrust)
    resolve_due = is_resolve_due(memory)
    return _reply(memory, duration_s, resolve_due)


def _check_time(memory: Memory, time_s: float, fix: Fix, report: Report) -> TimeCheck:
    clock = memory.navigator.clock
    burn_s = reported_burn_s(memory.mission, memory.actuator, clock, report)
    check = judge_time(memory.mission, memory.navigator, time_s, fix, burn_s if report.present else 0.0)
    if check.fault != Reason.NONE or clock.stalls > 0:
        note_uncounted_burn(clock, burn_s)
    return check


def _without_time(memory: Memory, check: TimeCheck) -> Reply:
    """The thruster goes off, unless navigation shows that a lone stamp is wrong and the burn has room to go on."""
    clock, output, step_s = memory.navigator.clock, memory.actuator.output, memory.mission.step_s
    had_thrust = output.thrust
    is_first = reject_time(clock, check.fault)
    if is_first:
        log(memory, EventKind.TIME_REJECTED, check.fault.value, 0.0)
    if clock.held_s > memory.mission.max_stall_s and is_under_way(memory.status):
        give_up(memory, check.fault.value)
    if not (is_first and check.has_run_on and had_thrust and may_thrust_for(memory, clock.held_s + step_s)):
        switch_off(memory.actuator)
    duration_s = within_reserve_s(memory, min(DOUBTFUL_CYCLE_S, step_s) if is_first else step_s)
    watch_background(memory.background, 0.0, output.thrust != had_thrust)
    return _reply(memory, duration_s, False)


def _follow_clock(memory: Memory, time_s: float, passed_s: float, step_s: float) -> None:
    """Learn the host's timing from a sound cycle, or else follow a step of the clock."""
    mission, navigator, actuator = memory.mission, memory.navigator, memory.actuator
    clock = navigator.clock
    if step_s == 0.0:
        is_sound = clock.fault == Reason.NONE and clock.stalls == 0 and passed_s > 0.0
        if is_sound and follow_host(mission, actuator, passed_s, clock.held_s):
            note_held(clock, passed_s)
        return
    shift_times(actuator, step_s)
    if time_s < clock.time_s:  # After a step back, nothing may lie in the future.
        earlier_s = clock.time_s + step_s
        rewind(mission, navigator, earlier_s)
        note_off_time(actuator, min(actuator.thruster.off_time_s, earlier_s))
        restart_timers(memory.progress, earlier_s)
        discard_solution(memory)
        outdate(memory.background)
    elif step_s > 0.0:
        mark_reference(navigator.reference)


def _follow_thruster(memory: Memory, report: Report, elapsed_s: float) -> Delivery:
    mission, clock, progress = memory.mission, memory.navigator.clock, memory.progress
    delivery = follow_thruster(mission, memory.actuator, clock, report, elapsed_s, memory.uptime.cycles == 0)
    memory.uptime.cycles += 1
    is_unplanned = abs(delivery.lit_late_s) > OVERDUE_S or clock.time_s > progress.resume_s + 2.0 * mission.step_s
    if delivery.has_lit and is_unplanned:
        progress.learning_since_s = memory.actuator.thruster.lit_time_s
    if delivery.has_failed:
        log(memory, EventKind.THRUST_LOST, Reason.THRUSTER_UNAVAILABLE.value, 0.0)
    elif delivery.is_lost:
        log(memory, EventKind.THRUST_LOST, Reason.NONE.value, 0.0)
    return delivery


def _catch_up(memory: Memory, elapsed_s: float, burn_s: float) -> float:
    """The cycle's thrust, with that which was delivered while the time stood still for guidance."""
    clock = memory.navigator.clock
    burn_s = with_uncounted_burn_s(clock, elapsed_s, burn_s)
    if clock.fault == Reason.CLOCK_STUCK:  # The clock may have gone on from where it stopped.
        spend_propellant(
            memory.mission, memory.navigator, memory.actuator.output.thruster, max(burn_s - elapsed_s, 0.0)
        )
    was_burning = is_burning(memory.status) or burn_s > 0.0
    if clock.fault != Reason.NONE and was_burning and not memory.actuator.output.thrust:  # The bad clock ended a burn.
        fire(memory, Trigger.CUT_OFF)
        note_off_time(memory.actuator, clock.time_s)
    resume_counting(clock)
    return min(burn_s, elapsed_s)


def _navigate(memory: Memory, fix: Fix, thrusting: Thrusting) -> None:
    screen = memory.navigator.screen
    former_rejection = screen.rejection
    findings = take_in(memory.mission, memory.navigator, memory.filter_work, fix, thrusting)
    if findings.disturbance_m_s > 0.0:
        log(memory, EventKind.DISTURBANCE_FOUND, 0, findings.disturbance_m_s)
    if findings.has_jumped:
        discard_solution(memory)
        log(memory, EventKind.NAVIGATION_SHIFT_ACCEPTED, 0, 0.0)
    if screen.rejection != former_rejection:  # One event for each spell keeps a long fault from flooding the ring.
        kind = EventKind.NAVIGATION_RESTORED if screen.rejection == Reason.NONE else EventKind.NAVIGATION_REJECTED
        log(memory, kind, screen.rejection, 0.0)


def _follow_battery(memory: Memory, passed_s: float, burn_s: float) -> None:
    mission, navigator, battery = memory.mission, memory.navigator, memory.actuator.battery
    if has_battery(mission.power):
        orbit, now = estimated_orbit(navigator.estimate), present_time(mission, navigator)
        follow_battery(mission, memory.actuator, orbit, now, passed_s, min(burn_s, passed_s))
        if watch_shortage(mission.power, battery):
            log(memory, EventKind.TOO_LITTLE_POWER, 0, battery.array_scale * mission.power.array_w)


def _reply(memory: Memory, duration_s: float, resolve_due: bool) -> Reply:
    output = memory.actuator.output
    note_hold(memory.navigator.clock, max(duration_s, memory.actuator.host.period_s))
    note_command(memory.guard, output.thrust, output.thruster, duration_s)
    radial, transverse, normal = read3(output.direction)
    position, velocity = state_from(estimated_orbit(memory.navigator.estimate))
    up, pole = along(position, 1.0), along(cross3(position, velocity), 1.0)
    direction = combined(1.0, combined(radial, up, transverse, cross3(pole, up)), normal, pole)
    inertial_direction = out_of_axes(memory.mission.axes, direction)
    return Reply(output.thrust, duration_s, (radial, transverse, normal), inertial_direction, resolve_due)
