"""Slots in low orbit: reaching them and holding them, judged by where the truth crosses the equator."""

import dataclasses
import math

import numpy as np
import pytest

from guidance import (
    Box,
    InfeasibleError,
    KeepingPlan,
    Sky,
    Target,
    TransferPlan,
    Vehicle,
    plan_station_keeping,
    plan_transfer,
    slot_beside,
    slot_on,
    slot_on_ground_track,
    state_from_mean_elements,
)
from guidance.low_orbit import secular_rates
from sim.errors import InputError
from sim.flight.means import low_orbit_means
from sim.outputs import wording
from tests.support.constellation import DAY_S, EARTH_KM, PLANE, crossings, flight_of, keeping, to_the_slot
from tests.support.low_orbit import flown, mission_of

SKY = Sky(julian_date_tt=2461465.5, area_m2=2)
TRACK = {"repeat_revolutions": 15, "repeat_days": 1, "longitude_deg": 110, "sun_synchronous": True, "frozen": True}


def phase_deg_at(flight, time_s):
    """The share of a revolution since a crossing, by the last two."""
    before_s, last_s = crossings(flight)[0][-2:]
    return 360 * (time_s - last_s) / (last_s - before_s)


@pytest.mark.parametrize(("inclination_deg", "zonal_degree"), [(30, 4), (97.6, 21)])
def test_a_slot_goes_round_as_the_truth_does_with_no_drag(inclination_deg, zonal_degree):
    """A metre of size would be 0.012 deg in these ten days."""
    orbit = {"sun_synchronous": False, "inclination_deg": inclination_deg}
    tables = {"orbit": orbit, "spacecraft": {"area_m2": 0}, "environment": {"zonal_degree": zonal_degree}}
    mission = mission_of(flight_of(keeping(1, phase_box_deg=1, slot=True), **tables))
    slot, end_s = mission.slot, 10 * 86164.1
    rates = secular_rates(slot.semi_major_axis_km, 0, math.cos(math.radians(slot.inclination_deg)), mission.sky)
    (state,) = mission.world().coast(mission.nominal_state, 0.0, np.array([end_s]))
    found = low_orbit_means(mission.world(), end_s, state)
    assert math.remainder(found.phase_deg - slot.phase_deg - math.degrees(rates[0] * end_s), 360) == pytest.approx(
        0, abs=0.05
    )
    assert math.remainder(found.raan_deg - slot.raan_deg - math.degrees(rates[1] * end_s), 360) == pytest.approx(
        0, abs=0.008
    )
    assert found.eccentricity == pytest.approx(slot.eccentricity, abs=4e-5)


def test_with_the_higher_zonal_terms_the_frozen_eccentricity_is_a_real_satellites():
    """ESA's elements for the 35-day phase of ERS-1. J3 alone gives an eccentricity of 0.00103."""
    orbit = Target(sun_synchronous=True, frozen=True, ltan_hours=22.5)
    sky = dataclasses.replace(SKY, zonal_degree=21)
    slot = slot_on_ground_track(orbit, sky, revolutions=501, days=35, longitude_deg=0)
    assert slot.semi_major_axis_km == pytest.approx(7159.496, abs=0.02)
    assert slot.inclination_deg == pytest.approx(98.543, abs=0.01)
    assert slot.eccentricity == pytest.approx(0.001165, rel=0.025)


def test_satellites_from_different_drop_offs_end_their_slots_apart():
    starts = ({"altitude_km": 544, "frozen": False}, {"altitude_km": 552, "true_anomaly_deg": -55})
    first, second = (
        flown(flight_of(to_the_slot(duration_days=5), orbit=orbit, slot=PLANE | {"phase_deg": phase_deg}))
        for orbit, phase_deg in zip(starts, (8, 33), strict=True)
    )
    assert first.has_arrived
    assert second.has_arrived
    apart_deg = phase_deg_at(second, 5 * DAY_S) - phase_deg_at(first, 5 * DAY_S)
    assert apart_deg % 360 == pytest.approx(25, abs=0.3)  # The last revolutions are still being steered.
    assert first.summary["final_elements"]["ltan_hours"] == pytest.approx(10.5, abs=0.001)
    assert TransferPlan.from_bytes(first.plan.to_bytes())._slot == first.plan._slot


def test_a_raise_waits_for_its_phase_at_no_cost():
    """From 20 km below, every phase passes within 16 days."""
    start, slot = {"altitude_km": 530}, {"altitude_km": 550, "frozen": True}
    plans = [
        mission_of(flight_of(to_the_slot(duration_days=20), orbit=start, slot=slot | {"phase_deg": phase_deg})).plan()
        for phase_deg in (0, 120, 240)
    ]
    assert [plan.delta_v_m_s for plan in plans] == pytest.approx([11.3] * 3, abs=0.5)  # 11.0 m/s, and the drag


