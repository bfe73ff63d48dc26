"""Where a transfer that coasts has its burns: on two arcs of true longitude in each revolution.

The cheapest transfer thrusts where its primer is longest, which is about the apsides or the nodes. On a circle the
primer hardly varies, and a threshold on it would flicker. So the plan tabulates the centre and the width of the arc
on either side of the orbit, and re-solves trim those.
"""

from typing import NamedTuple

from guidance.core.actuator.no_thrust import Span
from guidance.core.astro.equinoctial import (
    Orbit,
    angular_rate,
    at_longitude,
    inverse_axis,
    mean_longitude_of,
    mean_motion,
)
from guidance.core.maneuvers.transfer.memory import CENTRES, HALF_WIDTHS, SIDES, Arcs
from guidance.core.maneuvers.transfer.path import Path, Trim, entry_at, with_orbit
from guidance.core.math.elementary import TAU, exp, floor_divide
from guidance.core.mission import Mission

MOST_JOINED = 6  # arcs that are looked at beyond the first of a burn
REACHED = 1e-9  # an edge so near in longitude
SETTLED_S = 1.0  # keeps noise from reopening an arc that has ended, or closing one that has begun


class Arc(NamedTuple):
    centre: float  # less whole turns
    half_width: float


def arc_at(arcs: Arcs, trim: Trim, side: int, longitude: float, path: Path) -> Arc:
    """The arc on that side which lies about that far along the transfer."""
    widening, slope, shift = trim[side]
    share = (longitude - arcs.origin) / arcs.span
    widening += slope * min(share - 1.0, TAU / arcs.span)
    centre = entry_at(arcs.table, share, CENTRES + side) + shift + _turn(arcs, path)
    return Arc(centre, min(entry_at(arcs.table, share, HALF_WIDTHS + side) * exp(widening), 0.5 * TAU))


def _turn(arcs: Arcs, path: Path) -> float:
    return path.node_turn if arcs.follows_node else path.perigee_turn


def next_arc(mission: Mission, arcs: Arcs, trim: Trim, path: Path, is_lit: bool) -> Span:
    """The longitudes between which the next burn lies. That of one in force begins at the satellite.

    The thruster is not lit for the last part of an arc, if that is under its shortest burn.
    """
    here, in_a_second = path.orbit.longitude, angular_rate(path.orbit) * mission.rate_rad_s
    least = 0.0 if is_lit else (mission.limits.min_on_s + SETTLED_S) * in_a_second
    start = end = here + TAU  # None is in sight.
    for side in range(SIDES):
        nearest = floor_divide(here - arc_at(arcs, trim, side, here, path).centre + 0.5 * TAU, TAU)
        for turn in range(-1, 2):
            turns = TAU * (nearest + turn)
            centre, half = arc_at(arcs, trim, side, turns + arcs.table[0, CENTRES + side] + _turn(arcs, path), path)
            centre += turns
            if half > 0.0 and centre + half - min(least, half) > here + REACHED and centre - half < start:
                start, end = centre - half, centre + half
    has_begun = start <= here + REACHED + (SETTLED_S * in_a_second if is_lit else 0.0)
    return Span(here if has_begun else start, end)


def next_whole_burn(mission: Mission, arcs: Arcs, trim: Trim, path: Path, is_lit: bool) -> Span:
    """The same, with the arcs that follow it without a break."""
    start, end = next_arc(mission, arcs, trim, path, is_lit)
    for _ in range(MOST_JOINED):
        following = next_arc(mission, arcs, trim, with_orbit(path, at_longitude(path.orbit, end)), True)
        if following.start > end:
            break
        end = following.end
    return Span(start, end)


def time_to(orbit: Orbit, longitude: float) -> float:
    """The time to coast to a longitude. On an escape it is only a first estimate, which improves on the way."""
    if inverse_axis(orbit) <= 0.0:
        return (longitude - orbit.longitude) / angular_rate(orbit)
    return (mean_longitude_of(at_longitude(orbit, longitude)) - mean_longitude_of(orbit)) / mean_motion(orbit)
