"""Vaz and Prado's optimal method: the costates at the start are the unknowns of a constrained optimisation."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares, minimize

from guidance.core.astro.equinoctial import Orbit, normal_of, state_from
from guidance.core.astro.frames import rtn_axes
from guidance.core.maneuvers.transfer.memory import ELEMENTS
from guidance.core.maneuvers.transfer.path import path_at, primer_at
from guidance.core.records import Floats
from guidance.planning.transfer.extremal import Extremal, fly_extremal, state_gradients
from guidance.planning.transfer.model import CONVERGED, Model, Trial

NUDGE = 1e-6
MAX_ITERATIONS = 60
LOST = 10.0


class Control(NamedTuple):
    """The thrust at one instant. Pitch is from ahead towards up, and yaw towards the normal."""

    pitch: float
    yaw: float
    pitch_rate: float
    yaw_rate: float
    growth: float
    """Of the primer's length, relative."""


def adjoint_control(orbit: Orbit, control: Control) -> tuple[Floats, Floats]:
    """The adjoint-control transformation: the primer and its rate, which are the costates, from angles and rates."""
    pitch, yaw, pitch_rate, yaw_rate, growth = control
    pole = np.array(normal_of(orbit))
    up, ahead = map(np.array, rtn_axes(normal_of(orbit), orbit.longitude))
    level, across = math.sin(pitch) * up + math.cos(pitch) * ahead, math.cos(pitch) * up - math.sin(pitch) * ahead
    primer = math.cos(yaw) * level + math.sin(yaw) * pole
    turning = (pitch_rate - _orbital_rate(orbit)) * math.cos(yaw) * across
    return primer, growth * primer + turning + yaw_rate * (math.cos(yaw) * pole - math.sin(yaw) * level)


def _orbital_rate(orbit: Orbit) -> float:
    position, _ = state_from(orbit)
    return math.sqrt(orbit.p) / float(np.dot(position, position))


def _first_control(orbit: Orbit, table: Floats) -> Control:
    def polar(ahead: float) -> Floats:
        later = orbit._replace(longitude=orbit.longitude + ahead)
        radial, transverse, normal = primer = primer_at(tuple(table[0, :ELEMENTS]), path_at(later, 0.0, 0.0, 0.0))
        yaw = math.atan2(normal, math.hypot(radial, transverse))
        return np.array([math.atan2(radial, transverse), yaw, math.log(math.hypot(*primer))])

    before, after = np.unwrap([polar(-NUDGE), polar(NUDGE)], axis=0)
    pitch, yaw, _ = 0.5 * (before + after)
    return Control(pitch, yaw, *(after - before) / (2.0 * NUDGE) * _orbital_rate(orbit))


def solve_hybrid(model: Model, suboptimal: Trial) -> Extremal | None:
    """Started from the angles and rates with which the sub-optimal law begins. None if it does not converge."""
    start = model.start
    primer, primer_rate = adjoint_control(start, _first_control(start, suboptimal.table))
    to_cartesian = np.linalg.inv(state_gradients(start))
    guess = state_gradients(start) @ np.append(-primer_rate, primer)
    # Costates of the elements keep their size over the revolutions; that of longitude makes the others grow.
    size, of_elements = np.linalg.norm(guess[:ELEMENTS]), model.basis(suboptimal)
    of_longitude = 1.0 / max(math.tau * model.revolutions(suboptimal), 1.0)
    basis = size * block_diag(of_elements / np.linalg.norm(suboptimal.table[0]), of_longitude)
    none, only_time = np.zeros(len(basis) + 1), np.eye(len(basis) + 1)[-1]

    def shoot(unknowns: Floats) -> Extremal:
        of_position, of_velocity = (to_cartesian @ (guess + unknowns[:-1] @ basis)).reshape(2, 3)
        duration = suboptimal.burn * math.exp(unknowns[-1])
        return fly_extremal(np.array([*state_from(start), of_velocity, -of_position]), model.engine, duration)

    def miss(unknowns: Floats) -> Floats:
        extremal = shoot(unknowns)
        if math.isnan(extremal.swept_angle):
            return np.full(len(model.conditions), LOST)
        return np.nan_to_num(model.miss_of(extremal.orbit(-1))[model.conditions] / model.miss_unit, nan=LOST)

    def nearest(unknowns: Floats, enough: float) -> Floats:
        if np.linalg.norm(miss(unknowns)) <= enough:
            return unknowns
        fit = least_squares(lambda x: miss(unknowns + x), none, x_scale=0.1, max_nfev=MAX_ITERATIONS, gtol=0.1 * enough)
        return np.array(unknowns + fit.x)

    found = minimize(
        lambda unknowns: unknowns[-1],
        nearest(none, 1e-3),
        jac=lambda _: only_time.copy(),
        constraints={"type": "eq", "fun": miss},
        bounds=[(-8.0, 8.0)] * len(basis) + [(-1.0, 0.5)],
        method="SLSQP",
        options={"maxiter": MAX_ITERATIONS, "ftol": 1e-9, "eps": 1e-7},
    )
    unknowns = nearest(found.x, 0.1 * CONVERGED / model.miss_unit)
    return shoot(unknowns) if np.linalg.norm(miss(unknowns)) * model.miss_unit <= CONVERGED else None
