"""The burns of a flight on one time axis, with what they had to avoid."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from guidance.windows import window_spans
from sim.flight.result import Flight
from sim.orbits.frames import Floats
from sim.outputs.drawing import ORANGE, new_plot
from sim.outputs.flight_plots import colour_of_thruster, finish, thruster_label, time_axis

GREY, PALE_BLUE = "#6b7280", "#7fb2dc"
FINEST_GAP = 1e-3  # of the flight: no plot shows a shorter one


def timeline(flight: Flight, planned_s: list[tuple[float, float]]) -> Figure:
    (unit_s, x_label), end_s = time_axis(flight), flight.summary["duration_s"]
    edges_s = np.append(flight.thrust[:, 0], end_s)
    devices, names = flight.mission.devices, flight.selected.each_row("name")
    rows = []
    for number, device in enumerate(devices):
        label = thruster_label(number, device) if len(devices) > 1 else "flown"
        rows.append((label, colour_of_thruster(number), _spans(edges_s, flight.is_firing & (names == device.name))))
    if planned_s:
        rows.append(("planned", PALE_BLUE, planned_s))
    if flight.world.has_eclipse:
        is_dark = flight.world.is_in_shadow(flight.trajectory[:, 0], flight.trajectory[:, 1:4])
        rows.append(("eclipse", GREY, _spans(flight.trajectory[:, 0], is_dark[:-1])))
    if windows_s := sorted(window_spans(flight.plan.no_thrust_s, 0.0, end_s)):
        rows.append(("no-thrust window", ORANGE, [(max(start, 0.0), min(end, end_s)) for start, end in windows_s]))
    figure, axes = new_plot("Burns", x_label, "")
    for row, (_, colour, spans_s) in enumerate(rows):
        bars = [(start / unit_s, (end - start) / unit_s) for start, end in _merged(spans_s, FINEST_GAP * end_s)]
        axes.broken_barh(bars, (row - 0.3, 0.6), color=colour, linewidth=0.5)
    axes.set_yticks(range(len(rows)), [name for name, _, _ in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(False, axis="y")
    finish(axes, flight, unit_s)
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
