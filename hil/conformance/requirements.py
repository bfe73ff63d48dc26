"""The requirements of docs/protocol.md, one function each. Its docstring is the requirement."""

import math
from collections.abc import Callable

from hil.conformance.probe import SLACK_S, Probe, require
from hil.protocol import messages as m
from hil.protocol.framing import MAX_FRAME_BYTES, frame
from hil.protocol.messages import Fault, Refusal, State, ThrustMode

Requirement = Callable[[Probe], None]
ALONG = m.SetDirection(0.0, 1.0, 0.0)


def description(probe: Probe) -> None:
    """It describes itself, with this protocol's version and possible limits."""
    found = probe.description
    require(found.version == m.VERSION, f"its version is {found.version}")
    require(0.0 < found.min_thrust_n <= found.max_thrust_n < math.inf, "its range of thrust is impossible")
    times_s = (found.start_delay_s, found.ramp_s, found.min_on_s, found.min_off_s)
    require(all(0.0 <= time_s <= 86400.0 for time_s in times_s) and found.max_slew_deg_s > 0.0, "a limit is impossible")


def idle(probe: Probe) -> None:
    """It answers a ping, and when off reports no thrust, current or flow."""
    probe.do(m.Ping())
    seen = probe.look()
    require(seen.state is State.OFF and seen.thrust_n == 0.0, f"it is {seen.state.name} at {seen.thrust_n} N")
    require(abs(seen.current_a) < 0.05 and abs(seen.flow_mg_s) < 0.05, "it reports current or flow")


def damaged_frames(probe: Probe) -> None:
    """A frame that fails either checksum is counted and not executed."""
    before, packet = probe.look(), probe.stray_packet(ALONG)
    whole = frame(packet)
    last = len(whole) - 2
    probe.client.port.write(whole[:last] + bytes([whole[last] % 255 + 1, 0]))
    probe.client.port.write(frame(packet[:-1] + bytes([packet[-1] ^ 1])))
    probe.pause()
    after = probe.look()
    require(after.executed == before.executed, "it executed a damaged frame")
    require(after.refused != before.refused, "it did not count the damaged frames")


def resynchronisation(probe: Probe) -> None:
    """After half a frame, noise or an overlong frame, the next whole frame is read."""
    for junk in (b"", bytes(range(256)), b"\x55" * (2 * MAX_FRAME_BYTES)):
        before = probe.look()
        probe.send_half_frame()
        probe.client.port.write(junk + frame(probe.stray_packet(ALONG, 5000 + len(junk))))  # once, with no retry
        probe.pause()
        require(probe.look().executed != before.executed, f"it missed a frame that followed {len(junk)} bytes of junk")


def malformed_commands(probe: Probe) -> None:
    """An unknown command, and one of the wrong length, are rejected."""
    probe.require_refusal((200, 1), b"", Refusal.UNKNOWN_COMMAND, "an unknown service")
    probe.require_refusal(m.SetThrust.code, b"", Refusal.WRONG_LENGTH, "an empty SetThrust")
    probe.require_refusal(ALONG.code, ALONG.pack() + b"\1", Refusal.WRONG_LENGTH, "an overlong SetDirection")


def repeats(probe: Probe) -> None:
    """A repeated command is acknowledged again, and executed once."""
    before = probe.look()
    probe.do(ALONG)
    require(probe.client.repeat() == m.Done(), "it did not acknowledge the repeat")
    executions = (probe.look().executed - before.executed) % (1 << 16)
    require(executions == 1, f"it executed the command {executions} times")


def throttle_limits(probe: Probe) -> None:
    """A thrust outside the described range is rejected."""
    low_n, high_n = probe.description.min_thrust_n, probe.description.max_thrust_n
    probe.require_out_of_range(*(m.SetThrust(thrust_n) for thrust_n in (0.9 * low_n, 1.1 * high_n, -high_n, math.nan)))
    probe.do(m.SetThrust(low_n), m.SetThrust(high_n))


def pointing_limits(probe: Probe) -> None:
    """A direction that is not a unit vector, or is too far out of the orbit plane, is rejected."""
    probe.require_out_of_range(
        m.SetDirection(0.0, 0.0, 0.0), m.SetDirection(0.0, 1.01, 0.0), m.SetDirection(math.nan, 1.0, 0.0)
    )
    if probe.description.max_elevation_deg < 89.0:
        beyond = math.radians(probe.description.max_elevation_deg + 1.0)
        probe.require_out_of_range(m.SetDirection(0.0, math.cos(beyond), math.sin(beyond)))


def pointing(probe: Probe) -> None:
    """It turns to the commanded direction, at the described rate."""
    quarter_turn_s = 90.0 / probe.description.max_slew_deg_s
    probe.do(ALONG)
    probe.wait(2.0 * quarter_turn_s + SLACK_S)
    probe.do(m.SetDirection(1.0, 0.0, 0.0))
    if quarter_turn_s > 2.0 * SLACK_S:
        require(probe.wait(0.5 * quarter_turn_s).radial < 0.9, "it turns faster than it describes")
    require(probe.wait(quarter_turn_s + SLACK_S).radial > 0.9999, "it did not reach the direction")


