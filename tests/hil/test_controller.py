import dataclasses

import pytest

from hil.conformance.probe import Probe
from hil.conformance.suite import check_controller
from hil.controller.designs import design_for
from hil.controller.emulator import Emulator
from hil.controller.power_unit import PowerUnit
from hil.protocol import framing, responder
from hil.protocol import messages as m
from hil.protocol.messages import Fault, State, ThrustMode
from sim.scenario.schema import Controller, Thruster
from tests.support.wire import client_of, emulator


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


def failures(device, may_fire=True):
    return {v.id for v in check_controller(Probe(client_of(device)), may_fire) if v.verdict == "fail"}


@pytest.mark.parametrize("model", ["arcjet", "pps-1350"])
def test_the_emulator_conforms(model):
    assert not failures(Emulator(design_for(Thruster(model=model))))


def test_nothing_fires_unless_allowed():
    said = []
    assert not failures(emulator(say=said.append), may_fire=False)
    assert not said


class AnyChecksum(bytes):
    def __eq__(self, _):
        return True


def changing(method, change):
    """A way to break a method: `change` gets its result."""
    return lambda self, *arguments: change(method(self, *arguments), *arguments)


def housekeeping_with(**values):
    return changing(Emulator._housekeeping, lambda seen: dataclasses.replace(seen, **values))


def description_with(**values):
    return changing(Emulator._description, lambda found: dataclasses.replace(found, **values))


def accepting(kind):
    return changing(Emulator._refusal, lambda refusal, request: None if isinstance(request, kind) else refusal)


@pytest.mark.parametrize(
    ("target", "name", "broken", "caught_by"),
    [
        (Emulator, "_description", description_with(version=9), "C1"),
        (Emulator, "_housekeeping", housekeeping_with(current_a=2), "C2"),
        (framing, "_check", changing(framing._check, AnyChecksum), "C3"),
        (framing.Deframer, "feed", changing(framing.Deframer.feed, lambda got, _: got[:1]), "C4"),
        (responder, "Rejected", type("Rejected", (), {"__new__": lambda *_: m.Done()}), "C5"),
        (
            responder.Responder,
            "receive",
            lambda s, d, f=responder.Responder.receive: s.answered.clear() or f(s, d),
            "C6",
        ),
        (Emulator, "_refusal", accepting(m.SetThrust), "C7"),
        (Emulator, "_description", description_with(max_elevation_deg=10), "C8"),
        (Emulator, "_description", description_with(max_slew_deg_s=0.2), "C9"),
        (Emulator, "_housekeeping", housekeeping_with(voltage_v=0), "C10"),
        (Emulator, "_housekeeping", housekeeping_with(impulse_n_s=0), "C11"),
        (PowerUnit, "command", lambda s, mode, f=PowerUnit.command: f(s, ThrustMode(mode % 2)), "C12"),
        (Emulator, "_description", description_with(min_on_s=600), "C13"),
        (Emulator, "_description", description_with(min_off_s=900), "C14"),
        (PowerUnit, "_watchdog_end_s", lambda _: float("inf"), "C15"),
        (Emulator, "_housekeeping", housekeeping_with(last_fault=Fault.NONE), "C16"),
        (Emulator, "_refusal", accepting(m.SetMode), "C17"),
        (PowerUnit, "clear", lambda _: None, "C18"),
    ],
)
def test_each_requirement_catches_a_broken_controller(monkeypatch, target, name, broken, caught_by):
    monkeypatch.setattr(target, name, broken)
    assert caught_by in failures(emulator())
