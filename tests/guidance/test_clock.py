"""A bad clock."""

import math

import pytest

from guidance import EventKind, Guidance, Mode, Reason, ThrusterReport, ThrusterState, Vehicle
from tests.support.flights import NOISE, events, fault, fly
from tests.support.host import Host
from tests.support.navigation import ground, merged

DAY_S = 86400.0
LIMITS = {"thruster": {"min_on_s": 900, "min_off_s": 900}, "spacecraft": {"max_slew_deg_s": 0.1}}


class BadClock(Host):
    """Navigation may take its stamps from the same clock, or be absent."""

    def __init__(self, stamps="true", reports=True, **options):
        super().__init__(**options)
        self.read, step = lambda time_s: time_s, self.guidance.step

        def through_the_clock(time_s, navigation, _):
            stamp_s, last = self.read(time_s), self.command
            if stamp_s != time_s:
                navigation = {"true": navigation, "shared": navigation._replace(time_s=stamp_s), "none": None}[stamps]
            impulse_n_s = self.plan.vehicle.thrust_n * last.duration_s * last.thrust if last else 0.0
            report = ThrusterReport(ThrusterState.FIRING if impulse_n_s else ThrusterState.OFF, impulse_n_s)
            return step(stamp_s, navigation, report if reports else None)

        self.guidance.step = through_the_clock

    def cycles_reading(self, read, count):
        self.read = read
        commands = self.cycles(count)
        self.read = lambda time_s: time_s
        return commands

    def assert_arrives(self):
        assert self.finish()[-1].mode is Mode.ARRIVED
        assert self.longitude_deg == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("reports", [True, False])
@pytest.mark.parametrize("stamps", ["true", "shared", "none"])
def test_a_stuck_clock_stops_thrust_within_three_cycles(stamps, reports):
    host = BadClock(stamps, reports)
    stuck_s = host.cycles(100) and host.time_s - host.command.duration_s
    commands = host.cycles_reading(lambda _: stuck_s, 100)
    assert not any(command.thrust for command in commands[2:])
    assert host.event_details(EventKind.TIME_REJECTED) == [host.guidance.telemetry().reason] == [Reason.CLOCK_STUCK]
    host.cycles(2)
    assert host.guidance.telemetry().mass_kg == pytest.approx(host.state[6], abs=0.02)  # one cycle's flow is 0.014 kg
    host.assert_arrives()


def test_a_stuck_clock_does_not_burn_the_reserve():
    host = BadClock(vehicle=Vehicle(1000, 2.24, 1000, dry_mass_kg=990))
    host.cycles(100)
    host.cycles_reading(lambda _: 6000.0, 2000)
    assert host.state[6] > 998


def test_a_clock_that_crawls_is_stuck():
    host = BadClock()
    host.cycles(100)
    since_s = host.time_s
    commands = host.cycles_reading(lambda time_s: since_s + 0.01 * (time_s - since_s), 200)
    assert sum(command.duration_s for command in commands if command.thrust) <= 240


def test_a_clock_that_goes_on_from_where_it_stopped_is_not_believed():
    host = BadClock("shared")
    host.cycles(100)
    stuck_s = host.time_s
    host.cycles_reading(lambda _: stuck_s, 30)
    lost_s = host.time_s - stuck_s
    assert not any(command.thrust for command in host.cycles_reading(lambda time_s: time_s - lost_s, 100))


@pytest.mark.parametrize("stamps", ["true", "shared", "none"])
@pytest.mark.parametrize("offset_s", [200, DAY_S, 30 * DAY_S, -3000, math.inf])
@pytest.mark.parametrize("after_cycles", [1, 300, 600])
def test_one_wild_stamp_costs_under_two_per_cent(stamps, offset_s, after_cycles):
    host = BadClock(stamps)
    host.cycles(after_cycles)
    host.cycles_reading(lambda time_s: time_s + offset_s, 1)
    assert host.event_details(EventKind.TIME_REJECTED) == [Reason.CLOCK_JUMPED]
    host.assert_arrives()
    assert host.time_s <= 1.02 * host.plan.duration_s


def test_a_false_step_that_nothing_contradicted_is_undone():
    host = BadClock("none")
    host.cycles(100)
    host.cycles_reading(lambda time_s: time_s + 30 * DAY_S, 3)
    assert host.guidance.telemetry().time_s > 30 * DAY_S
    host.assert_arrives()
    assert Guidance.restore(host.guidance.snapshot()).telemetry().time_s == host.time_s


def test_a_clock_that_is_too_coarse_for_the_cycle_still_serves():
    host = BadClock("shared", step_s=0.2)
    assert all(command.thrust for command in host.cycles_reading(math.floor, 100))


