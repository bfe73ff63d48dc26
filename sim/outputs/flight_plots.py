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
from sim.outputs.drawing import BLUE, RED, new_plot, thinned

MOST_CHARGES, CHARGE_BANDS = 20_000, 100


def time_axis(flight: Flight) -> tuple[float, str]:
    """Seconds in its unit, and its label."""
    duration_s = flight.summary["duration_s"]
    return (
        (DAY_S, "days") if duration_s >= 2 * DAY_S else (3600.0, "hours") if duration_s >= 3600.0 else (1.0, "seconds")
    )


def overview_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    """Of a sequence, with a colour for each manoeuvre."""
    (unit_s, x_label), radius_km = time_axis(flight), flight.world.body.radius_km
    for title, y_label in (("Altitude", "km"), ("Mass", "kg")):
        figure, axes, start_s = *new_plot(title, x_label, y_label), 0.0
        for number, leg in enumerate(flight.legs, 1):
            rows = leg.trajectory[thinned(len(leg.trajectory))]
            values = rows[:, -1] if title == "Mass" else np.linalg.norm(rows[:, 1:4], axis=1) - radius_km
            label = f"{number}. {leg.mission.scenario.maneuver.type}"
            axes.plot((start_s + rows[:, 0]) / unit_s, values, linewidth=1.0, label=label)
            start_s += rows[-1, 0]
        finish(axes, flight, unit_s)
        yield title, figure


def resolve_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    unit_s, x_label = time_axis(flight)
    time_s, approved = _approved(flight)
    late_h = (np.array([event["arrival_s"] for event in approved]) - flight.plan.duration_s) / 3600.0
    failed_s = np.array([event["t_s"] for event in flight.events if event["event"] == "resolve-failed"])

    figure, axes = new_plot("Re-solves", x_label, "expected arrival, hours late")
    axes.plot(time_s / unit_s, late_h, ".", color=BLUE, markersize=4, label="approved")
    if len(failed_s):
        axes.plot(failed_s / unit_s, np.zeros_like(failed_s), "x", color=RED, label="failed")
    _show_at_least(axes, 0.0, 0.1)
    finish(axes, flight, unit_s)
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
    (unit_s, x_label), (time_s, charge, lowest) = time_axis(flight), flight.charges.T
    figure, axes = new_plot("Battery", x_label, "charge, of the capacity")
    if len(time_s) <= MOST_CHARGES:
        axes.plot(time_s / unit_s, charge, color=BLUE, linewidth=0.8, label="charge")
    else:
        firsts = np.arange(0, len(time_s), len(time_s) // CHARGE_BANDS)
        band = np.minimum.reduceat(lowest, firsts), np.maximum.reduceat(charge, firsts)
        axes.fill_between(time_s[firsts] / unit_s, *band, color=BLUE, alpha=0.5, step="post", label="lowest to highest")
    floor = flight.mission.settings.power.min_charge if flight.mission.settings.power else 0.0
    axes.axhline(floor, color=RED, linestyle="--", linewidth=0.8, label="floor")
    bottom = min(floor, lowest.min())
    axes.set_ylim(bottom - 0.3 * (1.0 - bottom), 1.0 + 0.05 * (1.0 - bottom))  # The legend goes under the floor.
    finish(axes, flight, unit_s)
    axes.legend(fontsize=8, frameon=False, loc="lower left", ncols=3)
    return figure


def _thrust_estimate_plot(flight: Flight) -> Figure:
    """Each re-solve gives the estimate of the thruster that was selected then."""
    (unit_s, x_label), (time_s, approved) = time_axis(flight), _approved(flight)
    errors, devices = flight.mission.scenario.errors, flight.mission.devices
    estimates = np.array([event["thrust_scale"] for event in approved])
    ends_s = np.array([0.0, flight.summary["duration_s"]])
    shared_scale = errors.thrust_scale * (1.0 + errors.thrust_drift_per_day * ends_s / DAY_S)
    figure, axes = new_plot("Thrust estimate", x_label, "over nominal")
    for number, device in enumerate(devices):
        is_own = np.array([event.get("thruster", device.name) == device.name for event in approved], dtype=bool)
        label = thruster_label(number, device) if len(devices) > 1 else "estimated"
        colour = colour_of_thruster(number)
        axes.plot(time_s[is_own] / unit_s, estimates[is_own], ".", color=colour, markersize=4, label=label)
        true_scale = shared_scale * true_thruster(device, errors).thrust_scale
        axes.plot(ends_s / unit_s, true_scale, color=colour, linewidth=0.8)
    axes.plot([], [], color=BLUE if len(devices) == 1 else "black", linewidth=0.8, label="true")
    _show_at_least(axes, errors.thrust_scale, 0.01)
    finish(axes, flight, unit_s)
    return figure


def thruster_label(number: int, device: Device) -> str:
    """The plots' font lacks most scripts, so a name that is not ASCII gives way to its number."""
    name = device.name.replace("$", r"\$") if device.name.isascii() else str(number + 1)
    return f"thruster {name}"


def colour_of_thruster(number: int) -> str:
    return f"C{number}" if number else BLUE


def _estimation_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    (unit_s, x_label), (time_s, errors_m, sigmas_m) = time_axis(flight), flight.estimation.compared()
    for quantity, error_m, sigma_m in zip(QUANTITIES, errors_m.T, sigmas_m.T, strict=True) if len(time_s) > 1 else ():
        title = f"Estimate's error: {quantity.lower()}"
        figure, axes = new_plot(title, x_label, "m")
        axes.fill_between(
            time_s / unit_s, -3.0 * sigma_m, 3.0 * sigma_m, color=BLUE, alpha=0.15, linewidth=0, label="its own 3 sigma"
        )
        axes.plot(time_s / unit_s, error_m, color=BLUE, linewidth=1.0, label="error")
        if sigma_m.max() > 10.0 * np.median(sigma_m) > 0.0:
            linear_m = 10.0 ** np.ceil(np.log10(np.median(sigma_m)))
            axes.set_yscale("symlog", linthresh=1.001 * linear_m)  # at exactly 1000, rounding adds ticks at 100
        finish(axes, flight, unit_s)
        yield title, figure


def _show_at_least(axes: Axes, centre: float, reach: float) -> None:
    """Keep rounding noise from filling the plot."""
    low, high = (
        axes.get_ylim() if any(len(np.asarray(line.get_xdata())) > 2 for line in axes.lines) else (centre, centre)
    )
    axes.set_ylim(min(low, centre - reach), max(high, centre + reach))


def finish(axes: Axes, flight: Flight, unit_s: float) -> None:
    end_s = flight.summary["duration_s"]
    for number, fault in enumerate(event for event in flight.events if event["event"] == "fault"):
        edges = fault["t_s"] / unit_s, min(fault["t_s"] + fault["duration_s"], end_s) / unit_s
        axes.axvspan(*edges, color=RED, alpha=0.12, label="" if number else "fault")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, frameon=False)
