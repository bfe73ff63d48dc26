import json
import os
import re

import numpy as np
import pytest

from sim.outputs import flight_files
from tests.support.transfer_reference import CIRCLES


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_plan_compares_three_ways(restation):
    text, data = restation("plan", "ten-degrees-east").out, restation("plan", "ten-degrees-east", "--json").json
    assert re.search(r"Optimal +Tangential +Hydrazine", text)
    assert (data["duration_s"], data["tangential"]["duration_s"]) == pytest.approx((207790.4, 208514.5), abs=0.06)
    assert data["final_mass_kg"] == pytest.approx(1000 - 0.224 / 9806.65 * 207790.4)
    assert data["hydrazine"]["propellant_kg"] > 2 * data["propellant_kg"]


@pytest.mark.parametrize(
    ("example", "command", "options"),
    [
        ("ten-degrees-east", "plan", ()),
        ("ten-degrees-east", "simulate", ()),
        ("ten-degrees-east", "sweep", ("--vary", "thrust_n=1,2")),
        ("asteroid-direct", "plan", ()),
    ],
)
def test_a_scenario_may_come_through_a_pipe(restation, example, command, options):
    reader, writer = os.pipe()
    os.write(writer, restation("examples", example).out.encode())
    os.close(writer)
    run = restation(command, f"/dev/fd/{reader}", *options)
    os.close(reader)
    assert run.code == 0, run.err


def test_infeasible_and_missed_exit_1(restation, scenario):
    short = restation("plan", scenario(spacecraft={"dry_mass_kg": 999}), "--json")
    assert (short.code, short.json["status"]) == (1, "infeasible")
    missed = restation("simulate", scenario(guidance={"law": "tangential"}))
    assert missed.code == 1
    assert "Did not arrive" in missed.out


def test_a_flights_files(restation, scenario, tmp_path):
    name, out = "<script>alert(1)</script> $x^ [/b] {{7*7}}", tmp_path / "new" / "run"
    run = restation("simulate", scenario(2.24, 1, name=name), "--out", out, "--json")
    assert json.loads((out / "summary.json").read_text()) == run.json
    trajectory, thrust = (np.genfromtxt(out / f, delimiter=",", names=True) for f in ("trajectory.csv", "thrust.csv"))
    assert (trajectory["t_s"][-1], trajectory["mass_kg"][-1]) == (run.json["duration_s"], run.json["final_mass_kg"])
    assert np.cumsum(thrust["duration_s"]) == pytest.approx([*thrust["t_s"][1:], run.json["duration_s"]], abs=1e-6)
    events = [json.loads(line) for line in (out / "events.jsonl").read_text().splitlines()]
    assert sum(event["event"] == "resolved" for event in events) == run.json["resolves"]
    page = (out / "report.html").read_text()
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x^ [/b] {{7*7}}" in page
    assert "<script" not in page
    assert page.index("Arrived in") < page.index("<table") < page.index("<img")
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert restation("replay", out / "guidance.log", "--json").json["differing_cycles"] == 0


def test_a_flight_of_no_length_has_a_report(restation, scenario, tmp_path):
    assert restation("simulate", scenario(delta_deg=0), "--out", tmp_path).code == 0
    assert "Arrived in 0 s" in (tmp_path / "report.html").read_text()


def test_only_our_own_files_are_replaced(restation, scenario, tmp_path, monkeypatch):
    out = tmp_path / "run"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    assert restation("simulate", scenario(2.24, 0.1), "--out", out).code == 0
    assert restation("simulate", scenario(2.24, 0.2), "--out", out).code == 0
    before = contents(out)
    assert before["notes.txt"] == b"mine"

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(flight_files, "_write_table", disk_full)
    assert "No space left" in restation("simulate", scenario(2.24, 0.3), "--out", out).err
    assert contents(out) == before

    (out / "thrust.csv").write_text("edited")
    refused = restation("simulate", scenario(2.24, 0.3), "--out", out)
    assert (refused.code, contents(out)) == (2, before | {"thrust.csv": b"edited"})
    assert "thrust.csv" in refused.err
    assert restation("simulate", scenario(2.24, 0.3), "--out", out / "notes.txt").code == 2


def test_a_stored_plan(restation, scenario, tmp_path):
    path, plan = scenario(2.24, 1), tmp_path / "move.plan"
    assert restation("plan", path, "--out", path).code == 2
    assert [restation("plan", path, "--out", plan).code for _ in range(2)] == [0, 0]
    assert restation("inspect", plan, "--json").json["duration_s"] == pytest.approx(36097.7, abs=0.06)
    assert restation("simulate", path, "--plan", plan, "--json").json == restation("simulate", path, "--json").json
    for other, message in ((lambda: scenario(2.0, 1), "another vehicle"), (lambda: scenario(2.24, 2), "not -73.0000")):
        refused = restation("simulate", other(), "--plan", plan)
        assert refused.code == 2
        assert message in refused.err
    plan.write_bytes(plan.read_bytes()[:50])
    assert "truncated" in restation("inspect", plan).err


def test_an_example_is_a_scenario_to_start_from(restation, tmp_path):
    assert "ten-degrees-east" in restation("examples").out
    (tmp_path / "mine.toml").write_text(restation("examples", "ten-degrees-east").out)
    assert restation("plan", tmp_path / "mine.toml").code == 0
    assert "did you mean ten-degrees-east?" in restation("plan", "ten-degree-east").err


def test_the_papers_figures(restation, tmp_path, monkeypatch):
    monkeypatch.setattr("sim.kinds.transfer.paper_figures.RATIOS", (1.1, 2.0))
    monkeypatch.setattr("sim.kinds.transfer.paper_figures.ACCELERATIONS", np.geomspace(0.001, 10, 29)[3:])
    assert restation("figures", "--out", tmp_path).code == 0
    table = np.genfromtxt(tmp_path / "titus-alfano.csv", delimiter=",", names=True)
    weakest = table[table["thrust_n"] == 0.0224]
    assert weakest["tangential_eccentricity"].max() == pytest.approx(0.001, rel=0.25)  # the paper's worst case
    assert weakest["optimal_s"][-1] == pytest.approx(2794061.2, rel=5e-5)
    charts = np.genfromtxt(tmp_path / "alfano-thorne.csv", delimiter=",", skip_header=1)
    found = {(ratio, round(acceleration, 9), spent): time for spent, ratio, acceleration, _, time, _ in charts}
    known = [(found[tuple(case)], time) for *case, time in CIRCLES if tuple(case) in found]
    assert len(known) > 10
    assert all(time == pytest.approx(reference, rel=1e-6) for time, reference in known)
    assert (tmp_path / "titus-alfano-2.png").read_bytes().startswith(b"\x89PNG")
