"""The judge of the limits, and guidance within them whatever the host does."""

import dataclasses

import numpy as np
import pytest

from sim.flight import loop
from sim.flight.loop import Loop, started
from sim.flight.ports import IdealThruster, LocalComputer
from tests.population.judging import flown
from tests.support.dated import CANTED
from tests.support.flights import burns, fault, fly, mission
from tests.support.navigation import ground, merged

EQUINOX = {"orbit": {"epoch": "2027-03-20", "longitude_deg": -60}}
BROKEN = {
    "min_on_s": {"thruster": {"min_on_s": 40_000}},
    "min_off_s": {"thruster": {"min_off_s": 86_400}},
    "max_on_s": {"thruster": {"max_on_s": 5000}},
    "max_duty": {"thruster": {"max_duty": 0.3, "duty_window_s": 20_000}},
    "directions": {"thruster": {"directions": CANTED}},
    "max_slew_deg_s": {"spacecraft": {"max_slew_deg_s": 0.005}},
    "no_thrust": {"no_thrust": [{"at_s": 3000, "duration_s": 2}]},
    "eclipse": {"environment": {"eclipse": True}},
    "dry_mass_kg": {"spacecraft": {"dry_mass_kg": 995}},
}


def flown_unaware(told, untold, plan_of=lambda plan: plan):
    """By guidance that knows nothing of the changes in `untold`."""
    plan = mission(2.24, 1, **told).plan()
    flight = Loop(
        mission(2.24, 1, **merged(told, untold)),
        plan_of(plan),
        LocalComputer(started(plan, plan.settings)),
        IdealThruster(),
    )
    flight.run()
    return flight.result()


@pytest.mark.parametrize("digest_every", [7, 16_384])
@pytest.mark.parametrize("limit", BROKEN)
def test_each_broken_limit_is_named(limit, digest_every, monkeypatch):
    monkeypatch.setattr(loop, "DIGEST_EVERY_CYCLES", digest_every)
    told = EQUINOX | {"maneuver": {"duration_days": 0.6}} if limit.startswith("min") else EQUINOX
    flight = flown_unaware(told | {"guidance": {"max_stall_s": 3600}}, BROKEN[limit])
    assert (flight.summary["broken_limits"], flight.has_arrived) == ([limit], False)
    assert flight.summary["cautions"][0].startswith(f"The flight broke {limit}: ")


def test_the_altitude_floor_is_judged():
    flight = flown_unaware({}, {}, lambda plan: dataclasses.replace(plan, min_altitude_km=35_780))
    assert (flight.summary["broken_limits"], flight.summary["status"]) == (["min_altitude_km"], "broke-a-limit")


def test_a_broken_limit_fails_the_command_and_is_in_the_report(restation, scenario, tmp_path, monkeypatch):
    plan = mission(2.24, 0.1).plan()
    monkeypatch.setattr(loop, "started", lambda *_: started(plan, plan.settings))
    run = restation("simulate", scenario(2.24, 0.1, thruster={"max_on_s": 5000}), "--out", tmp_path / "run")
    assert (run.code, "Failed: it broke max_on_s." in run.out) == (1, True)
    assert "The flight broke max_on_s: a burn lasted" in (tmp_path / "run/report.html").read_text()


@pytest.mark.parametrize("gives_reports", [True, False])
@pytest.mark.parametrize(
    "stop", [fault("reboot", 1000, 45), fault("reboot", 1000, 400), fault("clock-stuck", 1000, 300)]
)
def test_a_burn_that_a_fault_ends_is_noted_and_followed_by_a_rest(stop, gives_reports):
    limits = {"min_on_s": 1500, "min_off_s": 700, "start_delay_s": 20}
    flight = fly(2.24, 0.3, thruster=limits, faults=[stop], errors={"gives_reports": gives_reports})
    (_, stopped_s), (relit_s, _), *_ = burns(flight)
    assert (flight.has_arrived, 700 <= relit_s - stopped_s < 800 + stop["duration_s"]) == (True, True)
    assert flight.summary["cautions"][0].startswith("A fault or an order overrode min_on_s: a burn lasted")


def test_an_outage_between_two_cycles_is_followed_by_a_rest():
    flight = fly(2.24, 0.3, thruster={"min_off_s": 700}, faults=[fault("thruster-outage", 1030, 5)])
    (_, stopped_s), (relit_s, _), *_ = burns(flight)
    assert (flight.has_arrived, stopped_s, relit_s >= 1730) == (True, 1030, True)


