"""Flights over a line with a baud rate, an adapter's latency, bursts of noise and outages."""

import itertools
import random
import threading

import pytest

from hil.harness.clocks import RealTime
from hil.harness.processes import StoppedError
from hil.link.client import NoReplyError
from hil.protocol import messages as m
from hil.protocol.framing import frame
from hil.protocol.packets import THRUSTER_APID, Packet
from sim.errors import InputError
from tests.support import broken
from tests.support.flights import events, mission
from tests.support.line import Line, garbage, stormy_line
from tests.support.wire import Board, client_of, emulator, fly_on_bench, request_frame

FIRE = m.SetMode(m.ThrustMode.FIRE)
NOISE = garbage(random.Random(0), 800)


def move(delta_deg=0.3, **changes):
    return mission(
        2.24, delta_deg, thruster={"model": "hall"}, controller={"heating_s": 5}, link={"baud": 9600}, **changes
    )


def fly(line, flown=None, **options):
    with line:
        return fly_on_bench(flown or move(), line, **options)


def test_the_papers_move_arrives_at_9600_baud_through_bursts_and_outages():
    flight = fly(stormy_line(emulator(), seed=0), mission(link={"baud": 9600})).flight
    assert flight.has_arrived
    assert flight.summary["clock_restarts"] >= 3


@pytest.mark.parametrize("baud", [9600, 115200])
@pytest.mark.parametrize("outage_s", [1, 9.9])
def test_tries_are_spread_over_an_outage_full_of_noise(baud, outage_s):
    with Line(emulator(), baud, [(0, outage_s)], [(0, NOISE)]) as line:
        assert client_of(line).ask(m.Ping(), m.Done) == m.Done()
    gaps_s = [later - earlier for (earlier, _), (later, _) in itertools.pairwise(line.sent)]
    assert min(gaps_s[3:]) > 0.2
    assert line.now_s < outage_s + 1.5


def test_tries_are_identical_and_end_after_the_watchdogs_time():
    warnings = []
    with Line(emulator(), outages=[(0, 1e9)]) as line, pytest.raises(NoReplyError, match="no reply in 12 s"):
        client_of(line, warnings.append).ask(m.Ping(), m.Done)
    assert {data for _, data in line.sent} == {request_frame(m.Ping())}
    assert line.sent[-1][0] > m.BOOT_WATCHDOG_S
    assert len(warnings) == 1


def test_an_outage_that_lock_step_outlasts_changes_nothing():
    clean = fly(Line(emulator())).flight
    rough = fly(Line(emulator(), outages=[(0, 9.5), (30, 2)], bursts=[(0, NOISE), (40, NOISE)])).flight
    assert rough.summary["thruster_link"]["retries"] > 20
    assert (rough.thrust.tolist(), rough.events) == (clean.thrust.tolist(), clean.events)


def test_lock_step_resumes_after_a_longer_outage():
    flight = fly(Line(emulator(), outages=[(30, 9.5)])).flight
    assert (flight.has_arrived, flight.summary["clock_restarts"], flight.summary["ignitions"]) == (True, 1, 2)
    assert [event["detail"] for event in events(flight, "controller-fault")] == ["watchdog"]


def test_a_board_fires_on_through_outages_and_the_host_catches_up():
    device = emulator(Board, thrust_n=2.24, heating_s=5, max_slew_deg_s=20, min_on_s=0, min_off_s=0)
    line = Line(device, outages=[(100, 8.5), (200, 5)], bursts=[(100, NOISE)])
    flight = fly(line, move(0.0001, guidance={"longitude_tolerance_deg": 5e-5}), clock=RealTime(1.0)).flight
    assert (flight.has_arrived, events(flight, "controller-fault")) == (True, [])
    assert line.now_s == pytest.approx(flight.summary["duration_s"], abs=2)


@pytest.mark.parametrize(("outage_s", "is_safe"), [(20, True), (1e9, False)])
def test_after_giving_up_the_host_goes_on_trying_to_stop_the_thruster(outage_s, is_safe):
    outcome = fly(Line(emulator(), outages=[(30, outage_s)]))
    assert (outcome.flight.summary["status"], outcome.is_safe) == ("link-lost", is_safe)


def test_a_signal_in_an_outage_ends_the_flight_but_not_the_stop():
    stop, device = threading.Event(), emulator()
    line = Line(device, outages=[(30, 2.5)], bursts=[(30, NOISE)])
    with broken.after(Line, "write", lambda _, line, __: line.now_s > 30 and stop.set()):
        outcome = fly(line, stop=stop)
    assert (outcome.flight.summary["status"], outcome.is_safe) == ("interrupted", True)
    assert (device.unit.thrust_n, device._last_fault) == (0, m.Fault.NONE)


def test_a_signal_ends_the_wait_for_a_silent_port():
    stop, line = threading.Event(), Line(emulator(), outages=[(0, 1e9)])
    stop.set()
    with pytest.raises(StoppedError):
        fly(line, stop=stop)
    assert line.now_s < 1


def test_a_controller_of_another_version_is_not_flown():
    device = emulator()
    with broken.describing(version=2), pytest.raises(InputError, match="protocol version 2"):
        fly(Line(device))
    assert device.responder.heard == 1


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (broken.reporting(time_s=0.0), "clock stays at 0 s"),
        (broken.on(m.SetClock, lambda device, _: setattr(device, "_speed", 1.0)), "refuses Advance"),
    ],
)
def test_a_broken_clock_ends_the_flight(mistake, words):
    with mistake:
        outcome = fly(Line(emulator()))
    assert words in str(outcome.error)
    assert outcome.is_safe


@pytest.mark.parametrize(("at", "bits"), [(0, 0x20), (0, 0x80), (0, 0x08), (2, 0x40), (2, 0x80), (2, 0xC0)])
def test_fire_with_a_wrong_header_is_not_executed(at, bits):
    body = bytearray(Packet(True, THRUSTER_APID, 9, *FIRE.code, FIRE.pack()).pack()[:-2])
    body[at] ^= bits
    with Line(emulator()) as line:
        line.write(frame(broken.resealed(body)))
        seen = client_of(line).ask(m.GetHousekeeping(), m.Housekeeping)
    assert (seen.mode, seen.refused) == (m.ThrustMode.OFF, 1)


@pytest.mark.parametrize(
    ("cut", "gap_s", "mode"), [(10, 0.9, "FIRE"), (10, 1.3, "OFF"), (-1, 1.3, "OFF"), (1, 5, "FIRE")]
)
def test_fire_whose_end_comes_late_is_not_executed(cut, gap_s, mode):
    with Line(emulator()) as line:
        line.write(request_frame(FIRE, 9)[:cut])
        line.sleep(gap_s)
        line.write(request_frame(FIRE, 9)[cut:])
        assert client_of(line).ask(m.GetHousekeeping(), m.Housekeeping).mode.name == mode


def test_a_long_frame_on_the_slowest_line_is_not_late():
    with Line(emulator(), 1200) as line:
        assert client_of(line).send((200, 1), b"U" * 4000) == m.Rejected(m.Refusal.UNKNOWN_COMMAND)
    assert len(line.sent) == 1
