"""Bend the steering table, as little as will do, until it ends on the goal and keeps above the floor.

The unknowns are an offset and a slope for each of the five costates, and the length of the burn. There are more of
them than conditions, so each Levenberg-Marquardt step is the shortest one. Its length is the angle by which it turns
the thrust, whose square is what a departure from the optimum costs.
"""

from guidance.core.astro.equinoctial import Five, at_longitude, read_orbit
from guidance.core.maneuvers.transfer.flight import fly
from guidance.core.maneuvers.transfer.goal import length_of
from guidance.core.maneuvers.transfer.memory import (
    COLUMNS,
    CONDITIONS,
    ELEMENTS,
    SEGMENTS,
    UNKNOWNS,
    TransferMemory,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Burn, Path, lasting, primer_at, progress_at, steering_at
from guidance.core.math.algebra import eliminate, length
from guidance.core.math.elementary import exp, norm2, sqrt
from guidance.core.math.vectors import dot3
from guidance.core.records import Floats

NUDGE = 1e-6
LONGEST_STEP, SHORTEST_STEP = 0.4, 1e-7
MAX_TRIALS = 120
RESERVED_EVALUATIONS = 1_000_000  # to fly the best table again, once the budget is spent
SLOW_GAIN, MAX_SLOW_STEPS = 0.97, 8
GOLDEN_ANGLE = 2.399963229728653  # spreads samples evenly round an averaged orbit
DEPTH, DEPTH_UNIT_KM = CONDITIONS - 1, 20.0

Faults = tuple[float, float, float, float, float, float]


def correct(memory: TransferMemory, work: TransferWorkspace, burn: Burn, enough: float) -> tuple[Burn, Five, Path]:
    """The best burn found, its miss and its end. Its table, and the record of its flight, are left in the workspace."""
    miss, end = fly(memory, work, burn, 1)
    faults = _faults(memory, work, miss)
    reach, slow_steps, is_better = LONGEST_STEP, 0, True
    copy_table(work.table, work.best_table)
    for _ in range(MAX_TRIALS):
        if not _size(faults) > enough or reach < SHORTEST_STEP or slow_steps >= MAX_SLOW_STEPS:
            break
        if is_better:
            _differentiate(memory, work, burn, faults)
        _find_step(work, faults, reach, False)
        if _depth_after_step(work, faults) > 0.0:
            _find_step(work, faults, reach, True)
        trial = _bent(work, burn)
        trial_miss, trial_end = fly(memory, work, trial, 1)
        trial_faults = _faults(memory, work, trial_miss)
        gain, step = _size(trial_faults) / _size(faults), length(work.step)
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


def _faults(memory: TransferMemory, work: TransferWorkspace, miss: Five) -> Faults:
    """The miss of the latest flight, and how far it dips below the wanted radius."""
    size, shape_x, shape_y, plane_x, plane_y = miss
    depth = (work.wanted_radius - work.lowest_radius) * memory.mission.radius_km / DEPTH_UNIT_KM
    return size, shape_x, shape_y, plane_x, plane_y, depth


def _size(faults: Faults) -> float:
    size, shape_x, shape_y, plane_x, plane_y, depth = faults
    return norm2(length_of((size, shape_x, shape_y, plane_x, plane_y)), max(depth, 0.0))


def _depth_after_step(work: TransferWorkspace, faults: Faults) -> float:
    depth = faults[DEPTH]
    for unknown in range(UNKNOWNS):
        depth += work.jacobian[unknown, DEPTH] * work.step[unknown]
    return depth


def copy_table(source: Floats, copy: Floats) -> None:
    for row in range(SEGMENTS + 1):
        for column in range(COLUMNS):
            copy[row, column] = source[row, column]


def _differentiate(memory: TransferMemory, work: TransferWorkspace, burn: Burn, faults: Faults) -> None:
    choose_basis(work, burn)
    for unknown in range(UNKNOWNS):
        for other in range(UNKNOWNS):
            work.step[other] = NUDGE * (other == unknown)
        miss, _ = fly(memory, work, _bent(work, burn), 1)
        nudged = _faults(memory, work, miss)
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
            work.track[segment, -2],
            work.track[segment, -1],
        )
        path = Path(
            at_longitude(orbit, segment * GOLDEN_ANGLE) if burn.substeps > 0 else orbit, 0.0, perigee_turn, node_turn
        )
        whole = steering_at(work.best_table, progress_at(burn, (segment + 1) / SEGMENTS * burn.duration), path)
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


def _find_step(work: TransferWorkspace, faults: Faults, reach: float, minds_floor: bool) -> None:
    """Damped until it is no longer than `reach`."""
    system, count = work.system, CONDITIONS if minds_floor else ELEMENTS
    damping = 1e-14 * length(work.jacobian[UNKNOWNS - 1]) * length(work.jacobian[UNKNOWNS - 1])
    for _ in range(80):
        for i in range(CONDITIONS):
            for j in range(CONDITIONS):
                system[i, j] = damping * (i == j)
                for unknown in range(UNKNOWNS if i < count and j < count else 0):
                    system[i, j] += work.jacobian[unknown, i] * work.jacobian[unknown, j]
            system[i, CONDITIONS] = -faults[i]
        eliminate(system)
        for unknown in range(UNKNOWNS):
            work.step[unknown] = 0.0
            for i in range(count):
                work.step[unknown] += work.jacobian[unknown, i] * system[i, CONDITIONS] / system[i, i]
        if length(work.step) <= reach:
            break
        damping *= 2.0


def _bent(work: TransferWorkspace, burn: Burn) -> Burn:
    """The best table and its burn after the step; that table is left to be flown."""
    for row in range(int(burn.progress * SEGMENTS), SEGMENTS + 1):
        ramp = sqrt(3.0) * (2.0 * (row / SEGMENTS - burn.progress) / (1.0 - burn.progress) - 1.0)
        for k in range(ELEMENTS):
            work.table[row, k] = work.best_table[row, k]
            for i in range(ELEMENTS):
                work.table[row, k] += (work.step[i] + ramp * work.step[ELEMENTS + i]) * work.basis[i, k]
    return lasting(burn, burn.duration * exp(work.step[UNKNOWNS - 1]))
