"""What guidance remembers of a station change."""

from typing import Annotated

from guidance.core.maneuvers.station_change.solver.workspace import Coasts, Workspace
from guidance.core.memory import Memory, is_plain
from guidance.core.records import Floats


class Station:
    target_longitude: float  # not wrapped: whole turns say which way round
    final_da: float
    final_eccentricity: float
    final_perigee: float  # its longitude in the belt's axes
    perigee_faces_sun: bool
    allowed_s: float  # after the epoch; 0: as soon as possible
    grace_s: float  # how late a weak thruster may arrive, where keeping the date would cost dearly


class Profile:
    """The approved steering profile, as at the solution's time."""

    law: int
    orbit: Annotated[Floats, 4]  # the two-body planar state that its costates belong to
    costates: Annotated[Floats, 4]
    acceleration: float
    flow: float
    coasts: Coasts
    to_reversal_s: float  # tangential law only


class StationMemory(Memory):
    station: Station
    profile: Profile
    shooting_work: Workspace


def is_two_body(memory: StationMemory) -> bool:
    """Whether the solver sees the whole problem."""
    return is_plain(memory.mission) and memory.station.final_eccentricity == 0.0
