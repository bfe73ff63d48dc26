"""What joins the legs: the dates, the excess velocities and the point of arrival, with their limits."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance.planning.rendezvous.bodies import whereabouts
from guidance.planning.rendezvous.extremal import COSTATE, MASS_COSTATE, PRIMER, VELOCITY, Model
from guidance.planning.rendezvous.leg import Flown, Leg, hamiltonian
from guidance.planning.rendezvous.problem import SHORTEST_LEG, Problem, Span
from guidance.planning.rendezvous.units import SPEED_KM_S, Floats

FLYBY_SPEED_KM_S = Span(0.1, 30.0)
HEIGHT_IN_HAND_KM = 0.005
"""So that rounding never leaves a flyby under its least height."""
_ANY = Span(-math.inf, math.inf)


class Choices(NamedTuple):
    """Views of one vector. Directions are three numbers of any length, so that they have no pole."""

    dates: Floats
    lead: Floats
    """One number: how long after arrival the target passes the point of arrival."""
    speeds_km_s: Floats
    """The excess speed with which each leg starts."""
    outgoing: Floats
    """Its direction, a row for each leg."""
    incoming: Floats
    """A row for each flyby."""


class Itinerary:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.leg_count = problem, len(problem.flybys) + 1
        parts = (
            problem.dates,
            [_ANY if problem.is_phase_free else Span(0.0, 0.0)],
            [problem.excess_speed_km_s, *[FLYBY_SPEED_KM_S] * len(problem.flybys)],
            [_ANY] * 3 * self.leg_count,
            [_ANY] * 3 * len(problem.flybys),
        )
        self.low, self.high = np.array([span for part in parts for span in part]).T
        self.is_free = self.high > self.low
        self.is_free_undated = self.is_free & (np.arange(len(self.low)) > self.leg_count)
        edges = itertools.accumulate(map(len, parts), initial=0)
        self._parts = [slice(*pair) for pair in itertools.pairwise(edges)]
        self._straight_rows, self._straight_floors = self._straight_limits()

    @property
    def has_free_dates(self) -> bool:
        return any(span.is_free for span in self.problem.dates)

    def split(self, vector: Floats) -> Choices:
        dates, lead, speeds_km_s, outgoing, incoming = (vector[part] for part in self._parts)
        return Choices(dates, lead, speeds_km_s, outgoing.reshape(-1, 3), incoming.reshape(-1, 3))

    def escape_mass(self, choices: Choices) -> float:
        return max(self.problem.escape.share(float(choices.speeds_km_s[0])), 1e-6)  # a trial may pass the limit

    def leg(self, choices: Choices, index: int, log_mass: float, turns: int, model: Model) -> Leg:
        (start, _, start_longitude), (goal, _, goal_longitude) = (self._met(choices, k) for k in (index, index + 1))
        start = _with_excess(start, choices.speeds_km_s[index], choices.outgoing[index])
        if index + 1 < self.leg_count:
            goal = _with_excess(goal, choices.speeds_km_s[index + 1], choices.incoming[index])
        sweep, duration = goal_longitude - start_longitude, choices.dates[index + 1] - choices.dates[index]
        return Leg(start, log_mass, goal, sweep + math.tau * turns, float(duration), model)

    def merit_km_s(self, choices: Choices, final_log_mass: float) -> float:
        """c ln m, less a term that holds the directions to unit length."""
        lengths = np.linalg.norm([*choices.outgoing, *choices.incoming], axis=1)
        return float(SPEED_KM_S * self.problem.exhaust_speed * final_log_mass - 0.5 * np.sum((lengths - 1) ** 2))

    def gradient(self, choices: Choices, legs: Sequence[Flown], model: Model) -> Floats:
        """Of the merit, from the costates. Setting it to zero gives the transversality conditions."""
        vector = np.zeros(len(self.low))
        slope, weight = self.split(vector), SPEED_KM_S
        for index, leg in reversed(list(enumerate(legs))):
            weight /= leg.end[MASS_COSTATE]  # each leg's starts at 1, where the true one is continuous
            moving_start = weight * leg.start[COSTATE] @ self._met(choices, index)[1]
            moving_goal = -weight * leg.end[COSTATE] @ self._met(choices, index + 1)[1]
            slope.dates[index] += moving_start - weight * hamiltonian(leg.start, model)
            slope.dates[index + 1] += moving_goal + weight * hamiltonian(leg.end, model)
            ends = [(index, choices.outgoing[index], slope.outgoing[index], leg.start[PRIMER])]
            if index + 1 < self.leg_count:
                ends.append((index + 1, choices.incoming[index], slope.incoming[index], -leg.end[PRIMER]))
            else:
                slope.lead[0] = moving_goal
            for encounter, direction, direction_slope, primer in ends:
                length, pull = math.hypot(*direction), weight / SPEED_KM_S * primer
                unit = direction / length
                along = pull @ unit
                slope.speeds_km_s[encounter] += along
                direction_slope += choices.speeds_km_s[encounter] / length * (pull - along * unit) - (length - 1) * unit
        mass_slope_s_km = self.problem.escape.slope_s_km(float(choices.speeds_km_s[0])) / self.escape_mass(choices)
        slope.speeds_km_s[0] += weight * self.problem.exhaust_speed * mass_slope_s_km
        return vector

    def margins(self, vector: Floats, free: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """How far inside each limit the free choices are, and a row of slopes for each limit that they move."""
        choices, margins = self.split(vector), self._straight_rows @ vector - self._straight_floors
        turn_margins, turn_rows = np.zeros(self.leg_count - 1), np.zeros((self.leg_count - 1, len(vector)))
        for index, flyby in enumerate(self.problem.flybys):
            slope, speed_km_s = self.split(turn_rows[index]), choices.speeds_km_s[index + 1]
            circular_km2_s2 = flyby.planet.mu_km3_s2 / (
                flyby.planet.radius_km + flyby.min_altitude_km + HEIGHT_IN_HAND_KM
            )
            sine = circular_km2_s2 / (circular_km2_s2 + speed_km_s**2)  # of half the greatest turn
            before, after = choices.incoming[index], choices.outgoing[index + 1]
            lengths = math.hypot(*before) * math.hypot(*after)
            cosine = before @ after / lengths
            turn_margins[index] = cosine - (1.0 - 2.0 * sine**2)
            slope.speeds_km_s[index + 1] = -8.0 * sine**3 * speed_km_s / circular_km2_s2
            slope.incoming[index] = after / lengths - cosine * before / (before @ before)
            slope.outgoing[index + 1] = before / lengths - cosine * after / (after @ after)
        moved = self._straight_rows[:, free].any(axis=1)
        rows = np.concatenate([self._straight_rows[moved], turn_rows])
        return np.concatenate([margins[moved], turn_margins]), rows[:, free]

    def allows(self, vector: Floats, tolerance: float) -> bool:
        return bool((self.margins(vector, self.is_free)[0] > -tolerance).all())

    def _straight_limits(self) -> tuple[Floats, Floats]:
        """Rows and floors, as row . vector >= floor: the spans, the shortest leg and the longest journey."""
        each = np.eye(len(self.low))
        dates = each[: self.leg_count + 1]
        limits = [*zip(each, self.low, strict=True), *zip(-each, -self.high, strict=True)]
        limits += [(later - earlier, SHORTEST_LEG) for earlier, later in itertools.pairwise(dates)]
        limits.append((dates[0] - dates[-1], -self.problem.longest))
        limits = [(row, floor) for row, floor in limits if math.isfinite(floor)]
        return np.array([row for row, _ in limits]), np.array([floor for _, floor in limits])

    def _met(self, choices: Choices, encounter: int) -> tuple[Floats, Floats, float]:
        lead = choices.lead[0] if encounter == self.leg_count else 0.0
        return whereabouts(self.problem.bodies[encounter], float(choices.dates[encounter] + lead))


def _with_excess(state: Floats, speed_km_s: float, direction: Floats) -> Floats:
    moved = state.copy()
    moved[VELOCITY] += speed_km_s / SPEED_KM_S / math.hypot(*direction) * direction
    return moved
