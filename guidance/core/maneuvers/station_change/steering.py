"""Turn the stored costates into a demand for one cycle."""

import math

from guidance.core.actuator.demand import CutOff, Demand
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.stops import SHORTEST_CYCLE_S
from guidance.core.astro.equinoctial import at_longitude, rates, shifted
from guidance.core.astro.planar import Box, Elements, elements_of, in_tolerances, planar_of
from guidance.core.maneuvers.station_change.arrival import box_of, present_miss
from guidance.core.maneuvers.station_change.memory import Profile, StationSolution
from guidance.core.maneuvers.station_change.profile import look_ahead
from guidance.core.maneuvers.station_change.solver.dynamics import lag_matters, primer_of, time_to_turn
from guidance.core.maneuvers.station_change.solver.integrator import costates_in
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import Vector, dot, moved, read
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import ZERO, Triple, read3
from guidance.core.mission import Mission, Tolerances, is_open_loop
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import estimated_acceleration
from guidance.core.progress import Progress

# A direction held while the optimal one turns loses thrust, so cycles shorten until the turn in each is this small.
TAN_LARGEST_TURN = 0.035
HOPELESS_LAG = 0.5  # radians
LONGEST_CYCLE, FEWEST_CYCLES = 0.25, 12
REVERSED_S = 1e-3  # A reversal this near has been reached.


def optimal_demand(
    mission: Mission, progress: Progress, profile: Profile, work: Workspace, must_burn_s: float, stop_in_s: float
) -> Demand:
    """The primer at the middle of the cycle: Titus and Alfano's eq. 20."""
    rate, slew_rad_s = mission.rate_rad_s, mission.limits.max_slew_rad_s
    longest_s = min(mission.step_s, LONGEST_CYCLE / rate, max(progress.whole_s / FEWEST_CYCLES, 1.0), stop_in_s)
    turn_s = time_to_turn(read(profile.orbit), read(profile.costates), TAN_LARGEST_TURN) / rate
    if slew_rad_s > 0.0:  # Shorter cycles would not turn it any faster.
        turn_s = max(turn_s, 0.1 * TAN_LARGEST_TURN / slew_rad_s)
    hold_s = clamp(turn_s, min(SHORTEST_CYCLE_S, longest_s), longest_s)
    look_ahead(profile, work, 0.0, 0.5 * clamp(progress.to_go_s, 0.0, hold_s) * rate)
    # Near the end, it is better to stop, turn and solve again than to thrust the wrong way.
    may_stop = lag_matters(progress.to_go_s, slew_rad_s) and must_burn_s <= 0.0 and not is_open_loop(mission)
    largest_lag = HOPELESS_LAG if may_stop else math.inf
    primer = primer_of(costates_in(work.state, 0))
    return Demand(primer, hold_s, longest_s, largest_lag, CutOff.AT_THE_TARGET, progress.to_go_s, math.inf)


def optimal_direction(mission: Mission, profile: Profile, work: Workspace, coast_s: float) -> Triple:
    """The primer after a coast."""
    if not look_ahead(profile, work, coast_s * mission.rate_rad_s, 0.0):
        return ZERO
    return primer_of(costates_in(work.state, 0))


def time_to_nearest_s(
    mission: Mission, navigator: Navigator, actuator: Actuator, tolerances: Tolerances, solution: StationSolution
) -> float:
    """The time until the command in force brings the navigated size and shape of the orbit nearest to the target's.

    The countdown only says when to start asking. Longitude is left out: seconds of thrust do not move it.
    """
    box, duration_s = box_of(tolerances), actuator.output.duration_s
    orbit = estimated_orbit(navigator.estimate)
    thrust = estimated_acceleration(mission, navigator, read3(actuator.output.direction), duration_s)
    midway = orbit.longitude + 0.5 * duration_s * mission.rate_rad_s
    pushed = shifted(orbit, duration_s * mission.rate_rad_s, rates(orbit, cos(midway), sin(midway), thrust))
    before = _size_and_shape(elements_of(planar_of(orbit, 0.0)), box)
    after = _size_and_shape(elements_of(planar_of(at_longitude(pushed, orbit.longitude), 0.0)), box)
    miss, change = _size_and_shape(present_miss(mission, navigator, solution.station), box), moved(after, -1.0, before)
    nearest_s = clamp(-dot(miss, change) / dot(change, change), 0.0, 2.0) * duration_s
    # Judging two orbits is most of a cycle's work, so the cut-off, which judges them again, gets the next cycle.
    return max(nearest_s, NEAR_S if mission.environment.has_reference else 0.0)


def _size_and_shape(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, _ = in_tolerances(elements, box)
    return (da, e_cos, e_sin, 0.0)


def tangential_direction(profile: Profile, ahead_s: float) -> Triple:
    _, _, first_sense, _ = read(profile.costates)
    return 0.0, first_sense if profile.to_reversal_s - ahead_s > REVERSED_S else -first_sense, 0.0


def tangential_demand(
    mission: Mission, progress: Progress, profile: Profile, must_burn_s: float, stop_in_s: float
) -> Demand:
    direction, longest_s = tangential_direction(profile, 0.0), min(mission.step_s, stop_in_s)
    if profile.to_reversal_s > REVERSED_S:
        hold_s = min(profile.to_reversal_s, longest_s)
        return Demand(direction, hold_s, longest_s, math.inf, CutOff.ON_TIME, math.inf, math.inf)
    left_s = max(progress.to_go_s, must_burn_s)
    return Demand(direction, clamp(left_s, 0.0, longest_s), longest_s, math.inf, CutOff.ON_TIME, left_s, math.inf)
