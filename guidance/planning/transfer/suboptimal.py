"""Vaz and Prado's sub-optimal method: a steering law of few parameters, optimised for the least time.

The parameters are the five costates at a few nodes of the burn, joined by straight lines.
"""

import functools
import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import least_squares, minimize

from guidance.core.astro.equinoctial import mean_motion, perigee_of
from guidance.core.maneuvers.transfer.memory import ELEMENTS, SEGMENTS
from guidance.core.records import Floats
from guidance.planning.transfer.model import Model, Trial

NODES = 9
NUDGE = 1e-6
MAX_ITERATIONS = 80
SETTLED, ROUGHLY = 1e-6, 3e-4  # of the time; the second for a solution that only starts another
FEWEST_AVERAGED_REVOLUTIONS = 1.5  # with fewer, the averaged solution is not even a first guess
SHORT_REVOLUTIONS, SHORT_UNDER_REAL_FORCES = 30.0, 10.0  # up to so many, each one is flown in the optimisation
# The plan keeps above the floor by this, and by this many times the thrust over gravity, which sets the swing of the
# perigee within a revolution.
FLOOR_MARGIN_KM, FLOOR_MARGIN_SWINGS = 30.0, 4.0
SLEW_FACTORS = (16.0, 4.0, 2.0, 1.4, 1.0)
LOST = 10.0  # stands in for the figures of a flight that failed

_HATS = np.array(
    [np.interp(np.linspace(0, 1, SEGMENTS + 1), np.linspace(0, 1, NODES), unit) for unit in np.eye(NODES)]
).T


def solve_suboptimal(model: Model, settled: float = SETTLED) -> Trial | None:
    """Averaged, if it takes many revolutions; if not, to `settled`. None if no table arrives."""
    table, burn = model.guessed_table, model.guessed_burn
    starts = [(table, burn)]
    if model.guessed_revolutions > FEWEST_AVERAGED_REVOLUTIONS:
        guesses = [(table, factor * burn) for factor in (1.0, 0.5, 0.2, 1.6, 2.5, 4.0)]
        averaged = _solve(model, guesses, model.substeps_for(burn), ROUGHLY)
        short = SHORT_UNDER_REAL_FORCES if model.mission.environment.has_forces else SHORT_REVOLUTIONS
        if averaged and model.revolutions(averaged) > short:
            return improved(model, averaged, SETTLED)
        if averaged:
            starts.insert(0, (averaged.table, averaged.burn))
        elif model.guessed_revolutions > 2.0 * short:
            return None
    return _solve(model, list(stretched(model, starts)), 0, settled) or _slowed(model, starts)


def _slowed(model: Model, starts: list[tuple[Floats, float]]) -> Trial | None:
    """Continuation from a slew limit too high to matter."""
    limits, trial = model.mission.limits, None
    limit_rad_s = limits.max_slew_rad_s
    for factor in SLEW_FACTORS if limit_rad_s else ():
        limits.max_slew_rad_s = factor * limit_rad_s
        if not (trial := _solve(model, list(stretched(model, starts)), 0, SETTLED)):
            break
        starts = [(trial.table, trial.burn)]
    limits.max_slew_rad_s = limit_rad_s
    return trial


def stretched(model: Model, starts: Iterable[tuple[Floats, float]]) -> Iterator[tuple[Floats, float]]:
    """The least time can jump by part of a revolution, so each start is also tried longer and shorter."""
    for table, burn in starts:
        for share in (0.0, 0.15, 0.5, 1.0, -0.3):
            yield table, burn + share * min(burn, math.tau / min(mean_motion(model.start), 1.0))


def _solve(model: Model, starts: list[tuple[Floats, float]], substeps: int, settled: float) -> Trial | None:
    trials = (improved(model, first, settled) for first in _arrivals(model, starts, substeps))
    return next((trial for trial in trials if _keeps_limits(model, trial)), None)


