"""Flights whose thrust is rationed by a battery or a duty limit."""

import dataclasses
import re

import numpy as np
import pytest

from guidance import EventKind, Guidance, InfeasibleError, Plan, TransferPlan
from guidance.constants import DAY_S
from sim.errors import InputError
from sim.flight.loop import simulate
from tests.support.flights import burns, events, example_mission, fault
from tests.support.low_orbit import ALONG_THE_TRACK, NOISE, flown, least, mission_of
from tests.support.navigation import merged

SMALL = {
    "spacecraft": {"mass_kg": 150, "area_m2": 0.001},
    "thruster": {"thrust_n": 0.013, "isp_s": 1375},
    "orbit": {
        "epoch": "2027-03-20T00:00:00Z",
        "semi_major_axis_km": 6900,
        "eccentricity": 0.001,
        "inclination_deg": 97.5,
        "raan_deg": 337.5,
        "argument_of_perigee_deg": 130,
        "true_anomaly_deg": 275,
    },
    "environment": {"forces": "full", "eclipse": True},
}
BATTERY = {"power": {"array_w": 290, "bus_w": 100, "thruster_w": 250, "battery_wh": 300, "min_charge": 0.6}}
PULSED = {"power": {"array_w": 100, "bus_w": 30, "thruster_w": 300, "battery_wh": 70, "min_charge": 0.5}}
DUTY = {"thruster": {"max_duty": 0.3, "duty_window_s": 5700}}
IN_SHADOW_TOO = {"environment": {"eclipse": False}}
RAISE = {"maneuver": {"type": "transfer", "semi_major_axis_km": 6913}}
CIRCLE = {"maneuver": {"type": "transfer", "altitude_km": 535}}
PHASING = {"maneuver": {"delta_deg": 9, "duration_days": 3.5}}
KEEPING = {
    "spacecraft": {"area_m2": 1.5},
    "orbit": {"semi_major_axis_km": 6728},
    "maneuver": {"type": "station-keeping", "duration_days": 3, "altitude_band_km": 1},
}


@pytest.mark.parametrize(
    "changes",
    [
        (RAISE, DUTY),
        (CIRCLE, BATTERY),
        (RAISE, PULSED, {"maneuver": {"semi_major_axis_km": 6897}}),
        (PHASING, BATTERY, IN_SHADOW_TOO),
        (PHASING, DUTY, {"thruster": {"directions": ALONG_THE_TRACK}}),
        (RAISE, DUTY, IN_SHADOW_TOO, {"thruster": {"duty_window_s": 1800}}),
    ],
)
def test_a_rationed_request_comes_near_a_linear_programmes_least(changes):
    tables = merged(SMALL, *changes)
    summary, days = flown(merged(tables, NOISE)).summary, tables["maneuver"].get("duration_days")
    assert summary["status"] == "arrived"
    assert 0.98 < summary["delta_v_m_s" if days else "duration_s"] / least(tables, summary["duration_s"]) < 1.08
    assert summary["duration_s"] <= (1.01 if days else 1.02) * summary["planned_duration_s"]
    assert summary["propellant_kg"] == pytest.approx(summary["planned_propellant_kg"], rel=0.03)


def test_a_burn_through_the_regular_cycle_is_kept_if_its_first_arc_falls_in_a_rest():
    flight = flown(merged(SMALL, CIRCLE, DUTY, IN_SHADOW_TOO, NOISE, {"thruster": {"duty_window_s": 1800}}))
    assert (flight.has_arrived, flight.plan._is_cycled) == (True, True)
    assert flight.summary["duration_s"] < 1.02 * flight.plan.duration_s


@pytest.mark.parametrize("errors", [{"gives_charge": False}, {"array_scale": 0.9, "charge_sigma": 0.002}])
@pytest.mark.parametrize(
    "maneuver",
    [
        RAISE,
        {"maneuver": {"delta_deg": 0.5}},
        {"maneuver": RAISE["maneuver"] | {"method": "vaz-prado-suboptimal"}},
        merged(KEEPING, {"errors": {"density_scale": 2}}),
    ],
)
def test_every_manoeuvre_keeps_the_floor(maneuver, errors):
    flight = flown(merged(SMALL, BATTERY, IN_SHADOW_TOO, maneuver, {"power": {"battery_wh": 200}, "errors": errors}))
    assert flight.has_arrived
    assert 0.6 <= flight.summary["lowest_charge"] < 0.7


def test_a_weak_array_that_guidance_cannot_see_breaks_the_floor():
    summary = flown(merged(SMALL, BATTERY, RAISE, {"errors": {"gives_charge": False, "array_scale": 0.9}})).summary
    assert (summary["status"], summary["broken_limits"]) == ("broke-a-limit", ["min_charge"])


