"""Transfers by a date, to a longitude and to disposal."""

import re

import numpy as np
import pytest

from guidance import Guidance, InfeasibleError, Navigation, TransferPlan, Vehicle, plan_transfer
from guidance.constants import DAY_S, EARTH_RADIUS_KM, GEO_RADIUS_KM
from sim.errors import InputError
from sim.flight.loop import simulate
from tests.support.flights import burns, events, fault
from tests.support.independent import fly_thrust_table, shape_of
from tests.support.transfers import EARTH_MU, NOISE, case, fly_transfer, transfer_mission

ERRORS = NOISE | {"thrust_scale": 0.98, "pointing_bias_deg": 0.5}
SKY = {"forces": "full", "eclipse": True}
ON_THE_BELT = case(2000, 0.2, 1600, (GEO_RADIUS_KM, 1e-4, 0.05), ())
NEAR_THE_BELT = case(1000, 1, 1500, (41000, 0.02, 0.5, 40, 10, 70), ())
DAILY = {"navigation_period_s": 86400, "navigation_latency_s": 14400}


def test_caillau_and_gergauds_transfer_given_half_as_long_again():
    """Its least time is 84.63 h, and the authors' code uses 121.6 kg."""
    flight = fly_transfer("caillau-gergaud", maneuver={"duration_days": 1.5 * 84.63 / 24}, guidance={"step_s": 600})
    end = fly_thrust_table(flight.trajectory[0, 1:], flight.thrust, 2000)
    assert flight.has_arrived
    assert flight.summary["duration_s"] <= flight.plan.allowed_s
    assert 121 < 1500 - end[-1] < 124
    assert np.less(np.abs(np.subtract(shape_of(end), (42165, 0, 0))), (1, 1e-4, 1e-3)).all()


def test_a_date_too_soon_is_refused_with_one_that_works():
    with pytest.raises(InfeasibleError, match="earliest arrival") as refusal:
        transfer_mission("trim", maneuver={"duration_days": 0.1}).plan()
    days = float(re.search(r"after ([\d.]+) days", str(refusal.value))[1])
    plan = transfer_mission("trim", maneuver={"duration_days": days}).plan()
    assert plan.duration_s <= days * DAY_S
    assert "this is the fastest transfer" in plan.cautions[0]


def test_a_longitude_costs_little_from_a_transfer_orbit():
    tables = case(2000, 3, 1800, (24505.9, 0.725, 7.05), (GEO_RADIUS_KM, 0, 0)) | {"guidance": {"step_s": 600}}
    flight = fly_transfer(tables, maneuver={"target_longitude_deg": -100}, errors=ERRORS)
    assert flight.has_arrived
    assert abs(flight.summary["longitude_error_deg"]) < 0.004
    assert flight.summary["propellant_kg"] < 1.03 * transfer_mission(tables).plan().propellant_kg


def test_a_station_is_planned_from_any_time_and_its_plan_reads_back():
    speed_km_s, epoch_s = np.sqrt(EARTH_MU / 42000), 1e7
    start = Navigation(epoch_s, (0, 42000, 0), (-speed_km_s, 0, 0))  # at 90 deg east
    plan = plan_transfer(Vehicle(1000, 1, 1500), start, target_longitude_deg=95, duration_days=4)
    assert plan.delta_v_m_s < 7  # its own drift takes it there, and Hohmann's transfer is 6 m/s
    assert TransferPlan.from_bytes(plan.to_bytes()) == plan
    assert Guidance(plan).telemetry().longitude_error_deg == pytest.approx(-5)


def test_a_station_that_was_missed_on_ground_solutions_is_mended_by_a_drift():
    """The thruster's error cannot be seen before the transfer is over."""
    flight = fly_transfer(
        NEAR_THE_BELT,
        orbit={"semi_major_axis_km": 42100, "eccentricity": 0.001, "inclination_deg": 0.16, "raan_deg": 90},
        maneuver={"target_longitude_deg": -6},
        thruster={"min_on_s": 120},
        environment=SKY,
        guidance=DAILY | {"step_s": 600},
        errors={"thrust_scale": 0.97, "along_track_sigma_m": 300},
    )
    assert flight.has_arrived
    trims_s = [start_s for start_s, _ in burns(flight) if start_s > events(flight, "awaiting-navigation")[0]["t_s"]]
    assert trims_s[-1] - trims_s[0] > 0.5 * DAY_S  # one starts the drift, and another ends it
    assert flight.summary["duration_s"] < flight.plan.duration_s + 6 * DAY_S
    assert not flight.summary["broken_limits"]


