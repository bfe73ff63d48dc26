import math

import erfa
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from guidance import (
    EventKind,
    Guidance,
    InfeasibleError,
    Mode,
    Navigation,
    Reason,
    ThrusterReport,
    ThrusterState,
    earth_at,
)
from tests.support.clearance import relocation
from tests.support.flights import NOISE, burns, events, fault, fly, mission
from tests.support.host import Host
from tests.support.navigation import COMSAT, SOURCES, comsat_tables, ground, merged, mixed_tables

DAY_S = 86400


@pytest.mark.parametrize(
    ("source", "days"),
    [
        ("ground 6 h", None),
        ("ground 24 h", 20),
        ("ground 48 h", 20),
        ("correlated", None),
        ("biased", None),
        ("dumps", 20),
    ],
)
def test_it_arrives_on_real_navigation(source, days):
    summary = fly(
        **merged(comsat_tables(SOURCES[source], days, 1), {"guidance": {"step_s": 300 if days else 60}})
    ).summary
    assert summary["status"] == "arrived"
    assert summary["propellant_kg"] <= 1.1 * summary["planned_propellant_kg"]
    assert summary["ignitions"] <= summary["planned_ignitions"] + 6
    assert summary["rejected_states"] == 0
    assert summary["within_three_sigma"] > 0.95


def test_one_trim_corrects_several_days_of_dumps_that_slow_the_drift():
    summary = fly(**merged(comsat_tables(SOURCES["dumps"], 20, 12), {"guidance": {"step_s": 300}})).summary
    assert (summary["status"], summary["ignitions"] - summary["planned_ignitions"] <= 3) == ("arrived", True)
    assert summary["propellant_kg"] <= 1.1 * summary["planned_propellant_kg"]


@pytest.mark.parametrize("seed", [46, 103, 137])
def test_lasting_errors_do_not_hide_unannounced_dumps(seed):
    summary = fly(**mixed_tables(seed)).summary
    assert summary["status"] == "arrived"
    assert summary["within_three_sigma"] > 0.8


@pytest.mark.parametrize(
    ("step_s", "bias_m_s", "lost_s"),
    [
        (10, [0, 0, 0], 600),
        (60, [-0.005, -0.004, 0.003], 350),
        (180, [0, 0.01, 0], 350),
        (180, [0.015, -0.015, 0], 1000),
    ],
)
def test_thrust_that_is_lost_unreported_does_not_pass_for_a_bias(step_s, bias_m_s, lost_s):
    """The last 350 s of the burn are worth more than the tolerance in semi-major axis."""
    errors = NOISE | {"gives_reports": False, "velocity_bias_m_s": bias_m_s}
    outage = fault("thruster-outage", mission(0.07, 0.2).plan().duration_s - lost_s, 6000)
    assert fly(0.07, 0.2, errors=errors, guidance={"step_s": step_s}, faults=[outage]).summary["status"] == "arrived"


