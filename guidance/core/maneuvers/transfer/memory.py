"""What guidance remembers in a transfer, and its scratch memory."""

from typing import Annotated

from guidance.core.memory import STATES, Memory
from guidance.core.records import Between, Floats, Unbounded

SEGMENTS = 32  # of the steering table
ELEMENTS = 5
COLUMNS = ELEMENTS + 3  # of the table: a costate for each element, then a vector in RTN
ARC_NODES, SIDES = 9, 2
CENTRES, HALF_WIDTHS = 0, SIDES  # the first of their columns in the table of arcs
TRIMS = 3  # of each side's arcs: the log of their width at the end, its slope, and a shift of their centres
CONDITIONS = ELEMENTS + 3  # the elements, the longitude, the floor and the date
UNKNOWNS = 2 * ELEMENTS + 1 + SIDES * TRIMS
GUESS_NODES = 96
PERIGEE_TURN, NODE_TURN, TRACK_COLUMNS = range(STATES, STATES + 3)  # in a row of the track, after the orbit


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
    perigee_radius: float  # wanted in the place of a semi-major axis, or 0
    has_longitude: bool
    longitude: float  # on the geostationary belt
    tolerance_longitude: float
    confirmed: float  # the time at which a ground solution is to show the arrival there
    longest_wait: float  # for that, or 0 with frequent states
    natural_rates: Annotated[Floats, ELEMENTS + 1]  # meanwhile, of the drift, f, g, h, k and the longitude


class Arcs:
    """Where a transfer that coasts has its burns. Longitudes are true ones, and count the whole turns."""

    table: Annotated[Floats, ARC_NODES, 2 * SIDES]  # as planned, at equal steps of longitude
    origin: float  # of that table
    span: float  # 0: it never chooses to coast
    follows_node: bool  # J2 turns the centres with the node, and not with the perigee
    trim: Annotated[Floats, SIDES, TRIMS]
    anchor: float  # the longitudes at which the steering table has its stored progress, and ends
    end: float
    due: Unbounded  # the time by which it is to end


class Steering:
    """The approved steering table. It advances with the thrust, or along the arcs; its frames turn with time."""

    table: Annotated[Floats, SEGMENTS + 1, COLUMNS]
    progress: Annotated[float, Between(0.0, 1.0)]  # along the table
    perigee_turn: float  # of the table's frames, under J2
    node_turn: float
    is_averaged: bool  # many revolutions remain


class TransferWorkspace:
    table: Annotated[Floats, SEGMENTS + 1, COLUMNS]  # the one being flown
    best_table: Annotated[Floats, SEGMENTS + 1, COLUMNS]
    stored_arcs: Arcs  # while a guess has their place
    track: Annotated[Floats, SEGMENTS, TRACK_COLUMNS]  # at the end of each equal share of the latest flight
    perigees: Annotated[Floats, SEGMENTS]  # the lowest in each share
    inverse_apogees: Annotated[Floats, SEGMENTS]  # likewise; negative on an escape
    first_direction: Annotated[Floats, 3]  # of the thrust, from which a slew limit lets it turn
    direction: Annotated[Floats, 3]
    first_lit: float  # the time until which the thruster must stay on, if it is on at the start
    is_lit: bool
    lit_until: float
    dark_until: float
    end_time: float  # that of the last cut-off, or of the coast that follows it in the table
    lowest_radius: float
    wanted_radius: float  # that the corrector keeps the lowest above
    ignitions: float  # an averaged flight counts parts of revolutions
    basis: Annotated[Floats, ELEMENTS, ELEMENTS]
    gram: Annotated[Floats, ELEMENTS, ELEMENTS]
    weight: float  # of a station's size and longitude, among the corrector's faults
    is_minded: Annotated[Floats, CONDITIONS]  # 0 for a limit that the step keeps clear of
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
    arcs: Arcs
    transfer_work: TransferWorkspace
