import pytest

from hil.controller.designs import design_for
from hil.controller.emulator import Emulator
from hil.controller.power_unit import PowerUnit
from hil.protocol import messages as m
from hil.protocol.messages import Fault, State, ThrustMode
from sim.scenario.schema import Controller, Thruster
from tests.support.wire import client_of


def lit_unit(model, **settings):
    unit = PowerUnit(design_for(Thruster(model=model), Controller(**settings)))
    unit.watchdog_s = 1e6
    unit.command(ThrustMode.FIRE)
    return unit


def phases(unit, until_s):
    seen = []
    while unit.time_s < until_s:
        seen.append((unit.time_s, unit.state.name))
        unit.advance(until_s)
    return seen


def test_the_hall_sequence():
    unit = lit_unit("spt-100")
    assert phases(unit, 300) == [(0, "HEATING"), (150, "FLOWING"), (160, "IGNITING"), (161, "RAMPING"), (191, "FIRING")]
    assert unit.impulse_n_s == pytest.approx(0.083 * (0.85 * 30 + 109))


def test_the_arcjet_heats_only_from_cold():
    unit = lit_unit("mr-510", heating_s=1000)
    assert phases(unit, 2000)[-1] == (1010.5, "FIRING")
    unit.suffer(Fault.FLAME_OUT, 0)
    unit.command(ThrustMode.FIRE)
    assert phases(unit, 2100)[-1] == (2010.5, "FIRING")


def test_three_failed_ignitions_lock_out_and_spend_nothing():
    unit = lit_unit("hall")
    unit.suffer(Fault.FAILED_IGNITION, 1000)
    assert phases(unit, 2000)[-1] == (150 + 3 * 30 + 2 * 60, "LOCKED_OUT")
    assert (unit.raised, unit.impulse_n_s) == ([Fault.FAILED_IGNITION] * 2 + [Fault.LOCK_OUT], 0)


@pytest.mark.parametrize("speed", [0, 1, 100])
def test_silence_stops_thrust_on_any_clock(speed):
    device, wall_s = Emulator(design_for(Thruster(model="hall"), Controller(heating_s=0, flow_s=0, ramp_s=0))), [0.0]
    client = client_of(device, wall_s=lambda: wall_s[0])
    for request in (m.SetClock(speed), m.SetWatchdog(max(10 * speed, 70 * (speed == 0))), m.SetMode(ThrustMode.FIRE)):
        client.ask(request, m.Done)
    client.send(m.Advance.code, m.Advance(2).pack())
    device.exchange(b"", 2)
    assert device.unit.state is State.FIRING
    device.exchange(b"noise does not count", 11)
    assert (device.unit.state, device.unit.thrust_n) == (State.OFF, 0)
