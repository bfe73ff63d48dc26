"""A thruster as it really is."""

import math
from typing import NamedTuple

from sim.truth.vectors import Triple, cross, plus, unit

POLE = (0.0, 0.0, 1.0)


class Mounting(NamedTuple):
    """A thruster's own errors of pointing, about both axes across its thrust."""

    pitch_deg: float = 0.0
    """In the orbit plane, in the sense from transverse towards radial."""
    yaw_deg: float = 0.0
    """Out of that plane, towards the normal."""

    def turned(self, direction: Triple) -> Triple:
        """For thrust along the normal itself, pitch is towards the radial."""
        if not (self.pitch_deg or self.yaw_deg):
            return direction
        level = cross(direction, POLE)
        level = unit(level) if math.hypot(*level) > 1e-9 else (1.0, 0.0, 0.0)
        pitched = unit(plus(direction, math.tan(math.radians(self.pitch_deg)), level))
        return unit(plus(pitched, math.tan(math.radians(self.yaw_deg)), cross(level, direction)))


class TrueThruster(NamedTuple):
    exhaust_speed_m_s: float
    thrust_scale: float = 1.0
    """On top of the error that all thrusters share."""
    mounting: Mounting = Mounting()
