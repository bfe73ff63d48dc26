"""What a campaign shows."""

import heapq
import math
from array import array
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import betaincinv

from guidance.settings import Tolerances
from sim.studies.campaign import MISSES, Run

CONFIDENCE = 0.95
PERCENTILES = (1, 50, 90, 99, 100)
WORST_LISTED, LATEST_LISTED, FAILED_LISTED = 10, 3, 1000
MEASURES = (*MISSES, "duration_s", "delay_percent", "propellant_kg", "ignitions")


class Statistics:
    """Keeps eight bytes a figure and a run, and nothing else that grows."""

    def __init__(self, runs: Iterable[Run], tolerances: Tolerances, angle_key: str) -> None:
        self.tolerances, self.angle_key, self.statuses = tolerances, angle_key, Counter[str]()
        self.failed: list[int] = []
        columns = {name: array("d") for name in (*MEASURES, "thrust_scale", "arrived")}
        worst: list[tuple[bool, float, int, Run]] = []
        latest: list[Run] = []
        for run in runs:
            has_failed = run.status != "arrived"
            self.statuses[run.status] += 1
            if has_failed and len(self.failed) < FAILED_LISTED:
                self.failed.append(run.run)
            for name, column in columns.items():
                column.append(not has_failed if name == "arrived" else getattr(run, name))
            heapq.heappush(worst, (has_failed, self.share_of_tolerance(run), -run.run, run))
            if len(worst) > WORST_LISTED:
                heapq.heappop(worst)
            if run.delay_percent > 0.0:
                latest = sorted([*latest, run], key=lambda late: -late.delay_percent)[:LATEST_LISTED]
        self.worst = [run for *_, run in sorted(worst, reverse=True)]
        self.worst += [run for run in latest if run not in self.worst]
        self.columns = {name: np.array(column) for name, column in columns.items()}

    def share_of_tolerance(self, run: Run) -> float:
        limits = (self.tolerances.angle_deg, self.tolerances.semi_major_axis_km, self.tolerances.eccentricity)
        shares = [abs(getattr(run, name)) / limit for name, limit in zip(MISSES, limits, strict=True)]
        return math.inf if any(map(math.isnan, shares)) else max(shares)

    def summary(self) -> dict[str, Any]:
        runs, arrived = self.statuses.total(), self.statuses["arrived"]
        return {
            "runs": runs,
            "arrived": arrived,
            "arrival_rate": arrived / runs,
            "arrival_rate_lower_bound": lower_bound(arrived, runs),
            "confidence": CONFIDENCE,
            "statuses": dict(self.statuses),
            "percentiles": {
                self.angle_key if name == MISSES[0] else name: self._percentiles(name) for name in MEASURES
            },
            "worst_runs": [run.run for run in self.worst],
            "failed_runs": self.failed,
        }

    def _percentiles(self, name: str) -> dict[str, float]:
        """Over every run that has the figure, arrived or not; misses by their size."""
        values = self.columns[name][np.isfinite(self.columns[name])]
        found = np.percentile(abs(values) if name in MISSES else values, PERCENTILES).tolist() if len(values) else []
        return dict(zip(map(str, PERCENTILES), found or [math.nan] * len(PERCENTILES), strict=True))


def lower_bound(successes: int, trials: int) -> float:
    """Clopper and Pearson's, one-sided."""
    return float(betaincinv(successes, trials - successes + 1, 1.0 - CONFIDENCE)) if successes else 0.0
