"""Flights on the navigation that satellites really have."""

import numpy as np

from tests.support.flights import FAULT_KINDS, NOISE, fault, fly

HOUR_S = 3600
COMSAT = {
    "spacecraft": {"mass_kg": 3500, "max_slew_deg_s": 0.1},
    "thruster": {"thrust_n": 0.29, "isp_s": 1770, "min_on_s": 900, "min_off_s": 900},
    "environment": {"forces": "full"},
}


def ground(period_h, latency_h, sigma_m, tolerance_deg=0.004, **errors):
    """The tables for ground solutions, of whose quality guidance is told only what `errors` says."""
    told = {"navigation_period_s": period_h * HOUR_S, "navigation_latency_s": latency_h * HOUR_S}
    return {
        "guidance": told | {"longitude_tolerance_deg": tolerance_deg},
        "errors": {"along_track_sigma_m": sigma_m} | errors,
    }


SOURCES = {
    "ground 6 h": ground(6, 2, 100),
    "ground 24 h": ground(24, 4, 300),
    "ground 48 h": ground(48, 6, 1000, 0.01),
    "correlated": {
        "guidance": {"navigation_correlation_s": HOUR_S},
        "errors": {"position_sigma_m": 30, "velocity_sigma_m_s": 0.003},
    },
    "correlated, untold": {"errors": {"position_sigma_m": 30, "velocity_sigma_m_s": 0.003, "correlation_s": HOUR_S}},
    "biased": {"errors": NOISE | {"velocity_bias_m_s": [0, 0.01, 0]}},
    "dumps": {"errors": NOISE | {"dump_m_s": [0, 0.005, 0]}},
}


def merged(*changes):
    tables = {}
    for change in changes:
        for name, table in change.items():
            tables[name] = tables.get(name, {}) | table if isinstance(table, dict) else table
    return tables


def comsat_tables(source, days, seed):
    """Ten degrees east or west from anywhere, with the thrust up to 3 % off and a pointing error."""
    draw = np.random.default_rng([2, seed])
    drawn = {
        "orbit": {"longitude_deg": draw.uniform(-180, 180)},
        "maneuver": {"delta_deg": float(draw.choice([-10, 10])), "duration_days": days},
        "errors": {"seed": seed, "thrust_scale": draw.uniform(0.97, 1.03), "pointing_bias_deg": draw.normal(0, 0.5)},
    }
    return merged(COMSAT, drawn, source)


def mixed_tables(seed):
    """Any source of navigation, with dumps, a drifting thrust, wrong areas and faults. A quarter have real forces."""
    draw = np.random.default_rng([3, seed])
    is_real, is_ground = seed % 4 == 0, draw.random() < 0.6
    is_low = is_real and draw.random() < 0.25
    errors = {
        "seed": seed,
        "thrust_scale": draw.normal(1, 0.02),
        "pointing_bias_deg": draw.normal(0, 0.5),
        "thrust_drift_per_day": draw.normal(0, 5e-4),
        "gives_covariance": bool(draw.random() < 0.5),
        "pressure_scale": draw.uniform(0.8, 1.2),
        "density_scale": 2 ** draw.uniform(-1, 1),
    }
    if is_ground:
        period_h, sigma_m = (
            (draw.choice([2, 4, 6]), 100) if is_low else (6 * 8 ** draw.random(), 100 * 10 ** draw.random())
        )
        source = ground(
            float(period_h),
            draw.uniform(0, 1 if is_low else 6),
            sigma_m,
            0.02 if is_low else 0.01,
            gives_predictions=bool(draw.random() < 0.1),
        )
        source["guidance"]["step_s"] = 60 if is_low else 300
    else:
        scale, correlation_s = 4 ** draw.random(), float(draw.choice([0, 600, HOUR_S]))
        source = {
            "guidance": {"navigation_correlation_s": correlation_s * (draw.random() < 0.7)},
            "errors": {
                "position_sigma_m": 10 * scale,
                "velocity_sigma_m_s": 0.001 * scale,
                "correlation_s": correlation_s,
                "velocity_bias_m_s": (draw.normal(0, 0.005, 3) * (draw.random() < 0.4)).tolist(),
                "position_bias_m": (np.random.default_rng(seed).normal(0, 20, 3) * (seed % 3 == 0)).tolist(),
            },
        }
    if draw.random() < 0.4:
        errors |= {
            "dump_m_s": draw.normal(0, 0.003, 3).tolist(),
            "announces_dumps": bool(is_ground or draw.random() < 0.5),
        }
    days = draw.uniform(5, 12) if draw.random() < 0.5 or is_low else None
    request = {
        "orbit": {"longitude_deg": None, "altitude_km": draw.uniform(500, 800), "inclination_deg": draw.uniform(30, 98)}
        if is_low
        else {"longitude_deg": draw.uniform(-180, 180)},
        "maneuver": {"delta_deg": float(draw.choice([-1, 1]) * draw.uniform(1, 10)), "duration_days": days},
        "environment": {"forces": "full" if is_real else "two-body", "eclipse": bool(is_real and draw.random() < 0.5)},
        "faults": [
            fault(str(draw.choice(FAULT_KINDS)), draw.uniform(0, (days or 4) * 24 * HOUR_S), 10 ** draw.uniform(2, 5))
            for _ in range(draw.integers(0, 4))
        ],
    }
    if is_low:
        request |= {
            "spacecraft": {"mass_kg": 300, "max_slew_deg_s": 1},
            "thruster": {"thrust_n": 0.02, "min_on_s": 60, "min_off_s": 60},
        }
    return merged(COMSAT, source, request, {"errors": errors})


def fly_comsat(source, days, seed):
    return fly(**comsat_tables(source, days, seed))
