"""The plots of a rendezvous report."""

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np
from matplotlib import dates as calendar
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S
from guidance.planning.rendezvous.bodies import ECLIPTIC_TO_EQUATOR
from guidance.planning.rendezvous.extremal import primer_length
from guidance.planning.rendezvous.plan import RendezvousPlan
from guidance.planning.rendezvous.units import SPEED_KM_S, TIME_DAYS, Floats
from sim.kinds.rendezvous.journey import Leg, burns, ecliptic_elements
from sim.kinds.rendezvous.summary import utc
from sim.outputs.drawing import BLUE, GREEN, ORANGE, RED, dress, new_plot

GREY = "#9ca3af"
DAYS = "Days from departure"
POINTS_A_LEG = 600


def journey_plots(plan: RendezvousPlan, legs: list[Leg]) -> Iterator[tuple[str, Figure]]:
    yield "The trajectory", _trajectory(plan, legs)
    yield "The elements", _elements(plan, legs)
    yield "The thrust", _thrust(legs)
    yield "The thrust's direction", _steering(legs)
    yield from _optimality(plan, legs)
    yield "The mass", _mass(legs)
    if plan.window:
        yield "The launch window", _window(plan)


def _trajectory(plan: RendezvousPlan, legs: list[Leg]) -> Figure:
    figure, axes = new_plot("From above the ecliptic", "x, AU", "y, AU", (5.6, 5.6))
    problem = plan.problem
    for body in dict.fromkeys(problem.bodies):
        year = np.linspace(0.0, math.tau * body.semi_major_axis**1.5, 400)
        x, y = np.transpose([body.state(plan.dates[0] + time)[:2] for time in year])
        style = {"color": GREEN, "label": "Target's orbit"} if body is problem.target else {"color": GREY}
        axes.plot(x, y, "--", linewidth=0.8, **style)  # type: ignore[arg-type]
    for number, leg in enumerate(legs):
        rows = _rows(leg)
        x, y, _ = (leg.trajectory[rows, 1:4] @ ECLIPTIC_TO_EQUATOR).T / ASTRONOMICAL_UNIT_KM
        is_lit = np.convolve(leg.thrust[:, 2], (1, 1))[rows] > 0.0
        axes.plot(x, y, color=BLUE, linewidth=1.0, label=None if number else "Coast")
        axes.plot(np.where(is_lit, x, np.nan), y, color=ORANGE, linewidth=2.4, label=None if number else "Burn")
        _mark(axes, x[0], y[0], f"{problem.flybys[number - 1].planet.name.title()} flyby" if number else "Departure")
    _mark(axes, x[-1], y[-1], "Arrival")
    if problem.is_phase_free:
        target_x, target_y, *_ = problem.target.state(plan.dates[-1])
        _mark(axes, target_x, target_y, "Target\nat arrival")
    axes.plot(0.0, 0.0, "o", color="#eab308", markersize=9)
    axes.margins(0.1)
    axes.set_aspect("equal", adjustable="datalim")
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _mark(axes: Axes, x: float, y: float, name: str) -> None:
    """Flybys are labelled on the Sun's side, since one of the Earth can be just where the departure was."""
    axes.plot(x, y, "o", color="black", markersize=4, zorder=4)
    side = (-1.0 if name.endswith("flyby") else 1.0) * 14.0 / math.hypot(x, y)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.0}
    offset = (2.0 * side * x, side * y)
    axes.annotate(name, (x, y), offset, textcoords="offset points", fontsize=8, ha="center", va="center", bbox=box)


def _elements(plan: RendezvousPlan, legs: list[Leg]) -> Figure:
    figure, target = Figure(figsize=(5.6, 5.6), layout="constrained"), plan.problem.target
    rows = np.concatenate([leg.trajectory[_rows(leg)] for leg in legs])
    goals = (target.semi_major_axis, target.eccentricity, target.inclination_deg)
    names = ("Semi-major axis, AU", "Eccentricity", "Inclination, deg")
    panels = figure.subplots(3, sharex=True)
    for axes, name, values, goal in zip(panels, names, ecliptic_elements(rows[:, 1:7]), goals, strict=True):
        title = "Elements, with the target's dashed" if axes is panels[0] else ""
        dress(axes, title, DAYS if axes is panels[-1] else "", name)
        axes.axhline(goal, color=GREEN, linestyle="--", linewidth=0.8)
        axes.plot(rows[:, 0] / DAY_S, values, color=BLUE)
        _shade(axes, legs)
    return figure


