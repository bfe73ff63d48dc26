import json
import math
import re
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest

from sim.kinds.rendezvous.mission import mission_from
from sim.scenario.bundled import example_text
from sim.scenario.loading import read_source
from sim.truth.heliocentric import PLANETS
from tests.support import heliocentric
from tests.support.asteroids import PAPER, TRUE_RENDEZVOUS

STORED = Path(__file__).with_name("data") / "version-1-rendezvous.json"  # written for asteroid-earth-mars


@pytest.fixture
def edited(tmp_path):
    def write(*replacements, example="asteroid-earth-mars", more=""):
        text = example_text(example)
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "mine.toml").write_text(text + more, encoding="utf-8")
        return tmp_path / "mine.toml"

    return write


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


@pytest.mark.parametrize("name", ["direct", "earth", "earth-mars", "rendezvous"])
def test_the_examples_are_the_reference_cases(name):
    assert (
        mission_from(read_source(f"asteroid-{name}")).problem
        == (PAPER | TRUE_RENDEZVOUS)[f"pps-{name}"].mission().problem
    )


def test_a_stored_plan_is_flown_through_its_flybys(restation, edited, tmp_path):
    name, out = "<script>alert(1)</script> $x^ {{7*7}}", tmp_path / "run"
    run = restation("simulate", edited(("2002 TC70", name)), "--plan", STORED, "--out", out, "--json")
    summary = run.json
    assert (run.code, summary["status"], summary["resolves"]) == (0, "arrived", 0)
    assert json.loads((out / "summary.json").read_text()) == summary
    assert summary["final_mass_ratio"] == pytest.approx(0.8739, abs=0.001)
    assert summary["final_eccentricity"] == pytest.approx(0.19691574, abs=1e-6)
    assert summary["distance_to_target_au"] == pytest.approx(0.93, abs=0.02)  # computed apart

    time_s, *state, mass_kg, leg = columns(out / "trajectory.csv")
    start_s, duration_s, thrust_n, *direction = columns(out / "thrust.csv")
    assert np.abs(np.cumsum(duration_s) - [*start_s[1:], summary["duration_s"]]).max() < 1e-5
    assert np.abs(np.linalg.norm(direction, axis=0) - 1).max() < 1e-12
    assert thrust_n @ duration_s / (1550 * 9.80665) == pytest.approx(summary["propellant_kg"])
    assert (time_s[-1], mass_kg[-1]) == (summary["duration_s"], summary["final_mass_kg"])
    departure = (2457796.0, 69.184 / 86400)  # noon UTC on 2017-02-11
    for row, met in zip(np.flatnonzero(np.diff(leg)), summary["encounters"][:2], strict=True):
        planet = heliocentric.planet(met["body"], (departure[0], departure[1] + time_s[row] / 86400))
        before, after = np.transpose(state)[row : row + 2] - planet
        assert np.linalg.norm(before[:3]) == pytest.approx(met["miss_km"], abs=0.01)
        assert np.linalg.norm(before[3:]) == pytest.approx(np.linalg.norm(after[3:]))

    events = [json.loads(line)["event"] for line in (out / "events.jsonl").read_text().splitlines()]
    assert (events.count("ignition"), events.count("flyby"), events[-1]) == (summary["ignitions"], 2, "arrived")
    segments = ccsds_ndm.Oem.from_file(str(out / "trajectory.oem")).segments
    assert [(s.metadata.center_name, s.metadata.ref_frame) for s in segments] == [("SUN", "ICRF")] * 3
    assert segments[1].metadata.start_time.startswith("2018-05-11T12:00:00")
    assert re.search(r"CENTER_NAME += SUN", (out / "arrival.opm").read_text())
    page = (out / "report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x^ {{7*7}}" in page
    assert all(f'alt="The {plot}"' in page for plot in ("trajectory", "thrust", "switching function", "Hamiltonian"))


def test_a_window_search(restation, edited, tmp_path):
    path, out = (
        edited(("2028-01-01, 2029-01-01", "2028-05-01, 2028-09-01"), example="asteroid-window"),
        tmp_path / "plan",
    )
    summary = restation("plan", path, "--out", out, "--json").json
    masses_kg = [point["final_mass_kg"] for point in summary["window"]]
    assert summary["final_mass_kg"] > max(masses_kg) - 1 > min(masses_kg) + 10
    assert summary["final_mass_ratio"] > TRUE_RENDEZVOUS["phall-rendezvous"].final_mass_ratio  # whose dates it allows
    assert "2028-05-01" < summary["epoch_utc"] < "2028-09-01"
    assert summary["duration_s"] <= 1000 * 86400 + 0.01
    assert len((out / "window.csv").read_text().splitlines()) == 1 + len(masses_kg)
    assert 'alt="The launch window"' in (out / "report.html").read_text()
    assert "Arrived at 2002 TC70" in restation("simulate", path, "--plan", out).out
    (out / "plan.json").write_text("mine")
    assert (restation("plan", path, "--out", out).code, (out / "plan.json").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("dry_mass_kg", "error", "status"),
    [(0, "pointing_bias_deg = 0.01", "missed"), (1657, "isp_scale = 0.9", "propellant-reserve")],
)
def test_open_loop_errors_are_not_an_arrival(restation, edited, dry_mass_kg, error, status):
    dry = ("[thruster]", f"dry_mass_kg = {dry_mass_kg}\n[thruster]")
    run = restation("simulate", edited(dry, example="asteroid-rendezvous", more=f"[errors]\n{error}"), "--json")
    assert (run.code, run.json["status"]) == (1, status)
    assert run.json["position_error_km"] > 1000
    assert run.json["final_mass_kg"] >= dry_mass_kg


def test_a_flyby_turns_as_a_hyperbola_does():
    earth, when, north = PLANETS["earth"], (2460000.5, 0.0), np.array([0.0, 0.0, 1.0])
    own, speed_km_s = earth.state(when), math.sqrt(398600.4418 / 7000)  # then e = 2, and the turn is 60 deg
    after = earth.swing(own + np.array([0, 0, 0, speed_km_s, 0, 0]), when, 7000 - 6378.137, north) - own
    assert after[3:] == pytest.approx(speed_km_s * np.array([0.5, math.sqrt(0.75), 0]))
    distant = own + np.array([1e6, 0, 0, speed_km_s, 0, 0])
    assert earth.swing(distant, when, 200, north).tolist() == distant.tolist()


def test_no_trajectory_leaves_no_plan(restation, edited, tmp_path):
    weak = edited(("thrust_n = 0.14", "thrust_n = 0.05"), example="asteroid-direct")
    run = restation("plan", weak, "--out", tmp_path / "plan", "--json")
    assert (run.code, run.json["status"]) == (1, "infeasible")
    assert not list((tmp_path / "plan").iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2018-11-17", "2018-01-17", "flybys[2].date must be at least 20 days after flybys[1].date"),
        ("2020-01-28", "2016-01-28", "arrival.date must be at least 20 days after flybys[2].date"),
        ("2020-01-28", "3020-01-28", "arrival.date = 3020-01-28T12:00:00+00:00 must lie between 1972 and 2099"),
        ("2020-01-28", "2030-01-28", "arrival.date need 4734.0 days, and the limit is 3653"),
        (
            "2017-02-11T12:00:00Z",
            "[2017-03-01, 2017-02-01]",
            "departure.date = [2017-03-01, 2017-02-01] is out of order",
        ),
        ("2017-02-11T12:00:00Z", "[2017-03-01]", "departure.date = [2017-03-01] must be a date"),
        ("2017-02-11T12:00:00Z", "57795", "departure.date = 57795 must be a date"),
        ("date = 2020-01-28T12:00:00Z", "", "arrival.date is missing"),
        ('"mars"', '"marz"', "flybys[2].planet = 'marz' is not a planet that can be flown by: did you mean mars?"),
        ("0.19691574", "1.2", "target.eccentricity must be less than 1"),
        ("0.19691574", "0.95", "eccentricity put the perihelion at 0.0685 AU"),
        ("1.369831", "-1.4", "target.semi_major_axis_au must be at least 0.4"),
        ("2.13932", "nan", "target.inclination_deg must be a finite number"),
        ("epoch_mjd = 54200", "epoch_mjd = 2454200.5", "subtract 2400000.5"),
        ("epoch_mjd = 54200", "", "[target]: give one of epoch, epoch_mjd"),
        ("0.58081769", "nan", "departure.excess_speed_km_s = nan must be a number from 0 to 12"),
        ("0.58081769", "6", "[escape] leaves under 2% of the mass at departure.excess_speed_km_s = 6"),
        ("[escape]", "[escape]\nstage_isp_s = 320", "quadratic_s2_km2 and stage_isp_s contradict each other"),
        ('"rendezvous"', '"rendevous"', "maneuver.type must be 'rendezvous'"),
        ("[maneuver]", "[maneuver]\nduration_days = 900", "maneuver.duration_days is too short"),
        ("[maneuver]", "[maneuver]\nnode_deg = 9", "it belongs under [target]"),
        ("isp_s = 1550", "isp_s = 1550\nmin_on_s = 60", "thruster.min_on_s is not modelled"),
        ("thrust_n = 0.14", "thrust_n = 140", "thruster.thrust_n over spacecraft.mass_kg"),
    ],
)
def test_bad_input_names_its_key(restation, edited, old, new, message):
    run = restation("plan", edited((old, new)))
    assert run.code == 2
    assert "mine.toml: " in run.err
    assert message in run.err


