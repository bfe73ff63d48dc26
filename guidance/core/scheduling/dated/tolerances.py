"""How closely a schedule must meet each condition. In flight, what later burns can mend cheaply is left to them."""

from typing import NamedTuple

from guidance.core.astro.engine import engine_of
from guidance.core.astro.slow_elements import Slow
from guidance.core.math.elementary import TAU
from guidance.core.mission import Mission
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import sigmas_of
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import Schedule, span_of
from guidance.core.scheduling.timing import shortest_burn

FREE = 1e3  # as the tolerance of an element that is no condition
LEFT_TO_LATER = 0.006  # of the remaining delta-v
# Before a coast the longitude is left more room, as noise in the estimated drift grows all through it. The room is the
# sum of these shares: of the delta-v, of a shortest burn, of the size's tolerance, and of its standard deviation.
ROOM_IN_DELTA_V, ROOM_IN_BURNS, ROOM_IN_TOLERANCES, ROOM_IN_SIGMAS = 0.01, 1.0, 0.3, 8.0
MOST_ROOM = 0.05  # of the delta-v
ROOM_BEFORE = 0.25  # of that room, while burns before the coast can still mend a miss for nothing


class Margins(NamedTuple):
    """The tolerances on arrival, and what else decides how much may be left to later."""

    size: float
    eccentricity: float
    plane: float
    longitude: float
    least_delta_v: float  # of the shortest burn
    size_sigma: float


def margins_of(
    mission: Mission, navigator: Navigator, size: float, eccentricity: float, plane: float, longitude: float
) -> Margins:
    least_delta_v = shortest_burn(mission) * engine_of(mission, 1.0, navigator.mass_kg).acceleration
    return Margins(size, eccentricity, plane, longitude, least_delta_v, sigmas_of(navigator).size)


def tolerances_of(margins: Margins, schedule: Schedule, time: float, delta_v: float) -> Slow:
    """The tolerances as delta-v, for a schedule with so much left at that time. With none they are the margins."""
    scales, slack = scales_for(schedule.end - time), LEFT_TO_LATER * delta_v
    size = scales.a * margins.size
    shape = scales.f * margins.eccentricity + slack
    plane = scales.h * margins.plane + slack
    room = ROOM_IN_DELTA_V * delta_v + ROOM_IN_BURNS * margins.least_delta_v + ROOM_IN_TOLERANCES * size
    room = min(room + ROOM_IN_SIGMAS * scales.a * margins.size_sigma, MOST_ROOM * delta_v)
    first_coast = span_of(schedule, 0).start - time if schedule.count > 0 else 0.0
    coasted = max(first_coast, ROOM_BEFORE * _longest_coast(schedule, time)) / max(schedule.end - time, TAU)
    place = scales.mean_longitude * margins.longitude + slack + coasted * room
    return Slow(size + slack, shape, shape, plane, plane, place)


def _longest_coast(schedule: Schedule, time: float) -> float:
    """The longest coast from that time on, up to the last arc."""
    longest = 0.0
    for arc in range(schedule.count):
        start, end = span_of(schedule, arc)
        longest = max(longest, start - time)
        time = end
    return longest
