"""The messages and the burn table that a flight is written as."""

import csv
import math
import re
from datetime import datetime

import ccsds_ndm
import numpy as np
import pytest

from sim import read_orbit
from tests.support.independent import fly_thrust_table


def most_digits(path):
    return max(len(number) - 1 for number in re.findall(r"\d+\.\d+", path.read_text()))


def test_a_flights_messages_read_back(restation, scenario, tmp_path):
    name = "=cmd|' /C calc'!A0 [km]\nX = 0 é"
    summary = restation("simulate", scenario(2.24, 1, name=name), "--out", tmp_path, "--json").json
    rows = np.loadtxt(tmp_path / "trajectory.csv", delimiter=",", skiprows=1)
    start, end = read_orbit(tmp_path / "trajectory.oem"), read_orbit(tmp_path / "arrival.opm")
    assert np.array([start.r_km, end.r_km]) == pytest.approx(rows[[0, -1], 1:4], rel=1e-15, abs=0)  # 16 digits
    assert max(most_digits(tmp_path / name) for name in ("trajectory.oem", "arrival.opm")) == 16
    assert (end.epoch_utc, end.name) == (summary["arrival_utc"], "=cmd|' /C calc'!A0 (km) X = 0 e")
    assert end.longitude_deg == pytest.approx(-74, abs=0.002)


def test_the_burn_table_can_be_flown(restation, scenario, tmp_path):
    path = scenario(name="=1+1", maneuver={"duration_days": 5}, errors={"thrust_scale": 0.5})
    plan = restation("plan", path, "--products", tmp_path, "--json").json
    with (tmp_path / "burns.csv").open() as file:
        rows = list(csv.DictReader(file))
    start, thrust_rows, now_s = read_orbit(tmp_path / "predicted.oem"), [], 0
    for row in rows:
        begin_s = (datetime.fromisoformat(row["start_utc"]) - datetime.fromisoformat(start.epoch_utc)).total_seconds()
        thrust_rows += [[0, begin_s - now_s, 0, 0, 1, 0]] * (begin_s > now_s + 1e-3)
        thrust_rows.append(
            [0, *(float(row[key]) for key in ("duration_s", "thrust_n", "radial", "transverse", "normal"))]
        )
        now_s = begin_s + float(row["duration_s"])
    end = fly_thrust_table([*start.r_km, *start.v_km_s, 1000], thrust_rows, 1000)
    predicted = ccsds_ndm.from_file(str(tmp_path / "predicted.oem")).segments[0].data.state_vector_numpy[-1]
    assert math.dist(end[:3], predicted[:3]) < 0.2
    assert ({row["object"] for row in rows}, rows[-1]["burn"]) == ({"'=1+1"}, str(plan["ignitions"]))


def test_every_product_tells_the_same_flight(restation, scenario, tmp_path):
    path = scenario(2.24, 3, name="a # b\nEND Ephemeris", maneuver={"duration_days": 4})
    plan = restation("plan", path, "--products", tmp_path, "--json").json
    files = [tmp_path / f"predicted.{kind}" for kind in ("oem", "ocm", "e")]
    assert [most_digits(file) for file in files] == [16] * 3
    assert max(len(line) for file in files for line in file.read_text().splitlines()) <= 254
    for epoch in ("2026-03-20T00:00:00", "2026-03-21T07:00:31.5"):
        first, *others = (restation("orbit", file, "--epoch", epoch, "--json").json for file in files)
        assert all(math.dist(first["r_km"], other["r_km"]) < 1e-5 and not other["cautions"] for other in others)
    firings = ccsds_ndm.from_file(str(files[1])).segment.data.man
    arcs = np.array([line.values[:5] for firing in firings for line in firing.man_lines], float)
    with (tmp_path / "burns.csv").open() as file:
        columns = ("duration_s", "end_mass_kg", "radial", "transverse", "normal")
        table = np.array([[row[key] for key in columns] for row in csv.DictReader(file)], float)
    assert len(firings) == plan["ignitions"] > 1
    assert np.column_stack([arcs[:, 0], 1000 + arcs[:, 1].cumsum(), arcs[:, 2:] / 2.24]) == pytest.approx(
        table, abs=1e-8
    )
