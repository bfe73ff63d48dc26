"""When a profile thrusts: always, but for the no-thrust intervals and the coasts that it chooses."""

import math

from guidance.core.maneuvers.station_change.solver.problem import Timing
from guidance.core.maneuvers.station_change.solver.workspace import Coasts, NoThrust, Schedule
from guidance.core.records import Floats


def edge_at(edges: Floats, count: int, index: int) -> float:
    return edges[index] if index < count else math.inf


def time_forbidden(no_thrust: NoThrust, start: float, end: float) -> float:
    total = 0.0
    for k in range(0, no_thrust.count, 2):
        if no_thrust.edges[k] >= end:
            break
        total += max(min(no_thrust.edges[k + 1], end) - max(no_thrust.edges[k], start), 0.0)
    return total


def after_thrusting(no_thrust: NoThrust, time: float, thrust_time: float) -> float:
    """The moment that much thrusting time later, or earlier: no-thrust intervals on the way do not count."""
    is_later = thrust_time >= 0.0
    for k in range(0, no_thrust.count if thrust_time != 0.0 else 0, 2):
        first = k if is_later else no_thrust.count - 2 - k
        start, end = no_thrust.edges[first], no_thrust.edges[first + 1]
        if is_later and end > time and start < time + thrust_time:
            time, thrust_time = end, thrust_time - max(start - time, 0.0)
        elif not is_later and start < time and end > time + thrust_time:
            time, thrust_time = start, thrust_time + max(time - end, 0.0)
    return time + thrust_time


def copy_coasts(source: Coasts, destination: Coasts) -> None:
    destination.count = source.count
    for k in range(source.count):
        destination.edges[k] = source.edges[k]


def copy_schedule(source: Schedule, destination: Schedule) -> None:
    copy_coasts(source.coasts, destination.coasts)
    for edge in range(source.coasts.count + 1):
        for unknown in range(4):
            destination.shifts[edge, unknown] = source.shifts[edge, unknown]


def remove_edges(coasts: Coasts, first: int, number: int) -> None:
    coasts.count -= number
    for k in range(first, coasts.count):
        coasts.edges[k] = coasts.edges[k + number]


def burn_span(coasts: Coasts, burn: int, duration: float) -> tuple[float, float]:
    """Burn 0 comes before the first coast, and has no length if the profile begins by coasting."""
    start = coasts.edges[2 * burn - 1] if burn > 0 else 0.0
    return start, min(edge_at(coasts.edges, coasts.count, 2 * burn), duration)


def burn_time(coasts: Coasts, duration: float) -> float:
    total = 0.0
    for burn in range(coasts.count // 2 + 1):
        start, end = burn_span(coasts, burn, duration)
        total += max(end - start, 0.0)
    return total


def keeps_timing(coasts: Coasts, duration: float, timing: Timing) -> bool:
    """Whether a profile with coasts has them in order, and no burn or coast too short."""
    for edge in range(coasts.count + 1):
        if not (coasts.edges[edge] if edge < coasts.count else duration) >= _earliest(coasts, edge, timing) - 1e-12:
            return False
    return True


def spread_out(coasts: Coasts, duration: float, timing: Timing) -> float:
    """Hold back each edge that would end a burn or a coast too soon. Returns the duration."""
    for edge in range(coasts.count):
        coasts.edges[edge] = max(coasts.edges[edge], _earliest(coasts, edge, timing))
    return max(duration, _earliest(coasts, coasts.count, timing))


def _earliest(coasts: Coasts, edge: int, timing: Timing) -> float:
    """A coast that is under way at the start may end at any time."""
    if edge == 0:
        return timing.shortest_first_burn if coasts.edges[0] != 0.0 else 0.0
    before: float = coasts.edges[edge - 1]
    if edge % 2 == 0:
        return before + timing.shortest_burn
    return before + (timing.shortest_coast if before > 0.0 else 0.0)
