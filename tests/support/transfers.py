"""Transfers for tests."""

import math
from pathlib import Path

import numpy as np

from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.loading import Source

EARTH_MU = 398600.4418
NOISE = {"position_sigma_m": 10, "velocity_sigma_m_s": 0.01}
OPERATORS_KINDS = ("slot", "belt", "graveyard", "deorbit", "raise")
NORTH_AND_SOUTH = [[0, east * 0.707107, north * 0.707107] for east in (1, -1) for north in (1, -1)]
ELEMENTS = ("semi_major_axis_km", "eccentricity", "inclination_deg", "raan_deg", "argument_of_perigee_deg")


def orbit(*elements):
    """In the order of ELEMENTS, and then the true anomaly. None leaves one out."""
    return {name: x for name, x in zip((*ELEMENTS, "true_anomaly_deg"), elements, strict=False) if x is not None}


def case(mass_kg, thrust_n, isp_s, start, target):
    return {
        "spacecraft": {"mass_kg": mass_kg},
        "thruster": {"thrust_n": thrust_n, "isp_s": isp_s},
        "orbit": orbit(*start),
        "maneuver": {"type": "transfer", **orbit(*target)},
    }


# A to C are Petropoulos's test cases for the Q-law.
CASES = {
    "A": case(300, 1.0, 3100, (7000, 0.01, 0.05), (42000, 0.01)),
    "B": case(2000, 0.35, 2000, (24505.9, 0.725, 7.05), (42165, 0.001, 0.05)),
    "C": case(300, 9.3, 3100, (9222.7, 0.2, 0.573), (30000, 0.7)),
    "edelbaum": case(1000, 0.35, 1e9, (7000, 0, 28.5), (42164.173, 0, 0)),
    "dash": case(100, 40000, 24239.75, (6697.04385,), (42159.48557, 0)),
    "trim": case(1000, 2.0, 1500, (42000, 0.002, 0.3, 40, 10, 70), (42164.173, 0, 0)),
    "caillau-gergaud": case(1500, 10, 2000, (11625 / (1 - 0.75**2), 0.75, 7.004, 0, 0, 180), (42165, 0, 0)),
    "spiral": case(100, 0.4, 2000, (7000, 0.01, 20, 30, 40), (7400, 0.02, 21, 31, 60)),
}


def transfer_tables(name, **changes):
    """A table in `changes` is merged in; a key set to None is taken out."""
    tables = dict(CASES[name] if isinstance(name, str) else name)
    for table, change in changes.items():
        is_table = isinstance(change, dict)
        tables[table] = (
            {k: v for k, v in (tables.get(table, {}) | change).items() if v is not None} if is_table else change
        )
    return tables


def transfer_mission(name, **changes):
    path = Path("test.toml")
    return mission_from(Source(transfer_tables(name, **changes), path))


def fly_transfer(name, **changes):
    mission = transfer_mission(name, **changes)
    return simulate(mission, mission.plan())


def circles_time(ratio, acceleration, flow):
    """The planned time in Alfano and Thorne's units, and the plan."""
    mission = transfer_mission(circles_case(ratio, acceleration, flow))
    plan = mission.plan()
    return plan.duration_s / math.sqrt(mission.scenario.orbit.semi_major_axis_km**3 / EARTH_MU), plan


def random_circles(seed):
    """Ratio, acceleration and flow: up or down by 1.001 to 7, at 3e-4 to 50 of the lower gravity, with up to about
    three quarters of the mass spent."""
    draw = np.random.default_rng(seed)
    ratio, acceleration = (
        1 + 10 ** draw.uniform(-3, math.log10(6)),
        10 ** draw.uniform(math.log10(3e-4), math.log10(50)),
    )
    time = max((1 - ratio**-0.5) / acceleration, 2 * math.sqrt((ratio - 1) / acceleration))
    flow = min(draw.uniform(0, 0.7) / time, 10 * acceleration)  # no Isp under 77 s
    return (ratio, acceleration, flow) if seed % 2 else (1 / ratio, acceleration * ratio**2, flow * ratio**1.5)


def circles_case(ratio, acceleration, flow):
    """From Alfano and Thorne's units. The lower circle has a radius of 7000 km."""
    radius_km = 7000.0 * max(1.0, 1.0 / ratio)
    speed_m_s = 1e3 * math.sqrt(EARTH_MU / radius_km)
    isp_s = acceleration * speed_m_s / flow / 9.80665 if flow else 1e15
    return case(100, 100 * acceleration * speed_m_s**2 / (1e3 * radius_km), isp_s, (radius_km,), (ratio * radius_km, 0))


