"""Starts in mean elements, and sun-synchronous and frozen orbits, against the truth's own coasts."""

import cmath
import math

import erfa
import numpy as np
import pytest

from guidance import Sky, Target, TransferPlan, Vehicle, plan_transfer, state_from_mean_elements
from guidance.constants import DAY_S
from sim.errors import InputError
from sim.kinds.transfer.judge import mean_elements
from tests.support.low_orbit import NOISE, flown, mission_of
from tests.support.navigation import merged

SMALL = {
    "spacecraft": {"mass_kg": 150, "area_m2": 0.001},
    "thruster": {"thrust_n": 0.013, "isp_s": 1375},
    "orbit": {"epoch": "2027-06-01T00:00:00Z", "altitude_km": 540},
    "maneuver": {"type": "transfer"},
    "environment": {"forces": "full"},
}
RAISE = {"maneuver": {"altitude_km": 545}}
SUN_SYNCHRONOUS = {"orbit": {"sun_synchronous": True, "ltan_hours": 10.5}}
YEAR_DAYS = 365.256363


def coasted(mission, days, time_s=0.0, state=None):
    """The mean elements after each of so many sidereal days, so that the Earth's figure is as it was."""
    world, times_s = mission.world(), time_s + 86164.1 * np.array(days)
    states = world.coast(mission.nominal_state if state is None else state, time_s, times_s)
    return [np.ravel(mean_elements(mission, world, *row)) for row in zip(times_s.tolist(), states, strict=True)]


def node_rate_error_deg_day(first, last, days):
    return math.remainder(last[3] - first[3], 360) / (days * 86164.1 / DAY_S) - 360 / YEAR_DAYS


def shape_of(elements):
    return cmath.rect(elements[1], math.radians(elements[4]))


@pytest.mark.parametrize("true_anomaly_deg", [0, 100])
def test_a_start_in_mean_elements_has_them(true_anomaly_deg):
    given = {"eccentricity": 0.02, "inclination_deg": 53, "raan_deg": 200, "argument_of_perigee_deg": 30}
    orbit = {"semi_major_axis_km": 7000, "true_anomaly_deg": true_anomaly_deg, "mean": True} | given
    (found,) = coasted(mission_of(merged(SMALL, RAISE) | {"orbit": orbit}), [0])
    assert found[0] == pytest.approx(7000, abs=0.01)
    assert found[2:4] == pytest.approx([53, 200], abs=1e-4)
    assert shape_of(found) == pytest.approx(cmath.rect(0.02, math.radians(30)), abs=2e-6)


@pytest.mark.parametrize("altitude_km", [400, 900])
def test_a_sun_synchronous_frozen_start_stays_so(altitude_km):
    mission = mission_of(merged(SMALL, RAISE, SUN_SYNCHRONOUS, {"orbit": {"altitude_km": altitude_km, "frozen": True}}))
    first, last = coasted(mission, [0, 30])
    assert abs(node_rate_error_deg_day(first, last, 30)) < 5e-4
    assert abs(shape_of(last) - shape_of(first)) < 5e-5  # That of a circle would have moved by 1.5e-3.


def test_the_local_time_is_the_mean_suns():
    """On 13 June the equation of time is under 20 s, so the real Sun stands in for the mean one."""
    (found,) = coasted(
        mission_of(merged(SMALL, RAISE, SUN_SYNCHRONOUS, {"orbit": {"epoch": "2027-06-13T12:00:00Z"}})), [0]
    )
    x, y, _ = -erfa.epv00(*erfa.cal2jd(2027, 6, 13) + np.array([0, 0.5]))[0]["p"]
    assert (12 + (found[3] - math.degrees(math.atan2(y, x))) / 15) % 24 == pytest.approx(10.5, abs=0.01)


def test_a_transfer_ends_sun_synchronous_and_frozen_at_its_local_time():
    wanted = {"sun_synchronous": True, "frozen": True, "ltan_hours": 10.505, "duration_days": 6}
    flight = flown(merged(SMALL, RAISE, SUN_SYNCHRONOUS, NOISE, {"maneuver": wanted}))
    first, last = coasted(flight.mission, [0, 20], flight.trajectory[-1, 0], flight.trajectory[-1, 1:])
    assert flight.has_arrived
    assert flight.summary["final_ltan_hours"] == pytest.approx(10.505, abs=0.001)
    assert abs(node_rate_error_deg_day(first, last, 20)) < 1e-3
    assert abs(shape_of(last) - shape_of(first)) < 1e-4
    assert TransferPlan.from_bytes(flight.plan.to_bytes()).target == flight.plan.target


def test_half_an_hour_of_local_time_is_left_to_j2():
    """Thrust across the plane would take 990 m/s."""
    wanted = {"sun_synchronous": True, "ltan_hours": 11, "duration_days": 180}
    assert 60 < mission_of(merged(SMALL, SUN_SYNCHRONOUS, {"maneuver": wanted})).plan().delta_v_m_s < 90


def test_with_no_size_a_sun_synchronous_target_keeps_the_starts():
    start = {"orbit": {"inclination_deg": 97.5, "mean": True}, "maneuver": {"sun_synchronous": True}}
    assert mission_of(merged(SMALL, start)).plan().target.semi_major_axis_km == pytest.approx(6918.137, abs=0.3)


def test_an_osculating_start_that_turns_a_raise_into_a_lowering_earns_a_caution():
    start = {"inclination_deg": 97.55, "true_anomaly_deg": 90}
    osculating, mean = (mission_of(merged(SMALL, RAISE, {"orbit": start | {"mean": flag}})) for flag in (False, True))
    (caution,) = osculating.cautions(osculating.plan())
    assert "semi_major_axis_km changes by -4." in caution
    assert not mean.cautions(mean.plan())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"orbit": {"sun_synchronous": True, "inclination_deg": 97}}, "sun_synchronous sets inclination_deg"),
        ({"orbit": {"sun_synchronous": True, "altitude_km": 7000}}, "no orbit with a semi-major axis of 13378.1 km"),
        ({"orbit": {"ltan_hours": 6}}, "ltan_hours needs an inclination_deg"),
        ({"maneuver": {"frozen": True, "argument_of_perigee_deg": 0}}, "frozen sets argument_of_perigee_deg"),
        ({"maneuver": {"frozen": True}}, "frozen needs an orbit that is inclined"),
        ({"maneuver": {"frozen": True}, "environment": {"forces": "two-body"}}, 'forces = "full"'),
        (SUN_SYNCHRONOUS | {"maneuver": {"ltan_hours": 0}, "guidance": {"resolve_period_s": 0}}, "flown closed loop"),
    ],
)
def test_a_request_that_has_no_meaning_says_why(changes, words):
    with pytest.raises(InputError, match=words):
        mission_of(merged(SMALL, RAISE, changes)).plan()


def test_a_target_that_only_switches_a_key_off_is_empty():
    with pytest.raises(ValueError, match="at least one element"):
        Target(frozen=False)


def test_in_python_such_a_target_needs_real_forces():
    sky, frozen = Sky(julian_date_tt=2461484.5), Target(semi_major_axis_km=6900, inclination_deg=53, frozen=True)
    start = state_from_mean_elements(frozen, sky, time_s=1000)
    assert plan_transfer(Vehicle(150, 0.013, 1375), start, frozen, sky=sky).delta_v_m_s == 0
    with pytest.raises(ValueError, match="frozen needs the Earth's oblateness"):
        plan_transfer(Vehicle(150, 0.013, 1375), start, frozen)
