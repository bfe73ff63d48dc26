"""Constant thrust on a falling mass."""

from typing import NamedTuple

from guidance.core.mission import Mission

MAX_MASS_SHARE = 0.9  # the acceleration grows without bound as the mass runs out


class Engine(NamedTuple):
    acceleration: float  # at time zero
    flow: float  # share of the mass at time zero that is spent per unit time


def acceleration_at(engine: Engine, time: float) -> float:
    """Titus and Alfano's eq. 3."""
    return engine.acceleration / (1.0 - engine.flow * time)


def engine_of(mission: Mission, gain: float, mass_kg: float) -> Engine:
    acceleration_m_s2 = gain * mission.thrust_n / mass_kg
    gravity_m_s2 = 1e3 * mission.radius_km * mission.rate_rad_s * mission.rate_rad_s
    return Engine(acceleration_m_s2 / gravity_m_s2, acceleration_m_s2 / mission.exhaust_speed_m_s / mission.rate_rad_s)
