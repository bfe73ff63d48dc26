import io

import numpy as np
import pytest

from guidance import Reason, Target, Vehicle, plan_transfer, replay
from sim import InputError
from sim.flight.loop import simulate
from tests.support.flights import NOISE, example_mission, fly, mission
from tests.support.host import Host
from tests.support.navigation import ground, merged

KEEP = {"type": "station-keeping", "duration_days": 4, "longitude_box_deg": 0.05}
LIFE = {
    "delta_deg": 2,
    "errors": NOISE | {"thrust_scale": 0.95},
    "then": [KEEP, {"delta_deg": -1, "duration_days": 3}, {"type": "transfer", "graveyard": True}],
}


def test_one_guidance_object_flies_them_all_and_keeps_the_thrust_it_learned():
    flown, log = mission(**LIFE), io.BytesIO()
    flight = simulate(flown, flown.plan(), None, log.write)
    summary = flight.summary
    assert [(part["type"], part["status"]) for part in summary["maneuvers"]] == [
        (kind, "arrived") for kind in ("station-change", "station-keeping", "station-change", "transfer")
    ]
    assert summary["duration_s"] == pytest.approx(flight.trajectory[-1, 0])
    assert summary["propellant_kg"] == pytest.approx(1000 - flight.trajectory[-1, -1])
    assert summary["maneuvers"][2]["target_longitude_deg"] == pytest.approx(-74, abs=0.05)
    for leg in flight.legs[1:]:
        first = next(event for event in leg.events if event["event"] == "resolved")
        assert first["thrust_scale"] == pytest.approx(0.95, abs=0.003)
    assert all(cycle.is_identical for cycle in replay(io.BytesIO(log.getvalue())))


def test_a_ground_solution_from_before_the_hand_over_is_taken_in():
    summary = fly(**merged({"then": [KEEP]}, ground(24, 20, 300), {"maneuver": {"delta_deg": 2}})).summary
    assert (summary["status"], summary["rejected_states"]) == ("arrived", 0)
    assert summary["within_three_sigma"] > 0.97


def test_a_hand_over_keeps_the_estimate_and_its_covariance():
    """The transfer has other units, axes and epoch."""
    host = Host(thrust_scale=0.97)
    host.finish()
    before, telemetry = host.guidance.estimate(), host.guidance.telemetry()
    vehicle, axes = Vehicle(telemetry.mass_kg, 2.24, 1000), ((0, 1, 0), (-0.8, 0, 0.6), (0.6, 0, 0.8))
    plan = plan_transfer(vehicle, before.navigation, Target(semi_major_axis_km=45_000), axes=axes)
    assert host.guidance.hand_over(plan) is Reason.NONE
    after, sigmas = host.guidance.estimate(), np.sqrt(np.diag(before.covariance))
    assert np.allclose(after.navigation[1:], before.navigation[1:], rtol=0, atol=1e-8)
    assert abs(np.subtract(after.covariance, before.covariance) / np.outer(sigmas, sigmas)).max() < 1e-4
    assert host.guidance.telemetry().thrust_scale == telemetry.thrust_scale == pytest.approx(0.97, abs=1e-3)


def test_a_hand_over_is_refused_in_a_burn():
    host = Host()
    host.cycles(3)
    assert host.guidance.hand_over(host.plan) is Reason.WRONG_MODE


def test_plan_and_the_report_cover_every_manoeuvre(restation, scenario, tmp_path):
    path = scenario(2.24, 1, then=[{"delta_deg": -2}])
    planned = restation("plan", path, "--json").json
    assert [round(part["delta_deg"], 6) for part in planned["maneuvers"]] == [1, -2]
    flown = restation("simulate", path, "--json", "--out", tmp_path / "out").json
    assert flown["propellant_kg"] == pytest.approx(planned["propellant_kg"], rel=1e-3)
    assert "2. Station change" in (tmp_path / "out" / "report.html").read_text()


def test_a_manoeuvre_that_cannot_be_planned_ends_the_flight(restation, scenario):
    path = scenario(2.24, 1, then=[{"delta_deg": 90, "duration_days": 0.1}])
    flown, planned = restation("simulate", path, "--json"), restation("plan", path)
    assert (flown.code, flown.json["status"], planned.code) == (1, "infeasible", 1)
    assert "Manoeuvre 2 could not be planned" in flown.json["cautions"][-1]
    assert "Manoeuvre 2 could not be planned" in planned.err


@pytest.mark.parametrize(
    ("then", "words"),
    [
        ([{"delta_deg": 1}, {"delta_dg": 1}], r"then\[2\].delta_dg is not a known key"),
        ([{"type": "transfer"}], r"then\[1\]: give at least one of"),
        ([{"type": "rendezvous"}], r"then\[1\].type = 'rendezvous' has no onboard guidance"),
        ({"delta_deg": 1}, r"\[\[then\]\]"),
    ],
)
def test_an_error_names_its_manoeuvre(then, words):
    with pytest.raises(InputError, match=words):
        mission(then=then)


def test_a_sequence_runs_on_the_bench(restation_hil, scenario):
    run = restation_hil("run", scenario(2.24, 1, then=[KEEP | {"duration_days": 2}]), "--json")
    assert (run.code, [part["status"] for part in run.json["maneuvers"]]) == (0, ["arrived", "arrived"])


def test_the_long_examples_are_well_formed():
    assert [kind.__name__ for kind, _ in example_mission("whole-life").following] == [
        "KeepingMission",
        "StationMission",
        "TransferMission",
    ]
    assert example_mission("year-on-station").box.latitude_deg == 0.05
