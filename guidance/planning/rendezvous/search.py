"""Many starts, and many departure dates, for the heaviest arrival."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from statistics import fmean

import numpy as np

from guidance.errors import InfeasibleError
from guidance.planning.rendezvous.extremal import primer_length, throttle_and_gain
from guidance.planning.rendezvous.homotopy import exact, nearly_sharp
from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.plan import RendezvousPlan, WindowPoint, plan_from, sampled
from guidance.planning.rendezvous.problem import SHORTEST_LEG, Problem, Span
from guidance.planning.rendezvous.shooting import Candidate, climb, fly_legs, model_of
from guidance.planning.rendezvous.starts import random_start
from guidance.planning.rendezvous.units import TIME_DAYS
from guidance.planning.rendezvous.validator import validate

SEED = 0
DIRECT_STARTS, FLYBY_STARTS = 6, 64
DIRECT_STARTS_A_DATE, FLYBY_STARTS_A_DATE = 3, 6
STARTS_FOR_AT_LEAST_DATES = 8
"""A window of fewer dates has more starts at each."""
DATE_SPACING_DAYS, FEWEST_DATES, MOST_DATES = 20.0, 5, 36
RANKING_SMOOTHING = 0.4
SHORTLIST, FINALISTS = 6, 3
SAME_LOG_MASS = 2e-4
HOPELESS_PRIMER = 30.0
"""So long a primer means a throttle far past 1."""
AMPLE_THRUST_BELOW = 0.6
HASTES = (0.85, 0.7, 0.6, 0.5, 0.4, 0.3)
"""Shares of the last leg's time."""


def plan_rendezvous(problem: Problem, progress: Callable[[float], None] = lambda share: None) -> RendezvousPlan:
    """The best extremal found, which is a local optimum. Raises InfeasibleError if there is none."""
    itinerary, draw = Itinerary(problem), np.random.default_rng(SEED)
    with np.errstate(all="ignore"):  # a lost flight is NaN, and is dropped
        if problem.dates[0].is_free:
            rough, window = _search_window(itinerary, draw, progress)
        else:
            is_simple = not problem.flybys and not problem.dates[-1].is_free
            count = DIRECT_STARTS if is_simple else FLYBY_STARTS
            rough, window = _explore(itinerary, (random_start(itinerary, draw) for _ in _ticks(count, progress))), []
        finished = _finish(itinerary, rough)
        if not finished and rough and max(_mean_throttles(itinerary, rough[0])) < AMPLE_THRUST_BELOW:
            finished = _finish_sooner(itinerary, rough[0])
        if not finished:
            raise InfeasibleError(_why_not(itinerary, rough))
    plan = plan_from(itinerary, _distinct(finished)[0], window)
    validate(plan)
    return plan


