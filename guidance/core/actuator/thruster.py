"""Follow what the thruster is really doing, from its telemetry or, with none, from what it was told."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import (
    BEGAN,
    ENDED,
    SHORTEST_REST_S,
    forget_before,
    goes_on,
    has_duty_limits,
    note_burn,
)
from guidance.core.actuator.host import is_timing_known
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.pointing import is_turning
from guidance.core.actuator.state import Actuator, Host
from guidance.core.codes import ThrusterState
from guidance.core.inputs import Report
from guidance.core.math.elementary import clamp
from guidance.core.mission import Limits, Mission
from guidance.core.navigation.state import Clock
from guidance.core.thrusters import is_among, thrust_of_n

OVERDUE_S = 5.0  # A start that is late is expected this much later again, and a later call finds the thruster off.
QUICKEST_REBOOT_S = 0.1


class Delivery(NamedTuple):
    """What the thruster did in the cycle that ends now."""

    burn_s: float  # of full thrust
    stopped_s: float  # when it stopped against its command, or infinity
    is_lost: bool  # It stopped, and not for a cut-off or a turn.
    has_failed: bool  # It has just become unavailable.
    has_recovered: bool  # It has just become available again.
    has_lit: bool
    lit_late_s: float  # by how much it then missed the expected time
    is_ramping_up: bool


def follow_thruster(
    mission: Mission, actuator: Actuator, clock: Clock, report: Report, elapsed_s: float, has_rebooted: bool
) -> Delivery:
    thruster, output, now_s = actuator.thruster, actuator.output, clock.time_s
    was_firing, was_available, expected_s = thruster.is_firing, thruster.is_available, thruster.lit_time_s
    began_s = now_s - elapsed_s
    commanded_end_s = began_s + min(output.duration_s, elapsed_s)
    has_run_out = _has_run_out(mission, actuator.host, clock, elapsed_s, has_rebooted)
    burn_s, thrust_n = 0.0, thrust_of_n(mission.thrusters, output.thruster)
    if output.thrust:
        burn_s = clamp(commanded_end_s - max(expected_s, began_s), 0.0, elapsed_s)
        thruster.is_assumed = not report.present
    is_unavailable = report.present and report.state == ThrusterState.UNAVAILABLE
    thruster.is_available = not is_unavailable or is_among(mission.thrusters.set_aside, output.thruster)
    if report.present:
        thruster.is_firing = report.state == ThrusterState.FIRING
        if 0.0 <= report.impulse_n_s <= 2.0 * thrust_n * elapsed_s:
            burn_s = min(report.impulse_n_s / thrust_n, elapsed_s)
    else:
        thruster.is_firing = output.thrust and now_s >= expected_s and not has_run_out
    is_ramping_up = report.present and report.state == ThrusterState.STARTING and not has_run_out
    # A thruster with no start-up was only presumed to light at once, and the host may have held it back.
    is_held_back = report.present and burn_s == 0.0 and expected_s > began_s - NEAR_S
    has_fired = (was_firing and not is_held_back) or (burn_s > 0.0 and not is_ramping_up)
    has_stopped = output.thrust and has_fired and not thruster.is_firing
    has_lit = thruster.is_firing and not was_firing

    if has_lit:
        thruster.lit_time_s = now_s - burn_s
    elif has_stopped or (output.thrust and has_run_out and not report.present):
        thruster.lit_time_s = now_s + mission.limits.start_delay_s
    elif output.thrust and report.present and not thruster.is_firing:
        thruster.lit_time_s = max(expected_s, now_s + min(mission.limits.start_delay_s, OVERDUE_S))

    stopped_s = math.inf
    if has_stopped:
        stopped_s = max(commanded_end_s, began_s + burn_s) if report.present and was_firing else now_s
    is_lost = has_stopped and not (output.cuts_off or is_turning(mission, output, began_s))
    has_failed, has_recovered = was_available and not thruster.is_available, thruster.is_available and not was_available
    lit_late_s = thruster.lit_time_s - expected_s
    return Delivery(burn_s, stopped_s, is_lost, has_failed, has_recovered, has_lit, lit_late_s, is_ramping_up)


def _has_run_out(mission: Mission, host: Host, clock: Clock, elapsed_s: float, has_rebooted: bool) -> bool:
    """Whether the last command ended before this call. A host that is a little late holds it, but a reboot does not."""
    if has_rebooted:
        held_s = clock.held_s if is_timing_known(host) else max(clock.held_s, mission.step_s)
        if elapsed_s > held_s + QUICKEST_REBOOT_S:
            return True
    return elapsed_s > clock.held_s + OVERDUE_S


def reported_burn_s(mission: Mission, actuator: Actuator, clock: Clock, report: Report) -> float:
    """The thrust of the last cycle, going by the report or else by the command, and not by the time stamps."""
    burn_s = report.impulse_n_s / thrust_of_n(mission.thrusters, actuator.output.thruster)
    if report.present and 0.0 <= burn_s <= 2.0 * max(clock.hold_s, mission.step_s):
        return burn_s
    return clock.hold_s if actuator.output.thrust else 0.0


def remember_burn(
    limits: Limits, actuator: Actuator, delivery: Delivery, now_s: float, elapsed_s: float, burn_s: float
) -> None:
    """Add a cycle's thrust to the history. While it ramps up, a thruster fires for longer than its impulse shows."""
    if not burn_s > 0.0:
        return
    thruster, history, began_s = actuator.thruster, actuator.history, now_s - elapsed_s
    expected_s = thruster.lit_time_s - max(delivery.lit_late_s, 0.0)
    start_s = began_s if goes_on(history, began_s) else max(began_s, min(expected_s, now_s - burn_s))
    if has_duty_limits(limits):  # With none, all is kept for a limit that the host may set later.
        forget_before(history, now_s - limits.duty_window_s)
    note_burn(history, start_s, now_s if thruster.is_firing or delivery.is_ramping_up else start_s + burn_s)


def rest_before_another_thruster(limits: Limits, actuator: Actuator) -> None:
    """Count the last cut-off as late enough that a rest follows it, even if the limits ask for none."""
    actuator.thruster.off_time_s += max(SHORTEST_REST_S - limits.min_off_s, 0.0)


def note_off_time(actuator: Actuator, off_time_s: float) -> None:
    actuator.thruster.off_time_s = off_time_s


def presume_available(actuator: Actuator) -> None:
    """Another thruster has been selected, of which there is no report yet."""
    actuator.thruster.is_available = True


def shift_times(actuator: Actuator, step_s: float) -> None:
    """Follow a step of the clock, which gives the thruster no rest."""
    for k in range(actuator.history.count):
        actuator.history.burns_s[k, BEGAN] += step_s
        actuator.history.burns_s[k, ENDED] += step_s
    actuator.thruster.lit_time_s += step_s
    actuator.thruster.off_time_s += step_s
    actuator.output.turn_end_s += step_s
