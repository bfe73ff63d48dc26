"""Transfers, beside pyqlaw's Q-law."""

import itertools
import math
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import command_program, peak_megabytes, seconds
from tests.support.flights import as_toml
from tests.support.transfers import CASES, EARTH_MU, fly_transfer, transfer_tables

STEPS = (0.1, 0.05)  # of eccentric anomaly; its examples use both


def _q_law(name, elements_type, step):
    """Days and seconds of computing, with its set-up left out; or None if it does not arrive.

    It has our tolerances, and may stop at ten times them, as it does by default. Equinoctial elements cannot leave the
    perigee free, so with them it aims for the first one.
    """
    import pyqlaw

    tables = CASES[name]
    start, target, craft = tables["orbit"], tables["maneuver"], tables["spacecraft"] | tables["thruster"]
    unit_km = target["semi_major_axis_km"]
    unit_s = math.sqrt(unit_km**3 / EARTH_MU)
    first = [
        start["semi_major_axis_km"] / unit_km,
        start["eccentricity"],
        math.radians(start["inclination_deg"]),
        0,
        0,
        0,
    ]
    last = [1, target["eccentricity"], math.radians(target.get("inclination_deg", start["inclination_deg"])), 0, 0, 0]
    has_plane, tolerances = float("inclination_deg" in target), [10 / unit_km, 1e-3, math.radians(0.02), 1, 1]
    weights = [1, 1, has_plane, 0, 0]
    if elements_type == "mee_with_a":
        first, last = (pyqlaw.kep2mee_with_a(np.array(orbit, float)) for orbit in (first, last))
        weights, tolerances = [1, 1, 1, has_plane, has_plane], [*tolerances[:2], 1e-3, *[0.5 * tolerances[2]] * 2]
    problem = pyqlaw.QLaw(
        rpmin=6578 / unit_km, elements_type=elements_type, verbosity=0, tol_oe=tolerances, use_sundman=True
    )
    thrust = 1e-3 * craft["thrust_n"] / craft["mass_kg"] * unit_s**2 / unit_km
    flow = craft["thrust_n"] / (craft["isp_s"] * 9.80665 * craft["mass_kg"]) * unit_s
    for longest in (1.0, 0.2 / flow):  # the first compiles
        problem.set_problem(
            np.array(first, float), np.array(last, float), 1.0, thrust, flow, longest, step, woe=weights
        )
        start_s = time.perf_counter()
        with np.errstate(all="ignore"):  # its warnings quote pages of algebra
            problem.solve()
    return (problem.times[-1] * unit_s / 86400, time.perf_counter() - start_s) if problem.converge else None


def transfers_against_pyqlaw():
    """Against its shortest transfer, and its quickest run, of four settings."""
    is_met = True
    for name in "ABC":
        flight = fly_transfer(name)
        days, took_s = flight.summary["duration_s"] / 86400, seconds(lambda name=name: fly_transfer(name).summary, 2)
        runs = [_q_law(name, *setting) for setting in itertools.product(("keplerian", "mee_with_a"), STEPS)]
        print(f"  {name}: its runs, in days and seconds: {[run and np.round(run, 2).tolist() for run in runs]}")
        their_days, their_s = np.min([run for run in runs if run], axis=0)
        print(f"  {name}: {days:.3f} d against {their_days:.3f}; {took_s:.2f} s, {their_s / took_s:.2f} times faster")
        is_met &= flight.has_arrived and days < their_days and their_s / took_s > {"A": 2.6, "B": 1.2, "C": 1.0}[name]
    return is_met


def long_transfer_memory():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.toml")
        path.write_text(as_toml(transfer_tables("B", thruster={"thrust_n": 0.24})))
        megabytes = peak_megabytes(command_program("simulate", path, "--out", Path(folder, "run")))
    print(f"  {megabytes:.0f} MB for 200 days at a 60 s step, with the report")
    return megabytes < 550
