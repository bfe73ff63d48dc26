"""The library's calls, which C and Python both make. The header has each class as a struct, with these comments.

Every call checks the memory before it uses it, and one that changes the memory protects it again. A struct that a call
fills in is cleared first, so that a call that cannot run leaves nothing stale.
"""

import math
from collections.abc import Callable
from typing import Annotated

from guidance.core.codes import FileStatus, Mode, Order, Reason, ThrusterState
from guidance.core.configuration import Configuration, describe
from guidance.core.executive import cycle
from guidance.core.executive.background import adopt_copy, begin_copy
from guidance.core.executive.hand_over import take_over
from guidance.core.executive.liveness import hindrance
from guidance.core.executive.modes import mode_of
from guidance.core.executive.next_burn import foresee_burn
from guidance.core.executive.orders import expect_impulse, follow_charge, follow_configuration, follow_reference, obey
from guidance.core.executive.startup import complete_older_state
from guidance.core.inputs import Fix, Report
from guidance.core.maneuvers.kinds import errors
from guidance.core.math.algebra import copy_matrix
from guidance.core.math.elementary import TAU, atan2
from guidance.core.math.vectors import along, read3, write3
from guidance.core.memory import EVENT_CAPACITY, Memory
from guidance.core.navigation.fixes import navigation_age_s
from guidance.core.navigation.state import DRAG_AREA, GAIN_ACROSS, GAIN_ALONG, PRESSURE_AREA, STATES
from guidance.core.navigation.thrust import estimated_thrust, gain_sigma, propellant_kg, thrust_gain, with_common_errors
from guidance.core.navigation.uncertainty import export_estimate, take_covariance
from guidance.core.progress import time_to_go_s
from guidance.core.records import Bytes, Floats, clear_record
from guidance.core.storage.envelope import VERSION, version_in
from guidance.core.storage.files import read_file, write_snapshot
from guidance.core.storage.integrity import is_blank, is_intact, protect
from guidance.core.thrusters import exhaust_speed_of_m_s, is_among, is_steerable

NOT_RUN = -1
CORRUPT_CYCLE_S = 1.0  # a corrupt object cannot trust its own step_s
DEGREES = 360.0 / TAU
_NOWHERE = (math.nan, math.nan, math.nan)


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


class Command:
    """What to do until the next step."""

    thrust: bool
    duration_s: float  # hold the command this long, then step again
    local_direction: Annotated[Floats, 3]  # the unit vector to hold: radial, transverse, normal
    inertial_direction: Annotated[Floats, 3]  # the same at this instant, in the navigation frame
    mode: int  # a RESTATION_MODE
    resolve_due: bool  # it stays set until a re-solve has been made or adopted
    event_count: int  # since start-up


class Selection:
    """The rest of a command."""

    thruster: int  # the number of the one to fire or to make ready, and to report on at the next step
    cuts_off: bool  # the thruster is to go off after duration_s; any other short command only asks for an early step


class Burn:
    """A firing of one thruster."""

    start_s: float  # when its thrust begins, on the flight's clock
    duration_s: float  # 0 if no burn is in sight
    direction: Annotated[Floats, 3]  # radial, transverse, normal: at its start, or now if it is under way
    delta_v_m_s: float
    thruster: int


class Telemetry:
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


class ThrusterStatus:
    """What guidance knows of one thruster."""

    is_set_aside: bool
    thrust_scale: float  # its estimated thrust, over the stated
    thrust_sigma: float  # the standard deviation of that
    direction: Annotated[Floats, 3]  # of its estimated thrust, in RTN; of a steerable one, for a transverse command


class BatteryStatus:
    """What guidance knows of the power system. Both are 1 if it has been told of none."""

    charge: float  # from 0 to 1, as measured or counted at the last step
    array_scale: float  # the array's estimated power, over the stated


class Event:
    """Something that happened."""

    time_s: float
    kind: int  # a RESTATION_EVENT_KIND
    detail: int  # a RESTATION_MODE for a change of mode, and otherwise a RESTATION_REASON
    value: float


class Estimate:
    """The filter's estimate at the last step."""

    time_s: float
    position_km: Annotated[Floats, 3]
    velocity_km_s: Annotated[Floats, 3]
    covariance: Annotated[Floats, STATES, STATES]
    drag_area_m2: float  # times the drag coefficient
    pressure_area_m2: float  # times the reflectivity


def load(guidance: Memory, plan: Bytes) -> int:
    """Load a plan file and start it, with the settings that it was planned with. Returns a RESTATION_FILE_STATUS.

    A file that is refused leaves the object as it was.
    """
    status = load_idle(guidance, plan, True)
    if status == FileStatus.GOOD:
        _order(guidance, Order.START.value, 0.0)
    return status


