import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import distributed
import numpy as np
import pytest
from scipy.stats import binomtest

from sim.scenario.bundled import examples
from sim.studies import campaign
from sim.studies.dispersions import dispersed
from sim.studies.statistics import lower_bound
from sim.studies.workers import Workers, in_order
from tests.support.flights import NOISE, mission
from tests.support.processes import dies_on_five, wait_until

SPREAD = {
    "thrust_scale_sigma": 0.02,
    "isp_scale_sigma": 0.03,
    "mass_scale_sigma": 0.01,
    "pointing_sigma_deg": 0.5,
    "initial_position_sigma_m": 300,
    "initial_velocity_sigma_m_s": 0.02,
    "navigation_noise_log_sigma": 0.4,
    "faults_per_run": 0.7,
    "fault_duration_s": 900,
}


@pytest.fixture
def spread(scenario):
    return scenario(2.24, 0.2, errors=NOISE | {"seed": 5}, dispersions=SPREAD)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_draws_have_the_asked_spread():
    given = mission(errors=NOISE, dispersions=SPREAD)
    plan = given.plan()
    runs = [dispersed(given, plan, run).scenario for run in range(2000)]
    draws = [
        (
            e.thrust_scale,
            e.isp_scale,
            e.mass_scale,
            e.pointing_bias_deg,
            e.initial_position_m[2],
            e.initial_velocity_m_s[0],
            np.log(e.position_sigma_m),
        )
        for e in (run.errors for run in runs)
    ]
    assert np.std(draws, axis=0) == pytest.approx(list(SPREAD.values())[:7], rel=0.06)
    assert np.mean([len(run.faults) for run in runs]) == pytest.approx(0.7, rel=0.08)


def test_results_do_not_depend_on_the_workers_and_a_run_flies_alone(restation, spread, tmp_path):
    alone, shared = (
        restation("montecarlo", spread, "--runs", 24, "--jobs", jobs, "--out", tmp_path / str(jobs), "--json")
        for jobs in (1, 3)
    )
    assert (alone.code, alone.json["runs"], alone.json["arrived"]) == (0, 24, 24)
    assert alone.json == shared.json
    assert (tmp_path / "1/runs.csv").read_bytes() == (tmp_path / "3/runs.csv").read_bytes()
    row, again = rows(tmp_path / "1/runs.csv")[17], restation("simulate", spread, "--run", 17, "--json").json
    assert (float(row["duration_s"]), float(row["longitude_error_deg"])) == (
        again["duration_s"],
        again["longitude_error_deg"],
    )
    assert "24 of 24 arrived" in (tmp_path / "1/report.html").read_text()


def test_an_interrupted_campaign_resumes(restation, spread, scenario, tmp_path, monkeypatch):
    def montecarlo(folder, path=spread):
        return restation("montecarlo", path, "--runs", 10, "--jobs", 1, "--out", tmp_path / folder, "--json")

    whole, fly, flown = montecarlo("whole"), campaign.Campaign.fly, []

    def fly_until_ctrl_c(self, run):
        flown.append(run)
        if flown == list(range(7)):
            raise KeyboardInterrupt
        return fly(self, run)

    monkeypatch.setattr(campaign.Campaign, "fly", fly_until_ctrl_c)
    stopped, file = montecarlo("parts"), tmp_path / "parts/runs.csv"
    assert (stopped.code, stopped.json["status"], stopped.json["runs"]) == (1, "interrupted", 6)
    file.write_bytes(file.read_bytes()[:-20])
    assert montecarlo("parts").json == whole.json
    assert (flown[7:], file.read_bytes()) == ([5, 6, 7, 8, 9], (tmp_path / "whole/runs.csv").read_bytes())
    assert "another scenario" in montecarlo("parts", scenario(2.24, 0.3)).err


@pytest.mark.parametrize("stored", ["version-1-campaign", "release-2/campaign"])
def test_a_released_campaign_resumes(restation, tmp_path, stored):
    shutil.copytree(Path(__file__).with_name("data") / stored, tmp_path / "old")
    run = restation("montecarlo", tmp_path / "old/scenario.toml", "--runs", 3, "--out", tmp_path / "old", "--json")
    assert "has 2 runs" in run.err
    assert run.json["arrived"] == 3


