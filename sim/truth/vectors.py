"""Three-vectors as tuples."""

import math

Triple = tuple[float, float, float]


def plus(a: Triple, factor: float, b: Triple) -> Triple:
    return (a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2])


def times(factor: float, a: Triple) -> Triple:
    return (factor * a[0], factor * a[1], factor * a[2])


def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def unit(a: Triple) -> Triple:
    return times(1.0 / math.sqrt(dot(a, a)), a)


def length(a: Triple) -> float:
    return math.sqrt(dot(a, a))


def cubed(x: float) -> float:
    return x * x * x
