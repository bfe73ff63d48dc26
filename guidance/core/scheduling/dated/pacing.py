"""Follow an approved schedule, and say when the flight has strayed enough from it to need another."""

from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import next_start
from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.interface import Elapsed, Pacing, Remaining
from guidance.core.math.elementary import norm2
from guidance.core.math.vectors import Triple, combined, norm3, read3
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import common_gain, estimated_thrust, thrust_gain
from guidance.core.progress import Progress
from guidance.core.scheduling.dated.solution import Expected, Scheduled
from guidance.core.scheduling.dated.tolerances import Margins, tolerances_of
from guidance.core.scheduling.following import advance_burns, lost_delta_v
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import CONDITIONS
from guidance.core.thrusters import direction_of_thruster, flow_share, is_in_use, is_steerable

FEWEST_RESOLVES = 20  # in the time to go, once one is needed
OLDEST = 2.0  # The model errs too, so a solution older than so many times the time to go is renewed.
# Shares of a partial schedule's time: that is flown as a rule, at least, and at most; and for which thrust may be lost.
FLOWN_SHARE, LEAST_SHARE, MOST_SHARE, LOST_SHARE = 0.5, 0.1, 0.65, 0.01
GAIN_CHANGE, ARRAY_CHANGE = 0.01, 0.04
STRAY_SHARE, MOST_LEFT = 0.25, 0.4  # of a tolerance: beyond what the solution had left, and the most of that


def advance_schedule(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    solution: Scheduled,
    elapsed: Elapsed,
) -> Remaining:
    thruster, expected = actuator.output.thruster, solution.expected
    gain = flow_share(mission, thruster) * thrust_gain(mission, navigator, thruster)
    acceleration = engine_of(mission, gain, navigator.mass_kg).acceleration
    expected.delta_v = max(expected.delta_v - acceleration * elapsed.burn_s * mission.rate_rad_s, 0.0)
    return advance_burns(mission, actuator.output, progress, solution.burns, navigator.clock.time_s)


def schedule_pacing(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    margins: Margins,
    solution: Scheduled,
) -> Pacing:
    if has_more_power(actuator, solution.expected):
        return Pacing(mission.resolve_period_s, actuator.output.thrust, 1.0, True)
    if solution.burns.is_partial:
        return _receding_pacing(mission, navigator, actuator, progress, solution)
    now_s = navigator.clock.time_s
    period_s = max(mission.resolve_period_s, progress.to_go_s / FEWEST_RESOLVES)
    start_s = next_start(mission, actuator, now_s, False).time_s
    least_s = mission.step_s  # that another schedule needs, to do anything before the arrival
    if not actuator.output.thrust:
        start_s, least_s = max(start_s, progress.time_s), max(least_s, mission.limits.min_on_s)
    if canonical_time(mission, start_s + least_s) > solution.burns.arrival:
        return Pacing(period_s, True, 1.0, False)
    is_old = now_s - solution.burns.solved_s > OLDEST * max(progress.to_go_s, mission.step_s)
    is_due = is_old or _has_strayed(mission, navigator, progress, margins, solution)
    return Pacing(period_s, not is_due, 1.0, False)


def has_more_power(actuator: Actuator, expected: Expected) -> bool:
    """Whether the array has come back since the schedule was made. A loss shows as thrust that is lost."""
    return actuator.battery.array_scale - (1.0 - expected.array_loss) > ARRAY_CHANGE


def _receding_pacing(
    mission: Mission, navigator: Navigator, actuator: Actuator, progress: Progress, solution: Scheduled
) -> Pacing:
    """The next burns are listed well before these are over, and between two burns if there is time."""
    age_s = navigator.clock.time_s - solution.burns.solved_s
    listed_s = age_s + progress.to_go_s
    has_lost_thrust = progress.lost_thrust_s > LOST_SHARE * listed_s
    has_other_thrust = _gain_change(mission, navigator, solution.expected) > GAIN_CHANGE
    is_due = age_s > FLOWN_SHARE * listed_s or (
        (has_lost_thrust or has_other_thrust) and age_s > LEAST_SHARE * listed_s
    )
    is_held = not is_due or (actuator.output.thrust and age_s < MOST_SHARE * listed_s)
    return Pacing(max(mission.resolve_period_s, LEAST_SHARE * listed_s), is_held, 1.0, True)


def expected_miss(
    mission: Mission, navigator: Navigator, progress: Progress, expected: Expected, element: int
) -> float:
    """The miss of an element at the end: what the solution left, and what navigation has shown since."""
    correction = navigator.accumulated_correction
    miss = float(expected.miss[element] + correction[element])
    if element == MEAN_LONGITUDE:
        miss += -1.5 * max(progress.to_go_s * mission.rate_rad_s, 0.0) * correction[AXIS]
    return miss


def thrust_error(mission: Mission, navigator: Navigator, thruster: int) -> Triple:
    """A fixed thruster's estimated thrust less the stated, over the size of that."""
    thrusters = mission.thrusters
    return combined(
        1.0, estimated_thrust(thrusters, navigator, thruster), -1.0, direction_of_thruster(thrusters, thruster)
    )


def _gain_change(mission: Mission, navigator: Navigator, expected: Expected) -> float:
    """How far the estimate of any thrust has moved. Commands cannot make up for a fixed thruster's pointing error."""
    if is_steerable(mission.thrusters):
        return abs(common_gain(navigator.estimate) - norm2(expected.gain[0], expected.gain[1]))
    most = 0.0
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            change = combined(1.0, thrust_error(mission, navigator, k), -1.0, read3(expected.thrust_errors[k]))
            most = max(most, norm3(change))
    return most


def _has_strayed(
    mission: Mission, navigator: Navigator, progress: Progress, margins: Margins, solution: Scheduled
) -> bool:
    """Whether what has been learned since the last solution moves its end by enough to matter."""
    schedule, expected = solution.burns.schedule, solution.expected
    now = present_time(mission, navigator)
    scales = scales_for(schedule.end - now)
    allowed = tolerances_of(margins, schedule, now, expected.delta_v)
    gain_change = _gain_change(mission, navigator, expected)
    of_thrust = gain_change * expected.delta_v + lost_delta_v(mission, navigator, progress)
    share = min(expected.miss_share, MOST_LEFT) + STRAY_SHARE
    for k in range(CONDITIONS):
        miss = scales[k] * abs(expected_miss(mission, navigator, progress, expected, k)) + 0.5 * of_thrust
        if miss > share * allowed[k]:
            return True
    return False
