"""The one slew limiter: turn the commanded direction, in RTN, no faster than allowed."""

from guidance.core.math.elementary import TAU, cos, sin
from guidance.core.math.vectors import ZERO, Triple, along, angle_between, combined, cross3, norm3
from guidance.core.mission import Mission, quickest_start_s

ANYWHERE = ZERO  # As a direction held, it means that there has been time to turn to any.


def slewed(held: Triple, wanted: Triple, most: float) -> Triple:
    """The unit vector `held`, turned towards `wanted` by no more than the angle `most`."""
    if norm3(held) == 0.0 or angle_between(held, wanted) <= most:
        return along(wanted, 1.0)
    axis = cross3(held, along(wanted, 1.0))
    if norm3(axis) < 1e-9:  # a reversal has no shortest way
        axis = (0.0, 0.0, 1.0) if abs(held[2]) < 0.9 else (1.0, 0.0, 0.0)
    return along(combined(cos(most), held, sin(most), along(cross3(axis, held), 1.0)), 1.0)


def half_turn_s(mission: Mission) -> float:
    return turning_s(mission, 0.5 * TAU)


def turning_s(mission: Mission, angle: float) -> float:
    slew_rad_s = mission.limits.max_slew_rad_s
    return angle / slew_rad_s if slew_rad_s > 0.0 else 0.0


def settling_s(mission: Mission) -> float:
    """The time from the end of a turn until the start-up may begin, as the satellite goes on settling through that."""
    return max(mission.limits.settle_s - quickest_start_s(mission.limits), 0.0)


def turn_time(mission: Mission, held: Triple, wanted: Triple) -> float:
    slew_rate = mission.limits.max_slew_rad_s / mission.rate_rad_s
    return angle_between(held, wanted) / slew_rate if slew_rate > 0.0 else 0.0