@pytest.mark.parametrize("is_blind", [False, True])
@pytest.mark.parametrize("down_s", [1000, 86164, 10 * DAY_S])
def test_a_long_reboot_is_accepted(down_s, is_blind):
    faults = [fault("reboot", 5000, down_s), *[fault("navigation-dropout", 5000, down_s + 600)] * is_blind]
    flight = fly(2.24, 1, faults=faults, errors=NOISE)
    assert (flight.has_arrived, len(events(flight, "time-rejected"))) == (True, int(is_blind))


@pytest.mark.parametrize("at_s", [50_000, 205_000])
def test_a_wild_stamp_does_not_cost_a_restart(at_s):
    clean, flight = (fly(errors=NOISE, faults=faults, **LIMITS) for faults in ([], [fault("clock-jump", at_s)]))
    assert (flight.has_arrived, flight.summary["ignitions"]) == (True, clean.summary["ignitions"])
    assert flight.summary["duration_s"] <= 1.001 * clean.summary["duration_s"]


@pytest.mark.parametrize(("kind", "status"), [("clock-stuck", "clock-stuck"), ("clock-jump", "clock-jumped")])
def test_a_clock_fault_that_never_ends_is_named(kind, status):
    flight = fly(guidance={"step_s": 3600}, faults=[fault(kind, 10000, 8.64e7 + 1e6)])
    assert (flight.summary["status"], flight.thrust[-1, 2]) == (status, 0)
    assert flight.summary["propellant_kg"] < 0.5


LATE_NAVIGATION = {"ground": ground(8, 2, 30), "every cycle": {"guidance": {"navigation_latency_s": 1500}}}


@pytest.mark.parametrize("source", LATE_NAVIGATION)
@pytest.mark.parametrize(
    ("offset_s", "lasts_s"), [(20 * DAY_S, 150), (DAY_S, 150), (700, 150), (-DAY_S, 150), (DAY_S, 9000)]
)
def test_a_glitch_with_late_navigation_is_put_right(source, offset_s, lasts_s):
    """In the drift of a dated move, where a clock that runs ahead would skip the burn that stops it."""
    given = merged({"maneuver": {"duration_days": 4}, "guidance": {"step_s": 120}}, LATE_NAVIGATION[source])
    glitch = fault("clock-jump", 2 * DAY_S + 500, lasts_s) | {"offset_s": offset_s}
    clean, flight = fly(0.224, 1.5, **given), fly(0.224, 1.5, faults=[glitch], **given)
    assert (flight.has_arrived, len(events(flight, "time-rejected")) > 0) == (True, True)
    assert flight.summary["duration_s"] == pytest.approx(clean.summary["duration_s"], rel=0.01)
    assert flight.summary["propellant_kg"] == pytest.approx(clean.summary["propellant_kg"], rel=0.02)


@pytest.mark.parametrize("lead_s", [0.002, 0.02, 1.0])
def test_a_state_may_be_stamped_a_little_ahead(lead_s):
    """In low orbit, where a second is 7 km."""
    low = {"longitude_deg": None, "altitude_km": 600, "inclination_deg": 50}
    prompt, leading = (fly(2.24, 0.5, orbit=low, errors={"navigation_lead_s": s}).summary for s in (0, 0.999 * lead_s))
    assert (leading["status"], leading["rejected_states"]) == ("arrived", 0)
    assert leading["duration_s"] == pytest.approx(prompt["duration_s"], rel=0.002)


def test_a_state_from_further_ahead_is_rejected():
    host = Host()
    host.cycles(2, lambda navigation: navigation._replace(time_s=navigation.time_s + 1.1))
    assert host.event_details(EventKind.NAVIGATION_REJECTED) == [Reason.NAVIGATION_OUT_OF_ORDER]


def test_a_step_that_is_undone_leaves_a_twin_as_it_was():
    low = {"longitude_deg": None, "altitude_km": 700, "inclination_deg": 88}
    given = merged(ground(5, 0, 0.001, 0.02), {"orbit": low, "environment": {"forces": "full"}})
    glitch = fault("clock-jump", 20_000, 9000) | {"offset_s": 12 * DAY_S}
    summary = fly(0.1, 4, maneuver={"duration_days": 2}, faults=[glitch], **given).summary
    assert (summary["status"], abs(summary["longitude_error_deg"]) < 0.01) == ("arrived", True)


def test_a_step_that_a_reboot_hid_is_undone():
    faults = [fault("reboot", 5000, 6000), fault("clock-jump", 9000, 8000) | {"offset_s": 4000}]
    assert fly(2.24, 1, faults=faults).has_arrived


def test_a_step_of_hundreds_of_revolutions_is_undone():
    given = merged(
        ground(4, 0, 30, 0.02), {"orbit": {"longitude_deg": None, "altitude_km": 500, "inclination_deg": 60}}
    )
    glitch = fault("clock-jump", 5000, 6000) | {"offset_s": 90 * DAY_S}
    flight = fly(0.1, 3, faults=[glitch], **given)
    assert (flight.has_arrived, events(flight, "over-budget")) == (True, [])
