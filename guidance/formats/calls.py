"""Calls to guidance and their replies as bytes, for logs and links. Floats keep every bit."""

import math
import struct
from typing import Any

from guidance.core.codes import Mode, ThrusterState
from guidance.core.math.vectors import Triple
from guidance.formats.envelope import CYCLE, ORDER, seal
from guidance.messages import Command, Navigation, ThrusterReport

CYCLE_INPUTS = struct.Struct("<d?7d?Bd")
COMMAND = struct.Struct("<?7dB?Q")
ORDER_INPUTS = struct.Struct("<Bd")

# time; has a fix, its time, position and velocity; has a report, its state and impulse
CycleInputs = tuple[float, bool, float, Triple, Triple, bool, int, float]

_NOWHERE = (math.nan, math.nan, math.nan)
_UNREADABLE = (TypeError, ValueError, OverflowError)
_STATE_NUMBERS = {state: int(state) for state in ThrusterState}


def number(value: Any) -> float:
    try:
        return float(value)
    except _UNREADABLE:
        return math.nan


def cycle_inputs(time_s: Any, navigation: Any, report: Any) -> CycleInputs:
    """The one set of types that the core is compiled for. What is no number becomes NaN, which the core refuses."""
    time_s = number(time_s)
    fix_time_s, position_km, velocity_km_s = math.nan, _NOWHERE, _NOWHERE
    if navigation is not None:
        try:
            stamp_s, (x, y, z), (vx, vy, vz) = navigation
            position_km, velocity_km_s = (float(x), float(y), float(z)), (float(vx), float(vy), float(vz))
            fix_time_s = float(stamp_s)
        except _UNREADABLE:
            pass
    has_report, state, impulse_n_s = False, 0, 0.0
    if report is not None:
        try:
            state, impulse_n_s = report
            has_report, state, impulse_n_s = True, _STATE_NUMBERS[state], float(impulse_n_s)
        except (*_UNREADABLE, KeyError):
            state, impulse_n_s = 0, 0.0
    return time_s, navigation is not None, fix_time_s, position_km, velocity_km_s, has_report, state, impulse_n_s


def pack_cycle(inputs: CycleInputs) -> bytes:
    time_s, has_fix, fix_time_s, position_km, velocity_km_s, has_report, state, impulse_n_s = inputs
    return CYCLE_INPUTS.pack(time_s, has_fix, fix_time_s, *position_km, *velocity_km_s, has_report, state, impulse_n_s)


def unpack_cycle(data: bytes) -> tuple[float, Navigation | None, ThrusterReport | None]:
    time_s, has_fix, fix_time_s, x, y, z, vx, vy, vz, has_report, state, impulse_n_s = CYCLE_INPUTS.unpack(data)
    navigation = Navigation(fix_time_s, (x, y, z), (vx, vy, vz)) if has_fix else None
    return time_s, navigation, ThrusterReport(state, impulse_n_s) if has_report else None


def pack_command(command: Command) -> bytes:
    thrust, duration_s, local, inertial, mode, resolve_due, event_count = command
    return COMMAND.pack(thrust, duration_s, *local, *inertial, mode, resolve_due, event_count)


def unpack_command(data: bytes) -> Command:
    thrust, duration_s, radial, transverse, normal, x, y, z, mode, resolve_due, event_count = COMMAND.unpack(data)
    return Command(thrust, duration_s, (radial, transverse, normal), (x, y, z), Mode(mode), resolve_due, event_count)


def cycle_record(inputs: CycleInputs, command: Command) -> bytes:
    return seal(CYCLE, pack_cycle(inputs) + pack_command(command))


def order_record(order: int, value: float, reason: int) -> bytes:
    return seal(ORDER, ORDER_INPUTS.pack(order, value) + bytes([reason]))
