"""The plots of a flight."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.constants import DAY_S
from sim.flight.result import Flight, History
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, GREEN, ORANGE, RED, new_plot, thinned

_HISTORIES = (
    ("Longitude", "mean longitude, deg", "longitude_deg"),
    ("Drift", "deg/day east", "drift_deg_day"),
    ("Semi-major axis", "km above the station's", "semi_major_axis_error_km"),
    ("Eccentricity", "", "eccentricity"),
)


def flight_plots(flight: Flight, comparison: Flight | None) -> Iterator[tuple[str, Figure]]:
    unit_s, x_label = (DAY_S, "days") if flight.summary["duration_s"] >= 2 * DAY_S else (3600.0, "hours")
    runs: list[tuple[Flight, dict[str, Any]]] = [(flight, {"color": BLUE, "linewidth": 1.6, "zorder": 3})]
    if comparison:
        runs.append((comparison, {"color": ORANGE, "linewidth": 1.2, "linestyle": "--"}))
    histories = [_unwrapped(run.history(thinned(len(run.trajectory))), run) for run, _ in runs]

    def history_plot(title: str, y_label: str, field: str) -> tuple[str, Figure]:
        figure, axes = new_plot(title, x_label, y_label)
        for (run, style), history in zip(runs, histories, strict=True):
            axes.plot(history.time_s / unit_s, getattr(history, field), label=run.plan.law, **style)
        if field == "longitude_deg":
            axes.axhline(flight.summary["target_longitude_deg"], color=GREEN, linewidth=0.8, label="target")
        _finish(axes, flight, unit_s)
        return title, figure

    yield from (history_plot(*plot) for plot in _HISTORIES)
    figure, axes = new_plot("Thrust angle", x_label, "deg from ahead, towards up")
    for run, style in runs:
        time_s, angle_deg = _thrust_angle(run)
        axes.plot(time_s / unit_s, angle_deg, label=run.plan.law, **style)
    axes.set_yticks(range(-90, 271, 90))
    _finish(axes, flight, unit_s)
    yield "Thrust angle", figure
    yield history_plot("Mass", "kg", "mass_kg")
    yield from _resolve_plots(flight, unit_s, x_label)


def _unwrapped(history: History, flight: Flight) -> History:
    """A longitude that runs on through 180 deg, on the turn of the target."""
    longitude_deg = history.longitude_deg.copy()
    is_known = np.isfinite(longitude_deg)
    longitude_deg[is_known] = np.unwrap(longitude_deg[is_known], period=360.0)
    turns = round((flight.summary["target_longitude_deg"] - flight.plan.delta_deg - longitude_deg[0]) / 360.0)
    return history._replace(longitude_deg=longitude_deg + 360.0 * turns)


def _thrust_angle(flight: Flight) -> tuple[Floats, Floats]:
    """From -90 to 270 deg, so that neither ahead nor astern lies on the edge. Gaps mark wraps and coasts."""
    time_s, _, thrust_n, radial, transverse, _ = flight.thrust.T
    angle_deg = np.where(thrust_n > 0.0, (np.degrees(np.arctan2(radial, transverse)) + 90.0) % 360.0 - 90.0, np.nan)
    wraps = np.flatnonzero(abs(np.diff(angle_deg)) > 270.0) + 1
    return np.insert(time_s, wraps, time_s[wraps]), np.insert(angle_deg, wraps, np.nan)


def _resolve_plots(flight: Flight, unit_s: float, x_label: str) -> Iterator[tuple[str, Figure]]:
    approved = [event for event in flight.events if event["event"] == "resolved"]
    approved = [approved[row] for row in thinned(len(approved))]
    time_s = np.array([event["t_s"] for event in approved])
    late_h = (np.array([event["arrival_s"] for event in approved]) - flight.plan.duration_s) / 3600.0
    failed_s = np.array([event["t_s"] for event in flight.events if event["event"] == "resolve-failed"])

    figure, axes = new_plot("Re-solves", x_label, "expected arrival, hours late")
    axes.plot(time_s / unit_s, late_h, ".", color=BLUE, markersize=4, label="approved")
    if len(failed_s):
        axes.plot(failed_s / unit_s, np.zeros_like(failed_s), "x", color=RED, label="failed")
    _show_at_least(axes, 0.0, 0.1)
    _finish(axes, flight, unit_s)
    yield "Re-solves", figure

    figure, axes = new_plot("Thrust estimate", x_label, "over nominal")
    true_scale = flight.mission.scenario.errors.thrust_scale
    axes.plot(time_s / unit_s, [e["thrust_scale"] for e in approved], ".", color=BLUE, markersize=4, label="estimated")
    axes.axhline(true_scale, color=GREEN, linewidth=0.8, label="true")
    _show_at_least(axes, true_scale, 0.01)
    _finish(axes, flight, unit_s)
    yield "Thrust estimate", figure


def _show_at_least(axes: Axes, centre: float, reach: float) -> None:
    """Keep rounding noise from filling the plot."""
    low, high = (
        axes.get_ylim() if any(len(np.asarray(line.get_xdata())) > 2 for line in axes.lines) else (centre, centre)
    )
    axes.set_ylim(min(low, centre - reach), max(high, centre + reach))


def _finish(axes: Axes, flight: Flight, unit_s: float) -> None:
    end_s = flight.summary["duration_s"]
    for number, fault in enumerate(event for event in flight.events if event["event"] == "fault"):
        edges = fault["t_s"] / unit_s, min(fault["t_s"] + fault["duration_s"], end_s) / unit_s
        axes.axvspan(*edges, color=RED, alpha=0.12, label="" if number else "fault")
    axes.legend(fontsize=8, frameon=False)
