"""Controllers with one mistake each: the emulator, with one of its parts replaced."""

import binascii
import dataclasses
import math
import struct
import zlib
from unittest import mock

from hil.conformance.probe import Leave, Probe
from hil.conformance.requirements import REQUIREMENTS
from hil.conformance.suite import check_controller
from hil.controller.emulator import Emulator
from hil.controller.gimbal import Gimbal
from hil.controller.power_unit import PowerUnit
from hil.link.client import Client, NoReplyError
from hil.protocol import messages as m
from hil.protocol.framing import Deframer, content_of, enclose, frame
from hil.protocol.messages import Fault, State, ThrustMode
from hil.protocol.packets import THRUSTER_APID, packet_check, unpack
from hil.protocol.responder import Responder
from tests.support.line import Line
from tests.support.wire import client_of, emulator


def verdicts(device, names=REQUIREMENTS, baud=9600, may_fire=True, is_strict=True):
    with Line(device, baud) as line:
        probe = Probe(Client(line, THRUSTER_APID, baud), Leave(may_fire, 3600))
        return list(check_controller(probe, names, is_strict=is_strict))


def judge_broken(name, mistake, names=None, baud=9600):
    """The verdict of requirement `name`."""
    with mistake:
        return next(verdict for verdict in verdicts(emulator(), names or [name], baud) if verdict.id == name)


def complaint_about(mistake):
    try:
        with mistake, Line(emulator()) as line:
            for _ in range(2):  # one CRC in 256 reads the same backwards
                client_of(line).ask(m.Hello(), m.Description)
    except NoReplyError as error:
        return str(error)
    return ""


def around(owner, name, wrapper):
    """`wrapper` gets the method, and then its arguments."""
    method = getattr(owner, name)
    return mock.patch.object(owner, name, lambda *arguments: wrapper(method, *arguments))


def after(owner, name, change):
    """`change` gets the method's result, and then its arguments."""
    return around(owner, name, lambda method, *arguments: change(method(*arguments), *arguments))


def reporting(**values):
    return after(Emulator, "_housekeeping", lambda seen, _: dataclasses.replace(seen, **values))


def describing(**values):
    return after(Emulator, "_description", lambda found, _: dataclasses.replace(found, **values))


def accepting(kind):
    return after(Emulator, "_refusal", lambda refusal, _, request: None if isinstance(request, kind) else refusal)


def on(wanted, effect):
    """The effect follows each request of a kind. It gets the emulator, and a copy of its unit from just before."""

    def execute(method, device, request):
        before, reply = mock.Mock(**vars(device.unit)), method(device, request)
        if request == wanted or type(request) is wanted:
            effect(device, before)
        return reply

    return around(Emulator, "execute", execute)


def feed(device, _):
    device.unit.fed_s = device.unit.time_s


def resealed(body):
    return bytes(body) + packet_check(bytes(body))


def reading(change):
    """`change` gets each packet that arrives, or None for a damaged frame."""
    return around(Responder, "_answer", lambda method, responder, raw: method(responder, change(raw)))


def forcing(at, keep, put):
    """It reads some bits of the header as they ought to be."""

    def change(raw):
        if not raw or len(raw) < 13 or raw != resealed(raw[:-2]):
            return raw
        return resealed(raw[:at] + bytes([raw[at] & keep | put]) + raw[at + 1 : -2])

    return reading(change)


def writing(change):
    """`change` gets each packet that it sends, and gives the bytes for the line."""
    return after(Responder, "framed", lambda whole, *_: change(Deframer().feed(whole)[0]))


def rewriting(change):
    return writing(lambda raw: frame(change(unpack(raw)).pack()))


def deframing(change):
    """`change` gets the device's deframer and the bytes, and gives the packets."""

    def receive(_, responder, data, wall_s):
        return b"".join(map(responder._answer, change(responder._deframer, data, wall_s)))

    return around(Responder, "receive", receive)


def _whole_frames(deframer, data, _):
    """With no limit of size, and no look at the CRC-32."""
    *ended, deframer._pending = (deframer._pending + data).split(b"\0")
    return [(content_of(encoded) or b"")[:-4] or None for encoded in ended if encoded]


