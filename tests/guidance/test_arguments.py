"""What callers really pass."""

import numpy as np
import pytest

from guidance import (
    Arrival,
    Belt,
    Box,
    EventKind,
    FormatError,
    Guidance,
    Plan,
    Reason,
    Settings,
    Sky,
    Target,
    Vehicle,
    earth_at,
    estimates,
    plan_station_change,
    plan_station_keeping,
    plan_transfer,
)
from tests.support.host import VEHICLE, Host

EARTH = earth_at("2027-05-04T03:00:00Z")
SKY = Sky(julian_date_tt=EARTH.julian_date_tt)
BOX = Box(longitude_deg=0.1)

# Each takes the type of its numbers. They are all exact in single precision.
CALLS = {
    "earth_at": lambda x: earth_at("2027-01-01", clock_s=x(1024), ut1_utc_s=x(0.25)),
    "belt": lambda x: Belt(x(7000), epoch_s=x(8)).station(x(10)),
    "directions": lambda x: Settings(directions=np.array([[x(1), x(3), x(0)]])),
    "estimate": lambda x: estimates.edelbaum(Vehicle(x(1000), x(0.25), x(1600)), x(7000), x(7100), x(1)),
    "move": lambda x: plan_station_change(
        Vehicle(x(1000), x(0.25), x(1600), x(900)),
        x(1),
        duration_days=x(3),
        arrival=Arrival(drift_deg_day=x(0.125)),
        no_thrust_s=np.array([[x(100), x(900)]]),
        settings=Settings(min_on_s=x(60), max_duty=x(0.75), duty_window_s=x(86400)),
    ).to_bytes(),
    "keeping": lambda x: plan_station_keeping(
        VEHICLE, Box(longitude_deg=x(0.125)), x(3), sky=Sky(julian_date_tt=x(2461119.5)), target_longitude_deg=x(19)
    ).to_bytes(),
    "transfer": lambda x: plan_transfer(
        VEHICLE, Belt().station(0), Target(semi_major_axis_km=x(42300), eccentricity=x(0))
    ).to_bytes(),
}


@pytest.mark.parametrize("call", CALLS)
def test_single_precision_gives_the_same_as_double(call):
    assert repr(CALLS[call](np.float32)) == repr(CALLS[call](float))


def test_none_is_the_default_and_a_tuple_is_a_state():
    start = Belt().station(3)
    loosely = plan_station_change(VEHICLE, 1, start=tuple(start), settings=None, arrival=None, no_thrust_s=None)
    assert loosely == plan_station_change(VEHICLE, 1, start=start)
    assert plan_station_keeping(VEHICLE, BOX, 1, sky=None, start=list(start), settings=None).duration_s == 86400
    assert plan_transfer(VEHICLE, tuple(start), Target(semi_major_axis_km=42200), settings=None).start == start


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plan_station_change((1000, 1, 1000), 1), "vehicle must be a Vehicle, not a tuple"),
        (lambda: plan_station_change(VEHICLE, 1, settings={"step_s": 1}), "settings must be a Settings, not a dict"),
        (lambda: plan_station_change(VEHICLE, 1, belt=EARTH), "belt must be a Belt, not"),
        (lambda: plan_station_change(VEHICLE, 1, start=np.zeros(6)), r"start must be Navigation\(time_s"),
        (lambda: plan_station_change(VEHICLE, 1, no_thrust_s=(100, 900)), r"a \(start, end\) pair"),
        (lambda: plan_station_keeping(VEHICLE, 0.1, 1, sky=None), "box must be a Box, not a float"),
        (lambda: Settings(directions=1), "directions must list"),
        (lambda: Guidance(b"RSPL"), "plan must be a Plan, not a bytes"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_files_name_is_not_its_bytes():
    with pytest.raises(FormatError, match="give the bytes of the file"):
        Plan.from_bytes("move.plan")


def test_a_guidance_object_does_not_raise():
    host = Host()
    host.cycles(2)
    host.guidance.step(host.time_s, host.navigation(), None, None, np.eye(6))
    assert host.event_details(EventKind.NAVIGATION_REJECTED) == [Reason.NAVIGATION_NOT_FINITE]
    assert host.guidance.events(1.0) == host.guidance.events(1) == host.guidance.events(None)[1:]


def test_a_sky_gives_its_belt():
    start = EARTH.belt.station(20)
    for alone, told in (
        (
            plan_station_change(VEHICLE, target_longitude_deg=21, start=start, sky=SKY, **belt)
            for belt in ({}, {"belt": EARTH.belt})
        ),
        (plan_station_keeping(VEHICLE, BOX, 3, start=start, sky=SKY, **belt) for belt in ({}, {"belt": EARTH.belt})),
    ):
        assert np.allclose(alone.belt.axes, EARTH.belt.axes, rtol=0, atol=1e-8)
        assert (alone.propellant_kg, alone.cautions) == (pytest.approx(told.propellant_kg, rel=1e-4), ())
    raised = plan_transfer(VEHICLE, start, Target(semi_major_axis_km=42200), sky=SKY)
    assert np.allclose(raised.axes, EARTH.belt.axes, rtol=0, atol=1e-8)


def test_a_belt_of_another_date_gets_a_caution():
    (caution,) = plan_station_change(VEHICLE, 1, sky=SKY, belt=earth_at("2027-05-04T04:00:00Z").belt).cautions
    assert "+15.0 deg from Greenwich" in caution
