"""Checks of an emulator's clock and design."""

import dataclasses
import itertools
import math

from guidance.constants import STANDARD_GRAVITY_M_S2
from hil.conformance.commands import OUTWARD
from hil.conformance.probe import FIRE, SAFE, SLACK_S, TIMED_S, Probe, SkipError, require
from hil.controller.designs import design_with_every_limit
from hil.protocol import messages as m
from hil.protocol.messages import LOCK_STEP_SILENCE_S, Fault, Refusal, State


def set_clock(probe: Probe) -> None:
    """SetClock stops thrust, and restarts the clock from 0 at the given speed."""
    probe.needs(fire=True, bench=True)
    probe.light()
    probe.set_clock(0.0)
    probe.be_silent(TIMED_S)
    seen = probe.look()
    require(seen.time_s == 0.0, f"after SetClock 0 its clock reads {seen.time_s:g} s")
    require(probe.wait(0.5).thrust_n == 0.0, "SetClock did not stop thrust")
    probe.set_clock(10.0)
    _require_speed(probe.clock_speed(), 10.0, "after SetClock 10")


def advance(probe: Probe) -> None:
    """Advance runs to the time given, or to the first change of state before it."""
    probe.needs(fire=True, bench=True)
    until_s = probe.look().time_s + SLACK_S
    reached_s = probe.client.ask(m.Advance(until_s), m.Housekeeping).time_s
    require(abs(reached_s - until_s) < 0.1 * SLACK_S, f"Advance to {until_s:g} s ended at {reached_s:g} s")
    allowed_s = 2.0 * probe.start_time_s()
    probe.do(m.SetWatchdog(2.0 * allowed_s), FIRE)
    before = probe.look()
    if before.state is not State.FIRING:
        after = probe.client.ask(m.Advance(before.time_s + allowed_s), m.Housekeeping)
        require(after.time_s < before.time_s + allowed_s, "Advance does not stop at a change of state")


def silence(probe: Probe) -> None:
    """In lock-step, 3 s of wall time with no good frame trips the watchdog and ends lock-step."""
    probe.needs(fire=True, bench=True)
    probe.light()
    for _ in range(3):  # longer than the limit in all, but never at a stretch
        probe.be_silent(0.4 * LOCK_STEP_SILENCE_S)
        require(probe.look().thrust_n > 0.0, "in lock-step it trips although good frames keep coming")
    probe.be_silent(0.7 * LOCK_STEP_SILENCE_S)
    probe.write(b"\0\x09\x01\0")  # which is no good frame
    probe.be_silent(0.6 * LOCK_STEP_SILENCE_S)
    seen = probe.look()
    require(seen.thrust_n == 0.0, "in lock-step it is still thrusting after more than 3 s with no good frame")
    probe.require_event(Fault.WATCHDOG)
    probe.be_silent(TIMED_S)
    has_left = probe.look().time_s > seen.time_s or isinstance(probe.send(m.Advance(seen.time_s + 1.0)), m.Rejected)
    require(has_left, "it stays in lock-step after 3 s of silence")


def bench_limits(probe: Probe) -> None:
    """Inject rejects any fault but its four."""
    probe.needs(bench=True)
    for fault in (Fault.NONE, Fault.LOCK_OUT, Fault.WATCHDOG):
        require(isinstance(probe.send(m.Inject(fault, 0.0)), m.Rejected), f"it accepted Inject {fault.name}")


def design(probe: Probe) -> None:
    """A Design that it accepts shows in its description."""
    wanted = dataclasses.replace(design_with_every_limit(), thrust_n=0.09, min_on_s=100.0, min_off_s=200.0)
    _become(probe, wanted)
    gives_it = probe.limits.min_thrust_n <= wanted.thrust_n <= (1.0 + 1e-6) * probe.limits.max_thrust_n
    require(gives_it, "after Design its range of thrust leaves out the thrust asked for")
    for name in ("min_on_s", "min_off_s"):
        found, value = getattr(probe.description, name), getattr(wanted, name)
        require(math.isclose(found, value, rel_tol=1e-6), f"after Design its {name} is {found:g}, not {value:g}")


def after_set_clock(probe: Probe) -> None:
    """SetClock clears the timers, and keeps the level, the direction, a trip, the impulse and the counters."""
    probe.needs(fire=True, bench=True)
    probe.do(OUTWARD)
    probe.light()
    probe.do(m.SetThrust(probe.limits.min_thrust_n))
    before = probe.look()
    probe.set_clock(0.0)
    after = probe.look()
    for name in ("radial", "impulse_n_s", "executed", "faults", "boots"):
        require(getattr(after, name) == getattr(before, name), f"SetClock changes `{name}`")
    probe.do(FIRE)
    require(probe.wait(0.5).state is not State.OFF, "after SetClock it still waits out the minimum off-time")
    thrust_n = probe.wait(probe.start_time_s(), State.FIRING).thrust_n
    require(math.isclose(thrust_n, probe.limits.min_thrust_n, rel_tol=0.1), "SetClock changes the level")
    probe.do(m.Inject(Fault.OVERCURRENT, 0.0))
    probe.wait(0.5)
    probe.set_clock(0.0)
    require(probe.look().state is State.TRIPPED, "SetClock ends a trip")


