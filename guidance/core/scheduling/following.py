"""Follow an approved schedule by the clock."""

import math

from guidance.core.actuator.battery import supply_of
from guidance.core.actuator.demand import NEVER, CutOff, Demand, Interval
from guidance.core.actuator.duty import note_burn
from guidance.core.actuator.energy import supply_after
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.pointing import must_point_first
from guidance.core.actuator.slew import ANYWHERE
from guidance.core.actuator.state import Actuator, Output
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import write_orbit
from guidance.core.interface import Remaining, Request
from guidance.core.math.vectors import ZERO, Triple, along, read3, write3
from guidance.core.mission import Mission, canonical_time, has_battery
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import describe_performance, uncompensated
from guidance.core.progress import Progress
from guidance.core.records import clear_record, copy_record
from guidance.core.scheduling.schedule import (
    BurnPlan,
    Initial,
    Schedule,
    Scheduler,
    direction_of,
    drop_before,
    last_of_burn,
    span_of,
)
from guidance.core.thrusters import is_steerable


def advance_burns(mission: Mission, output: Output, progress: Progress, burns: BurnPlan, now_s: float) -> Remaining:
    now, rate = canonical_time(mission, now_s), mission.rate_rad_s
    drop_before(burns.schedule, now + NEAR_S * rate)
    to_go_s = (burns.arrival - now) / rate
    if not to_go_s > NEAR_S:
        to_go_s = 0.0
    elif not output.thrust:  # It is counted from the solution's start.
        to_go_s -= max(progress.time_s - now_s, 0.0)
    return Remaining(to_go_s, progress.pauses_s, True)


def lost_delta_v(mission: Mission, navigator: Navigator, progress: Progress) -> float:
    """The delta-v that the schedule has asked for so far, and that was not given."""
    acceleration = engine_of(mission, 1.0, navigator.mass_kg).acceleration
    return acceleration * progress.lost_thrust_s * mission.rate_rad_s


def next_scheduled_coast(
    mission: Mission, output: Output, progress: Progress, burns: BurnPlan, now_s: float
) -> Interval:
    schedule, delay_s = burns.schedule, mission.limits.start_delay_s
    next_arc, off_in_s = 0, 0.0
    if schedule.count > 0:
        start_in_s = _seconds_until(mission, span_of(schedule, 0).start, now_s)
        goes_on = output.thrust and start_in_s <= progress.time_s - now_s + NEAR_S
        if goes_on or start_in_s <= delay_s + NEAR_S:
            next_arc = last_of_burn(schedule, 0) + 1
            off_in_s = _seconds_until(mission, span_of(schedule, next_arc - 1).end, now_s)
    if next_arc < schedule.count:
        return Interval(off_in_s, _seconds_until(mission, span_of(schedule, next_arc).start, now_s) - delay_s)
    return Interval(off_in_s, max(_seconds_until(mission, burns.arrival, now_s), 0.0))


def _seconds_until(mission: Mission, time: float, now_s: float) -> float:
    return (time - canonical_time(mission, now_s)) / mission.rate_rad_s


def scheduled_demand(mission: Mission, schedule: Schedule, coast: Interval, now_s: float, stop_in_s: float) -> Demand:
    """The direction of the arc in force. With none, the thruster holds its own until its shortest burn is over."""
    longest_s = min(mission.step_s, stop_in_s)
    if schedule.count == 0 or coast.start_s <= 0.0:
        return Demand(ZERO, longest_s, longest_s, math.inf, CutOff.AT_A_COAST, math.inf, math.inf)
    hold_s = min(longest_s, _seconds_until(mission, span_of(schedule, 0).end, now_s))
    return Demand(direction_of(schedule, 0), hold_s, longest_s, math.inf, CutOff.AT_A_COAST, math.inf, math.inf)


def scheduled_direction(mission: Mission, schedule: Schedule, time_s: float) -> Triple:
    arc = _first_arc_after(mission, schedule, time_s)
    return direction_of(schedule, arc) if arc < schedule.count else ZERO


def scheduled_burn(mission: Mission, schedule: Schedule, now_s: float, after_s: float) -> Interval:
    arc = _first_arc_after(mission, schedule, now_s + after_s)
    if arc == schedule.count:
        return NEVER
    start_s = _seconds_until(mission, span_of(schedule, arc).start, now_s)
    end_s = _seconds_until(mission, span_of(schedule, last_of_burn(schedule, arc)).end, now_s)
    return Interval(max(start_s, after_s), end_s)


def _first_arc_after(mission: Mission, schedule: Schedule, time_s: float) -> int:
    """The first that has not ended by then, or the count."""
    for arc in range(schedule.count):
        if span_of(schedule, arc).end > canonical_time(mission, time_s + NEAR_S):
            return arc
    return schedule.count


def describe_start(
    mission: Mission, navigator: Navigator, actuator: Actuator, work: Scheduler, request: Request
) -> None:
    """Tell the scheduler how the satellite and its thruster will stand when the next schedule begins."""
    initial, estimate, output = work.initial, navigator.estimate, actuator.output
    now_s, lit_s = navigator.clock.time_s, actuator.thruster.lit_time_s
    initial.time, initial.free_to_turn = canonical_time(mission, request.start_s), canonical_time(mission, now_s)
    if must_point_first(mission):  # The turn can begin only with the next command.
        initial.free_to_turn += output.duration_s * mission.rate_rad_s
    write_orbit(initial.orbit, request.orbit)
    initial.mass_kg, initial.drag_area_m2, initial.pressure_area_m2 = request.spacecraft
    initial.acceleration, initial.flow = request.engine
    initial.cycled_from_s = actuator.cycled_from_s
    initial.is_lit, initial.on_time_left = output.thrust, 0.0
    if output.thrust:
        initial.on_time_left = max(lit_s + mission.limits.min_on_s - request.start_s, 0.0) * mission.rate_rad_s
    held = read3(output.direction)
    if is_steerable(mission.thrusters):
        held = along(uncompensated(estimate, held), 1.0)
    describe_performance(mission, navigator, work.performance)
    write3(initial.held, held if output.duration_s > 0.0 else ANYWHERE)
    _describe_budgets(mission, actuator, initial, request, now_s)
    clear_record(work.rationing)


def _describe_budgets(mission: Mission, actuator: Actuator, initial: Initial, request: Request, now_s: float) -> None:
    """The duty and the battery at the start, after the thrust that the command in force gives until then."""
    copy_record(initial.history, actuator.history)
    if actuator.output.thrust:
        note_burn(initial.history, max(now_s, actuator.thruster.lit_time_s), request.start_s)
    supply = supply_of(mission.power, actuator.battery)
    if has_battery(mission.power):
        supply = supply_after(mission.power, supply, request.start_s - request.burn_s - now_s, False)
        supply = supply_after(mission.power, supply, request.burn_s, True)
    initial.charge, initial.array_w = supply.charge, supply.array_w
