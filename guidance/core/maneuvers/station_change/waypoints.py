"""Keep clear of the belt, by flying the move in three legs: into a circular drift orbit, along it, and out of it.

Both waypoints are circles that are clear of the belt. A burn that takes the orbit further from the belt moves neither
apsis back towards it, and the cheapest burns between two such circles are those and their reverse. So no leg needs a
condition on its path.
"""

from guidance.core.interface import Situation
from guidance.core.maneuvers.station_change.arrival import present_miss
from guidance.core.maneuvers.station_change.memory import Station, StationSolution
from guidance.core.math.elementary import TAU, norm2
from guidance.core.mission import Tolerances
from guidance.core.navigation.prediction import present_time

# A waypoint's longitude matters little. Its size and its eccentricity may be off by a share of its offset, and by some
# of the eccentricity's tolerance on arrival.
WAYPOINT_LONGITUDE, OFFSET_SHARE, ECCENTRICITY_SHARE = 0.15 * TAU / 360.0, 0.005, 0.4
PASSED_WITHIN = 1.25 * TAU  # of its date
TOO_FAR_OUT = 0.15  # of its offset. A faster drift is no danger to the belt, but leaves less time to stop.


def apsis_tolerance(tolerances: Tolerances, offset: float) -> float:
    return OFFSET_SHARE * abs(offset) + ECCENTRICITY_SHARE * tolerances.eccentricity


def next_target(solution: StationSolution) -> Station:
    if solution.waypoints_left == 0:
        return solution.station
    return solution.exit if solution.waypoints_left == 1 else solution.entry


def pass_waypoint(situation: Situation, candidate: StationSolution) -> bool:
    """Go on to the next leg if this one has done its work, and say so. No burn is made just to trim a waypoint.

    The last leg then ends as much later or sooner as the present drift takes to get there, which costs nothing.
    """
    mission, navigator, actuator, progress, tolerances = situation
    waypoint, to_go = next_target(candidate), progress.to_go_s * mission.rate_rad_s
    if candidate.waypoints_left == 0 or to_go > PASSED_WITHIN or (actuator.output.thrust and to_go > 0.0):
        return False
    da, e_cos, e_sin, longitude = present_miss(mission, navigator, waypoint)
    outwards = da if waypoint.final_da > 0.0 else -da
    is_clear = norm2(e_cos, e_sin) - outwards < 2.0 * apsis_tolerance(tolerances, waypoint.final_da)
    if not is_clear or outwards > TOO_FAR_OUT * abs(waypoint.final_da) + 2.0 * tolerances.eccentricity:
        return False
    candidate.waypoints_left -= 1
    if candidate.waypoints_left == 0:
        left = candidate.station.allowed_s * mission.rate_rad_s - present_time(mission, navigator)
        later = (longitude - 1.5 * da * left) / (1.5 * (waypoint.final_da + da))
        candidate.station.allowed_s += later / mission.rate_rad_s
    return True