def free_running(probe: Probe) -> None:
    """After lock-step the clock runs at speed 1, and Advance is refused as WRONG_STATE."""
    probe.needs(fire=True, bench=True)
    probe.be_silent(1.1 * LOCK_STEP_SILENCE_S)
    _require_speed(probe.clock_speed(), 1.0, "after lock-step")
    request = m.Advance(probe.look().time_s + SLACK_S)
    probe.require_refusal(request.code, request.pack(), Refusal.WRONG_STATE, "Advance outside lock-step")


def advance_to_the_past(probe: Probe) -> None:
    """Advance to a time that has passed is answered, and changes nothing."""
    probe.needs(bench=True)
    now_s = probe.wait(SLACK_S).time_s
    reply = probe.send(m.Advance(now_s - 1.0))
    require(isinstance(reply, m.Housekeeping), f"Advance to the past got {reply}")
    require(probe.look().time_s == now_s, "Advance to the past sets its clock back")


def design_fields(probe: Probe) -> None:
    """A start and its ramp follow the fields of Design."""
    given = dataclasses.replace(design_with_every_limit(), cooling_s=1000.0, tries=2)
    _become(probe, given)
    probe.set_clock(0.0)
    seen = probe.start()
    phases = {
        State.HEATING: "heating_s",
        State.FLOWING: "flow_s",
        State.IGNITING: "ignition_s",
        State.RAMPING: "ramp_s",
    }
    _require_phases(seen, given, phases)
    throttle = next(look.thrust_n for look in seen if look.state is State.RAMPING) / given.thrust_n
    require(abs(throttle - given.first_throttle) < 0.02, f"its ramp begins at {throttle:.2f}, not at first_throttle")
    readings = {
        "voltage_v": seen[-1].voltage_v / given.voltage_v,
        "power_w": seen[-1].current_a * given.voltage_v / given.power_w,
        "isp_s": 1e-6 * seen[-1].flow_mg_s * STANDARD_GRAVITY_M_S2 * given.isp_s / given.thrust_n,
    }
    for name, ratio in readings.items():
        require(abs(ratio - 1.0) < 0.05, f"its housekeeping does not follow Design's {name}")
    probe.do(SAFE, m.Inject(Fault.FAILED_IGNITION, given.cooling_s), FIRE)
    warm = list(probe.watch(given.cooling_s, State.LOCKED_OUT))
    require(all(look.state is not State.HEATING for look in warm), "it heats again within Design's cooling_s")
    _require_phases(warm, given, {State.IGNITING: "ignition_timeout_s", State.RETRY_WAIT: "retry_wait_s"})
    tries = [state for state, _ in itertools.groupby(look.state for look in warm)].count(State.IGNITING)
    require(tries == given.tries, f"it tries {tries} times, not Design's {given.tries}")
    probe.set_clock(0.0)
    probe.do(m.ClearFault())


def boot_clock(probe: Probe) -> None:
    """Its clock runs at speed 1 from boot."""
    probe.as_booted()
    _require_speed(probe.first_speed, 1.0, "from boot")


def _become(probe: Probe, wanted: m.Design) -> None:
    probe.needs(fire=True, bench=True)
    if isinstance(probe.send(wanted), m.Rejected):
        raise SkipError("it refuses Design, as it may")
    probe.description = probe.client.ask(m.Hello(), m.Description)


def _require_phases(seen: list[m.Housekeeping], given: m.Design, names: dict[State, str]) -> None:
    entries = [next(looks) for _, looks in itertools.groupby(seen, lambda look: look.state)]
    spans_s = {entry.state: following.time_s - entry.time_s for entry, following in itertools.pairwise(entries)}
    for state, name in names.items():
        span_s = spans_s.get(state, 0.0)
        require(abs(span_s - getattr(given, name)) < 0.25, f"{state.name} lasts {span_s:g} s, not Design's {name}")


def _require_speed(bounds: tuple[float, float], speed: float, when: str) -> None:
    low, high = bounds
    require(0.5 * low <= speed <= 2.0 * high, f"{when} its clock runs at speed {low:.2g} to {high:.2g}, not {speed:g}")
