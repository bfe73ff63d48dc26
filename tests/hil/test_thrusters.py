"""Several controllers on the bench, and the guidance link's calls for them."""

import io
import struct

import pytest

from guidance import EventKind, Guidance, Settings, replay
from guidance.core.codes import Order
from guidance.core.configuration import Configuration
from guidance.core.records import allocate
from guidance.formats import calls
from guidance.plans.configuration import set_limits, set_vehicle
from hil.board.building import missing_tools
from hil.board.emulating import board_on_pty
from hil.controller.designs import design_for
from hil.controller.emulator import Emulator
from hil.link.client import Client
from hil.link.ports import SerialPort
from hil.onboard import FlightComputer
from hil.protocol import messages as m
from hil.protocol.guidance_data import boot_requests, pack_burn, pack_estimate, pack_thrusters, unpack_events
from hil.protocol.packets import GUIDANCE_APID
from sim.scenario.schema import Thruster
from tests.support.flights import events, fault, mission
from tests.support.wire import Loopback, fly_on_bench

ALONG = [{"name": "east", "direction": [0, 1, 0]}, {"name": "west", "direction": [0, -1, 0], "thrust_n": 0.6}]
MOVE = {
    "thrust_n": 1.0,
    "delta_deg": 0.3,
    "thruster": {"model": "hall"},
    "maneuver": {"duration_days": 1.5},
    "guidance": {"step_s": 600},
}
SEQUENCE = {
    "thrust_n": 2.24,
    "delta_deg": 0.05,
    "thruster": {"model": "hall"},
    "guidance": {"step_s": 300},
    "then": [{"delta_deg": 0.1, "duration_days": 1.2, "thruster": {"thrust_n": 1.0}, "thrusters": ALONG}],
}
needs_board = pytest.mark.skipif(bool(missing_tools()), reason=f"missing: {missing_tools()}")


def test_each_thruster_has_a_controller_and_a_locked_out_one_gives_way_to_its_spare():
    spare = {"name": "spare", "direction": [0, -1, 0]}
    faults = [fault("failed-ignition", 0, 1e6) | {"thruster": "west"}]
    flight = fly_on_bench(mission(**MOVE, thrusters=[*ALONG, spare], faults=faults)).flight
    assert flight.has_arrived
    assert {event["thruster"] for event in events(flight, "controller-fault")} == {"west"}
    assert [use["starts"] > 0 for use in flight.summary["thrusters"]] == [True, False, True]
    assert {"thruster_link", "thruster2_link", "thruster3_link"} <= flight.summary.keys()


def test_one_controller_can_serve_every_thruster():
    controller = Emulator(design_for(Thruster(model="hall", thrust_n=1.0)), is_fixed=True)
    flight = fly_on_bench(mission(**MOVE, thrusters=ALONG), Loopback(controller)).flight
    assert flight.has_arrived
    assert {0.6, 1.0} <= set(flight.thrust[:, 2])


def test_a_warm_arcjet_is_not_lit_in_the_shadow():
    """Its description gives half an hour, and it restarts in seconds."""
    low = {"longitude_deg": None, "altitude_km": 600, "inclination_deg": 30}
    raising = {"type": "transfer", "semi_major_axis_km": 6990}
    flown = mission(0.5, None, orbit=low, maneuver=raising, environment={"eclipse": True})
    summary = fly_on_bench(flown, may_plan_again=True).flight.summary
    assert (summary["status"], summary["ignitions"] > 2) == ("arrived", True)


def test_a_sequence_flies_over_the_guidance_link_as_it_does_in_process(tmp_path):
    log, port = io.BytesIO(), Loopback(FlightComputer(tmp_path / "state"))
    remote = fly_on_bench(mission(**SEQUENCE), guidance_port=port, write_log=log.write).flight
    assert remote.has_arrived
    assert (remote.thrust == fly_on_bench(mission(**SEQUENCE)).flight.thrust).all()
    log.seek(0)
    assert {cycle.is_identical for cycle in replay(log)} == {True}


@pytest.mark.board
@needs_board
def test_a_sequence_flies_on_the_board(restation, restation_hil, scenario, tmp_path):
    run = restation_hil("run", scenario(**SEQUENCE), "--guidance-port", "qemu", "--out", tmp_path / "run", "--json")
    assert [part["status"] for part in run.json["maneuvers"]] == ["arrived"] * 2
    assert restation("replay", tmp_path / "run/guidance.log").code == 0


def assert_the_link_carries_the_calls(client):
    flown = mission(**MOVE, thrusters=[*ALONG, {"name": "spare", "direction": [0, -1, 0]}])
    guidance, configuration = Guidance(plan := flown.plan()), allocate(Configuration)
    guidance.start()
    for request in boot_requests(plan.to_bytes()):
        client.ask(request, m.Done)
    set_vehicle(configuration, plan.vehicle)
    set_limits(configuration, Settings(thrusters=plan.settings.thrusters, settle_s=90))
    orders = (
        calls.configuration_inputs(configuration),
        calls.OrderInputs(Order.SET_ASIDE, 1),
        calls.OrderInputs(Order.PUT_BACK, 7),
    )
    for order in orders:
        assert client.ask(m.Inform(calls.pack_order(order)), m.Informed).reason == guidance._obeyed(order)
    for time_s, request, length in ((0, m.Step, None), (60, m.Cycle, calls.COMMAND.size)):
        state = flown.navigation if time_s == 0 else None
        command = guidance.step(time_s, state)
        if command.resolve_due:
            guidance.resolve()
        result = client.ask(request(calls.pack_cycle(calls.cycle_inputs(time_s, state, None))), m.CycleResult)
        assert result.command == calls.pack_command(command)[:length]
    burn = client.ask(m.GetNextBurn(), m.NextBurn).burn
    assert (burn, struct.unpack("<6dQ", burn)[-1]) == (pack_burn(guidance.next_burn()), 2)
    assert client.ask(m.GetThrusters(), m.ThrusterList).thrusters == pack_thrusters(guidance.thrusters())
    assert client.ask(m.GetEstimate(), m.EstimateReport).estimate == pack_estimate(guidance.estimate())
    kinds = {event.kind for event in unpack_events(client.ask(m.GetEvents(0), m.EventList).events)}
    assert {EventKind.RECONFIGURED, EventKind.THRUSTER_SET_ASIDE, EventKind.ORDER_REFUSED} <= kinds


def test_the_link_carries_the_calls_to_python(tmp_path):
    assert_the_link_carries_the_calls(Client(Loopback(FlightComputer(tmp_path / "state")), GUIDANCE_APID, 10**7))


@pytest.mark.board
@needs_board
def test_the_link_carries_the_calls_to_the_board():
    with board_on_pty() as url:
        client = Client(port := SerialPort(url, 115200), GUIDANCE_APID, 115200)
        client.patience_s = 60
        assert_the_link_carries_the_calls(client)
        port.close()


def test_a_wrong_number_of_ports_is_refused(restation_hil, scenario):
    run = restation_hil("run", scenario(**MOVE, thrusters=ALONG), *("--port", "a", "--port", "b", "--port", "c"))
    assert (run.code, "each of these in turn: east, west" in run.err) == (2, True)
