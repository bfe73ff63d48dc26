"""The reports of a campaign and of a sweep."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from guidance.constants import DAY_S
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, GREEN, RED, add_legend, data_url, literal, new_plot, thinned
from sim.outputs.report import render
from sim.outputs.wording import campaign_verdict, percentile_rows, sweep_verdict
from sim.studies.statistics import Statistics
from sim.studies.sweep import GOOD, Point, Sweep

MOST_CURVES, MOST_LISTED = 12, 50


def campaign_report(name: str, source: str, statistics: Statistics) -> str:
    summary = statistics.summary()
    return render(
        "campaign.html",
        title=name,
        is_good=summary["arrived"] == summary["runs"],
        verdict=campaign_verdict(summary),
        summary=summary,
        percentiles=percentile_rows(summary),
        worst=[(run, statistics.share_of_tolerance(run)) for run in statistics.worst],
        source=source,
        plots=[(title, data_url(figure)) for title, figure in _campaign_plots(statistics)],
    )


def _campaign_plots(statistics: Statistics) -> Iterator[tuple[str, Figure]]:
    columns, box = statistics.columns, statistics.tolerances
    arrived, angle_label = columns["arrived"] > 0.0, statistics.angle_key.replace("_error_", " error, ")

    def scatter(title: str, x_label: str, y_label: str, x: Floats, y: Floats) -> tuple[Figure, Axes]:
        figure, axes = new_plot(title, x_label, y_label)
        axes.plot(x[arrived], y[arrived], ".", color=BLUE, markersize=3, alpha=0.6, label="arrived", rasterized=True)
        if not arrived.all():
            axes.plot(x[~arrived], y[~arrived], "x", color=RED, label="did not arrive", rasterized=True)
        return figure, axes

    for title, y_label, name, low, high in (
        (
            "Miss in size",
            "semi-major axis error, km",
            "semi_major_axis_error_km",
            -box.semi_major_axis_km,
            box.semi_major_axis_km,
        ),
        ("Miss in shape", "eccentricity error", "eccentricity_error", 0.0, box.eccentricity),
    ):
        figure, axes = scatter(title, angle_label, y_label, columns["angle_error_deg"], columns[name])
        corner, width = (-box.angle_deg, low), 2.0 * box.angle_deg
        axes.add_patch(Rectangle(corner, width, high - low, fill=False, edgecolor=GREEN, label="tolerance"))
        axes.autoscale_view()
        axes.locator_params(axis="x", nbins=5)
        axes.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1.0, 1.0), ncols=3, borderaxespad=0.0)
        yield title, figure
    for title, y_label, values in (
        ("Time", "days", columns["duration_s"] / DAY_S),
        ("Delay", "% later than the optimum or the date", columns["delay_percent"]),
        ("Propellant", "kg", columns["propellant_kg"]),
    ):
        yield title, scatter(title, "true thrust over nominal", y_label, columns["thrust_scale"], values)[0]


def sweep_report(name: str, sweep: Sweep, points: list[Point]) -> str:
    marked = [(sweep.values(number), point) for number, point in enumerate(points) if point.status not in GOOD]
    return render(
        "sweep.html",
        title=name,
        is_good=len(marked) < len(points),
        verdict=sweep_verdict(len(points), len(marked)),
        keys=list(sweep.axes),
        marked=marked[:MOST_LISTED],
        marked_left_out=max(len(marked) - MOST_LISTED, 0),
        curves_left_out=max(len(points) // len(next(iter(sweep.axes.values()))) - MOST_CURVES, 0),
        plots=[(title, data_url(figure)) for title, figure in _sweep_plots(sweep, points)],
    )


def _sweep_plots(sweep: Sweep, points: list[Point]) -> Iterator[tuple[str, Figure]]:
    """The first key runs along the axis; each combination of the others is a curve."""
    (x_key, x_values), *others = sweep.axes.items()
    is_numeric = all(type(value) in (int, float) for value in x_values)
    x = np.array(x_values if is_numeric else range(len(x_values)), dtype=float)
    rows = np.argsort(x)[thinned(len(x))]
    curves = min(len(points) // len(x), MOST_CURVES)
    for title, y_label, field, unit in (
        ("Propellant", "kg", "propellant_kg", 1.0),
        ("Time", "days", "duration_s", DAY_S),
        ("Delta-v", "m/s", "delta_v_m_s", 1.0),
    ):
        figure, axes = new_plot(title, x_key, y_label, (5.6, 3.6))
        for curve in range(curves):
            along = [points[curve * len(x) + row] for row in rows]
            y = np.array([getattr(point, field) / unit if point.status in GOOD else np.nan for point in along])
            colour = colormaps["viridis"](0.85 * curve / max(curves - 1, 1))
            label = ", ".join(
                f"{key.partition('.')[2]} = {literal(value)}"
                for (key, _), value in zip(others, sweep.values(curve * len(x))[1:], strict=True)
            )
            axes.plot(x[rows], y, ".-", color=colour, markersize=4, linewidth=1.2, label=label)
            missing = x[rows][np.isnan(y)]
            axes.plot(
                missing,
                np.full(len(missing), 0.02 + 0.02 * curve),
                "x",
                color=colour,
                markersize=4,
                transform=axes.get_xaxis_transform(),
            )
        if not is_numeric:
            axes.set_xticks(x[rows][:30], [literal(x_values[row]) for row in rows[:30]], rotation=30, ha="right")
        low, high = axes.dataLim.intervaly
        if 0.0 < 30.0 * low < high:
            axes.set_yscale("log")
        if others:
            add_legend(figure)
        yield title, figure
