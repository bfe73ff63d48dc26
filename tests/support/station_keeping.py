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


def random_keeping(seed):
    """90 days at GEO or 15 in low orbit, with the thruster's limits, real navigation and errors all at once."""
    draw, is_low = np.random.default_rng([4, seed]), seed % 5 == 4
    mass_kg = 10 ** draw.uniform(2, 2.7) if is_low else draw.uniform(1000, 5000)
    thruster = {
        "thrust_n": mass_kg * 10 ** draw.uniform(-4.7, -4),
        "min_on_s": draw.uniform(0, 120 if is_low else 600),
        "min_off_s": draw.uniform(0, 900),
        "start_delay_s": draw.uniform(0, 180),
    }
    if draw.random() < 0.4:
        thruster |= {"max_on_s": draw.uniform(2400, 7200), "max_duty": draw.uniform(0.25, 0.5), "duty_window_s": 43200}
    box_deg, period_s = float(draw.choice([0.05, 0.07, 0.1])), float(draw.choice([0, DAY_S, 7 * DAY_S]))
    drawn = {
        "spacecraft": {
            "mass_kg": mass_kg,
            "area_m2": mass_kg * draw.uniform(0.01, 0.03),
            "max_slew_deg_s": 0.1 * 10 ** draw.random(),
        },
        "thruster": thruster,
        "orbit": {"epoch": f"{draw.integers(2025, 2045)}-{draw.integers(1, 13):02}-01"},
        "errors": {
            "seed": seed,
            "thrust_scale": draw.normal(1, 0.02),
            "pointing_bias_deg": draw.normal(0, 0.5),
            "pressure_scale": draw.uniform(0.8, 1.2),
            "density_scale": 2 ** draw.uniform(-1, 1),
        },
        "no_thrust": [
            {"at_s": draw.uniform(2, 12) * DAY_S, "duration_s": draw.uniform(0, 0.3 if is_low else 3) * DAY_S}
        ],
    }
    if is_low:
        box = (
            {"altitude_band_km": draw.uniform(0.3, 2)}
            if draw.random() < 0.5
            else {"phase_box_deg": draw.uniform(0.1, 1)}
        )
        orbit = {"altitude_km": draw.uniform(420, 700), "inclination_deg": draw.uniform(0, 99)}
        return keeping(15, LOW, drawn, {"maneuver": box, "orbit": orbit})
    place = {
        "orbit": {"longitude_deg": draw.uniform(-180, 180)},
        "maneuver": {"longitude_box_deg": box_deg, "latitude_box_deg": box_deg if draw.random() < 0.8 else None},
    }
    ground = {
        "guidance": {"navigation_period_s": period_s, "navigation_latency_s": 14400},
        "errors": {"along_track_sigma_m": 300},
    }
    return keeping(90, drawn, place, ground if period_s else {}, CANTED if draw.random() < 0.4 else {})
