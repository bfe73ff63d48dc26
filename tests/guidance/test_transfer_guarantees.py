"""The flight core keeps its promises in a transfer too. The files in data/ are as released: never regenerate them."""

import functools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guidance import FormatError, Guidance, Mode, Navigation, Plan, Reason, Settings, TransferPlan, plan_station_change
from guidance.core.maneuvers.transfer import resolve
from guidance.formats.calls import pack_command
from tests.support.host import VEHICLE, Host
from tests.support.independent import shape_of
from tests.support.transfers import transfer_mission

DATA = Path(__file__).with_name("data")
SKY = {"environment": {"forces": "full", "eclipse": True}, "no_thrust": [{"at_s": 400, "duration_s": 500}]}


@functools.cache
def planned(name, in_the_sky=False):
    return transfer_mission(name, **(SKY if in_the_sky else {})).plan()


def assert_is_geostationary(host):
    assert host.command.mode is Mode.ARRIVED
    assert np.less(np.abs(np.subtract(shape_of(host.state), (42164.173, 0, 0))), (0.5, 2e-5, 0.001)).all()


@pytest.mark.parametrize(("name", "in_the_sky"), [("trim", False), ("trim", True), ("A", True)])
def test_commands_are_identical_compiled_and_interpreted_in_a_transfer(name, in_the_sky):
    def snapshot(interpreted):
        host = Host(transfer=planned(name, in_the_sky), interpreted=interpreted, thrust_scale=1 if in_the_sky else 0.97)
        commands = (
            [host.guidance.step(0, host.navigation()), host.guidance.step(60, None)] if in_the_sky else host.cycles(3)
        )
        assert host.guidance.resolve() is Reason.NONE
        return b"".join(map(pack_command, commands)) + host.guidance.snapshot()

    assert snapshot(interpreted=True) == snapshot(interpreted=False)


def test_a_reboot_at_every_cycle_changes_no_transfer():
    steady, rebooted = (Host(transfer=planned("trim"), thrust_scale=1.03) for _ in range(2))
    for command in steady.finish():
        rebooted.guidance = Guidance.restore(rebooted.guidance.snapshot())
        assert pack_command(rebooted.cycle()) == pack_command(command)
    assert_is_geostationary(rebooted)


def test_the_inertial_direction_is_the_local_one():
    host = Host(transfer=planned("trim"))
    host.cycles(20)
    r, v, command = host.state[:3].copy(), host.state[3:6].copy(), host.cycle()
    up, pole = r / np.linalg.norm(r), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
    assert abs(command.local_direction[2]) > 0.1
    assert command.inertial_direction == pytest.approx(
        command.local_direction @ np.array([up, np.cross(pole, up), pole])
    )


def test_a_transfer_has_no_station_to_change():
    host = Host(transfer=planned("trim"))
    host.cycles(3)
    assert host.guidance.retarget(5) is Reason.WRONG_MODE
    assert math.isnan(host.guidance.telemetry().longitude_error_deg)
    assert host.guidance.telemetry().semi_major_axis_error_km == pytest.approx(
        shape_of(host.state)[0] - 42164.173, abs=5
    )


@pytest.mark.parametrize("kick_km_s", [(0.002, 0, 0.003), (0.05, -0.03, 0.1)])
def test_a_kick_is_taken_in_and_the_transfer_ends_well(kick_km_s):
    host = Host(transfer=planned("trim"))
    host.cycles(300)
    host.state[3:6] += kick_km_s
    host.finish()
    assert_is_geostationary(host)
    assert host.guidance.telemetry().rejected_states == 9


def test_a_transfer_plan_reads_back_equal():
    for plan in (planned("trim"), planned("A", True), transfer_mission("dash").plan()):
        assert TransferPlan.from_bytes(plan.to_bytes(), plan.vehicle) == plan
    with pytest.raises(FormatError, match=r"read it with TransferPlan\.from_bytes"):
        Plan.from_bytes(plan.to_bytes())
    with pytest.raises(FormatError, match=r"read it with Plan\.from_bytes"):
        TransferPlan.from_bytes(plan_station_change(VEHICLE, 0).to_bytes())


def test_a_version_1_transfer_plan_flies():
    host = Host(transfer=TransferPlan.from_bytes((DATA / "version-1-transfer.plan").read_bytes()))
    host.finish()
    assert_is_geostationary(host)


def test_a_version_1_transfer_snapshot_flies_on():
    host = Host(transfer=TransferPlan.from_bytes((DATA / "version-1-transfer.plan").read_bytes()))
    host.cycles(100)
    host.guidance = Guidance.restore((DATA / "version-1-transfer.snapshot").read_bytes())
    host.finish()
    assert_is_geostationary(host)


anything = st.floats() | st.floats(-1e5, 1e5) | st.sampled_from([0.0, 1e-300, 7000.0, 42164.0, 3.07, -3.07])
vectors = st.tuples(anything, anything, anything)
cycles = st.tuples(st.floats(0, 100) | st.floats(0, 3e7), st.sampled_from(["none", "wild", "kicked"]), vectors, vectors)


@pytest.mark.parametrize("in_the_sky", [False, True])
@settings(max_examples=40)
@given(st.lists(cycles, max_size=4))
def test_no_input_breaks_a_transfers_cycle(in_the_sky, calls):
    plan = planned("trim", in_the_sky)
    guidance = Guidance(plan, Settings(max_slew_deg_s=0.5, min_on_s=100, start_delay_s=30))
    guidance.start()
    for wait_s, kind, position_km, velocity_km_s in calls:
        for repeat in range(12 if wait_s < 100 else 1):
            time_s = guidance.telemetry().time_s + wait_s
            kicked = (
                np.add(plan.start.position_km, 1e-3 * repeat),
                np.add(plan.start.velocity_km_s, np.clip(velocity_km_s, -3, 3)),
            )
            navigation = {"none": None, "wild": (time_s, position_km, velocity_km_s), "kicked": (time_s, *kicked)}[kind]
            command = guidance.step(time_s, navigation and Navigation(*navigation))
            assert math.hypot(*command.local_direction) == pytest.approx(1, abs=1e-9)
            assert math.hypot(*command.inertial_direction) == pytest.approx(1, abs=1e-9)
            assert 0 < command.duration_s <= 60
        if command.resolve_due:
            guidance.resolve()
    assert guidance.telemetry().most_evaluations <= resolve.MAX_EVALUATIONS
    assert Guidance.restore(guidance.snapshot()).events() == guidance.events()
