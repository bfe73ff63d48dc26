"""Python whose meaning a careless printer would change. Every public function takes two floats and two ints."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np

from guidance.core.records import Floats, Matrix, clear_record, copy_record

SIDE = 3  # of the square
LARGE = 2_000_000_000
THIRD = 1 / 3
PRIMES = np.array([2.0, 3.0, 5.0, 7.0])


class Colour(IntEnum):
    RED = 0
    GREEN = 1


class Pair(NamedTuple):
    size: float
    count_of: int


class Inner:
    total: float  # of all that was added
    is_set: bool


class Scratch:
    """What a specimen may write in."""

    is_used: bool  # C pads it, since a record follows
    inner: Inner
    spare: Inner
    row: Annotated[Floats, 4]
    square: Annotated[Floats, SIDE, SIDE]
    calls: int


def floored_division(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[int, int, float]:
    divisor = n if n != 0 else 7
    return m // divisor, m % divisor, m / divisor


def ints_do_not_wrap_at_32_bits(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[int, int, int]:
    total = 0
    for k in range(SIDE):
        total += k * LARGE
    return total, LARGE + LARGE, (1 << 40) >> abs(n) % 9


def extremes_keep_their_first(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[float, float, int]:
    return min(x, y), max(x, y, THIRD), max(m, n) - min(m, n, 0)


def comparisons_chain(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[bool, bool, bool, bool]:
    return -1.0 < x <= y, not m < n, (m < 0) == (n < 0), m in (0, 1, n)


def names_are_swapped_at_once(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[float, float, int]:
    x, y = y, x + y
    scratch.row[0], scratch.row[1] = x, y
    scratch.row[0], scratch.row[1] = scratch.row[1], scratch.row[0]
    m, n = n, m
    return scratch.row[0], scratch.row[1], m - n


def a_range_is_fixed_when_it_starts(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[int, int]:
    turns, end, scratch.calls = 0, m % 5, 3
    for _ in range(end):
        end += 1
        turns += 1
    for _ in range(scratch.calls):
        scratch.calls += 1
    for k in range(9, -1, -2):
        if k == n:
            break
        if k == m:
            continue
        turns += k
    return turns, scratch.calls


def _counted(scratch: Scratch) -> bool:
    scratch.calls += 1
    return True


def conditions_stop_early(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[bool, bool]:
    both = m > 0 and _counted(scratch)
    either = n > 0 or _counted(scratch)
    return both, either


def _trace_of(matrix: Matrix) -> float:
    total = 0.0
    for k in range(len(matrix)):
        total += matrix[k, k]
    return total


def _fill(row: Floats, value: float) -> None:
    for k in range(len(row)):
        row[k] = value * PRIMES[k]


def rows_and_slices_are_views(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[float, float]:
    row = scratch.square[m % SIDE]
    _fill(row, x)
    _fill(scratch.row[1:3], y)
    first, second, third = row
    row[0] = 9.0
    return _trace_of(scratch.square), first + second - third


def records_are_shared_until_copied(scratch: Scratch, x: float, y: float, m: int, n: int) -> float:
    chosen = scratch.inner if m < n else scratch.spare
    chosen.total, chosen.is_set = x, True
    copy_record(scratch.spare, scratch.inner)
    if m < 0:
        clear_record(scratch.inner)
    return scratch.spare.total - scratch.inner.total


def _twice(function: Callable[[float], float], x: float) -> float:
    return function(function(x))


def _halved(x: float) -> float:
    return 0.5 * x


def _raised(x: float) -> float:
    return x + THIRD


def functions_are_passed(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[float, float]:
    return _twice(_halved, x), _twice(_raised, y)


def tuples_are_values(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[Pair, float, Colour]:
    pair, three, total = Pair(x, m), (x, y, 1.0), 0.0
    former = pair
    pair = Pair(y, pair.count_of + 1)
    for part in three:
        total = 2.0 * total + part
    return former, total + three[n % 3] + pair.size, Colour.GREEN if m > n else Colour.RED


def words_of_c_are_free_as_names(scratch: Scratch, x: float, y: float, m: int, n: int) -> tuple[float, int]:
    double, sqrt, default = x, abs(y), m
    whole = int(x) if math.isfinite(x) and abs(x) < 1e18 else default
    return double + np.sqrt(sqrt) + np.floor(y), whole
