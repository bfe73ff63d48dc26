"""Years on four canted thrusters with errors of their own, on weekly ground solutions, and with one of them lost."""

import functools
import itertools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sim.flight.loop import simulate
from tests.campaigns.two_body import in_parallel
from tests.support.flights import mission
from tests.support.thrusters import CORNERS, LAYOUTS, four_thrusters, lost, weekly_keeping

SEEDS, MOST_MORE = 16, 1.15
WEEKS, SLOTS, SPEED_M_S = 52, 48, 3074.66
# What the year does to this satellite: the radius of its eccentricity's circle, its plane, and its speed.
NATURAL_ECCENTRICITY, SUN_AT_THE_START, TILT, SLOWING_M_S = 2.9e-4, 4.9, math.radians(0.93), -1.6
# The eccentricity alone may swing the longitude over half the box.
MOST_ECCENTRICITY, MOST_TILT = 2.2e-4, math.radians(0.03)


@functools.cache
def _plan(layout):
    return mission(**weekly_keeping(365, layout, 0)).plan()


def _with_and_without(case):
    layout, seed = case
    name = list(CORNERS)[seed // 2 % 4]
    day = 0.0 if seed < 8 else np.random.default_rng([28, seed]).uniform(0, 200)
    flights = (mission(**weekly_keeping(365, layout, seed, {"faults": faults})) for faults in ([], [lost(name, day)]))
    return name, [simulate(flown, _plan(layout)).summary for flown in flights]


def least_delta_v_m_s(directions):
    """By a linear programme on Gauss's equations, with impulses, no eclipses and the limits held once a week."""
    angles, weeks = np.arange(SLOTS) * math.tau / SLOTS, np.arange(1, WEEKS + 1) / WEEKS
    r, t, n = np.repeat([each / np.linalg.norm(each) for each in directions], SLOTS, axis=0).T
    c, s = np.tile([np.cos(angles), np.sin(angles)], len(directions))
    sun = SUN_AT_THE_START + math.tau * weeks
    natural_shape = NATURAL_ECCENTRICITY * (np.exp(1j * sun) - np.exp(1j * SUN_AT_THE_START))
    vectors = (
        ((2 * t - 1j * r) * (c + 1j * s) / SPEED_M_S, natural_shape, MOST_ECCENTRICITY),
        (n * (c + 1j * s) / SPEED_M_S, 1j * TILT * weeks, MOST_TILT),
        (t, SLOWING_M_S * weeks, 0.01),
    )
    rows, bounds, so_far = [], [], np.tril(np.ones((WEEKS, WEEKS)))
    for (effect, natural, most), side in itertools.product(vectors, np.exp(1j * math.tau * np.arange(8) / 8)):
        rows.append(sparse.kron(so_far, (effect * side).real[None] / most))
        bounds.append(1 - (natural * side).real / most)
    return linprog(np.ones(WEEKS * len(t)), sparse.vstack(rows), np.concatenate(bounds)).fun


def four_canted_thrusters():
    """Where no schedule can make up for a thruster on 15 % more, guidance is held to 5 % above the least that can."""
    is_good = True
    for layout in LAYOUTS:
        directions = {each["name"]: np.array(each["direction"]) for each in four_thrusters(layout)["thrusters"]}
        least_m_s = least_delta_v_m_s(list(directions.values()))
        results = in_parallel(_with_and_without, [(layout, seed) for seed in range(SEEDS)])
        flights = [summary for _, pair in results for summary in pair]
        worst_deg = np.max(
            [[abs(each[f"{side}_error_deg"]) for side in ("longitude", "latitude")] for each in flights], 0
        )
        held = sum(each["status"] == "arrived" for each in flights)
        print(
            f"  {layout}: {held} of {len(flights)} hold the box, within {worst_deg[0]:.4f} and {worst_deg[1]:.4f} deg"
        )
        is_good = is_good and held == len(flights)
        for name in CORNERS:
            most = max(b["propellant_kg"] / a["propellant_kg"] for gone, (a, b) in results if gone == name)
            least = least_delta_v_m_s([each for other, each in directions.items() if other != name]) / least_m_s
            print(f"    without {name}: up to {most - 1:.1%} more propellant; the least possible is {least - 1:.1%}")
            is_good = is_good and most <= max(MOST_MORE, 1.05 * least)
    return is_good
