"""Move the edges and turn the arcs of a schedule, to meet the conditions on the least delta-v.

It is sequential quadratic programming. Each move has a share of the room that the limits leave, so that the moves are
independent but for the conditions. Steps shrink as it goes, so that the last ones only close the miss.
"""

from guidance.core.math.algebra import copy_into, fill, length
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, along, combined, cross3, dot3
from guidance.core.memory import Mission
from guidance.core.scheduling.dual import clear_response, maximise
from guidance.core.scheduling.model import (
    add_effect,
    clear_effect,
    effect_along,
    evaluate,
    horizon_of,
    integrate_arc,
    note_costates,
    primer_at,
)
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    MAX_MOVES,
    MOVE_FIELDS,
    START,
    Scheduler,
    acceleration_after,
    copy_schedule,
    delivered,
    direction_of,
    is_joined,
    set_arc,
    span_of,
)
from guidance.core.scheduling.timing import (
    SPARE_S,
    allowed_around,
    end_room,
    goes_on,
    make_flyable,
    room_to_grow,
    room_to_turn,
    start_room,
)

MOVE_START, MOVE_END, SLIDE, MOVE_JOINT, PITCH, YAW = range(6)
KIND, ARC, PRICE, STIFFNESS, LOW, HIGH, SIZE = range(MOVE_FIELDS)
ARCS_AT_A_TIME = MAX_MOVES // 5
MAX_ROUNDS = 14
FIRST_REACH, REACH_FALL = 0.5, 0.75
FIRST_DAMPING, DAMPING_RISE = 0.003, 2.0
SETTLED = 2e-5
NUDGE = 1e-3


def merit_of(mission: Mission, work: Scheduler) -> float:
    """The trial's delta-v, and the price of its miss."""
    merit = evaluate(mission, work)
    for k in range(CONDITIONS):
        merit += 0.5 * work.residual[k] * work.residual[k] / work.softness[k]
    return merit


def polish(mission: Mission, work: Scheduler, first_round: int) -> float:
    """Returns the merit. A later first round takes smaller steps."""
    scale = min(horizon_of(work), 1.0)
    reach, damping, merit = FIRST_REACH * scale, FIRST_DAMPING / scale, merit_of(mission, work)
    copy_into(work.multipliers, work.trial.multipliers)
    copy_schedule(work.trial, work.polished)
    least = merit
    for turn in range(first_round + MAX_ROUNDS):
        if turn >= first_round:
            _list_moves(mission, work, turn, reach, damping)
            maximise(_respond, mission, work, work.residual, 1e-7 * length(work.residual), 30)
            _make_moves(work)
            make_flyable(mission, work)
            merit, former = merit_of(mission, work), merit
            if merit < least:
                copy_schedule(work.trial, work.polished)
                least = merit
            if not abs(merit - former) > SETTLED * merit:
                break
        reach, damping = REACH_FALL * reach, DAMPING_RISE * damping
    copy_schedule(work.polished, work.trial)
    copy_into(work.trial.multipliers, work.multipliers)
    return least if least == merit else merit_of(mission, work)


def _list_moves(mission: Mission, work: Scheduler, turn: int, reach: float, damping: float) -> None:
    """Of a long schedule, those of the first and last arcs and of a different few between in each round."""
    trial, burnt, work.move_count = work.trial, 0.0, 0
    stride = 1 + trial.count // (ARCS_AT_A_TIME - 2)
    note_costates(work)
    for arc in range(trial.count):
        first_acceleration, direction = acceleration_after(work, burnt), direction_of(trial, arc)
        delta_v, burnt = integrate_arc(mission, work, arc, burnt)
        if not (arc % stride == turn % stride or arc == 0 or arc == trial.count - 1):
            continue
        if mission.limits.direction_count == 0:
            turn_room = min(reach / min(horizon_of(work), 1.0), room_to_turn(mission, work, arc))
            _add_turn(work, arc, PITCH, direction, delta_v, turn_room, damping)
            if work.steers_out_of_plane:
                _add_turn(work, arc, YAW, direction, delta_v, turn_room, damping)
        _add_edges(mission, work, arc, (first_acceleration, acceleration_after(work, burnt)), reach, damping)


def _across(direction: Triple, kind: int) -> Triple:
    """The unit vector that a direction turns towards."""
    radial, transverse, normal = direction
    level = along((transverse, -radial, 0.0), 1.0) if abs(normal) < 0.999999 else (1.0, 0.0, 0.0)
    return level if kind == PITCH else cross3(level, direction)


def _add_turn(
    work: Scheduler, arc: int, kind: int, direction: Triple, delta_v: float, reach: float, damping: float
) -> None:
    """The arc's effect must be in the workspace."""
    worth = 0.0
    for k in range(CONDITIONS):
        work.move_effects[work.move_count, k] = effect_along(work, k, _across(direction, kind))
        worth += work.multipliers[k] * effect_along(work, k, direction)
    _add_move(work, kind, arc, 0.0, max(worth, 0.3 * delta_v) + damping * delta_v, (reach, reach))