def random_transfer(seed):
    """Any mix of elements, in a fifth of a revolution to several hundred; a third in the real sky."""
    draw = np.random.default_rng(seed)
    perigee_km, e = 6378 + 10 ** draw.uniform(2.7, 4.5), draw.choice([0, draw.uniform(0, 0.1), draw.uniform(0, 0.7)])
    i_deg, size = (
        draw.choice([0, draw.uniform(0, 30), draw.uniform(0, 110)], p=[0.2, 0.5, 0.3]),
        10 ** draw.uniform(-2.3, -0.2),
    )
    start = [perigee_km / (1 - e), e, i_deg, *draw.uniform(0, 360, 3)]
    final_e = draw.choice([min(abs(e + size * draw.normal(0, 0.5)), 0.8), 0], p=[0.7, 0.3] if e < 3 * size else [1, 0])
    final_i_deg = min(abs(i_deg + size * draw.normal(0, 20)), 120) * (i_deg > 60 * size or draw.random() < 0.7)
    final_a_km = max(start[0] * math.exp(size * draw.normal(0, 1.2)), 6900 / (1 - max(final_e, e)))
    target = [min(final_a_km, 150_000), final_e, final_i_deg, *(start[3:5] + size * draw.normal(0, 30, 2)) % 360]
    given = draw.random(5) < (0.8, 0.7, 0.6, 0.3, 0.3)
    given[0] |= not given[:3].any()
    given[3] &= min(i_deg, final_i_deg) > 1
    given[4] &= min(e, final_e) > 0.01
    revolutions, is_real = 10 ** draw.uniform(-0.7, 2.5), seed % 3 == 2
    revolutions = max(revolutions, 20 * size)
    acceleration_m_s2 = 1e3 * EARTH_MU / start[0] ** 2 * size / (2 * math.pi * revolutions)
    given[3] &= not is_real or start[0] > 20000  # lower down, J2 turns the node faster than a small thrust can
    given[4] &= not is_real or start[0] > 20000
    tables = case(
        1000,
        1000 * float(acceleration_m_s2),
        draw.uniform(1500, 4000),
        map(float, start),
        [float(x) if g else None for x, g in zip(target, given, strict=True)],
    )
    errors = NOISE | {"seed": seed, "thrust_scale": draw.uniform(0.97, 1.03), "pointing_bias_deg": draw.normal(0, 0.5)}
    return tables | {"errors": errors, "environment": {"forces": "full" if is_real else "two-body", "eclipse": is_real}}


def _operators_orbits(kind, draw):
    """The mass, the acceleration, a rough delta-v, the start and the target."""
    angles = draw.uniform(0, 360, 3).tolist()
    if kind == "graveyard":
        start = (42164.2, draw.uniform(0, 5e-4), draw.uniform(0, 5), *angles)
        return draw.uniform(1000, 4000), draw.uniform(3e-5, 1e-4), 14, start, {"graveyard": True}
    if kind in ("deorbit", "raise"):
        altitude_km, inclination_deg = draw.uniform(570, 920), float(draw.choice([53, 87.9, 97.6]))
        key = "perigee_altitude_km" if kind == "deorbit" else "altitude_km"
        wanted_km = draw.uniform(250, 400) if kind == "deorbit" else altitude_km + draw.uniform(50, 250)
        start = (6378 + altitude_km, draw.uniform(0, 0.005), inclination_deg, *angles)
        delta_v_m_s = 0.8 * abs(wanted_km - altitude_km)  # with the time lost in shadow
        return draw.uniform(100, 600), draw.uniform(2e-4, 4e-4), delta_v_m_s, start, {key: wanted_km}
    perigee_km, apogee_km = 6378 + 10 ** draw.uniform(2.5, 4), float(draw.choice([42164, 42164, 60000]))
    a_km = 0.5 * (perigee_km + apogee_km)
    start = (a_km, 1 - perigee_km / a_km, draw.uniform(2, 27), angles[0], 180, angles[2])
    target = {"radius_km": 42164.173, "inclination_deg": 0}
    target = {"target_longitude_deg": draw.uniform(-180, 180)} if kind == "slot" else target
    return draw.uniform(1500, 4000), draw.uniform(4e-4, 1e-3), 2500, start, target


def operators_transfer(seed):
    """To a slot, to the belt, to disposal or up in low orbit, under real forces with the limits and errors together.

    Half have a date, a third a duty cycle, a third of the high ones ground solutions, and some graveyards fixed
    directions.
    """
    draw, kind, group = np.random.default_rng([19, seed]), OPERATORS_KINDS[seed % 5], seed // 5
    mass_kg, acceleration_m_s2, delta_v_m_s, start, maneuver = _operators_orbits(kind, draw)
    is_low, is_cycled, is_canted = kind in ("deorbit", "raise"), group % 3 == 1, kind == "graveyard" and group % 4 > 1
    if kind in ("belt", "raise") or group % 2:
        slowing = draw.uniform(1.25, 1.8) * (1.6 if is_cycled else 1) * (1.5 if is_canted else 1)
        maneuver["duration_days"] = slowing * delta_v_m_s / acceleration_m_s2 / 86400
    thruster = {
        "min_on_s": int(draw.choice([0, 60, 120] if is_low else [0, 300, 900])),
        "min_off_s": int(draw.choice([0, 120] if is_low else [0, 300, 600])),
        "start_delay_s": int(draw.choice([0, 60])),
        "directions": NORTH_AND_SOUTH if is_canted else None,
    }
    if is_cycled:
        thruster |= {"max_on_s": 1800 if is_low else 14400, "max_duty": 0.7, "duty_window_s": 43200}
    epoch = np.datetime64("2026-01-01T00") + np.timedelta64(int(draw.integers(3 * 8760)), "h")
    errors = {"seed": seed, "thrust_scale": draw.uniform(0.97, 1.03), "pointing_bias_deg": draw.normal(0, 0.5)}
    is_from_the_ground, slew_deg_s = not is_low and group % 3 == 2, 2 if is_low else 0.3
    return transfer_tables(
        case(mass_kg, mass_kg * acceleration_m_s2, 1800, start, ()),
        spacecraft={
            "area_m2": mass_kg * draw.uniform(0.008, 0.028),
            "max_slew_deg_s": None if is_canted else slew_deg_s,
        },
        thruster=thruster,
        orbit={"epoch": f"{epoch}:00:00Z"},
        maneuver=maneuver,
        environment={"forces": "full", "eclipse": True},
        guidance={"navigation_period_s": 86400, "navigation_latency_s": 14400} if is_from_the_ground else {},
        errors=errors | ({"along_track_sigma_m": 300} if is_from_the_ground else NOISE),
    )
