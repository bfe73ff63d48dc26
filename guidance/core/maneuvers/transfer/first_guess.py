"""Constant costates, and a length of burn, from no guess.

With the orbit frozen, the most of the wanted change that a given arc can make is the least integral of the primer's
length over costates of unit work. That is convex, and reweighted least squares finds it. Bisection then finds the
arc that can just make the whole change.
"""

from typing import NamedTuple

from guidance.core.astro.engine import MAX_MASS_SHARE, Engine
from guidance.core.astro.equinoctial import Five, Orbit, levers, only_element, shifted, stretch_of
from guidance.core.astro.shadow import shadow_arc
from guidance.core.maneuvers.transfer.goal import dot5, less, miss_of
from guidance.core.maneuvers.transfer.memory import (
    COLUMNS,
    ELEMENTS,
    GUESS_NODES,
    SEGMENTS,
    Transfer,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Path, path_at, unturned
from guidance.core.math.algebra import eliminate
from guidance.core.math.elementary import TAU, cos, exp, floor_divide, modulo, norm2, sin, sqrt
from guidance.core.math.vectors import norm3

NUDGE = 1e-8
ROUND = 1e-6
SHORTEST_ARC, LONGEST_ARC = 1e-6, 1e8
BISECTIONS, REWEIGHTINGS = 22, 12


class Effort(NamedTuple):
    multipliers: Five
    reach: float  # the share of the miss that unit acceleration removes


def convex_guess(
    transfer: Transfer, work: TransferWorkspace, start: Path, engine: Engine, orbit: Orbit
) -> tuple[float, float]:
    """Fill the table for a start on this mean orbit. Returns the length of the burn, and its revolutions."""
    if transfer.goal.perigee_radius > 0.0 and norm2(orbit.f, orbit.g) < ROUND:  # a circle's perigee goes opposite
        p, _, _, h, k, longitude = orbit
        orbit = Orbit(p, -ROUND * cos(longitude), -ROUND * sin(longitude), h, k, longitude)
    miss = miss_of(transfer.goal, transfer.tolerances, orbit)
    _note_gradients(transfer, work, orbit, miss)
    short, long = SHORTEST_ARC, LONGEST_ARC
    delta_v, multipliers = 0.0, miss
    for _ in range(BISECTIONS):
        arc = sqrt(short * long)
        delta_v = engine.acceleration * _sample(transfer, work, orbit, start.time, arc)
        multipliers, reach = _least_effort(work, miss, multipliers)
        short, long = (short, arc) if engine.acceleration * reach > 1.0 else (arc, long)

    weights = (
        _weight(work, multipliers, 0),
        _weight(work, multipliers, 1),
        _weight(work, multipliers, 2),
        _weight(work, multipliers, 3),
        _weight(work, multipliers, 4),
    )
    weights = unturned(weights, path_at(orbit, 0.0, -start.perigee_turn, -start.node_turn))
    for row in range(SEGMENTS + 1):
        for k in range(COLUMNS):
            work.table[row, k] = weights[k] / sqrt(dot5(weights, weights)) if k < ELEMENTS else 0.0
    burnt = delta_v * engine.flow / engine.acceleration
    spent = burnt if burnt < 1e-6 else 1.0 - exp(-burnt)  # the rocket equation
    return min(spent, 0.95 * MAX_MASS_SHARE) / engine.flow, long / TAU


def _weight(work: TransferWorkspace, multipliers: Five, element: int) -> float:
    total = 0.0
    for k in range(ELEMENTS):
        total -= multipliers[k] * work.basis[element, k]
    return total


def _note_gradients(transfer: Transfer, work: TransferWorkspace, orbit: Orbit, miss: Five) -> None:
    """Write the gradients of the miss into `basis`, with a row for each scaled element."""
    units = (2.0 * orbit.p, 1.0, 1.0, stretch_of(orbit), stretch_of(orbit))
    for j in range(ELEMENTS):
        change = only_element(j, units[j])
        gradient = less(miss_of(transfer.goal, transfer.tolerances, shifted(orbit, NUDGE, change)), miss)
        for k in range(ELEMENTS):
            work.basis[j, k] = gradient[k] / NUDGE


def _sample(transfer: Transfer, work: TransferWorkspace, orbit: Orbit, time: float, arc: float) -> float:
    """Note what thrust does to the miss round the arc, and for how long. Returns the sunlit time.

    Half the nodes cover the odd part of a revolution, which is passed once more often than the rest.
    """
    mission = transfer.mission
    turns = floor_divide(arc, TAU)
    half = GUESS_NODES // 2
    odd, lit = arc - turns * TAU, 0.0
    entry, leaving = shadow_arc(mission, orbit, time) if mission.limits.avoids_eclipse else (0.0, 0.0)
    for node in range(GUESS_NODES):
        if turns == 0.0:
            spacing, passes = arc / GUESS_NODES, 1.0
            longitude = orbit.longitude + (node + 0.5) * spacing
        else:
            spacing, passes = (odd / half, turns + 1.0) if node < half else ((TAU - odd) / half, turns)
            longitude = orbit.longitude + odd + (node - half + 0.5) * spacing
        c, s = cos(longitude), sin(longitude)
        r, rows = orbit.p / (1.0 + orbit.f * c + orbit.g * s), levers(orbit, c, s)
        is_lit = modulo(longitude - entry, TAU) >= leaving - entry
        work.lever_times[node] = passes * spacing * r * r / sqrt(orbit.p) * (1.0 if is_lit else 1e-9)
        lit += work.lever_times[node]
        for k in range(ELEMENTS):
            for axis in range(3):
                work.levers[node, k, axis] = 0.0
                for j in range(ELEMENTS):
                    work.levers[node, k, axis] += sqrt(orbit.p) * work.basis[j, k] * rows[j][axis]
    return lit


def _least_effort(work: TransferWorkspace, miss: Five, multipliers: Five) -> Effort:
    """Minimise the integral of the primer's length, by iteratively reweighted least squares."""
    system, reach = work.guess_system, 0.0
    for _ in range(REWEIGHTINGS):
        for i in range(ELEMENTS):
            for j in range(ELEMENTS):
                system[i, j] = 0.0
            system[i, ELEMENTS] = miss[i]
        total = duration = 0.0
        for node in range(GUESS_NODES):
            total += work.lever_times[node] * _primer_length(work, node, multipliers)
            duration += work.lever_times[node]
        reach = total / dot5(multipliers, miss)
        for node in range(GUESS_NODES):
            weight = work.lever_times[node] / (_primer_length(work, node, multipliers) + 0.01 * total / duration)
            for i in range(ELEMENTS):
                for j in range(ELEMENTS):
                    for axis in range(3):
                        system[i, j] += weight * work.levers[node, i, axis] * work.levers[node, j, axis]
        for i in range(ELEMENTS):
            system[i, i] = system[i, i] * (1.0 + 1e-12) if system[i, i] > 0.0 else 1.0  # a free element has no row
        eliminate(system)
        found = (_solved(work, 0), _solved(work, 1), _solved(work, 2), _solved(work, 3), _solved(work, 4))
        size = sqrt(dot5(found, found))
        multipliers = (found[0] / size, found[1] / size, found[2] / size, found[3] / size, found[4] / size)
    return Effort(multipliers, reach)


def _solved(work: TransferWorkspace, row: int) -> float:
    value: float = work.guess_system[row, ELEMENTS] / work.guess_system[row, row]
    return value


def _primer_length(work: TransferWorkspace, node: int, multipliers: Five) -> float:
    radial = transverse = normal = 0.0
    for k in range(ELEMENTS):
        radial += multipliers[k] * work.levers[node, k, 0]
        transverse += multipliers[k] * work.levers[node, k, 1]
        normal += multipliers[k] * work.levers[node, k, 2]
    return norm3((radial, transverse, normal))