def _add_edges(
    mission: Mission, work: Scheduler, arc: int, accelerations: tuple[float, float], reach: float, damping: float
) -> None:
    trial, (start, end), direction, (first, last) = (
        work.trial,
        span_of(work.trial, arc),
        direction_of(work.trial, arc),
        accelerations,
    )
    has_start, has_end = not (is_joined(trial, arc) or goes_on(work, arc)), not is_joined(trial, arc + 1)
    start_slope, end_slope = first * _slope_at(work, start, direction), last * _slope_at(work, end, direction)
    earlier = later = growth = 0.0
    if has_start or has_end:
        growth = 0.5 * max(room_to_grow(mission, work, arc), 0.0)
    if has_start:
        earlier, inward = start_room(mission, work, arc)
        _note_edges(work, (start, -first, direction), (end, 0.0, direction))
        room = (min(_share(work, arc, earlier), reach, growth), min(0.5 * inward, reach))
        _add_move(work, MOVE_START, arc, -first, abs(start_slope) + damping * first, room)
    if has_end:
        inward, later = end_room(mission, work, arc)
        _note_edges(work, (start, 0.0, direction), (end, last, direction))
        room = (
            min(0.5 * inward if has_start or arc > 0 else inward, reach),
            min(_share(work, arc + 1, later), reach, growth),
        )
        _add_move(work, MOVE_END, arc, last, abs(end_slope) + damping * last, room)
    else:
        following = direction_of(trial, arc + 1)
        _note_edges(work, (end, -last, following), (end, last, direction))
        room = (min(0.4 * (end - start), reach), min(0.4 * (span_of(trial, arc + 1)[1] - end), reach))
        _add_move(
            work, MOVE_JOINT, arc, 0.0, abs(end_slope - last * _slope_at(work, end, following)) + damping * last, room
        )
    nearly_end = end - SPARE_S * mission.rate_rad_s
    if has_start and has_end and allowed_around(mission, work, start, False)[1] >= nearly_end:
        _note_edges(work, (start, -first, direction), (end, first, direction))
        room = (min(_share(work, arc, earlier), reach), min(_share(work, arc + 1, later), reach))
        _add_move(work, SLIDE, arc, 0.0, abs(start_slope - end_slope) + damping * first * min(end - start, 1.0), room)


def _share(work: Scheduler, coast: int, room: float) -> float:
    """Of the room in the coast before that arc. Two moves of each burn beside it may reach into it."""
    return room * (0.25 if 0 < coast < work.trial.count else 0.5)


def _slope_at(work: Scheduler, time: float, direction: Triple) -> float:
    """How fast the worth of thrust along a direction grows."""
    nudge = NUDGE * min(horizon_of(work), 1.0)
    after, before = primer_at(work, time + nudge), primer_at(work, time - nudge)
    change = combined(1.0, after, -1.0, before)
    return 0.5 * dot3(change, delivered(work, direction)) / nudge


def _note_edges(work: Scheduler, first: tuple[float, float, Triple], second: tuple[float, float, Triple]) -> None:
    """The effect of the next move: that of two accelerations, each at a time and along a direction."""
    fill(work.move_effects[work.move_count], 0.0)
    for time, acceleration, direction in (first, second):
        clear_effect(work)
        add_effect(work, time, acceleration)
        for k in range(CONDITIONS):
            work.move_effects[work.move_count, k] += effect_along(work, k, direction)


def _add_move(work: Scheduler, kind: int, arc: int, price: float, stiffness: float, room: tuple[float, float]) -> None:
    move, (back, forth) = work.moves[work.move_count], room
    move[KIND], move[ARC], move[PRICE], move[STIFFNESS], move[LOW], move[HIGH] = (
        kind,
        arc,
        price,
        stiffness,
        -back,
        forth,
    )
    work.move_count = min(work.move_count + 1, MAX_MOVES - 1)


def _respond(mission: Mission, work: Scheduler) -> None:
    clear_response(work)
    work.evaluations_left -= 1 + work.move_count // 4
    for number in range(work.move_count):
        move, effect, worth = work.moves[number], work.move_effects[number], 0.0
        for k in range(CONDITIONS):
            worth += work.multipliers[k] * effect[k]
        move[SIZE] = clamp((worth - move[PRICE]) / move[STIFFNESS], move[LOW], move[HIGH])
        for row in range(CONDITIONS):
            work.achieved[row] += move[SIZE] * effect[row]
            for column in range(CONDITIONS if move[LOW] < move[SIZE] < move[HIGH] else 0):
                work.system[row, column] += effect[row] * effect[column] / move[STIFFNESS]


def _make_moves(work: Scheduler) -> None:
    trial = work.trial
    for number in range(work.move_count):
        kind, arc, size = int(work.moves[number, KIND]), int(work.moves[number, ARC]), work.moves[number, SIZE]
        (start, end), direction = span_of(trial, arc), direction_of(trial, arc)
        if kind in (PITCH, YAW):
            direction = along(combined(cos(size), direction, sin(size), _across(direction, kind)), 1.0)
        start += size if kind in (MOVE_START, SLIDE) else 0.0
        end += size if kind in (MOVE_END, SLIDE, MOVE_JOINT) else 0.0
        if kind == MOVE_JOINT:
            trial.arcs[arc + 1, START] = end
        set_arc(trial, arc, (start, end), direction)
