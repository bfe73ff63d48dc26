"""Satellites with several named thrusters."""

import math

import numpy as np

from tests.support.flights import fault
from tests.support.station_keeping import DAY_S, keeping

FOR_GOOD_S = 9000 * DAY_S
CORNERS = {"NE": (1, 1), "NW": (-1, 1), "SE": (1, -1), "SW": (-1, -1)}
# Radial, transverse and normal: on the side away from the Earth, as most have them, and across the corners of a face.
LAYOUTS = {"zenith": (-0.6, 0.2, 0.77), "diagonal": (0, 0.707, 0.707)}
WEEKLY = {
    "guidance": {"navigation_period_s": 7 * DAY_S, "navigation_latency_s": 4 * 3600},
    "errors": {"along_track_sigma_m": 300, "position_sigma_m": 0, "velocity_sigma_m_s": 0, "thrust_scale": 1},
}


def four_thrusters(layout="zenith"):
    radial, ahead, across = LAYOUTS[layout]
    directions = {name: [radial, east * ahead, north * across] for name, (east, north) in CORNERS.items()}
    return {"thrusters": [{"name": name, "direction": direction} for name, direction in directions.items()]}


def mounting_errors(seed):
    """Up to 3 % and 1 deg for each thruster. In every other draw, each is off by all of both."""
    draw, errors = np.random.default_rng([27, seed]), {}
    for name in CORNERS:
        size, off_deg = (draw.choice([-1, 1]), 1) if seed % 2 else (draw.uniform(-1, 1), draw.uniform())
        towards = draw.uniform(0, math.tau)
        pointing = {"pitch_deg": off_deg * math.cos(towards), "yaw_deg": off_deg * math.sin(towards)}
        errors[name] = {"thrust_scale": 1 + 0.03 * float(size)} | pointing
    return {"errors": {"seed": seed, "thrusters": errors}}


def lost(name, day, days=None):
    return fault("thruster-outage", day * DAY_S, days * DAY_S if days else FOR_GOOD_S) | {"thruster": name}


def weekly_keeping(days, layout, seed, *changes):
    return keeping(days, four_thrusters(layout), WEEKLY, mounting_errors(seed), *changes)
