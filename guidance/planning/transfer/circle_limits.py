"""Alfano and Thorne's problem, and its two limits. The first circle's radius and speed are 1."""

import math
from typing import NamedTuple

from guidance.core.astro.engine import Engine


class Circles(NamedTuple):
    ratio: float
    acceleration: float
    """At the start."""
    flow: float = 0.0
    """The share of the first mass that is spent in unit time."""
    spent: float = 0.0
    """Instead of the flow, as in the paper's charts: the share that is spent in all."""

    def engine(self, duration: float) -> Engine:
        return Engine(self.acceleration, self.flow or self.spent / duration)

    def delta_v(self, duration: float) -> float:
        """Eqs. 12 and 16."""
        return self.acceleration * duration * mean_lightness(self.engine(duration).flow * duration)


def mean_lightness(spent: float) -> float:
    """The mean acceleration over the first."""
    return -math.log1p(-spent) / spent if spent > 0.0 else 1.0


def spiral_time(circles: Circles) -> float:
    """Eq. 20, the limit of many revolutions: the delta-v is the difference of the speeds."""
    at_first_mass = abs(1.0 - 1.0 / math.sqrt(circles.ratio)) / circles.acceleration
    if circles.flow:
        return -math.expm1(-circles.flow * at_first_mass) / circles.flow
    return at_first_mass / mean_lightness(circles.spent)


def high_thrust_time(circles: Circles) -> float:
    """Eq. 21, the limit of no gravity: straight out, and then straight back."""
    half = math.sqrt(abs(circles.ratio - 1.0) / circles.acceleration)
    if circles.flow:
        return 2.0 * half - circles.flow * half * half if circles.flow * half < 1.0 else 1.0 / circles.flow
    return (1.0 + math.sqrt(1.0 - circles.spent)) * half


def rough_time(circles: Circles) -> float:
    return max(spiral_time(circles), high_thrust_time(circles))
