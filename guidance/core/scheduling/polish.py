"""Move the edges and turn the arcs of a schedule, to meet the conditions on the least delta-v.

It is sequential quadratic programming. Each move has a share of the room that the limits leave, so that the moves are
independent but for the conditions. Steps shrink as it goes, so that the last ones only close the miss.
"""

from typing import NamedTuple

from guidance.core.actuator.no_thrust import Span
from guidance.core.math.algebra import copy_into, fill, length
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, along, combined, cross3, dot3
from guidance.core.mission import Mission
from guidance.core.records import Floats
from guidance.core.scheduling.dual import clear_response, maximise
from guidance.core.scheduling.model import (
    add_effect,
    clear_effect,
    effect_along,
    evaluate,
    flow_for,
    horizon_of,
    integrate_arc,
    note_costates,
    primer_at,
    thrust_for,
)
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    MAX_MOVES,
    MOVE_FIELDS,
    START,
    Scheduler,
    acceleration_after,
    direction_of,
    is_joined,
    set_arc,
    span_of,
)
from guidance.core.scheduling.slack import TO_GROW, TO_SLIDE, is_moved, note_slack
from guidance.core.scheduling.timing import (
    SPARE_S,
    Room,
    allowed_around,
    end_room,
    is_ignition,
    room_to_turn,
    start_room,
)
from guidance.core.thrusters import is_steerable

MOVE_START, MOVE_END, SLIDE, MOVE_JOINT, PITCH, YAW = range(6)
KIND, ARC, PRICE, CURVATURE, LOW, HIGH, SIZE = range(MOVE_FIELDS)
MAX_ROUNDS = 14
WHOLE_RADIUS = 1.0  # the trust radius at which whole burns may move
FIRST_REACH, REACH_FALL = 0.5, 0.75
FIRST_DAMPING, DAMPING_RISE = 0.003, 2.0
SETTLED = 2e-5
NUDGE = 1e-3


class Edge(NamedTuple):
    """Thrust that a move adds, or takes away, at one time."""

    time: float
    acceleration: float
    thrust: Triple


def cost_of_miss(work: Scheduler, miss: Floats) -> float:
    """The penalty on a miss, in delta-v."""
    cost = 0.0
    for k in range(CONDITIONS):
        cost += 0.5 * miss[k] * miss[k] / work.inverse_weights[k]
    return cost


def merit_of(mission: Mission, work: Scheduler) -> float:
    """The trial's delta-v and the penalty on its miss, by the model."""
    delta_v = evaluate(mission, work)
    return delta_v + cost_of_miss(work, work.residual)


def polish(mission: Mission, work: Scheduler, radius: float) -> float:
    """Optimise the trial on the model, in steps that the trust radius scales. Returns its merit."""
    scale = min(horizon_of(work), 1.0)
    reach, damping = FIRST_REACH * scale * radius, FIRST_DAMPING / (scale * radius * radius)
    merit = merit_of(mission, work)
    copy_into(work.multipliers, work.trial.multipliers)
    for turn in range(MAX_ROUNDS):
        _list_moves(mission, work, turn, reach, damping)
        maximise(_respond, mission, work, work.residual, 1e-7 * length(work.residual), 30)
        _make_moves(work)
        make_flyable(mission, work)
        former = merit
        merit = merit_of(mission, work)
        if not abs(merit - former) > SETTLED * merit:
            break
        reach, damping = REACH_FALL * reach, DAMPING_RISE * damping
    copy_into(work.trial.multipliers, work.multipliers)
    return merit


def _list_moves(mission: Mission, work: Scheduler, turn: int, reach: float, damping: float) -> None:
    trial, burnt = work.trial, 0.0
    work.move_count = 0
    note_costates(work)
    note_slack(mission, work, turn)
    moved = 0
    for arc in range(trial.count):
        first_acceleration, direction = acceleration_after(work, burnt), direction_of(trial, arc)
        delta_v, burnt = integrate_arc(mission, work, arc, burnt)
        if not is_moved(work, arc, turn):
            continue
        if is_steerable(mission.thrusters):
            turn_room = min(reach / min(horizon_of(work), 1.0), room_to_turn(mission, work, arc))
            _add_turn(work, arc, PITCH, direction, delta_v, turn_room, damping)
            if work.steers_out_of_plane:
                _add_turn(work, arc, YAW, direction, delta_v, turn_room, damping)
        _add_edges(mission, work, arc, first_acceleration, acceleration_after(work, burnt), moved, reach, damping)
        moved += 1


def _across(direction: Triple, kind: int) -> Triple:
    """The unit vector that a direction turns towards."""
    radial, transverse, normal = direction
    level = along((transverse, -radial, 0.0), 1.0) if abs(normal) < 0.999999 else (1.0, 0.0, 0.0)
    return level if kind == PITCH else cross3(level, direction)


def _add_turn(
    work: Scheduler, arc: int, kind: int, direction: Triple, delta_v: float, reach: float, damping: float
) -> None:
    """List a turn of the arc, whose effect must be in the workspace."""
    worth = 0.0
    for k in range(CONDITIONS):
        work.move_effects[work.move_count, k] = effect_along(work, k, _across(direction, kind))
        worth += work.multipliers[k] * effect_along(work, k, direction)
    _add_move(work, kind, arc, 0.0, max(worth, 0.3 * delta_v) + damping * delta_v, Room(reach, reach))


