"""What guidance remembers of a station change."""

from typing import Annotated

from guidance.core.actuator.no_thrust import is_plain
from guidance.core.actuator.state import Actuator
from guidance.core.codes import Law
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.memory import Memory
from guidance.core.mission import Mission
from guidance.core.records import NOT_STORED, OVERLAID, Floats
from guidance.core.scheduling.dated.solution import Scheduled
from guidance.core.scheduling.schedule import Scheduler

MAX_COAST_EDGES = 200


class Station:
    """The target. It belongs to the solution, since a new longitude or date holds only if a solution meets it."""

    target_longitude: float  # It is not wrapped: whole turns say which way round.
    final_da: float
    final_eccentricity: float
    final_perigee: float  # its longitude in the belt's axes
    perigee_faces_sun: bool
    has_inclination: bool
    inclination: float
    tolerance_plane: float
    allowed_s: float  # after the epoch, or 0 for as soon as possible
    grace_s: float  # how late a weak thruster may arrive, where keeping the date would cost dearly
    is_waypoint: bool  # It is passed on the way, and not arrived at.


class Coasts:
    """Those of the tangential law, or of a version-1 plan: the start and the end of each, in order."""

    count: Annotated[int, range(0, MAX_COAST_EDGES + 1, 2)]
    edges: Annotated[Floats, MAX_COAST_EDGES]


class Profile:
    """The steering profile, as at the solution's time."""

    orbit: Annotated[Floats, 4]  # the two-body planar state that its costates belong to
    costates: Annotated[Floats, 4]
    acceleration: float
    flow: float
    coasts: Coasts
    to_reversal_s: float  # of the tangential law


class StationSolution(Scheduled):
    station: Station
    # A move that must keep clear of the belt enters its drift orbit by one waypoint, and stays in it until another.
    entry: Station
    exit: Station
    waypoints_left: Annotated[int, range(3)]
    law: Annotated[int, Law]  # SCHEDULED flies the burns, and the others fly the profile.
    profile: Profile


class StationMemory(Memory):
    solution: StationSolution
    candidate: Annotated[StationSolution, NOT_STORED]
    shooting_work: Workspace
    schedule_work: Annotated[Scheduler, OVERLAID]


def is_two_body(mission: Mission, actuator: Actuator, station: Station) -> bool:
    """Whether the Titus-Alfano solver sees the whole problem."""
    return is_plain(mission, actuator.cycled_from_s) and station.final_eccentricity == 0.0