def test_other_commands_refuse_a_rendezvous(restation, restation_hil):
    runs = (
        restation("montecarlo", "asteroid-direct", "--runs", 2),
        restation("sweep", "asteroid-direct", "--vary", "thruster.isp_s=1500,1600"),
        restation("sweep", "asteroid-direct", "--vary", "departure.excess_speed_km_s=1,2"),
        restation("sweep", "asteroid-direct"),
        restation("simulate", "asteroid-direct", "--run", 1),
        restation_hil("run", "asteroid-direct"),
    )
    assert [(run.code, "rendezvous" in run.err) for run in runs] == [(2, True)] * len(runs)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:300], "is cut short"),
        (lambda text: "[]", "is not a rendezvous plan"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade Restation"),
        (lambda text: text.replace('"duration": ', '"duration": 1'), "has been edited"),
    ],
)
def test_a_damaged_plan_is_refused(restation, tmp_path, damage, message):
    (tmp_path / "plan.json").write_text(damage(STORED.read_text()))
    run = restation("simulate", "asteroid-earth-mars", "--plan", tmp_path)
    assert (run.code, message in run.err) == (2, True)


def test_the_second_releases_plan_flies(restation):
    run = restation(
        "simulate", "asteroid-direct", "--plan", STORED.with_name("release-2") / "rendezvous.json", "--json"
    )
    assert (run.code, run.json["status"]) == (0, "arrived")


def test_a_plan_for_another_scenario_is_refused(restation, edited):
    run = restation("simulate", edited(("isp_s = 1550", "isp_s = 1600")), "--plan", STORED)
    assert (run.code, "it differs in thruster.isp_s" in run.err) == (2, True)
