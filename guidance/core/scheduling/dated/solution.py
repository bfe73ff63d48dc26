"""What a manoeuvre remembers of its schedule."""

from typing import Annotated

from guidance.core.mission import MAX_THRUSTERS, ThrusterSet
from guidance.core.records import Floats
from guidance.core.scheduling.schedule import CONDITIONS, BurnPlan


class Expected:
    """What a schedule was made for and what it leaves, against which the flight's departure from it is judged."""

    gain: Annotated[Floats, 2]  # the estimate of the thrust, along and across the command
    thrust_errors: Annotated[Floats, MAX_THRUSTERS, 3]  # the estimate of each fixed thruster's
    lacking: ThrusterSet  # the thrusters that were set aside
    array_loss: float  # the share of the array's power that was missing
    delta_v: float  # still to be made
    miss: Annotated[Floats, CONDITIONS]  # of each element
    miss_share: float  # the worst of those, in tolerances


class Scheduled:
    burns: BurnPlan
    expected: Expected
