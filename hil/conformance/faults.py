"""Checks that need the bench service to cause a fault."""

import itertools
import math

from hil.conformance.commands import OUTWARD
from hil.conformance.firing import require_off
from hil.conformance.probe import FIRE, SAFE, SLACK_S, Probe, require
from hil.protocol import messages as m
from hil.protocol.messages import Fault, Refusal, State, ThrustMode


def flame_out(probe: Probe) -> None:
    """A flame-out is reported, and it lights again when told to."""
    _suffer(probe, Fault.FLAME_OUT)
    seen = probe.wait(0.5)
    require(seen.thrust_n == 0.0, "it still reports thrust after a flame-out")
    require_off(seen, "a flame-out")
    probe.require_event(Fault.FLAME_OUT)
    probe.light()


def lock_out(probe: Probe) -> None:
    """Repeated failed ignitions lock it out until the fault is cleared."""
    state = _fail_to_light(probe)[-1]
    require(state is State.LOCKED_OUT, f"with every ignition failing it ends {state.name}, not LOCKED_OUT")
    _require_latched(probe, Fault.LOCK_OUT)


def overcurrent(probe: Probe) -> None:
    """An overcurrent trips it until the fault is cleared."""
    _suffer(probe, Fault.OVERCURRENT)
    require(probe.wait(0.5).state is State.TRIPPED, "an overcurrent did not trip it")
    _require_latched(probe, Fault.OVERCURRENT)


def retries(probe: Probe) -> None:
    """A failed ignition is reported, and goes through RETRY_WAIT back to FLOWING."""
    states = _fail_to_light(probe)
    require((State.RETRY_WAIT, State.HEATING) not in itertools.pairwise(states), "after RETRY_WAIT it heats again")
    if State.RETRY_WAIT in states:
        require(probe.events(Fault.FAILED_IGNITION), "it sent no FAILED_IGNITION event")


def fault_reports(probe: Probe) -> None:
    """A fault is counted, and its event gives its time."""
    before = _suffer(probe, Fault.FLAME_OUT)
    after = probe.wait(0.5)
    require(probe.growth("faults", before), "`faults` did not count a flame-out")
    probe.require_event(Fault.FLAME_OUT)
    time_s = probe.events(Fault.FLAME_OUT)[-1].time_s
    is_timely = before.time_s - SLACK_S <= time_s <= after.time_s + SLACK_S
    require(is_timely, f"its event gives the time {time_s:g} s for a fault at {before.time_s:g} s")


def reset(probe: Probe) -> None:
    """Each reset changes `boots` and leaves it off."""
    before = _suffer(probe, Fault.RESET)
    probe.is_in_lock_step = False
    for which in ("a reset", "a second reset"):
        probe.send(m.Advance(probe.look().time_s + 0.5))  # refused, if its reset ends lock-step
        after = probe.look()
        require(after.boots != before.boots, f"`boots` did not change at {which}")
        require_off(after, which)
        before = after
        probe.do(m.Inject(Fault.RESET, 0.0))


def fault_duration(probe: Probe) -> None:
    """Ignitions fail for Inject's duration, or once if it is 0, and a flame-out does nothing to an unlit thruster."""
    probe.needs(fire=True, bench=True)
    before = probe.look()
    probe.do(m.Inject(Fault.FLAME_OUT, 0.0))
    require(not probe.growth("faults", before), "it suffered a flame-out while off")
    probe.do(m.Inject(Fault.FAILED_IGNITION, 0.0), FIRE)
    probe.wait(_lock_out_time_s(probe), State.FIRING)
    count = probe.growth("faults", before)
    require(count == 1, f"FAILED_IGNITION with no duration failed {count} ignitions")
    probe.do(SAFE, m.ClearFault(), m.Inject(Fault.FAILED_IGNITION, _lock_out_time_s(probe)), FIRE)
    is_lit = any(seen.thrust_n > 0.0 for seen in probe.watch(_lock_out_time_s(probe)))
    require(not is_lit, "it lit within the duration of FAILED_IGNITION")


def safe_keeps_latch(probe: Probe) -> None:
    """SAFE does not end a trip."""
    _suffer(probe, Fault.OVERCURRENT)
    probe.wait(0.5)
    probe.do(SAFE)
    require(probe.look().state is State.TRIPPED, "SAFE ended a trip")


def after_reset(probe: Probe) -> None:
    """RESET brings back the boot's level, direction, watchdog and impulse, and keeps the clock and the counters."""
    probe.needs(fire=True, bench=True)
    probe.do(OUTWARD)
    before = probe.light()
    probe.do(m.SetThrust(probe.limits.min_thrust_n), m.Inject(Fault.RESET, 0.0))
    after = probe.look()
    require(after.time_s == before.time_s, "RESET changes its clock")
    require(probe.growth("executed", before) == 1, "RESET changes `executed`")
    require(after.impulse_n_s == 0.0, "RESET keeps the impulse")
    require(after.transverse > 0.9999, "after RESET it does not point transverse")
    probe.do(FIRE)
    modes = [probe.wait(span_s, silently=True).mode for span_s in (m.BOOT_WATCHDOG_S - SLACK_S, 2.0 * SLACK_S)]
    require(modes == [ThrustMode.FIRE, ThrustMode.OFF], f"after RESET its watchdog is not {m.BOOT_WATCHDOG_S:g} s")
    probe.do(FIRE)
    thrust_n = probe.wait(probe.start_time_s(), State.FIRING).thrust_n
    require(math.isclose(thrust_n, probe.limits.max_thrust_n, rel_tol=0.1), "after RESET its level is not full thrust")


def _suffer(probe: Probe, fault: Fault) -> m.Housekeeping:
    """Gives the housekeeping of just before."""
    probe.needs(fire=True, bench=True)
    seen = probe.light()
    probe.do(m.Inject(fault, 0.0))
    return seen


def _lock_out_time_s(probe: Probe) -> float:
    return probe.limits.min_off_s + 10.0 * probe.limits.start_delay_s + 3600.0


def _fail_to_light(probe: Probe) -> list[State]:
    probe.needs(fire=True, bench=True)
    allowed_s = _lock_out_time_s(probe)
    inject, states = m.Inject(Fault.FAILED_IGNITION, allowed_s), list[State]()
    for is_renewed in (False, True):  # a controller may take each injection for one try, whatever its duration
        probe.do(SAFE, inject, FIRE)
        states.clear()
        for state, _ in itertools.groupby(seen.state for seen in probe.watch(allowed_s, State.LOCKED_OUT)):
            states.append(state)
            if is_renewed and state is State.RETRY_WAIT:
                probe.do(inject)
        probe.wait(allowed_s)  # for the spell to end
        if states[-1] is State.LOCKED_OUT:
            break
    return states


def _require_latched(probe: Probe, fault: Fault) -> None:
    probe.require_event(fault)
    probe.require_refusal(FIRE.code, FIRE.pack(), Refusal.WRONG_STATE, "FIRE before ClearFault")
    probe.do(m.ClearFault())
    require(probe.wait(0.5).state not in (State.LOCKED_OUT, State.TRIPPED), "ClearFault did not clear the fault")
    probe.light()
