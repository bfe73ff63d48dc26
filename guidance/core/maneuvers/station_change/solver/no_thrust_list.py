"""The fastest move thrusts always, but for a list of no-thrust intervals."""

from guidance.core.maneuvers.station_change.solver.workspace import NoThrust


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
