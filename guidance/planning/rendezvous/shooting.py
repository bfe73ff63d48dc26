"""Two ways to solve a whole itinerary at one smoothing."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize, nnls

from guidance.planning.rendezvous.extremal import LOG_MASS, PRIMER, Model
from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.leg import Flown
from guidance.planning.rendezvous.problem import Problem
from guidance.planning.rendezvous.roots import Effort, creep_to_root, find_root
from guidance.planning.rendezvous.units import Floats

STEPS = ((0.1, 0.12), (1e-3, 0.04), (0.0, 0.005))
"""From each smoothing up, the integrator's step."""
ROUGH_TOLERANCE, EXACT_TOLERANCE = 1e-7, 1e-10
STATIONARITY_WEIGHT = 1e-3
"""The conditions of optimality need not hold as closely as the encounters."""
STIFFNESS_KM_S = 1e-4
"""Holds still a choice that makes no difference, such as the date of arrival after the last burn."""
MAX_CLIMBS = 60
MAX_LOST_TRIALS = 8
USUAL_COST_KM_S, LOST_KM_S = 1.0, 1e3


class Candidate(NamedTuple):
    choices: Floats
    turns: tuple[int, ...]
    """Whole revolutions added to each leg's difference in longitude."""
    costates: Floats
    """A row for each leg."""
    smoothing: float = 1.0
    log_mass: float = -math.inf


def model_of(problem: Problem, smoothing: float) -> Model:
    step = next(step for least, step in STEPS if smoothing >= least)
    typical_mass = 0.9 * problem.escape.share(problem.excess_speed_km_s.low)
    return Model(problem.acceleration, problem.exhaust_speed, smoothing, step, typical_mass)


def _nudge(model: Model) -> float:
    """For differences: well inside the rounded corner."""
    return min(max(1e-4 * model.smoothing, 1e-10), 1e-7)


def fly_legs(itinerary: Itinerary, candidate: Candidate) -> list[Flown]:
    choices, model = itinerary.split(candidate.choices), model_of(itinerary.problem, candidate.smoothing)
    legs, log_mass = [], math.log(itinerary.escape_mass(choices))
    for index, (turns, costates) in enumerate(zip(candidate.turns, candidate.costates, strict=True)):
        legs.append(itinerary.leg(choices, index, log_mass, turns, model).flown(costates))
        log_mass = float(legs[-1].end[LOG_MASS])
    return legs


def join_legs(itinerary: Itinerary, candidate: Candidate) -> tuple[Candidate, list[Flown]] | None:
    """Find each leg's costates in turn, with the choices held."""
    choices, model = itinerary.split(candidate.choices), model_of(itinerary.problem, candidate.smoothing)
    effort = Effort(ROUGH_TOLERANCE, _nudge(model), first_step=1.0, max_trials=60)
    legs, found, log_mass = [], [], math.log(itinerary.escape_mass(choices))
    for index, (turns, guess) in enumerate(zip(candidate.turns, candidate.costates, strict=True)):
        leg = itinerary.leg(choices, index, log_mass, turns, model)
        costates = find_root(leg.miss, guess, effort)
        if costates is None and not guess.any():
            costates = creep_to_root(leg.miss, guess, effort)
        if costates is None:
            return None
        found.append(costates)
        legs.append(leg.flown(costates))
        log_mass = float(legs[-1].end[LOG_MASS])
    return candidate._replace(costates=np.array(found), log_mass=log_mass), legs


class _GaveUp(Exception):
    pass


