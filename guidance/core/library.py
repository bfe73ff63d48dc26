"""The C library. Each class here is one of its structs and each of CALLS one of its functions, with these comments."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from guidance.core.codes import FileStatus, Order, Reason, ThrusterState
from guidance.core.entries import adopt, begin_resolve, cycle, load_idle, order, restore, snapshot, telemetry
from guidance.core.executive.hand_over import take_over
from guidance.core.math.algebra import copy_matrix
from guidance.core.math.vectors import read3, write3
from guidance.core.memory import DRAG_AREA, EVENT_CAPACITY, PRESSURE_AREA, STATES, Memory
from guidance.core.records import Bytes, Cell, Floats, view_of

_NOWHERE = (math.nan, math.nan, math.nan)
_THRUSTER_STATES = len(ThrusterState)


class Filled:
    """A struct that a call fills in. It is zeroed first, so a call that cannot run leaves nothing stale."""


class Navigation:
    """An inertial state, in the frame of the plan's axes. All after the velocity may be left zero."""

    time_s: float  # at which it held
    position_km: Annotated[Floats, 3]
    velocity_km_s: Annotated[Floats, 3]
    is_prediction: bool  # only propagated from an earlier state, so it does not count as navigation
    has_covariance: bool
    covariance: Annotated[Floats, STATES, STATES]  # of position and velocity, in km and km/s


class ThrusterReport:
    """The thruster's own account."""

    state: int  # a RESTATION_THRUSTER_STATE
    impulse_n_s: float  # delivered since the previous step


class Command(Filled):
    """What to do until the next step."""

    thrust: bool
    duration_s: float  # hold the command this long, then step again
    local_direction: Annotated[Floats, 3]  # the unit vector to hold: radial, transverse, normal
    inertial_direction: Annotated[Floats, 3]  # the same at this instant, in the navigation frame
    mode: int  # a RESTATION_MODE
    resolve_due: bool  # it stays set until a re-solve has been made or adopted
    event_count: int  # since start-up


class Telemetry(Filled):
    """Guidance's own view. Errors are the estimate less the target, or NaN where there is no target."""

    time_s: float
    mode: int  # a RESTATION_MODE
    reason: int  # a RESTATION_REASON: why guidance aborted, or what it lacks now
    time_to_go_s: float
    longitude_error_deg: float
    semi_major_axis_error_km: float
    eccentricity: float
    mass_kg: float
    thrust_scale: float
    pointing_bias_deg: float
    navigation_age_s: float
    rejected_states: int
    resolves: int
    failed_resolves: int
    most_evaluations: int  # the work of the largest re-solve so far


class Event(Filled):
    """Something that happened."""

    time_s: float
    kind: int  # a RESTATION_EVENT_KIND
    detail: int  # a RESTATION_MODE for a change of mode, and otherwise a RESTATION_REASON
    value: float


class Estimate(Filled):
    """What the filter believes, at the last step."""

    time_s: float
    position_km: Annotated[Floats, 3]
    velocity_km_s: Annotated[Floats, 3]
    covariance: Annotated[Floats, STATES, STATES]
    drag_area_m2: float  # times the drag coefficient
    pressure_area_m2: float  # times the reflectivity


def load(guidance: Cell[Memory], plan: Bytes) -> int:
    """Load a plan file and start it, with the settings that it was planned with. Returns a RESTATION_FILE_STATUS.

    A file that is refused leaves the object as it was.
    """
    status = load_idle(guidance, plan)
    if status == FileStatus.GOOD:
        order(guidance, int(Order.START.value), 0.0)
    return status


def step(
    guidance: Cell[Memory],
    time_s: float,
    navigation: Navigation | None,
    thruster: ThrusterReport | None,
    command: Command,
) -> None:
    """One cycle. Navigation and the report may each be NULL: with no report, guidance assumes that it was obeyed."""
    fix_time_s, position_km, velocity_km_s, has_covariance, is_prediction = math.nan, _NOWHERE, _NOWHERE, False, False
    if navigation is not None:
        fix_time_s, is_prediction = navigation.time_s, navigation.is_prediction
        position_km, velocity_km_s = read3(navigation.position_km), read3(navigation.velocity_km_s)
        has_covariance = _take_covariance(guidance[0], navigation)
    has_report, state, impulse_n_s = False, 0, 0.0
    if thruster is not None and 0 <= thruster.state < _THRUSTER_STATES:
        has_report, state, impulse_n_s = True, thruster.state, thruster.impulse_n_s
    command.thrust, command.duration_s, local, inertial, command.mode, command.resolve_due, command.event_count = cycle(
        guidance,
        time_s,
        navigation is not None,
        fix_time_s,
        position_km,
        velocity_km_s,
        has_report,
        state,
        impulse_n_s,
        has_covariance,
        is_prediction,
    )
    write3(command.local_direction, local)
    write3(command.inertial_direction, inertial)


