"""The burns of a flight against time, with what they had to avoid."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from guidance.constants import DAY_S
from guidance.windows import window_spans
from sim.flight.result import Flight
from sim.orbits.frames import Floats
from sim.outputs.drawing import GREY, new_time_plot
from sim.outputs.flight_plots import colour_of_thruster, dates, finish, thruster_label

PALE_BLUE, PALE_YELLOW = "#7fb2dc", "#e8cf8a"
FINEST_GAP = 1e-3  # of the flight: no plot shows a shorter one
MOST_BARS, FEWEST_DAYS = 100, 20.0  # More burns in more days would run together, so each day gets a column.
WIDTH_POINTS = 330.0  # of a plot


class Row(NamedTuple):
    label: str
    colour: str
    spans_s: list[tuple[float, float]]


def timeline(flight: Flight, planned_s: list[tuple[float, float]]) -> Figure:
    end_s = flight.summary["duration_s"]
    edges_s, devices = np.append(flight.thrust[:, 0], end_s), flight.mission.devices
    names, burns, bans = flight.selected.each_row("name"), [], []
    for number, device in enumerate(devices):
        label = thruster_label(number, device) if len(devices) > 1 else "flown"
        burns.append(Row(label, colour_of_thruster(number), _spans(edges_s, flight.is_firing & (names == device.name))))
    if flight.world.has_eclipse:
        is_dark = flight.world.is_in_shadow(flight.trajectory[:, 0], flight.trajectory[:, 1:4])
        bans.append(Row("eclipse", GREY, _spans(flight.trajectory[:, 0], is_dark[:-1])))
    if windows_s := sorted(window_spans(flight.plan.no_thrust_s, 0.0, end_s)):
        bans.append(
            Row("no-thrust window", PALE_YELLOW, [(max(start, 0.0), min(end, end_s)) for start, end in windows_s])
        )
    if flight.summary["ignitions"] > MOST_BARS and end_s > FEWEST_DAYS * DAY_S:
        return _by_time_of_day(flight, [*reversed(bans), *burns])
    planned = [Row("planned", PALE_BLUE, planned_s)] if planned_s else []
    return _as_bars(flight, [*burns, *planned, *bans])


def _as_bars(flight: Flight, rows: list[Row]) -> Figure:
    figure, axes = new_time_plot("Burns", "")
    for place, (_, colour, spans_s) in enumerate(rows):
        merged_s = _merged(spans_s, FINEST_GAP * flight.summary["duration_s"])
        bars = [(dates(flight, start_s), (end_s - start_s) / DAY_S) for start_s, end_s in merged_s]
        axes.broken_barh(bars, (place - 0.3, 0.6), color=colour, linewidth=0.5)
    axes.set_yticks(range(len(rows)), [row.label for row in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(False, axis="y")
    finish(figure, flight)
    return figure


def _by_time_of_day(flight: Flight, rows: list[Row]) -> Figure:
    figure, axes = new_time_plot("Burns", "time of day, hours UTC")
    width = max(WIDTH_POINTS * DAY_S / flight.summary["duration_s"], 0.3)
    for label, colour, spans_s in (row for row in rows if row.spans_s):
        pieces = [
            (day + 0.5, 24.0 * max(start - day, 0.0), 24.0 * min(end - day, 1.0))
            for start, end in dates(flight, spans_s).tolist()
            for day in range(int(start), int(end) + 1)
        ]
        axes.vlines(*np.transpose(pieces), color=colour, linewidth=width, rasterized=True)
        axes.plot([], [], color=colour, linewidth=4.0, label=label)
    axes.set(ylim=(0.0, 24.0), yticks=range(0, 25, 6))
    finish(figure, flight)
    return figure


def _spans(edges_s: Floats, holds: NDArray[np.bool_]) -> list[tuple[float, float]]:
    changes = np.diff(holds.astype(int), prepend=0, append=0)
    return list(zip(edges_s[changes > 0].tolist(), edges_s[changes < 0].tolist(), strict=True))


def _merged(spans: list[tuple[float, float]], gap: float) -> list[tuple[float, float]]:
    merged = spans[:1]
    for start, end in spans[1:]:
        if start - merged[-1][1] < gap:
            merged[-1] = merged[-1][0], end
        else:
            merged.append((start, end))
    return merged
