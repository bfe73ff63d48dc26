import csv
import io
import re

import numpy as np
import pytest

from guidance import Guidance, InfeasibleError, KeepingPlan, replay
from sim import InputError
from sim.flight.loop import simulate
from sim.orbits.elements import elements_of
from tests.support.dated import ALONG_THE_TRACK
from tests.support.flights import as_toml, burns, events, fault, fly, mission, tables
from tests.support.navigation import ground
from tests.support.station_keeping import (
    CANTED,
    DAY_S,
    LOW,
    keep,
    keeping,
    most_ignitions_in_a_day,
    worst_offsets_deg,
)


@pytest.mark.parametrize(("thrusters", "most"), [({}, 1.05), (CANTED, 1.5)])
def test_two_months_cost_no_more_than_the_drift(thrusters, most):
    """By Orekit, 2027 takes 49.87 and 1.59 m/s."""
    flight = keep(60, thrusters, ground(24, 4, 300))
    assert flight.has_arrived
    assert flight.summary["delta_v_m_s"] < most * (49.87 + 1.59) * 60 / 365
    assert flight.summary["delta_v_m_s"] == pytest.approx(flight.plan.delta_v_m_s, rel=0.1)
    assert most_ignitions_in_a_day(flight) <= 4
    judged = abs(flight.summary["longitude_error_deg"]), abs(flight.summary["latitude_error_deg"])
    assert worst_offsets_deg(flight) == pytest.approx(judged, abs=5e-4)


def test_with_no_latitude_box_the_plane_is_left_alone():
    flight = keep(30, {"maneuver": {"latitude_box_deg": None}})
    assert flight.has_arrived
    assert not flight.thrust[:, -1].any()
    assert worst_offsets_deg(flight)[1] > 0.06


def test_a_short_burn_that_is_missed_whole_is_made_up_for():
    strong = {"thruster": {"thrust_n": 0.6}, "maneuver": {"latitude_box_deg": None}}
    start_s, end_s = burns(keep(4, strong))[0]
    flight = keep(4, strong, {"faults": [fault("thruster-outage", start_s - 10, 20)]})
    assert burns(flight)[0][0] > end_s
    assert any(start_s < event["t_s"] < end_s + 1200 for event in events(flight, "resolved"))


def test_it_recovers_from_an_outage_and_says_that_it_left(restation, tmp_path):
    given = tables(**keeping(40, {"faults": [fault("thruster-outage", 5 * DAY_S, 15 * DAY_S)]}))
    (tmp_path / "outage.toml").write_text(as_toml(given))
    run = restation("simulate", tmp_path / "outage.toml", "--json", "--out", tmp_path / "out")
    assert (run.code, run.json["status"]) == (1, "left-the-box")
    happened = (tmp_path / "out" / "events.jsonl").read_text()
    (outside_s,) = re.findall(r'"back-in-the-box", "outside_s": ([\d.]+)', happened)
    assert happened.count("left-the-box") == 1
    assert DAY_S < run.json["time_outside_s"] <= float(outside_s) + 600 < 20 * DAY_S
    report = (tmp_path / "out" / "report.html").read_text()
    assert all(f'alt="{plot}"' in report for plot in ("The box", "Inclination vector", "Delta-v so far"))


def test_an_altitude_band_is_held_against_more_drag_than_was_told():
    flight = keep(6, LOW, {"maneuver": {"altitude_band_km": 0.5}})
    rows = flight.trajectory[flight.trajectory[:, 0] > 5 * DAY_S]
    first = flight.trajectory[flight.trajectory[:, 0] < 0.2 * DAY_S]
    size_km = [
        np.average(
            elements_of(r[:, 1:4], r[:, 4:7], np.eye(3)).semi_major_axis_km,
            weights=np.hanning(len(r)) * np.gradient(r[:, 0]),
        )
        for r in (first, rows)
    ]
    assert flight.has_arrived
    assert abs(size_km[1] - size_km[0]) < 0.5
    assert flight.summary["delta_v_m_s"] > 1.3 * flight.plan.delta_v_m_s > 0.5


def test_a_box_that_is_too_tight_is_refused_with_one_that_holds():
    with pytest.raises(InfeasibleError, match="navigation every 168 h") as refusal:
        mission(**keeping(20, ground(168, 6, 3000), {"maneuver": {"longitude_box_deg": 0.02}})).plan()
    wider = {key: float(value) for key, value in re.findall(r"(\w+_box_deg) = ([\d.]+)", str(refusal.value))}
    assert keep(20, ground(168, 6, 3000), {"maneuver": wider}).has_arrived


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"maneuver": {"target_longitude_deg": 22}}, InfeasibleError, "2.8 deg west of the station"),
        ({"thruster": {"thrust_n": 0.002}}, InfeasibleError, "Raise thrust_n to 0.0065"),
        ({"thruster": {"directions": [[0, 1, 0], [0, -1, 0]]}}, InfeasibleError, "an out-of-plane component"),
        ({"maneuver": {"phase_box_deg": 1}}, InputError, "is for GEO and phase_box_deg for low orbit"),
        ({"maneuver": {"longitude_box_deg": None}}, InputError, "give longitude_box_deg"),
        ({"orbit": {"longitude_deg": None, "altitude_km": 500}}, InputError, "station keeping must start within"),
        ({"guidance": {"resolve_period_s": 0}}, InputError, "open loop"),
    ],
)
def test_refusals_name_the_cause(change, error, words):
    with pytest.raises(error, match=words):
        mission(**keeping(365, change)).plan()


