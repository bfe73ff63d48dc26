"""How closely a schedule must meet each condition. In flight, what later burns can mend cheaply is left to them."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import Slow
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import TAU
from guidance.core.navigation.uncertainty import sigmas_of
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import Schedule, span_of
from guidance.core.scheduling.timing import shortest_burn

LEFT_TO_LATER = 0.006  # of the remaining delta-v
# Before a coast the longitude is left more room, as noise in the estimated drift grows all through it. The room is the
# sum of these shares: of the delta-v, of a shortest burn, of the size's tolerance, and of its standard deviation.
ROOM_IN_DELTA_V, ROOM_IN_BURNS, ROOM_IN_TOLERANCES, ROOM_IN_SIGMAS = 0.01, 1.0, 0.3, 8.0
MOST_ROOM = 0.05  # of the delta-v
ROOM_BEFORE = 0.25  # of that room, while burns before the coast can still mend a miss for nothing


def tolerances_of(memory: StationMemory, schedule: Schedule, time: float, delta_v: float) -> Slow:
    """As delta-v, for a schedule that has so much of it left at that time. With none they are the mission's own."""
    mission, scales, slack = memory.mission, scales_for(schedule.end - time), LEFT_TO_LATER * delta_v
    size, shape = scales.a * mission.tolerance_da, scales.f * mission.tolerance_eccentricity + slack
    plane = scales.h * memory.station.tolerance_plane + slack
    burn = shortest_burn(mission) * engine_of(mission, 1.0, memory.estimate.mass_kg).acceleration
    room = ROOM_IN_DELTA_V * delta_v + ROOM_IN_BURNS * burn + ROOM_IN_TOLERANCES * size
    room = min(room + ROOM_IN_SIGMAS * scales.a * sigmas_of(memory).size, MOST_ROOM * delta_v)
    first_coast = span_of(schedule, 0)[0] - time if schedule.count > 0 else 0.0
    coasted = max(first_coast, ROOM_BEFORE * _longest_coast(schedule, time)) / max(schedule.end - time, TAU)
    place = scales.mean_longitude * mission.tolerance_angle + slack + coasted * room
    return Slow(size + slack, shape, shape, plane, plane, place)


def _longest_coast(schedule: Schedule, time: float) -> float:
    """Before any arc."""
    longest = 0.0
    for arc in range(schedule.count):
        start, end = span_of(schedule, arc)
        longest, time = max(longest, start - time), end
    return longest
