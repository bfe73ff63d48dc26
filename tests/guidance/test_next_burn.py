"""What an attitude system is told ahead of a burn, and when the turn and the start-up are made."""

import itertools

import numpy as np
import pytest

from guidance import EventKind, Guidance, Mode, Settings, ThrusterReport, ThrusterState, plan_station_change
from sim.flight.loop import Loop, started
from sim.flight.ports import IdealThruster, LocalComputer
from tests.support.dated import ALONG_THE_TRACK
from tests.support.flights import burns, events, fly, mission
from tests.support.host import VEHICLE, Host
from tests.support.navigation import merged
from tests.support.station_keeping import keeping
from tests.support.thrusters import four_thrusters

LOW = {
    "spacecraft": {"mass_kg": 200},
    "orbit": {"longitude_deg": None, "altitude_km": 600, "inclination_deg": 30},
    "environment": {"eclipse": True},
}
RAISE = {"delta_deg": None, "maneuver": {"type": "transfer", "semi_major_axis_km": 7010}}
STARTING = {"thruster": {"start_delay_s": 90}}
FLIGHTS = {
    "fastest, through shadows": merged(LOW, {"delta_deg": 3}),
    "dated": {"delta_deg": 1, "maneuver": {"duration_days": 4}, "no_thrust": [{"at_s": 3000, "duration_s": 900}]},
    "tangential": {"delta_deg": 1, "maneuver": {"duration_days": 4}, "guidance": {"law": "tangential"}},
    "transfer": merged(LOW, RAISE),
    "transfer with rests": merged(LOW, RAISE, {"thruster": {"max_on_s": 1500, "min_off_s": 200}}),
    "transfer by a date": {"delta_deg": None, "maneuver": {"type": "transfer", "radius_km": 42300, "duration_days": 4}},
    "transfer on two thrusters": {
        "delta_deg": None,
        "maneuver": {"type": "transfer", "radius_km": 42190, "eccentricity": 0},
        "thruster": {"directions": ALONG_THE_TRACK},
    },
    "keeping": keeping(6, four_thrusters(), {"guidance": {"step_s": 300}}) | {"errors": None},
}


class Watching(LocalComputer):
    """It keeps each command, with what `next_burn` says after it."""

    def __init__(self, guidance):
        super().__init__(guidance)
        self.cycles = []

    def cycle(self, time_s, reading, report):
        command = super().cycle(time_s, reading, report)
        self.cycles.append((time_s, command, self.guidance.next_burn()))
        return command


def watched(**tables):
    flown = mission(**tables)
    computer = Watching(started(plan := flown.plan(), flown.settings))
    (loop := Loop(flown, plan, computer, IdealThruster(flown.settings.start_delay_s))).run()
    return loop.result(), computer.cycles


def angle_deg(first, second):
    return np.degrees(np.arccos(np.clip(np.dot(first, second), -1, 1)))


@pytest.mark.parametrize("name", FLIGHTS)
def test_each_burn_is_foreseen(name):
    """From a few cycles before its start-up, or from a later re-solve, and from its middle."""
    flight, cycles = watched(**merged(FLIGHTS[name], STARTING))
    step_s, flown = flight.mission.settings.step_s, burns(flight)
    assert len(flown) > 1
    for (start_s, end_s), former_end_s in zip(flown, [0, *(end_s for _, end_s in flown)], strict=False):
        row, slack_s = np.searchsorted(flight.thrust[:, 0], start_s), 2 + 0.03 * (end_s - start_s)
        resolved_s = [event["t_s"] for event in events(flight, "resolved") if event["t_s"] < start_s]
        asked_s = (max(start_s - 90 - 3 * step_s, former_end_s, *resolved_s), 0.5 * (start_s + end_s))
        before, during = (next(burn for time_s, _, burn in reversed(cycles) if time_s <= at_s) for at_s in asked_s)
        for burn in (before, during):
            assert (burn.start_s, burn.start_s + burn.duration_s) == pytest.approx((start_s, end_s), abs=slack_s)
            assert flight.mission.devices[burn.thruster] == flight.selected.devices[flight.selected.numbers[row]]
        assert angle_deg(before.direction, flight.thrust[row, 3:]) < 5
        delta_v_m_s = flight.delta_v_m_s[row : np.searchsorted(flight.thrust[:, 0], end_s)].sum()
        assert during.delta_v_m_s == pytest.approx(delta_v_m_s, rel=0.04)
    assert cycles[-1][2] is None


def test_a_plans_first_burn_is_known_before_the_start():
    plan = plan_station_change(VEHICLE, 1, duration_days=20, settings=Settings(start_delay_s=60))
    assert np.hstack(Guidance(plan).next_burn()) == pytest.approx(np.hstack(plan.burns[0]), rel=1e-3)


