"""The weekly routine, through its command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from sim.cli import app
from sim.flight.loop import predict
from sim.kinds.table import mission_from
from sim.routine.record import read_week
from sim.scenario.loading import Source
from tests.support import routine
from tests.support.flights import as_toml, burns
from tests.support.navigation import merged

ERRORS = {"1": {"thrust_scale": 0.94, "pitch_deg": 0.5, "yaw_deg": 0.6}}
SCENARIO = merged(routine.STEERED, {"maneuver": {"longitude_box_deg": 0.07}, "guidance": {"step_s": 900}})
WEEKS, SKIPPED = 5, 3


def command(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def again(folder, out, *options):
    """The last week once more."""
    last = folder / f"week-{WEEKS - 2}"
    return command("week", folder / "sat.toml", "--orbit", folder / "od.opm", "--last", last, "--out", out, *options)


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    folder = tmp_path_factory.mktemp("routine")
    mission = mission_from(Source(merged(SCENARIO, {"errors": {"pressure_scale": 1.2}}), Path("truth")))
    satellite = routine.SimulatedSatellite(mission, ERRORS)
    return folder, satellite, routine.operate(folder, command, satellite, SCENARIO, WEEKS, SKIPPED)


def test_a_burn_that_would_begin_as_a_table_ends_is_left_to_the_next():
    window = {"at_s": 3000, "duration_s": 1800}
    move = {"type": "station-change", "delta_deg": 10}
    tables = {"spacecraft": {"mass_kg": 1000}, "thruster": {"thrust_n": 0.2, "isp_s": 1000}, "maneuver": move}
    tables |= {"orbit": {"longitude_deg": 0}, "no_thrust": [window]}
    mission = mission_from(Source(tables, Path("move.toml")))
    plan = mission.plan()
    assert burns(predict(mission, plan, until_s=4800)) == burns(predict(mission, plan, until_s=2000)) == [(0, 3000)]


def test_the_routine_holds_the_box_learns_the_thruster_and_notices_a_lost_table(month, tmp_path):
    folder, satellite, results = month
    assert (np.delete(satellite.worst_by_week_deg(), SKIPPED, axis=0) < (0.07, 0.05)).all()
    (learned,), (carried,) = results[SKIPPED]["thrusters"], results[-1]["thrusters"]
    assert learned["thrust_scale"] == pytest.approx(0.94, abs=0.012)
    assert results[SKIPPED]["pressure_scale"] == pytest.approx(1.2, abs=0.05)
    assert results[SKIPPED]["prediction_miss_km"] < 0.25 * results[1]["prediction_miss_km"]
    assert results[-1]["mass_kg"] == pytest.approx(satellite.mass_kg + results[-1]["propellant_kg"], abs=0.02)

    assert [bool(result["cautions"]) for result in results] == [False] * 4 + [True]
    assert "were not made. The calibration is unchanged" in results[-1]["cautions"][0]
    assert (carried["thrust_scale"], results[-1]["pending_burns"]) == (learned["thrust_scale"], 0)

    for week, result in enumerate(results):
        with (folder / f"week-{week}/burns.csv").open() as file:
            rows = list(csv.DictReader(file))
        assert routine.seconds_at(result["start_utc"]) == week * routine.WEEK_S
        assert {float(row["thrust_n"]) for row in rows} == {0.079}
        assert int(rows[-1]["burn"]) == len(result["burns"])
        assert routine.seconds_at(rows[-1]["end_utc"]) <= (week + 1) * routine.WEEK_S - 1800

    table = folder / f"week-{SKIPPED}/burns.csv"
    assert again(folder, tmp_path / "stated", "--burns", table)["pending_burns"] > 0
    sooner = again(folder, tmp_path / "sooner", "--start", results[-1]["solution_epoch_utc"], "--days", 2)
    assert routine.seconds_at(sooner["end_utc"]) == (WEEKS - 1) * routine.WEEK_S + routine.DAY_S
    (tmp_path / "none.csv").write_text(table.read_text().splitlines()[0])
    assert again(folder, tmp_path / "told", "--burns", tmp_path / "none.csv")["cautions"] == []
    later = again(folder, tmp_path / "later", "--start", "2024-04-06", "--days", 1)
    assert ["4.00 days after the last one ends" in each or "5.0 days old" in each for each in later["cautions"]].count(
        True
    ) == 2

    assert "over 90 days from the solution" in again(folder, tmp_path / "c", "--start", "2025-04-02")["error"]
    assert "which this would replace" in again(folder, folder / "week-0")["error"]
    assert "which this would replace" in again(folder, folder / f"week-{WEEKS - 2}")["error"]
    assert "before the solution's epoch" in again(folder, tmp_path / "a", "--start", "2024-03-05")["error"]
    (folder / "od.opm").write_text((folder / "od.opm").read_text().replace("2024-04-01", "2024-03-01"))
    assert "older than the one" in again(folder, tmp_path / "b")["error"]


def test_the_first_record_still_opens():
    week = read_week(Path(__file__).parent / "data/version-1-week.json")
    assert (week.end - week.start, week.calibration.names) == (pytest.approx(routine.WEEK_S), ("1",))
    assert week.burns[-1].end - week.end < 0 < week.burns[0].start - week.solution._epoch + 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"maneuver": {"type": "transfer"}}, "needs maneuver.type"),
        ({"orbit": {"longitude_deg": None}}, "give maneuver.target_longitude_deg"),
        ({}, "none.opm: cannot be read"),
    ],
)
def test_a_bad_request_says_why(tmp_path, change, words):
    tables = merged(SCENARIO, change)
    tables["orbit"] = {key: value for key, value in tables["orbit"].items() if value is not None}
    (tmp_path / "sat.toml").write_text(as_toml(tables))
    assert words in command("week", tmp_path / "sat.toml", "--orbit", "none.opm", "--out", tmp_path / "out")["error"]
