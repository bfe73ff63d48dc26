"""What is asked for."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

from guidance.planning.rendezvous.bodies import EARTH, Planet, Target
from guidance.planning.rendezvous.escape import ChemicalEscape, FittedEscape
from guidance.planning.rendezvous.units import ACCELERATION_M_S2, SPEED_KM_S, TIME_DAYS
from guidance.vehicle import Vehicle

SHORTEST_LEG_DAYS = 20.0
SHORTEST_LEG = SHORTEST_LEG_DAYS / TIME_DAYS
INSTANT = 1e-9


class Span(NamedTuple):
    """A quantity that is fixed if its ends are equal, and otherwise optimised between them."""

    low: float
    high: float

    @property
    def is_free(self) -> bool:
        return self.high > self.low


class Flyby(NamedTuple):
    planet: Planet
    date: Span
    min_altitude_km: float


@dataclass(frozen=True)
class Problem:
    vehicle: Vehicle
    """With its mass before escape, and its thrust at one astronomical unit."""
    escape: FittedEscape | ChemicalEscape
    departure: Span
    excess_speed_km_s: Span
    flybys: tuple[Flyby, ...]
    target: Target
    arrival: Span
    longest: float
    """From departure to arrival."""
    is_phase_free: bool = False
    """Whether any point of the target's orbit will do."""

    @property
    def bodies(self) -> tuple[Planet | Target, ...]:
        return (EARTH, *(flyby.planet for flyby in self.flybys), self.target)

    @property
    def acceleration(self) -> float:
        return self.vehicle.thrust_n / self.vehicle.mass_kg / ACCELERATION_M_S2

    @property
    def exhaust_speed(self) -> float:
        return 1e-3 * self.vehicle.exhaust_speed_m_s / SPEED_KM_S

    @property
    def dates(self) -> list[Span]:
        """Of each encounter, narrowed to those that leave room for the others."""
        lows, highs = zip(self.departure, *(flyby.date for flyby in self.flybys), self.arrival, strict=True)
        first, last = max(lows[0], lows[-1] - self.longest), min(highs[-1], highs[0] + self.longest)
        earliest = itertools.accumulate((first, *lows[1:]), lambda before, low: max(low, before + SHORTEST_LEG))
        latest = itertools.accumulate((last, *highs[-2::-1]), lambda after, high: min(high, after - SHORTEST_LEG))
        spans = zip(earliest, reversed(list(latest)), strict=True)
        return [Span(low, high if high > low + INSTANT else low) for low, high in spans]