def start_up(probe: Probe) -> None:
    """It reaches full thrust in the described time, with voltage, current and flow."""
    seen = probe.light()
    require(math.isclose(seen.thrust_n, probe.description.max_thrust_n, rel_tol=0.1), f"it fires at {seen.thrust_n} N")
    require(min(seen.voltage_v, seen.current_a, seen.flow_mg_s) > 0.0, "it reports no voltage, current or flow")


def throttling(probe: Probe) -> None:
    """Thrust follows the commanded level, and the impulse counter follows the thrust."""
    probe.light()
    probe.do(m.SetThrust(probe.description.min_thrust_n))
    before, after = probe.wait(2.0 * probe.description.ramp_s + SLACK_S), probe.wait(SLACK_S)
    require(
        math.isclose(after.thrust_n, probe.description.min_thrust_n, rel_tol=0.1), f"it fires at {after.thrust_n} N"
    )
    expected_n_s = after.thrust_n * (after.time_s - before.time_s)
    require(math.isclose(after.impulse_n_s - before.impulse_n_s, expected_n_s, rel_tol=0.05), "its impulse is off")


def safe_stop(probe: Probe) -> None:
    """SAFE stops thrust at once, even straight after half a frame."""
    probe.light()
    probe.send_half_frame()
    probe.do(m.SetMode(ThrustMode.SAFE))
    require(probe.wait(0.5).thrust_n == 0.0, "it is still thrusting")


def minimum_on_time(probe: Probe) -> None:
    """OFF stops thrust when the minimum on-time is over, and no sooner."""
    probe.light()
    probe.do(m.SetMode(ThrustMode.OFF))
    left_s = probe.description.min_on_s - probe.description.ramp_s
    if left_s > 2.0 * SLACK_S:
        require(probe.wait(left_s - SLACK_S).thrust_n > 0.0, "it stopped early")
    require(probe.wait(max(left_s, 0.0) + SLACK_S).thrust_n == 0.0, "it did not stop")


def minimum_off_time(probe: Probe) -> None:
    """A new start waits for the minimum off-time."""
    probe.light()
    probe.do(m.SetMode(ThrustMode.SAFE), m.SetMode(ThrustMode.FIRE))
    if probe.description.min_off_s > SLACK_S:
        require(probe.wait(probe.description.min_off_s - SLACK_S).state is State.OFF, "it started early")
    probe.light()


def watchdog(probe: Probe) -> None:
    """With no command for the watchdog's time it stops thrust, says so, and stays off."""
    probe.light()
    probe.do(m.SetWatchdog(2.0 * SLACK_S))
    require(probe.wait(SLACK_S, silently=True).thrust_n > 0.0, "it stopped before the time-out")
    require(probe.wait(2.0 * SLACK_S, silently=True).thrust_n == 0.0, "it is still thrusting after the time-out")
    probe.require_event(Fault.WATCHDOG)
    require(probe.wait(SLACK_S).mode is ThrustMode.OFF, "it is still set to fire")


def flame_out(probe: Probe) -> None:
    """A flame-out is reported, and it lights again when told to."""
    probe.light()
    probe.do(m.Inject(Fault.FLAME_OUT, 0.0))
    require(probe.wait(0.5).thrust_n == 0.0, "it still reports thrust")
    probe.require_event(Fault.FLAME_OUT)
    probe.light()


def lock_out(probe: Probe) -> None:
    """Repeated failed ignitions lock it out until the fault is cleared."""
    allowed_s = probe.description.min_off_s + 10.0 * probe.description.start_delay_s + 3600.0
    probe.do(m.Inject(Fault.FAILED_IGNITION, allowed_s), m.SetMode(ThrustMode.FIRE))
    state = probe.wait(allowed_s, State.LOCKED_OUT).state
    probe.do(m.Inject(Fault.FAILED_IGNITION, 1e-6))  # which ends the spell
    require(state is State.LOCKED_OUT, f"it is {state.name}")
    _require_latched(probe, Fault.LOCK_OUT)


def overcurrent(probe: Probe) -> None:
    """An overcurrent trips it until the fault is cleared."""
    probe.light()
    probe.do(m.Inject(Fault.OVERCURRENT, 0.0))
    require(probe.wait(0.5).state is State.TRIPPED, "it did not trip")
    _require_latched(probe, Fault.OVERCURRENT)


def _require_latched(probe: Probe, fault: Fault) -> None:
    probe.require_event(fault)
    fire = m.SetMode(ThrustMode.FIRE)
    probe.require_refusal(fire.code, fire.pack(), Refusal.WRONG_STATE, "FIRE before ClearFault")
    probe.do(m.ClearFault())
    probe.light()


WITHOUT_FIRING = (
    description,
    idle,
    damaged_frames,
    resynchronisation,
    malformed_commands,
    repeats,
    throttle_limits,
    pointing_limits,
    pointing,
)
FIRING = (start_up, throttling, safe_stop, minimum_on_time, minimum_off_time, watchdog)
INJECTING = (flame_out, lock_out, overcurrent)
REQUIREMENTS: dict[str, Requirement] = {
    f"C{number}": check for number, check in enumerate((*WITHOUT_FIRING, *FIRING, *INJECTING), 1)
}
