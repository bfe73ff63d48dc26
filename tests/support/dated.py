"""Dated requests as operators make them."""

import numpy as np

from guidance.constants import DAY_S
from tests.support.flights import NOISE

GEO_RATE_RAD_S, GEO_SPEED_M_S = 7.292e-5, 3075.0
ERRORS = NOISE | {"thrust_scale": 0.98, "pointing_bias_deg": 0.5}
CANTED = [[0.5, 0.866025, 0], [0.5, -0.866025, 0], [-0.5, 0.866025, 0], [-0.5, -0.866025, 0]]
ALONG_THE_TRACK = [[0, 1, 0], [0, -1, 0]]


def ordinary_request(seed, most_days=180, duty=0.25):
    """The changes to `flights.tables` for a move under real forces, which thrusts for at most that share of the time.

    Two in three are geostationary. The others are phasings in low orbit, of a third as many days.
    """
    draw = np.random.default_rng([14, seed])
    is_low = seed % 3 == 2
    mass_kg = round(10 ** draw.uniform(1.2, 2.9) if is_low else draw.uniform(1000, 5000))
    acceleration_m_s2 = 10 ** draw.uniform(-4.5, -3.9)
    days = round(6 * (most_days / (3 if is_low else 1) / 6) ** draw.random())
    radius_km = 6378 + draw.uniform(480, 1100) if is_low else 42164
    reach_deg = np.degrees(1.5 * duty * acceleration_m_s2 * (days * DAY_S) ** 2 * (1 - duty / 2) / (1e3 * radius_km))
    epoch = np.datetime64("2026-01-01T00") + np.timedelta64(int(draw.integers(3 * 8760)), "h")
    place = {"altitude_km": radius_km - 6378, "inclination_deg": float(draw.choice([45, 53, 87.9, 97.6]))}
    place = place | {"raan_deg": draw.uniform(0, 360), "longitude_deg": None} if is_low else {}
    return {
        "thrust_n": mass_kg * acceleration_m_s2,
        "delta_deg": float(draw.choice([-1, 1]) * min(reach_deg, 170) * 10 ** draw.uniform(-1.3, 0)),
        "spacecraft": {
            "mass_kg": mass_kg,
            "area_m2": mass_kg * draw.uniform(0.008, 0.028),
            "max_slew_deg_s": float(draw.choice([0.5, 2] if is_low else [0.05, 0.1, 0.5])),
        },
        "thruster": {
            "isp_s": int(draw.choice([1000, 1600])),
            "min_on_s": int(draw.choice([0, 60, 120] if is_low else [0, 300, 900])),
            "min_off_s": int(draw.choice([0, 300, 600])),
        },
        "orbit": {"longitude_deg": draw.uniform(-180, 180), "epoch": f"{epoch}:00:00Z"} | place,
        "environment": {"forces": "full", "eclipse": True},
        "maneuver": {"duration_days": days},
        "errors": ERRORS | {"seed": seed},
    }


def limited_request(seed, most_days=60):
    """The same with the longest burn, the duty and the start-up limited, and in every other one the directions."""
    request, draw = ordinary_request(seed, most_days, 0.06), np.random.default_rng([15, seed])
    is_low = seed % 3 == 2
    request["thruster"] |= {
        "max_on_s": int(draw.choice([900, 1800] if is_low else [3600, 5400, 10800])),
        "max_duty": float(draw.choice([0.25, 0.4])),
        "duty_window_s": int(draw.choice([6000, 21600] if is_low else [43200, 86400])),
        "start_delay_s": int(draw.choice([0, 60, 200])),
        "directions": [None, CANTED, None, ALONG_THE_TRACK][seed % 4],
    }
    return request
