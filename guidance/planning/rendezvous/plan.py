"""A solved trajectory, and what can be read from it."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from guidance.compiler import compiled
from guidance.planning.rendezvous.bodies import Planet
from guidance.planning.rendezvous.extremal import (
    COSTATE,
    LOG_MASS,
    MASS_COSTATE,
    SCRATCH_SHAPE,
    VELOCITY,
    Model,
    fly,
    primer_length,
)
from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.leg import hamiltonian
from guidance.planning.rendezvous.problem import SHORTEST_LEG, Problem
from guidance.planning.rendezvous.shooting import Candidate, fly_legs, model_of
from guidance.planning.rendezvous.units import SPEED_KM_S, Floats

MAX_SWITCHES = 1000


class PlannedLeg(NamedTuple):
    date: float
    duration: float
    start: tuple[float, ...]
    """The state and the costates, as in `extremal`."""


class WindowPoint(NamedTuple):
    date: float
    final_mass_kg: float | None
    """None where no trajectory was found."""


class Arc(NamedTuple):
    """Times are from the start of the leg."""

    start: float
    end: float
    is_on: bool


class PlannedFlyby(NamedTuple):
    planet: Planet
    excess_speed_km_s: float
    turn_deg: float
    altitude_km: float
    normal: Floats
    """Of the hyperbola's plane."""


@dataclasses.dataclass(frozen=True)
class RendezvousPlan:
    problem: Problem
    legs: tuple[PlannedLeg, ...]
    window: tuple[WindowPoint, ...] = ()

    @property
    def dates(self) -> list[float]:
        return [*(leg.date for leg in self.legs), self.legs[-1].date + self.legs[-1].duration]

    @property
    def final_mass_kg(self) -> float:
        return self.problem.vehicle.mass_kg * math.exp(self.end(self.legs[-1])[LOG_MASS])

    @property
    def excess_velocity_km_s(self) -> Floats:
        return _excess_km_s(np.array(self.legs[0].start), self.problem.bodies[0].state(self.legs[0].date))

    def points(self, leg: PlannedLeg, times: Floats) -> Floats:
        return sampled(np.array(leg.start), times, self._model)

    def end(self, leg: PlannedLeg) -> Floats:
        return np.asarray(self.points(leg, np.array([leg.duration]))[0])

    def hamiltonian(self, point: Floats) -> float:
        return hamiltonian(point, self._model)

    def arcs(self, leg: PlannedLeg) -> list[Arc]:
        point, switches = np.array(leg.start), np.empty(MAX_SWITCHES)
        starts_on = primer_length(point) > 1.0
        _, _, count = compiled(fly)(point, leg.duration, self._model, np.empty(SCRATCH_SHAPE), switches)
        spans = itertools.pairwise([0.0, *switches[:count].tolist(), leg.duration])
        return [Arc(start, end, starts_on == (index % 2 == 0)) for index, (start, end) in enumerate(spans)]

    def flybys(self) -> Iterator[PlannedFlyby]:
        for (planet, _, _), (inbound, outbound) in zip(self.problem.flybys, itertools.pairwise(self.legs), strict=True):
            met = planet.state(outbound.date)
            before, after = _excess_km_s(self.end(inbound), met), _excess_km_s(np.array(outbound.start), met)
            speed_km_s, normal = math.hypot(*after), np.cross(before, after)
            turn = math.atan2(math.hypot(*normal), before @ after)
            periapsis_km = planet.mu_km3_s2 / speed_km_s**2 * (1.0 / math.sin(0.5 * turn) - 1.0)
            altitude_km = periapsis_km - planet.radius_km
            yield PlannedFlyby(planet, speed_km_s, math.degrees(turn), altitude_km, normal / math.hypot(*normal))

    @property
    def _model(self) -> Model:
        return model_of(self.problem, smoothing=0.0)


def plan_from(itinerary: Itinerary, solution: Candidate, window: Sequence[WindowPoint]) -> RendezvousPlan:
    """The costates are scaled so that the mass's is continuous, and ends at 1."""
    dates, flown = itinerary.split(solution.choices).dates.tolist(), fly_legs(itinerary, solution)
    legs = []
    for index, (date, next_date) in enumerate(itertools.pairwise(dates)):
        start, scale = flown[index].start.copy(), 1.0 / math.prod(leg.end[MASS_COSTATE] for leg in flown[index:])
        start[COSTATE] *= scale
        start[MASS_COSTATE] = scale
        legs.append(PlannedLeg(date, next_date - date, tuple(start.tolist())))
    return _without_idle_end(RendezvousPlan(itinerary.problem, tuple(legs), tuple(window)))


def _without_idle_end(plan: RendezvousPlan) -> RendezvousPlan:
    """After its last burn the spacecraft is already with the target, so it arrives then if the dates allow."""
    *earlier, last = plan.legs
    coast = plan.arcs(last)[-1]
    duration = max(coast.start, plan.problem.arrival.low - last.date, SHORTEST_LEG)
    if coast.is_on or duration >= last.duration:
        return plan
    return dataclasses.replace(plan, legs=(*earlier, last._replace(duration=duration)))


def sampled(start: Floats, times: Floats, model: Model) -> Floats:
    """A row for each of the times, which must not fall."""
    point, points = start.copy(), np.empty((len(times), len(start)))
    advance, scratch, no_room = compiled(fly), np.empty(SCRATCH_SHAPE), np.empty(0)
    for row, step in enumerate(np.diff(times, prepend=0.0).tolist()):
        advance(point, step, model, scratch, no_room)
        points[row] = point
    return points


def _excess_km_s(point: Floats, planet_state: Floats) -> Floats:
    return SPEED_KM_S * (point[VELOCITY] - planet_state[VELOCITY])
