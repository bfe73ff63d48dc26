"""Say when the flight has strayed enough from the approved schedule to need another."""

from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import next_start
from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, H, K
from guidance.core.interface import Pacing
from guidance.core.maneuvers.station_change.dated.tolerances import margins_of, tolerances_of
from guidance.core.maneuvers.station_change.memory import Expected, StationSolution
from guidance.core.math.elementary import norm2
from guidance.core.mission import Mission, Tolerances, canonical_time
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.state import GAIN_ACROSS, Navigator
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.progress import Progress
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import CONDITIONS

FEWEST_RESOLVES = 20  # in the time to go, once one is needed
OLDEST = 2.0  # The model errs too, so a solution older than so many times the time to go is renewed.
STRAY_SHARE, MOST_LEFT = 0.25, 0.4  # of a tolerance: beyond what the solution had left, and the most of that


def schedule_pacing(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    solution: StationSolution,
) -> Pacing:
    now_s = navigator.clock.time_s
    period_s = max(mission.resolve_period_s, progress.to_go_s / FEWEST_RESOLVES)
    start_s = next_start(mission, actuator, now_s, False).time_s
    if not actuator.output.thrust:
        start_s = max(start_s, progress.time_s)
    if canonical_time(mission, start_s + mission.step_s) > solution.burns.arrival:  # It is too late for another.
        return Pacing(period_s, True, 1.0, False)
    is_old = now_s - solution.burns.solved_s > OLDEST * max(progress.to_go_s, mission.step_s)
    is_due = is_old or _has_strayed(mission, navigator, progress, tolerances, solution)
    return Pacing(period_s, not is_due, 1.0, False)


def expected_miss(
    mission: Mission, navigator: Navigator, progress: Progress, expected: Expected, element: int
) -> float:
    """The miss of an element at the end: what the solution left, and what navigation has shown since."""
    correction = navigator.accumulated_correction
    miss = float(expected.miss[element] + correction[element])
    if element == MEAN_LONGITUDE:
        miss += -1.5 * max(progress.to_go_s * mission.rate_rad_s, 0.0) * correction[AXIS]
    return miss


def _has_strayed(
    mission: Mission, navigator: Navigator, progress: Progress, tolerances: Tolerances, solution: StationSolution
) -> bool:
    """Whether what has been learned since the last solution moves its end by enough to matter."""
    schedule, expected, estimate = solution.burns.schedule, solution.expected, navigator.estimate
    now = present_time(mission, navigator)
    scales = scales_for(schedule.end - now)
    allowed = tolerances_of(
        margins_of(mission, navigator, tolerances, solution.station), schedule, now, expected.delta_v
    )
    gain_change = abs(thrust_gain(estimate) - norm2(expected.gain[0], expected.gain[1]))
    if mission.limits.direction_count > 0:  # Commands cannot make up for a pointing bias.
        gain_change += abs(estimate.state[GAIN_ACROSS] - expected.gain[1])
    acceleration = engine_of(mission, 1.0, navigator.mass_kg).acceleration
    of_thrust = gain_change * expected.delta_v + acceleration * progress.lost_thrust_s * mission.rate_rad_s
    share = min(expected.miss_share, MOST_LEFT) + STRAY_SHARE
    for k in range(CONDITIONS):
        is_wanted = solution.station.has_inclination or k not in (H, K)
        miss = scales[k] * abs(expected_miss(mission, navigator, progress, expected, k)) + 0.5 * of_thrust
        if is_wanted and miss > share * allowed[k]:
            return True
    return False
