"""Checks that fire the thruster, and that any board can undergo."""

import itertools
import math

from hil.conformance.commands import OTHER_REQUESTS, feeding_commands
from hil.conformance.probe import FIRE, OFF, SAFE, SLACK_S, Probe, UnmetError, require
from hil.protocol import messages as m
from hil.protocol.messages import Fault, State, ThrustMode

START = (State.OFF, State.HEATING, State.FLOWING, State.IGNITING, State.RAMPING, State.FIRING)


def start_up(probe: Probe) -> None:
    """It reaches full thrust in the described time, with voltage, current and flow."""
    seen, full_n = probe.light(), probe.limits.max_thrust_n
    require(math.isclose(seen.thrust_n, full_n, rel_tol=0.1), f"it fires at {seen.thrust_n:g} N, not {full_n:g}")
    require(min(seen.voltage_v, seen.current_a, seen.flow_mg_s) > 0.0, "it reports no voltage, current or flow")


def throttling(probe: Probe) -> None:
    """Thrust follows the commanded level, and the impulse counter follows the thrust."""
    probe.light()
    low_n = probe.limits.min_thrust_n
    probe.do(m.SetThrust(low_n))
    before, after = probe.wait(2.0 * probe.limits.ramp_s + SLACK_S), probe.wait(SLACK_S)
    require(math.isclose(after.thrust_n, low_n, rel_tol=0.1), f"told {low_n:g} N, it fires at {after.thrust_n:g}")
    expected_n_s, gained_n_s = after.thrust_n * (after.time_s - before.time_s), after.impulse_n_s - before.impulse_n_s
    require(expected_n_s > 0.0, "its clock does not advance")
    require(
        math.isclose(gained_n_s, expected_n_s, rel_tol=0.05),
        f"its impulse grew by {gained_n_s:g} N s, where its thrust and clock give {expected_n_s:g}",
    )


def safe_stop(probe: Probe) -> None:
    """SAFE stops thrust at once, even straight after half a frame."""
    probe.light()
    probe.client.port.write(probe.half_frame())
    probe.do(SAFE)
    require(probe.wait(0.5).thrust_n == 0.0, "it is still thrusting after SAFE")


def minimum_on_time(probe: Probe) -> None:
    """OFF stops thrust when the minimum on-time is over, and no sooner."""
    probe.light()
    probe.do(OFF)
    left_s = probe.limits.min_on_s - probe.limits.ramp_s
    if left_s > 2.0 * SLACK_S:
        require(probe.wait(left_s - SLACK_S).thrust_n > 0.0, "it stopped before its minimum on-time")
    require(probe.wait(max(left_s, 0.0) + SLACK_S).thrust_n == 0.0, "it did not stop after its minimum on-time")


def minimum_off_time(probe: Probe) -> None:
    """A new start waits for the minimum off-time."""
    probe.light()
    probe.do(SAFE, FIRE)
    if probe.limits.min_off_s > SLACK_S:
        state = probe.wait(probe.limits.min_off_s - SLACK_S).state
        require(state is State.OFF, "it started before its minimum off-time")
    probe.light()


def watchdog(probe: Probe) -> None:
    """With no command for the watchdog's time it stops thrust, says so, and stays off."""
    probe.light()
    probe.do(m.SetWatchdog(2.0 * SLACK_S))
    require(probe.wait(SLACK_S, silently=True).thrust_n > 0.0, "it stopped before the watchdog's time")
    require(probe.wait(2.0 * SLACK_S, silently=True).thrust_n == 0.0, "it is still thrusting after the watchdog's time")
    probe.require_event(Fault.WATCHDOG)
    require_off(probe.wait(SLACK_S), "the watchdog")


def sequence(probe: Probe) -> None:
    """A start runs through its states in order."""
    states = [state for state, _ in itertools.groupby(look.state for look in probe.start())]
    if State.RETRY_WAIT not in states:  # a real thruster may fail to light
        names = ", ".join(state.name for state in states)
        require(states == [state for state in START if state in states], f"its start runs {names}")


def read_back(probe: Probe) -> None:
    """The mode reads back as FIRE after FIRE, and as OFF after OFF or SAFE."""
    probe.light()
    for command, wanted in ((FIRE, ThrustMode.FIRE), (OFF, ThrustMode.OFF), (SAFE, ThrustMode.OFF)):
        probe.do(command)
        mode = probe.wait(0.5).mode
        require(mode is wanted, f"{command.mode.name} reads back as {mode.name}")


def feeding(probe: Probe) -> None:
    """Each of the five commands feeds the watchdog."""
    probe.light()
    for command in feeding_commands(probe, FIRE):
        probe.do(command)
        is_firing = probe.wait(2.0 * SLACK_S, silently=True).thrust_n > 0.0
        require(is_firing, f"{type(command).__name__} does not feed its watchdog")


def starving(probe: Probe) -> None:
    """No other request feeds the watchdog, nor does a rejected command."""

    def is_fed_by(*requests: m.Request) -> bool:
        probe.light()
        probe.do(m.SetWatchdog(2.0 * SLACK_S))
        for _ in range(3):
            for request in requests:
                probe.send(request)
            seen = probe.wait(SLACK_S, silently=True)
        return seen.thrust_n > 0.0

    if is_fed_by(*OTHER_REQUESTS.values()):  # all at once, since each start may take half an hour
        culprit = next((what for what, request in OTHER_REQUESTS.items() if is_fed_by(request)), "some other request")
        raise UnmetError(f"{culprit} feeds its watchdog")


def require_off(seen: m.Housekeeping, cause: str) -> None:
    is_off = seen.state is State.OFF and seen.mode is ThrustMode.OFF
    require(is_off, f"after {cause} its state is {seen.state.name} and its mode {seen.mode.name}, not both OFF")
