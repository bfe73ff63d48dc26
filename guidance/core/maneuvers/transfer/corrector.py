"""Bend the steering table, as little as will do, until it ends on the goal, in time and above the floor.

The unknowns are an offset and a slope for each of the five costates, the length of the burn, and the trim of its
arcs if it has any. There are more of them than conditions, so each Levenberg-Marquardt step is the shortest one. Its
length is the angle by which it turns the thrust, whose square is what a departure from the optimum costs.
"""

from guidance.core.astro.equinoctial import at_longitude, read_orbit
from guidance.core.maneuvers.transfer.flight import fly
from guidance.core.maneuvers.transfer.goal import Miss, length_of, worst_share
from guidance.core.maneuvers.transfer.memory import (
    COLUMNS,
    CONDITIONS,
    ELEMENTS,
    NODE_TURN,
    PERIGEE_TURN,
    SEGMENTS,
    TRIMS,
    UNKNOWNS,
    TransferMemory,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Burn, Path, primer_at, steering_at
from guidance.core.math.algebra import eliminate, length
from guidance.core.math.elementary import TAU, exp, norm2, sqrt
from guidance.core.math.vectors import Triple, dot3
from guidance.core.records import Matrix

NUDGE = 1e-6
LONGEST_STEP, SHORTEST_STEP = 0.4, 1e-7
MAX_TRIALS = 120
RESERVED_EVALUATIONS = 1_000_000  # to fly the best table again, once the budget is spent
SLOW_GAIN, MAX_SLOW_STEPS = 0.97, 8
GOLDEN_ANGLE = 2.399963229728653  # spreads samples evenly round an averaged orbit
DEPTH, LATENESS = CONDITIONS - 2, CONDITIONS - 1  # these two are limits, and may be negative
DEPTH_UNIT_KM, LATENESS_UNIT = 20.0, 0.002  # the second is a share of the time allowed
LENGTH = 2 * ELEMENTS  # among the unknowns; the trims follow it
# A unit step moves the last of the arcs' longitudes by this share if they are averaged, or else by this angle at most.
AVERAGED_STRETCH, FLOWN_STRETCH = 0.2, 0.5

Faults = tuple[float, float, float, float, float, float, float, float]


def correct(memory: TransferMemory, work: TransferWorkspace, burn: Burn, enough: float) -> tuple[Burn, Miss, Path]:
    """The best burn found, its miss and its end. Its table, and the record of its flight, are left in the workspace."""
    mission = memory.mission
    # A station's size and longitude are held so tightly that their curvature would stall every step from afar.
    work.weight = min(mission.tolerance_da / mission.tolerance_eccentricity, 1.0) if memory.goal.has_longitude else 1.0
    miss, end = fly(memory, work, burn, 1)
    for _ in range(2):
        burn, miss, end = _descend(memory, work, burn, miss, end, enough)
        if work.weight == 1.0 or not enough < worst_share(miss) < 1.0 / work.weight:
            break
        work.weight = 1.0  # too little thrust is left to null every miss, so share it out by the tolerances
    return burn, miss, end


def _descend(
    memory: TransferMemory, work: TransferWorkspace, burn: Burn, miss: Miss, end: Path, enough: float
) -> tuple[Burn, Miss, Path]:
    """From the latest flight."""
    faults = _faults(memory, work, burn, miss)
    reach, slow_steps, is_better = LONGEST_STEP, 0, True
    copy_table(work.table, work.best_table)
    for _ in range(MAX_TRIALS):
        if not _size(faults, 1.0 / work.weight) > enough or reach < SHORTEST_STEP or slow_steps >= MAX_SLOW_STEPS:
            break
        if is_better:
            _differentiate(memory, work, burn, faults)
        _find_step_within_limits(work, faults, reach)
        trial = _bent(memory, work, burn)
        trial_miss, trial_end = fly(memory, work, trial, 1)
        trial_faults = _faults(memory, work, trial, trial_miss)
        gain, step = _size(trial_faults, 1.0) / _size(faults, 1.0), length(work.step)
        is_better = gain < 1.0
        if is_better:
            burn, miss, end, faults = trial, trial_miss, trial_end, trial_faults
            copy_table(work.table, work.best_table)
            reach, slow_steps = min(max(reach, 2.0 * step), LONGEST_STEP), slow_steps + 1 if gain > SLOW_GAIN else 0
        else:
            reach = 0.3 * step if step < reach else 0.3 * reach
    if not is_better:
        copy_table(work.best_table, work.table)
        work.evaluations_left += RESERVED_EVALUATIONS
        miss, end = fly(memory, work, burn, 1)
        work.evaluations_left -= RESERVED_EVALUATIONS
    return burn, miss, end


def _faults(memory: TransferMemory, work: TransferWorkspace, burn: Burn, miss: Miss) -> Faults:
    """The miss of the latest flight, how far it dips below the wanted radius, and how late it ends."""
    (size, shape_x, shape_y, plane_x, plane_y, longitude), weight = miss, work.weight
    depth = (work.wanted_radius - work.lowest_radius) * memory.mission.radius_km / DEPTH_UNIT_KM
    lateness = (work.end_time / burn.due - 1.0) / LATENESS_UNIT
    return weight * size, shape_x, shape_y, plane_x, plane_y, weight * longitude, depth, lateness


def _size(faults: Faults, weight: float) -> float:
    size, shape_x, shape_y, plane_x, plane_y, longitude, depth, lateness = faults
    of_goal = norm2(length_of((weight * size, shape_x, shape_y, plane_x, plane_y)), weight * longitude)
    return norm2(of_goal, norm2(max(depth, 0.0), max(lateness, 0.0)))


def copy_table(source: Matrix, copy: Matrix) -> None:
    for row in range(SEGMENTS + 1):
        for column in range(COLUMNS):
            copy[row, column] = source[row, column]


def _differentiate(memory: TransferMemory, work: TransferWorkspace, burn: Burn, faults: Faults) -> None:
    choose_basis(work, burn)
    for unknown in range(UNKNOWNS):
        nudged = faults
        if burn.coasts or unknown <= LENGTH:
            for other in range(UNKNOWNS):
                work.step[other] = NUDGE * (other == unknown)
            miss, _ = fly(memory, work, _bent(memory, work, burn), 1)
            nudged = _faults(memory, work, burn, miss)
        for k in range(CONDITIONS):
            work.jacobian[unknown, k] = (nudged[k] - faults[k]) / NUDGE


def choose_basis(work: TransferWorkspace, burn: Burn) -> None:
    """Changes of the costates that each move the primer by its own length, independently, along the latest flight."""
    primer_squared = 0.0
    for i in range(ELEMENTS):
        for j in range(ELEMENTS):
            work.gram[i, j], work.basis[i, j] = 0.0, 1.0 * (i == j)
    for segment in range(SEGMENTS):
        orbit, perigee_turn, node_turn = (
            read_orbit(work.track[segment]),
            work.track[segment, PERIGEE_TURN],
            work.track[segment, NODE_TURN],
        )
        if burn.substeps > 0 or burn.coasts:
            orbit = at_longitude(orbit, segment * GOLDEN_ANGLE)
        path = Path(orbit, 0.0, perigee_turn, node_turn, 0.0)
        whole = steering_at(work.best_table, burn.progress + (1.0 - burn.progress) * (segment + 1) / SEGMENTS, path)
        primer_squared += dot3(whole, whole)
        rows = (
            primer_at((1.0, 0.0, 0.0, 0.0, 0.0), path),
            primer_at((0.0, 1.0, 0.0, 0.0, 0.0), path),
            primer_at((0.0, 0.0, 1.0, 0.0, 0.0), path),
            primer_at((0.0, 0.0, 0.0, 1.0, 0.0), path),
            primer_at((0.0, 0.0, 0.0, 0.0, 1.0), path),
        )
        for i in range(ELEMENTS):
            for j in range(ELEMENTS):
                work.gram[i, j] += dot3(rows[i], rows[j]) + 1e-10 * (i == j)
    for i in range(ELEMENTS):  # Gram-Schmidt
        for earlier in range(i):
            overlap = _overlap(work, i, earlier) / primer_squared
            for k in range(ELEMENTS):
                work.basis[i, k] -= overlap * work.basis[earlier, k]
        scale = sqrt(primer_squared / _overlap(work, i, i))
        for k in range(ELEMENTS):
            work.basis[i, k] *= scale


def _overlap(work: TransferWorkspace, first: int, second: int) -> float:
    total = 0.0
    for i in range(ELEMENTS):
        for j in range(ELEMENTS):
            total += work.basis[first, i] * work.gram[i, j] * work.basis[second, j]
    return total


def _find_step_within_limits(work: TransferWorkspace, faults: Faults, reach: float) -> None:
    """A limit becomes a condition if the step would break it."""
    for k in range(CONDITIONS):
        work.is_minded[k] = k < DEPTH
    for _ in range(1 + CONDITIONS - DEPTH):
        _find_step(work, faults, reach)
        is_kept = True
        for k in range(DEPTH, CONDITIONS):
            after = faults[k]
            for unknown in range(UNKNOWNS):
                after += work.jacobian[unknown, k] * work.step[unknown]
            if after > 0.0 and not work.is_minded[k]:
                work.is_minded[k], is_kept = 1.0, False
        if is_kept:
            break


def _find_step(work: TransferWorkspace, faults: Faults, reach: float) -> None:
    """Damped until it is no longer than `reach`."""
    system, damping = work.system, 0.0
    for unknown in range(LENGTH, UNKNOWNS):
        damping += 1e-14 * length(work.jacobian[unknown]) * length(work.jacobian[unknown])
    for _ in range(80):
        for i in range(CONDITIONS):
            for j in range(CONDITIONS):
                system[i, j] = damping * (i == j)
                for unknown in range(UNKNOWNS if work.is_minded[i] and work.is_minded[j] else 0):
                    system[i, j] += work.jacobian[unknown, i] * work.jacobian[unknown, j]
            system[i, CONDITIONS] = -faults[i] * work.is_minded[i]
        eliminate(system)
        for unknown in range(UNKNOWNS):
            work.step[unknown] = 0.0
            for i in range(CONDITIONS):
                work.step[unknown] += work.jacobian[unknown, i] * system[i, CONDITIONS] / system[i, i]
        if length(work.step) <= reach:
            break
        damping *= 2.0


def _bent(memory: TransferMemory, work: TransferWorkspace, burn: Burn) -> Burn:
    """The best table and its burn after the step; that table is left to be flown."""
    for row in range(int(burn.progress * SEGMENTS), SEGMENTS + 1):
        ramp = sqrt(3.0) * (2.0 * (row / SEGMENTS - burn.progress) / (1.0 - burn.progress) - 1.0)
        for k in range(ELEMENTS):
            work.table[row, k] = work.best_table[row, k]
            for i in range(ELEMENTS):
                work.table[row, k] += (work.step[i] + ramp * work.step[ELEMENTS + i]) * work.basis[i, k]
    start, mass_kg, engine, progress, burn_length, substeps, coasts, trim, due = burn
    stretch = work.step[LENGTH]
    if coasts:
        stretch *= AVERAGED_STRETCH if substeps > 0 else FLOWN_STRETCH / max(burn_length, FLOWN_STRETCH)
        trim = _trimmed(memory, work, burn, 0), _trimmed(memory, work, burn, 1)
    return Burn(start, mass_kg, engine, progress, burn_length * exp(stretch), substeps, coasts, trim, due)


def _trimmed(memory: TransferMemory, work: TransferWorkspace, burn: Burn, side: int) -> Triple:
    """The step's slope is about the middle of what is left to fly, and the trim's about the planned end."""
    (widening, slope, shift), first, arcs = burn.trim[side], LENGTH + 1 + TRIMS * side, memory.arcs
    more_widening, more_slope, more_shift = work.step[first], work.step[first + 1], work.step[first + 2]
    more_slope *= 2.0 * sqrt(3.0) / max(burn.length, 2.0 * TAU)
    more_widening += more_slope * (arcs.origin + arcs.span - burn.start.orbit.longitude - 0.5 * burn.length)
    return widening + more_widening, slope + more_slope * arcs.span, shift + more_shift
