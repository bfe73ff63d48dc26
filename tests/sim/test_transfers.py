"""Transfers in the closed loop, and through the commands."""

import csv
import dataclasses
import json
import re

import numpy as np
import pytest

from sim.flight.loop import simulate
from sim.kinds.transfer.judge import judge_transfer, mean_elements
from sim.orbits.reading import read_orbit
from tests.support.flights import FAULT_KINDS, as_toml, burns, events, example_mission, fault
from tests.support.independent import fly_thrust_table, shape_of
from tests.support.transfer_reference import BOUNDS, DASH_S
from tests.support.transfers import NOISE, case, circles_case, fly_transfer, transfer_mission, transfer_tables

ERRORS = NOISE | {"thrust_scale": 0.97, "pointing_bias_deg": 0.5}
SKY = {"forces": "full", "eclipse": True}


@pytest.fixture
def transfer(tmp_path):
    def write(name="trim", **changes):
        path = tmp_path / "transfer.toml"
        path.write_text(as_toml(transfer_tables(name, **changes)), encoding="utf-8")
        return path

    return write


def test_a_flight_ends_where_another_integrator_says():
    flight = fly_transfer("C", guidance={"step_s": 600})
    a_km, e, _ = shape_of(fly_thrust_table(flight.trajectory[0, 1:], flight.thrust, 3100))
    assert (flight.summary["status"], a_km, e) == ("arrived", pytest.approx(30000, abs=1), pytest.approx(0.7, abs=1e-4))
    assert flight.summary["propellant_kg"] < BOUNDS["C"][1]


def test_a_long_spiral_beats_the_q_law():
    summary = fly_transfer("A", guidance={"step_s": 600}).summary
    assert (summary["status"], summary["failed_resolves"]) == ("arrived", 0)
    assert summary["duration_s"] < BOUNDS["A"][1]


def test_a_fast_turn_of_strong_thrust_does_not_lose_the_optimum():
    """In steps that suit weak thrust, the corrector and the validator differ here by 1.7 tolerances."""
    flight = fly_transfer(circles_case(0.5435675374979134, 0.19877925659532159, 0.19831480852171024))
    assert flight.has_arrived
    assert flight.summary["duration_s"] == pytest.approx(flight.plan.duration_s, rel=0.003)


def test_the_dash_flies_in_its_planned_time():
    summary = fly_transfer("dash").summary
    assert (summary["status"], summary["duration_s"]) == ("arrived", pytest.approx(DASH_S, rel=1e-4))


@pytest.mark.parametrize(
    ("start", "target"),
    [
        ((9000, 0, 0), (None, 0.1)),
        ((9000, 0, 0), (None, None, 3)),
        ((9000, 0, 0), (9500, 0.05, 2, None, 90)),
        ((9000, 0, 30), (None, None, None, 4)),
        ((9000, 0.2, 30), (None, None, None, None, 15)),
        ((20000, 0.1, 5, 200), (12000, 0, 0)),
        ((9000, 0, 172), (9500, 0, 174)),
        ((9000, 0.1, 20, 30, 40), (9000, 0.1, 20, 30, 40)),
    ],
)
def test_any_mix_of_elements_arrives_with_errors(start, target):
    flight = fly_transfer(case(200, 0.25, 1500, start, target), errors=ERRORS, guidance={"step_s": 300})
    assert flight.has_arrived
    for name, wanted in dataclasses.asdict(flight.plan.target).items():
        tolerance = {"semi_major_axis_km": 1, "eccentricity": 1e-4}.get(name, 0.05)
        assert wanted is None or flight.summary[f"final_{name}"] == pytest.approx(wanted, abs=tolerance)
    assert flight.summary["duration_s"] == pytest.approx(flight.plan.duration_s / 0.97, rel=0.02)


def test_the_stored_table_alone_arrives_only_without_errors():
    flawless, weak = (
        fly_transfer("trim", guidance={"resolve_period_s": 0}, errors=errors) for errors in ({}, {"thrust_scale": 0.9})
    )
    assert (flawless.summary["status"], flawless.summary["resolves"], weak.summary["status"]) == (
        "arrived",
        0,
        "missed",
    )


