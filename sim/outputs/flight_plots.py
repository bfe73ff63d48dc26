"""What the plots of every flight share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.constants import DAY_S
from sim.devices import Device
from sim.flight.estimation import QUANTITIES
from sim.flight.result import Flight
from sim.flight.selection import true_thruster
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, RED, add_legend, dates_of, new_time_plot, thinned

MOST_CHARGES, CHARGE_BANDS = 20_000, 100


def dates(flight: Flight, times_s: Any) -> Any:
    return dates_of(flight.mission.start._epoch, times_s)


def overview_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    """Of a sequence, with a colour for each manoeuvre."""
    radius_km = flight.world.body.radius_km
    for title, y_label in (("Altitude", "km"), ("Mass", "kg")):
        figure, axes, start_s = *new_time_plot(title, y_label), 0.0
        for number, leg in enumerate(flight.legs, 1):
            rows = leg.trajectory[thinned(len(leg.trajectory))]
            values = rows[:, -1] if title == "Mass" else np.linalg.norm(rows[:, 1:4], axis=1) - radius_km
            label = f"{number}. {leg.mission.scenario.maneuver.type}"
            axes.plot(dates(flight, start_s + rows[:, 0]), values, linewidth=1.0, label=label)
            start_s += rows[-1, 0]
        finish(figure, flight)
        yield title, figure


def resolve_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    time_s, approved = _approved(flight)
    late_h = (np.array([event["arrival_s"] for event in approved]) - flight.plan.duration_s) / 3600.0
    failed_s = np.array([event["t_s"] for event in flight.events if event["event"] == "resolve-failed"])

    figure, axes = new_time_plot("Re-solves", "expected arrival, hours late")
    axes.plot(dates(flight, time_s), late_h, ".", color=BLUE, markersize=4, label="approved")
    if len(failed_s):
        axes.plot(dates(flight, failed_s), np.zeros_like(failed_s), "x", color=RED, label="failed")
    _show_at_least(axes, 0.0, 0.1)
    finish(figure, flight)
    yield "Re-solves", figure
    yield from estimate_plots(flight)


def _approved(flight: Flight) -> tuple[Floats, list[dict[str, Any]]]:
    approved = [event for event in flight.events if event["event"] == "resolved"]
    approved = [approved[row] for row in thinned(len(approved))]
    return np.array([event["t_s"] for event in approved]), approved


def estimate_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    if len(flight.charges):
        yield "Battery", _charge_plot(flight)
    yield "Thrust estimate", _thrust_estimate_plot(flight)
    yield from _estimation_plots(flight)


def _charge_plot(flight: Flight) -> Figure:
    """Over many revolutions, it shows the band that the charge swings in."""
    time_s, charge, lowest = flight.charges.T
    figure, axes = new_time_plot("Battery", "charge, of the capacity")
    if len(time_s) <= MOST_CHARGES:
        axes.plot(dates(flight, time_s), charge, color=BLUE, linewidth=0.8, label="charge")
    else:
        firsts = np.arange(0, len(time_s), len(time_s) // CHARGE_BANDS)
        band = np.minimum.reduceat(lowest, firsts), np.maximum.reduceat(charge, firsts)
        axes.fill_between(
            dates(flight, time_s[firsts]), *band, color=BLUE, alpha=0.5, step="post", label="lowest to highest"
        )
    floor = flight.mission.settings.power.min_charge if flight.mission.settings.power else 0.0
    axes.axhline(floor, color=RED, linestyle="--", linewidth=0.8, label="floor")
    finish(figure, flight)
    return figure


def _thrust_estimate_plot(flight: Flight) -> Figure:
    """Each re-solve gives the estimate of the thruster that was selected then."""
    time_s, approved = _approved(flight)
    errors, devices = flight.mission.scenario.errors, flight.mission.devices
    estimates = np.array([event["thrust_scale"] for event in approved])
    ends_s = np.array([0.0, flight.summary["duration_s"]])
    shared_scale = errors.thrust_scale * (1.0 + errors.thrust_drift_per_day * ends_s / DAY_S)
    figure, axes = new_time_plot("Thrust estimate", "over nominal")
    for number, device in enumerate(devices):
        is_own = np.array([event.get("thruster", device.name) == device.name for event in approved], dtype=bool)
        label = thruster_label(number, device) if len(devices) > 1 else "estimated"
        colour = colour_of_thruster(number)
        axes.plot(dates(flight, time_s[is_own]), estimates[is_own], ".", color=colour, markersize=4, label=label)
        true_scale = shared_scale * true_thruster(device, errors).thrust_scale
        axes.plot(dates(flight, ends_s), true_scale, color=colour, linewidth=0.8)
    axes.plot([], [], color=BLUE if len(devices) == 1 else "black", linewidth=0.8, label="true")
    _show_at_least(axes, errors.thrust_scale, 0.01)
    finish(figure, flight)
    return figure


def thruster_label(number: int, device: Device) -> str:
    """The plots' font lacks most scripts, so a name that is not ASCII gives way to its number."""
    name = device.name.replace("$", r"\$") if device.name.isascii() else str(number + 1)
    return f"thruster {name}"


def colour_of_thruster(number: int) -> str:
    return f"C{number}" if number else BLUE


def _estimation_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    time_s, errors_m, sigmas_m = flight.estimation.compared()
    for quantity, error_m, sigma_m in zip(QUANTITIES, errors_m.T, sigmas_m.T, strict=True) if len(time_s) > 1 else ():
        title = f"Estimate's error: {quantity.lower()}"
        figure, axes = new_time_plot(title, "m")
        axes.fill_between(
            dates(flight, time_s),
            -3.0 * sigma_m,
            3.0 * sigma_m,
            color=BLUE,
            alpha=0.15,
            linewidth=0,
            label="its own 3 sigma",
        )
        axes.plot(dates(flight, time_s), error_m, color=BLUE, linewidth=1.0, label="error")
        if sigma_m.max() > 10.0 * np.median(sigma_m) > 0.0:
            linear_m = 10.0 ** np.ceil(np.log10(np.median(sigma_m)))
            axes.set_yscale("symlog", linthresh=1.001 * linear_m)  # at exactly 1000, rounding adds ticks at 100
        finish(figure, flight)
        yield title, figure


def _show_at_least(axes: Axes, centre: float, reach: float) -> None:
    """Keep rounding noise from filling the plot."""
    low, high = (
        axes.get_ylim() if any(len(np.asarray(line.get_xdata())) > 2 for line in axes.lines) else (centre, centre)
    )
    axes.set_ylim(min(low, centre - reach), max(high, centre + reach))


def finish(figure: Figure, flight: Flight, marker_scale: float = 1.0) -> None:
    """Shade the faults on a plot against time, and add its legend."""
    end_s = flight.summary["duration_s"]
    for number, fault in enumerate(event for event in flight.events if event["event"] == "fault"):
        edges = dates(flight, [fault["t_s"], min(fault["t_s"] + fault["duration_s"], end_s)])
        figure.axes[0].axvspan(*edges, color=RED, alpha=0.12, label="" if number else "fault")
    if not figure.axes[0].dataLim.width > 0.0:  # With no data, the axis would show 1970.
        figure.axes[0].set_xlim(*dates(flight, [0.0, max(end_s, 1.0)]))
    add_legend(figure, marker_scale)