def restore(guidance: Memory, snapshot: Bytes) -> int:
    """Go on from a snapshot, whichever machine wrote it. Returns a RESTATION_FILE_STATUS.

    A file that is refused leaves the object as it was. One that is accepted mends a corrupt object.
    """
    return load_idle(guidance, snapshot, False)


def load_idle(guidance: Memory, file: Bytes, is_plan: bool) -> int:
    """Load a plan without starting it, or a snapshot."""
    status = read_file(guidance, file, is_plan)
    if status == FileStatus.GOOD:
        if version_in(file) < VERSION:
            complete_older_state(guidance)
        protect(guidance)
    return status.value


def snapshot(guidance: Memory, buffer: Bytes) -> int:
    """Write the whole state to the buffer. Returns the length written, which is at most RESTATION_SNAPSHOT_BYTES.

    Check that it is above 0. It is 0 if the buffer is too small or the object is corrupt.
    """
    if not is_intact(guidance):
        return NOT_RUN if is_blank(guidance) else 0
    return write_snapshot(guidance, buffer)


def step(
    guidance: Memory, time_s: float, navigation: Navigation | None, thruster: ThrusterReport | None, command: Command
) -> None:
    """One cycle. Navigation and the report may each be NULL: with no report, guidance assumes that it was obeyed.

    A corrupt object commands no thrust and gives no direction, in the mode ABORTED.
    """
    clear_record(command)
    if not is_intact(guidance):
        if not is_blank(guidance):
            command.mode, command.duration_s = Mode.ABORTED.value, CORRUPT_CYCLE_S
        return
    fix = Fix(False, math.nan, _NOWHERE, _NOWHERE, False)
    if navigation is not None:
        fix = _fix_from(guidance, navigation, not navigation.is_prediction)
    report = Report(False, 0, 0.0)
    if thruster is not None and ThrusterState.OFF <= thruster.state <= ThrusterState.UNAVAILABLE:
        report = Report(True, thruster.state, thruster.impulse_n_s)
    reply = cycle.step(guidance, time_s, fix, report)
    protect(guidance)
    command.thrust, command.duration_s = reply.thrust, reply.duration_s
    command.mode = mode_of(guidance.status)
    command.resolve_due, command.event_count = reply.resolve_due, guidance.events.count
    write3(command.local_direction, reply.local_direction)
    write3(command.inertial_direction, reply.inertial_direction)


def report_charge(guidance: Memory, charge: float) -> int:
    """The battery's measured charge, from 0 to 1, at the time of the next step. Returns a RESTATION_REASON.

    Without it, or if it is BAD_VALUE, guidance counts the charge from the loads and the sunlight.
    """
    if not is_intact(guidance):
        return _refusal(guidance)
    reason = follow_charge(guidance, charge)
    protect(guidance)
    return reason


def read_selection(guidance: Memory, selection: Selection) -> int:
    """Which thruster the last command is for, and whether it ends in a cut-off. Returns 0."""
    clear_record(selection)
    if not is_intact(guidance):
        return _refusal(guidance)
    selection.thruster, selection.cuts_off = guidance.actuator.output.thruster, guidance.actuator.output.cuts_off
    return Reason.NONE.value


def _fix_from(memory: Memory, navigation: Navigation, is_present: bool) -> Fix:
    """The host's state as the core takes it. Its covariance goes into the filter's workspace."""
    if navigation.has_covariance:
        take_covariance(memory.filter_work, navigation.covariance)
    position_km, velocity_km_s = read3(navigation.position_km), read3(navigation.velocity_km_s)
    return Fix(is_present, navigation.time_s, position_km, velocity_km_s, navigation.has_covariance)


def _refusal(guidance: Memory) -> int:
    """The answer to a call on an object that is not intact."""
    return NOT_RUN if is_blank(guidance) else Reason.CORRUPT_STATE.value


def _order(guidance: Memory, code: int, value: float) -> int:
    if not is_intact(guidance):
        return _refusal(guidance)
    reason = obey(guidance, code, value)
    protect(guidance)
    return reason


def resolve(guidance: Memory) -> int:
    """Re-solve, in place or on a copy. Returns a RESTATION_REASON; any but 0 leaves the last approved solution."""
    return _order(guidance, Order.RESOLVE.value, 0.0)


def begin_resolve(guidance: Memory, copy: Memory) -> int:
    """Fill a second object, for another task to call restation_resolve on while this one goes on stepping.

    Returns 0, or RESTATION_REASON_WRONG_MODE if there is nothing to re-solve.
    """
    if not is_intact(guidance):
        return _refusal(guidance)
    reason = begin_copy(guidance, copy)
    if reason == Reason.NONE:
        protect(guidance)
        protect(copy)
    return reason


