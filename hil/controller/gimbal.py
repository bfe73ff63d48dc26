"""Pointing at a limited rate."""

import math

from sim.truth.vectors import Triple, cross, dot, plus, times, unit


class Gimbal:
    def __init__(self, rate_deg_s: float) -> None:
        self._rate_rad_s = math.radians(rate_deg_s)
        self.direction = self.wanted = (0.0, 1.0, 0.0)

    @property
    def time_to_go_s(self) -> float:
        return self._angle() / self._rate_rad_s

    def aim(self, direction: Triple) -> None:
        self.wanted = direction
        self.turn(0.0)

    def turn(self, duration_s: float) -> None:
        if duration_s >= self.time_to_go_s:
            self.direction = self.wanted
            return
        axis = cross(self.direction, self.wanted)
        if dot(axis, axis) < 1e-24:  # a reversal has no shortest way: stay in the orbit plane
            axis = (0.0, 0.0, 1.0) if abs(self.direction[2]) < 0.9 else (1.0, 0.0, 0.0)
        angle = self._rate_rad_s * duration_s
        sideways = unit(cross(axis, self.direction))
        self.direction = plus(times(math.cos(angle), self.direction), math.sin(angle), sideways)

    def _angle(self) -> float:
        return math.atan2(math.hypot(*cross(self.direction, self.wanted)), dot(self.direction, self.wanted))
