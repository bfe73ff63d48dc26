"""Elementary functions that give the same bits compiled and interpreted, and never raise.

`math` raises outside its domain and returns floats that raise on division by zero; numpy's sine is not the C
library's on every processor. For the same reason flight code uses neither `**` nor `hypot`.
"""

import math

import numpy as np

TAU = 2.0 * math.pi


def sqrt(x: float) -> float:
    return np.sqrt(x)  # type: ignore[no-any-return]


def sin(x: float) -> float:
    return np.float64(math.sin(x) if math.isfinite(x) else math.nan)


def cos(x: float) -> float:
    return np.float64(math.cos(x) if math.isfinite(x) else math.nan)


def exp(x: float) -> float:
    return np.float64(math.exp(clamp(x, -700.0, 700.0)))


def atan2(y: float, x: float) -> float:
    return np.float64(math.atan2(y, x))


def norm2(x: float, y: float) -> float:
    return sqrt(x * x + y * y)


def clamp(x: float, low: float, high: float) -> float:
    """`x` brought into [low, high]; NaN becomes `low`."""
    if x > high:
        return high
    return x if x > low else low


def wrap(angle: float) -> float:
    """The same angle in (-pi, pi]."""
    return angle - TAU * np.ceil(angle / TAU - 0.5)  # type: ignore[no-any-return]
