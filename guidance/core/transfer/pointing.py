"""Directions of thrust in the local frame, and turning between them at a limited rate."""

from guidance.core.elementary import atan2, cos, sin
from guidance.core.orbit.frames import Triple, combined, cross3, dot3, norm3, scaled3

ANYWHERE = (0.0, 0.0, 0.0)  # as a direction held: there has been time to turn to any


def along(vector: Triple, size: float) -> Triple:
    return scaled3(vector, size / (norm3(vector) + 1e-300))  # the primer may pass through zero


def angle_between(first: Triple, second: Triple) -> float:
    return atan2(norm3(cross3(first, second)), dot3(first, second))


def slewed(held: Triple, wanted: Triple, most: float) -> Triple:
    """The unit vector `held`, turned towards `wanted` by no more than the angle `most`."""
    if norm3(held) == 0.0 or angle_between(held, wanted) <= most:
        return along(wanted, 1.0)
    axis = cross3(held, along(wanted, 1.0))
    if norm3(axis) < 1e-9:  # a reversal has no shortest way
        axis = (0.0, 0.0, 1.0) if abs(held[2]) < 0.9 else (1.0, 0.0, 0.0)
    return along(combined(cos(most), held, sin(most), along(cross3(axis, held), 1.0)), 1.0)
