"""Go on to another manoeuvre, with all that the last one has learned."""

from guidance.core.codes import EventKind, Mode, Reason, Submode
from guidance.core.events import log
from guidance.core.executive.guard import begin_count, least_mass_kg
from guidance.core.memory import GAIN_ALONG, Memory, Mission
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.fixes import stale_age_s
from guidance.core.navigation.rebasing import rebase
from guidance.core.records import copy_record

SAME, SAME_MASS = 1e-9, 1e-6


def _verdict(former: Memory, mission: Mission) -> Reason:
    """The thruster must be off. The new plan must be for the same thruster and the same central body."""
    if former.output.thrust:
        return Reason.WRONG_MODE
    is_same_thruster = abs(mission.thrust_n / former.mission.thrust_n - 1.0) < SAME
    is_same_body = abs(_gravity_km3_s2(mission) / _gravity_km3_s2(former.mission) - 1.0) < SAME
    return Reason.NONE if is_same_thruster and is_same_body else Reason.BAD_VALUE


def _gravity_km3_s2(mission: Mission) -> float:
    return mission.rate_rad_s * mission.rate_rad_s * mission.radius_km * mission.radius_km * mission.radius_km


def take_over(memory: Memory, former: Memory) -> Reason:
    """The memory is of a new plan, which has not been stepped. Of the former, only what every kind has is read."""
    status, before, start = memory.status, former.status, estimated_orbit(memory.estimate)
    verdict = Reason.WRONG_MODE if memory.output.duration_s > 0.0 else _verdict(former, memory.mission)
    if verdict != Reason.NONE:
        return verdict
    planned_kg = memory.guard.planned_kg
    copy_record(memory.clock, former.clock)
    copy_record(memory.host, former.host)
    copy_record(memory.guard, former.guard)
    copy_record(memory.estimate, former.estimate)
    copy_record(memory.screen, former.screen)
    copy_record(memory.thruster, former.thruster)
    copy_record(memory.output, former.output)
    copy_record(memory.events, former.events)
    status.submode = Submode.IDLE.value
    rebase(memory, former.mission, start)
    status.time_s = status.attempt_time_s = memory.solution.approved_time_s = before.time_s
    status.resolves, status.failed_resolves = before.resolves, before.failed_resolves
    status.most_evaluations = before.most_evaluations
    if before.time_s > memory.solution.time_s + stale_age_s(memory.mission):
        memory.solution.is_current = False
    log(memory, EventKind.HANDED_OVER, 0, 0.0)
    log(memory, EventKind.MODE, Mode.IDLE.value, 0.0)
    begin_count(memory, min(least_mass_kg(former), memory.mission.initial_mass_kg), planned_kg)
    _reconcile_mass(memory)
    return verdict


def _reconcile_mass(memory: Memory) -> None:
    """Keep the lower of the estimate and the plan's mass, so that a plan from a stale mass cannot spend the reserve."""
    estimate, plan_kg = memory.estimate, memory.mission.initial_mass_kg
    change = plan_kg / estimate.mass_kg - 1.0
    if abs(change) > SAME_MASS:
        log(memory, EventKind.MASS_DIFFERS, 0, plan_kg - estimate.mass_kg)
    if change < 0.0:
        estimate.mass_kg = plan_kg
        # The filter learned the thrust through the former mass, so it is now in doubt by as much.
        estimate.now.covariance[GAIN_ALONG, GAIN_ALONG] += change * change
        estimate.track.anchor.covariance[GAIN_ALONG, GAIN_ALONG] += change * change
