"""Calls to guidance and their replies as bytes, for logs and links. Floats keep every bit."""

import math
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from guidance.arguments import array_or_empty
from guidance.core.codes import Mode, Order, ThrusterState
from guidance.core.configuration import Configuration
from guidance.core.math.vectors import Triple
from guidance.core.navigation.state import STATES
from guidance.core.records import Floats, layout
from guidance.formats.envelope import CYCLE, ORDER, seal
from guidance.messages import Command, Navigation, ThrusterReport

CYCLE_INPUTS = struct.Struct("<d?7d?Bd")
COMMAND, MORE_COMMAND = struct.Struct("<?7dB?Q"), struct.Struct("<B?")  # Version 3 added the second.
ORDER_INPUTS = struct.Struct("<Bd")
# Inputs that need them go on with these: whether the state is a prediction, or the order's vector; and a covariance.
MORE_CYCLE_INPUTS, MORE_ORDER_INPUTS = struct.Struct("<??36d"), struct.Struct("<6d?36d")
CONFIGURATION = layout(Configuration).newbyteorder("<")

# time; has a fix, its time, position and velocity; has a report, its state and impulse; has a covariance; is predicted
CycleInputs = tuple[float, bool, float, Triple, Triple, bool, int, float, bool, bool]
Covariance = Sequence[Sequence[float]] | Floats | None


class OrderInputs(NamedTuple):
    order: int
    value: float = 0.0
    vector: Sequence[float] | None = None
    covariance: Floats | None = None
    configuration: bytes = b""  # of a RECONFIGURE


USUAL_IMPULSE_ERROR = 0.1
_NO_COVARIANCE = (0.0,) * STATES**2
_NOWHERE = (math.nan, math.nan, math.nan)
_UNREADABLE = (TypeError, ValueError, OverflowError)
_STATE_NUMBERS = {state: int(state) for state in ThrusterState}


def number(value: Any) -> float:
    try:
        return float(value)
    except _UNREADABLE:
        return math.nan


def numbers(values: Any, *shape: int) -> Floats:
    """What has another shape is all NaN."""
    array = array_or_empty(values)
    return array if array.shape == shape else np.full(shape, math.nan)


def matrix(covariance: Covariance) -> Floats | None:
    return None if covariance is None else numbers(covariance, STATES, STATES)


def impulse_inputs(delta_v_m_s: Any, sigma_m_s: Any) -> OrderInputs:
    vector = numbers(delta_v_m_s, 3).tolist()
    sigma_m_s = USUAL_IMPULSE_ERROR * math.hypot(*vector) if sigma_m_s is None else number(sigma_m_s)
    return OrderInputs(Order.IMPULSE, sigma_m_s, (*vector, 0.0, 0.0, 0.0))


def reference_inputs(navigation: Any, covariance: Covariance) -> OrderInputs:
    _, _, time_s, position_km, velocity_km_s, *_ = cycle_inputs(0.0, navigation, None)
    return OrderInputs(Order.REFERENCE, time_s, (*position_km, *velocity_km_s), matrix(covariance))


def configuration_inputs(configuration: Configuration) -> OrderInputs:
    return OrderInputs(Order.RECONFIGURE, configuration=np.array(configuration).astype(CONFIGURATION).tobytes())


def configuration_in(inputs: OrderInputs) -> Configuration:
    """If the order lacks one, it is all zeros, which the core refuses."""
    stored = np.frombuffer(inputs.configuration or bytes(CONFIGURATION.itemsize), CONFIGURATION)
    return cast(Configuration, stored.astype(layout(Configuration))[0])


def cycle_inputs(
    time_s: Any, navigation: Any, report: Any, has_covariance: bool = False, is_prediction: Any = False
) -> CycleInputs:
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
    try:
        is_prediction = bool(is_prediction)
    except _UNREADABLE:  # an array: nothing says whether the state may be trusted
        is_prediction, fix_time_s = False, math.nan
    has_report, state, impulse_n_s = False, 0, 0.0
    if report is not None:
        try:
            state, impulse_n_s = report
            has_report, state, impulse_n_s = True, _STATE_NUMBERS[state], float(impulse_n_s)
        except (*_UNREADABLE, KeyError):
            state, impulse_n_s = 0, 0.0
    has_fix = navigation is not None
    return (
        time_s,
        has_fix,
        fix_time_s,
        position_km,
        velocity_km_s,
        has_report,
        state,
        impulse_n_s,
        has_covariance,
        is_prediction,
    )


