"""What a flight on the bench puts into the telemetry stream."""

import math

from hil.link.client import Client
from hil.protocol import messages as m
from hil.telemetry.stream import Stream
from sim.flight.ports import ComputerPort


class Downlink:
    def __init__(self, stream: Stream, computer: ComputerPort, thrusters: list[Client]) -> None:
        self._stream, self._computer, self._thrusters = stream, computer, thrusters
        self._guidance_s, self._next_event = -math.inf, 0

    def report_thruster(self, time_s: float, housekeeping: m.Housekeeping) -> None:
        for client in self._thrusters:
            while client.notices:
                if isinstance(notice := client.notices.popleft(), m.FaultEvent):
                    self._stream.fault(time_s, notice)
        self._stream.housekeeping(time_s, housekeeping)

    def report_guidance(self) -> None:
        for event in self._computer.events(self._next_event):
            self._stream.event(event)
            self._next_event = event.number + 1
        telemetry = self._computer.telemetry()
        if telemetry.time_s > self._guidance_s:  # it has no news while it reboots
            self._guidance_s = telemetry.time_s
            self._stream.telemetry(telemetry)