def test_a_sequence_returns_to_its_slot_after_a_dodge():
    hold, dodge = keeping(0.5, phase_box_deg=0.1, slot=True), {"type": "transfer", "semi_major_axis_km": 6929}
    returned = flown(flight_of(hold, dodge, keeping(1, altitude_band_km=1), to_the_slot(duration_days=1), hold))
    stayed = flown(flight_of(keeping(returned.summary["duration_s"] / DAY_S, phase_box_deg=0.1)))
    assert returned.has_arrived
    assert crossings(returned)[0][-1] == pytest.approx(crossings(stayed)[0][-1], abs=1)  # It was 15 s behind.


def test_keeping_from_far_outside_its_slot_says_how_to_get_there():
    with pytest.raises(InfeasibleError, match=r"starts 3.\d* deg from the slot.*transfer to the slot"):
        mission_of(flight_of(keeping(1, phase_box_deg=0.5), slot={"ahead_deg": 3.5})).plan()


def test_a_repeating_ground_track_is_reached_and_held():
    orbit = {"altitude_km": 561, "true_anomaly_deg": 0}
    box = keeping(3, ground_track_box_km=0.5, ltan_box_hours=0.002)
    flight = flown(flight_of(to_the_slot(duration_days=5), box, orbit=orbit, slot=TRACK | {"ltan_hours": 10.5}))
    _, longitudes_deg = crossings(flight.legs[1])
    off_km = EARTH_KM * np.radians((longitudes_deg - 110 + 12) % 24 - 12)
    assert flight.has_arrived
    assert abs(off_km).max() < 0.5
    assert abs(flight.summary["ground_track_error_km"]) == pytest.approx(abs(off_km).max(), abs=0.1)
    assert [check.name for check in wording.checks(flight)] == [
        "Largest ground track error",
        "Largest local time error",
    ]
    assert KeepingPlan.from_bytes(flight.legs[1].plan.to_bytes()) == flight.legs[1].plan


def test_burns_against_drag_leave_a_frozen_orbit_frozen():
    """Were they all at one place, they would move the eccentricity by 5e-4."""
    flight = flown(flight_of(keeping(4, altitude_band_km=1, frozen=True), orbit={"altitude_km": 350}))
    elements = flight.summary["final_elements"]
    shape = elements["eccentricity"] * np.exp(1j * math.radians(elements["argument_of_perigee_deg"]))
    assert (elements["kind"], flight.summary["final_eccentricity_kind"]) == ("mean", "mean")
    assert flight.summary["delta_v_m_s"] > 1.9
    assert abs(shape - 0.0011j) < 1e-4
    assert flight.summary["largest_eccentricity_error"] < 1e-4


def test_an_eccentricity_far_from_frozen_is_not_bought_with_more_burns():
    box = keeping(2, altitude_band_km=0.1)
    free, frozen = (flown(flight_of(box | {"frozen": flag}, orbit={"frozen": False})) for flag in (False, True))
    assert frozen.summary["delta_v_m_s"] < free.summary["delta_v_m_s"] + 0.02
    assert any("a transfer to the slot corrects it" in caution for caution in frozen.summary["cautions"])


def test_the_local_time_is_held_through_the_inclination():
    """Its node gains 0.006 deg a day, which would leave the box in five days."""
    orbit = {"sun_synchronous": False, "inclination_deg": 97.64}
    flight = flown(flight_of(keeping(8, altitude_band_km=1, ltan_box_hours=0.002), orbit=orbit))
    assert flight.has_arrived
    assert flight.summary["final_elements"]["ltan_hours"] == pytest.approx(10.5, abs=0.002)


def test_a_box_moves_with_a_real_satellite_that_sinks():
    """The pair sinks by 3 km, and so runs 6 deg ahead of a slot."""
    move, hold = {"delta_deg": -0.7, "duration_days": 1}, keeping(2.5, phase_box_deg=0.1, delta_deg=-0.7)
    reference = {"ahead_deg": 0.5, "along_track_sigma_m": 50, "period_s": 21600}
    flight = flown(flight_of(move, hold, orbit={"altitude_km": 350}, reference=reference))
    end_s, world = flight.trajectory[-1, 0], flight.world
    (its,) = world.coast(flight.mission.reference.true, 0.0, np.array([end_s]))
    phases_deg = [low_orbit_means(world, end_s, state).phase_deg for state in (flight.trajectory[-1, 1:], its)]
    assert flight.has_arrived
    assert math.remainder(phases_deg[0] - phases_deg[1], 360) == pytest.approx(-0.7, abs=0.1)
    assert flight.summary["final_elements"]["altitude_km"] < 348


