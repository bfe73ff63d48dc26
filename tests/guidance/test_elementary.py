"""The core's own elementary functions, against mpmath at 200 bits."""

import itertools
import math

import mpmath
import numpy as np
import pytest

from guidance.compiler import compiled
from guidance.core.math import elementary
from guidance.core.math.elementary import WIDEST_ANGLE, atan2, cos, exp, fmod, sin

SPECIAL = (0.0, -0.0, 5e-324, 1.0, -1.0, 1e308, math.inf, -math.inf, math.nan)


def arguments(count):
    """At random over every scale, and where each function is hardest: at its zeros, and at the edges of its table."""
    random = np.random.default_rng(0)

    def scattered(least, greatest):
        return random.choice([-1, 1], count) * np.exp(random.uniform(math.log(least), math.log(greatest), count))

    zeros = random.integers(1, 4 * WIDEST_ANGLE / math.tau, count) * (math.tau / 4)
    angles = [np.concatenate([scattered(1e-9, WIDEST_ANGLE), random.uniform(-7, 7, count), zeros])]
    along = scattered(1e-9, 1e9)
    edges = random.integers(1, 17, count) / 16 * (1 + scattered(1e-16, 0.1))
    slopes = np.concatenate([scattered(1e-12, 1e12), random.uniform(-2, 2, count), edges])
    return {
        "sin": angles,
        "cos": angles,
        "exp": [np.concatenate([scattered(1e-9, 700), random.uniform(-700, 700, count)])],
        "atan2": [slopes * np.tile(along, 3), np.tile(along, 3)],
    }


def worst_error_ulp(name, count):
    ours, exact = getattr(elementary, name), getattr(mpmath, name)
    with mpmath.workprec(200):
        pairs = ((float(ours(*each)), exact(*each)) for each in np.transpose(arguments(count)[name]).tolist())
        return max(float(abs(value - truth)) / math.ulp(float(truth)) for value, truth in pairs)


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "atan2"])
def test_the_elementary_functions_are_within_2_ulp(name):
    assert worst_error_ulp(name, 3000) < 2


def test_machine_code_gives_the_same_bits():
    for y, x in [*np.transpose(arguments(500)["atan2"]).tolist(), *itertools.product(SPECIAL, repeat=2)]:
        for function, given in ((sin, [x]), (cos, [x]), (exp, [x]), (atan2, [y, x]), (fmod, [x, y])):
            assert repr(compiled(function)(*given)) == repr(float(function(*given)))


def test_special_values_are_those_of_c():
    for y, x in itertools.product(SPECIAL, repeat=2):
        assert repr(float(atan2(y, x))) == repr(math.atan2(y, x))
    assert all(math.isnan(function(x)) for function in (sin, cos) for x in (math.inf, -math.inf, math.nan))
    assert (sin(0.0), cos(0.0), exp(0.0)) == (0, 1, 1)


def test_a_huge_angle_is_as_good_as_its_last_bit():
    for angle in np.geomspace(WIDEST_ANGLE, 1e300, 300).tolist():
        assert abs(sin(angle) - math.sin(angle)) <= min(math.ulp(angle), 2)


def test_the_remainder_is_exact():
    pairs = [*np.transpose(arguments(500)["atan2"]).tolist(), *itertools.product(SPECIAL, repeat=2)]
    with np.errstate(invalid="ignore"):
        assert [repr(fmod(*each)) for each in pairs] == [repr(float(np.fmod(*each))) for each in pairs]
