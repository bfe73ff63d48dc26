"""Rendezvous cases, with figures from outside the project."""

import copy
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from guidance.planning.rendezvous.units import TIME_DAYS
from sim.kinds.rendezvous.journey import predict
from sim.kinds.rendezvous.keys import RendezvousScenario
from sim.kinds.rendezvous.mission import prepare
from sim.scenario.loading import locate, read_tables, validate_as
from tests.support.heliocentric import leg_misses_km

PPS = {"thrust_n": 0.14, "isp_s": 1550}
PHALL = {"thrust_n": 0.252, "isp_s": 1607}


class Case(NamedTuple):
    thruster: dict
    dates: str
    """Departure, any flybys of the Earth and then Mars, and arrival; each at noon."""
    excess_speed_km_s: float
    final_mass_ratio: float
    arrive: str = "on-orbit"

    def mission(self, **changes):
        departure, *flybys, arrival = (f"{day}T12:00:00Z" for day in self.dates.split())
        tables = {
            "thruster": self.thruster,
            "maneuver": {"arrive": self.arrive},
            "departure": {"date": departure, "excess_speed_km_s": self.excess_speed_km_s},
            "flybys": [{"planet": planet, "date": day} for planet, day in zip(("earth", "mars"), flybys, strict=False)],
            "arrival": {"date": arrival},
        }
        return mission(_merged(tables, changes))


# As printed in figure 12 of Santos, Casalino, Colasurdo and Prado.
PAPER = {
    "pps-direct": Case(PPS, "2013-07-14 2016-06-01", 1.25579628, 0.7768),
    "phall-direct": Case(PHALL, "2013-07-06 2015-07-24", 1.117814179, 0.7846),
    "pps-earth": Case(PPS, "2016-05-13 2017-07-30 2018-10-13", 0.8376562, 0.8684),
    "phall-earth": Case(PHALL, "2027-05-12 2028-08-01 2029-09-03", 0.870011798, 0.8789),
    "pps-earth-mars": Case(PPS, "2017-02-11 2018-05-11 2018-11-17 2020-01-28", 0.58081769, 0.8739),
    "phall-earth-mars": Case(PHALL, "2017-01-31 2018-05-08 2018-11-18 2019-12-02", 0.647333385, 0.8886),
}
# Computed apart from this project, by IPOPT multiple shooting and then (but for the last) indirect shooting.
TRUE_RENDEZVOUS = {
    "pps-rendezvous": Case(PPS, "2017-07-14 2020-06-15", 1.265, 0.77714, "at-target"),
    "phall-rendezvous": Case(PHALL, "2028-07-09 2030-09-22", 1.164, 0.78466, "at-target"),
    "pps-earth-rendezvous": Case(PPS, "2017-04-30 2018-07-18 2019-12-12", 0.85, 0.85757, "at-target"),
    "phall-earth-rendezvous": Case(PHALL, "2017-04-24 2018-07-16 2019-09-21", 0.909, 0.86803, "at-target"),
}


def mission(changes, example="asteroid-rendezvous"):
    """The example with some keys changed; None removes one."""
    path = Path(f"{example}.toml")
    tables = _merged(read_tables(locate(example)), changes)
    for name, table in tables.items():
        if isinstance(table, dict):
            tables[name] = {key: value for key, value in table.items() if value is not None}
    return prepare(validate_as(RendezvousScenario, tables, path), path)


def near_earth_mission(seed, **changes):
    """A random orbit, and the same spacecraft, three-year window and four years of flight for every seed."""
    draw = np.random.default_rng(seed)
    ranges = {"semi_major_axis_au": (0.8, 1.6), "eccentricity": (0, 0.3), "inclination_deg": (0, 6)}
    ranges |= dict.fromkeys(("node_deg", "argument_of_perihelion_deg", "mean_anomaly_deg"), (0, 360))
    tables = {
        "maneuver": {"duration_days": 1461},
        "departure": {"date": [date(2028, 1, 1), date(2031, 1, 1)], "excess_speed_km_s": None},
        "target": {"name": f"orbit {seed}"} | {key: draw.uniform(*ends) for key, ends in ranges.items()},
    }
    return mission(_merged(tables, changes), "asteroid-window")


def venus_mission():
    """The first of the random orbits that lies inside the Earth's."""
    return near_earth_mission(3, flybys=[{"planet": "venus"}])


def misses_km(mission, plan):
    """At the end of each leg, flown again independently."""
    return leg_misses_km(mission.scenario, (2451545.0, plan.dates[0] * TIME_DAYS), predict(plan))


def _merged(tables, changes):
    merged = copy.deepcopy(tables)
    for name, change in changes.items():
        merged[name] = (merged.get(name) or {}) | change if isinstance(change, dict) else change
    return merged
