"""What guidance remembers in a transfer, and its scratch memory."""

from typing import Annotated

from guidance.core.memory import Memory
from guidance.core.records import Floats

SEGMENTS = 32  # of the steering table
ELEMENTS = 5
COLUMNS = ELEMENTS + 3  # of the table: a costate for each element, then a vector in RTN
CONDITIONS = ELEMENTS + 1  # the goal, and the floor
UNKNOWNS = 2 * ELEMENTS + 1
GUESS_NODES = 96


class Goal:
    """The wanted orbit, in the mission's axes. A wanted semi-major axis is the unit of length."""

    has_axis: bool
    has_eccentricity: bool
    has_perigee: bool
    has_tilt: bool
    has_node: bool
    eccentricity: float
    perigee: float  # its argument, from the node
    tilt: float  # tan(i/2)
    node: float


class Steering:
    """The approved steering table. It advances with the thrust delivered; its frames turn with time."""

    table: Annotated[Floats, SEGMENTS + 1, COLUMNS]
    progress: float  # along the table, from 0 to 1
    perigee_turn: float  # of the table's frames, under J2
    node_turn: float
    is_averaged: bool  # many revolutions remain


class TransferWorkspace:
    table: Annotated[Floats, SEGMENTS + 1, COLUMNS]  # the one being flown
    best_table: Annotated[Floats, SEGMENTS + 1, COLUMNS]
    track: Annotated[Floats, SEGMENTS, 8]  # at the end of each equal share of the latest flight: orbit and turns
    perigees: Annotated[Floats, SEGMENTS]  # the lowest in each share
    inverse_apogees: Annotated[Floats, SEGMENTS]  # likewise; negative on an escape
    first_direction: Annotated[Floats, 3]  # of the thrust, from which a slew limit lets it turn
    direction: Annotated[Floats, 3]
    lowest_radius: float
    wanted_radius: float  # that the corrector keeps the lowest above
    ignitions: float  # an averaged flight counts parts of revolutions
    basis: Annotated[Floats, ELEMENTS, ELEMENTS]
    gram: Annotated[Floats, ELEMENTS, ELEMENTS]
    jacobian: Annotated[Floats, UNKNOWNS, CONDITIONS]  # a row for each unknown
    system: Annotated[Floats, CONDITIONS, CONDITIONS + 1]
    guess_system: Annotated[Floats, ELEMENTS, ELEMENTS + 1]
    step: Annotated[Floats, UNKNOWNS]
    levers: Annotated[Floats, GUESS_NODES, ELEMENTS, 3]
    lever_times: Annotated[Floats, GUESS_NODES]
    evaluations_left: int


class TransferMemory(Memory):
    goal: Goal
    steering: Steering
    transfer_work: TransferWorkspace
