"""Change the steering table, as little as will do, until it ends on the goal, in time and above the floor.

The unknowns are an offset and a slope for each of the five costates, the length of the burn, and the trim of its
arcs if it has any. There are more of them than conditions, so each Levenberg-Marquardt step is the shortest one. Its
length is the angle by which it turns the thrust, whose square is what a departure from the optimum costs.
"""

from typing import NamedTuple

from guidance.core.astro.equinoctial import at_longitude, read_orbit
from guidance.core.maneuvers.transfer.flight import fly_table
from guidance.core.maneuvers.transfer.goal import Miss, length_of, worst_share
from guidance.core.maneuvers.transfer.memory import (
    CONDITIONS,
    ELEMENTS,
    NODE_TURN,
    PERIGEE_TURN,
    SEGMENTS,
    TRIMS,
    UNKNOWNS,
    Transfer,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Burn, Path, path_at, primer_at, steering_at
from guidance.core.math.algebra import copy_matrix, eliminate, fill, fill_matrix, length
from guidance.core.math.elementary import TAU, exp, norm2, sqrt
from guidance.core.math.vectors import Triple, dot3

NUDGE = 1e-6
LONGEST_STEP, SHORTEST_STEP = 0.4, 1e-7
MAX_TRIALS = 120
RESERVED_EVALUATIONS = 1_000_000  # to fly the best table again, once the budget is spent
SLOW_GAIN, MAX_SLOW_STEPS = 0.97, 8
GOLDEN_ANGLE = 2.399963229728653  # spreads samples evenly round an averaged orbit
DEPTH, LATENESS = CONDITIONS - 2, CONDITIONS - 1  # These two conditions are limits, and may be negative.
DEPTH_UNIT_KM, LATENESS_UNIT = 20.0, 0.002  # the second is a share of the time allowed
LENGTH = 2 * ELEMENTS  # among the unknowns; the trims follow it
# A unit step moves the last of the arcs' longitudes by this share if they are averaged, or else by this angle at most.
AVERAGED_STRETCH, FLOWN_STRETCH = 0.2, 0.5

Residuals = tuple[float, float, float, float, float, float, float, float]


class Corrected(NamedTuple):
    burn: Burn
    miss: Miss
    end: Path


def correct(transfer: Transfer, work: TransferWorkspace, burn: Burn, enough: float) -> Corrected:
    """The best burn found, its miss and its end. Its table, and the record of its flight, are left in the workspace."""
    tolerances = transfer.tolerances
    # A station's size and longitude are held so tightly that their curvature would stall every step from afar.
    work.weight = min(tolerances.axis / tolerances.eccentricity, 1.0) if transfer.goal.has_longitude else 1.0
    miss, end = fly_table(transfer, work, burn, 1)
    for _ in range(2):
        burn, miss, end = _descend(transfer, work, burn, miss, end, enough)
        if work.weight == 1.0 or not enough < worst_share(miss) < 1.0 / work.weight:
            break
        work.weight = 1.0  # too little thrust is left to null every miss, so share it out by the tolerances
    return Corrected(burn, miss, end)


def _descend(
    transfer: Transfer, work: TransferWorkspace, burn: Burn, miss: Miss, end: Path, enough: float
) -> Corrected:
    """Take Levenberg-Marquardt steps from the latest flight, within a trust radius."""
    residuals = _residuals(transfer, work, burn, miss)
    reach = LONGEST_STEP
    slow_steps = 0
    is_better = True
    copy_matrix(work.best_table, work.table)
    for _ in range(MAX_TRIALS):
        if not _size(residuals, 1.0 / work.weight) > enough or reach < SHORTEST_STEP or slow_steps >= MAX_SLOW_STEPS:
            break
        if is_better:
            _differentiate(transfer, work, burn, residuals)
        _find_step_within_limits(work, residuals, reach)
        trial = _stepped(transfer, work, burn)
        trial_miss, trial_end = fly_table(transfer, work, trial, 1)
        trial_residuals = _residuals(transfer, work, trial, trial_miss)
        gain, step = _size(trial_residuals, 1.0) / _size(residuals, 1.0), length(work.step)
        is_better = gain < 1.0
        if is_better:
            burn, end = trial, trial_end
            miss, residuals = trial_miss, trial_residuals
            copy_matrix(work.best_table, work.table)
            reach = min(max(reach, 2.0 * step), LONGEST_STEP)
            slow_steps = slow_steps + 1 if gain > SLOW_GAIN else 0
        else:
            reach = 0.3 * (step if step < reach else reach)
    if not is_better:
        copy_matrix(work.table, work.best_table)
        work.evaluations_left += RESERVED_EVALUATIONS
        miss, end = fly_table(transfer, work, burn, 1)
        work.evaluations_left -= RESERVED_EVALUATIONS
    return Corrected(burn, miss, end)


def _residuals(transfer: Transfer, work: TransferWorkspace, burn: Burn, miss: Miss) -> Residuals:
    """The miss of the latest flight, how far it dips below the wanted radius, and how late it ends."""
    size, shape_x, shape_y, plane_x, plane_y, longitude = miss
    weight = work.weight
    depth = (work.wanted_radius - work.lowest_radius) * transfer.mission.radius_km / DEPTH_UNIT_KM
    lateness = (work.end_time / burn.due - 1.0) / LATENESS_UNIT
    return weight * size, shape_x, shape_y, plane_x, plane_y, weight * longitude, depth, lateness


def _size(residuals: Residuals, weight: float) -> float:
    size, shape_x, shape_y, plane_x, plane_y, longitude, depth, lateness = residuals
    of_goal = norm2(length_of((weight * size, shape_x, shape_y, plane_x, plane_y)), weight * longitude)
    return norm2(of_goal, norm2(max(depth, 0.0), max(lateness, 0.0)))


def _differentiate(transfer: Transfer, work: TransferWorkspace, burn: Burn, residuals: Residuals) -> None:
    choose_basis(work, burn)
    for unknown in range(UNKNOWNS):
        nudged = residuals
        if burn.coasts or unknown <= LENGTH:
            fill(work.step, 0.0)
            work.step[unknown] = NUDGE
            miss, _ = fly_table(transfer, work, _stepped(transfer, work, burn), 1)
            nudged = _residuals(transfer, work, burn, miss)
        for k in range(CONDITIONS):
            work.jacobian[unknown, k] = (nudged[k] - residuals[k]) / NUDGE


def choose_basis(work: TransferWorkspace, burn: Burn) -> None:
    """Choose independent changes of the costates that each move the latest flight's primer by its own length."""
    primer_squared = 0.0
    fill_matrix(work.gram, 0.0)
    fill_matrix(work.basis, 0.0)
    for i in range(ELEMENTS):
        work.basis[i, i] = 1.0
    for segment in range(SEGMENTS):
        orbit = read_orbit(work.track[segment])
        if burn.substeps > 0 or burn.coasts:
            orbit = at_longitude(orbit, segment * GOLDEN_ANGLE)
        path = path_at(orbit, 0.0, work.track[segment, PERIGEE_TURN], work.track[segment, NODE_TURN])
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
                work.gram[i, j] += dot3(rows[i], rows[j]) + (1e-10 if i == j else 0.0)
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


def _find_step_within_limits(work: TransferWorkspace, residuals: Residuals, reach: float) -> None:
    """A limit becomes a condition if the step would break it."""
    for k in range(CONDITIONS):
        work.is_active[k] = 1.0 if k < DEPTH else 0.0
    for _ in range(1 + CONDITIONS - DEPTH):
        _find_step(work, residuals, reach)
        is_kept = True
        for k in range(DEPTH, CONDITIONS):
            after = residuals[k]
            for unknown in range(UNKNOWNS):
                after += work.jacobian[unknown, k] * work.step[unknown]
            if after > 0.0 and work.is_active[k] == 0.0:
                work.is_active[k], is_kept = 1.0, False
        if is_kept:
            break


def _find_step(work: TransferWorkspace, residuals: Residuals, reach: float) -> None:
    """Find the shortest step that meets the active conditions, damped until it is no longer than `reach`."""
    system, damping = work.system, 0.0
    for unknown in range(LENGTH, UNKNOWNS):
        damping += 1e-14 * length(work.jacobian[unknown]) * length(work.jacobian[unknown])
    for _ in range(80):
        for i in range(CONDITIONS):
            for j in range(CONDITIONS):
                system[i, j] = damping if i == j else 0.0
                if work.is_active[i] > 0.0 and work.is_active[j] > 0.0:
                    for unknown in range(UNKNOWNS):
                        system[i, j] += work.jacobian[unknown, i] * work.jacobian[unknown, j]
            system[i, CONDITIONS] = -residuals[i] * work.is_active[i]
        eliminate(system)
        for unknown in range(UNKNOWNS):
            work.step[unknown] = 0.0
            for i in range(CONDITIONS):
                work.step[unknown] += work.jacobian[unknown, i] * system[i, CONDITIONS] / system[i, i]
        if length(work.step) <= reach:
            break
        damping *= 2.0


def _stepped(transfer: Transfer, work: TransferWorkspace, burn: Burn) -> Burn:
    """The best table and its burn after the step; that table is left to be flown."""
    for row in range(int(burn.progress * SEGMENTS), SEGMENTS + 1):
        ramp = sqrt(3.0) * (2.0 * (row / SEGMENTS - burn.progress) / (1.0 - burn.progress) - 1.0)
        for k in range(ELEMENTS):
            work.table[row, k] = work.best_table[row, k]
            for i in range(ELEMENTS):
                work.table[row, k] += (work.step[i] + ramp * work.step[ELEMENTS + i]) * work.basis[i, k]
    start, spacecraft, engine, progress, burn_length, substeps, coasts, trim, due = burn
    stretch = work.step[LENGTH]
    if coasts:
        stretch *= AVERAGED_STRETCH if substeps > 0 else FLOWN_STRETCH / max(burn_length, FLOWN_STRETCH)
        trim = _trimmed(transfer, work, burn, 0), _trimmed(transfer, work, burn, 1)
    return Burn(start, spacecraft, engine, progress, burn_length * exp(stretch), substeps, coasts, trim, due)


def _trimmed(transfer: Transfer, work: TransferWorkspace, burn: Burn, side: int) -> Triple:
    """The step's slope is about the middle of what is left to fly, and the trim's about the planned end."""
    widening, slope, shift = burn.trim[side]
    first, arcs = LENGTH + 1 + TRIMS * side, transfer.arcs
    more_widening, more_slope, more_shift = work.step[first], work.step[first + 1], work.step[first + 2]
    more_slope *= 2.0 * sqrt(3.0) / max(burn.length, 2.0 * TAU)
    more_widening += more_slope * (arcs.origin + arcs.span - burn.start.orbit.longitude - 0.5 * burn.length)
    return widening + more_widening, slope + more_slope * arcs.span, shift + more_shift