def _choking(deframer, data, wall_s):
    was_full = len(deframer._pending) > 4096
    packets = deframer.feed(data, wall_s)
    if was_full and packets:
        deframer._pending = b""
        return []
    return packets


def _forgetting(keep):
    def answer(method, responder, raw):
        responder.answered = dict(list(responder.answered.items())[-keep:] if keep else [])
        return method(responder, raw)

    return around(Responder, "_answer", answer)


def _remembering_over_hello(method, responder, raw):
    known, answer = dict(responder.answered), method(responder, raw)
    responder.answered = dict(list((known | responder.answered).items())[-8:])
    return answer


def _by_request_id(method, responder, raw):
    return method(responder, next((known for known in responder.answered if raw and known[:4] == raw[:4]), raw))


def _skipping_states(method, unit, until_s):
    while unit.time_s < until_s:
        method(unit, until_s)


def _entering(changes):
    return around(PowerUnit, "_enter", lambda enter, unit, state, span_s: enter(unit, *changes(unit, state, span_s)))


def _reporting_states(swaps):
    return after(
        Emulator, "_housekeeping", lambda seen, _: dataclasses.replace(seen, state=swaps.get(seen.state, seen.state))
    )


def _any_bytes_count(method, device, data, wall_s):
    answer = method(device, data, wall_s)
    if data:
        device._heard_wall_s = wall_s
    return answer


def _after_silence(speed):
    def keep_time(method, device, wall_s):
        was_stepped = device._speed == 0
        method(device, wall_s)
        if was_stepped and device._speed:
            device._speed = speed

    return around(Emulator, "_keep_time", keep_time)


def _turning_over_the_pole(method, gimbal, duration_s):
    if duration_s and gimbal.direction == (0, 1, 0) and gimbal.wanted == (0, -1, 0):
        gimbal.direction = (0, math.cos(1e-3), math.sin(1e-3))
    method(gimbal, duration_s)


def _setting(name, value):
    return lambda device, _: setattr(device.unit, name, value)


def _keeping(name):
    return lambda device, before: setattr(device.unit, name, getattr(before, name))


def _counting(name, step):
    return lambda device, _: setattr(device, name, getattr(device, name) + step)


def _little_endian(found, _):
    return m.Description(*struct.unpack("<B?8d", found.pack()))


def _silent_about(kind):
    return after(Responder, "framed", lambda whole, _, message, *__: b"" if isinstance(message, kind) else whole)


