"""Dormand and Prince's adaptive eighth-order Runge-Kutta method, DOP853."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from guidance.core.math.algebra import Vector, moved
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.records import Floats, Matrix

Model = TypeVar("Model")

STAGES = 12
GROUP = 4  # the number of variables is a multiple of this

# fmt: off
# Row k gives stage k's state from the rates before it; the last row gives the step's result.
_ROWS: tuple[list[float], ...] = (
    [],
    [0.05260015195876773],
    [0.0197250569845379, 0.0591751709536137],
    [0.02958758547680685, 0, 0.08876275643042054],
    [0.2413651341592667, 0, -0.8845494793282861, 0.924834003261792],
    [0.037037037037037035, 0, 0, 0.17082860872947386, 0.12546768756682242],
    [0.037109375, 0, 0, 0.17025221101954405, 0.06021653898045596, -0.017578125],
    [0.03709200011850479, 0, 0, 0.17038392571223998, 0.10726203044637328, -0.015319437748624402,
     0.008273789163814023],
    [0.6241109587160757, 0, 0, -3.3608926294469414, -0.868219346841726, 27.59209969944671, 20.154067550477894,
     -43.48988418106996],
    [0.47766253643826434, 0, 0, -2.4881146199716677, -0.590290826836843, 21.230051448181193, 15.279233632882423,
     -33.28821096898486, -0.020331201708508627],
    [-0.9371424300859873, 0, 0, 5.186372428844064, 1.0914373489967295, -8.149787010746927, -18.52006565999696,
     22.739487099350505, 2.4936055526796523, -3.0467644718982196],
    [2.273310147516538, 0, 0, -10.53449546673725, -2.0008720582248625, -17.9589318631188, 27.94888452941996,
     -2.8589982771350235, -8.87285693353063, 12.360567175794303, 0.6433927460157636],
    [0.054293734116568765, 0, 0, 0, 0, 4.450312892752409, 1.8915178993145003, -5.801203960010585, 0.3111643669578199,
     -0.1521609496625161, 0.20136540080403034, 0.04471061572777259],
)
FIFTH_ORDER_ERROR = np.array(
    [0.01312004499419488, 0, 0, 0, 0, -1.2251564463762044, -0.4957589496572502, 1.6643771824549864,
     -0.35032884874997366, 0.3341791187130175, 0.08192320648511571, -0.022355307863886294]
)
THIRD_ORDER_ERROR = np.array(
    [-0.18980075407240762, 0, 0, 0, 0, 4.450312892752409, 1.8915178993145003, -5.801203960010585, -0.4226823213237919,
     -0.1521609496625161, 0.20136540080403034, 0.02265179219836082]
)
# fmt: on
WEIGHTS = np.array([row + [0.0] * (STAGES - len(row)) for row in _ROWS])
NODES = np.array([math.fsum(row) for row in _ROWS])


def try_step(
    derivatives: Callable[[Model, float, Floats, Floats], None],
    model: Model,
    time: float,
    step: float,
    size: int,
    state: Floats,
    rates: Matrix,
    trial: Floats,
) -> None:
    """Leave the first `size` variables, one step on, in `trial`, and each stage's derivatives in a row of `rates`."""
    for k in range(size):
        trial[k] = state[k]
    for stage in range(1, STAGES + 1):
        derivatives(model, time + NODES[stage - 1] * step, trial, rates[stage - 1])
        for group in range(size // GROUP):
            _combine(stage, GROUP * group, step, state, rates, trial)


def _combine(stage: int, first: int, step: float, state: Floats, rates: Matrix, trial: Floats) -> None:
    """Several variables at a time, so that their sums stay in registers and do not wait for each other."""
    slope = (0.0, 0.0, 0.0, 0.0)
    for earlier in range(stage):
        slope = moved(slope, WEIGHTS[stage, earlier], _group(rates[earlier], first))
    result = moved(_group(state, first), step, slope)
    for k in range(GROUP):
        trial[first + k] = result[k]


def _group(variables: Floats, first: int) -> Vector:
    return variables[first], variables[first + 1], variables[first + 2], variables[first + 3]


def step_error(rates: Matrix, step: float, weights: tuple[float, ...]) -> float:
    """The error of the step just tried, over as many variables as there are weights."""
    fifth_squared = third_squared = 0.0
    for k in range(len(weights)):
        fifth = third = 0.0
        for stage in range(STAGES):
            fifth += FIFTH_ORDER_ERROR[stage] * rates[stage, k]
            third += THIRD_ORDER_ERROR[stage] * rates[stage, k]
        fifth_squared += weights[k] * weights[k] * fifth * fifth
        third_squared += weights[k] * weights[k] * third * third
    return step * fifth_squared / sqrt(fifth_squared + 0.01 * third_squared + 1e-300)


def next_step(step: float, error_over_accuracy: float) -> float:
    eighth_root = sqrt(sqrt(sqrt(error_over_accuracy)))
    return step * clamp(0.85 / eighth_root, 0.2, 4.0)
