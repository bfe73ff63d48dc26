import math

import numpy as np
import pytest

from guidance import EventKind, Mode, Navigation, Reason, ThrusterReport, ThrusterState, Vehicle
from tests.support.host import Host


def assert_arrives(host, longitude_deg, spoil=None):
    command = host.finish(spoil)[-1]
    assert (command.mode, command.thrust) == (Mode.ARRIVED, False)
    assert host.longitude_deg == pytest.approx(longitude_deg, abs=0.002)


def test_nothing_happens_before_start():
    host = Host(start=False)
    assert {(command.mode, command.thrust) for command in host.cycles(50)} == {(Mode.IDLE, False)}
    assert host.guidance.start() is Reason.NONE
    assert_arrives(host, 1)


def test_pause_and_resume():
    host = Host()
    host.cycles(100)
    host.guidance.pause()
    assert {(command.mode, command.thrust) for command in host.cycles(200)} == {(Mode.PAUSED, False)}
    host.guidance.resume()
    assert_arrives(host, 1)


def test_abort_stands_until_a_new_target_and_a_new_start():
    host = Host()
    host.cycles(100)
    host.guidance.abort()
    assert (host.guidance.resume(), host.guidance.start()) == (Reason.WRONG_MODE, Reason.WRONG_MODE)
    assert not any(command.thrust for command in host.cycles(20))
    assert host.guidance.telemetry().reason is Reason.ORDERED
    assert host.guidance.retarget(0) is Reason.NONE
    assert host.cycle().mode is Mode.IDLE
    host.guidance.start()
    assert_arrives(host, 0)


@pytest.mark.parametrize("after_cycles", [0, 200, 620, 700])
def test_retarget_at_any_stage(after_cycles):
    host = Host()
    host.cycles(after_cycles)
    assert host.guidance.retarget(-2) is Reason.NONE
    assert_arrives(host, -2)


def test_a_refused_retarget_leaves_the_old_target():
    host = Host(vehicle=Vehicle(1000, 2.24, 1000, dry_mass_kg=990))
    host.cycles(100)
    assert host.guidance.retarget(90) is Reason.PROPELLANT_RESERVE
    assert host.guidance.retarget(math.nan) is Reason.BAD_VALUE
    assert_arrives(host, 1)


def test_a_failed_resolve_keeps_the_approved_solution():
    host = Host(vehicle=Vehicle(1000, 2.24, 1000, dry_mass_kg=991.7), thrust_scale=1.05)  # too thirsty for the tank
    host.cycles(2)
    solution = host.guidance._memory.record.solution
    before = solution.tobytes()
    assert host.guidance.resolve() is Reason.PROPELLANT_RESERVE
    assert solution.tobytes() == before
    assert host.cycle().thrust


def test_resolving_at_every_cycle_or_twice_does_no_harm():
    host = Host()
    while host.cycle().mode is not Mode.ARRIVED and host.time_s < 40_000:
        host.guidance.resolve()
        host.guidance.resolve()
    assert host.time_s == pytest.approx(host.plan.duration_s, rel=1e-3)


def test_both_directions_are_one_vector():
    host = Host()
    host.cycles(150)
    r, v = host.state[:3].copy(), host.state[3:6].copy()
    command = host.cycle()
    radial, normal = r / np.linalg.norm(r), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
    rtn_axes = np.array([radial, np.cross(normal, radial), normal])
    assert command.inertial_direction == pytest.approx(command.local_direction @ rtn_axes, abs=1e-7)


