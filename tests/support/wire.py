"""A serial line in memory, and damage for it."""

import dataclasses
import random
import threading

from hil.controller.designs import design_with_every_limit
from hil.controller.emulator import Emulator
from hil.harness.bench import Bench
from hil.harness.clocks import LockStep
from hil.harness.controllers import served_by_each
from hil.link.client import Client
from hil.protocol import messages as m
from hil.protocol.framing import MAX_FRAME_BYTES, frame
from hil.protocol.packets import THRUSTER_APID, Packet
from hil.protocol.responder import Responder


class Loopback:
    name = "loopback"

    def __init__(self, device, wall_s=lambda: 0.0):
        self.device, self._wall_s, self._waiting = device, wall_s, b""

    def write(self, data):
        self._waiting += self.device.exchange(data, self._wall_s())

    def read(self):
        data, self._waiting = self._waiting, b""
        return data

    def close(self):
        pass


class Board(Emulator):
    """Like real hardware: it has no bench service, and its clock is the wall's."""

    def _description(self):
        return dataclasses.replace(super()._description(), has_bench=False)

    def execute(self, request):
        return m.Rejected(m.Refusal.UNKNOWN_COMMAND) if request.code[0] == 129 else super().execute(request)


def emulator(kind=Emulator, say=lambda _: None, **changes):
    return kind(dataclasses.replace(design_with_every_limit(), **changes), say=say)


def client_of(end, *more, **options):
    """Of a line, or of a device with no line between."""
    port = end if hasattr(end, "baud") else Loopback(end, **options)
    return Client(port, THRUSTER_APID, getattr(port, "baud", 10**7), *more)


def request_frame(request, sequence=0):
    return frame(Packet(True, THRUSTER_APID, sequence, *request.code, request.pack()).pack())


def fly_on_bench(mission, port=None, guidance_port=None, clock=None, write_log=None, stop=None, **options):
    bench = Bench(mission, clock or LockStep(mission.settings.step_s), stop or threading.Event(), None)
    ports = [port] if port else [Loopback(emulator()) for _ in served_by_each(mission)]
    return bench.fly(mission.plan(), ports, guidance_port, write_log, lambda *_: None, **options)


def damaged(whole, draw):
    """The frame with one to eight faults between its delimiters; now and then cut short, or drowned in noise."""
    body = original = whole[1:-1]
    while original in body.split(b"\0"):
        for _ in range(draw.choice((1, 1, 2, 3, 8))):
            at = draw.randrange(len(body) + 1)
            head, byte, tail = body[:at], body[at : at + 1], body[at + 1 :]
            body = head + draw.choice((draw.randbytes(1), b"", 2 * byte, byte + draw.randbytes(1))) + tail
        if draw.random() < 0.1:
            body = body[: draw.randrange(len(body) + 1)]
        if draw.random() < 0.01:
            body += draw.randbytes(3000).replace(b"\0", b"U")
    return b"\0" + body + draw.choice((b"\0", b""))


def withstand_damage(count, seed):
    """Follow each damaged frame with a whole one; returns (damaged ones executed, whole ones missed, bounded)."""
    draw, executed = random.Random(seed), []
    responder = Responder(THRUSTER_APID, lambda request: executed.append(request) or m.Done())
    wrongly_executed = missed = most_held = 0
    for number in range(count):
        request = draw.choice(
            (m.SetMode(m.ThrustMode.FIRE), m.SetThrust(draw.random()), m.SetDirection(0, draw.random(), 0))
        )
        responder.receive(damaged(request_frame(request, draw.randrange(1 << 14)), draw))
        most_held = max(most_held, len(responder._deframer._pending))
        responder.receive(request_frame(m.SetWatchdog(number)))
        missed += executed[-1:] != [m.SetWatchdog(number)]
        wrongly_executed += sum(not isinstance(request, m.SetWatchdog) for request in executed)
        executed.clear()
    return wrongly_executed, missed, most_held <= MAX_FRAME_BYTES + 1