def test_a_file_of_the_users_is_not_taken_for_a_campaign(restation, spread, tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    assert restation("montecarlo", spread, "--runs", 1, "--out", tmp_path).code == 2
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_failed_runs_are_counted_and_listed(restation, scenario, tmp_path, monkeypatch):
    simulate = campaign.simulate
    monkeypatch.setattr(
        campaign, "simulate", lambda m, plan: simulate(m, plan) if m.scenario.errors.thrust_scale > 0.97 else 1 / 0
    )
    path = scenario(2.24, 1, spacecraft={"dry_mass_kg": 991.7}, dispersions={"thrust_scale_sigma": 0.04})
    run = restation("montecarlo", path, "--runs", 15, "--jobs", 1, "--out", tmp_path, "--json")
    assert (run.code, run.json["runs"], set(run.json["statuses"])) == (
        1,
        15,
        {"arrived", "error", "propellant-reserve"},
    )
    assert run.json["failed_runs"] == [
        int(row["run"]) for row in rows(tmp_path / "runs.csv") if row["status"] != "arrived"
    ]
    assert "ZeroDivisionError" in (tmp_path / "report.html").read_text()


def test_a_job_that_kills_its_worker_is_reported_alone():
    results = in_order(dies_on_five, str, range(30), Workers(jobs=2), batch=3)
    assert list(results) == [0, 1, 2, 3, 4, "5", *range(6, 30)]


@pytest.mark.parametrize(("arrived", "runs"), [(0, 9), (97, 100), (10_000, 10_000)])
def test_the_confidence_bound_is_the_exact_one(arrived, runs):
    assert lower_bound(arrived, runs) == pytest.approx(
        binomtest(arrived, runs, alternative="greater").proportion_ci().low
    )


def test_a_cluster_that_loses_a_worker_gives_the_same_results(restation, spread, tmp_path):
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", *map(str, arguments)]
        started.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        return started[-1]

    restation("montecarlo", spread, "--runs", 400, "--jobs", 1, "--out", tmp_path / "local")
    loopback, contact, file = (
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
        tmp_path / "contact.json",
        tmp_path / "far/runs.csv",
    )
    try:
        start("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        victim, _ = (
            start("distributed.cli.dask_worker", address, *loopback, "--no-nanny", "--nthreads", 1) for _ in range(2)
        )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        flying = start("sim", "montecarlo", spread, "--runs", 400, "--scheduler", address, "--out", file.parent)
        wait_until(lambda: file.exists() and file.read_text().count("\n") > 20)
        victim.kill()
        assert file.read_text().count("\n") < 400
        assert flying.wait(180) == 0
        swept = restation("sweep", spread, "--vary", "delta_deg=1:9:1", "--scheduler", address, "--json")
    finally:
        for process in started:
            process.kill()
            process.wait()
    assert file.read_bytes() == (tmp_path / "local/runs.csv").read_bytes()
    assert swept.json == restation("sweep", spread, "--vary", "delta_deg=1:9:1", "--json").json


def test_a_sweep_keeps_every_point(restation, scenario, tmp_path):
    vary = ("--vary", "maneuver.duration_days=-1,2:3:0.5", "--vary", "law=optimal,=1+1")
    run = restation("sweep", scenario(), *vary, "--out", tmp_path, "--json")
    table = rows(tmp_path / "sweep.csv")
    assert (run.code, run.json["points"], run.json["without_result"]) == (0, 8, 6)
    assert [row["status"] for row in table[:4]] == ["bad-input", "infeasible", "planned", "planned"]
    assert "2.4050 days" in table[1]["message"]
    assert (table[0]["maneuver.duration_days"], table[-1]["guidance.law"]) == ("-1", "'=1+1")
    assert (
        float(table[3]["propellant_kg"])
        == restation("plan", scenario(maneuver={"duration_days": 3}), "--json").json["propellant_kg"]
    )


def test_a_sweep_can_fly(restation, scenario):
    run = restation(
        "sweep", scenario(2.24, 1), "--vary", "resolve_period_s=0,3600", "--vary", "thrust_scale=0.9", "--fly", "--json"
    )
    assert [row["status"] for row in run.json["rows"]] == ["missed", "arrived"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("thruster.thrust=1", "did you mean thruster.thrust_n?"),
        ("eccentricity=0", "orbit.eccentricity or maneuver.eccentricity"),
        ("isp_s=", "a value is missing"),
        ("isp_s=5:1:1", "towards the stop"),
        ("isp_s=1:2:0", "START:STOP:STEP"),
        ("isp_s=1:1e12:1", "at most 1,000,000"),
        ("isp_s=fast,slow", "thruster.isp_s must be a number"),
    ],
)
def test_bad_sweeps(restation, vary, message):
    run = restation("sweep", "ten-degrees-east", "--vary", vary)
    assert run.code == 2
    assert message in run.err


@pytest.mark.parametrize("name", [name for name in examples() if name.startswith("kwk-")])
def test_the_bundled_studies(restation, name):
    first_of = {"kwk-1": (28, 113.0703), "kwk-2": (0, 113.0703), "kwk-3": (28, 314.1241), "kwk-4": (63, 471.1861)}
    found = restation("sweep", name, "--jobs", 1, "--json").json["rows"]
    if name in first_of:
        row, days = first_of[name]
        assert found[row]["duration_s"] / 86400 == pytest.approx(days, rel=1e-6)
    else:
        assert (found[0]["status"], found[-1]["status"]) == ("infeasible", "planned")


def test_a_tangential_transfer_is_called_an_estimate(restation, scenario):
    path = scenario(
        2.24, None, maneuver={"type": "transfer", "delta_deg": None, "radius_km": 42464}, guidance={"law": "tangential"}
    )
    found = restation("plan", path, "--json").json
    assert (found["status"], found["delta_v_m_s"]) == ("estimated", pytest.approx(10.87, abs=0.01))
    assert "under five revolutions" in found["caution"]