def test_reboots_change_no_station_keeping():
    flown, log = mission(**keeping(4)), io.BytesIO()
    plan = flown.plan()
    assert KeepingPlan.from_bytes(plan.to_bytes()) == plan
    rebooting = mission(**keeping(4, {"faults": [fault("reboot", hour * 3600) for hour in range(96)]}))
    assert np.array_equal(simulate(flown, plan).trajectory, simulate(rebooting, plan, None, log.write).trajectory)
    assert all(cycle.is_identical for cycle in replay(io.BytesIO(log.getvalue())))
    assert len(Guidance(plan).snapshot()) < 65_536


def test_a_thinned_record_keeps_the_burns_and_the_worst_offsets(monkeypatch):
    flown = mission(**keeping(20))
    plan = flown.plan()
    whole = simulate(flown, plan)
    monkeypatch.setattr("sim.kinds.station_keeping.referee.MOST_ROWS", 100)
    thin = simulate(flown, plan)
    assert len(thin.trajectory) < 0.15 * len(whole.trajectory)
    assert np.allclose(burns(thin), burns(whole), rtol=0, atol=1e-6)
    assert thin.summary["longitude_error_deg"] == whole.summary["longitude_error_deg"]
    assert "too few to interpolate" in thin.summary["cautions"][-1]
    assert len(events(thin, "resolved")) == thin.summary["resolves"]


def test_horizons_flown_to_their_ends_are_no_misses_in_the_background():
    outages = [fault("thruster-outage", (1 + 3.2 * k) * DAY_S, 2.5 * DAY_S) for k in range(10)]
    box = {"longitude_box_deg": 0.2, "latitude_box_deg": 0.2}
    flight = keep(
        34, {"maneuver": box, "guidance": {"step_s": 1200}, "errors": {"resolve_delay_s": 90}, "faults": outages}
    )
    assert flight.has_arrived


@pytest.mark.parametrize(
    ("trouble", "status"),
    [(ground(120, 12, 200), "arrived"), ({"faults": [fault("thruster-outage", DAY_S, 40 * DAY_S)]}, "left-the-box")],
)
def test_the_flight_ends_on_its_date_and_says_how_it_stands(trouble, status):
    summary = keep(23, {"guidance": {"step_s": 1700}}, trouble).summary
    assert (summary["status"], summary["duration_s"]) == (status, pytest.approx(23 * DAY_S, abs=1e-3))
    is_inside = max(abs(summary["final_longitude_offset_deg"]), abs(summary["final_latitude_offset_deg"])) <= 0.05
    assert summary["ends_inside"] is is_inside is (status == "arrived")


def test_the_budget_counts_the_years_after_the_slack_is_spent():
    """The inclination takes most of a year to fill this box."""
    given = keeping(550, {"maneuver": {"longitude_box_deg": 0.1, "latitude_box_deg": 1}, "guidance": {"step_s": 3600}})
    flight = fly(**given | {"errors": None})
    assert flight.plan.propellant_kg == pytest.approx(flight.summary["propellant_kg"], rel=0.03)


def test_a_box_of_degrees_is_held_once_the_inclination_has_filled_it():
    """Left alone, the inclination would grow by 0.3 deg in this time, and leave the box."""
    tilted = {"longitude_deg": None, "radius_km": 42166, "inclination_deg": 3.0, "raan_deg": 90}
    wide = {"maneuver": {"longitude_box_deg": 0.3, "latitude_box_deg": 3}, "guidance": {"step_s": 3600}}
    assert keep(120, wide, {"orbit": tilted}).has_arrived


def test_a_low_orbits_budget_counts_the_height_that_its_first_month_loses():
    """It makes no burn in those 30 days. By hand, drag at 700 km takes rho (Cd A / m) v^2 / 2 = 3.8e-8 m/s^2."""
    low = {"orbit": {"altitude_km": 700}, "maneuver": {"altitude_band_km": 2}, "errors": {"density_scale": 1}}
    plan = mission(**keeping(3650, LOW, low)).plan()
    assert (plan.burns, plan.delta_v_m_s) == ((), pytest.approx(3.8e-8 * 3650 * DAY_S, rel=0.25))


