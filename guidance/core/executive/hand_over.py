"""Go on to another manoeuvre, with all that the last one has learned."""

from guidance.core.actuator.state import inherit_actuator
from guidance.core.actuator.thruster import rest_before_another_thruster
from guidance.core.codes import EventKind, Mode, Reason, Submode
from guidance.core.executive.events import log
from guidance.core.executive.following import leave_solution
from guidance.core.executive.guard import begin_count, least_mass_kg
from guidance.core.executive.reconfiguring import replace_thrusters
from guidance.core.memory import Memory
from guidance.core.mission import Mission, has_changed
from guidance.core.navigation.fixes import stale_age_s
from guidance.core.navigation.rebasing import inherit_navigation, limit_mass
from guidance.core.records import copy_record
from guidance.core.thrusters import have_same_directions

SAME_BODY, SAME_MASS = 1e-9, 1e-6


def take_over(memory: Memory, former: Memory) -> Reason:
    """The memory is of a new plan, which has not been stepped. Of the former, only what every kind has is read."""
    mission, status, progress = memory.mission, memory.status, memory.progress
    if memory.actuator.output.duration_s > 0.0 or former.actuator.output.thrust:
        return Reason.WRONG_MODE
    if not abs(_gravity_km3_s2(mission) / _gravity_km3_s2(former.mission) - 1.0) < SAME_BODY:
        return Reason.BAD_VALUE
    inherit_navigation(mission, memory.navigator, memory.filter_work, former.mission, former.navigator)
    inherit_actuator(memory.actuator, former.actuator)
    if not _has_same_thrusters(mission, former.mission):
        rest_before_another_thruster(mission.limits, memory.actuator)
    copy_record(memory.health, former.health)
    replace_thrusters(memory, former.mission.thrusters, 1.0)
    copy_record(memory.events, former.events)
    status.submode = Submode.IDLE.value
    status.resolves, status.failed_resolves = former.status.resolves, former.status.failed_resolves
    status.most_evaluations = former.status.most_evaluations
    now_s = memory.navigator.clock.time_s
    progress.attempt_time_s = progress.approved_time_s = now_s
    if now_s > progress.time_s + stale_age_s(mission) or mission.thrusters.set_aside != 0:
        leave_solution(memory)
    log(memory, EventKind.HANDED_OVER, 0, 0.0)
    log(memory, EventKind.MODE, Mode.IDLE.value, 0.0)

    plan_kg, planned_kg = mission.initial_mass_kg, memory.guard.planned_kg
    copy_record(memory.guard, former.guard)
    begin_count(memory.guard, min(least_mass_kg(former.mission, former.guard), plan_kg), planned_kg)
    if abs(plan_kg / memory.navigator.mass_kg - 1.0) > SAME_MASS:
        log(memory, EventKind.MASS_DIFFERS, 0, plan_kg - memory.navigator.mass_kg)
    limit_mass(memory.navigator, plan_kg)
    return Reason.NONE


def _has_same_thrusters(mission: Mission, former: Mission) -> bool:
    if has_changed(former.thrust_n, mission.thrust_n):
        return False
    if has_changed(former.exhaust_speed_m_s, mission.exhaust_speed_m_s):
        return False
    return have_same_directions(mission.thrusters, former.thrusters)


def _gravity_km3_s2(mission: Mission) -> float:
    return mission.rate_rad_s * mission.rate_rad_s * mission.radius_km * mission.radius_km * mission.radius_km
