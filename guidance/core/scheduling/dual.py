"""Find the multipliers at which a convex problem's cheapest answer meets the conditions, by Newton's method.

The problem is given by `respond`. For the multipliers in the workspace it leaves what the cheapest answer achieves
in `achieved`, and the derivatives of that in `system`. A miss is allowed at a price that grows as its square, so the
dual function is strictly concave and has a maximum even where the conditions cannot be met.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from guidance.core.math.algebra import eliminate, fill, length
from guidance.core.math.elementary import clamp
from guidance.core.records import Floats
from guidance.core.scheduling.schedule import CONDITIONS, Scheduler

Given = TypeVar("Given")

MAX_LINE_STEPS = 30


def maximise(
    respond: Callable[[Given, Scheduler], None], given: Given, work: Scheduler, target: Floats, enough: float, most: int
) -> bool:
    """Maximise the dual function. Returns whether its gradient has fallen to `enough`, within so many steps."""
    respond(given, work)
    for _ in range(most):
        system = work.system
        for k in range(CONDITIONS):
            system[k, k] += work.inverse_weights[k] + 1e-13 * system[k, k]
            system[k, CONDITIONS] = work.step[k] = _gradient(work, target, k)
        if not length(work.step) > enough or work.evaluations_left <= 0:
            break
        eliminate(system)
        for k in range(CONDITIONS):
            work.step[k] = system[k, CONDITIONS] / system[k, k]
        if not _search_line(respond, given, work, target):
            return False
    return length(work.step) <= enough


def _gradient(work: Scheduler, target: Floats, condition: int) -> float:
    return float(
        target[condition] - work.achieved[condition] - work.inverse_weights[condition] * work.multipliers[condition]
    )


def _slope(work: Scheduler, target: Floats) -> float:
    total = 0.0
    for k in range(CONDITIONS):
        total += _gradient(work, target, k) * work.step[k]
    return total


def _search_line(respond: Callable[[Given, Scheduler], None], given: Given, work: Scheduler, target: Floats) -> bool:
    """Move the multipliers to near the top along the step. On a concave function the slope alone shows where."""
    first_slope = _slope(work, target)
    if not first_slope > 0.0:
        return False
    share = min(1.0, 3.0 * max(length(work.multipliers), 1.0) / length(work.step))
    low, high = 0.0, math.inf
    low_slope, high_slope = first_slope, 0.0
    taken = 0.0
    for _ in range(MAX_LINE_STEPS):
        for k in range(CONDITIONS):
            work.multipliers[k] += (share - taken) * work.step[k]
        respond(given, work)
        slope, taken = _slope(work, target), share
        if -0.1 * first_slope <= slope <= (0.6 * first_slope if high < math.inf else math.inf):
            break
        if slope > 0.0:
            low, low_slope = share, slope
        else:
            high, high_slope = share, slope
        share = low + (high - low) * clamp(low_slope / (low_slope - high_slope), 0.15 if low == 0.0 else 0.3, 0.7)
    return True


def clear_response(work: Scheduler) -> None:
    for k in range(CONDITIONS):
        work.achieved[k] = 0.0
        fill(work.system[k], 0.0)