def adopt(guidance: Memory, solved: Memory) -> int:
    """Between two steps, take the result from a copy that has been re-solved. Returns a RESTATION_REASON.

    That is the re-solve's own, or OUTDATED if it no longer fits, or WRONG_MODE if this is not the latest copy. If only
    the copy is corrupt, it is CORRUPT_STATE and the object flies on.
    """
    if not is_intact(guidance):
        return _refusal(guidance)
    if not is_intact(solved):
        return Reason.WRONG_MODE.value if is_blank(solved) else Reason.CORRUPT_STATE.value
    reason = adopt_copy(guidance, solved)
    protect(guidance)
    return reason


def give_order(guidance: Memory, code: int, value: float) -> int:
    """RESTATION_ORDER_START, PAUSE, RESUME, ABORT, RETARGET, SET_ASIDE or PUT_BACK. Returns a RESTATION_REASON.

    The value of a retarget is the longitude in degrees, and it costs a re-solve, in place. The value of the last two
    is the number of a thruster.
    """
    if not (Order.START <= code <= Order.RETARGET or Order.SET_ASIDE <= code <= Order.PUT_BACK):
        return Reason.BAD_VALUE.value if is_intact(guidance) else _refusal(guidance)
    return _order(guidance, code, value)


def hand_over(guidance: Memory, former: Memory) -> int:
    """Give an object that has just been loaded all that the former has learned. Returns a RESTATION_REASON.

    Their plans may be of different kinds. The former's thruster must be off, and it is left as it was.
    """
    reason = hand_over_idle(guidance, former)
    return _order(guidance, Order.START.value, 0.0) if reason == Reason.NONE else reason


def hand_over_idle(guidance: Memory, former: Memory) -> int:
    """The same, without starting it."""
    if not is_intact(guidance):
        return _refusal(guidance)
    if not is_intact(former):
        return Reason.BAD_VALUE.value if is_blank(former) else Reason.CORRUPT_STATE.value
    reason = take_over(guidance, former)
    protect(guidance)
    return reason.value


def announce_impulse(
    guidance: Memory, radial_m_s: float, transverse_m_s: float, normal_m_s: float, sigma_m_s: float
) -> int:
    """A change of velocity that guidance did not command, at the last step's time. Returns a RESTATION_REASON."""
    if not is_intact(guidance):
        return _refusal(guidance)
    reason = expect_impulse(guidance, (radial_m_s, transverse_m_s, normal_m_s), sigma_m_s)
    protect(guidance)
    return reason


def update_reference(guidance: Memory, state: Navigation) -> int:
    """A state of the satellite that the phase is counted from, up to a week old. Returns a RESTATION_REASON."""
    if not is_intact(guidance):
        return _refusal(guidance)
    fix = _fix_from(guidance, state, True)
    reason = follow_reference(guidance, fix)
    protect(guidance)
    return reason


def reconfigure(guidance: Memory, changed: Configuration) -> int:
    """Change the vehicle or its limits from the last step's time on, in a burn too. Returns a RESTATION_REASON.

    Fill the struct with restation_read_configuration, and edit that. A re-solve is due at the next step. It is
    BAD_VALUE if a value is out of range, and WRONG_MODE in an open-loop flight. A refusal only raises an event.
    """
    if not is_intact(guidance):
        return _refusal(guidance)
    reason = follow_configuration(guidance, changed)
    protect(guidance)
    return reason


def read_configuration(guidance: Memory, configuration: Configuration) -> int:
    """The vehicle and the limits that are in force, with a mass of 0. Returns 0."""
    clear_record(configuration)
    if not is_intact(guidance):
        return _refusal(guidance)
    describe(guidance.mission, configuration)
    return Reason.NONE.value


def read_telemetry(guidance: Memory, report: Telemetry) -> int:
    """The mode, the errors and the counts at the last step. Returns 0. It can take longer than a step.

    Of a corrupt object it gives only the mode ABORTED and the reason CORRUPT_STATE, which it also returns.
    """
    clear_record(report)
    if not is_intact(guidance):
        if not is_blank(guidance):
            report.mode, report.reason = Mode.ABORTED.value, Reason.CORRUPT_STATE.value
        return _refusal(guidance)
    status, navigator = guidance.status, guidance.navigator
    state = navigator.estimate.state
    mean_longitude, da, eccentricity = errors(guidance)
    report.time_s = navigator.clock.time_s
    report.mode = mode_of(status)
    report.reason = hindrance(guidance)
    report.time_to_go_s = time_to_go_s(guidance.progress)
    report.longitude_error_deg = mean_longitude * DEGREES
    report.semi_major_axis_error_km = da * guidance.mission.radius_km
    report.eccentricity = eccentricity
    report.mass_kg = navigator.mass_kg
    report.thrust_scale = thrust_gain(guidance.mission, navigator, guidance.actuator.output.thruster)
    report.pointing_bias_deg = atan2(state[GAIN_ACROSS], state[GAIN_ALONG]) * DEGREES
    report.navigation_age_s = navigation_age_s(navigator)
    report.rejected_states = navigator.screen.rejected
    report.resolves = status.resolves
    report.failed_resolves = status.failed_resolves
    report.most_evaluations = status.most_evaluations
    return Reason.NONE.value


