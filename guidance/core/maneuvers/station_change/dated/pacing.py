"""Say when the flight has strayed enough from the approved schedule to need another."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, H, K
from guidance.core.constraints.burns import next_start_s
from guidance.core.maneuvers.interface import Pacing
from guidance.core.maneuvers.station_change.dated.tolerances import tolerances_of
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import norm2
from guidance.core.memory import GAIN_ACROSS, canonical_time
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import CONDITIONS

FEWEST_RESOLVES = 20  # in the time to go, once one is needed
NEARER = 2.0  # the model errs too, so a solution older than so many times the time to go is renewed
STRAY_SHARE, MOST_LEFT = 0.25, 0.4  # of a tolerance: beyond what the solution had left, and the most of that


def schedule_pacing(memory: StationMemory) -> Pacing:
    period_s = max(memory.mission.resolve_period_s, memory.solution.to_go_s / FEWEST_RESOLVES)
    is_due = memory.status.time_s - memory.course.solved_s > NEARER * max(
        memory.solution.to_go_s, memory.mission.step_s
    )
    start_s, _ = next_start_s(memory, True)
    is_too_late = canonical_time(memory.mission, start_s + memory.mission.step_s) > memory.course.arrival
    return Pacing(period_s, is_too_late or not (is_due or _has_strayed(memory)), 1.0, False)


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