def test_the_printed_burns_are_those_written_and_those_flown(restation, tmp_path):
    (path := tmp_path / "keep.toml").write_text(as_toml(tables(**keeping(5, CANTED) | {"errors": None})))
    alone, planned = (
        restation("plan", path, "--json").json,
        restation("plan", path, "--json", "--products", tmp_path).json,
    )
    with (tmp_path / "burns.csv").open() as file:
        written_s = [float(row["duration_s"]) for row in csv.DictReader(file)]
    flown_s = [(start_s, end_s - start_s) for start_s, end_s in burns(fly(**keeping(5, CANTED) | {"errors": None}))]
    assert alone == planned
    assert [burn["duration_s"] for burn in planned["burns"]] == pytest.approx(written_s)
    assert np.array([(burn["start_s"], burn["duration_s"]) for burn in planned["burns"]]) == pytest.approx(
        np.array(flown_s)
    )
    assert planned["ignitions"] == len(written_s) > 2


def test_a_start_outside_the_box_is_brought_back_in_the_time_that_the_plan_gives():
    flight = keep(25, {"maneuver": {"target_longitude_deg": 19.5}})
    assert flight.has_arrived
    assert 0.7 * flight.plan.return_s < flight.summary["last_outside_s"] < flight.plan.return_s + DAY_S
    assert f"bring it back in {flight.plan.return_s / DAY_S:.3g} days" in flight.plan.cautions[0]
    assert KeepingPlan.from_bytes(flight.plan.to_bytes()).return_s == flight.plan.return_s


def test_a_return_that_outlasts_the_plan_still_has_its_table_but_is_no_success(restation, tmp_path):
    request = keeping(2, {"maneuver": {"target_longitude_deg": 19.8}})
    (path := tmp_path / "keep.toml").write_text(as_toml(tables(**request)))
    planned = restation("plan", path, "--json", "--products", tmp_path).json
    assert planned["burns"]
    assert "after this plan ends" in planned["cautions"][0]
    assert fly(**request).summary["status"] == "left-the-box"


def test_an_inclination_that_drifted_in_a_move_is_brought_back():
    then = [{"type": "station-keeping", "duration_days": 10, "longitude_box_deg": 0.05, "latitude_box_deg": 0.05}]
    move = {"type": "station-change", "delta_deg": 2, "longitude_box_deg": None, "latitude_box_deg": None}
    flight = keep(40, {"maneuver": move, "then": then, "guidance": {"step_s": 900}})
    assert flight.has_arrived
    assert flight.legs[1].plan.return_s > 0


def test_a_window_recurs_beyond_the_count_that_guidance_stores():
    daily = {"no_thrust": [{"at_s": 2 * 3600, "duration_s": 8 * 3600, "every_days": 1}]}
    free, barred = keep(45), keep(45, daily)
    in_the_window = [
        any(7200.01 < time_s % DAY_S < 35_999.99 for time_s in np.ravel(burns(each))) for each in (free, barred)
    ]
    assert (barred.has_arrived, in_the_window) == (True, [True, False])
    assert KeepingPlan.from_bytes(barred.plan.to_bytes()).no_thrust_s == ((7200, 36_000, DAY_S),)


@pytest.mark.parametrize("margin_s", [0, 1800])
def test_no_burn_comes_within_the_margin_of_an_eclipse(margin_s):
    flight = fly(delta_deg=5, environment={"eclipse": True, "eclipse_margin_s": margin_s})
    rows = flight.trajectory
    dark_s = rows[flight.world.is_in_shadow(rows[:, 0], rows[:, 1:4]), 0]
    assert flight.has_arrived
    assert abs(np.subtract.outer(dark_s, np.ravel(burns(flight)))).min() == pytest.approx(margin_s + 100, abs=100)


def test_an_eccentricity_that_fits_is_left_alone():
    on_station = {"longitude_deg": None, "semi_major_axis_km": 42164.7, "eccentricity": 3e-3, "true_anomaly_deg": 175}
    plan = mission(
        **keeping(20, {"orbit": on_station, "maneuver": {"longitude_box_deg": 1, "latitude_box_deg": None}})
    ).plan()
    assert plan.delta_v_m_s < 0.1  # To remove it would take 4.6 m/s.


def test_a_steered_thruster_costs_no_more_than_east_and_west_alone():
    request = {"thruster": {"min_on_s": 900}, "maneuver": {"latitude_box_deg": None}, "guidance": {"step_s": 1800}}
    steered, fixed = (keep(120, request, more) for more in ({}, {"thruster": {"directions": ALONG_THE_TRACK}}))
    assert steered.has_arrived
    assert fixed.has_arrived
    assert steered.summary["delta_v_m_s"] < 1.02 * fixed.summary["delta_v_m_s"]