def test_a_paused_flight_has_no_burn_in_sight():
    host = Host()
    host.cycles(3)
    assert host.guidance.next_burn().start_s == 0
    host.guidance.pause()
    host.cycle()
    assert host.guidance.next_burn() is None


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_command_says_whether_it_ends_in_a_cut_off(name):
    _, cycles = watched(**FLIGHTS[name])
    pairs = [
        (command.cuts_off, following.thrust)
        for (_, command, _), (_, following, _) in itertools.pairwise(cycles)
        if command.thrust
    ]
    assert (True, False) in pairs
    assert (False, False) not in pairs
    assert pairs.count((True, True)) <= pairs.count((True, False))  # A re-solve in between may prolong the burn.


def test_arcs_that_overlap_are_one_burn():
    low = {"spacecraft": {"mass_kg": 150}, "orbit": {"longitude_deg": None, "altitude_km": 500}}
    maneuver, one_way = {"type": "transfer", "altitude_km": 520}, {"directions": [[0, 1, 0]]}
    _, cycles = watched(thrust_n=0.035, delta_deg=None, **low, maneuver=maneuver, thruster=one_way)
    commands = [command for _, command, _ in cycles]
    goes_on = [following.thrust for command, following in itertools.pairwise(commands) if command.cuts_off]
    assert goes_on
    assert not any(goes_on)


def test_a_fixed_rate_host_that_times_the_cut_offs_lights_once():
    host, on_s, report = Host(0.3), [], None
    while not host.command or host.command.mode is not Mode.ARRIVED:
        host.command = command = host.guidance.step(host.time_s, host.navigation(), report)
        if command.resolve_due:
            host.guidance.resolve()
        on_s.append((command.duration_s if command.cuts_off else 60) if command.thrust else 0)
        host.fly(on_s[-1], command.local_direction)
        host.fly(60 - on_s[-1], (0, 0, 0))
        report = ThrusterReport(ThrusterState.FIRING if on_s[-1] == 60 else ThrusterState.OFF, host.thrust_n * on_s[-1])
    assert set(on_s[:-2]) == {60}
    assert not host.event_details(EventKind.THRUST_LOST)


@pytest.mark.parametrize("state", [ThrusterState.OFF, ThrusterState.STARTING])
def test_thrust_that_is_held_back_for_a_turn_is_no_fault(state):
    """At the start, and at the reversal. The host follows at half the rate that it has stated."""
    host, held, report, held_back_s = Host(0.3, max_slew_deg_s=1), np.array([1.0, 0, 0]), None, 0
    while not host.command or host.command.mode not in (Mode.ARRIVED, Mode.ABORTED):
        host.command = command = host.guidance.step(host.time_s, host.navigation(), report)
        if command.resolve_due:
            host.guidance.resolve()
        lag_deg = angle_deg(held, command.local_direction)
        is_on = command.thrust and lag_deg < 8
        held = held + min(0.5 * command.duration_s / max(lag_deg, 1e-9), 1) * (command.local_direction - held)
        held /= np.linalg.norm(held)
        held_back_s += command.duration_s if command.thrust and not is_on else 0
        host.fly(command.duration_s, command.local_direction if is_on else (0, 0, 0))
        report = ThrusterReport(ThrusterState.FIRING if is_on else state, is_on * host.thrust_n * command.duration_s)
    assert host.command.mode is Mode.ARRIVED
    assert held_back_s > 100
    assert not host.event_details(EventKind.THRUST_LOST)


@pytest.mark.parametrize("directions", [None, ALONG_THE_TRACK])
def test_a_turn_comes_just_before_its_burn_and_leaves_time_to_settle(directions):
    limits = {"spacecraft": {"max_slew_deg_s": 0.2, "settle_s": 240}, "thruster": {"directions": directions}}
    flight = fly(delta_deg=0.5, maneuver={"duration_days": 6}, **limits)
    turning = np.flatnonzero(np.diff(flight.thrust[:, 3:], axis=0).any(axis=1) & ~flight.is_firing[1:]) + 1
    starts_s = np.array([start_s for start_s, _ in burns(flight)])
    ahead_s = starts_s[np.searchsorted(starts_s, flight.thrust[turning, 0])] - flight.thrust[turning, 0]
    assert flight.has_arrived
    assert 900 + 240 - 60 < ahead_s.max() < 900 + 240 + 200


@pytest.mark.parametrize(("warm_start_s", "late_s"), [(None, 0), (100, 200)])
def test_the_start_up_is_made_in_the_shadow(warm_start_s, late_s):
    """All of it, unless a warm thruster could light too soon."""
    always_on = merged(LOW, RAISE, {"maneuver": {"method": "vaz-prado-suboptimal"}})
    at_once = burns(fly(**always_on))
    flight = fly(**merged(always_on, {"thruster": {"start_delay_s": 300, "warm_start_s": warm_start_s}}))
    assert flight.has_arrived
    assert burns(flight)[1][0] - at_once[1][0] == pytest.approx(late_s, abs=3)
