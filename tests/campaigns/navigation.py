"""Flights on real navigation."""

import numpy as np

from sim.studies.workers import Workers, in_order, usable_cores
from tests.support.navigation import SOURCES, fly_comsat

SEEDS = 20


def _comsat(case):
    summary = fly_comsat(SOURCES[case[0]], *case[1:]).summary
    return (
        summary["status"] == "arrived",
        abs(summary["longitude_error_deg"]),
        summary["propellant_kg"] / summary["planned_propellant_kg"],
        summary["ignitions"] - summary["planned_ignitions"],
    )


def each_source():
    """Ten degrees, fastest and in 20 days."""
    is_good = True
    for name in SOURCES:
        cases = [(name, days, seed) for days in (None, 20) for seed in range(SEEDS)]
        rows = np.array(list(in_order(_comsat, lambda _: (False, 0, 0, 0), cases, Workers(usable_cores()), batch=4)))
        (_, longitude_deg, propellant, ignitions), arrived = rows.max(axis=0), int(rows[:, 0].sum())
        print(
            f"  {name}: {arrived} of {len(rows)} arrive, within {longitude_deg:.4f} deg, on at most {propellant:.3f} "
            f"times the plan (median {np.median(rows[:, 2]):.3f}) and {ignitions:.0f} more ignitions"
        )
        is_near = longitude_deg <= (0.005 if name == "ground 48 h" else 0.0016)
        is_good = is_good and arrived == len(rows) and is_near and propellant <= 1.1 and ignitions <= 5
    return is_good