def _add_edges(
    mission: Mission, work: Scheduler, arc: int, first: float, last: float, row: int, reach: float, damping: float
) -> None:
    """List the moves of an arc's start and end, given the accelerations there and its row of slack."""
    trial, direction = work.trial, direction_of(work.trial, arc)
    thrust, flow = thrust_for(mission, work, direction), flow_for(mission, work, direction)
    start, end = span_of(trial, arc)
    has_start, has_end = is_ignition(work, arc), not is_joined(trial, arc + 1)
    start_slope = first * _slope_at(work, start, thrust)
    end_slope = last * _slope_at(work, end, thrust)
    earlier = later = 0.0
    growth = 0.5 * work.slack[row, TO_GROW]
    if has_start:
        earlier, inward = start_room(mission, work, arc)
        _note_edges(work, Edge(start, -first, thrust), Edge(end, 0.0, thrust))
        room = Room(min(_share(work, arc, earlier), reach, growth), min(0.5 * inward, reach))
        _add_move(work, MOVE_START, arc, -first * flow, abs(start_slope) + damping * first * flow, room)
    if has_end:
        inward, later = end_room(mission, work, arc)
        _note_edges(work, Edge(start, 0.0, thrust), Edge(end, last, thrust))
        room = Room(
            min(0.5 * inward if has_start or arc > 0 else inward, reach),
            min(_share(work, arc + 1, later), reach, growth),
        )
        _add_move(work, MOVE_END, arc, last * flow, abs(end_slope) + damping * last * flow, room)
    else:
        following = thrust_for(mission, work, direction_of(trial, arc + 1))
        _note_edges(work, Edge(end, -last, following), Edge(end, last, thrust))
        room = Room(min(0.4 * (end - start), reach), min(0.4 * (span_of(trial, arc + 1).end - end), reach))
        following_slope = last * _slope_at(work, end, following)
        _add_move(work, MOVE_JOINT, arc, 0.0, abs(end_slope - following_slope) + damping * last, room)
    nearly_end = end - SPARE_S * mission.rate_rad_s
    if has_start and has_end and allowed_around(mission, work, start, False).end >= nearly_end:
        _note_edges(work, Edge(start, -first, thrust), Edge(end, first, thrust))
        slide = min(reach, work.slack[row, TO_SLIDE])
        room = Room(min(_share(work, arc, earlier), slide), min(_share(work, arc + 1, later), slide))
        _add_move(work, SLIDE, arc, 0.0, abs(start_slope - end_slope) + damping * first * min(end - start, 1.0), room)


def _share(work: Scheduler, coast: int, room: float) -> float:
    """One move's share of the room in the coast before that arc. Two moves of each burn beside it reach into it."""
    return room * (0.25 if 0 < coast < work.trial.count else 0.5)


def _slope_at(work: Scheduler, time: float, thrust: Triple) -> float:
    """The rate at which the worth of that thrust grows."""
    nudge = NUDGE * min(horizon_of(work), 1.0)
    after, before = primer_at(work, time + nudge), primer_at(work, time - nudge)
    change = combined(1.0, after, -1.0, before)
    return 0.5 * dot3(change, thrust) / nudge


def _note_edges(work: Scheduler, first: Edge, second: Edge) -> None:
    """Write the effect of the next move, which is that of these two accelerations."""
    fill(work.move_effects[work.move_count], 0.0)
    for edge in (first, second):
        clear_effect(work)
        add_effect(work, edge.time, edge.acceleration)
        for k in range(CONDITIONS):
            work.move_effects[work.move_count, k] += effect_along(work, k, edge.thrust)


def _add_move(work: Scheduler, kind: int, arc: int, price: float, curvature: float, room: Room) -> None:
    """List a move whose cost in delta-v has this slope and this curvature."""
    move = work.moves[work.move_count]
    move[KIND], move[ARC] = float(kind), float(arc)
    move[PRICE], move[CURVATURE] = price, curvature
    move[LOW], move[HIGH] = -room.back, room.forth
    work.move_count = min(work.move_count + 1, MAX_MOVES - 1)


def _respond(mission: Mission, work: Scheduler) -> None:
    """Give each move its cheapest size, at the present multipliers."""
    clear_response(work)
    work.evaluations_left -= 1 + work.move_count // 4
    for number in range(work.move_count):
        move, effect = work.moves[number], work.move_effects[number]
        worth = 0.0
        for k in range(CONDITIONS):
            worth += work.multipliers[k] * effect[k]
        move[SIZE] = clamp((worth - move[PRICE]) / move[CURVATURE], move[LOW], move[HIGH])
        is_free = move[LOW] < move[SIZE] < move[HIGH]
        for row in range(CONDITIONS):
            work.achieved[row] += move[SIZE] * effect[row]
            if is_free:
                for column in range(CONDITIONS):
                    work.system[row, column] += effect[row] * effect[column] / move[CURVATURE]


def _make_moves(work: Scheduler) -> None:
    trial = work.trial
    for number in range(work.move_count):
        move = work.moves[number]
        kind, arc = int(move[KIND]), int(move[ARC])
        start, end = span_of(trial, arc)
        direction = direction_of(trial, arc)
        if kind in (PITCH, YAW):
            direction = along(combined(cos(move[SIZE]), direction, sin(move[SIZE]), _across(direction, kind)), 1.0)
        if kind in (MOVE_START, SLIDE):
            start += move[SIZE]
        if kind in (MOVE_END, SLIDE, MOVE_JOINT):
            end += move[SIZE]
        if kind == MOVE_JOINT:
            trial.arcs[arc + 1, START] = end
        set_arc(trial, arc, Span(start, end), direction)