def improved(model: Model, trial: Trial, settled: float) -> Trial:
    """Optimised afresh while that pays, since the basis and the curvature go out of date."""
    for _ in range(3):
        found = _Law(model, trial).optimised(settled)
        found = model.correct(found.table, found.burn, trial.substeps)
        gain = trial.duration / found.duration - 1.0
        if not (found.arrives and _keeps_limits(model, found) and (gain > 0.0 or not _keeps_limits(model, trial))):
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
        nearest = _Law(model, trial).nearest()
        if (trial := model.correct(nearest.table, nearest.burn, substeps, minds_floor=False)).arrives:
            yield trial


def _keeps_limits(model: Model, trial: Trial) -> bool:
    is_near = trial.substeps == 0 or trial.inverse_apogees.min() * model.ceiling > 0.9
    return bool(is_near and trial.perigees.min() >= model.floor)


class _Law:
    """The unknowns are changes of a trial: of the costates at each node, and of the log of its burn."""

    def __init__(self, model: Model, origin: Trial) -> None:
        self._model, self._origin, self._basis = model, origin, model.basis(origin)
        self._unknowns = np.zeros(NODES * len(self._basis) + 1)
        lowest = min(
            perigee_of(model.mean_start),
            perigee_of(origin.end) if model.memory.goal.has_axis and model.memory.goal.has_eccentricity else math.inf,
        )
        swing = model.engine.acceleration * lowest**3
        margin = FLOOR_MARGIN_KM / model.mission.radius_km + FLOOR_MARGIN_SWINGS * swing
        self._floor = model.floor + min(margin, 0.8 * (lowest - model.floor))
        self._figures = functools.lru_cache(2)(self._uncached_figures)
        self._slopes = functools.lru_cache(1)(self._uncached_slopes)

    def optimised(self, settled: float) -> Trial:
        """By sequential quadratic programming, in the place of the paper's gradient projection."""
        count = len(self._model.conditions)
        parts = {"eq": slice(1, 1 + count), "ineq": slice(1 + count, None)}
        constraints = [
            {
                "type": kind,
                "fun": lambda x, part=part: self._figures(tuple(x))[part],
                "jac": lambda x, part=part: self._slopes(tuple(x))[part],
            }
            for kind, part in parts.items()
        ]
        found = minimize(
            lambda x: self._figures(tuple(x))[0],
            self._unknowns,
            jac=lambda x: self._slopes(tuple(x))[0].copy(),
            constraints=constraints,
            bounds=[(-8.0, 8.0)] * (len(self._unknowns) - 1) + [(-1.5, 1.0)],
            method="SLSQP",
            options={"maxiter": MAX_ITERATIONS, "ftol": NODES * settled},
        )
        return self._trial(found.x)

    def nearest(self) -> Trial:
        part = slice(1, 1 + len(self._model.conditions))
        found = least_squares(
            lambda x: self._figures(tuple(x))[part],
            self._unknowns,
            lambda x: self._slopes(tuple(x))[part],
            x_scale=0.3,
            max_nfev=MAX_ITERATIONS,
        )
        return self._trial(found.x)

    def _trial(self, unknowns: Floats) -> Trial:
        origin, changes = self._origin, unknowns[:-1].reshape(NODES, -1) @ self._basis
        table = origin.table.copy()
        table[:, :ELEMENTS] += _HATS @ changes
        return self._model.fly(table, origin.burn * math.exp(unknowns[-1]), origin.substeps)

    def _uncached_figures(self, unknowns: tuple[float, ...]) -> Floats:
        """The cost, the miss, and the room left under the limits."""
        model, trial = self._model, self._trial(np.array(unknowns))
        room = [
            trial.perigees / self._floor - 1.0,
            *([trial.inverse_apogees * model.ceiling - 1.0] if trial.substeps else []),
        ]
        if not np.isfinite(trial.miss).all():
            return np.concatenate([[NODES * LOST], np.full(len(model.conditions), LOST), np.full(np.size(room), -LOST)])
        cost = NODES * math.log(trial.duration / self._origin.duration)  # so that its curvature is near 1
        return np.concatenate([[cost], trial.miss[model.conditions] / model.miss_unit, np.tanh(room).ravel()])

    def _uncached_slopes(self, unknowns: tuple[float, ...]) -> Floats:
        here, nudged = self._figures(unknowns), unknowns + NUDGE * np.eye(len(unknowns))
        return np.column_stack([self._uncached_figures(tuple(row)) - here for row in nudged]) / NUDGE