def next_burn(guidance: Memory, burn: Burn) -> int:
    """The burn that is under way or else the next, as foreseen at the last step or re-solve. Returns 0.

    Its duration is 0 if none is in sight, as when a re-solve is awaited. It can take longer than a step.
    """
    clear_record(burn)
    if not is_intact(guidance):
        return _refusal(guidance)
    mission, navigator = guidance.mission, guidance.navigator
    burn.start_s, burn.duration_s, direction, burn.thruster = foresee_burn(guidance)
    write3(burn.direction, direction)
    used_kg = propellant_kg(mission, navigator, burn.thruster, burn.duration_s)
    spent_kg = propellant_kg(mission, navigator, burn.thruster, max(navigator.clock.time_s - burn.start_s, 0.0))
    mean_kg = navigator.mass_kg + min(spent_kg, used_kg) - 0.5 * used_kg
    burn.delta_v_m_s = exhaust_speed_of_m_s(mission.thrusters, burn.thruster) * used_kg / mean_kg
    return Reason.NONE.value


def read_thruster(guidance: Memory, number: int, status: ThrusterStatus) -> int:
    """Thrusters are numbered from 0, and a steerable one is 0. Returns 0, or RESTATION_REASON_BAD_VALUE."""
    clear_record(status)
    if not is_intact(guidance):
        return _refusal(guidance)
    mission, navigator, thrusters = guidance.mission, guidance.navigator, guidance.mission.thrusters
    if not 0 <= number < max(thrusters.count, 1):
        return Reason.BAD_VALUE.value
    status.is_set_aside = is_among(thrusters.set_aside, number)
    status.thrust_scale = thrust_gain(mission, navigator, number)
    status.thrust_sigma = gain_sigma(mission, navigator, number)
    thrust = with_common_errors(navigator.estimate, (0.0, 1.0, 0.0))
    if not is_steerable(thrusters):
        thrust = estimated_thrust(thrusters, navigator, number)
    write3(status.direction, along(thrust, 1.0))
    return Reason.NONE.value


def read_battery(guidance: Memory, status: BatteryStatus) -> int:
    """The charge and the array's power at the last step. Returns 0."""
    clear_record(status)
    if not is_intact(guidance):
        return _refusal(guidance)
    status.charge, status.array_scale = guidance.actuator.battery.charge, guidance.actuator.battery.array_scale
    return Reason.NONE.value


def count_events(guidance: Memory) -> int:
    """The number of events since start-up, or 0 if the object is corrupt.

    Unlike a command's count, it includes those raised after the last step.
    """
    if not is_intact(guidance):
        return NOT_RUN if is_blank(guidance) else 0
    return guidance.events.count


def read_event(guidance: Memory, number: int, event: Event) -> int:
    """Events are numbered from 0. Returns 0, or RESTATION_REASON_BAD_VALUE if it is not among the last 32."""
    clear_record(event)
    if not is_intact(guidance):
        return _refusal(guidance)
    events = guidance.events
    if not max(events.count - EVENT_CAPACITY, 0) <= number < events.count:
        return Reason.BAD_VALUE.value
    time_s, kind, detail, value = events.ring[number % EVENT_CAPACITY]
    event.time_s, event.kind, event.detail, event.value = time_s, int(kind), int(detail), value
    return Reason.NONE.value


def read_estimate(guidance: Memory, estimate: Estimate) -> int:
    """The filter's state and covariance at the last step, in the navigation frame. Returns 0."""
    clear_record(estimate)
    if not is_intact(guidance):
        return _refusal(guidance)
    now, exchange = guidance.navigator.estimate, guidance.filter_work.exchange
    export_estimate(guidance.mission, now, guidance.filter_work)
    write3(estimate.position_km, read3(exchange.vector))
    write3(estimate.velocity_km_s, read3(exchange.vector[3:]))
    copy_matrix(estimate.covariance, exchange.covariance)
    estimate.time_s = now.time_s
    estimate.drag_area_m2, estimate.pressure_area_m2 = now.state[DRAG_AREA], now.state[PRESSURE_AREA]
    return Reason.NONE.value


CALLS: tuple[Callable[..., int | None], ...] = (
    load,
    restore,
    snapshot,
    step,
    report_charge,
    read_selection,
    resolve,
    begin_resolve,
    adopt,
    give_order,
    hand_over,
    announce_impulse,
    update_reference,
    reconfigure,
    read_configuration,
    read_telemetry,
    next_burn,
    read_thruster,
    read_battery,
    count_events,
    read_event,
    read_estimate,
)
