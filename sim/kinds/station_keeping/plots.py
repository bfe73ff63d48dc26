"""The plots of station keeping."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np
from matplotlib.figure import Figure

from guidance import KeepingPlan
from guidance.constants import DAY_S
from guidance.plans.station_keeping import YEAR_S
from sim.flight.result import Flight
from sim.kinds.station_keeping.referee import BoxReferee
from sim.orbits.elements import elements_of
from sim.outputs.drawing import BLUE, GREEN, RED, new_plot, thinned
from sim.outputs.flight_plots import estimate_plots, finish, time_axis
from sim.outputs.timeline import timeline

MONTH_S = YEAR_S / 12.0
MOST_DOTS = 4000


def keeping_plots(flight: Flight) -> Iterator[tuple[str, Figure]]:
    plan, referee = cast(KeepingPlan, flight.plan), cast(BoxReferee, flight.referee)
    sides = [("Longitude", "deg east of the station"), ("Latitude", "deg"), ("", "")]
    if plan.box.longitude_deg is None:
        sides = [("Phase", "deg ahead of the slot"), ("", ""), ("Mean altitude", "km above the slot's")]
    elif plan.box.latitude_deg:
        yield "The box", _box_plot(flight, referee)
    for side, (title, y_label) in enumerate(sides):
        if title:
            yield title, _side_plot(flight, referee, side, title, y_label)
    yield from _vector_plots(flight, plan)
    yield "Delta-v by month", _monthly_plot(flight)
    yield "Burns", timeline(flight, [])
    yield from estimate_plots(flight)


def _box_plot(flight: Flight, referee: BoxReferee) -> Figure:
    rows, (along, across, _) = flight.trajectory, referee.box
    offsets = referee.true_offsets(rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:MOST_DOTS])])
    figure, axes = new_plot("The box", "deg east of the station", "latitude, deg")
    axes.plot(offsets[:, 0], offsets[:, 1], ".", color=BLUE, markersize=1.5, alpha=0.5, rasterized=True)
    axes.plot(along * np.array([-1, 1, 1, -1, -1]), across * np.array([-1, -1, 1, 1, -1]), color=RED, linewidth=1.0)
    return figure


def _side_plot(flight: Flight, referee: BoxReferee, side: int, title: str, y_label: str) -> Figure:
    (unit_s, x_label), (time_s, lowest, highest) = time_axis(flight), referee.envelope()
    figure, axes = new_plot(title, x_label, y_label)
    axes.fill_between(time_s / unit_s, lowest[:, side], highest[:, side], color=BLUE, linewidth=0.8, alpha=0.7)
    for sense in (-1.0, 1.0) if referee.box[side] < math.inf else ():
        axes.axhline(sense * referee.box[side], color=RED, linewidth=1.0)
    finish(axes, flight, unit_s)
    return figure


def _vector_plots(flight: Flight, plan: KeepingPlan) -> Iterator[tuple[str, Figure]]:
    """Osculating, on the equator of date, with x towards the equinox."""
    rows = flight.trajectory[thinned(len(flight.trajectory))]
    r_km, v_km_s = (flight.world.of_date(rows[:, 0], rows[:, first : first + 3]) for first in (1, 4))
    elements = elements_of(r_km, v_km_s, np.eye(3))
    tilt_deg = np.degrees(elements.inclination_rad) * [np.cos(elements.node_rad), np.sin(elements.node_rad)]
    vectors = [
        (
            "Eccentricity vector",
            "e cos(perigee), millionths",
            "e sin(perigee)",
            1e6 * np.array([elements.e_x, elements.e_y]),
        )
    ]
    vectors += [("Inclination vector", "i cos(node), deg", "i sin(node)", tilt_deg)] * bool(plan.box.longitude_deg)
    for title, x_label, y_label, (x, y) in vectors:
        figure, axes = new_plot(title, x_label, y_label)
        axes.plot(x, y, ".", color=BLUE, markersize=2)
        axes.plot(x[:1], y[:1], "o", color=GREEN, markersize=5, label="start")
        axes.set_aspect("equal", adjustable="datalim")
        axes.legend(fontsize=8, frameon=False)
        yield title, figure


def _monthly_plot(flight: Flight) -> Figure:
    time_s = flight.trajectory[:, 0]
    edges_s = MONTH_S * np.arange(max(math.ceil((time_s[-1] - DAY_S) / MONTH_S), 1) + 1.0)
    edges_s[-1] = time_s[-1]
    delta_v_m_s = np.diff(np.interp(edges_s, time_s, np.cumsum([0.0, *flight.delta_v_m_s])))
    figure, axes = new_plot("Delta-v by month", "months from the start", "m/s")
    axes.bar(edges_s[:-1] / MONTH_S, delta_v_m_s, 0.9 * np.diff(edges_s) / MONTH_S, align="edge", color=BLUE)
    return figure