def _thrust(legs: list[Leg]) -> Figure:
    figure, axes = _timeline("Thrust arcs", "Thrust, mN", legs)
    rows = np.concatenate([leg.thrust[_rows(leg)[:-1]] for leg in legs])
    axes.plot(rows[:, 0] / DAY_S, 1e3 * rows[:, 2], color=BLUE, drawstyle="steps-post")
    return figure


def _steering(legs: list[Leg]) -> Figure:
    figure, axes = _timeline("Thrust direction", "Share of the thrust", legs)
    rows = np.concatenate([leg.thrust[_rows(leg)[:-1]] for leg in legs])
    for name, colour, share in zip(("Radial", "Transverse", "Normal"), (RED, BLUE, GREEN), rows.T[3:], strict=True):
        axes.plot(rows[:, 0] / DAY_S, np.where(rows[:, 2] > 0.0, share, np.nan), color=colour, label=name)
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _optimality(plan: RendezvousPlan, legs: list[Leg]) -> Iterator[tuple[str, Figure]]:
    switching, switching_axes = _timeline("Switching function: thrust is on above zero", "primer / threshold - 1", legs)
    hamiltonian, hamiltonian_axes = _timeline("Hamiltonian: constant on each leg", "m/s a day", legs)
    for leg in plan.legs:
        times = np.linspace(0.0, leg.duration, POINTS_A_LEG)
        days, points = (leg.date - plan.dates[0] + times) * TIME_DAYS, plan.points(leg, times)
        switching_axes.plot(days, [primer_length(point) - 1.0 for point in points], color=BLUE)
        values = [1e3 * SPEED_KM_S / TIME_DAYS * plan.hamiltonian(point) for point in points]
        hamiltonian_axes.plot(days, values, color=BLUE)
    for axes in (switching_axes, hamiltonian_axes):
        axes.axhline(0.0, color="black", linewidth=0.6)
    yield "The switching function", switching
    yield "The Hamiltonian", hamiltonian


def _mass(legs: list[Leg]) -> Figure:
    figure, axes = _timeline("Mass", "kg", legs)
    rows = np.concatenate([leg.trajectory[_rows(leg)] for leg in legs])
    axes.plot(rows[:, 0] / DAY_S, rows[:, -1], color=BLUE)
    return figure


def _window(plan: RendezvousPlan) -> Figure:
    figure, axes = new_plot("Launch window", "Departure", "Final mass, kg")
    days, masses_kg = (
        _calendar([at.date for at in plan.window]),
        np.array([at.final_mass_kg for at in plan.window], float),
    )
    axes.plot(days, masses_kg, ".-", color=BLUE, linewidth=0.8, label="Best found")
    axes.plot(_calendar(plan.dates[:1]), [plan.final_mass_kg], "*", color=ORANGE, markersize=12, label="This plan")
    if len(unsolved := days[np.isnan(masses_kg)]):
        floor = axes.get_xaxis_transform()
        axes.plot(unsolved, np.full(len(unsolved), 0.03), "x", color=RED, transform=floor, label="None found")
    ticks = calendar.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(calendar.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
    figure.legend(loc="outside lower center", ncols=3, fontsize=8, frameon=False)
    return figure


def _calendar(dates: list[float]) -> Floats:
    return np.asarray(calendar.date2num([datetime.fromisoformat(utc(date)) for date in dates]))  # type: ignore[no-untyped-call]


def _timeline(title: str, y_label: str, legs: list[Leg]) -> tuple[Figure, Axes]:
    figure, axes = new_plot(title, DAYS, y_label)
    _shade(axes, legs)
    return figure, axes


def _shade(axes: Axes, legs: list[Leg]) -> None:
    for start_s, end_s in burns(legs):
        axes.axvspan(start_s / DAY_S, end_s / DAY_S, color=ORANGE, alpha=0.13, linewidth=0)
    for leg in legs[1:]:
        axes.axvline(leg.trajectory[0, 0] / DAY_S, color="black", linestyle=":", linewidth=0.9)


def _rows(leg: Leg) -> list[int]:
    """Evenly spread in time, and both sides of every switch."""
    time_s = leg.trajectory[:, 0]
    even = np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], POINTS_A_LEG))
    before_switch = np.flatnonzero(np.diff(leg.thrust[:, 2] > 0.0))
    return sorted({*even.tolist(), *before_switch.tolist(), *(before_switch + 1).tolist(), len(time_s) - 2})