def pack_cycle(inputs: CycleInputs, covariance: Floats | None = None) -> bytes:
    time_s, has_fix, fix_time_s, position_km, velocity_km_s, has_report, state, impulse_n_s, _, is_prediction = inputs
    data = CYCLE_INPUTS.pack(time_s, has_fix, fix_time_s, *position_km, *velocity_km_s, has_report, state, impulse_n_s)
    if covariance is None and not is_prediction:
        return data
    return data + MORE_CYCLE_INPUTS.pack(is_prediction, *_flat(covariance))


def pack_order(inputs: OrderInputs) -> bytes:
    data = ORDER_INPUTS.pack(inputs.order, inputs.value)
    if inputs.vector is None:
        return data + inputs.configuration
    return data + MORE_ORDER_INPUTS.pack(*inputs.vector, *_flat(inputs.covariance))


def _flat(covariance: Floats | None) -> tuple[Any, ...]:
    return (False, *_NO_COVARIANCE) if covariance is None else (True, *covariance.ravel())


def _square(is_given: bool, *entries: float) -> Floats | None:
    return np.reshape(entries, (STATES, STATES)) if is_given else None


def _split(data: bytes, first: struct.Struct, more: struct.Struct) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    if len(data) not in (first.size, first.size + more.size):
        raise ValueError("its length does not match any kind of call")
    return first.unpack_from(data), more.unpack_from(data, first.size) if len(data) > first.size else ()


def unpack_order(data: bytes) -> OrderInputs:
    """Raises ValueError if it has the wrong length."""
    if len(data) == ORDER_INPUTS.size + CONFIGURATION.itemsize and data[0] == Order.RECONFIGURE:
        return OrderInputs(Order.RECONFIGURE, configuration=data[ORDER_INPUTS.size :])
    (order, value), more = _split(data, ORDER_INPUTS, MORE_ORDER_INPUTS)
    return OrderInputs(order, value, more[:STATES], _square(*more[STATES:])) if more else OrderInputs(order, value)


def unpack_cycle(data: bytes) -> tuple[float, Navigation | None, ThrusterReport | None, Floats | None, bool]:
    """The arguments of `Guidance.step`. Raises ValueError if it has the wrong length."""
    first, more = _split(data, CYCLE_INPUTS, MORE_CYCLE_INPUTS)
    time_s, has_fix, fix_time_s, x, y, z, vx, vy, vz, has_report, state, impulse_n_s = first
    navigation = Navigation(fix_time_s, (x, y, z), (vx, vy, vz)) if has_fix else None
    is_prediction, *covariance = more or (False, False)
    return (
        time_s,
        navigation,
        ThrusterReport(state, impulse_n_s) if has_report else None,
        _square(*covariance),
        is_prediction,
    )


def pack_command(command: Command) -> bytes:
    thrust, duration_s, local, inertial, mode, resolve_due, event_count = command
    data = COMMAND.pack(thrust, duration_s, *local, *inertial, mode, resolve_due, event_count)
    return data + MORE_COMMAND.pack(command.thruster, command.cuts_off)


def command_bytes(version: int) -> int:
    """The length of the command in a cycle record of that version."""
    return COMMAND.size + (MORE_COMMAND.size if version > 2 else 0)


def unpack_command(data: bytes) -> Command:
    first, more = _split(data, COMMAND, MORE_COMMAND)
    thrust, duration_s, radial, transverse, normal, x, y, z, mode, resolve_due, event_count = first
    command = Command(thrust, duration_s, (radial, transverse, normal), (x, y, z), Mode(mode), resolve_due, event_count)
    if more:
        command.thruster, command.cuts_off = more
    return command


def cycle_record(inputs: bytes, command: Command) -> bytes:
    return seal(CYCLE, inputs + pack_command(command))


def order_record(inputs: OrderInputs, reason: int) -> bytes:
    return seal(ORDER, pack_order(inputs) + bytes([reason]))
