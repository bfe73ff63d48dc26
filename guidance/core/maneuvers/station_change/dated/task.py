"""What the solve of a dated move works from. It can only read all of it."""

from typing import NamedTuple

from guidance.core.interface import Situation
from guidance.core.maneuvers.station_change.arrival import State
from guidance.core.maneuvers.station_change.dated.tolerances import Margins
from guidance.core.maneuvers.station_change.memory import Station, StationSolution


class Task(NamedTuple):
    situation: Situation
    station: Station  # the candidate's
    stored: StationSolution
    has_schedule: bool  # The stored solution is a schedule for this station.
    start: State
    margins: Margins
    share: float  # of the tolerances, within which a schedule must end
    is_plan: bool


def with_share(task: Task, share: float) -> Task:
    return Task(
        task.situation, task.station, task.stored, task.has_schedule, task.start, task.margins, share, task.is_plan
    )
