"""The burn scheduler on Gauss's equations for a circular orbit, against scipy's linear programme.

Units are canonical, and each condition is scaled to the delta-v that it takes.
"""

import math
from typing import NamedTuple

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from guidance.compiler import compiled
from guidance.core.mission import Mission
from guidance.core.records import allocate
from guidance.core.scheduling.model import node_time, scales_for
from guidance.core.scheduling.schedule import NODES, Scheduler, direction_of, span_of
from tests.support.independent import EARTH_RATE_RAD_S
from tests.support.scheduling import schedule_burns

ACCELERATION = 1e-3
CANTED = np.array([(0.5, 0.5, 1.0), (0.5, -0.5, 1.0), (-0.5, 0.5, -1.0), (-0.5, -0.5, -1.0)]) / math.sqrt(1.5)
AXES = np.array([(0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)], float)


class Problem(NamedTuple):
    horizon: float
    directions: np.ndarray | None
    earliest: float  # a window forbids thrust until then
    wanted: np.ndarray


def sensitivity(time, horizon):
    """Of the conditions at the end, to a, f, g, h, k and the mean longitude at this time."""
    transition = np.eye(6)
    transition[5, 0] = -1.5 * (horizon - time)
    return np.diag(scales_for(horizon)) @ transition


def effect(time, horizon):
    """Of a unit of delta-v along each axis of RTN, on the conditions."""
    c, s = math.cos(time), math.sin(time)
    gauss = [(0, 2, 0), (s, 2 * c, 0), (-c, 2 * s, 0), (0, 0, c / 2), (0, 0, s / 2), (-2, 0, 0)]
    return sensitivity(time, horizon) @ gauss


def middles(start, end, count):
    return start + (end - start) * (np.arange(count) + 0.5) / count


def achieved_by(arcs, horizon):
    impulses = (
        effect(time, horizon) @ direction * ACCELERATION * (end - start) / 20
        for (start, end), direction in arcs
        for time in middles(start, end, 20)
    )
    return sum(impulses)


def drawn_problem(seed, directions, has_window):
    """It asks for what five random burns do, so it has an answer."""
    generator = np.random.default_rng(seed)
    horizon = generator.uniform(2, 4) * math.tau
    earliest = 0.2 * horizon if has_window else 0.0
    choices = sphere_of(100) if directions is None else directions
    starts = np.linspace(0.25 * horizon, horizon, 5, endpoint=False)
    arcs = [((start, start + generator.uniform(0.5, 1.5)), generator.choice(choices)) for start in starts]
    return Problem(horizon, directions, earliest, achieved_by(arcs, horizon))


def sphere_of(count):
    """Directions spread evenly, on a Fibonacci lattice."""
    heights, angles = middles(-1, 1, count), np.arange(count) * math.pi * (3 - math.sqrt(5))
    rings = np.sqrt(1 - heights**2)
    return np.column_stack([rings * np.cos(angles), rings * np.sin(angles), heights])


def least_delta_v(problem, slots=150):
    """Each slot shares its time among the directions. 300 of them stand for any direction, at a cost of about 0.3 %."""
    directions = sphere_of(300) if problem.directions is None else problem.directions
    times = middles(problem.earliest, problem.horizon, slots)
    effects = np.hstack([effect(time, problem.horizon) @ directions.T for time in times])
    by_slot = sparse.kron(sparse.eye(slots), np.ones((1, len(directions))))
    slot_delta_v = ACCELERATION * (problem.horizon - problem.earliest) / slots
    answer = linprog(np.ones(effects.shape[1]), by_slot, np.ones(slots), effects, problem.wanted / slot_delta_v)
    return answer.fun * slot_delta_v if answer.success else math.inf


def scheduled(problem):
    """The scheduler's arcs, or None if it finds the conditions out of reach."""
    mission, work = allocate(Mission), allocate(Scheduler)
    mission.rate_rad_s = EARTH_RATE_RAD_S
    if problem.directions is not None:
        count = mission.thrusters.count = len(problem.directions)
        mission.thrusters.directions[:count] = work.performance.thrusts[:count] = problem.directions
        work.performance.flows[:count] = 1
    if problem.earliest > 0:
        mission.limits.window_count = 1
        mission.limits.windows_s[0] = 0, problem.earliest / mission.rate_rad_s
    work.trial.end, work.required, work.steers_out_of_plane = problem.horizon, problem.wanted, True
    work.initial.acceleration, work.evaluations_left = ACCELERATION, 10**7
    for node in range(NODES + 1):
        time = node_time(work, node)
        work.elements[node], work.accelerations[node] = (1, 0, 0, 0, 0, time), ACCELERATION
        work.sensitivities[node] = sensitivity(time, problem.horizon)
    if not compiled(schedule_burns)(mission, work):
        return None
    return [(span_of(work.trial, arc), direction_of(work.trial, arc)) for arc in range(work.trial.count)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("directions", [None, CANTED, AXES], ids=["any direction", "canted", "along the axes"])
@pytest.mark.parametrize("has_window", [False, True])
def test_the_burns_meet_the_conditions_on_the_least_delta_v(seed, directions, has_window):
    problem = drawn_problem(seed, directions, has_window)
    arcs, least = scheduled(problem), least_delta_v(problem)
    edges = np.ravel([span for span, _ in arcs])
    assert (np.diff([problem.earliest, *edges, problem.horizon]) >= 0).all()
    assert achieved_by(arcs, problem.horizon) == pytest.approx(problem.wanted, abs=1e-3 * least)
    assert ACCELERATION * sum(end - start for (start, end), _ in arcs) == pytest.approx(least, rel=0.005)


@pytest.mark.parametrize(("factor", "is_reachable"), [(2, True), (20, False)])
def test_both_agree_on_what_is_out_of_reach(factor, is_reachable):
    problem = drawn_problem(0, CANTED, has_window=False)
    problem = problem._replace(wanted=factor * problem.wanted)
    assert math.isfinite(least_delta_v(problem)) == is_reachable
    assert (scheduled(problem) is not None) == is_reachable
