"""Vaz and Prado's sub-optimal method: a steering law of few parameters, optimised for the least time."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from guidance.core.astro.equinoctial import mean_motion
from guidance.core.records import Floats
from guidance.planning.transfer.continuation import continued
from guidance.planning.transfer.law import Law
from guidance.planning.transfer.model import Model, Trial

SETTLED, ROUGHLY = 1e-6, 3e-4  # of the time; the second for a solution that only starts another
FEWEST_AVERAGED_REVOLUTIONS = 1.5  # with fewer, the averaged solution is not even a first guess
SHORT_REVOLUTIONS, SHORT_UNDER_REAL_FORCES = 30.0, 10.0  # up to so many, each one is flown in the optimisation
SLIGHTLY_LATE = 1e-3
FREE_SLEW = 16.0  # times the limit
LONGITUDE_STEP = 1.6


def solve_suboptimal(model: Model, settled: float = SETTLED) -> Trial | None:
    """Averaged, if it takes many revolutions; if not, to `settled`. None if no table arrives."""
    if model.anywhere is not model:
        trial = solve_suboptimal(model.anywhere, ROUGHLY)
        return trial and at_station(model, trial, settled)
    table, burn = model.guessed_table, model.guessed_burn
    starts = [(table, burn)]
    if model.guessed_revolutions > FEWEST_AVERAGED_REVOLUTIONS:
        averaged = _best(model, averaged_arrivals(model), ROUGHLY)
        short = SHORT_UNDER_REAL_FORCES if model.mission.environment.has_forces else SHORT_REVOLUTIONS
        if averaged and model.revolutions(averaged) > short:
            return improved(model, averaged, SETTLED)
        if averaged:
            starts.insert(0, (averaged.table, averaged.burn))
        elif model.guessed_revolutions > 2.0 * short:
            return None
    return _solve(model, starts, settled) or _slowed(model, starts)


def _slowed(model: Model, starts: list[tuple[Floats, float]]) -> Trial | None:
    """Continuation from a slew limit too high to matter."""
    limits = model.mission.limits
    limit_rad_s = limits.max_slew_rad_s

    def solve_at(share: float, starts: list[tuple[Floats, float]]) -> Trial | None:
        limits.max_slew_rad_s = limit_rad_s * FREE_SLEW ** (1.0 - share)
        trial = _solve(model, starts, SETTLED)
        limits.max_slew_rad_s = limit_rad_s
        return trial

    free = solve_at(0.0, starts) if limit_rad_s else None
    return free and continued(free, lambda share, last: solve_at(share, [(last.table, last.burn)]), 0.4)


def at_station(model: Model, anywhere: Trial, settled: float) -> Trial | None:
    """Continuation from the longitude at which this ends, the nearer way round.

    Solved at once, the miss would wrap round many times on the way, and end on any of many slow solutions.
    """
    goal = model.memory.goal
    if not goal.has_longitude:
        return anywhere
    wanted, error = goal.longitude, model.longitude_error(anywhere)

    def solve_at(share: float, last: Trial) -> Trial | None:
        goal.longitude = wanted + (1.0 - share) * error
        trial = model.correct(last.table, last.length, last.substeps, arcs=last.arcs)
        trial = improved(model, trial, settled if share == 1.0 else ROUGHLY) if trial.arrives else trial
        goal.longitude = wanted
        return trial if trial.arrives and keeps_limits(model, trial) else None

    return continued(anywhere, solve_at, LONGITUDE_STEP / max(abs(error), LONGITUDE_STEP))


def stretched(model: Model, starts: Iterable[tuple[Floats, float]]) -> Iterator[tuple[Floats, float]]:
    """The least time can jump by part of a revolution, so each start is also tried longer and shorter."""
    for table, burn in starts:
        for share in (0.0, 0.15, 0.5, 1.0, -0.3):
            yield table, burn + share * min(burn, math.tau / min(mean_motion(model.start), 1.0))


def averaged_arrivals(model: Model) -> Iterator[Trial]:
    guesses = [(model.guessed_table, factor * model.guessed_burn) for factor in (1.0, 0.5, 0.2, 1.6, 2.5, 4.0)]
    return _arrivals(model, guesses, model.substeps_for(model.guessed_burn))


def _solve(model: Model, starts: list[tuple[Floats, float]], settled: float) -> Trial | None:
    return _best(model, _arrivals(model, list(stretched(model, starts)), 0), settled)


def _best(model: Model, arrivals: Iterator[Trial], settled: float) -> Trial | None:
    trials = (improved(model, first, settled) for first in arrivals)
    return next((trial for trial in trials if keeps_limits(model, trial)), None)


def improved(model: Model, trial: Trial, settled: float) -> Trial:
    """Optimised afresh while that pays, since the basis and the curvature go out of date."""
    for _ in range(3):
        found = Law(model, trial).optimised(settled)
        found = model.correct(found.table, found.length, trial.substeps, arcs=found.arcs)
        gain = model.cost_of(trial) / model.cost_of(found) - 1.0
        if not (found.arrives and keeps_limits(model, found) and (gain > 0.0 or not keeps_limits(model, trial))):
            break
        trial = found
        if abs(gain) < 0.05:
            break
    return trial


def _arrivals(model: Model, starts: list[tuple[Floats, float]], substeps: int) -> Iterator[Trial]:
    """By the onboard corrector; failing that, with the law's every parameter."""
    misses = []
    for table, burn in starts:
        trial = model.correct(table, burn, substeps, minds_floor=False)
        if trial.arrives:
            yield trial
        elif np.isfinite(trial.miss).all():
            misses.append(trial)
    for trial in sorted(misses, key=lambda trial: np.linalg.norm(trial.miss))[:3]:
        nearest = Law(model, trial).nearest()
        if (trial := model.correct(nearest.table, nearest.burn, substeps, minds_floor=False)).arrives:
            yield trial


def keeps_limits(model: Model, trial: Trial) -> bool:
    is_near = trial.substeps == 0 or trial.inverse_apogees.min() * model.ceiling > 0.9
    is_in_time = not trial.arcs or trial.end_time <= (1.0 + SLIGHTLY_LATE) * model.due
    is_rested = not (model.bounds_arcs and trial.arcs and model.needs_rests(trial))
    return bool(is_near and is_in_time and is_rested and trial.perigees.min() >= model.floor)