def _search_window(
    itinerary: Itinerary, draw: np.random.Generator, progress: Callable[[float], None]
) -> tuple[list[Candidate], list[WindowPoint]]:
    """Solve at evenly spaced departures, then let the departure move from the best of them."""
    problem, dates = itinerary.problem, _departures(itinerary.problem.dates[0])
    least_starts = FLYBY_STARTS_A_DATE if problem.flybys else DIRECT_STARTS_A_DATE
    count = max(least_starts, least_starts * STARTS_FOR_AT_LEAST_DATES // len(dates))
    rough: list[Candidate] = []
    sharp: list[Candidate | None] = []
    for index in _ticks(len(dates), progress):
        held = Itinerary(dataclasses.replace(problem, departure=Span(dates[index], dates[index])))
        starts = [random_start(held, draw) for _ in range(count)]
        if rough:  # the date before is a start too, smoothed again so that it can follow the move
            starts.append(rough[-1]._replace(choices=np.clip(rough[-1].choices, held.low, held.high), smoothing=1.0))
        found = _explore(held, starts)
        hopeful = [one for one in found[:2] if _longest_primer(held, one) < HOPELESS_PRIMER]
        rough += found[:1]
        sharp.append(next(filter(None, (nearly_sharp(held, one) for one in hopeful)), None))
    window = [
        WindowPoint(date, problem.vehicle.mass_kg * math.exp(best.log_mass) if best else None)
        for date, best in zip(dates, sharp, strict=True)
    ]
    moved = _distinct(climb(itinerary, one) for one in _distinct(rough)[:SHORTLIST])
    return [*moved[:FINALISTS], *_distinct(sharp)[:SHORTLIST]], window


def _departures(span: Span) -> list[float]:
    count = math.ceil((span.high - span.low) * TIME_DAYS / DATE_SPACING_DAYS) + 1
    return [float(date) for date in np.linspace(*span, min(max(count, FEWEST_DATES), MOST_DATES))]


def _explore(itinerary: Itinerary, starts: Iterable[Candidate]) -> list[Candidate]:
    """The different summits that the starts lead to, best first, at a smoothing that ranks them well."""
    summits = _distinct(climb(itinerary, start) for start in starts)[:SHORTLIST]
    return _distinct(climb(itinerary, summit._replace(smoothing=RANKING_SMOOTHING)) for summit in summits)


def _finish(itinerary: Itinerary, rough: list[Candidate]) -> list[Candidate]:
    finished: list[Candidate] = []
    for candidate in rough:
        # Smoothing flatters, so one that is already lighter than an exact solution cannot win.
        may_win = all(candidate.log_mass > other.log_mass + SAME_LOG_MASS for other in finished)
        if may_win and (found := exact(itinerary, candidate)):
            finished.append(found)
    return finished


def _finish_sooner(itinerary: Itinerary, rough: Candidate) -> list[Candidate]:
    """With time to spare a burn can do as well a revolution later, and no one solution stands out to converge on."""
    problem, (*_, last_start, end) = itinerary.problem, itinerary.split(rough.choices).dates
    for share in HASTES:
        arrival = last_start + share * (end - last_start)
        if arrival < max(problem.dates[-1].low, last_start + SHORTEST_LEG):
            break
        hurried = Itinerary(dataclasses.replace(problem, arrival=Span(problem.arrival.low, arrival)))
        choices = np.clip(rough.choices, hurried.low, hurried.high)
        start = Candidate(choices, rough.turns, np.zeros_like(rough.costates))
        if finished := _finish(hurried, _explore(hurried, [start])):
            return finished
    return []


def _distinct(candidates: Iterable[Candidate | None]) -> list[Candidate]:
    kept: list[Candidate] = []
    for candidate in sorted(filter(None, candidates), key=lambda one: -one.log_mass):
        if not kept or kept[-1].log_mass - candidate.log_mass > SAME_LOG_MASS:
            kept.append(candidate)
    return kept


def _longest_primer(itinerary: Itinerary, candidate: Candidate) -> float:
    return max(primer_length(point) for leg in fly_legs(itinerary, candidate) for point in (leg.start, leg.end))


def _ticks(count: int, progress: Callable[[float], None]) -> Iterable[int]:
    for index in range(count):
        progress(index / count)
        yield index


def _mean_throttles(itinerary: Itinerary, candidate: Candidate) -> list[float]:
    model, dates = model_of(itinerary.problem, candidate.smoothing), itinerary.split(candidate.choices).dates
    throttles = []
    for leg, duration in zip(fly_legs(itinerary, candidate), np.diff(dates), strict=True):
        points = sampled(leg.start, np.linspace(0.0, duration, 100), model)
        throttles.append(fmean(throttle_and_gain(primer_length(at), model.smoothing, True)[0] for at in points))
    return throttles


def _why_not(itinerary: Itinerary, rough: list[Candidate]) -> str:
    advice = "Allow more time, widen the dates, or give more thrust"
    if not rough:
        return f"no trajectory was found: no first guess led to the target, even with extra thrust. {advice}"
    throttles = _mean_throttles(itinerary, rough[0])
    need = f"an average of {max(throttles):.0%} of full thrust on leg {np.argmax(throttles) + 1}"
    if max(throttles) < AMPLE_THRUST_BELOW:
        advice = "Allow less time, move the dates, or lower the thrust"
        return f"the solver did not converge, though the best candidate needs only {need}. {advice}"
    return f"no trajectory was found within the thrust limit: the best candidate needs {need}. {advice}"
