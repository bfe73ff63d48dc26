"""Follow an approved schedule by the clock."""

from guidance.core.astro.engine import engine_of
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.constraints.slew import ANYWHERE, point
from guidance.core.math.algebra import fill_matrix
from guidance.core.math.elementary import clamp
from guidance.core.math.vectors import along, read3, write3
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Memory, canonical_time
from guidance.core.navigation.thrust import estimated_thrust, thrust_gain
from guidance.core.scheduling.schedule import Course, Scheduler, direction_of, drop_before, last_of_burn, span_of


def advance_schedule(memory: Memory, course: Course, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    mission, solution, now_s = memory.mission, memory.solution, memory.status.time_s
    now, rate = canonical_time(mission, now_s), mission.rate_rad_s
    course.unmade_s += max(clamp(now_s - solution.time_s, 0.0, elapsed_s) - coast_s - burn_s, 0.0)
    acceleration = engine_of(mission, thrust_gain(memory.estimate), memory.estimate.mass_kg).acceleration
    course.delta_v = max(course.delta_v - acceleration * burn_s * rate, 0.0)
    drop_before(course.schedule, now + NEAR_S * rate)
    to_go_s = (course.arrival - now) / rate
    solution.to_go_s = (
        to_go_s - max(solution.time_s - now_s, 0.0) * (not memory.output.thrust) if to_go_s > NEAR_S else 0.0
    )


def next_scheduled_coast_s(memory: Memory, course: Course) -> tuple[float, float]:
    schedule, delay_s = course.schedule, memory.mission.limits.start_delay_s
    arc, off_in_s = 0, 0.0
    if schedule.count > 0:
        start_in_s = _seconds_until(memory, span_of(schedule, 0)[0])
        goes_on = memory.output.thrust and start_in_s <= memory.solution.time_s - memory.status.time_s + NEAR_S
        if goes_on or start_in_s <= delay_s + NEAR_S:
            arc = last_of_burn(schedule, 0) + 1
            off_in_s = _seconds_until(memory, span_of(schedule, arc - 1)[1])
    if arc < schedule.count:
        return off_in_s, _seconds_until(memory, span_of(schedule, arc)[0]) - delay_s
    return off_in_s, max(_seconds_until(memory, course.arrival), 0.0)


def _seconds_until(memory: Memory, time: float) -> float:
    return (time - canonical_time(memory.mission, memory.status.time_s)) / memory.mission.rate_rad_s


def steer_by_schedule(memory: Memory, course: Course, until_pause_s: float, free_turn: float) -> bool:
    """With no arc left, the thruster holds its direction until its shortest burn is over."""
    schedule, output = course.schedule, memory.output
    output.duration_s = min(memory.mission.step_s, until_pause_s)
    if schedule.count == 0 or next_scheduled_coast_s(memory, course)[0] <= 0.0:
        return True
    output.duration_s = min(output.duration_s, _seconds_until(memory, span_of(schedule, 0)[1]))
    lag = point(memory, direction_of(schedule, 0), free_turn)
    course.unmade_s += lag * output.duration_s
    return memory.mission.limits.direction_count == 0 or lag < 1e-9


def point_to_next_arc(memory: Memory, course: Course, free_turn: float) -> None:
    if course.schedule.count > 0:
        point(memory, direction_of(course.schedule, 0), free_turn)


def describe_start(memory: Memory, work: Scheduler, start_s: float, mass_kg: float) -> None:
    """How things will stand when the next schedule begins."""
    mission, estimate, output = memory.mission, memory.estimate, memory.output
    before, gain, held = work.before, thrust_gain(estimate), read3(output.direction)
    before.time, before.is_lit = canonical_time(mission, start_s), output.thrust
    before.acceleration, before.flow = engine_of(mission, gain, mass_kg)
    before.on_time_left = (
        max(memory.thruster.lit_time_s + mission.limits.min_on_s - start_s, 0.0) * mission.rate_rad_s * output.thrust
    )
    before.free_to_turn = canonical_time(mission, memory.status.time_s)
    before.bias[0], before.bias[1] = 1.0, 0.0
    if mission.limits.direction_count > 0:
        before.bias[0], before.bias[1] = estimate.now.state[GAIN_ALONG] / gain, estimate.now.state[GAIN_ACROSS] / gain
    else:
        held = along(estimated_thrust(estimate, held), 1.0)
    write3(before.held, held if output.duration_s > 0.0 else ANYWHERE)
    fill_matrix(work.elements, 0.0)  # the path, and so its shadows, are unknown until the first trial is flown
