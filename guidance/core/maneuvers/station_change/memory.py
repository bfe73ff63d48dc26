"""What guidance remembers of a station change."""

from typing import Annotated

from guidance.core.codes import Law
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.memory import Memory, is_plain
from guidance.core.records import OVERLAID, Floats
from guidance.core.scheduling.schedule import Course, Scheduler

MAX_COAST_EDGES = 200


class Station:
    target_longitude: float  # not wrapped: whole turns say which way round
    final_da: float
    final_eccentricity: float
    final_perigee: float  # its longitude in the belt's axes
    perigee_faces_sun: bool
    has_inclination: bool
    inclination: float
    tolerance_plane: float
    allowed_s: float  # after the epoch; 0: as soon as possible
    grace_s: float  # how late a weak thruster may arrive, where keeping the date would cost dearly


class Coasts:
    """Of the tangential law, or of a version-1 plan: the start and the end of each, in order."""

    count: Annotated[int, range(0, MAX_COAST_EDGES + 1, 2)]
    edges: Annotated[Floats, MAX_COAST_EDGES]


class Profile:
    """The approved steering profile, as at the solution's time."""

    law: Annotated[int, Law]
    orbit: Annotated[Floats, 4]  # the two-body planar state that its costates belong to
    costates: Annotated[Floats, 4]
    acceleration: float
    flow: float
    coasts: Coasts
    to_reversal_s: float  # tangential law only


class StationMemory(Memory):
    station: Station
    profile: Profile
    course: Course
    shooting_work: Workspace
    schedule_work: Annotated[Scheduler, OVERLAID]


def is_two_body(memory: StationMemory) -> bool:
    """Whether the solver sees the whole problem."""
    return is_plain(memory.mission) and memory.station.final_eccentricity == 0.0
