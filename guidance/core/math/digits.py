"""The constants of the elementary functions, worked out in whole numbers, which are the same on every machine."""

import math
from fractions import Fraction

import numpy as np

_BITS = 200
_ONE = 1 << _BITS
# A piece of so few bits can be multiplied exactly by any whole number under 2^20.
_PIECE_BITS = 32
ARCTANGENT_STEPS = 16


def _arctangent(over: int, under: int) -> Fraction:
    """By Euler's series, whose terms at least halve."""
    squares = over * over + under * under
    total, term = 0, _ONE * over * under // squares
    for k in range(1, _BITS):
        total, term = total + term, term * 2 * k * over * over // ((2 * k + 1) * squares)
    return Fraction(total, _ONE)


def _pieces(value: Fraction, short_ones: int) -> tuple[float, ...]:
    """Short floats, and then one of full length, that add up to it."""
    pieces = []
    for k in range(1, short_ones + 1):
        unit = Fraction(1, 1 << (_PIECE_BITS * k))
        pieces.append(float(value // unit * unit))
        value %= unit
    return (*pieces, float(value))


def _with_error(value: Fraction) -> tuple[float, float]:
    return float(value), float(value - Fraction(float(value)))


QUARTER_TURN_PIECES = _pieces(2 * _arctangent(1, 1), 3)
QUARTER_TURN = _with_error(2 * _arctangent(1, 1))
LOG_2_PIECES = _pieces(Fraction(sum((_ONE >> k) // k for k in range(1, _BITS)), _ONE), 1)
ARCTANGENTS = np.array([_with_error(_arctangent(k, ARCTANGENT_STEPS)) for k in range(ARCTANGENT_STEPS + 1)])

# Taylor's coefficients, from the first term that the functions do not write out.
SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(1, 9))
COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(2, 10))
EXPONENTIAL_SERIES = tuple(1 / math.factorial(k) for k in range(6, 14))
ARCTANGENT_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(1, 9))
