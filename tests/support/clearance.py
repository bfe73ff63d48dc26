"""Random relocations that must keep clear of the belt, and their true clearance by ERFA alone."""

import numpy as np

from sim.orbits.frames import earth_fixed_axes
from tests.support.dated import ALONG_THE_TRACK, CANTED
from tests.support.flights import NOISE
from tests.support.navigation import merged

GEO_KM, RATE_RAD_S, DAY_S = 42164.173, 7.292115e-5, 86400


def relocation(seed):
    """The tables of a scenario. Its date is from half to three times what the drift at the clearance takes."""
    draw = np.random.default_rng([33, seed])
    mass_kg, clearance_km = draw.uniform(1500, 4500), draw.uniform(20, 100)
    size_deg = 2 * 20 ** draw.random()
    drift_days = size_deg / np.degrees(1.5 * clearance_km / GEO_KM * RATE_RAD_S * DAY_S)
    acceleration_m_s2 = 4e-5 * 4 ** draw.random()
    burning_days = 1e3 * clearance_km * RATE_RAD_S / acceleration_m_s2 / DAY_S
    thruster = {"thrust_n": mass_kg * acceleration_m_s2, "isp_s": 1700, "min_on_s": float(draw.choice([0, 300, 900]))}
    directions = [{}, {}, {"directions": ALONG_THE_TRACK}, {"directions": CANTED}][draw.integers(4)]
    ground = {
        "guidance": {"navigation_period_s": DAY_S, "navigation_latency_s": 7200, "longitude_tolerance_deg": 0.01},
        "errors": {"along_track_sigma_m": 200},
    }
    tables = {
        "spacecraft": {"mass_kg": mass_kg, "area_m2": mass_kg * draw.uniform(0.008, 0.028)},
        "thruster": thruster | directions,
        "orbit": {
            "longitude_deg": draw.uniform(-180, 180),
            "epoch": str(np.datetime64("2027-01-01") + draw.integers(1000)),
        },
        "maneuver": {
            "delta_deg": draw.choice([-1, 1]) * size_deg,
            "duration_days": drift_days * 0.5 * 6 ** draw.random() + 2 * burning_days + 2,
            "clearance_km": clearance_km,
        },
        "environment": {"forces": "full", "eclipse": bool(draw.random() < 0.7)},
        "guidance": {"step_s": 300},
        "errors": {
            "seed": seed,
            "thrust_scale": draw.normal(1, 0.015),
            "pointing_bias_deg": draw.normal(0, 0.5),
            "pressure_scale": draw.uniform(0.85, 1.15),
        },
    }
    return merged(tables, ground if draw.random() < 0.4 else {"errors": NOISE})


def true_clearance_km(flight, every=3):
    rows, start = flight.trajectory[::every], flight.mission.start
    x, y, _ = np.transpose([earth_fixed_axes(start._epoch, 0, row[0]) @ row[1:4] for row in rows])
    ends_deg = start.longitude_deg, flight.summary["target_longitude_deg"]
    apart_deg = [abs((np.degrees(np.arctan2(y, x)) - end_deg + 180) % 360 - 180) for end_deg in ends_deg]
    return abs(np.linalg.norm(rows[np.minimum(*apart_deg) > 0.5, 1:4], axis=1) - GEO_KM).min()


def entering_and_leaving_m_s(clearance_km):
    """Each takes n da / 2."""
    return 1e3 * clearance_km * RATE_RAD_S
