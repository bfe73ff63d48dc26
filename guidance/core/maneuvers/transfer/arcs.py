"""Where a transfer that coasts has its burns: on two arcs of true longitude in each revolution.

The cheapest transfer thrusts where its primer is longest, which is about the apsides or the nodes. On a circle the
primer hardly varies, and a threshold on it would flicker. So the plan tabulates the centre and the width of the arc
on either side of the orbit, and re-solves trim those.
"""

from guidance.core.astro.equinoctial import (
    Orbit,
    anomaly_of,
    at_longitude,
    inverse_axis,
    mean_longitude_of,
    mean_motion,
)
from guidance.core.maneuvers.transfer.memory import CENTRES, HALF_WIDTHS, SIDES, Arcs
from guidance.core.maneuvers.transfer.path import Path, Trim, entry_at
from guidance.core.math.elementary import TAU, exp, floor_divide, sqrt
from guidance.core.memory import Mission

REACHED = 1e-9  # an edge so near in longitude
SETTLED_S = 1.0  # keeps noise from reopening an arc that has ended, or closing one that has begun


def arc_at(arcs: Arcs, trim: Trim, side: int, longitude: float, path: Path) -> tuple[float, float]:
    """The centre, less whole turns, and the half-width of an arc that lies about that far along the transfer."""
    share, (widening, slope, shift) = (longitude - arcs.origin) / arcs.span, trim[side]
    widening += slope * min(share - 1.0, TAU / arcs.span)
    centre = entry_at(arcs.table, share, CENTRES + side) + shift + _turn(arcs, path)
    return centre, min(entry_at(arcs.table, share, HALF_WIDTHS + side) * exp(widening), 0.5 * TAU)


def _turn(arcs: Arcs, path: Path) -> float:
    return path.node_turn if arcs.follows_node else path.perigee_turn


def next_arc(mission: Mission, arcs: Arcs, trim: Trim, path: Path, is_lit: bool) -> tuple[float, float]:
    """The longitudes between which the next burn lies. That of one in force begins at the satellite.

    The thruster is not lit for the last part of an arc, if that is under its shortest burn.
    """
    here, a_second = path.orbit.longitude, longitude_rate(path.orbit) * mission.rate_rad_s
    least = 0.0 if is_lit else (mission.limits.min_on_s + SETTLED_S) * a_second
    start = end = here + TAU  # none is in sight
    for side in range(SIDES):
        nearest = floor_divide(here - arc_at(arcs, trim, side, here, path)[0] + 0.5 * TAU, TAU)
        for turn in range(-1, 2):
            turns = TAU * (nearest + turn)
            centre, half = arc_at(arcs, trim, side, turns + arcs.table[0, CENTRES + side] + _turn(arcs, path), path)
            centre += turns
            if half > 0.0 and centre + half - min(least, half) > here + REACHED and centre - half < start:
                start, end = centre - half, centre + half
    return here if start <= here + REACHED + SETTLED_S * a_second * is_lit else start, end


def longitude_rate(orbit: Orbit) -> float:
    e_cos, _ = anomaly_of(orbit)
    return (1.0 + e_cos) * (1.0 + e_cos) / (orbit.p * sqrt(orbit.p))


def time_to(orbit: Orbit, longitude: float) -> float:
    """Coasting. On an escape it is only a first estimate, which improves on the way."""
    if inverse_axis(orbit) <= 0.0:
        return (longitude - orbit.longitude) / longitude_rate(orbit)
    return (mean_longitude_of(at_longitude(orbit, longitude)) - mean_longitude_of(orbit)) / mean_motion(orbit)
