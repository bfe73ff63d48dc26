"""A steering law of few parameters, as an optimiser sees it.

The parameters are the five costates at a few nodes, joined by straight lines, and the length of the burn. A transfer
that coasts adds the centre and the width of its arcs at the same nodes.
"""

import functools
import math

import numpy as np
from scipy.optimize import least_squares, minimize

from guidance.core.astro.equinoctial import perigee_of
from guidance.core.maneuvers.transfer.memory import ARC_NODES, ELEMENTS, HALF_WIDTHS, SEGMENTS, SIDES
from guidance.core.records import Floats
from guidance.planning.transfer.model import PLANNED_DUTY_SHARE, Model, Trial

NODES = ARC_NODES
NUDGE = 1e-6
MAX_ITERATIONS = 80
# The plan keeps above the floor by this, and by this many times the thrust over gravity, which sets the swing of the
# perigee within a revolution.
FLOOR_MARGIN_KM, FLOOR_MARGIN_SWINGS = 30.0, 4.0
LOST = 10.0  # stands in for the figures of a flight that failed
NARROWEST = 1e-3  # half-width: an arc of none would have no slope to grow by
KEPT_SHARE = 0.1  # of the wider arc at the end: flight needs thrust on both sides to mend the size and the shape

_HATS = np.array(
    [np.interp(np.linspace(0, 1, SEGMENTS + 1), np.linspace(0, 1, NODES), unit) for unit in np.eye(NODES)]
).T


class Law:
    """The unknowns are changes of a trial: of its arcs and its costates at each node, and of the log of its length."""

    def __init__(self, model: Model, origin: Trial) -> None:
        if origin.arcs and origin.substeps:  # the corrector lengthens a transfer, but not its table of arcs
            origin = model.fly(origin.table, origin.length, origin.substeps, origin.arcs.spanning(origin.length))
        self._model, self._origin, self._basis = model, origin, model.basis(origin)
        self._bounds = [(-8.0, 8.0)] * (NODES * len(self._basis)) + [(-1.5, 1.0)]
        self._arc_units, self._length_unit = np.zeros(0), 1.0
        if origin.arcs:
            self._add_arcs(origin.arcs.table[:, HALF_WIDTHS:])
        self._unknowns = np.clip(0.0, *np.transpose(self._bounds))
        lowest = min(
            perigee_of(model.mean_start),
            perigee_of(origin.end) if model.has_wanted_perigee else math.inf,
        )
        swing = model.engine.acceleration * lowest**3
        margin = FLOOR_MARGIN_KM / model.mission.radius_km + FLOOR_MARGIN_SWINGS * swing
        self._floor = model.floor + min(margin, 0.8 * (lowest - model.floor))
        self._allowances = model.allowances(origin) if model.bounds_arcs and origin.arcs else None
        self._figures = functools.lru_cache(2)(self._uncached_figures)
        self._slopes = functools.lru_cache(1)(self._uncached_slopes)

    def _add_arcs(self, halves: Floats) -> None:
        """An arc that has been dropped stays so."""
        origin, unit = self._origin, min(2.0 * halves.max(), 1.0)
        least = np.where(halves > 0.0, NARROWEST, 0.0)
        if len(self._model.conditions) > SIDES:
            least[-1] = np.maximum(least[-1], KEPT_SHARE * halves[-1].max())
        most = np.where(least > 0.0, math.pi, 0.0)
        self._arc_units = np.tile([1.0] * SIDES + [unit] * SIDES, NODES)
        lower = np.hstack([np.full_like(halves, -2.0), (least - halves) / unit])
        upper = np.hstack([np.full_like(halves, 2.0), (most - halves) / unit])
        self._bounds[:0] = zip(lower.ravel(), upper.ravel(), strict=True)
        if not origin.substeps:
            self._length_unit = min(2.0 / origin.length, 1.0)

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
            bounds=self._bounds,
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
        origin, count, stretch = self._origin, len(self._arc_units), math.exp(self._length_unit * unknowns[-1])
        table, arcs = origin.table.copy(), origin.arcs
        table[:, :ELEMENTS] += _HATS @ (unknowns[count:-1].reshape(NODES, -1) @ self._basis)
        if arcs:
            arcs = arcs._replace(
                table=arcs.table + (self._arc_units * unknowns[:count]).reshape(NODES, -1),
                span=arcs.span * stretch if origin.substeps else arcs.span,
            )
        return self._model.fly(table, origin.length * stretch, origin.substeps, arcs)

    def _uncached_figures(self, unknowns: tuple[float, ...]) -> Floats:
        """The cost, the miss, and the room left under the limits."""
        model, trial = self._model, self._trial(np.array(unknowns))
        room = np.concatenate(
            [
                trial.perigees / self._floor - 1.0,
                trial.inverse_apogees * model.ceiling - 1.0 if trial.substeps else [],
                [1.0 - trial.end_time / model.due] if trial.arcs else [],
                (trial.arcs.gaps() - model.rest_angles(self._origin)).ravel() if trial.arcs else [],
                PLANNED_DUTY_SHARE - model.shares_of(trial, self._allowances) if self._allowances else [],
            ]
        )
        if not (np.isfinite(trial.miss).all() and trial.burn > 0.0):
            return np.concatenate([[NODES * LOST], np.full(len(model.conditions), LOST), np.full(len(room), -LOST)])
        cost = NODES * math.log(model.cost_of(trial) / model.cost_of(self._origin))  # so that its curvature is near 1
        return np.concatenate([[cost], trial.miss[model.conditions] / model.miss_units, np.tanh(room)])

    def _uncached_slopes(self, unknowns: tuple[float, ...]) -> Floats:
        here, nudged = self._figures(unknowns), unknowns + NUDGE * np.eye(len(unknowns))
        columns = [
            self._uncached_figures(tuple(row)) - here if low < high else 0.0 * here
            for row, (low, high) in zip(nudged, self._bounds, strict=True)
        ]
        return np.column_stack(columns) / NUDGE