def shifted(navigation, position_km=(0, 0, 0), velocity_km_s=(0, 0, 0)):
    time_s, r, v = navigation
    return Navigation(time_s, np.add(r, position_km), np.add(v, velocity_km_s))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda now, old: None, Reason.NAVIGATION_MISSING),
        (lambda now, old: shifted(now, (math.nan, 0, 0)), Reason.NAVIGATION_NOT_FINITE),
        (lambda now, old: now._replace(position_km="here"), Reason.NAVIGATION_NOT_FINITE),
        (lambda now, old: shifted(now, (3, 0, 0)), Reason.NAVIGATION_OUTLIER),
        (lambda now, old: shifted(now, velocity_km_s=(0, 0, 0.01)), Reason.NAVIGATION_OUTLIER),
        (lambda now, old: old._replace(time_s=now.time_s), Reason.NAVIGATION_FROZEN),
        (lambda now, old: old, Reason.NAVIGATION_STALE),
        (lambda now, old: now._replace(time_s=old.time_s - 1), Reason.NAVIGATION_OUT_OF_ORDER),
        (lambda now, old: now._replace(time_s=now.time_s + 1e6), Reason.NAVIGATION_OUT_OF_ORDER),
    ],
)
def test_bad_navigation_is_rejected_and_the_flight_goes_on(spoil, reason):
    host, clean = Host(), Host()
    host.cycles(99)
    old = host.navigation()
    host.cycle()
    commands = host.cycles(8, lambda now: spoil(now, old))
    assert host.event_details(EventKind.NAVIGATION_REJECTED) == [reason]
    assert all(command.thrust for command in commands)
    assert commands[-1].local_direction == pytest.approx(clean.cycles(108)[-1].local_direction, abs=1e-4)
    assert_arrives(host, 1)
    assert host.time_s == pytest.approx(host.plan.duration_s, rel=1e-3)


def test_it_holds_without_navigation_and_resumes_by_itself():
    host = Host(max_navigation_age_s=600)
    host.cycles(100)
    commands = host.cycles(40, lambda _: None)
    assert [command.thrust for command in commands] == [True] * 10 + [False] * 30
    assert commands[-1].mode is Mode.HOLDING
    assert_arrives(host, 1)


def test_arrival_is_never_declared_blind():
    host = Host()
    while host.time_s < host.plan.duration_s - 1000:
        host.cycle()
    blind = host.cycles(60, lambda _: None)
    assert (blind[-1].mode, blind[-1].thrust) == (Mode.COASTING, False)
    assert_arrives(host, 1)


@pytest.mark.parametrize("jump", [(0, 0, 0, 0.002, 0, 0), (0, 300, 0, 0, 0, 0), (0, 0, 0, 0, 0, 0.02)])
def test_a_lasting_shift_is_accepted(jump):
    host = Host()
    host.cycles(100)
    host.state[:6] += jump
    host.cycles(12)
    assert len(host.event_details(EventKind.NAVIGATION_SHIFT_ACCEPTED)) == 1
    assert_arrives(host, 1)


def test_slow_and_late_navigation_is_used():
    host, history = Host(), []

    def every_other_and_late(navigation):
        history.append(navigation)
        return history[max(len(history) // 2 * 2 - 2, 0)]

    assert_arrives(host, 1, every_other_and_late)
    assert host.time_s == pytest.approx(host.plan.duration_s, rel=0.01)


def test_an_outage_that_telemetry_does_not_show():
    host = Host()
    host.cycles(100)
    thrust_n, host.thrust_n = host.thrust_n, 0.0
    host.cycles(100)
    host.thrust_n = thrust_n
    assert_arrives(host, 1)


@pytest.mark.parametrize("time_s", [math.nan, -5.0, 1e18, None])
def test_a_bad_time_stops_thrust_for_that_cycle_only(time_s):
    host = Host()
    host.cycles(10)
    assert not host.guidance.step(time_s, host.navigation()).thrust
    assert len(host.event_details(EventKind.TIME_REJECTED)) == 1
    assert host.cycle().thrust


def test_an_unavailable_thruster_is_not_commanded():
    host = Host()
    command = host.guidance.step(0, host.navigation(), ThrusterReport(ThrusterState.UNAVAILABLE, 0))
    assert (command.thrust, host.guidance.telemetry().reason) == (False, Reason.THRUSTER_UNAVAILABLE)


def test_the_event_ring_keeps_the_latest():
    host = Host()
    count = host.finish()[-1].event_count
    assert count > 32
    assert [event.number for event in host.guidance.events()] == list(range(count - 32, count))
    assert [event.detail for event in host.guidance.events(count - 1)] == [Mode.ARRIVED]


def test_a_thruster_that_is_ramping_up_is_not_taken_to_have_stopped():
    host = Host(start_delay_s=50, min_off_s=300)
    reports = [
        ThrusterReport(ThrusterState.OFF, 0.0),
        ThrusterReport(ThrusterState.STARTING, 5.0),
        ThrusterReport(ThrusterState.FIRING, 120.0),
    ]
    commands = [host.guidance.step(60.0 * cycle, None, report) for cycle, report in enumerate(reports)]
    assert [command.thrust for command in commands] == [True] * 3
    assert host.event_details(EventKind.THRUST_LOST) == []
