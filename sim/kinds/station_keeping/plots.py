"""The plots of station keeping."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from guidance import KeepingPlan
from guidance.constants import DAY_S
from sim.flight.means import running_elements
from sim.flight.result import Flight
from sim.kinds.station_keeping.referee import BoxReferee, GeostationaryReferee
from sim.outputs.drawing import BLUE, GREEN, GREY, ORANGE, RED, add_legend, new_plot, new_time_plot, thinned
from sim.outputs.flight_plots import dates, estimate_plots, finish
from sim.outputs.timeline import timeline

MOST_DOTS = 4000


def keeping_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    plan, referee = cast(KeepingPlan, flight.plan), cast(BoxReferee, flight.referee)
    if isinstance(referee, GeostationaryReferee) and plan.box.latitude_deg:
        yield "The box", _box_plot(flight, referee, plan.box.longitude_deg or 0.0, plan.box.latitude_deg)
    for number, side in enumerate(referee.sides):
        if side.half_width or side.name != "local time":
            yield side.name.capitalize(), _side_plot(flight, referee, number)
    if plan.box.longitude_deg:
        yield from _vector_plots(flight, plan)
    yield "Delta-v so far", _delta_v_plot(flight)
    yield "Burns", timeline(flight, [])
    yield from estimate_plots(flight)


def _box_plot(flight: Flight, referee: GeostationaryReferee, along: float, across: float) -> Figure:
    rows = flight.trajectory
    offsets = referee.true_offsets(rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:MOST_DOTS])])
    figure, axes = new_plot("The box", "deg east of the station", "latitude, deg")
    axes.plot(offsets[:, 0], offsets[:, 1], ".", color=BLUE, markersize=1.5, alpha=0.5, rasterized=True)
    axes.plot(along * np.array([-1, 1, 1, -1, -1]), across * np.array([-1, -1, 1, 1, -1]), color=RED, linewidth=1.0)
    return figure


def _side_plot(flight: Flight, referee: BoxReferee, number: int) -> Figure:
    (time_s, lowest, highest), side = referee.envelope(), referee.sides[number]
    figure, axes = new_time_plot(side.name.capitalize(), f"{side.unit} {side.sense}".strip())
    axes.fill_between(
        dates(flight, time_s), lowest[:, number], highest[:, number], color=BLUE, linewidth=0.8, alpha=0.7
    )
    for edge in (-side.half_width, side.half_width) if side.half_width else ():
        axes.axhline(edge, color=RED, linewidth=1.0)
    finish(figure, flight)
    return figure


def _vector_plots(flight: Flight, plan: KeepingPlan) -> Iterator[tuple[str, Figure]]:
    """Each day's means, on the equator of date, with x towards the equinox."""
    times_s, means = running_elements(flight.world, flight.trajectory)
    if not len(times_s):
        return
    days = np.unique(
        np.searchsorted(times_s, np.arange(times_s[0], times_s[-1] + 1e-3, DAY_S)).clip(max=len(times_s) - 1)
    )
    eccentricities = 1e6 * (means.e_x + 1j * means.e_y)[days]
    figure, axes = _vector_plot("Eccentricity vector", "e cos(perigee), millionths", "e sin(perigee)", eccentricities)
    centre, policy = 1e6 * complex(*plan.offsets.eccentricity), plan._policy
    if policy.eccentricity:
        _draw_circle(axes, centre, 1e6 * policy.eccentricity, GREEN, "target, which follows the Sun")
    else:
        axes.plot(centre.real, centre.imag, "+", color=GREEN, markersize=10, label="target")
        _draw_circle(axes, centre, 1e6 * policy.eccentricity_band, GREY, "left alone within")
    add_legend(figure)
    yield "Eccentricity vector", figure

    tilts_deg = (np.degrees(means.inclination_rad) * np.exp(1j * means.node_rad))[days]
    figure, axes = _vector_plot("Inclination vector", "i cos(node), deg", "i sin(node)", tilts_deg)
    if plan.box.latitude_deg:
        axes.plot(*plan.offsets.inclination_deg, "+", color=GREEN, markersize=10, label="target")
        _draw_circle(axes, 0j, plan.box.latitude_deg, RED, "the box")
    add_legend(figure)
    yield "Inclination vector", figure


def _vector_plot(title: str, x_label: str, y_label: str, vectors: NDArray[np.complex128]) -> tuple[Figure, Axes]:
    figure, axes = new_plot(title, x_label, y_label, (5.6, 4.0))
    axes.plot(vectors.real, vectors.imag, ".-", color=BLUE, markersize=2, linewidth=0.4, label="daily mean")
    axes.plot(vectors.real[:1], vectors.imag[:1], "o", color=ORANGE, markersize=5, label="first day")
    axes.set_aspect("equal", adjustable="datalim")
    return figure, axes


def _draw_circle(axes: Axes, centre: complex, radius: float, colour: str, label: str) -> None:
    points = centre + radius * np.exp(1j * np.linspace(0.0, math.tau, 121))
    axes.plot(points.real, points.imag, color=colour, linewidth=1.0, label=label)


def _delta_v_plot(flight: Flight) -> Figure:
    time_s, rows = flight.trajectory[1:, 0], thinned(len(flight.thrust))
    spent_m_s = np.cumsum(flight.delta_v_by_direction_m_s, axis=0)
    figure, axes = new_time_plot("Delta-v so far", "m/s")
    labels = ("east-west", "north-south") if flight.mission.is_on_the_belt else ("along the track", "across the plane")
    for part_m_s, colour, label in zip(spent_m_s.T, (GREY, ORANGE, BLUE), ("radial", *labels), strict=True):
        axes.plot(dates(flight, time_s[rows]), part_m_s[rows], color=colour, linewidth=1.2, label=label)
    finish(figure, flight)
    return figure