RESET = m.Inject(Fault.RESET, 0.0)
ONE_TRY = around(PowerUnit, "suffer", lambda suffer, unit, fault, _: suffer(unit, fault, 0.0))
# The requirement that catches it, words of the verdict, and the mistake.
BROKEN = [
    ("C1", "protocol version 9", describing(version=9)),
    ("C1", "little-endian", after(Emulator, "_description", _little_endian)),
    ("C1", "start_delay_s = inf is impossible", describing(start_delay_s=math.inf)),
    ("C2", "current or flow when off", reporting(current_a=2)),
    ("C3", "executed a frame with a wrong CRC-32", deframing(_whole_frames)),
    ("C3", "executed a frame with a wrong CRC-16", reading(lambda raw: raw and resealed(raw[:-2]))),
    ("C3", "did not count", reporting(refused=0)),
    ("C4", "missed a frame after half a frame and 8192 bytes", deframing(_choking)),
    (
        "C5",
        "an unknown service got Done",
        rewriting(lambda p: p._replace(subtype=7, data=p.data[:4]) if p[3:5] == (1, 2) else p),
    ),
    ("C6", "executed a repeated command 2 times", _forgetting(0)),
    ("C7", "SetThrust", accepting(m.SetThrust)),
    ("C8", "not a rejection as OUT_OF_RANGE", describing(max_elevation_deg=10)),
    ("C8", "transverse=1.00001", mock.patch("hil.controller.emulator.UNIT_TOLERANCE", 1e-3)),
    ("C9", "turns faster", describing(max_slew_deg_s=0.2)),
    ("C9", "did not reach the direction", describing(max_slew_deg_s=20)),
    ("C10", "no voltage", reporting(voltage_v=0)),
    ("C10", "is HEATING", describing(start_delay_s=10, min_off_s=0)),
    ("C11", "impulse grew by 0", reporting(impulse_n_s=0)),
    ("C11", "it fires at 0.083", mock.patch.object(PowerUnit, "throttle")),
    (
        "C12",
        "after SAFE",
        around(PowerUnit, "command", lambda command, unit, mode: command(unit, ThrustMode(mode % 2))),
    ),
    ("C13", "before its minimum on-time", describing(min_on_s=600)),
    ("C13", "did not stop", describing(min_on_s=0)),
    ("C14", "before its minimum off-time", describing(min_off_s=900)),
    ("C15", "still thrusting after the watchdog's time", after(PowerUnit, "_watchdog_end_s", lambda *_: math.inf)),
    ("C15", "sent no WATCHDOG event", _silent_about(m.FaultEvent)),
    ("C16", "does not show the fault FLAME_OUT", reporting(last_fault=Fault.NONE)),
    ("C16", "its mode FIRE", on(m.Inject, _setting("mode", ThrustMode.FIRE))),
    ("C17", "FIRE before ClearFault", accepting(m.SetMode)),
    ("C17", "not LOCKED_OUT", after(PowerUnit, "_next_phase", lambda _, unit: setattr(unit, "_failed_tries", 0))),
    ("C17", "ClearFault did not clear", mock.patch.object(PowerUnit, "clear")),
    ("C18", "an overcurrent did not trip it", on(m.Inject(Fault.OVERCURRENT, 0.0), _setting("state", State.OFF))),
    ("C19", "no opening zero", writing(lambda raw: frame(raw)[1:])),
    ("C19", "no closing zero", writing(lambda raw: frame(raw)[:-1])),
    ("C19", "counter and destination are 00070000", writing(lambda r: frame(resealed(r[:10] + b"\7" + r[11:-2])))),
    ("C19", "does not count its own", writing(lambda raw: frame(resealed(raw[:2] + raw[15:17] + raw[4:-2])))),
    ("C20", "Ping got 2 replies", writing(lambda raw: 2 * frame(raw))),
    ("C21", "answers empty frames", deframing(lambda d, data, s: d.feed(data, s) + [None] * data.count(b"\0\0"))),
    ("C22", "overlong frame", deframing(_whole_frames)),
    ("C23", "obeyed a command for APID 0E2", forcing(1, 0, 0xE1)),
    ("C23", "obeyed a command for APID 4E1", forcing(0, 0xF8, 0)),
    ("C24", "sent no Damaged", _silent_about(m.Damaged)),
    ("C25", "does not remember its last 8", _forgetting(7)),
    ("C26", "keeps its memory of requests over Hello", around(Responder, "_answer", _remembering_over_hello)),
    ("C27", "SetWatchdog", accepting(m.SetWatchdog)),
    ("C27", "accepted SetClock", describing(has_bench=False)),
    ("C28", "`executed` counts Ping", on(m.Ping, _counting("_executed", 1))),
    ("C28", "grew by 0 over one ClearFault", on(m.ClearFault, _counting("_executed", -1))),
    ("C28", "`refused` does not count", reporting(refused=0)),
    ("C29", "boot pointing transverse", after(Gimbal, "__init__", lambda _, g, __: setattr(g, "direction", (1, 0, 0)))),
    (
        "C30",
        "FLOWING, HEATING, IGNITING",
        _reporting_states({State.HEATING: State.FLOWING, State.FLOWING: State.HEATING}),
    ),
    (
        "C31",
        "OFF reads back as SAFE",
        after(Emulator, "_housekeeping", lambda seen, _: dataclasses.replace(seen, mode=ThrustMode(seen.mode or 2))),
    ),
    ("C32", "SetDirection does not feed", on(m.SetDirection, _keeping("fed_s"))),
    ("C33", "GetHousekeeping feeds its watchdog", on(m.GetHousekeeping, feed)),
    ("C33", "Ping feeds its watchdog", on(m.Ping, feed)),
    ("C33", "a rejected command feeds its watchdog", on(m.SetThrust, feed)),
    (
        "C34",
        "heats again",
        _entering(lambda unit, state, s: (State.HEATING if unit.state is State.RETRY_WAIT else state, s)),
    ),
    ("C35", "`faults` did not count", reporting(faults=0)),
    (
        "C35",
        "event gives the time 0 s",
        rewriting(lambda p: p._replace(data=p.data[:1] + bytes(8)) if p[3:5] == m.FaultEvent.code else p),
    ),
    ("C36", "`boots` did not change", reporting(boots=1)),
    ("C37", "does not stop at a change of state", around(PowerUnit, "advance", _skipping_states)),
    ("C38", "still thrusting after more than 3 s", on(m.GetHousekeeping, lambda d, _: setattr(d, "_keep_time", id))),
    ("C38", "still thrusting after more than 3 s", around(Emulator, "exchange", _any_bytes_count)),
    ("C38", "trips although good frames", on(m.GetHousekeeping, lambda d, _: setattr(d.responder, "heard", 0))),
    ("C38", "stays in lock-step", _after_silence(0.0)),
    ("C39", "its clock reads", around(PowerUnit, "set_time", lambda method, unit, _: method(unit, unit.time_s))),
    ("C39", "after SetClock 10 its clock runs at speed 0.", on(m.SetClock(10.0), _counting("_speed", -9))),
    ("C40", "after Design its range of thrust", on(m.Design, _keeping("design"))),
    ("A1", "packet version 1", forcing(0, 0x1F, 0)),
    ("A1", "no secondary-header flag", forcing(0, 0xFF, 0x08)),
    ("A1", "flags of a first segment", forcing(2, 0xFF, 0xC0)),
    ("A1", "marked as telemetry", forcing(0, 0xFF, 0x10)),
    ("A2", "end came 2 s late", deframing(lambda deframer, data, _: deframer.feed(data))),
    ("A3", "did not read a frame of 155 bytes", reading(lambda raw: raw if raw and len(raw) < 128 else None)),
    ("A4", "used sequence count", around(Responder, "_answer", _by_request_id)),
    ("A5", "leaves the orbit plane", around(Gimbal, "turn", _turning_over_the_pole)),
    (
        "A6",
        "while it was off",
        after(
            Emulator,
            "_housekeeping",
            lambda seen, d: dataclasses.replace(seen, faults=int(seen.time_s - d.unit.fed_s > d.unit.watchdog_s)),
        ),
    ),
    ("A7", "accepted Inject NONE", accepting(m.Inject)),
    ("A8", "failed 3 ignitions", around(PowerUnit, "suffer", lambda suffer, unit, fault, _: suffer(unit, fault, 1e5))),
    ("A8", "lit within the duration", ONE_TRY),
    ("A9", "SAFE ended a trip", on(m.SetMode(ThrustMode.SAFE), lambda device, _: device.unit.clear())),
    ("A10", "RESET keeps the impulse", on(RESET, _keeping("impulse_n_s"))),
    ("A10", "watchdog is not 10 s", on(RESET, _keeping("watchdog_s"))),
    ("A10", "level is not full thrust", on(RESET, _keeping("wanted_thrust_n"))),
    ("A11", "sets its clock back", after(PowerUnit, "advance", lambda _, u, s: setattr(u, "time_s", min(u.time_s, s)))),
    ("A12", "after lock-step its clock runs at speed", _after_silence(50.0)),
    ("A12", "Advance outside lock-step", accepting(m.Advance)),
    ("A13", "SetClock changes `impulse_n_s`", on(m.SetClock, _setting("impulse_n_s", 0.0))),
    ("A13", "SetClock ends a trip", on(m.SetClock, lambda device, _: device.unit.clear())),
    ("A14", "not Design's flow_s", _entering(lambda _, state, s: (state, s / 2 if state is State.FLOWING else s))),
    ("A14", "heats again within", after(PowerUnit, "_stop", lambda _, unit, __: setattr(unit, "_stopped_s", -1e6))),
    (
        "A15",
        "from boot its clock runs at speed 0 to 0",
        after(Emulator, "_keep_time", lambda _, d, __: setattr(d, "_speed", 0)),
    ),
]