def test_after_a_loss_of_the_array_it_plans_on_what_is_left():
    mission = example_mission("on-a-battery")
    flight = simulate(mission, mission.plan())
    first_estimate_s = next(event["arrival_s"] for event in events(flight, "resolved") if event["t_s"] > 1.1 * DAY_S)
    assert flight.has_arrived
    assert first_estimate_s == pytest.approx(flight.summary["duration_s"], rel=0.03)
    assert flight.summary["ignitions"] < 1.25 * flight.summary["duration_s"] / 5700


def test_an_array_that_comes_back_is_trusted_again():
    """It seems dead, so no burn is planned, and the battery then fills with nothing to show the array's power."""
    geostationary = {"orbit": {"longitude_deg": 10}, "maneuver": {"delta_deg": 0.1}, "environment": {"eclipse": False}}
    loss = {"faults": [fault("array-loss", 600, 3000) | {"scale": 0}], "power": {"battery_wh": 1000}}
    assert flown(merged(SMALL | geostationary, BATTERY, loss)).has_arrived


@pytest.mark.parametrize("final_km", [6896, 6902])
def test_a_passing_loss_of_the_array_costs_little_more_than_its_own_time(final_km):
    loss = {"faults": [fault("array-loss", 20_000, 14_400) | {"scale": 0.5}]}
    flight = flown(merged(SMALL, BATTERY, RAISE, {"maneuver": {"semi_major_axis_km": final_km}}, loss))
    assert flight.has_arrived
    assert flight.summary["duration_s"] < flight.plan.duration_s + 3 * 14_400


def test_an_array_that_carries_only_the_bus_is_named_as_the_cause():
    loss = {"faults": [fault("array-loss", 20_000, 9 * DAY_S) | {"scale": 0.5}], "guidance": {"max_stall_s": 20_000}}
    flight = flown(merged(SMALL, BATTERY, RAISE, loss))
    (warning,) = events(flight, "too-little-power")
    assert (flight.summary["status"], warning["t_s"] < 30_000, warning["array_w"] < 170) == ("no-energy", True, True)


def test_a_charge_in_percent_and_a_floor_that_the_bus_breaks_each_raise_one_event():
    mission = mission_of(merged(SMALL, BATTERY, RAISE))
    guidance = Guidance(mission.plan())
    power = dataclasses.replace(mission.settings.power, min_charge=0.9)
    guidance.reconfigure(settings=dataclasses.replace(mission.settings, power=power))
    for time_s in (0, 60, 120):
        guidance.step(time_s, None, charge=82)
    kinds = [event.kind for event in guidance.events()]
    assert (kinds.count(EventKind.ORDER_REFUSED), kinds.count(EventKind.TOO_LITTLE_POWER)) == (1, 1)


def test_a_percentage_or_kilowatts_are_pointed_out():
    with pytest.raises(InputError, match=r"min_charge is a share: for 60 % write 0\.6$"):
        mission_of(merged(SMALL, BATTERY, RAISE, {"power": {"min_charge": 60}}))
    plan = mission_of(merged(SMALL, BATTERY, RAISE, {"power": {"thruster_w": 0.25}})).plan()
    assert "less than the 88 W of the jet" in " ".join(plan.cautions)


def test_the_node_is_moved_by_the_drift_of_another_orbit():
    """J2 alone leaves it about half a degree short, which thrust across the plane would make up on 65 m/s."""
    target = {"semi_major_axis_km": 6900, "inclination_deg": 97.5, "raan_deg": 37.5, "duration_days": 60}
    flight = flown(merged(SMALL, {"maneuver": {"type": "transfer"} | target, "guidance": {"step_s": 300}}))
    assert flight.has_arrived
    assert 10 < flight.summary["delta_v_m_s"] < 30


@pytest.mark.parametrize(
    ("orbit", "target"),
    [({"inclination_deg": 0.2}, {"inclination_deg": 0.04}), ({"eccentricity": 0.002}, {"eccentricity": 0.0004})],
)
def test_an_element_shrinks_for_little_more_than_impulses_with_its_direction_free(orbit, target):
    start = {"semi_major_axis_km": 42164, "eccentricity": 0, "inclination_deg": 0, "epoch": "2000-03-01T00:00:00Z"}
    tables = {"orbit": start | orbit, "maneuver": {"type": "transfer", "semi_major_axis_km": 42194} | target}
    dated = {"maneuver": {"duration_days": 8}, "environment": {"forces": "two-body"}}
    plan = mission_of(merged(SMALL, tables, dated)).plan()
    impulses_m_s = np.hypot(3074.7 * np.radians(0.16), 1.09) if "inclination_deg" in target else 3074.7 * 0.0016 / 2
    assert (plan.method, plan.delta_v_m_s) == ("scheduled", pytest.approx(impulses_m_s, rel=0.03))


