"""The operator's no-thrust windows. Each is a start and an end in seconds, and then its period if it recurs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from guidance.arguments import array_or_empty
from guidance.core.configuration import LATEST_WINDOW_S, WINDOW_PERIOD_RANGE_S
from guidance.core.mission import MAX_WINDOWS
from guidance.errors import require_between

GivenWindows = Iterable[Sequence[float]]
Windows = tuple[tuple[float, ...], ...]


def merged_windows(windows_s: GivenWindows, epoch_s: float) -> Windows:
    """Those that do not recur come first, in order, joined where they overlap and without any that are past."""
    given = sorted(map(_checked, windows_s if isinstance(windows_s, Iterable) else [windows_s]))
    merged: list[tuple[float, ...]] = []
    for start_s, end_s, *period_s in given:
        if period_s:
            continue
        if merged and start_s <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end_s))
        elif end_s > max(start_s, epoch_s):
            merged.append((start_s, end_s))
    merged += [(start_s, end_s, *period_s) for start_s, end_s, *period_s in given if period_s and end_s > start_s]
    if len(merged) > MAX_WINDOWS:
        raise ValueError(f"there are {len(merged)} no_thrust windows; the limit is {MAX_WINDOWS}. Join some")
    return tuple(merged)


def _checked(window_s: Any) -> list[float]:
    numbers = array_or_empty(window_s)
    if numbers.shape not in ((2,), (3,)):
        raise ValueError(
            "no_thrust_s must list a (start, end) pair of seconds for each window, or (start, end, period) if it recurs"
        )
    start_s, end_s, *period_s = numbers.tolist()
    require_between("the start of a no_thrust window", start_s, -LATEST_WINDOW_S, LATEST_WINDOW_S)
    require_between("the end of a no_thrust window", end_s, start_s, LATEST_WINDOW_S)
    for each_s in period_s:
        require_between("the period of a no_thrust window", each_s, *WINDOW_PERIOD_RANGE_S)
        if end_s - start_s >= each_s:
            raise ValueError("a no_thrust window lasts for its whole period, and leaves no time for thrust: shorten it")
    return [start_s, end_s, *period_s]


def delayed_windows(windows_s: GivenWindows, by_s: float) -> Windows:
    """The same windows, on a clock that reads so much more."""
    return tuple((start_s + by_s, end_s + by_s, *period_s) for start_s, end_s, *period_s in windows_s)


def window_spans(windows_s: GivenWindows, since_s: float, until_s: float) -> Iterator[tuple[float, float]]:
    """The start and end of each window, and of each recurrence, that reaches into this time. They are not in order."""
    for start_s, end_s, *period_s in windows_s:
        delays_s = [0.0]
        for each_s in period_s:
            first, last = math.floor((since_s - end_s) / each_s), math.floor((until_s - start_s) / each_s)
            delays_s = [count * each_s for count in range(max(first, 0), last + 1)]
        for delay_s in delays_s:
            if end_s + delay_s > since_s and start_s + delay_s < until_s:
                yield start_s + delay_s, end_s + delay_s


def window_fields(windows_s: Windows) -> dict[str, Any]:
    """As the core and a plan file have them, with a period of 0 for a window that does not recur."""
    return {
        "window_count": len(windows_s),
        "no_thrust_s": [(start_s, end_s) for start_s, end_s, *_ in windows_s],
        "window_periods_s": [period_s[0] if period_s else 0.0 for _, _, *period_s in windows_s],
    }


def windows_in(fields: dict[str, Any]) -> Windows:
    periods_s = fields.get("window_periods_s") or [0.0] * fields["window_count"]
    rows = zip(fields["no_thrust_s"], periods_s, strict=True)
    return tuple((*span_s, period_s) if period_s else span_s for span_s, period_s in rows)