def test_a_reboot_changes_no_transfer_that_coasts():
    changes = {"maneuver": {"duration_days": 2}, "errors": ERRORS, "guidance": {"step_s": 600}}
    mission = transfer_mission("trim", **changes)
    plan = mission.plan()
    rebooted = transfer_mission("trim", **changes, faults=[fault("reboot", at_s) for at_s in range(0, 150_000, 9000)])
    assert plan.ignitions > 1
    assert np.array_equal(simulate(mission, plan).thrust, simulate(rebooted, plan).thrust)


@pytest.mark.parametrize("directions", [None, [[0, 1, 0]]])
def test_the_graveyard_meets_the_guideline(directions):
    """With one direction, only a transfer that coasts can end on a circle."""
    flight = fly_transfer(
        ON_THE_BELT,
        spacecraft={"area_m2": 60, "reflectivity": 1.5},
        thruster={"directions": directions},
        maneuver={"graveyard": True},
        environment=SKY,
        errors=ERRORS,
    )
    least_km = GEO_RADIUS_KM - EARTH_RADIUS_KM + 235 + 1000 * 1.5 * 60 / flight.summary["final_mass_kg"]
    assert flight.has_arrived
    assert least_km < flight.summary["final_perigee_altitude_km"] < least_km + 8
    assert flight.summary["final_eccentricity"] < 0.003
    assert flight.summary["duration_s"] < 3 * DAY_S


def test_a_perigee_is_lowered_by_a_date_for_little_more_than_one_impulse():
    low_km, high_km = EARTH_RADIUS_KM + 300, EARTH_RADIUS_KM + 700
    impulse_m_s = 1e3 * np.sqrt(EARTH_MU / high_km) * (1 - np.sqrt(2 * low_km / (low_km + high_km)))
    flight = fly_transfer(
        case(100, 0.2, 1500, (high_km, 0, 53), ()),
        maneuver={"perigee_altitude_km": 300, "duration_days": 3},
        thruster={"max_on_s": 1800, "min_on_s": 60},
        errors=ERRORS,
    )
    assert flight.has_arrived
    assert flight.summary["final_perigee_altitude_km"] == pytest.approx(300, abs=2)
    assert impulse_m_s * 0.99 < flight.summary["delta_v_m_s"] < 1.06 * impulse_m_s
    assert not flight.summary["broken_limits"]


@pytest.mark.parametrize(
    ("maneuver", "message"),
    [
        ({"target_longitude_deg": 10, "radius_km": 30000}, "needs a geostationary end"),
        ({"target_longitude_deg": 10, "perigee_altitude_km": 300}, "goes with no perigee_altitude_km"),
        ({"perigee_altitude_km": 300, "radius_km": 30000}, "give one of them"),
        ({"perigee_altitude_km": 50}, "under 100 km above"),
        ({"graveyard": True, "radius_km": 43000}, "remove radius_km"),
        ({"graveyard": True, "duration_days": 9, "method": "alfano-thorne"}, "leave the method out"),
    ],
)
def test_ends_that_contradict_are_refused(maneuver, message):
    with pytest.raises(InputError, match=message):
        transfer_mission(ON_THE_BELT, maneuver=maneuver).plan()


def test_navigation_too_poor_for_a_transfer_is_refused_with_the_tolerance_that_works():
    guidance = DAILY | {"navigation_sigma_m": 20000}
    with pytest.raises(InfeasibleError, match="can never show an arrival") as refusal:
        transfer_mission("trim", guidance=guidance).plan()
    remedies = {key: float(value) for key, value in re.findall(r"(\w+) to ([\d.e-]+)", str(refusal.value))}
    assert transfer_mission("trim", guidance=guidance | remedies).plan().duration_s > 0