def test_a_plan_that_lists_its_first_burns_is_stored_whole():
    transfer, move = (mission_of(merged(SMALL, DUTY, maneuver)).plan() for maneuver in (RAISE, PHASING))
    assert TransferPlan.from_bytes(transfer.to_bytes())._schedule == transfer._schedule
    listed = Plan.from_bytes(move.to_bytes()).burns
    assert 0 < move._schedule.listed_until < move._schedule.end
    assert sum(burn.delta_v_m_s for burn in listed) == pytest.approx(move.delta_v_m_s, rel=0.03)
    assert listed[-1].start_s > 0.9 * move.duration_s


@pytest.mark.parametrize("maneuver", [RAISE, {"maneuver": {"delta_deg": 11, "duration_days": 3.5}}])
def test_such_a_plan_can_still_be_flown_open_loop(maneuver):
    tables = merged(SMALL, DUTY, maneuver, {"environment": {"forces": "two-body"}})
    plan = mission_of(tables).plan()
    summary = simulate(mission_of(merged(tables, {"guidance": {"resolve_period_s": 0}})), plan).summary
    assert plan._schedule.listed_until
    assert (summary["status"], summary["resolves"]) == ("arrived", 0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ((RAISE, DUTY), "within max_duty"),
        ((RAISE, BATTERY), "within the array's energy"),
        (({"maneuver": {"delta_deg": 30}}, BATTERY), "within the array's energy"),
        ((CIRCLE, BATTERY, {"power": {"battery_wh": 170}}), "within the battery's depth of discharge"),
    ],
)
def test_a_refusal_names_what_binds_and_a_date_that_works(changes, words):
    def planned(days):
        return mission_of(merged(SMALL, *changes, {"maneuver": {"duration_days": days}})).plan()

    with pytest.raises(InfeasibleError, match=words) as refusal:
        planned(0.93 * planned(None).duration_s / DAY_S)
    days = float(re.search(r"after ([\d.]+) days", str(refusal.value))[1])
    assert planned(days).duration_s <= days * DAY_S


@pytest.mark.parametrize(
    ("power", "words"), [({"array_w": 150}, "no energy for thrust"), ({"battery_wh": 120}, "depth of discharge")]
)
@pytest.mark.parametrize("maneuver", [RAISE, PHASING, KEEPING])
def test_a_power_system_that_cannot_carry_the_bus_is_refused(maneuver, power, words):
    with pytest.raises(InfeasibleError, match=words):
        mission_of(merged(SMALL, BATTERY, maneuver, {"power": power})).plan()


def test_a_plan_with_no_sky_says_that_it_has_no_shadows():
    plan = mission_of(merged(SMALL, BATTERY, RAISE)).plan()
    said = ["always in sunlight" in " ".join(each.cautions) for each in (plan, dataclasses.replace(plan, sky=None))]
    assert said == [False, True]


def duty_of(flight, since_s, until_s):
    return np.diff(np.clip(burns(flight), since_s, until_s)).sum() / (until_s - since_s)


@pytest.mark.parametrize("limit", [DUTY, BATTERY, {"thruster": {"max_on_s": 600, "min_off_s": 1400}}])
def test_keeping_holds_its_band_through_a_storm(limit):
    storm = {"faults": [fault("storm", 0.5 * DAY_S, 2 * DAY_S) | {"scale": 3.7}]}
    flight = flown(merged(SMALL, KEEPING, IN_SHADOW_TOO, NOISE, limit, storm))
    assert flight.has_arrived
    assert duty_of(flight, DAY_S, 2.5 * DAY_S) > 0.23
    assert not events(flight, "drag-exceeds-thrust")


def test_keeping_says_when_the_drag_is_too_much_and_uses_all_its_thrust():
    flight = flown(merged(SMALL, KEEPING, NOISE, DUTY, IN_SHADOW_TOO, {"errors": {"density_scale": 6}}))
    (warning,), (leaving, *_) = events(flight, "drag-exceeds-thrust"), events(flight, "left-the-box")
    assert warning["t_s"] < min(0.3 * DAY_S, leaving["t_s"])
    assert 0 < warning["shortfall_n"] < 0.003
    assert duty_of(flight, DAY_S, 3 * DAY_S) > 0.9 * 0.3


def test_keeping_against_too_much_drag_is_refused_with_the_shortfall():
    with pytest.raises(InfeasibleError, match=r"can cancel 3\.\d+ mN within max_duty: it falls short by 1\.\d+ mN"):
        mission_of(merged(SMALL, KEEPING, DUTY, {"spacecraft": {"area_m2": 9}})).plan()
