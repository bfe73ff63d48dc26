"""Follow the approved schedule by the clock, and say when the flight has strayed enough from it to need another."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, H, K
from guidance.core.constraints.burns import next_start_s
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.constraints.slew import point
from guidance.core.maneuvers.interface import Pacing
from guidance.core.maneuvers.station_change.dated.tolerances import scales_for, tolerances_of
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import clamp, norm2
from guidance.core.memory import GAIN_ACROSS, canonical_time
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.scheduling.schedule import CONDITIONS, direction_of, drop_before, last_of_burn, span_of

FEWEST_RESOLVES = 20  # in the time to go, once one is needed
NEARER = 2.0  # the model errs too, so a solution older than so many times the time to go is renewed
STRAY_SHARE, MOST_LEFT = 0.25, 0.4  # of a tolerance: beyond what the solution had left, and the most of that


def advance_schedule(memory: StationMemory, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    mission, solution, course, now_s = memory.mission, memory.solution, memory.course, memory.status.time_s
    now, rate = canonical_time(mission, now_s), mission.rate_rad_s
    course.unmade_s += max(clamp(now_s - solution.time_s, 0.0, elapsed_s) - coast_s - burn_s, 0.0)
    acceleration = engine_of(mission, thrust_gain(memory.estimate), memory.estimate.mass_kg).acceleration
    course.delta_v = max(course.delta_v - acceleration * burn_s * rate, 0.0)
    drop_before(course.schedule, now + NEAR_S * rate)
    to_go_s = (course.arrival - now) / rate
    solution.to_go_s = (
        to_go_s - max(solution.time_s - now_s, 0.0) * (not memory.output.thrust) if to_go_s > NEAR_S else 0.0
    )


def next_scheduled_coast_s(memory: StationMemory) -> tuple[float, float]:
    schedule, delay_s = memory.course.schedule, memory.mission.limits.start_delay_s
    arc, off_in_s = 0, 0.0
    if schedule.count > 0:
        start_in_s = _seconds_until(memory, span_of(schedule, 0)[0])
        goes_on = memory.output.thrust and start_in_s <= memory.solution.time_s - memory.status.time_s + NEAR_S
        if goes_on or start_in_s <= delay_s + NEAR_S:
            arc = last_of_burn(schedule, 0) + 1
            off_in_s = _seconds_until(memory, span_of(schedule, arc - 1)[1])
    if arc < schedule.count:
        return off_in_s, _seconds_until(memory, span_of(schedule, arc)[0]) - delay_s
    return off_in_s, max(_seconds_until(memory, memory.course.arrival), 0.0)


def _seconds_until(memory: StationMemory, time: float) -> float:
    return (time - canonical_time(memory.mission, memory.status.time_s)) / memory.mission.rate_rad_s


def steer_by_schedule(memory: StationMemory, until_pause_s: float, free_turn: float) -> bool:
    """With no arc left, the thruster holds its direction until its shortest burn is over."""
    schedule, output = memory.course.schedule, memory.output
    output.duration_s = min(memory.mission.step_s, until_pause_s)
    if schedule.count == 0 or next_scheduled_coast_s(memory)[0] <= 0.0:
        return True
    output.duration_s = min(output.duration_s, _seconds_until(memory, span_of(schedule, 0)[1]))
    lag = point(memory, direction_of(schedule, 0), free_turn)
    memory.course.unmade_s += lag * output.duration_s
    return memory.mission.limits.direction_count == 0 or lag < 1e-9


def point_to_next_arc(memory: StationMemory, free_turn: float) -> None:
    if memory.course.schedule.count > 0:
        point(memory, direction_of(memory.course.schedule, 0), free_turn)


def schedule_pacing(memory: StationMemory) -> Pacing:
    period_s = max(memory.mission.resolve_period_s, memory.solution.to_go_s / FEWEST_RESOLVES)
    is_due = memory.status.time_s - memory.course.solved_s > NEARER * max(
        memory.solution.to_go_s, memory.mission.step_s
    )
    start_s, _ = next_start_s(memory, True)
    is_too_late = canonical_time(memory.mission, start_s + memory.mission.step_s) > memory.course.arrival
    return Pacing(period_s, is_too_late or not (is_due or _has_strayed(memory)), 1.0)


def expected_miss(memory: StationMemory, condition: int) -> float:
    """Of an element at the end: what the solution left, and what navigation has shown since."""
    surprise, horizon = memory.estimate.surprise, max(memory.solution.to_go_s * memory.mission.rate_rad_s, 0.0)
    drifted = -1.5 * horizon * surprise[AXIS] * (condition == MEAN_LONGITUDE)
    return float(memory.course.left[condition] + surprise[condition] + drifted)


def _has_strayed(memory: StationMemory) -> bool:
    """Whether what has been learnt since the last solution moves its end by enough to matter."""
    mission, course, estimate = memory.mission, memory.course, memory.estimate
    now = canonical_time(mission, memory.status.time_s)
    scales, tolerances = (
        scales_for(course.schedule.end - now),
        tolerances_of(memory, course.schedule, now, course.delta_v),
    )
    gain_change = abs(thrust_gain(estimate) - norm2(course.gain[0], course.gain[1]))
    if mission.limits.direction_count > 0:  # commands cannot make up for a bias
        gain_change += abs(estimate.now.state[GAIN_ACROSS] - course.gain[1])
    acceleration = engine_of(mission, 1.0, estimate.mass_kg).acceleration
    of_thrust = gain_change * course.delta_v + acceleration * course.unmade_s * mission.rate_rad_s
    for k in range(CONDITIONS):
        is_wanted = memory.station.has_inclination or k not in (H, K)
        allowed = (min(course.left_share, MOST_LEFT) + STRAY_SHARE) * tolerances[k]
        if is_wanted and scales[k] * abs(expected_miss(memory, k)) + 0.5 * of_thrust > allowed:
            return True
    return False
