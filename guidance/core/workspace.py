"""Scratch memory. Nothing in it outlives a call, so a snapshot leaves it out."""

from typing import Annotated

from guidance.core.memory import ESTIMATED
from guidance.core.records import Floats
from guidance.core.solving.tableau import STAGES

LANES = 4
VARIABLES = 8


class Workspace:
    state: Annotated[Floats, VARIABLES, LANES]
    trial: Annotated[Floats, VARIABLES, LANES]
    rates: Annotated[Floats, STAGES, VARIABLES, LANES]
    system: Annotated[Floats, 4, 5]
    transition: Annotated[Floats, ESTIMATED, ESTIMATED]
    product: Annotated[Floats, ESTIMATED, ESTIMATED]
    lowest_dr: float  # of the latest flight
    evaluations_left: int  # of the derivatives: the budget that bounds every call
