"""The last guard of the propellant reserve.

It counts thrust from the commands, the raw time stamps and the thruster's reports alone. So no fault in the filter,
the clock's checks or the thruster's model can hide propellant from it.
"""

import math

from guidance.core.codes import ThrusterState
from guidance.core.inputs import Report
from guidance.core.math.elementary import clamp
from guidance.core.memory import Guard
from guidance.core.mission import Mission
from guidance.core.thrusters import flow_share, thrust_of_n

LATEST_CALL_S = 5.0  # a host that calls later than this has let its command run out
SAME_PERIOD = 0.05  # two cycles that differ by less than this share have the same period
# A manoeuvre is over budget once it has used this many times its plan, and this many shortest burns on top.
BUDGET_FACTOR, SPARE_BURNS = 1.5, 2.0


def begin_count(guard: Guard, mass_kg: float, planned_kg: float) -> None:
    guard.start_mass_kg, guard.planned_kg = mass_kg, planned_kg
    guard.commanded_s = guard.reported_s = 0.0
    guard.is_over_budget = False


def restart_count(guard: Guard, mass_kg: float, used_kg: float) -> None:
    """Count from this mass on, at a new flow. What has been used so far stays spent of the budget."""
    guard.start_mass_kg, guard.planned_kg = mass_kg, max(guard.planned_kg - used_kg / BUDGET_FACTOR, 0.0)
    guard.commanded_s = guard.reported_s = 0.0


def nominal_flow_kg_s(mission: Mission) -> float:
    return mission.thrust_n / mission.exhaust_speed_m_s


def most_used_kg(mission: Mission, guard: Guard) -> float:
    return nominal_flow_kg_s(mission) * max(guard.commanded_s, guard.reported_s)


def least_mass_kg(mission: Mission, guard: Guard) -> float:
    return guard.start_mass_kg - most_used_kg(mission, guard)


def guarded_reserve_s(mission: Mission, guard: Guard, thruster: int) -> float:
    """The seconds of thrust that are surely left above the dry mass."""
    flow_kg_s = nominal_flow_kg_s(mission) * flow_share(mission, thruster)
    return (least_mass_kg(mission, guard) - mission.dry_mass_kg) / flow_kg_s


def note_command(guard: Guard, thrust: bool, thruster: int, duration_s: float) -> None:
    guard.thrust, guard.thruster, guard.duration_s = thrust, thruster, duration_s
    if not thrust:
        guard.on_s = 0.0


def count_thrust(mission: Mission, guard: Guard, time_s: float, report: Report) -> None:
    """Add the cycle that ends now to both counts. Each stands in for the other where it has nothing to go by."""
    tick_s = time_s - guard.stamp_s if math.isfinite(time_s) else 0.0
    held_s = _time_held_s(guard, tick_s, mission.step_s)
    if math.isfinite(time_s):
        guard.stamp_s = time_s

    commanded_s = 0.0
    if guard.thrust:
        guard.on_s += held_s
        commanded_s = clamp(guard.on_s - mission.limits.start_delay_s, 0.0, held_s)
    reported_s = report.impulse_n_s / thrust_of_n(mission.thrusters, guard.thruster)
    is_firing = report.present and report.state == ThrusterState.FIRING
    if not (report.present and 0.0 <= reported_s <= 2.0 * max(tick_s, guard.duration_s)):
        reported_s = commanded_s
    elif not (is_firing and guard.was_firing):  # only the thruster knows when it started or stopped
        commanded_s = reported_s
    guard.commanded_s += commanded_s * flow_share(mission, guard.thruster)
    guard.reported_s += reported_s * flow_share(mission, guard.thruster)
    guard.was_firing = is_firing


def _time_held_s(guard: Guard, tick_s: float, step_s: float) -> float:
    """The longest that the last command can have been held, given how far the time stamp has moved."""
    if tick_s <= 0.0:
        held_s = min(guard.duration_s, guard.tick_s)
        if tick_s == 0.0 and guard.thrust:
            guard.counted_ahead_s += held_s
        return held_s
    is_periodic = abs(tick_s - guard.tick_s) <= SAME_PERIOD * tick_s
    uncounted_s = max(tick_s - guard.counted_ahead_s, 0.0)
    guard.tick_s, guard.counted_ahead_s = tick_s, 0.0
    return uncounted_s if is_periodic else min(uncounted_s, step_s + LATEST_CALL_S)


def has_gone_over_budget(mission: Mission, guard: Guard) -> bool:
    """Whether the manoeuvre has just now used far more than was planned. It is true only once."""
    shortest_burn_kg = nominal_flow_kg_s(mission) * mission.limits.min_on_s
    budget_kg = BUDGET_FACTOR * guard.planned_kg + SPARE_BURNS * shortest_burn_kg
    if guard.is_over_budget or not most_used_kg(mission, guard) > budget_kg:
        return False
    guard.is_over_budget = True
    return True
