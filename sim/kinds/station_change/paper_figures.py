"""Figures 2 and 3 of Titus and Alfano, computed afresh."""

import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np

from guidance import Vehicle, plan_station_change
from guidance.constants import DAY_S
from sim.outputs.drawing import BLUE, GREEN, ORANGE, new_plot

FIGURE_FILES = ("titus-alfano-2.png", "titus-alfano-3.png", "titus-alfano.csv")
THRUSTS_N = (0.0224, 0.224, 2.24)
MOVES_DEG = np.linspace(0.05, 1.0, 240) ** 2 * 180.0  # even in time, which the ripples follow
COLUMNS = ("thrust_n", "delta_deg", "optimal_s", "tangential_s", "optimal_eccentricity", "tangential_eccentricity")


def write_figures(folder: Path, progress: Callable[[float], None]) -> None:
    rows = []
    for thrust_n in THRUSTS_N:
        vehicle = Vehicle(mass_kg=1000.0, thrust_n=thrust_n, isp_s=1000.0)
        for delta_deg in MOVES_DEG.tolist():
            best, base = (
                plan_station_change(vehicle, delta_deg),
                plan_station_change(vehicle, delta_deg, law="tangential"),
            )
            rows.append(
                (
                    thrust_n,
                    delta_deg,
                    best.duration_s,
                    base.duration_s,
                    best.final_eccentricity,
                    base.final_eccentricity,
                )
            )
            progress(len(rows) / (len(THRUSTS_N) * len(MOVES_DEG)))
    time_file, eccentricity_file, table_file = (folder / name for name in FIGURE_FILES)
    with table_file.open("w", newline="", encoding="ascii") as file:
        csv.writer(file).writerows([COLUMNS, *rows])
    table = np.array(rows, [(name, float) for name in COLUMNS]).reshape(len(THRUSTS_N), -1)

    figure, axes = new_plot("Figure 2: time for a station change", "move east, deg", "days", (7.0, 4.2))
    for thrust_n, runs, colour in zip(THRUSTS_N, table, (BLUE, GREEN, ORANGE), strict=True):
        axes.plot(MOVES_DEG, runs["optimal_s"] / DAY_S, color=colour, label=f"{thrust_n} N, optimal")
        axes.plot(
            MOVES_DEG, runs["tangential_s"] / DAY_S, "k--", linewidth=0.8, label="tangential" * (colour == ORANGE)
        )
    axes.set_yscale("log")
    axes.legend(fontsize=8, frameon=False)
    figure.savefig(time_file, dpi=110)

    figure, axes = new_plot(f"Figure 3: final eccentricity at {THRUSTS_N[0]} N", "move east, deg", "", (7.0, 4.2))
    axes.semilogy(MOVES_DEG, table[0]["tangential_eccentricity"], color=ORANGE, label="tangential")
    axes.semilogy(MOVES_DEG, table[0]["optimal_eccentricity"], ".", color=BLUE, markersize=3, label="optimal")
    axes.axhline(1e-6, color=GREEN, linewidth=0.8, label="the paper's optimal, about")
    axes.legend(fontsize=8, frameon=False)
    figure.savefig(eccentricity_file, dpi=110)
