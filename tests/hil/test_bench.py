"""The harness, over a line in memory."""

import io
import time

import numpy as np
import pytest

from guidance import Guidance
from hil.controller.designs import design_for
from hil.harness.clocks import RealTime
from hil.onboard import FlightComputer
from sim.errors import InputError
from sim.flight.sensors import Navigator
from sim.scenario.schema import Thruster
from tests.support.flights import NOISE, burns, events, fault, mission
from tests.support.line import Line
from tests.support.transfers import transfer_mission
from tests.support.wire import Board, Loopback, emulator, fly_on_bench


def short(model="hall", **changes):
    thruster = {"model": model} | changes.pop("thruster", {})
    return mission(
        2.24, changes.pop("delta_deg", 0.3), thruster=thruster, errors=NOISE | {"thrust_scale": 0.98}, **changes
    )


def controller_faults(flight):
    return [event["detail"] for event in events(flight, "controller-fault")]


@pytest.mark.parametrize(("model", "delay_s"), [("hall", 161), ("arcjet", 1805.5)])
def test_the_truth_feels_the_start_up(model, delay_s):
    flight = fly_on_bench(short(model)).flight
    ((start_s, end_s),) = burns(flight)
    assert flight.has_arrived
    assert start_s == delay_s
    assert end_s - start_s == pytest.approx(mission(0.98 * 2.24, 0.3).plan().duration_s, rel=2e-3)
    assert flight.thrust[:, 2].max() == 0.98 * 2.24


@pytest.mark.parametrize("model", ["hall", "arcjet"])
@pytest.mark.parametrize(
    ("faults", "reported"),
    [
        ([fault("flame-out", 9000.5)], ["flame-out"]),
        ([fault("flame-out", 19700)], ["flame-out"]),
        ([fault("failed-ignition", 0)], ["failed-ignition"]),
        ([fault("failed-ignition", 0, 2400)], ["lock-out"]),
        ([fault("overcurrent", 9000)], ["overcurrent"]),
        ([fault("controller-reset", 9010)], ["reset"]),
        ([fault("link-loss", 9010, 3000)], ["watchdog"]),
        ([fault("link-loss", 9010, 5)], []),
        ([fault("link-loss", 0, 500), fault("thruster-outage", 9010, 600), fault("reboot", 15000, 300)], []),
    ],
    ids=str,
)
def test_it_arrives_through_each_fault(model, faults, reported):
    flight = fly_on_bench(short(model, faults=faults)).flight
    assert flight.has_arrived, flight.summary
    assert controller_faults(flight)[-1:] == reported
    assert flight.summary["ignitions"] <= 3


@pytest.mark.parametrize("delta_deg", [0.0021, 0.01])
def test_minimum_times_are_kept_on_a_tiny_move(delta_deg):
    flight = fly_on_bench(short(delta_deg=delta_deg, thruster={"min_on_s": 3000, "min_off_s": 600})).flight
    ((start_s, end_s),) = burns(flight)
    assert flight.has_arrived
    assert end_s - start_s >= 3000


@pytest.mark.parametrize("model", ["hall", "arcjet"])
def test_a_date_is_kept_over_the_link_with_eclipses_and_a_slow_gimbal(model, tmp_path):
    changes = {"environment": {"forces": "full", "eclipse": True}, "spacecraft": {"max_slew_deg_s": 0.1}}
    flown = mission(
        0.5,
        3,
        thruster={"model": model},
        maneuver={"duration_days": 1.7},
        errors=NOISE | {"thrust_scale": 0.97},
        **changes,
    )
    summary = fly_on_bench(flown, guidance_port=Loopback(FlightComputer(tmp_path / "state"))).flight.summary
    assert summary["status"] == "arrived"
    assert summary["duration_s"] <= 1.01 * 1.7 * 86400
    assert summary["ignitions"] <= summary["planned_ignitions"] + 6


def test_byte_errors_change_nothing():
    with Line(emulator(), 115200) as line:
        clean, noisy = (
            fly_on_bench(short(delta_deg=0.02, link={"byte_error_rate": rate}), line).flight for rate in (0, 3e-3)
        )
    assert noisy.summary["thruster_link"]["retries"] > 20
    assert np.array_equal(clean.thrust, noisy.thrust)


def test_an_exception_stops_the_thruster_and_keeps_the_flight(monkeypatch):
    measure, device = Navigator.measure, emulator()
    monkeypatch.setattr(Navigator, "measure", lambda self, s: measure(self, s) if s.time_s < 5000 else 1 / 0)
    outcome = fly_on_bench(short(), Loopback(device))
    assert isinstance(outcome.error, ZeroDivisionError)
    assert (outcome.is_safe, device.unit.thrust_n, outcome.flight.summary["status"]) == (True, 0, "error")
    assert outcome.flight.summary["duration_s"] >= 5000


def board():
    return Board(design_for(Thruster(model="hall", thrust_n=2.24, isp_s=1000)))


