"""A schedule, and the scheduler's scratch memory.

A schedule is a list of arcs, each with one direction in RTN. Arcs that touch are one burn. An arc may run through
eclipses, windows and rests, in which the thruster is off. Times are canonical, from the mission's epoch.

With fixed thrusters, an arc's direction says which one fires. Propellant is counted as the delta-v that the mean
thruster would make of it, and `burnt` is the time for which that one would fire on it.
"""

from typing import Annotated

from guidance.core.actuator.no_thrust import Span
from guidance.core.actuator.state import History
from guidance.core.astro.engine import Engine, acceleration_at
from guidance.core.math.algebra import copy_into
from guidance.core.math.vectors import Triple
from guidance.core.navigation.state import STATES
from guidance.core.performance import Performance
from guidance.core.records import OVERLAID, Floats

MAX_ARCS = 256
START, END, DIRECTION = 0, 1, 2
CONDITIONS = 6
NODES = 48
MAX_MOVES = 160
MOVE_FIELDS = 7
ARCS_AT_A_TIME = MAX_MOVES // 5
MAX_SAVED_ARCS = 160
MAX_SLOTS = 136  # in a revolution


class Schedule:
    count: Annotated[int, range(MAX_ARCS + 1)]
    arcs: Annotated[Floats, MAX_ARCS, DIRECTION + 3]
    end: float  # when the conditions are met
    multipliers: Annotated[Floats, CONDITIONS]  # the delta-v that a unit more of each condition costs


class BurnPlan:
    """An approved schedule. Its arcs are dropped as they pass."""

    schedule: Schedule
    arrival: float  # when it has been flown
    is_partial: bool  # It has only the first of the burns. A re-solve lists the next before those are over.
    solved_s: float


class Initial:
    """The satellite and its thruster at the start of the schedule."""

    time: float
    orbit: Annotated[Floats, STATES]
    mass_kg: float
    drag_area_m2: float
    pressure_area_m2: float
    acceleration: float
    flow: float
    is_lit: bool
    on_time_left: float  # of the shortest burn
    held: Annotated[Floats, 3]  # the direction, or zero if any will do
    free_to_turn: float  # from this time on
    cycled_from_s: float  # as in the Actuator
    history: History  # with the burn that goes on until then
    charge: float
    array_w: float  # as estimated


class Saved:
    """The trial as it was, while a change of it is tried."""

    count: int
    arcs: Annotated[Floats, MAX_SAVED_ARCS, DIRECTION + 3]
    multipliers: Annotated[Floats, CONDITIONS]


class Sweep:
    """What the convex problem keeps as it goes through the slots."""

    reached: float  # the time until which the listed arcs account for the slots
    idle: float  # from the end of the last arc until then
    throttle: float  # of the last slot that was listed
    is_falling: bool
    store: float  # the thrust that the battery holds, beyond what each revolution takes out and puts back
    was_on: bool  # in the slot before
    pulse: float  # as in the revolution's budget
    pulse_duty: float  # likewise
    # The slots of one revolution, for the search for its price.
    slot_count: int
    lengths: Annotated[Floats, MAX_SLOTS]
    gains: Annotated[Floats, MAX_SLOTS]  # of the best direction, over its price
    multiplicities: Annotated[Floats, MAX_SLOTS]  # how many directions are about as good
    # The sums over that revolution that say how its price follows the multipliers.
    price_effects: Annotated[Floats, CONDITIONS]
    price_slope: float
    used: float  # of its time, for thrust
    # The averaged answer at each node, for each unit of time.
    mean_rates: Annotated[Floats, NODES + 1, STATES]  # of the slow elements
    mean_flows: Annotated[Floats, NODES + 1]  # over the mean thruster's
    mean_ignitions: Annotated[Floats, NODES + 1]
    mean_duties: Annotated[Floats, NODES + 1]  # the share of a revolution that is asked for, before any loss


class Rationing:
    """How the convex problem keeps the duty, the longest burn and the battery."""

    is_on: bool  # Each revolution has a budget.
    is_chosen: bool  # That has been compared with the regular cycle.
    efficiency: float  # the share of an averaged answer's thrust that is counted on
    reserve: float  # the share of the thrust, in the manoeuvre's second half, that is left for making errors good
    has_two_burns: bool  # In each revolution, where the primer does not care. Two opposite burns keep the eccentricity.
    has_overflowed: bool  # An answer had more arcs than a schedule holds.


class Replay:
    """The duty and the battery, as the trial's burns so far leave them."""

    history: History
    time: float  # at the end of the latest
    charge: float
    shadow_s: Annotated[Floats, 3]  # a Shadow, as seen then


class Forecast:
    """What the latest flight to the target has shown. A plan takes its figures from this."""

    orbit: Annotated[Floats, STATES]  # a transfer's mean one, at the end
    burnt: float
    lowest_radius: float
    highest_da: float
    lowest_da: float
    ignitions: int


