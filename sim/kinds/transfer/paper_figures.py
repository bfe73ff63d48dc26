"""Figures 1 to 5 of Alfano and Thorne, computed afresh."""

import csv
import itertools
import math
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from guidance import InfeasibleError
from guidance.planning.transfer.circle_limits import Circles, rough_time
from guidance.planning.transfer.circles import refine, shoot, solve_circles
from sim.orbits.frames import Floats
from sim.outputs.drawing import new_plot

CHART_FILES = (*(f"alfano-thorne-{number}.png" for number in range(1, 6)), "alfano-thorne.csv")
SPENT = (0.0, 0.25, 0.5, 0.75)
RATIOS = (1.1, 1.25, 1.52368, 2.0, 3.0, 6.29524)  # with Mars over the Earth, and the geostationary over a low orbit
ACCELERATIONS = np.geomspace(0.003, 10.0, 143)
REVOLUTIONS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0)
COLUMNS = ("propellant_fraction", "radius_ratio", "acceleration", "delta_v", "time", "revolutions")


def write_charts(folder: Path, progress: Callable[[float], None]) -> None:
    rows: list[tuple[float, ...]] = []
    for spent, ratio in itertools.product(SPENT, RATIOS):
        rows += reversed(list(_curve(spent, ratio)))
        progress(len(rows) / (len(SPENT) * len(RATIOS) * len(ACCELERATIONS)))
    *chart_files, table_file = (folder / name for name in CHART_FILES)
    with table_file.open("w", newline="", encoding="ascii") as file:
        csv.writer(file).writerows([COLUMNS, *rows])
    charts = np.array(rows, [(name, float) for name in COLUMNS]).reshape(len(SPENT), len(RATIOS), -1)

    for number, (path, curves) in enumerate(zip(chart_files, [*charts, charts[0]], strict=True), 1):
        spent, is_last = curves["propellant_fraction"][0, 0], number == len(chart_files)
        subject = "revolutions" if is_last else f"delta-v with {spent:.0%} of the mass spent"
        labels = ("first acceleration, over the first gravity", "delta-v, over the first speed")
        figure, axes = new_plot(f"Figure {number}: {subject}", *labels, (7.0, 4.6))
        for index, (ratio, curve) in enumerate(zip(RATIOS, curves, strict=True)):
            colour = colormaps["viridis"](0.85 * index / (len(RATIOS) - 1))
            axes.loglog(ACCELERATIONS, curve["delta_v"], color=colour, label=f"R = {ratio:g}")
        if is_last:
            _draw_revolutions(axes, curves)
        else:
            _draw_limits(axes, spent)
        axes.legend(fontsize=8, frameon=False, loc="upper left")
        figure.savefig(path, dpi=110)


def _curve(spent: float, ratio: float) -> Iterator[tuple[float, ...]]:
    """From the strongest thrust down, each solution starting the next."""
    last = slope = None
    for acceleration in ACCELERATIONS[::-1].tolist():
        circles = Circles(ratio, acceleration, spent=spent)
        found = None if last is None or slope is None else refine(circles, last + slope)
        if found is None and (found := solve_circles(circles)) is None:
            raise InfeasibleError(f"the solver did not converge for {circles}")
        last, slope, extremal = found, None if last is None else found - last, shoot(circles, found)
        time, revolutions = extremal.duration, extremal.swept_angle / math.tau
        yield spent, ratio, acceleration, circles.delta_v(time), time, revolutions


def _draw_limits(axes: Axes, spent: float) -> None:
    for ratio in RATIOS:
        cases = [Circles(ratio, acceleration, spent=spent) for acceleration in ACCELERATIONS.tolist()]
        limits = [case.delta_v(rough_time(case)) for case in cases]
        axes.plot(ACCELERATIONS, limits, "k:", linewidth=0.7, label="eqs. 20 and 21" * (ratio == RATIOS[-1]))


def _draw_revolutions(axes: Axes, curves: Floats) -> None:
    for count in REVOLUTIONS:
        logs = [
            [
                np.interp(-count, -curve["revolutions"], np.log(curve[name]), np.nan, np.nan)
                for name in ("acceleration", "delta_v")
            ]
            for curve in curves
        ]
        points = np.exp([point for point in logs if np.isfinite(point).all()])
        axes.plot(*points.T, "k--", linewidth=0.8, label="equal revolutions" * (count == 1.0))
        axes.annotate(f"{count:g}", tuple(points[-1]), (0, 5), textcoords="offset points", ha="center", fontsize=8)