@pytest.mark.parametrize("gives_reports", [True, False])
def test_a_fixed_rate_host_keeps_every_limit(gives_reports):
    flight = fly(
        0.224,
        0.1,
        thruster={"max_on_s": 3333, "max_duty": 0.7, "duty_window_s": 20_000, "min_on_s": 95, "start_delay_s": 13},
        guidance={"step_s": 10},
        errors={"fixed_rate": True, "gives_reports": gives_reports},
        environment={"eclipse": True},
        no_thrust=[{"at_s": 1234.5, "duration_s": 100}],
        **EQUINOX,
    )
    assert flight.has_arrived
    assert np.abs(np.array(burns(flight))[:, 1] % 10).max() == 0
    assert flight._telemetry.mass_kg == pytest.approx(flight.summary["final_mass_kg"], abs=1e-3)


def test_a_start_up_does_not_run_into_a_window():
    window = {"no_thrust": [{"at_s": 6.3, "duration_s": 5}]}
    assert fly(6, 0.01, thruster={"start_delay_s": 5.2}, guidance={"step_s": 2.5}, **window).has_arrived


def test_a_stuck_clock_does_not_run_past_a_window():
    window = {"no_thrust": [{"at_s": 3100, "duration_s": 900}]}
    assert fly(0.224, 0.3, guidance={"step_s": 600}, faults=[fault("clock-stuck", 2500, 3000)], **window).has_arrived


@pytest.mark.parametrize("gives_reports", [True, False])
def test_a_clock_that_sticks_during_a_start_up_does_not_run_into_a_window(gives_reports):
    given = {"thruster": {"start_delay_s": 30}, "guidance": {"step_s": 600}, "errors": {"gives_reports": gives_reports}}
    windows = [{"at_s": 2000, "duration_s": 1000}, {"at_s": 3500, "duration_s": 900}]
    flight = fly(0.224, 0.3, **given, faults=[fault("clock-stuck", 3010, 3000)], no_thrust=windows)
    assert (flight.summary["broken_limits"], burns(flight)[1]) == ([], pytest.approx([3030, 3500]))


@pytest.mark.parametrize("offset_s", [-2000, 2000])
def test_an_unconfirmed_step_of_the_clock_breaks_no_limit(offset_s):
    """It lasts so long that guidance believes it, and no ground solution comes meanwhile."""
    trouble = {
        "faults": [fault("clock-jump", 3000, 15_000) | {"offset_s": offset_s}],
        "no_thrust": [{"at_s": 12_000, "duration_s": 1000}],
        "thruster": {"max_duty": 0.8, "duty_window_s": 10_000},
    }
    flight = fly(0.224, 0.3, **merged(ground(6, 1, 30), trouble))
    assert flight.has_arrived
    assert any(5000 < start_s < 18_000 for start_s, _ in burns(flight))


def test_a_reboot_of_a_second_is_followed_by_a_rest_though_nothing_reports_it():
    given = {"thruster": {"min_off_s": 700}, "errors": {"gives_reports": False}}
    flight = fly(2.24, 0.3, faults=[fault("reboot", 1019.5, 1.5)], **given)
    (_, stopped_s), (relit_s, _), *_ = burns(flight)
    assert (flight.has_arrived, stopped_s, relit_s >= 1720) == (True, 1020, True)


@pytest.mark.parametrize("gives_reports", [True, False])
def test_a_clock_that_sticks_before_a_fixed_rate_is_seen_does_not_run_into_a_window(gives_reports):
    given = {"guidance": {"step_s": 10}, "errors": {"fixed_rate": True, "gives_reports": gives_reports}}
    trouble = {"faults": [fault("clock-stuck", 1003, 60)], "no_thrust": [{"at_s": 1016, "duration_s": 500}]}
    flight = fly(0.224, 0.1, **given, **trouble)
    assert (flight.has_arrived, burns(flight)[0][1]) == (True, 1010)


@pytest.mark.parametrize("thrust_scale", [0.97, 1.03])
def test_the_shadow_is_avoided_though_the_time_of_perigee_is_a_minute_in_doubt(thrust_scale):
    """The thrust's error is unknown until the first ground solution."""
    orbit = {"epoch": "2028-02-02T21:00:00Z", "semi_major_axis_km": 24430, "eccentricity": 0.726, "raan_deg": 313}
    orbit |= {"inclination_deg": 23, "argument_of_perigee_deg": 180, "true_anomaly_deg": 28}
    given = {
        "spacecraft": {"mass_kg": 3660},
        "thruster": {"thrust_n": 3.4, "isp_s": 1800},
        "orbit": orbit,
        "maneuver": {"type": "transfer", "semi_major_axis_km": 26500},
        "environment": {"eclipse": True},
    }
    _, outcome = flown(merged(given, ground(24, 4, 300, thrust_scale=thrust_scale)))
    assert (outcome.status, outcome.failures) == ("arrived", ())