@pytest.mark.parametrize("kind", FAULT_KINDS)
@pytest.mark.parametrize("at_s", [8000, 21000])
def test_it_arrives_through_every_fault(kind, at_s):
    flight = fly_transfer("trim", errors=ERRORS, faults=[fault(kind, at_s, 2500)])
    assert flight.has_arrived
    assert events(flight, "navigation-rejected") if kind.startswith("navigation") else len(burns(flight)) == 2


@pytest.mark.parametrize("method", ["vaz-prado-suboptimal", "scheduled"])
def test_the_thrusters_limits_are_kept(method):
    limits = {"spacecraft": {"max_slew_deg_s": 0.02}, "thruster": {"min_on_s": 900, "min_off_s": 600}}
    limits["maneuver"] = {"method": method}
    flight = fly_transfer(
        "trim", errors=NOISE | {"thrust_scale": 1.03}, no_thrust=[{"at_s": 5000, "duration_s": 3000}], **limits
    )
    directions, (starts_s, ends_s) = flight.thrust[:, 3:], np.transpose(burns(flight))
    turns_deg = np.degrees(2 * np.arcsin(0.5 * np.linalg.norm(np.diff(directions, axis=0), axis=1)))
    assert flight.has_arrived
    assert (turns_deg <= 0.02 * flight.thrust[:-1, 1] + 1e-9).all()
    assert (ends_s - starts_s).min() >= 900 - 1e-6
    assert ends_s[0] <= 5000 + 1e-6 < 8000 - 1e-6 <= starts_s[1]
    assert method == "scheduled" or (ends_s[0], starts_s[1]) == pytest.approx((5000, 8000))


def test_the_floor_holds_in_flight():
    tables = case(1000, 2, 3000, (16500, 0.47, 30), (None, 0.8))
    flight = fly_transfer(tables, maneuver={"min_altitude_km": 1000}, errors=ERRORS, guidance={"step_s": 600})
    assert flight.has_arrived
    perigees_km = [a_km * (1 - e) for a_km, e, _ in map(shape_of, flight.trajectory[:, 1:])]
    assert 1000 <= min(perigees_km) - 6378.137 < 1300


def test_a_transfer_stops_at_the_reserve():
    flight = fly_transfer("trim", spacecraft={"dry_mass_kg": 997}, errors={"thrust_scale": 1.1})
    assert flight.summary["status"] == "propellant-reserve"
    assert flight.summary["final_mass_kg"] >= 997


def test_under_real_forces_it_never_asks_for_thrust_in_the_dark():
    """The truth would cut such thrust, and the thrust felt would then fall short of the true scale."""
    tables = case(500, 1.5, 2000, (24505.9, 0.725, 7.05, 0, 180), (42164.173, 0, 0))
    flight = fly_transfer(tables, environment=SKY, errors=ERRORS, guidance={"step_s": 300})
    commanded = [event for event in events(flight, "mode") if event["detail"] == "thrusting"]
    assert flight.has_arrived
    assert [event["t_s"] for event in commanded] == pytest.approx([start_s for start_s, _ in burns(flight)])
    assert flight.summary["ignitions"] == pytest.approx(flight.plan.ignitions, abs=2)
    assert flight.summary["ignitions"] > 5
    assert 0.1 < shape_of(flight.trajectory[-1, 1:])[2] < 0.2  # the equator of date is not GCRF's


def test_the_judge_fails_a_flight_to_another_orbit():
    mission = transfer_mission("spiral", guidance={"step_s": 300})
    flight = simulate(mission, mission.plan())
    assert flight.has_arrived
    for name, change in (
        ("semi_major_axis_km", 11),
        ("eccentricity", 0.0011),
        ("inclination_deg", 0.021),
        ("raan_deg", 0.06),
        ("argument_of_perigee_deg", 3),
    ):
        moved = dataclasses.replace(mission.target, **{name: getattr(mission.target, name) + change})
        miss = judge_transfer(
            mission, dataclasses.replace(flight.plan, target=moved), flight.world, flight.trajectory[-1]
        )
        assert miss.angle_deg > 0.02 or abs(miss.semi_major_axis_km) > 10 or miss.eccentricity > 0.001