def climb(itinerary: Itinerary, start: Candidate) -> Candidate | None:
    """Improve the choices, with every leg joined at every trial. This goes uphill, where `settle` goes to any root."""
    free, model = itinerary.is_free, model_of(itinerary.problem, start.smoothing)
    latest, lost = start, 0

    def whole(values: Floats) -> Floats:
        choices = start.choices.copy()
        choices[free] = values
        return choices

    def cost(values: Floats) -> tuple[float, Floats]:
        nonlocal latest, lost
        joined = join_legs(itinerary, latest._replace(choices=whole(values)))
        if joined is None:
            lost += 1
            if latest is start or lost > MAX_LOST_TRIALS:
                raise _GaveUp
            return LOST_KM_S, np.zeros(len(values))
        trial, legs = joined
        choices = itinerary.split(trial.choices)
        if latest is start or trial.log_mass > 1.5 * latest.log_mass:
            latest = trial
        # The logarithm keeps the first steps short, however dear the start is.
        loss = 1.0 - itinerary.merit_km_s(choices, trial.log_mass) / USUAL_COST_KM_S
        return USUAL_COST_KM_S * math.log(loss), -itinerary.gradient(choices, legs, model)[free] / loss

    limits = {
        "type": "ineq",
        "fun": lambda values: itinerary.margins(whole(values), free)[0],
        "jac": lambda values: itinerary.margins(whole(values), free)[1],
    }
    options = {"maxiter": MAX_CLIMBS, "ftol": 1e-4 * start.smoothing}
    try:
        minimize(cost, start.choices[free], jac=True, method="SLSQP", constraints=limits, options=options)
    except _GaveUp:
        return None
    return _facing_the_primer(itinerary, latest)


def _facing_the_primer(itinerary: Itinerary, candidate: Candidate) -> Candidate:
    """An excess speed that has fallen to zero can only grow again if its direction is the useful one."""
    vector = candidate.choices.copy()
    choices = itinerary.split(vector)
    if choices.speeds_km_s[0] < 1e-6:
        primer = fly_legs(itinerary, candidate)[0].start[PRIMER]
        choices.outgoing[0] = primer / math.hypot(*primer)
    return candidate._replace(choices=vector)


def settle(itinerary: Itinerary, start: Candidate, moves_dates: bool = False) -> Candidate | None:
    """Solve all the necessary conditions at once. Unlike `climb`, this copes with a leg that needs no thrust."""
    model, count = model_of(itinerary.problem, start.smoothing), start.costates.size
    free = itinerary.is_free if moves_dates else itinerary.is_free_undated

    def unpacked(unknowns: Floats) -> Candidate:
        choices = start.choices.copy()
        choices[free] = unknowns[count:]
        return start._replace(choices=choices, costates=unknowns[:count].reshape(start.costates.shape))

    def residual(unknowns: Floats) -> Floats:
        trial = unpacked(unknowns)
        legs = fly_legs(itinerary, trial)
        misses = np.concatenate([leg.miss for leg in legs])
        if not np.isfinite(misses).all():
            return np.full(len(unknowns), math.nan)
        margins, slopes = itinerary.margins(trial.choices, free)
        gradient = itinerary.gradient(itinerary.split(trial.choices), legs, model)
        return np.concatenate([misses, STATIONARITY_WEIGHT * _allowed_part(gradient[free], margins, slopes)])

    tolerance = ROUGH_TOLERANCE if start.smoothing else EXACT_TOLERANCE
    guess = np.concatenate([start.costates.ravel(), start.choices[free]])
    stiffening = np.where(np.arange(len(guess)) < count, 0.0, -STATIONARITY_WEIGHT * STIFFNESS_KM_S)
    effort = Effort(tolerance, _nudge(model), first_step=0.01, max_trials=750)
    root = find_root(residual, guess, effort, np.diag(stiffening))
    if root is None or not itinerary.allows(unpacked(root).choices, 10.0 * tolerance / STATIONARITY_WEIGHT):
        return None
    return unpacked(root)._replace(log_mass=float(fly_legs(itinerary, unpacked(root))[-1].end[LOG_MASS]))


def _allowed_part(step: Floats, margins: Floats, slopes: Floats) -> Floats:
    """The nearest step that keeps within the limits, by Lawson and Hanson's least-distance method.

    For the gradient it is zero just where the Karush-Kuhn-Tucker conditions hold.
    """
    shortfalls = -margins - slopes @ step
    if not (shortfalls > 0.0).any():
        return step
    system, last = np.vstack([slopes.T, shortfalls]), np.eye(len(step) + 1)[-1]
    error = system @ nnls(system, last)[0] - last
    return np.asarray(step - error[:-1] / error[-1])