class Scheduler:
    initial: Initial
    performance: Performance
    steers_out_of_plane: bool
    is_phasing: bool  # The longitude at a date is a condition, so thrust is worth most at the start and at the end.
    is_averaged: bool  # The model is of the mean elements, and the thrust is in the sweep's rates and not in arcs.
    target_node_rate: float  # of a node that is a condition
    rationing: Rationing
    trial: Schedule
    saved: Saved
    sweep: Annotated[Sweep, OVERLAID]
    # The linear model, at each node. Conditions are scaled to the delta-v that they take.
    elements: Annotated[Floats, NODES + 1, STATES]
    accelerations: Annotated[Floats, NODES + 1]
    sensitivities: Annotated[Floats, NODES + 1, CONDITIONS, STATES]  # of the conditions to the slow elements
    costates: Annotated[Floats, NODES + 1, STATES]
    required: Annotated[Floats, CONDITIONS]  # the change that all the thrust must make
    inverse_weights: Annotated[Floats, CONDITIONS]  # A miss costs half its square over this, in delta-v.
    # The dual problem.
    multipliers: Annotated[Floats, CONDITIONS]
    former_multipliers: Annotated[Floats, CONDITIONS]  # of the relaxation's stage before
    achieved: Annotated[Floats, CONDITIONS]  # by the cheapest answer to the multipliers
    system: Annotated[Floats, CONDITIONS, CONDITIONS + 1]  # Newton's, with its right-hand side
    step: Annotated[Floats, CONDITIONS]
    effect: Annotated[Floats, CONDITIONS, 3]  # on the conditions, of thrust along each axis
    thrust_jacobian: Annotated[Floats, 3, 3]  # of a slot's mean thrust, by its primer
    slack: Annotated[Floats, ARCS_AT_A_TIME + 1, 3]  # of the arcs that are moved
    move_count: int
    moves: Annotated[Floats, MAX_MOVES, MOVE_FIELDS]
    move_effects: Annotated[Floats, MAX_MOVES, CONDITIONS]
    residual: Annotated[Floats, CONDITIONS]  # what the trial leaves undone, by the model
    least_delta_v: float  # of the latest relaxation
    # The latest flight.
    miss: Annotated[Floats, CONDITIONS]
    tolerances: Annotated[Floats, CONDITIONS]
    jacobian: Annotated[Floats, STATES, STATES]  # of the slow elements' rates
    products: Annotated[Floats, 2, STATES, STATES]
    replay: Replay
    reference: Annotated[Floats, STATES]  # an orbit that the conditions are counted from, at the trial's end
    has_reference: bool  # That has been propagated to this end.
    forecast: Forecast
    evaluations_left: int  # steps of flights and points of the model: the budget that bounds every call


def direction_of(schedule: Schedule, arc: int) -> Triple:
    arcs = schedule.arcs
    return arcs[arc, DIRECTION], arcs[arc, DIRECTION + 1], arcs[arc, DIRECTION + 2]


def span_of(schedule: Schedule, arc: int) -> Span:
    return Span(schedule.arcs[arc, START], schedule.arcs[arc, END])


def set_arc(schedule: Schedule, arc: int, span: Span, direction: Triple) -> None:
    arcs = schedule.arcs
    arcs[arc, START], arcs[arc, END] = span
    arcs[arc, DIRECTION], arcs[arc, DIRECTION + 1], arcs[arc, DIRECTION + 2] = direction


def insert_arc(schedule: Schedule, arc: int, span: Span, direction: Triple) -> None:
    """Nothing happens if the schedule is full."""
    if schedule.count < MAX_ARCS:
        for k in range(schedule.count, arc, -1):
            set_arc(schedule, k, span_of(schedule, k - 1), direction_of(schedule, k - 1))
        set_arc(schedule, arc, span, direction)
        schedule.count += 1


def remove_arcs(schedule: Schedule, first: int, number: int) -> None:
    schedule.count -= number
    for k in range(first, schedule.count):
        set_arc(schedule, k, span_of(schedule, k + number), direction_of(schedule, k + number))


def copy_schedule(source: Schedule, copy: Schedule) -> None:
    copy.count, copy.end = source.count, source.end
    for k in range(source.count):
        set_arc(copy, k, span_of(source, k), direction_of(source, k))
    copy_into(copy.multipliers, source.multipliers)


def save_trial(work: Scheduler) -> None:
    """It must have at most MAX_SAVED_ARCS."""
    work.saved.count = work.trial.count
    for k in range(work.trial.count):
        copy_into(work.saved.arcs[k], work.trial.arcs[k])
    copy_into(work.saved.multipliers, work.trial.multipliers)


def restore_trial(work: Scheduler) -> None:
    work.trial.count = work.saved.count
    for k in range(work.saved.count):
        copy_into(work.trial.arcs[k], work.saved.arcs[k])
    copy_into(work.trial.multipliers, work.saved.multipliers)


def drop_before(schedule: Schedule, time: float) -> None:
    over = 0
    for k in range(schedule.count):
        if schedule.arcs[k, END] > time:
            break
        over = k + 1
    if over > 0:
        remove_arcs(schedule, 0, over)


def is_joined(schedule: Schedule, arc: int) -> bool:
    """Whether it goes on from the arc before."""
    return 0 < arc < schedule.count and bool(schedule.arcs[arc, START] == schedule.arcs[arc - 1, END])


def first_of_burn(schedule: Schedule, arc: int) -> int:
    for k in range(arc, 0, -1):
        if not is_joined(schedule, k):
            return k
    return 0


def last_of_burn(schedule: Schedule, arc: int) -> int:
    for k in range(arc, schedule.count):
        if not is_joined(schedule, k + 1):
            return k
    return arc


def remove_burn(schedule: Schedule, first_arc: int) -> None:
    remove_arcs(schedule, first_arc, last_of_burn(schedule, first_arc) + 1 - first_arc)


def acceleration_after(work: Scheduler, burnt: float) -> float:
    return acceleration_at(Engine(work.initial.acceleration, work.initial.flow), burnt)


def burn_length(schedule: Schedule, first_arc: int) -> float:
    return span_of(schedule, last_of_burn(schedule, first_arc)).end - span_of(schedule, first_arc).start
