"""The cycle: take in time, telemetry and navigation, choose the mode, and command the thruster."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import out_of_axes
from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.constraints.burns import remember_burn
from guidance.core.constraints.duty import shift_history
from guidance.core.constraints.stops import SHORTEST_CYCLE_S
from guidance.core.events import log
from guidance.core.executive.background import watch_background
from guidance.core.executive.command import command, may_thrust_for
from guidance.core.executive.guard import count_thrust, guarded_reserve_s, most_used_kg, note_command, watch_budget
from guidance.core.executive.liveness import give_up, watch_progress
from guidance.core.executive.modes import Trigger, fire, is_burning, is_flying, mode_of
from guidance.core.executive.resolve import is_resolve_due
from guidance.core.executive.solution import follow_solution
from guidance.core.executive.startup import start_timers
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import Triple, along, combined, cross3, read3
from guidance.core.memory import Memory
from guidance.core.navigation.clock import judge_time, reported_burn_s
from guidance.core.navigation.estimator import estimated_orbit, predict, rewind
from guidance.core.navigation.fixes import Fix
from guidance.core.navigation.host import follow_host, longest_command_s
from guidance.core.navigation.reference import mark_reference
from guidance.core.navigation.screen import take_in
from guidance.core.navigation.thrust import gain_sigma, propellant_for, spend, thrust_gain
from guidance.core.navigation.thruster import Report, follow_thruster
from guidance.core.navigation.uncertainty import SIGMAS

DOUBTFUL_CYCLE_S = 1.0  # after one bad time stamp, ask for the next soon


class Reply(NamedTuple):
    thrust: bool
    duration_s: float
    local_direction: Triple
    inertial_direction: Triple
    resolve_due: bool


def step(memory: Memory, time_s: float, fix: Fix, report: Report) -> Reply:
    clock, status, output = memory.clock, memory.status, memory.output
    count_thrust(memory, time_s, report)
    fault, has_run_on, clock_step_s = judge_time(memory, time_s, fix, report)
    if fault != Reason.NONE or clock.stalls > 0:
        clock.uncounted_burn_s += reported_burn_s(memory, report)
    if fault != Reason.NONE:
        return _without_time(memory, fault, has_run_on)
    passed_s = time_s - status.time_s - clock_step_s
    if clock_step_s != 0.0:
        _follow_clock_step(memory, time_s, clock_step_s)
    elif clock.fault == Reason.NONE and clock.stalls == 0 and passed_s > 0.0:
        follow_host(memory, passed_s)
    elapsed_s, status.time_s = time_s - status.time_s, time_s

    burn_s, stopped_s = follow_thruster(memory, report, elapsed_s)
    memory.uptime.cycles += 1
    if clock.stalls == 0:
        burn_s = _catch_up(memory, elapsed_s, burn_s)
    if elapsed_s > 0.0:
        remember_burn(memory, passed_s, burn_s)
        predict(memory, elapsed_s, burn_s)
        follow_solution(memory, elapsed_s, burn_s)
    take_in(memory, fix)
    watch_progress(memory, elapsed_s, burn_s)
    command(memory, elapsed_s, stopped_s)
    output.duration_s = _within_reserve_s(memory, output.duration_s)
    watch_background(memory, burn_s)
    resolve_due = is_resolve_due(memory)
    return _reply(memory, output.duration_s, resolve_due)


def _without_time(memory: Memory, fault: Reason, has_run_on: bool) -> Reply:
    """The thruster goes off, unless navigation shows that a lone stamp is wrong and the burn has room to go on."""
    clock, output, step_s = memory.clock, memory.output, memory.mission.step_s
    is_first = clock.fault == Reason.NONE
    if is_first:
        clock.fault = fault.value
        log(memory, EventKind.TIME_REJECTED, fault.value, 0.0)
    if clock.held_s > memory.mission.max_stall_s and (is_flying(memory) or mode_of(memory) == Mode.HOLDING):
        give_up(memory, fault.value)
    goes_on = is_first and has_run_on and output.thrust and may_thrust_for(memory, clock.held_s + step_s)
    if not goes_on:
        output.thrust = output.ends_burn = False
    duration_s = min(DOUBTFUL_CYCLE_S, step_s) if is_first else step_s
    return _reply(memory, _within_reserve_s(memory, duration_s), False)


def _within_reserve_s(memory: Memory, duration_s: float) -> float:
    """The last word on each command: shorten it to the propellant that is left, or abort if there is none."""
    output = memory.output
    watch_budget(memory)
    if not output.thrust:
        return duration_s
    reserve_s = min(guarded_reserve_s(memory), _estimated_reserve_s(memory))
    if not reserve_s > max(SHORTEST_CYCLE_S, memory.host.period_s):
        give_up(memory, Reason.PROPELLANT_RESERVE.value)
        output.thrust = output.ends_burn = memory.solution.is_current = False
        return memory.mission.step_s
    if reserve_s < duration_s:
        output.ends_burn = False
    return min(duration_s, longest_command_s(memory, reserve_s))


def _estimated_reserve_s(memory: Memory) -> float:
    """The seconds of thrust that are left above the dry mass, at the thrust that the filter has learned.

    A thruster that proves strong was as strong before that was learned, when the estimate counted it as nominal.
    """
    estimate, gain = memory.estimate, thrust_gain(memory.estimate)
    mass_kg = estimate.mass_kg
    if gain > 1.0:
        strongest_gain = gain + min(SIGMAS * gain_sigma(estimate), gain - 1.0)
        mass_kg = min(mass_kg, memory.guard.start_mass_kg - strongest_gain * most_used_kg(memory))
    return (mass_kg - memory.mission.dry_mass_kg) / propellant_for(memory, 1.0) - memory.clock.uncounted_burn_s


def _catch_up(memory: Memory, elapsed_s: float, burn_s: float) -> float:
    """Add the thrust that was delivered while time stood still for guidance."""
    clock = memory.clock
    if clock.fault == Reason.NONE:  # a call may have been repeated with no time between
        burn_s += clamp(elapsed_s - clock.hold_s, 0.0, clock.uncounted_burn_s)
    else:
        burn_s += clock.uncounted_burn_s
        if clock.fault == Reason.CLOCK_STUCK:  # it may have gone on from where it stopped
            spend(memory, max(burn_s - elapsed_s, 0.0))
        if not memory.output.thrust and (is_burning(memory) or burn_s > 0.0):  # the bad clock ended a burn
            fire(memory, Trigger.CUT_OFF)
            memory.thruster.off_time_s = memory.status.time_s
    clock.fault, clock.held_s, clock.uncounted_burn_s = Reason.NONE.value, 0.0, 0.0
    return min(burn_s, elapsed_s)


def _follow_clock_step(memory: Memory, time_s: float, step_s: float) -> None:
    """A step of the clock gives the thruster no rest. After a step back, nothing may lie in the future."""
    thruster, screen, solution = memory.thruster, memory.screen, memory.solution
    shift_history(thruster.history, step_s)
    thruster.lit_time_s += step_s
    thruster.off_time_s += step_s
    if time_s < memory.status.time_s:
        earlier_s = memory.status.time_s + step_s
        rewind(memory, earlier_s)
        start_timers(memory, earlier_s)
        screen.offered_time_s = min(screen.offered_time_s, earlier_s - memory.mission.step_s)
        screen.accepted_time_s = min(screen.accepted_time_s, earlier_s)
        solution.is_current = solution.is_complete = False
    elif step_s > 0.0:
        mark_reference(memory)


def _reply(memory: Memory, duration_s: float, resolve_due: bool) -> Reply:
    memory.clock.hold_s = max(duration_s, memory.host.period_s)
    note_command(memory.guard, memory.output.thrust, duration_s)
    (radial, transverse, normal), (position, velocity) = (
        read3(memory.output.direction),
        state_from(estimated_orbit(memory.estimate)),
    )
    up, pole = along(position, 1.0), along(cross3(position, velocity), 1.0)
    inertial = out_of_axes(
        memory.mission.axes, combined(1.0, combined(radial, up, transverse, cross3(pole, up)), normal, pole)
    )
    return Reply(memory.output.thrust, duration_s, (radial, transverse, normal), inertial, resolve_due)
