"""Checks of what a controller reports, accepts and rejects while it is off."""

import math
import struct

from hil.conformance.frames import UNKNOWN_CODE
from hil.conformance.probe import ALONG, OFF, SLACK_S, Probe, SkipError, impossible_limit, require
from hil.protocol import messages as m
from hil.protocol.diagnosis import unknown_version
from hil.protocol.messages import Refusal, State, ThrustMode

OUTWARD = m.SetDirection(1.0, 0.0, 0.0)


def description(probe: Probe) -> None:
    """It describes itself, with this protocol's version and possible limits."""
    found = probe.description
    require(found.version == m.VERSION, unknown_version(found.version))
    swapped = m.Description(*struct.unpack("<" + found.layout[1:], found.pack()))
    is_swapped = swapped.max_thrust_n > 1e-9 and not impossible_limit(swapped)
    require(found.max_thrust_n > 1e-9 or not is_swapped, "its numbers are little-endian")
    limit = impossible_limit(found)
    require(not limit, "its numbers are little-endian" if is_swapped else f"its {limit} is impossible")


def idle(probe: Probe) -> None:
    """It answers a ping, and when off reports no thrust, current or flow."""
    probe.do(m.Ping())
    seen = probe.look()
    require(seen.state is State.OFF and seen.thrust_n == 0.0, f"it is {seen.state.name} at {seen.thrust_n} N")
    require(abs(seen.current_a) < 0.05 and abs(seen.flow_mg_s) < 0.05, "it reports current or flow when off")


def malformed_commands(probe: Probe) -> None:
    """An unknown command, and one of the wrong length, are rejected."""
    probe.require_refusal(UNKNOWN_CODE, b"", Refusal.UNKNOWN_COMMAND, "an unknown service")
    probe.require_refusal(m.SetThrust.code, b"", Refusal.WRONG_LENGTH, "an empty SetThrust")
    probe.require_refusal(ALONG.code, ALONG.pack() + b"\1", Refusal.WRONG_LENGTH, "an overlong SetDirection")


def throttle_limits(probe: Probe) -> None:
    """A thrust outside the described range is rejected."""
    low_n, high_n = probe.limits.min_thrust_n, probe.limits.max_thrust_n
    probe.require_out_of_range(*(m.SetThrust(thrust_n) for thrust_n in (0.9 * low_n, 1.1 * high_n, -high_n, math.nan)))
    probe.do(m.SetThrust(low_n), m.SetThrust(high_n))


def pointing_limits(probe: Probe) -> None:
    """A direction that is not a unit vector, or is too far out of the orbit plane, is rejected."""
    probe.require_out_of_range(
        m.SetDirection(0.0, 0.0, 0.0), m.SetDirection(0.0, 1.0 + 1e-5, 0.0), m.SetDirection(math.nan, 1.0, 0.0)
    )
    probe.do(m.SetDirection(0.0, 1.0 + 2e-7, 0.0))
    if probe.limits.max_elevation_deg < 89.0:
        beyond = math.radians(probe.limits.max_elevation_deg + 1.0)
        probe.require_out_of_range(m.SetDirection(0.0, math.cos(beyond), math.sin(beyond)))


def pointing(probe: Probe) -> None:
    """It turns to the commanded direction, at the described rate."""
    quarter_turn_s = _face_along(probe)
    probe.do(OUTWARD)
    if quarter_turn_s > 2.0 * SLACK_S:
        require(probe.wait(0.5 * quarter_turn_s).radial < 0.9, "it turns faster than it describes")
    require(probe.wait(quarter_turn_s + SLACK_S).radial > 0.9999, "it did not reach the direction")


def other_limits(probe: Probe) -> None:
    """A watchdog outside 0.1 to 1e7 s, an unknown mode, and a service that it lacks are rejected."""
    low_s, high_s = m.WATCHDOG_RANGE_S
    probe.require_out_of_range(*map(m.SetWatchdog, (0.9 * low_s, 1.1 * high_s, math.nan)))
    probe.do(m.SetWatchdog(low_s), m.SetWatchdog(high_s))
    require(isinstance(probe.client.send(m.SetMode.code, b"\x04"), m.Rejected), "it accepted the mode 4")
    for request in (m.GetTelemetry(), *([] if probe.description.has_bench else [m.SetClock(1.0)])):
        require(isinstance(probe.send(request), m.Rejected), f"it accepted {request}, of a service that it lacks")


def counters(probe: Probe) -> None:
    """`executed` counts the five accepted commands and nothing else, and `refused` counts rejections."""
    for command in feeding_commands(probe, OFF):
        before = probe.look()
        probe.do(command)
        count = probe.growth("executed", before)
        require(count == 1, f"`executed` grew by {count} over one {type(command).__name__} and GetHousekeeping")
    for what, request in OTHER_REQUESTS.items():
        before = probe.look()
        is_rejected = isinstance(probe.send(request), m.Rejected)
        require(probe.growth("executed", before) != 1, f"`executed` counts {what}")
        require(not is_rejected or probe.growth("refused", before), "`refused` does not count rejections")


def boot(probe: Probe) -> None:
    """It boots OFF, pointing transverse."""
    seen = probe.as_booted()
    require(seen.state is State.OFF and seen.mode is ThrustMode.OFF, f"it boots {seen.state.name}, {seen.mode.name}")
    require(seen.transverse > 0.9999, "it does not boot pointing transverse")


def reversal(probe: Probe) -> None:
    """A reversal in the orbit plane stays in it, and turns the way that the satellite goes round."""
    quarter_turn_s = _face_along(probe)
    if quarter_turn_s <= 2.0 * SLACK_S:
        raise SkipError("it turns too fast to be watched")
    probe.do(m.SetDirection(0.0, -1.0, 0.0))
    seen = probe.wait(quarter_turn_s)
    require(abs(seen.normal) < 0.01, "a reversal leaves the orbit plane")
    require(seen.radial < -0.5, "a reversal from transverse does not pass through minus radial")


def idle_watchdog(probe: Probe) -> None:
    """The watchdog does not run while it is off."""
    before = probe.look()
    probe.do(m.SetWatchdog(0.5 * SLACK_S))
    require(probe.wait(SLACK_S, silently=True).faults == before.faults, "its watchdog raised a fault while it was off")


OTHER_REQUESTS = {
    "GetHousekeeping": m.GetHousekeeping(),
    "Ping": m.Ping(),
    "Hello": m.Hello(),
    "a rejected command": m.SetThrust(-1.0),
}


def feeding_commands(probe: Probe, mode: m.SetMode) -> tuple[m.Request, ...]:
    return m.SetWatchdog(3.0 * SLACK_S), mode, m.SetThrust(probe.limits.max_thrust_n), ALONG, m.ClearFault()


def _face_along(probe: Probe) -> float:
    """Gives the time of a quarter turn."""
    quarter_turn_s = 90.0 / probe.limits.max_slew_deg_s
    probe.do(ALONG)
    probe.wait(2.0 * quarter_turn_s + SLACK_S)
    return quarter_turn_s
