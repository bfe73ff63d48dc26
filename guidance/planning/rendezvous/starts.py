"""Rough itineraries to start from. Their costates are zero."""

import math

import numpy as np

from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.problem import SHORTEST_LEG, Problem
from guidance.planning.rendezvous.shooting import Candidate
from guidance.planning.rendezvous.units import Floats

DATE_DRAWS = 12
USUAL_DEPARTURE_KM_S = 1.5
USUAL_FLYBY_KM_S = (1.0, 5.0)
DIRECTION_SPREAD = (1.0, 1.0, 0.3)
SWEEP_SPREAD = 0.04
BLENDS = (0.2, 0.8)


def random_start(itinerary: Itinerary, draw: np.random.Generator) -> Candidate:
    problem, vector = itinerary.problem, np.zeros(len(itinerary.low))
    choices = itinerary.split(vector)
    drawn = (_random_dates(problem, draw) for _ in range(DATE_DRAWS))
    choices.dates[:] = min(drawn, key=lambda dates: _awkwardness(problem, dates))
    choices.speeds_km_s[0] = np.clip(USUAL_DEPARTURE_KM_S, *problem.excess_speed_km_s)
    choices.speeds_km_s[1:] = draw.uniform(*USUAL_FLYBY_KM_S)
    for direction in (*choices.outgoing, *choices.incoming):
        direction[:] = draw.normal(0.0, DIRECTION_SPREAD)
        direction /= np.linalg.norm(direction)
    sweeps = _natural_sweeps(problem, choices.dates, draw.uniform(*BLENDS)) * draw.normal(
        1.0, SWEEP_SPREAD, itinerary.leg_count
    )
    surplus = sweeps - _longitude_gaps(problem, choices.dates)
    turns = tuple(round(angle / math.tau) for angle in surplus)
    if problem.is_phase_free:
        choices.lead[0] = math.remainder(surplus[-1], math.tau) * problem.target.semi_major_axis**1.5
    return Candidate(vector, turns, np.zeros((itinerary.leg_count, 6)))


def _random_dates(problem: Problem, draw: np.random.Generator) -> Floats:
    first, *later = problem.dates
    dates = [draw.uniform(*first)]
    for legs_left, span in zip(reversed(range(len(later))), later, strict=True):
        low = max(span.low, dates[-1] + SHORTEST_LEG)
        high = min(span.high, dates[0] + problem.longest - legs_left * SHORTEST_LEG)
        dates.append(draw.uniform(low, max(low, high)))
    return np.array(dates)


def _natural_sweeps(problem: Problem, dates: Floats, blend: float = 0.5) -> Floats:
    """Of each leg, at a rate between those of its two bodies."""
    rates = np.array([body.semi_major_axis for body in problem.bodies]) ** -1.5
    return np.asarray(rates[:-1] ** (1.0 - blend) * rates[1:] ** blend * np.diff(dates))


def _longitude_gaps(problem: Problem, dates: Floats) -> Floats:
    return np.diff([body.mean_longitude(date) for body, date in zip(problem.bodies, dates, strict=True)])


def _awkwardness(problem: Problem, dates: Floats) -> float:
    """Roughly the throttle needed: a radian for each leg's change of orbit, and its phase to be made up."""
    surplus = _natural_sweeps(problem, dates) - _longitude_gaps(problem, dates)
    phases = np.abs((surplus + math.pi) % math.tau - math.pi)
    if problem.is_phase_free:
        phases[-1] = 0.0
    return float(np.sum((1.0 + phases) / np.diff(dates)))