def test_an_orbit_that_is_about_to_decay_keeps_its_own_elements():
    mission = transfer_mission(case(260, 0.083, 1600, (6505, 0, 51.6), (6600, 0)), environment=SKY)
    found = mean_elements(mission, mission.world(), 0.0, mission.nominal_state)
    assert found.semi_major_axis_km == pytest.approx([6505], abs=1e-6)


def test_plan_starts_its_estimates_from_the_mean_orbit(restation, transfer):
    # Kozai: at the node the osculating axis is 1.5 J2 R^2 / a sin^2 i above the mean, which is 9.4 km here.
    path = transfer(case(150, 0.05, 1375, (6928.137, 0, 97.6), (6928.137,)), environment={"forces": "full"})
    planned = restation("plan", path, "--json").json
    assert planned["edelbaum"]["delta_v_m_s"] == pytest.approx(0.5 * 7585 * 9.4 / 6928, rel=0.02)
    assert planned["delta_v_m_s"] == pytest.approx(planned["edelbaum"]["delta_v_m_s"], rel=0.1)


@pytest.mark.parametrize(
    ("name", "changes", "caution"),
    [
        ("trim", {"thruster": {"min_on_s": 80000}}, "at least 10.88 kg"),
        ("A", {"spacecraft": {"max_slew_deg_s": 0.1}}, "only 1.6 times the orbital rate"),
        ("A", {"spacecraft": {"max_slew_deg_s": 1}, "thruster": {"min_on_s": 80000}}, "^$"),
    ],
)
def test_plan_says_what_its_figures_leave_out(restation, transfer, name, changes, caution):
    assert re.search(caution, restation("plan", transfer(name, **changes), "--json").json["caution"])


def test_a_flight_about_the_sun_writes_its_files(restation, tmp_path):
    run = restation("simulate", "earth-to-mars", "--json", "--out", tmp_path)
    assert (run.code, run.json["method"]) == (0, "alfano-thorne")
    assert json.loads((tmp_path / "summary.json").read_text()) == run.json
    last = np.loadtxt(tmp_path / "trajectory.csv", delimiter=",", skiprows=1)[-1]
    assert shape_of(last[1:], 1.32712440018e11) == pytest.approx((227939000, 0, 0), rel=1e-7, abs=1e-5)
    page = (tmp_path / "report.html").read_text()
    for title in ("Semi-major axis", "Eccentricity", "Inclination", "Ascending node", "Argument of perigee", "Orbit"):
        assert f'<img alt="{title}' in page
    for name in ("trajectory.oem", "arrival.opm"):
        assert re.search(r"CENTER_NAME +=? SUN\nREF_FRAME += ICRF", (tmp_path / name).read_text())
    *_, y_km, z_km, _, _, _ = (tmp_path / "trajectory.oem").read_text().split()
    assert float(z_km) / float(y_km) == pytest.approx(np.tan(np.radians(23.4393)), rel=1e-4)


def test_plan_store_inspect_fly_and_replay(restation, transfer, tmp_path):
    path, stored, out = transfer(errors=ERRORS), tmp_path / "move.plan", tmp_path / "run"
    planned = restation("plan", path, "--out", stored, "--products", tmp_path / "products", "--json").json
    assert (planned["method"], planned["edelbaum"]["delta_v_m_s"] < planned["delta_v_m_s"]) == (
        "vaz-prado-optimal",
        True,
    )
    assert restation("inspect", stored, "--json").json["duration_s"] == planned["duration_s"]
    flown = restation("simulate", path, "--plan", stored, "--out", out, "--json").json
    assert flown == restation("simulate", path, "--json").json
    assert read_orbit(out / "arrival.opm").r_km @ (0, 0, 1) == pytest.approx(0, abs=1)
    assert restation("replay", out / "guidance.log").code == 0
    for changes, reason in (
        ({"maneuver": {"inclination_deg": 0.1}}, "it goes to another orbit"),
        ({"orbit": {"true_anomaly_deg": 90}}, "another epoch or orbit"),
        ({"environment": {"eclipse": True}}, "another environment"),
        ({"maneuver": dict.fromkeys(transfer_tables("trim")["maneuver"]) | {"delta_deg": 1}}, "another type"),
    ):
        assert reason in restation("simulate", transfer(**changes), "--plan", stored).err


