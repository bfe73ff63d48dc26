"""Arcs from no guess, for a satellite that is near the belt but off its station.

One burn cannot mend a longitude, which takes a drift. So this has two short arcs in each revolution, a quarter of a
turn apart, that push north for half the revolutions and south for the rest. Together they do nothing, and from there
turning or widening them moves every element, and the longitude, in proportion. That is what the corrector needs.
"""

import math

from guidance.core.astro.engine import Engine
from guidance.core.interface import Request
from guidance.core.maneuvers.transfer.goal import Miss
from guidance.core.maneuvers.transfer.memory import (
    ARC_NODES,
    CENTRES,
    COLUMNS,
    HALF_WIDTHS,
    SEGMENTS,
    SIDES,
    Arcs,
    Transfer,
    TransferWorkspace,
)
from guidance.core.maneuvers.transfer.path import Burn, Guess, Path
from guidance.core.math.algebra import fill_matrix
from guidance.core.math.elementary import TAU, clamp, floor_divide, norm2, sqrt
from guidance.core.math.vectors import ZERO, norm3
from guidance.core.mission import Tolerances

NEAR_DELTA_V = 0.06  # of the orbital speed, as is every delta-v here
SLIGHT_DELTA_V = 3e-4  # that the drift may cost, for each pair of revolutions that it takes
MOST_PAIRS = 9.0  # of revolutions
USUAL, WIDEST, LEAD = 0.4, 0.6, 0.05  # half-widths of an arc, and the longitude before the first
NORMAL_COLUMN = COLUMNS - 1  # of the table
SHORTEST_ARC_S, ARC_IN_SHORTEST_BURNS = 60.0, 1.3


def is_near_the_belt(transfer: Transfer, miss: Miss, engine: Engine) -> bool:
    most = min(NEAR_DELTA_V, MOST_PAIRS * _pair_delta_v(engine))
    return transfer.goal.has_longitude and _orbit_delta_v(transfer.tolerances, miss) < most


def _pair_delta_v(engine: Engine) -> float:
    """The delta-v that arcs of the usual width give in two revolutions."""
    return 2.0 * SIDES * 2.0 * USUAL * engine.acceleration


def _orbit_delta_v(tolerances: Tolerances, miss: Miss) -> float:
    """The delta-v that all but the longitude takes, with some to spare, since these arcs lie where they will."""
    size, shape = miss.size * tolerances.axis, norm2(miss.shape_x, miss.shape_y) * tolerances.eccentricity
    return norm3((0.75 * size, shape, 1.5 * norm2(miss.plane_x, miss.plane_y) * tolerances.angle))


def station_guess(
    transfer: Transfer, arcs: Arcs, work: TransferWorkspace, request: Request, start: Path, miss: Miss, more: float
) -> Guess:
    """Fill the table and the arcs, which are wider by the share `more`."""
    mission, engine = transfer.mission, request.engine
    # This is the delta-v of a drift that takes one pair of revolutions.
    of_drift = 4.0 * abs(miss.longitude) * transfer.goal.tolerance_longitude / (3.0 * 2.0 * TAU)
    of_orbit = _orbit_delta_v(transfer.tolerances, miss)
    needed = max(sqrt(of_drift / SLIGHT_DELTA_V), of_orbit / _pair_delta_v(engine))
    pairs = min(1.0 + floor_divide(needed, 1.0), MOST_PAIRS)
    count, delta_v = 2.0 * pairs * SIDES, of_orbit + of_drift / pairs
    shortest = max(ARC_IN_SHORTEST_BURNS * mission.limits.min_on_s, SHORTEST_ARC_S) * mission.rate_rad_s
    half = min(0.5 * (1.0 + more) * max(delta_v / count / engine.acceleration, shortest), WIDEST)

    length = LEAD + 2.0 * half + (2.0 * pairs - 0.75) * TAU
    arcs.origin, arcs.span = start.orbit.longitude, length
    arcs.follows_node = False
    for node in range(ARC_NODES):
        for side in range(SIDES):
            arcs.table[node, CENTRES + side] = arcs.origin - start.perigee_turn + LEAD + half + 0.25 * TAU * side
            arcs.table[node, HALF_WIDTHS + side] = half
    fill_matrix(work.table, 0.0)
    for row in range(SEGMENTS + 1):
        work.table[row, NORMAL_COLUMN] = clamp(0.5 * SEGMENTS - row, -1.0, 1.0)
    burn = Burn(start, request.spacecraft, engine, 0.0, length + LEAD, 0, True, (ZERO, ZERO), math.inf)
    return Guess(burn, 2.0 * half * count)