def test_a_slot_is_the_same_whatever_the_clock_reads():
    orbit = Target(semi_major_axis_km=6928, inclination_deg=53, raan_deg=40, frozen=True)
    slot, vehicle, plans = slot_on(orbit, SKY, phase_deg=91), Vehicle(200, 0.03, 1375), []
    for clock_s in (0, 5e8):
        sky = dataclasses.replace(SKY, julian_date_tt=SKY.julian_date_tt - clock_s / DAY_S)
        start = state_from_mean_elements(orbit, sky, time_s=clock_s)
        plans.append(plan_transfer(vehicle, start, slot=slot, sky=sky, duration_days=1))
        assert slot_beside(start, sky, ahead_deg=1).phase_deg == pytest.approx(91, abs=0.02)
    assert plans[1].delta_v_m_s == pytest.approx(plans[0].delta_v_m_s, rel=0.01)


def test_a_satellite_that_is_in_its_slot_has_nothing_to_do():
    flight = flown(flight_of(to_the_slot(), thruster={"min_on_s": 300, "directions": [[0, 1, 0], [0, -1, 0]]}))
    assert (flight.summary["status"], flight.summary["delta_v_m_s"]) == ("arrived", 0)


def test_a_stored_plan_for_another_slot_is_refused():
    for maneuver in (to_the_slot(duration_days=1), keeping(0.2, phase_box_deg=1)):
        own, other = (mission_of(flight_of(maneuver, slot={"ahead_deg": ahead_deg})) for ahead_deg in (0.1, 0.2))
        plan = own.plan()
        assert all(own.agreements(plan).values())
        assert ["slot" in words for words, agrees in other.agreements(plan).items() if not agrees] == [True]


@pytest.mark.parametrize(
    ("maneuver", "tables", "words"),
    [
        (to_the_slot(altitude_km=560), {}, r"move altitude_km to \[slot\]"),
        ({"type": "transfer", "altitude_km": 560}, {"slot": PLANE}, r"no manoeuvre uses \[slot\]"),
        (to_the_slot(), {"slot": {"phase_deg": 10}}, "beside the start: it goes with radius_km or altitude_km"),
        (to_the_slot(), {"slot": {"repeat_revolutions": 15}}, "needs repeat_days"),
        (to_the_slot(), {"slot": TRACK | {"repeat_revolutions": 3}}, "this track has 3"),
        (to_the_slot(), {"slot": {"altitude_km": 2500}}, "the slot's altitude"),
        (to_the_slot(), {"slot": {"file": "none.tle"}}, "slot: .*none.tle"),
        (to_the_slot(), {"environment": {"forces": "two-body"}}, 'forces = "full"'),
        (keeping(1, phase_box_deg=1, ground_track_box_km=1), {}, "held through the phase"),
        (keeping(1, phase_box_deg=1, delta_deg=1), {}, r"add \[reference\]"),
        (keeping(1, phase_box_deg=1), {"slot": PLANE, "reference": {}}, "keep one"),
        (
            keeping(1, phase_box_deg=1, ltan_box_hours=0.1),
            {"orbit": {"sun_synchronous": False, "inclination_deg": 53}},
            "inclination must be about 97.61",
        ),
    ],
)
def test_a_slot_that_has_no_meaning_says_why(maneuver, tables, words):
    with pytest.raises(InputError, match=words):
        mission_of(flight_of(maneuver, **tables)).plan()


def test_in_python_a_slot_is_for_low_orbit():
    slot = slot_on(Target(semi_major_axis_km=6928, inclination_deg=53), SKY)
    with pytest.raises(ValueError, match="leave them out at GEO"):
        plan_station_keeping(Vehicle(2000, 0.08, 1600), Box(longitude_deg=0.1), 1, sky=SKY, slot=slot)


def test_thrusters_along_the_track_reach_the_slot_in_their_own_plane_and_say_so():
    thruster = {"directions": [[0, 1, 0], [0, -1, 0]]}
    flight = flown(flight_of(to_the_slot(duration_days=2), thruster=thruster, slot=PLANE | {"phase_deg": 2}))
    assert flight.has_arrived
    assert flight.summary["delta_v_m_s"] < 1.5
    assert "is not turned, as no thruster pushes across it" in flight.summary["cautions"][0]
    with pytest.raises(InfeasibleError, match="thrust across the plane"):
        mission_of(flight_of(keeping(1, phase_box_deg=1, ltan_box_hours=0.01), thruster=thruster)).plan()


def test_a_slot_in_another_plane_is_not_held_or_refused_without_a_word():
    elsewhere = PLANE | {"ltan_hours": 14}
    (caution,) = mission_of(flight_of(keeping(0.2, phase_box_deg=1), slot=elsewhere)).plan().cautions
    assert "plane is 52 deg from the slot's" in caution
    with pytest.raises(InfeasibleError, match=r"node is 180 deg \(12 h of local time\)"):
        mission_of(flight_of(to_the_slot(duration_days=5), slot=PLANE | {"ltan_hours": 22.5})).plan()