def _keeping_timers(_, unit, time_s):
    unit.command(ThrustMode.SAFE)
    unit.time_s = unit.fed_s = time_s


def _rebooting_wholly(device, _):
    device._speed, device._executed, device._faults, device.responder.refused = 1.0, 0, 0, 0
    device.unit.time_s = device.unit.fed_s = 0.0
    device.responder.answered.clear()


# Correct controllers that settle otherwise what version 1 leaves free, and the requirement that warns.
UNUSUAL = [
    ("A1", forcing(0, 0x1F, 0)),
    ("A8", ONE_TRY),
    ("A10", on(RESET, _rebooting_wholly)),
    ("A12", accepting(m.Advance)),
    ("A13", around(PowerUnit, "set_time", _keeping_timers)),
]


def _with_crc_32(check):
    return writing(lambda raw: enclose(raw + check(raw)))


def _with_crc_16(check):
    return writing(lambda raw: frame(raw[:-2] + check(raw[:-2])))


def _instead(answer):
    return around(Emulator, "exchange", lambda _, __, data, ___: answer(data))


# Mistakes that leave no reply to read: words of the message, and the mistake.
UNREADABLE = [
    ("CRC-32 has the wrong byte order", _with_crc_32(lambda raw: zlib.crc32(raw).to_bytes(4, "little"))),
    ("CRC-32 has the initial value 0", _with_crc_32(lambda raw: zlib.crc32(raw, 0xFFFFFFFF).to_bytes(4))),
    ("CRC-32 lacks the final XOR", _with_crc_32(lambda raw: (zlib.crc32(raw) ^ 0xFFFFFFFF).to_bytes(4))),
    ("CRC-32 is wrong", _with_crc_32(lambda raw: zlib.adler32(raw).to_bytes(4))),
    ("have no CRC-32", _with_crc_32(lambda raw: b"")),
    ("CRC-16 has the wrong byte order", _with_crc_16(lambda body: packet_check(body)[::-1])),
    ("CRC-16 has the initial value 0", _with_crc_16(lambda body: binascii.crc_hqx(body, 0).to_bytes(2))),
    (
        "initial value 1D0F and has the wrong byte order",
        _with_crc_16(lambda body: binascii.crc_hqx(body, 0x1D0F).to_bytes(2, "little")),
    ),
    ("length field is 1 too large", writing(lambda raw: frame(resealed(raw[:5] + bytes([raw[5] + 1]) + raw[6:-2])))),
    ("APID is 0E2, not 0E1", rewriting(lambda packet: packet._replace(apid=0x0E2))),
    ("marked as telecommands", rewriting(lambda packet: packet._replace(is_command=True))),
    ("not PUS-C", writing(lambda raw: frame(resealed(raw[:6] + b"\x10" + raw[7:-2])))),
    ("code 17,2, which is no reply", rewriting(lambda packet: packet._replace(service=17, subtype=2))),
    ("Description has no request ID", rewriting(lambda packet: packet._replace(data=packet.data[4:]))),
    ("has the wrong request ID", rewriting(lambda packet: packet._replace(data=bytes(4) + packet.data[4:]))),
    (
        "wrong length: 72 bytes after the request ID, not 66",
        rewriting(lambda packet: packet._replace(data=packet.data[:6] + bytes(6) + packet.data[6:])),
    ),
    ("protocol version 2", rewriting(lambda packet: packet._replace(data=packet.data[:4] + b"\2" + bytes(90)))),
    ("it answers Damaged", reading(lambda raw: None)),
    ("not COBS-encoded", writing(lambda raw: b"\0" + raw + zlib.crc32(raw).to_bytes(4) + b"\0")),
    ("come back as an echo", _instead(lambda data: data)),
    (r"it sends text, 'login: login", _instead(lambda data: data and b"login: ")),
    ("runs at 9600 baud, 8N1", _instead(lambda data: bytes(0x80 | 7 * byte % 128 for byte in data))),
    ("TX and RX are crossed", _instead(lambda data: b"")),
]