def _take_covariance(memory: Memory, navigation: Navigation) -> bool:
    if navigation.has_covariance:
        copy_matrix(memory.exchange_work.covariance, navigation.covariance)
    return navigation.has_covariance


def resolve(guidance: Cell[Memory]) -> int:
    """Re-solve, in place or on a copy. Returns a RESTATION_REASON; any but 0 leaves the last approved solution."""
    return order(guidance, int(Order.RESOLVE.value), 0.0)


def give_order(guidance: Cell[Memory], code: int, value: float) -> int:
    """RESTATION_ORDER_START, PAUSE, RESUME, ABORT or RETARGET. Returns a RESTATION_REASON.

    Only a retarget has a value, the longitude in degrees. It costs a re-solve, in place.
    """
    return order(guidance, code, value) if Order.START <= code <= Order.RETARGET else Reason.BAD_VALUE.value


def hand_over(guidance: Cell[Memory], former: Cell[Memory]) -> int:
    """Give an object that has just been loaded all that the former has learned. Returns a RESTATION_REASON.

    Their plans may be of different kinds. The former's thruster must be off, and it is left as it was.
    """
    verdict = take_over(guidance[0], former[0])
    return order(guidance, int(Order.START.value), 0.0) if verdict == Reason.NONE else verdict.value


def announce_impulse(
    guidance: Cell[Memory], radial_m_s: float, transverse_m_s: float, normal_m_s: float, sigma_m_s: float
) -> int:
    """A change of velocity that guidance did not command, at the last step's time. Returns a RESTATION_REASON."""
    write3(guidance[0].exchange_work.vector, (radial_m_s, transverse_m_s, normal_m_s))
    return order(guidance, int(Order.IMPULSE.value), sigma_m_s)


def update_reference(guidance: Cell[Memory], state: Navigation) -> int:
    """A state of the satellite that the phase is counted from, up to a week old. Returns a RESTATION_REASON."""
    exchange = guidance[0].exchange_work
    write3(exchange.vector, read3(state.position_km))
    write3(exchange.vector[3:], read3(state.velocity_km_s))
    exchange.has_covariance = _take_covariance(guidance[0], state)
    return order(guidance, int(Order.REFERENCE.value), state.time_s)


def read_telemetry(guidance: Cell[Memory], report: Telemetry) -> int:
    """The mode, the errors and the counts at the last step. Returns 0. It can take longer than a step."""
    report.time_s, report.mode, report.reason, measures, counts = telemetry(guidance)
    for k in range(len(measures)):
        view_of(report, np.float64)[3 + k] = measures[k]
    for k in range(len(counts)):
        view_of(report, np.int64)[3 + len(measures) + k] = counts[k]
    return Reason.NONE.value


def read_event(guidance: Cell[Memory], number: int, event: Event) -> int:
    """Events are numbered from 0. Returns 0, or RESTATION_REASON_BAD_VALUE if it is not among the last 32."""
    events = guidance[0].events
    if not max(events.count - EVENT_CAPACITY, 0) <= number < events.count:
        return Reason.BAD_VALUE.value
    row = events.ring[number % EVENT_CAPACITY]
    event.time_s, event.kind, event.detail, event.value = row[0], int(row[1]), int(row[2]), row[3]
    return Reason.NONE.value


def count_events(guidance: Cell[Memory]) -> int:
    """The number of events since start-up. Unlike a command's count, it includes those raised after the last step."""
    return guidance[0].events.count


def read_estimate(guidance: Cell[Memory], estimate: Estimate) -> int:
    """The filter's state and covariance at the last step, in the navigation frame. Returns 0."""
    order(guidance, int(Order.ESTIMATE.value), 0.0)
    now, exchange = guidance[0].estimate.now, guidance[0].exchange_work
    write3(estimate.position_km, read3(exchange.vector))
    write3(estimate.velocity_km_s, read3(exchange.vector[3:]))
    copy_matrix(estimate.covariance, exchange.covariance)
    estimate.time_s = now.time_s
    estimate.drag_area_m2, estimate.pressure_area_m2 = now.state[DRAG_AREA], now.state[PRESSURE_AREA]
    return Reason.NONE.value


LOADERS = (load, restore)
CALLS: tuple[Callable[..., int | None], ...] = (
    *LOADERS,
    snapshot,
    step,
    resolve,
    begin_resolve,
    adopt,
    give_order,
    hand_over,
    announce_impulse,
    update_reference,
    read_telemetry,
    count_events,
    read_event,
    read_estimate,
)
