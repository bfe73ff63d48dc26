"""How far the flight has come along the approved solution. Only the executive writes it; manoeuvres read it."""

from typing import Annotated

from guidance.core.codes import ArrivalCheck, Validity


class Progress:
    """The solution advances with the thrust that is delivered, and through its planned coasts."""

    validity: Annotated[int, Validity]
    arrival_check: Annotated[int, ArrivalCheck]
    has_waited: bool  # Since the last solution, navigation has been too poor to show an arrival.
    time_s: float  # It has advanced to this moment, or begins then.
    resume_s: float  # the end of the planned coast, start-up included
    to_go_s: float
    pauses_s: float  # expected on the way, and not counted in to_go_s
    whole_s: float  # the longest time to go since the target was set
    lost_thrust_s: float  # of the solution's, to late starts and slow turns
    approved_time_s: float
    learning_since_s: float  # when thrust last began, other than after a planned coast
    attempt_time_s: float  # of the last re-solve
    failures_in_a_row: int  # of re-solves


def is_followed(progress: Progress) -> bool:
    return progress.validity != Validity.LEFT


def time_to_go_s(progress: Progress) -> float:
    return progress.to_go_s + progress.pauses_s if progress.to_go_s > 0.0 else 0.0
