"""The propellant reserve, with hosts that say little or say it wrongly."""

import pytest

from guidance import EventKind, Mode, Reason, ThrusterReport, ThrusterState, Vehicle, plan_station_change
from guidance.core.storage.integrity import protect
from tests.support.flights import NOISE, burns, events, fault, fly
from tests.support.host import Host
from tests.support.navigation import ground, merged

SHORT_TANK = Vehicle(1000, 2.24, 1000, dry_mass_kg=990)  # the plan takes 8.2 kg of these 10


@pytest.mark.parametrize(("step_s", "start_delay_s"), [(1, 30), (0.5, 2), (4.9, 160)])
def test_a_fast_host_with_no_reports_counts_its_thrust(step_s, start_delay_s):
    thruster, errors = {"start_delay_s": start_delay_s}, {"gives_reports": False}
    flight = fly(5, 0.02, thruster=thruster, guidance={"step_s": step_s}, errors=errors)
    assert (flight.has_arrived, len(burns(flight))) == (True, 1)
    assert flight.summary["propellant_kg"] == pytest.approx(flight.plan.propellant_kg, rel=1e-3)
    assert flight._telemetry.mass_kg == pytest.approx(flight.summary["final_mass_kg"], abs=1e-3)


REPORTS = {
    "none": None,
    "firing, with no impulse": ThrusterReport(ThrusterState.FIRING, 0.0),
    "an impulse that is no number": ThrusterReport(ThrusterState.FIRING, float("nan")),
    "a running total": ThrusterReport(ThrusterState.FIRING, 1e6),
}


def burn_with_a_blind_estimate(host, report, hold_s=None):
    """Every other count of the thrust is wiped in each cycle. Returns the seconds of thrust, and the last command."""
    memory, time_s, burnt_s = host.guidance._memory.record, 0.0, 0.0
    for _ in range(20_000):
        memory.navigator.mass_kg, memory.navigator.screen.accepted_time_s = 1000.0, time_s
        memory.progress.to_go_s = 30_000.0
        protect(memory)
        command = host.guidance.step(time_s, None, report)
        if not command.thrust:
            return burnt_s, command
        time_s += hold_s or command.duration_s
        burnt_s = time_s
    raise AssertionError("it never stopped")


@pytest.mark.parametrize("report", REPORTS)
def test_the_last_guard_stops_at_the_reserve_whatever_the_estimate_says(report):
    host = Host(vehicle=SHORT_TANK, resolve_period_s=0)
    burnt_s, command = burn_with_a_blind_estimate(host, REPORTS[report])
    if report == "firing, with no impulse":
        burnt_s -= 60  # for the first cycle, the thruster's word is taken
    assert (command.mode, host.guidance.telemetry().reason) == (Mode.ABORTED, Reason.PROPELLANT_RESERVE)
    assert 9.95 < burnt_s * SHORT_TANK.mass_flow_kg_s <= 10 + 1e-9


@pytest.mark.parametrize("period_s", [7, 60, 100])
def test_the_last_guard_counts_what_a_fixed_rate_host_holds(period_s):
    host = Host(vehicle=SHORT_TANK, resolve_period_s=0)
    burnt_s, command = burn_with_a_blind_estimate(host, None, hold_s=period_s)
    assert command.mode is Mode.ABORTED
    assert burnt_s * SHORT_TANK.mass_flow_kg_s == pytest.approx(10, abs=0.025)  # a period of 100 s takes 0.023 kg


def test_calling_twice_at_one_time_is_not_counted_twice():
    host = Host(vehicle=Vehicle(1000, 2.24, 1000, dry_mass_kg=991.7))
    step = host.guidance.step
    host.guidance.step = lambda *inputs: step(*inputs) and step(*inputs)
    assert host.finish()[-1].mode is Mode.ARRIVED


def test_using_far_more_than_the_plan_raises_one_event():
    as_planned, astray = (fly(2.24, 0.05, errors=NOISE | {"initial_position_m": [0, y, 0]}) for y in (0, -6e5))
    ((event,), planned_kg) = events(astray, "over-budget"), astray.plan.propellant_kg
    assert (events(as_planned, "over-budget"), astray.has_arrived) == ([], True)
    assert event["used_kg"] == pytest.approx(1.5 * planned_kg, rel=0.02)


def test_a_retarget_has_its_own_budget():
    host = Host(delta_deg=0.05)
    host.cycles(5)
    assert host.guidance.retarget(2) is Reason.NONE
    kinds = set()
    while host.cycle().mode is not Mode.ARRIVED:
        kinds |= {event.kind for event in host.guidance.events()}
    assert EventKind.OVER_BUDGET not in kinds


@pytest.mark.parametrize(("plan_kg", "kept_kg"), [(900, 900), (1100, 1000), (1000, 1000)])
def test_a_hand_over_keeps_the_lower_mass_and_says_so(plan_kg, kept_kg):
    guidance = Host(start=False).guidance
    assert guidance.hand_over(plan_station_change(Vehicle(plan_kg, 2.24, 1000), 1)) is Reason.NONE
    differences_kg = [event.value for event in guidance.events() if event.kind is EventKind.MASS_DIFFERS]
    assert guidance.telemetry().mass_kg == kept_kg
    assert differences_kg == ([] if plan_kg == 1000 else [plan_kg - 1000])


def test_unreported_thrust_is_not_an_arrival_until_navigation_has_seen_it():
    given = merged(ground(20, 0, 30), {"errors": {"gives_reports": False}})
    ends_s = burns(fly(0.05, 2, **given))[-1][1]
    assert fly(0.05, 2, faults=[fault("thruster-outage", ends_s - 1200, 900)], **given).has_arrived


def test_the_filter_sees_a_thruster_come_back_from_an_unreported_outage():
    errors = NOISE | {"gives_reports": False, "thrust_scale": 1.01}
    given = {"errors": errors, "guidance": {"navigation_correlation_s": 3600}}
    flight = fly(0.07, 2, faults=[fault("thruster-outage", 50_000, 80_000)], **given)
    assert (flight.has_arrived, flight.summary["estimated_thrust_scale"]) == (True, pytest.approx(1.01, abs=0.02))


def test_thrust_that_proves_strong_is_counted_from_the_start():
    """The first ground solution shows it only after half of the tank has gone, and none is re-solved on."""
    given = merged(ground(5, 0, 30), {"errors": {"thrust_scale": 1.04}, "guidance": {"resolve_period_s": 0}})
    summary = fly(2.24, 1, spacecraft={"dry_mass_kg": 991.7}, **given).summary
    assert (summary["status"], summary["broken_limits"]) == ("propellant-reserve", [])
    assert 8.2 < summary["propellant_kg"] <= 8.3
