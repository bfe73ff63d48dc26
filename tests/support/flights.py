"""Scenarios and flights for tests."""

import json
from pathlib import Path

import numpy as np

from guidance import Vehicle, plan_station_change
from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.loading import Source, read_source

NOISE = {"position_sigma_m": 10, "velocity_sigma_m_s": 0.001}
FAULT_KINDS = (
    "thruster-outage",
    "navigation-dropout",
    "navigation-outlier",
    "navigation-nan",
    "navigation-frozen",
    "reboot",
    "clock-stuck",
    "clock-jump",
)


def tables(thrust_n=0.224, delta_deg=10, **changes):
    """The paper's satellite. A table in `changes` is merged in; a key set to None is taken out."""
    base = {
        "spacecraft": {"mass_kg": 1000},
        "thruster": {"thrust_n": thrust_n, "isp_s": 1000},
        "orbit": {"longitude_deg": -75},
        "maneuver": {"type": "station-change", "delta_deg": delta_deg},
    }
    for name, change in changes.items():
        is_table = isinstance(change, dict)
        base[name] = {k: v for k, v in (base.get(name, {}) | change).items() if v is not None} if is_table else change
    return {name: table for name, table in base.items() if table is not None}


def toml(*args, **changes):
    return as_toml(tables(*args, **changes))


def as_toml(given):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(inner)}" for key, inner in item.items()) + "}"
        if isinstance(item, list):
            return "[" + ", ".join(map(value, item)) + "]"
        return repr(float(item)) if isinstance(item, float) else json.dumps(item, ensure_ascii=False)

    return "".join(f"{name} = {value(table)}\n" for name, table in given.items())


def mission(*args, **changes):
    path = Path("test.toml")
    return mission_from(Source(tables(*args, **changes), path))


def example_mission(name):
    return mission_from(read_source(name))


def fly(*args, **changes):
    flown = mission(*args, **changes)
    return simulate(flown, flown.plan())


def fault(kind, at_s, duration_s=0):
    return {"kind": kind, "at_s": at_s, "duration_s": duration_s}


def events(flight, name):
    return [event for event in flight.events if event["event"] == name]


def modes(flight):
    return [event["detail"] for event in events(flight, "mode")]


def burns(flight):
    """(start, end) of each unbroken spell of thrust."""
    time_s, duration_s, thrust_n = flight.thrust.T[:3]
    edges = np.diff((thrust_n > 0).astype(int), prepend=0, append=0)
    return list(zip(time_s[edges[:-1] > 0], (time_s + duration_s)[edges[1:] < 0], strict=True))


def random_move(seed):
    """(acceleration in m/s2, Isp, degrees). Odd seeds draw the angle evenly, even seeds by its logarithm."""
    draw = np.random.default_rng(seed)
    size_deg = draw.uniform(0.01, 180) if seed % 2 else 0.01 * 18000 ** draw.random()
    return 10 ** draw.uniform(-5, -2), 300 * (5000 / 300) ** draw.random(), float(draw.choice([-1, 1]) * size_deg)


def random_dated_move(seed):
    """(vehicle, degrees, days): a random move with 1.02 to 10 times its least time, and at most 120 days."""
    acceleration_m_s2, isp_s, delta_deg = random_move(seed)
    vehicle, factor = (
        Vehicle(1000, 1000 * acceleration_m_s2, isp_s),
        1.02 * 9.8 ** np.random.default_rng([1, seed]).random(),
    )
    return vehicle, delta_deg, min(factor * plan_station_change(vehicle, delta_deg).duration_s / 86400, 120)