def test_a_real_board_flies_in_real_time(monkeypatch):
    now_s = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now_s[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: now_s.__setitem__(0, now_s[0] + seconds + 0.001))
    flight = fly_on_bench(short(delta_deg=0.0021), Loopback(board(), lambda: now_s[0]), clock=RealTime(1.0)).flight
    assert flight.has_arrived
    assert now_s[0] == pytest.approx(flight.summary["duration_s"], abs=0.1)
    assert flight.summary["jitter_rms_s"] == pytest.approx(0.001, rel=0.1)


@pytest.mark.parametrize(
    ("changes", "clock", "message"),
    [
        ({}, None, "Run with --realtime"),
        ({"faults": [fault("flame-out", 9)]}, RealTime(1.0), "cannot be made to suffer a flame-out"),
        ({"thruster": {"thrust_n": 3}}, RealTime(1.0), "gives 1.12 to 2.24 N"),
    ],
)
def test_what_a_real_board_cannot_do_is_refused(changes, clock, message):
    with pytest.raises(InputError, match=message):
        fly_on_bench(short(**changes), Loopback(board()), clock=clock)


class Mortal:
    """A flight computer that is killed at every seventh request: before it hears it, or before it can reply."""

    def __init__(self, state_file):
        self._state_file, self._computer, self.deaths, self._requests = state_file, FlightComputer(state_file), 0, 0

    def exchange(self, data, wall_s):
        self._requests += 1
        if self._requests % 7:
            return self._computer.exchange(data, wall_s)
        if self.deaths % 2:
            self._computer.exchange(data, wall_s)
        self._computer, self.deaths = FlightComputer(self._state_file), self.deaths + 1
        return b"\0junk\0"


def test_remote_commands_equal_local_ones_through_many_deaths(tmp_path):
    flown, logs, mortal = (
        short(faults=[fault("flame-out", 9000)]),
        [io.BytesIO(), io.BytesIO()],
        Mortal(tmp_path / "state"),
    )
    local = fly_on_bench(flown, write_log=logs[0].write).flight
    remote = fly_on_bench(flown, guidance_port=Loopback(mortal), write_log=logs[1].write).flight
    assert mortal.deaths > 50
    assert logs[0].getvalue() == logs[1].getvalue()
    assert (remote.has_arrived, remote.events) == (True, local.events)


def test_a_transfer_flies_through_both_links_and_their_faults(tmp_path):
    flown = transfer_mission(
        "trim",
        thruster={"model": "hall"},
        spacecraft={"max_slew_deg_s": 0.2},
        guidance={"plane_tolerance_deg": 0.001},
        errors=NOISE | {"thrust_scale": 0.97},
        faults=[fault("flame-out", 5000), fault("link-loss", 12000, 900)],
    )
    logs, mortal = [io.BytesIO(), io.BytesIO()], Mortal(tmp_path / "state")
    local = fly_on_bench(flown, write_log=logs[0].write).flight
    remote = fly_on_bench(flown, guidance_port=Loopback(mortal), write_log=logs[1].write).flight
    assert (local.has_arrived, remote.has_arrived, len(burns(remote))) == (True, True, 3)
    assert logs[0].getvalue() == logs[1].getvalue()


def test_a_slow_resolve_does_not_end_lock_step(monkeypatch):
    wall_s, device, resolve = 0.0, emulator(), Guidance.resolve

    def slow(guidance):
        """The first takes 6 s on the controller's wall clock."""
        nonlocal wall_s
        while wall_s < 6:
            wall_s, heard, give_up_s = wall_s + 2, device.responder.heard, time.monotonic() + 10
            while device.responder.heard == heard and time.monotonic() < give_up_s:
                time.sleep(0.01)
        return resolve(guidance)

    monkeypatch.setattr(Guidance, "resolve", slow)
    flight = fly_on_bench(short(), Loopback(device, lambda: wall_s)).flight
    assert (wall_s, flight.has_arrived, controller_faults(flight)) == (6, True, [])


def test_a_gimbal_that_cannot_turn_the_plane_is_named():
    outcome = fly_on_bench(transfer_mission("trim", controller={"max_elevation_deg": 5}))
    assert (outcome.is_safe, outcome.flight.has_arrived) == (True, False)
    assert "Raise controller.max_elevation_deg" in str(outcome.error)


def test_a_state_file_that_is_foreign_or_damaged_is_refused(tmp_path):
    (tmp_path / "state").write_text("my notes")
    with pytest.raises(InputError, match="did not write it"):
        FlightComputer(tmp_path / "state")
    (tmp_path / "state").write_bytes(b"RSSN\1\0")
    with pytest.raises(InputError, match=r"truncated.*delete it"):
        FlightComputer(tmp_path / "state")


def test_a_long_plan_crosses_the_link_in_parts_with_its_limits(tmp_path, monkeypatch):
    monkeypatch.setattr("hil.protocol.guidance_data.PART_BYTES", 300)
    flown = short(thruster={"max_on_s": 900}, delta_deg=2, maneuver={"duration_days": 1.5})
    remote = fly_on_bench(flown, guidance_port=Loopback(FlightComputer(tmp_path / "state")), may_plan_again=True).flight
    assert remote.has_arrived
    assert remote.plan.settings.start_delay_s > 0
    assert 800 < np.diff(burns(remote)).max() <= 900
