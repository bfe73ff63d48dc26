"""Station keeping for tests, and its true offsets by ERFA alone."""

import math

import numpy as np

from sim.orbits.frames import earth_fixed_axes
from tests.support.flights import NOISE, burns, fly
from tests.support.navigation import merged

DAY_S, HALF = 86400, math.sqrt(0.5)
CANTED = {"thruster": {"directions": [[0, ahead * HALF, north * HALF] for ahead in (1, -1) for north in (1, -1)]}}
GEOSTATIONARY = {
    "spacecraft": {"mass_kg": 2000, "area_m2": 40},
    "thruster": {"thrust_n": 0.083, "isp_s": 1600},
    "orbit": {"longitude_deg": 19.2, "epoch": "2027-01-01"},
    "maneuver": {"type": "station-keeping", "delta_deg": None, "longitude_box_deg": 0.05, "latitude_box_deg": 0.05},
    "environment": {"eclipse": True},
    "errors": NOISE | {"thrust_scale": 0.98},
}
LOW = {
    "spacecraft": {"mass_kg": 300, "area_m2": 5},
    "thruster": {"thrust_n": 0.02, "min_on_s": 60},
    "orbit": {"longitude_deg": None, "altitude_km": 450, "inclination_deg": 97},
    "maneuver": {"longitude_box_deg": None, "latitude_box_deg": None},
    "errors": {"density_scale": 1.5},
}


def keeping(days, *changes):
    return merged(GEOSTATIONARY, {"maneuver": {"duration_days": days}}, *changes)


def keep(days, *changes):
    return fly(**keeping(days, *changes))


def most_ignitions_in_a_day(flight):
    starts_s = np.array([start_s for start_s, _ in burns(flight)])
    return int(max(np.searchsorted(starts_s, starts_s + DAY_S) - np.arange(len(starts_s)), default=0))


def worst_offsets_deg(flight, samples=1500):
    """In longitude and latitude."""
    rows = flight.trajectory[:: max(len(flight.trajectory) // samples, 1)]
    x, y, z = np.transpose([earth_fixed_axes(flight.mission.start._epoch, 0, row[0]) @ row[1:4] for row in rows])
    east_deg = (np.degrees(np.arctan2(y, x)) - flight.summary["target_longitude_deg"] + 180) % 360 - 180
    return abs(east_deg).max(), np.degrees(abs(np.arctan2(z, np.hypot(x, y)))).max()