def test_campaigns_and_sweeps(restation, transfer, tmp_path):
    path = transfer(errors=NOISE, dispersions={"thrust_scale_sigma": 0.02, "faults_per_run": 1})
    for runs in (2, 3):
        found = restation("montecarlo", path, "--runs", runs, "--out", tmp_path / "campaign", "--json").json
        assert found["arrived"] == runs
    with (tmp_path / "campaign" / "runs.csv").open() as file:
        assert (
            max(float(row["plane_error_deg"]) for row in csv.DictReader(file))
            == found["percentiles"]["plane_error_deg"]["100"]
        )
    rows = restation("sweep", path, "--vary", "thrust_n=1,2,4", "--json").json["rows"]
    assert rows[0]["duration_s"] > rows[1]["duration_s"] > rows[2]["duration_s"]


@pytest.mark.parametrize(
    ("changes", "code", "message"),
    [
        ({"orbit": {"inclination_deg": 180}}, 2, "the starting orbit is retrograde and nearly equatorial"),
        ({"maneuver": {"inclination_deg": 180}}, 2, "the target is retrograde and nearly equatorial"),
        ({"maneuver": {"semi_major_axis_km": 900}}, 2, "the target has its perigee inside the Earth"),
        ({"maneuver": {"semi_major_axis_km": None, "altitude_km": -50}}, 2, "inside the Earth"),
        ({"maneuver": {"eccentricity": 0.9}}, 2, "inside the Earth"),
        ({"orbit": {"eccentricity": 0.9}}, 2, "the starting orbit has its perigee inside the Earth"),
        ({"maneuver": {"semi_major_axis_km": 1.5e8}}, 2, "the limit is 500000 km"),
        ({"spacecraft": {"dry_mass_kg": 999}}, 1, "too little propellant: the move needs 2.95"),
        ({"thruster": {"isp_s": 20}, "maneuver": {"semi_major_axis_km": 7000}}, 1, "too little propellant"),
        (
            {"name": "spiral", "thruster": {"min_on_s": 4500}, "environment": {"eclipse": True}},
            1,
            "under min_on_s = 4500",
        ),
        ({"maneuver": {"apogee_altitude_km": 200}}, 2, "give semi_major_axis_km and eccentricity"),
        ({"maneuver": {"min_altitude_km": 36000}}, 1, "is above the perigee"),
        ({"maneuver": {"delta_deg": 5}}, 2, "delta_deg does not go with type = 'transfer'"),
        ({"maneuver": {"radius_km": 9000}}, 2, "radius_km and semi_major_axis_km contradict"),
        ({"maneuver": {"semi_major_axis_km": None, "radius_km": 9000, "eccentricity": 0.1}}, 2, "means a circle"),
        ({"maneuver": {"semi_major_axis_km": None, "eccentricity": None, "inclination_deg": None}}, 2, "at least one"),
        ({"orbit": {"inclination_deg": 0}, "maneuver": {"inclination_deg": None, "raan_deg": 9}}, 2, "has no node"),
        (
            {"orbit": {"eccentricity": 0}, "maneuver": {"eccentricity": None, "argument_of_perigee_deg": 9}},
            2,
            "no perigee",
        ),
        ({"maneuver": {"method": "alfano-thorne"}}, 2, "joins two circles in one plane"),
        ({"maneuver": {"method": "vaz-prado-optimal"}, "environment": SKY}, 2, "allows no real forces"),
        ({"guidance": {"law": "tangential"}}, 2, "only estimated"),
        ({"orbit": {"central_body": "sun"}}, 2, "about the Sun, not 42000"),
        (
            {"orbit": {"central_body": "sun", "semi_major_axis_km": 1.5e8}, "environment": SKY},
            2,
            "only about the Earth",
        ),
        ({"thruster": {"thrust_n": 1e-5}}, 2, "the limit is 8,000"),
    ],
)
def test_refusals(restation, transfer, changes, code, message):
    run = restation("simulate", transfer(**changes))
    assert (run.code, message in run.err) == (code, True), run.err


@pytest.mark.parametrize("name", ["leo-to-geo", "gto-to-geo"])
def test_the_long_examples_plan(name):
    plan = example_mission(name).plan()
    assert (plan.final_semi_major_axis_km, plan.final_inclination_deg) == pytest.approx((42164.173, 0), abs=0.01)