def from_the_ground(host, period_s, between=lambda navigation, last: None):
    """A state every period, two hours old."""
    states, last = {}, None

    def spoil(navigation):
        nonlocal last
        states.setdefault(navigation.time_s // period_s, navigation)
        due = states.get((navigation.time_s - 7200) // period_s)
        is_new, last = due is not last, due
        return due if is_new else between(navigation, last)

    return host.finish(spoil)


@pytest.mark.parametrize("between", [lambda navigation, last: None, lambda navigation, last: last])
def test_a_host_need_only_raise_the_longest_age(between):
    host = Host(3, thrust_scale=0.98, max_navigation_age_s=36000, max_slew_deg_s=0.1, step_s=300)
    assert from_the_ground(host, 21600, between)[-1].mode is Mode.ARRIVED
    assert host.longitude_deg == pytest.approx(3, abs=0.004)
    assert host.event_details(EventKind.NAVIGATION_REJECTED) == [Reason.NAVIGATION_MISSING]  # until the first came


def test_a_hosts_predictions_change_nothing():
    without, with_them = (
        fly(
            **merged(comsat_tables(ground(24, 4, 300, gives_predictions=gives), None, 2), {"guidance": {"step_s": 600}})
        )
        for gives in (False, True)
    )
    assert with_them.has_arrived
    assert np.array_equal(without.trajectory, with_them.trajectory)


def test_planning_refuses_navigation_that_could_never_show_an_arrival():
    with pytest.raises(InfeasibleError, match=r"Raise .*longitude_tolerance_deg to 0\.0"):
        mission(**merged(COMSAT, ground(24, 4, 5000))).plan()


def test_it_does_not_arrive_on_solutions_too_poor_to_tell():
    poor = merged(ground(24, 4, 8000, gives_covariance=True), {"guidance": {"navigation_sigma_m": 100, "step_s": 600}})
    assert fly(delta_deg=1, **poor).summary["status"] == "navigation-too-poor"


def test_a_hold_in_mid_drift_says_how_fast():
    flight = fly(
        maneuver={"duration_days": 20},
        guidance={"step_s": 600},
        faults=[fault("navigation-dropout", 5 * DAY_S, 90 * DAY_S)],
    )
    assert flight.summary["status"] == "navigation-missing"
    assert events(flight, "drifting")[0]["drift_deg_day"] == pytest.approx(flight.plan.peak_drift_deg_day, rel=0.01)
    assert flight.summary["duration_s"] == pytest.approx(15.25 * DAY_S, abs=3600)


@settings(max_examples=40)
@given(
    st.sampled_from([600, 21600, math.inf]),
    st.sampled_from([None, ThrusterState.OFF, ThrusterState.STARTING, ThrusterState.UNAVAILABLE]),
    st.floats(0, 1.5),
    st.sampled_from([None, 0.1]),
    st.sampled_from([3600, 36000, 100 * DAY_S]),
)
@example(21600, None, 0.0, None, 3600)  # It thrusts for one hour in six.
def test_it_makes_progress_or_says_why_not(period_s, stuck_state, from_share, slew_deg_s, age_s):
    """From some moment on, navigation thins out or stops, and the thruster may stop too."""
    host = Host(step_s=600, max_stall_s=DAY_S, max_slew_deg_s=slew_deg_s, max_navigation_age_s=age_s)
    step, due_s, thrust_s = host.guidance.step, 0.0, 0.0

    def troubled(time_s, navigation, _):
        nonlocal due_s
        if time_s < from_share * host.plan.duration_s:
            return step(time_s, navigation)
        navigation, due_s = (navigation, time_s + period_s) if time_s >= due_s else (None, due_s)
        host.thrust_n *= stuck_state is None
        return step(time_s, navigation, None if stuck_state is None else ThrusterReport(stuck_state, 0.0))

    host.guidance.step = troubled
    while (command := host.cycle()).mode not in (Mode.ARRIVED, Mode.ABORTED):
        thrust_s = host.time_s if command.thrust and host.thrust_n else thrust_s
        assert host.time_s - thrust_s < 1.1 * DAY_S + host.guidance.telemetry().time_to_go_s + host.plan.duration_s
        assert host.time_s < 30 * DAY_S
    if command.mode is Mode.ARRIVED:
        assert host.longitude_deg == pytest.approx(1, abs=0.005)
    else:
        assert host.guidance.telemetry().reason is not Reason.NONE


def test_an_announced_impulse_moves_the_estimate():
    host = Host(start=False)
    host.cycles(2)
    before = host.guidance.estimate().navigation
    assert host.guidance.announce_impulse([0, 0, 0.5]) is Reason.NONE
    assert host.guidance.announce_impulse([0, math.nan, 0]) is Reason.BAD_VALUE
    host.guidance.step(host.time_s, None)
    assert host.guidance.estimate().navigation.velocity_km_s[2] - before.velocity_km_s[2] == pytest.approx(
        5e-4, rel=1e-3
    )


@pytest.mark.parametrize("covariance", [-np.eye(6), np.full((6, 6), math.nan), np.eye(3), np.triu(np.ones((6, 6)))])
def test_what_is_no_covariance_is_rejected(covariance):
    host = Host()
    host.guidance.step(0, Navigation(0, *host.navigation()[1:]), covariance=covariance)
    assert host.event_details(EventKind.NAVIGATION_REJECTED) == [Reason.NAVIGATION_BAD_COVARIANCE]


def test_phasing_follows_a_real_reference_through_thicker_air():
    flight = fly(
        0.03,
        5,
        spacecraft={"mass_kg": 300},
        orbit={"longitude_deg": None, "altitude_km": 500, "inclination_deg": 53},
        maneuver={"duration_days": 3},
        environment={"forces": "full"},
        errors=NOISE | {"density_scale": 2},
        reference={"ahead_deg": 3, "along_track_sigma_m": 100},
    )
    assert flight.has_arrived
    assert flight.plan.delta_deg == pytest.approx(5)


def test_the_earth_at_a_date_is_erfas():
    belt, julian_date_tt = earth_at("2026-03-20T01:00:00+01:00", clock_s=DAY_S, ut1_utc_s=0.1)
    assert julian_date_tt == pytest.approx(2461118.5 + 69.184 / DAY_S, abs=1e-9)
    assert np.allclose(
        belt.axes, erfa.c2t06a(2461119.5, 69.184 / DAY_S, 2461119.5, 0.1 / DAY_S, 0, 0), rtol=0, atol=1e-12
    )


def test_a_bias_beside_quickly_correlated_errors_is_not_averaged_away():
    errors = {"position_sigma_m": 8, "position_bias_m": [20, 12, 0]}
    given = {"guidance": {"navigation_correlation_s": 500}, "environment": {"forces": "full"}, "errors": errors}
    summary = fly(0.05, 1, maneuver={"duration_days": 5}, **given).summary
    assert (summary["status"], summary["within_three_sigma"] > 0.9) == ("arrived", True)


@pytest.mark.parametrize("variance", [1e9, 1e300])
def test_a_huge_covariance_leaves_the_filter_sound(variance):
    host = Host(navigation_correlation_s=600)
    host.cycles(5)
    step = host.guidance.step
    host.guidance.step = lambda *inputs: step(*inputs, covariance=variance * np.eye(6))
    host.cycles(5)
    host.guidance.step = step
    host.guidance = Guidance.restore(host.guidance.snapshot())
    assert host.finish()[-1].mode is Mode.ARRIVED


def test_a_thrust_that_is_estimated_at_nothing_does_not_put_the_next_burn_off_for_ever():
    """After an unreported outage, the estimate's direction means nothing, and must not call for a half turn."""
    errors = NOISE | {"gives_reports": False, "correlation_s": 3600, "seed": 3}
    slow = {"mass_kg": 1400, "max_slew_deg_s": 0.056}
    outage = fault("thruster-outage", 0, 2400)
    flight = fly(4.9, -0.054, spacecraft=slow, thruster={"start_delay_s": 8}, errors=errors, faults=[outage])
    assert burns(flight)[0][0] < 3000


def test_a_drifting_arrival_comes_round_again_within_two_ground_solutions():
    flight = fly(0.2, -0.65, maneuver={"drift_deg_day": -0.02}, guidance={"navigation_period_s": 43200})
    assert flight.has_arrived
    assert flight.summary["duration_s"] < flight.plan.duration_s + 2 * 43200


def test_a_tiny_trim_by_fixed_thrusters_takes_a_few_of_the_shortest_burns():
    """The convex answer spreads such a trim over dozens of slivers."""
    flight = fly(**relocation(49))
    trims = [start_s for start_s, _ in burns(flight) if start_s > flight.plan.duration_s]
    assert flight.has_arrived
    assert 0 < len(trims) <= 6
