"""The report of a fleet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from guidance.constants import DAY_S
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, RED, add_legend, data_url, dates_of, literal, new_plot, new_time_plot, thinned
from sim.outputs.report import render
from sim.studies import neighbours
from sim.studies.fleet import GOOD, Member
from sim.studies.neighbours import J2000, Pair, daily_least
from sim.studies.spacing import SAMPLE_S, Gap, Track, phases_deg

MOST_CURVES, MOST_NAMED = 40, 12


def fleet_report(
    members: list[Member], gaps: dict[int, Gap], pairs: list[Pair], separation_km: float | None, **words: Any
) -> str:
    names = [literal(member.summary["name"]) for member in members]
    is_one_box = {number for pair in pairs for number in pair.numbers} == set(range(len(members)))
    plots = [*_pair_plots(pairs, names, separation_km), *([] if is_one_box else _track_plots(members, gaps, names))]
    plots.append(("Propellant", _propellant_plot(members, names)))
    return render(
        "fleet.html",
        curves_left_out=max(len(members) - MOST_CURVES, 0),
        plots=[(title, data_url(figure)) for title, figure in plots],
        **words,
    )


def _pair_plots(pairs: list[Pair], names: list[str], separation_km: float | None) -> Iterator[tuple[str, Figure]]:
    nearest = sorted(pairs, key=lambda pair: pair.across_km.min())[:MOST_NAMED]
    for title, field in (("Across the track", "across_km"), ("In all", "distances_km")) if pairs else ():
        figure, axes = new_time_plot(f"{title}: each day's least distance", "km", (5.6, 3.4))
        for pair in nearest:
            least_km, label = daily_least(getattr(pair, field)), " and ".join(names[number] for number in pair.numbers)
            times_s = pair.first * neighbours.SAMPLE_S + DAY_S * np.arange(len(least_km))
            axes.plot(dates_of(J2000, times_s), least_km, linewidth=0.8, label=f" {label}")
        if separation_km:
            axes.axhline(separation_km, color=RED, linestyle="--", linewidth=1.0, label="separation")
        axes.set_ylim(bottom=0.0)
        add_legend(figure)
        yield title, figure


def _track_plots(members: list[Member], gaps: dict[int, Gap], names: list[str]) -> Iterator[tuple[str, Figure]]:
    tracks = {number: member.track for number, member in enumerate(members[:MOST_CURVES]) if member.track}
    if tracks:
        leader = min(tracks)
        altitudes = {number: (track.first, track.altitude_km) for number, track in tracks.items()}
        phases = {number: _ahead_of(tracks[leader], track) for number, track in tracks.items()}
        held = {number: gaps[number] for number in tracks if number in gaps and len(gaps[number].kept_deg)}
        kept = {number: (gap.kept_from, gap.kept_deg - gap.kept_deg.mean()) for number, gap in held.items()}
        for title, y_label, curves in (
            ("Mean altitude", "km", altitudes),
            ("Phase", f"deg ahead of {names[leader]}", phases),
            ("Spacing while keeping station", "deg more than its mean", kept),
        ):
            if curves:
                figure, axes = new_time_plot(title, y_label, (5.6, 3.4))
                for number, (first, values) in curves.items():
                    _draw(axes, first, values, names[number], number / min(len(members), MOST_CURVES))
                if len(curves) <= MOST_NAMED:
                    figure.legend(loc="outside right upper", fontsize=8, frameon=False)
                yield title, figure


def _ahead_of(leader: Track, track: Track) -> tuple[int, Floats]:
    """It starts within half a turn, and runs on through 360 deg."""
    start = max(leader.first, track.first)
    end = max(min(leader.end, track.end), start)
    ahead_deg = phases_deg(track, start, end) - phases_deg(leader, start, end)
    return start, ahead_deg - 360.0 * np.floor(ahead_deg[:1] / 360.0 + 0.5)


def _draw(axes: Axes, first: int, values: Floats, name: str, shade: float) -> None:
    rows = thinned(len(values))
    days = dates_of(J2000, (first + rows) * SAMPLE_S)
    axes.plot(days, values[rows], color=colormaps["turbo"](0.05 + 0.9 * shade), linewidth=1.0, label=f" {name}")


def _propellant_plot(members: list[Member], names: list[str]) -> Figure:
    figure, axes = new_plot("Propellant", "satellite", "kg", (5.6, 3.4))
    places = np.arange(1, len(members) + 1)
    colours = [BLUE if member.summary["status"] in GOOD else RED for member in members]
    axes.bar(places, [member.summary.get("propellant_kg", 0.0) for member in members], color=colours)
    if len(members) <= MOST_NAMED:
        axes.set_xticks(places, names)
    return figure
