"""Turn the stored costates into the command for one cycle."""

from guidance.core.astro.equinoctial import at_longitude, rates, shifted
from guidance.core.astro.planar import Box, Elements, elements_of, in_tolerances, planar_of
from guidance.core.codes import Law
from guidance.core.constraints.burns import backs_away, end_burn, on_time_left_s
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.constraints.slew import half_turn_s, point
from guidance.core.constraints.stops import SHORTEST_CYCLE_S
from guidance.core.maneuvers.station_change.arrival import box_of, present_miss
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.maneuvers.station_change.profile import look_ahead
from guidance.core.maneuvers.station_change.solver.dynamics import lag_matters, primer_of, time_to_turn
from guidance.core.maneuvers.station_change.solver.integrator import costates_in
from guidance.core.math.algebra import Vector, dot, moved, read
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, scaled3
from guidance.core.memory import is_open_loop
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.thrust import commanded_acceleration, estimated_thrust

# A direction held while the optimal one turns loses thrust, so cycles shorten until the turn in each is this small.
TAN_LARGEST_TURN = 0.035
HOPELESS_LAG = 0.5
LONGEST_CYCLE, FEWEST_CYCLES = 0.25, 12


def steer(memory: StationMemory, until_pause_s: float, free_turn: float) -> bool:
    """False if the slew limit leaves the direction too far from the wanted one to be worth thrusting in."""
    if memory.profile.law == Law.TANGENTIAL:
        _steer_tangentially(memory, until_pause_s, free_turn)
        return True
    mission, solution, output = memory.mission, memory.solution, memory.output
    profile, work, rate = memory.profile, memory.shooting_work, mission.rate_rad_s
    longest_s = min(mission.step_s, LONGEST_CYCLE / rate, max(solution.whole_s / FEWEST_CYCLES, 1.0), until_pause_s)
    turn_s = time_to_turn(read(profile.orbit), read(profile.costates), TAN_LARGEST_TURN) / rate
    if mission.limits.max_slew_rad_s > 0.0:  # shorter cycles would not turn it any faster
        turn_s = max(turn_s, 0.1 * TAN_LARGEST_TURN / mission.limits.max_slew_rad_s)
    output.duration_s = clamp(turn_s, min(SHORTEST_CYCLE_S, longest_s), longest_s)
    is_last = solution.to_go_s < output.duration_s
    look_ahead(profile, work, 0.0, 0.5 * clamp(solution.to_go_s, 0.0, output.duration_s) * rate)
    primer = primer_of(costates_in(work.state, 0))

    if backs_away(memory, longest_s):
        point(memory, scaled3(primer, -1.0), free_turn)
        return True
    if _is_hopeless(memory, point(memory, primer, free_turn)):
        return False
    if is_last:
        end_burn(memory, longest_s, _time_to_nearest(memory))
    return True


def _is_hopeless(memory: StationMemory, lag: float) -> bool:
    """Whether the direction lags too far, too near the end, to be worth thrusting in."""
    mission = memory.mission
    is_late = lag > HOPELESS_LAG and lag_matters(memory.solution.to_go_s, mission.limits.max_slew_rad_s)
    return is_late and on_time_left_s(memory) <= 0.0 and not is_open_loop(mission)


def point_ahead(memory: StationMemory, pause_s: float, free_turn: float) -> None:
    mission, profile, work = memory.mission, memory.profile, memory.shooting_work
    if profile.law == Law.TANGENTIAL:
        point(memory, _tangential_direction(memory, pause_s), free_turn)
        return
    horizon_s = min(pause_s, half_turn_s(mission) + mission.step_s)
    if look_ahead(profile, work, horizon_s * mission.rate_rad_s, 0.0):
        point(memory, primer_of(costates_in(work.state, 0)), free_turn)


def _time_to_nearest(memory: StationMemory) -> float:
    """Seconds until the command in force brings the navigated size and shape of the orbit nearest to the target's.

    The countdown only says when to start asking. Longitude is left out: seconds of thrust do not move it.
    """
    box, duration_s = box_of(memory.mission), memory.output.duration_s
    orbit = estimated_orbit(memory.estimate)
    thrust = estimated_thrust(memory.estimate, commanded_acceleration(memory, duration_s))
    midway = orbit.longitude + 0.5 * duration_s * memory.mission.rate_rad_s
    pushed = shifted(orbit, duration_s * memory.mission.rate_rad_s, rates(orbit, cos(midway), sin(midway), thrust))
    before, after = (
        elements_of(planar_of(orbit, 0.0)),
        elements_of(planar_of(at_longitude(pushed, orbit.longitude), 0.0)),
    )
    change = moved(_shape(after, box), -1.0, _shape(before, box))
    nearest_s = clamp(-dot(_shape(present_miss(memory), box), change) / dot(change, change), 0.0, 2.0) * duration_s
    # Judging two orbits is most of a cycle's work, so the cut-off, which judges them again, gets the next cycle.
    return max(nearest_s, NEAR_S * memory.mission.environment.has_reference)


def _shape(elements: Elements, box: Box) -> Vector:
    da, e_cos, e_sin, _ = in_tolerances(elements, box)
    return (da, e_cos, e_sin, 0.0)


def _tangential_direction(memory: StationMemory, ahead_s: float) -> Triple:
    _, _, first_sense, _ = read(memory.profile.costates)
    return 0.0, first_sense if memory.profile.to_reversal_s - ahead_s > 1e-3 else -first_sense, 0.0


def _steer_tangentially(memory: StationMemory, until_pause_s: float, free_turn: float) -> None:
    solution, profile, output = memory.solution, memory.profile, memory.output
    is_outbound = profile.to_reversal_s > 1e-3
    leg_left_s = profile.to_reversal_s if is_outbound else max(solution.to_go_s, on_time_left_s(memory))
    output.duration_s = clamp(leg_left_s, 0.0, min(memory.mission.step_s, until_pause_s))
    point(memory, _tangential_direction(memory, 0.0), free_turn)
    output.ends_burn = not is_outbound and leg_left_s <= output.duration_s and memory.thruster.firing
