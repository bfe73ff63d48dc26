"""Rehearse the keeping, to see what the box takes and what it costs."""

from typing import NamedTuple, cast

from guidance.core.codes import Reason
from guidance.core.maneuvers.station_keeping.memory import KeepingMemory
from guidance.core.records import Floats
from guidance.messages import Burn
from guidance.plans.rehearsal import Rehearser, rehearsed_burns
from guidance.plans.station_keeping import KeepingPlan, Sides

STEP, LOW_STEP = 0.1, 0.3  # radians


class Rehearsal(NamedTuple):
    duration_s: float
    times_s: Floats
    offsets: Floats
    """At each time, the size of that of each side."""
    burns: list[Burn]
    stopped_by: Reason
    height_lost_km: float
    """Of the mean semi-major axis, from the middle of the box to the end."""

    def worst_after(self, time_s: float) -> Sides:
        return Sides(*self.offsets[self.times_s >= time_s].max(axis=0, initial=0.0).tolist())


def rehearse(plan: KeepingPlan, duration_s: float) -> Rehearsal:
    """The first `duration_s` of the plan."""
    rehearser = Rehearser(plan, (LOW_STEP if plan.box.longitude_deg is None else STEP) / plan.belt.rate_rad_s)
    rehearser.watch(cast(KeepingMemory, rehearser.memory).watch.offsets)
    burns, stopped_by = rehearsed_burns(rehearser, duration_s), Reason(rehearser.memory.status.abort_reason)
    rows = rehearser.watched()
    height_lost_km = -float(rehearser.telemetry().semi_major_axis_error_km)
    return Rehearsal(duration_s, rows[:, 0], abs(rows[:, 1:]), burns, stopped_by, height_lost_km)


def drag_and_thrust_n(plan: KeepingPlan) -> tuple[float, float]:
    """The drag and the most thrust that is allowed, as means along the track that the first re-solve finds."""
    rehearser = Rehearser(plan, plan.settings.step_s)
    rehearser.start()
    rehearser.step(0.0)
    solution = cast(KeepingMemory, rehearser.memory).solution
    return float(solution.drag_n), float(solution.most_thrust_n)
